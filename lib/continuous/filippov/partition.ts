// The regions of a model as the simulator sees them: convex cells that share a list of switching planes.

import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { infinityNorm } from "../../maths/numeric/float_matrix.ts";
import { abs } from "../../maths/numeric/integer.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import { cellOf, meetingPairs } from "../../maths/geometry/sets/overlay.ts";
import type { RegionPart } from "./lower.ts";
import { type AffineRow, toRow } from "./rows.ts";

/** A hyperplane that bounds some cell, as the zeros of an affine function whose largest slope is 1. */
export interface Plane {
  readonly id: number;
  readonly exact: Affine;
  readonly row: AffineRow;
  readonly readsState: boolean;
  readonly readsInput: boolean;
}

/** One side of a plane. */
export interface Facet {
  readonly plane: Plane;
  /** The sign of the plane's function inside. */
  readonly side: number;
  /** Whether the region was written without the plane itself. */
  readonly strict: boolean;
}

/** A convex set with one affine flow. */
export interface FlowCell {
  readonly id: number;
  readonly name: string;
  readonly polyhedron: Polyhedron;
  readonly facets: readonly Facet[];
  /** The derivative of each state, exactly and in doubles. */
  readonly exactFlow: readonly Affine[];
  readonly flow: readonly AffineRow[];
  /** Equal for cells with the same flow. */
  readonly flowId: number;
  readonly outputs: readonly AffineRow[];
  /** The flow's slopes in the states, and their norm. */
  readonly matrix: readonly (readonly number[])[];
  readonly norm: number;
}

/** The rate at which a function changes along a cell's flow while the inputs are held. */
export function rateAlong({ row, denominator }: Affine, { exactFlow }: FlowCell): Affine {
  return Affine.combine([0n, ...row.slice(1, exactFlow.length + 1)], exactFlow, denominator);
}

/** The half-spaces that together say `form = 0`. */
export function zerosOf(form: Affine): Halfspace[] {
  return [form.halfspace(false), form.halfspace(true).complement];
}

/** The cells and planes of a model with `n` states. Rows have `width` entries. */
export class Partition {
  readonly cells: readonly FlowCell[];
  readonly planes: Plane[] = [];
  readonly #planesByKey = new Map<string, Plane>();
  #rivals: FlowCell[][] | undefined;

  constructor(parts: readonly RegionPart[], readonly n: number, readonly width: number) {
    const flowIds = new Map<string, number>();
    this.cells = parts.map(({ name, polyhedron, results }, id) => {
      const exactFlow = results.slice(0, n);
      const key = exactFlow.map((form) => form.key).join(" ");
      if (!flowIds.has(key)) flowIds.set(key, flowIds.size);
      const rows = results.map((form) => toRow(form, width));
      const flow = rows.slice(0, n);
      const matrix = flow.map((row) => [...row.subarray(1, n + 1)]);
      return {
        id,
        name,
        polyhedron,
        facets: polyhedron.halfspaces.map((face) => this.#facetOf(face)),
        exactFlow,
        flow,
        flowId: flowIds.get(key)!,
        outputs: rows.slice(n),
        matrix,
        norm: infinityNorm(matrix),
      };
    });
  }

  /** The cells with another flow whose interior meets this one's. */
  rivalsOf(cell: FlowCell): readonly FlowCell[] {
    if (!this.#rivals) {
      const { cells } = this;
      const rivals: FlowCell[][] = this.#rivals = cells.map(() => []);
      const interiors = cells.map(({ polyhedron }) => polyhedron.halfspaces.map(({ interior }) => interior));
      for (const [i, j] of meetingPairs(cellOf(this.width - 1, []), interiors)) {
        if (cells[i].flowId === cells[j].flowId) continue;
        rivals[i].push(cells[j]);
        rivals[j].push(cells[i]);
      }
    }
    return this.#rivals[cell.id];
  }

  #facetOf({ row, strict }: Halfspace): Facet {
    const side = row.slice(1).find((entry) => entry !== 0n)! > 0n ? 1 : -1;
    const upright = row.map((entry) => BigInt(side) * entry);
    const key = upright.join();
    if (!this.#planesByKey.has(key)) {
      const exact = new Affine(upright, row.slice(1).map(abs).reduce((most, size) => size > most ? size : most));
      const plane = {
        id: this.planes.length,
        exact,
        row: toRow(exact, this.width),
        readsState: row.slice(1, this.n + 1).some((entry) => entry !== 0n),
        readsInput: row.length > this.n + 1,
      };
      this.planes.push(plane);
      this.#planesByKey.set(key, plane);
    }
    return { plane: this.#planesByKey.get(key)!, side, strict };
  }
}
