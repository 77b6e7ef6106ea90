// Symmetric matrices in doubles: whether one is positive definite, and a semidefinite one as a sum of squares.

import type { FloatMatrix } from "../numeric/float_matrix.ts";

/** What is left of an entry below this, relative to the diagonal of its row and column, is rounding error. */
const ROUNDING = 1e-12;

/** One term `weight * (row · x)²`. */
export interface Square {
  readonly weight: number;
  readonly row: readonly number[];
}

/** The size of the largest leading block of a symmetric matrix that is positive definite. */
export function definiteBlock(matrix: FloatMatrix): number {
  const rest = matrix.map((row) => [...row]);
  for (const [k, pivotRow] of rest.entries()) {
    if (!(pivotRow[k] > 0)) return k;
    for (const row of rest.slice(k + 1)) {
      const factor = row[k] / pivotRow[k];
      for (let j = k; j < row.length; j++) row[j] -= factor * pivotRow[j];
    }
  }
  return rest.length;
}

/** The squares whose sum is `x' matrix x`, by an LDL' factorisation with pivoting. */
export function squaresOf(matrix: FloatMatrix): Square[] {
  const rest = matrix.map((row) => [...row]);
  const diagonal = matrix.map((row, i) => Math.abs(row[i]));
  const left = new Set(matrix.keys());
  const squares: Square[] = [];
  const fractionLeft = (i: number): number => rest[i][i] / diagonal[i] || 0;
  while (left.size > 0) {
    const pivot = [...left].reduce((best, i) => fractionLeft(i) > fractionLeft(best) ? i : best);
    if (fractionLeft(pivot) <= ROUNDING) break;
    const weight = rest[pivot][pivot];
    // No entry of a semidefinite matrix goes beyond these limits, but one that was rounded may.
    const limits = diagonal.map((entry, j) => left.has(j) ? Math.sqrt(entry / diagonal[pivot]) : 0);
    const row = rest[pivot].map((entry, j) => Math.min(Math.max(entry / weight, -limits[j]), limits[j]));
    left.delete(pivot);
    for (const i of left) for (const j of left) rest[i][j] -= weight * row[i] * row[j];
    squares.push({ weight, row });
  }
  return squares;
}
