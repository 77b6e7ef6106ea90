// Questions about many polyhedra at once, answered by splitting space along their own faces and not pair by pair.

import { checkpoint } from "../../../support/budget.ts";
import { CellStack } from "../kernel/cell_stack.ts";
import type { Halfspace } from "../halfspace.ts";

/** Up to this many pieces are cheaper to test one by one than to split further. */
const FEW_PIECES = 4;
/** How many pieces offer their faces when a splitting plane is chosen. */
const PIECES_SAMPLED = 6;
/** Pieces that overlap never come apart, so a locator gives up on them at this depth. */
const DEEPEST_LOCATOR = 48;

/** A polyhedron that meets the present cell. */
interface Piece {
  readonly index: number;
  /** Its faces that the cell is not yet known to satisfy. */
  readonly faces: readonly Halfspace[];
  /** One of its points, which only steers the choice of planes. */
  readonly sample: readonly number[];
}

/** A cell stack that holds these half-spaces, which must have a point in common. */
export function cellOf(ambientDimension: number, halfspaces: readonly Halfspace[]): CellStack {
  const cell = new CellStack(ambientDimension);
  for (const halfspace of halfspaces) cell.push(halfspace);
  return cell;
}

/** The result of `inspect` on the cell cut down by `halfspaces`, or undefined if that is empty. The cell is restored. */
export function within<T>(cell: CellStack, halfspaces: readonly Halfspace[], inspect: () => T): T | undefined {
  const depth = cell.depth;
  try {
    return halfspaces.every((halfspace) => cell.push(halfspace)) ? inspect() : undefined;
  } finally {
    while (cell.depth > depth) cell.pop();
  }
}

/** Whether the cell has a point in the half-space. */
export function meets(cell: CellStack, halfspace: Halfspace): boolean {
  if (!cell.push(halfspace)) return false;
  cell.pop();
  return true;
}

function piecesIn(cell: CellStack, polyhedra: readonly (readonly Halfspace[])[]): Piece[] {
  return polyhedra.flatMap((faces, index) =>
    within(cell, faces, () => ({ index, faces, sample: cell.witness().map((value) => value.toNumber()) })) ?? []
  );
}

/** A face that many pieces share, or that halves them. */
function choosePlane(pieces: readonly Piece[]): Halfspace | undefined {
  const open = pieces.filter(({ faces }) => faces.length > 0);
  const uses = new Map<string, number>();
  for (const { faces } of open) for (const { key } of faces) uses.set(key, (uses.get(key) ?? 0) + 1);
  const stride = Math.ceil(open.length / PIECES_SAMPLED);
  const candidates = new Map(
    open.filter((_, i) => i % stride === stride >> 1).flatMap(({ faces }) => faces).map((face) => [face.key, face]),
  );
  let best: Halfspace | undefined, bestScore = -1;
  for (const face of candidates.values()) {
    checkpoint();
    const [constant, ...normal] = face.row.map(Number);
    const inside = pieces.filter(({ sample }) =>
      normal.reduce((sum, a, j) => sum + a * sample[j], constant) > 0
    ).length;
    const score = Math.min(inside, pieces.length - inside) +
      Math.min(uses.get(face.key)!, uses.get(face.complement.key) ?? 0);
    if (score > bestScore) [best, bestScore] = [face, score];
  }
  return best;
}

function withoutFace(piece: Piece, { key }: Halfspace): Piece {
  return { ...piece, faces: piece.faces.filter((face) => face.key !== key) };
}

/** The two sides of a plane that cuts the cell, each with the pieces that meet it. Empty if every piece covers the cell. */
function split(cell: CellStack, given: readonly Piece[]): { side: Halfspace; pieces: Piece[] }[] {
  let pieces = given;
  let plane = choosePlane(pieces);
  for (; plane && !meets(cell, plane.complement); plane = choosePlane(pieces)) {
    pieces = pieces.map((piece) => withoutFace(piece, plane!));
  }
  if (!plane) return [];
  const halves = [plane, plane.complement].map((side) => ({ side, pieces: [] as Piece[] }));
  for (const piece of pieces) {
    const own = halves.find(({ side }) => piece.faces.some(({ key }) => key === side.key));
    if (own) own.pieces.push(withoutFace(piece, own.side));
    else within(cell, piece.faces, () => halves.forEach((half) => meets(cell, half.side) && half.pieces.push(piece)));
  }
  return halves;
}

/** The part of the cell that none of the polyhedra covers, as disjoint lists of half-spaces to add to the cell's own. */
export function uncovered(
  cell: CellStack,
  polyhedra: readonly (readonly Halfspace[])[],
  tick: () => void = checkpoint,
): Halfspace[][] {
  const holes: Halfspace[][] = [];
  const visit = (pieces: readonly Piece[], path: Halfspace[]): void => {
    tick();
    if (pieces.length === 0) holes.push(path);
    else if (pieces.every(({ faces }) => faces.length > 0)) {
      for (const half of split(cell, pieces)) within(cell, [half.side], () => visit(half.pieces, [...path, half.side]));
    }
  };
  visit(piecesIn(cell, polyhedra), []);
  return holes;
}

/** The pairs of polyhedra that share a point of the cell, as ascending indices. */
export function meetingPairs(
  cell: CellStack,
  polyhedra: readonly (readonly Halfspace[])[],
  tick: () => void = checkpoint,
): [number, number][] {
  const pairs = new Map<number, [number, number]>();
  const visit = (pieces: readonly Piece[]): void => {
    tick();
    const halves = pieces.length > FEW_PIECES ? split(cell, pieces) : [];
    // Splitting that no longer thins the pieces out costs more than testing them.
    if (halves.length > 0 && halves.some((half) => half.pieces.length < pieces.length)) {
      return halves.forEach((half) => within(cell, [half.side], () => visit(half.pieces)));
    }
    pieces.slice(0, -1).forEach((first, i) =>
      within(cell, first.faces, () => {
        for (const { index, faces } of pieces.slice(i + 1)) {
          const key = first.index * polyhedra.length + index;
          if (!pairs.has(key)) within(cell, faces, () => pairs.set(key, [first.index, index]));
        }
      })
    );
  };
  visit(piecesIn(cell, polyhedra));
  return [...pairs].sort(([a], [b]) => a - b).map(([, pair]) => pair);
}

interface LocatorNode {
  readonly pieces: readonly Piece[];
  halves?: readonly { side: Halfspace; node: LocatorNode }[];
}

/** A search tree over polyhedra that grows only where points are looked up. */
export class Locator {
  readonly #cell: CellStack;
  readonly #root: LocatorNode;

  /** Keeps `cell`, which must hold every point that is asked for. */
  constructor(cell: CellStack, polyhedra: readonly (readonly Halfspace[])[]) {
    this.#cell = cell;
    this.#root = { pieces: piecesIn(cell, polyhedra) };
  }

  /** The indices of a few polyhedra, among which are all that hold the homogeneous point. */
  candidates(point: readonly bigint[]): number[] {
    const path: Halfspace[] = [];
    let node = this.#root;
    while (node.pieces.length > FEW_PIECES && path.length < DEEPEST_LOCATOR) {
      node.halves ??= within(this.#cell, path, () => split(this.#cell, node.pieces))!
        .map(({ side, pieces }) => ({ side, node: { pieces } }));
      if (node.halves.length === 0) break;
      const half = node.halves[node.halves[0].side.holdsAt(point) ? 0 : 1];
      path.push(half.side);
      node = half.node;
    }
    return node.pieces.map(({ index }) => index);
  }
}
