// The domain in cells, each with one affine map, and the steps that lead from cell to cell. All is in the coordinates
// z of a `Frame`, so the equilibrium is the origin.

import { ImageFilter } from "../../discrete/analysis/reach/image_filter.ts";
import { binariesOf, nextBinaries, nextReals } from "../../discrete/analysis/reach/region_finder.ts";
import type { Move } from "../../discrete/analysis/reach/set_dynamics.ts";
import { agree, polyhedraAt, type SetPiece, type Truths } from "../../discrete/analysis/sets/pieces.ts";
import { Affine, composeHalfspace } from "../../maths/geometry/affine.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Frame } from "./equilibrium.ts";

/** A convex part of the domain. */
export interface Cell extends SetPiece {
  /** The next real states. */
  readonly map: readonly Affine[];
  /** The next Boolean states. */
  readonly nextTruths: Truths;
  /** Whether the equilibrium lies in its closure. */
  readonly isCentral: boolean;
}

/** The states of one cell whose next state lies in another. */
export interface Transition {
  readonly from: Cell;
  readonly to: Cell;
  readonly polyhedron: Polyhedron;
}

/** Whether the origin lies in the closure of a non-empty set. */
export function touchesOrigin({ halfspaces }: Polyhedron): boolean {
  return halfspaces.every(({ row: [constant = 0n] }) => constant >= 0n);
}

/** The cone that a set equals near the origin, which it must touch. */
export function tangentCone({ ambientDimension, halfspaces }: Polyhedron): Polyhedron {
  return new Polyhedron(ambientDimension, halfspaces.filter(({ row: [constant = 0n] }) => constant === 0n));
}

/** The points that a map takes into a set. */
export function preimageOf({ ambientDimension, halfspaces }: Polyhedron, map: readonly Affine[]): Polyhedron {
  return new Polyhedron(ambientDimension, halfspaces.map((face) => composeHalfspace(face, map)));
}

/** The matrix of a map over (1, z), in doubles. */
export function floatMap(map: readonly Affine[]): number[][] {
  return map.map((value) => Array.from({ length: map.length + 1 }, (_, j) => value.coefficient(j).toNumber()));
}

/** The matrix of a map over z alone, in doubles. */
export function linearPart(map: readonly Affine[]): number[][] {
  return floatMap(map).map((row) => row.slice(1));
}

/** The moves of an autonomous model as cells. */
export function cellsOf(moves: readonly Move[], frame: Frame): Cell[] {
  return moves.map(({ region, polyhedron: set }) => {
    const truths = binariesOf(region, "states");
    const polyhedron = preimageOf(set, frame.original).minimal();
    const next = nextReals(region).map((value) => value.compose(frame.original));
    const map = frame.centred.map((value) => value.compose(next).reduced());
    const isCentral = touchesOrigin(polyhedron) && agree(truths, frame.equilibrium.truths);
    return { truths, polyhedron, map, nextTruths: nextBinaries(region), isCentral };
  });
}

/** What refinements of one partition share. */
interface Memory {
  readonly filter: ImageFilter;
  readonly transitions: WeakMap<Cell, Map<Cell, Transition | undefined>>;
}

/** Cells with all their transitions. Where cells overlap, each of them counts. */
export class CellGraph {
  readonly cells: readonly Cell[];
  /** For each cell, the indices of those that it leads to. */
  readonly successors: readonly (readonly number[])[];
  readonly #outgoing = new Map<Cell, readonly Transition[]>();
  readonly #escapes = new Map<Cell, readonly Polyhedron[]>();
  readonly #memory: Memory;

  constructor(cells: readonly Cell[], memory: Memory = { filter: new ImageFilter(), transitions: new WeakMap() }) {
    const indices = new Map(cells.map(({ polyhedron }, i) => [polyhedron, i]));
    this.cells = cells;
    this.#memory = memory;
    this.successors = cells.map((from) => {
      const targets = memory.filter.near(from.polyhedron, from.map, polyhedraAt(cells, from.nextTruths));
      const outgoing = targets.flatMap((target) => this.#transition(from, cells[indices.get(target)!]) ?? []);
      this.#outgoing.set(from, outgoing);
      return outgoing.map(({ to }) => indices.get(to.polyhedron)!);
    });
  }

  /** The transitions out of a cell. */
  transitionsFrom(cell: Cell): readonly Transition[] {
    return this.#outgoing.get(cell)!;
  }

  /** The parts of a cell whose next state lies in no cell. */
  escapesFrom(cell: Cell): readonly Polyhedron[] {
    if (!this.#escapes.has(cell)) {
      this.#escapes.set(cell, cell.polyhedron.subtract(this.transitionsFrom(cell).map(({ polyhedron }) => polyhedron)));
    }
    return this.#escapes.get(cell)!;
  }

  /** A cell in disjoint parts that each lead into one cell, or into none. */
  partsBySuccessor(cell: Cell): Polyhedron[] {
    const parts = this.transitionsFrom(cell).map(({ polyhedron }) => polyhedron);
    return [...parts.flatMap((part, k) => part.subtract(parts.slice(0, k))), ...this.escapesFrom(cell)];
  }

  /** The graph with some cells in the parts that `split` gives, or `undefined` if that divides none. */
  refined(chosen: readonly Cell[], split: (cell: Cell) => readonly Polyhedron[]): CellGraph | undefined {
    const isChosen = new Set(chosen);
    const cells = this.cells.flatMap((cell) => {
      const parts = isChosen.has(cell) ? split(cell) : [];
      if (parts.length <= 1) return [cell];
      return parts.map((part) => ({
        ...cell,
        polyhedron: part.minimal(),
        isCentral: cell.isCentral && touchesOrigin(part),
      }));
    });
    return cells.length > this.cells.length ? new CellGraph(cells, this.#memory) : undefined;
  }

  #transition(from: Cell, to: Cell): Transition | undefined {
    const { transitions } = this.#memory;
    if (!transitions.has(from)) transitions.set(from, new Map());
    const known = transitions.get(from)!;
    if (!known.has(to)) {
      const polyhedron = from.polyhedron.intersect(preimageOf(to.polyhedron, from.map));
      known.set(to, polyhedron.isEmpty() ? undefined : { from, to, polyhedron });
    }
    return known.get(to);
  }
}

/** A cell in two parts, cut by the first coordinate plane that passes through its interior, if one does. */
export function halvesByAxis({ polyhedron }: Cell): Polyhedron[] {
  const axis = polyhedron.boundingBox().findIndex(([low, high]) => low < 0 && high > 0);
  if (axis < 0) return [polyhedron];
  const side = Affine.coordinate(axis).halfspace(false);
  return [polyhedron.intersect([side]), polyhedron.intersect([side.complement])].filter((half) => !half.isEmpty());
}
