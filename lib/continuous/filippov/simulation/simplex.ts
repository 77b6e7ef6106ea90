// The weights of a sliding motion, as a small linear program.

import { MARGIN, MAX_ROUNDS, NOISE, ROUNDING, WIDE_MARGIN } from "../../ode/tolerances.ts";

/** Entries of the tableau below this count as zero. The callers scale each row to 1. */
const ZERO = WIDE_MARGIN * NOISE;

/** Makes `column` the unit vector of `row`. */
function pivot(tableau: readonly Float64Array[], row: Float64Array, column: number): void {
  const size = row[column];
  for (let j = 0; j < row.length; j++) row[j] /= size;
  for (const other of tableau) {
    const factor = other[column];
    if (other !== row && factor !== 0) { for (let j = 0; j < row.length; j++) other[j] -= factor * row[j]; }
  }
}

/** The cheapest column whose entry in the row has this sign, or -1. */
function entering(row: Float64Array, costs: Float64Array, sign: number): number {
  let best = -1;
  let least = Infinity;
  for (let j = 0; j < row.length - 1; j++) {
    const entry = sign * row[j];
    if (entry > ZERO && costs[j] / entry < least - ZERO) [best, least] = [j, costs[j] / entry];
  }
  return best;
}

/**
 * The `μ >= 0` of least sum with `rows μ = target`, by the dual simplex method, or nothing if there is none. For
 * columns that sum to zero, that least sum is at most 1 exactly when the target lies in their convex hull.
 */
export function leastWeights(
  rows: readonly Float64Array[],
  target: readonly number[],
  count: number,
): number[] | undefined {
  const costs = new Float64Array(count + 1).fill(1);
  const equations = rows.map((row, i) => Float64Array.of(...row, target[i]));
  const tableau = [...equations, costs];
  const basis = new Map<Float64Array, number>();
  const bringIn = (row: Float64Array): boolean => {
    const column = entering(row, costs, row[count] < 0 ? -1 : 1);
    if (column < 0) return false;
    pivot(tableau, row, column);
    basis.set(row, column);
    return true;
  };
  for (const row of equations) if (!bringIn(row) && Math.abs(row[count]) > ZERO) return undefined;
  // Bland's rule, the lowest column first, rules out cycling; the count guards against rounding.
  for (let left = MAX_ROUNDS * count; left > 0; left--) {
    const [negative] = [...basis].filter(([row]) => row[count] < -MARGIN * ROUNDING).sort(([, a], [, b]) => a - b);
    if (!negative || !bringIn(negative[0])) break;
  }
  const weights = new Array<number>(count).fill(0);
  for (const [row, column] of basis) weights[column] = row[count];
  return weights;
}
