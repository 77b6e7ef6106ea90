// The pieces of a law as they are stored: over the scaled parameters θ, in doubles.

import type { FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import type { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { addMultiple, type AffineRow, CANCELLATION, RESOLUTION, valueAt } from "../parametric/rows.ts";
import type { RegionFace } from "../parametric/program.ts";

/** A polyhedron with one affine law for the first input. */
export interface LawCell {
  readonly set: FloatPolyhedron<RegionFace>;
  /** Each input of the model, in its own units, with Booleans as 0 or 1. */
  readonly input: readonly AffineRow[];
  /** The cost is `(1, θ - origin)' cost (1, θ - origin)`. Far from zero, a form in θ itself would lose its digits. */
  readonly cost: FloatMatrix;
  readonly origin: readonly number[];
  /** The mode of the model in the first step. */
  readonly mode: number;
  /** Whether it has no interior. */
  readonly isFlat: boolean;
  /** The cells that were merged into this one. They then have the cost and the mode, and its own cost is the least. */
  readonly parts?: readonly LawCell[];
}

/** A point belongs to a cell up to this far outside a closed face. That closes the seams that rounding leaves. */
export const REACH = 4 * RESOLUTION;

/** The value of a quadratic form at `(1, point)`. */
export function costAt(cost: FloatMatrix, point: readonly number[]): number {
  let sum = valueAt(cost[0], point);
  for (let i = 1; i < cost.length; i++) sum += point[i - 1] * valueAt(cost[i], point);
  return sum;
}

/** The cost of a cell at a point. */
export function cellCost({ cost, origin }: LawCell, point: readonly number[]): number {
  return costAt(cost, addMultiple(point, -1, origin));
}

/** How far a point lies outside a cell. It is infinite beyond `limit`, and on or beyond a strict face. */
export function distanceOutside({ set }: LawCell, point: readonly number[], limit: number): number {
  let distance = 0;
  for (const { row, strict } of set.faces) {
    let value = row[0];
    let size = Math.abs(value);
    for (let j = 1; j < row.length; j++) {
      const term = row[j] * point[j - 1];
      value += term;
      size += Math.abs(term);
    }
    if (value > CANCELLATION * size) continue;
    distance = Math.max(distance, -value - CANCELLATION * size);
    if (strict || distance > limit) return Infinity;
  }
  return distance;
}

/** Of the cells that hold a point the cheapest, or if none does the nearest within `limit`; or -1. */
export function bestCell(
  cells: readonly LawCell[],
  candidates: Iterable<number>,
  point: readonly number[],
  options: { readonly comparesCosts: boolean; readonly limit: number },
): number {
  let best = -1;
  let nearest = options.limit;
  let cheapest = Infinity;
  for (const index of candidates) {
    const distance = distanceOutside(cells[index], point, nearest);
    if (distance === Infinity) continue;
    if (distance === 0 && !options.comparesCosts) return index;
    const cost = options.comparesCosts ? cellCost(cells[index], point) : 0;
    if (distance === nearest && cost >= cheapest) continue;
    best = index;
    nearest = distance;
    cheapest = cost;
  }
  return best;
}

/** The cost at a point that some of these cells hold. Merged cells have it in their parts. */
export function leastCostAt(cells: readonly LawCell[], point: readonly number[]): number {
  const parts = cells.flatMap((cell) => cell.parts ?? cell);
  const best = bestCell(parts, parts.keys(), point, { comparesCosts: true, limit: Infinity });
  return cellCost(parts[Math.max(best, 0)], point);
}
