// A symmetric positive semidefinite matrix as a sum of squares.

import type { FloatMatrix } from "../numeric/float_matrix.ts";

/** What is left of an entry below this, relative to the diagonal of its row and column, is rounding error. */
const ROUNDING = 1e-12;
/** What is left may be this far from semidefinite, as when the entries were printed to some nine digits. */
const SLACK = 1e-8;

/** One term `weight * (row · x)²`. The row is 1 at `pivot`, and 0 at the pivots of the terms before it. */
export interface Square {
  readonly weight: number;
  readonly row: readonly number[];
  readonly pivot: number;
}

/**
 * The squares whose sum is `x' matrix x`, by an LDL' factorisation with pivoting. If the matrix is not semidefinite,
 * gives the position of an entry that shows it.
 */
export function squaresOf(matrix: FloatMatrix): Square[] | { readonly row: number; readonly column: number } {
  const rest = matrix.map((row) => [...row]);
  const diagonal = matrix.map((row, i) => Math.abs(row[i]));
  const left = new Set(matrix.keys());
  const squares: Square[] = [];
  const fractionLeft = (i: number): number => rest[i][i] / diagonal[i] || 0;
  while (left.size > 0) {
    const pivot = [...left].reduce((best, i) => fractionLeft(i) > fractionLeft(best) ? i : best);
    if (fractionLeft(pivot) <= ROUNDING) break;
    const weight = rest[pivot][pivot];
    const row = rest[pivot].map((entry, j) => left.has(j) ? entry / weight : 0);
    left.delete(pivot);
    for (const i of left) for (const j of left) rest[i][j] -= weight * row[i] * row[j];
    squares.push({ weight, row, pivot });
  }
  for (const row of left) {
    for (const column of left) {
      if (Math.abs(rest[row][column]) > SLACK * Math.sqrt(diagonal[row] * diagonal[column])) return { row, column };
    }
  }
  return squares;
}
