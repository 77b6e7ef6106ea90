// The solutions for several sequences of modes overlap. Each cell gives up the part on which another is cheaper.

import { combineMatrices, type FloatMatrix, infinityNorm } from "../../../maths/numeric/float_matrix.ts";
import { checkpoint } from "../../../support/budget.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { addMultiple, areClose, type Face, lengthOf, opposite, RESOLUTION, scaled } from "../parametric/rows.ts";
import { costAt, type LawCell } from "./cell.ts";
import { exactPolyhedron } from "./exact.ts";

/** The solution for one sequence of modes. Its cells tile a convex set, on which the cost is convex. */
export interface SequenceLaw {
  readonly cells: readonly LawCell[];
  /** The faces of that set. */
  readonly boundary: readonly Face[];
}

/** `first - second`, and how much of it may be rounding. */
function difference(first: FloatMatrix, second: FloatMatrix): { excess: number[][]; noise: number } {
  const noise = RESOLUTION / 10 * Math.max(infinityNorm(first), infinityNorm(second));
  return { excess: combineMatrices([1, -1], [first, second]), noise };
}

/**
 * The faces of the set where a cell loses to a rival: none if it loses everywhere, `wins` if nowhere, and `curved` if
 * their costs differ by more than an affine function.
 */
function whereDearer(cell: LawCell, rival: LawCell, losesTies: boolean): Face[] | "wins" | "curved" {
  const { excess: [first, ...rest], noise } = difference(cell.cost, rival.cost);
  if (rest.some((row) => lengthOf(row, 1) > noise)) return "curved";
  const row = scaled(first, 2).with(0, first[0]);
  const slope = lengthOf(row, 1);
  if (slope > noise) return [{ row: scaled(row, 1 / slope), strict: false }];
  return row[0] > noise || (losesTies && row[0] >= -noise) ? [] : "wins";
}

/** Whether Cholesky's method goes through on a symmetric matrix with `noise` added to its diagonal. */
function isSemidefinite(matrix: FloatMatrix, noise: number): boolean {
  const rows = matrix.map((row, i) => row.with(i, row[i] + noise));
  return rows.every((_, k) => {
    for (let i = k + 1; i < rows.length; i++) rows[i] = addMultiple(rows[i], -rows[i][k] / rows[k][k], rows[k]);
    return rows[k][k] > 0;
  });
}

/** Whether a cell is shown to cost no less than a rival on a set. False also if that is true but hard to show. */
function isDearerOn(set: FloatPolyhedron, cell: LawCell, rival: LawCell): boolean {
  const { excess, noise } = difference(cell.cost, rival.cost);
  if (costAt(excess, set.point) <= 0) return false;
  if (isSemidefinite(excess, noise)) return true;
  const { lower, upper, points } = set.extent;
  if (![...lower, ...upper].every(Number.isFinite) || points.some((it) => costAt(excess, it) < -noise)) return false;
  // At a mixture of vertices, the form is a mixture of its values on pairs of them.
  const closure = exactPolyhedron(set.minimal().faces, set.point.map(() => 1)).closure();
  const vertices = closure.exactVertices().map((vertex) => [1, ...vertex.map((it) => it.toNumber())]);
  return vertices.every((vertex) => {
    const image = excess.reduce((sum, row, i) => addMultiple(sum, vertex[i], row), scaled(vertex, 0));
    return vertices.every((other) => other.reduce((sum, entry, j) => sum + entry * image[j], 0) >= -noise);
  });
}

/** The convex sets on which a cell loses to the cells of another sequence. */
function* losses(cell: LawCell, rivals: SequenceLaw, losesTies: boolean, isLinear: boolean): Generator<Face[]> {
  const near = rivals.cells.filter((rival) => !rival.isFlat && rival.set.mayMeet(cell.set, RESOLUTION));
  const verdicts = near.map((rival) => whereDearer(cell, rival, losesTies));
  if (isLinear) {
    // A convex piecewise affine cost is the greatest of its pieces, so the cell must lose to all of them at once.
    if (near.length > 0 && verdicts.every((it) => typeof it !== "string")) {
      yield [...rivals.boundary, ...verdicts.flat()];
    }
    return;
  }
  for (const [i, rival] of near.entries()) {
    const verdict = verdicts[i];
    if (typeof verdict !== "string") yield [...rival.set.faces, ...verdict];
    const shared = verdict === "curved" && intersection(cell, rival);
    if (shared && isDearerOn(shared, cell, rival)) yield [...rival.set.faces];
  }
}

function intersection(first: LawCell, second: LawCell): FloatPolyhedron | undefined {
  return FloatPolyhedron.solid([...first.set.faces, ...second.set.faces], first.set.point);
}

/** The closed facets of a cell that a hole takes away, although the rival leaves them out. */
function lostBorders(cell: LawCell, hole: readonly Face[]): LawCell[] {
  const { faces } = cell.set;
  const isOpen = ({ row }: Face): boolean => hole.some((face) => face.strict && areClose(face.row, row));
  return faces.filter((face) => !face.strict && isOpen(face)).map((face) => {
    const set = new FloatPolyhedron([...faces, opposite(face)], cell.set.maximize(opposite(face).row).point);
    return { ...cell, set, isFlat: true };
  });
}

/** The parts of a cell of `laws[own]` on which no other sequence is known to be cheaper. The first wins a tie. */
export function cheapestParts(cell: LawCell, laws: readonly SequenceLaw[], own: number, isLinear: boolean): LawCell[] {
  if (cell.isFlat) return [cell];
  let parts = [cell.set];
  let borders: LawCell[] = [];
  for (let other = 0; other < laws.length && parts.length > 0; other++) {
    checkpoint();
    for (const hole of other === own ? [] : losses(cell, laws[other], other < own, isLinear)) {
      const rest = parts.flatMap((part) => part.subtract(hole));
      if (borders.length === 0 && parts.some((part) => !rest.includes(part))) borders = lostBorders(cell, hole);
      parts = rest;
    }
  }
  return [...parts.map((set) => ({ ...cell, set })), ...borders];
}

/** The cells that share a set with an interior with another, since neither is known to be the cheaper throughout. */
export function overlappingCells(cells: readonly LawCell[]): Set<LawCell> {
  const found = new Set<LawCell>();
  cells.forEach((cell, i) => {
    checkpoint();
    for (const other of cells.slice(0, i)) {
      if ((found.has(cell) && found.has(other)) || !other.set.mayMeet(cell.set, RESOLUTION)) continue;
      if (whereDearer(cell, other, true) === "curved" && intersection(cell, other)) found.add(cell).add(other);
    }
  });
  return found;
}
