import { SparseLu } from "./sparse_lu.ts";

/** A matrix of doubles, as a list of rows. */
export type FloatMatrix = readonly (readonly number[])[];

/** The identity of order `n`. */
export function identityMatrix(n: number): number[][] {
  return Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => Number(i === j)));
}

/** The product `a b`. */
export function multiplyMatrices(a: FloatMatrix, b: FloatMatrix): number[][] {
  return a.map((row) => {
    const product = new Array<number>(b[0]?.length ?? 0).fill(0);
    for (let k = 0; k < row.length; k++) {
      if (row[k] !== 0) { for (let j = 0; j < product.length; j++) product[j] += row[k] * b[k][j]; }
    }
    return product;
  });
}

/** The transpose. */
export function transposeMatrix(a: FloatMatrix): number[][] {
  return (a[0] ?? []).map((_, j) => a.map((row) => row[j]));
}

/** The sum of products over the entries of the first vector. */
export function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < first.length; j++) sum += first[j] * second[j];
  return sum;
}

/** The product `a x`. */
export function applyMatrix(a: FloatMatrix, x: ArrayLike<number>): number[] {
  return a.map((row) => dot(row, x));
}

/** The sum of `weights[k] * matrices[k]`. */
export function combineMatrices(weights: readonly number[], matrices: readonly FloatMatrix[]): number[][] {
  return matrices[0].map((row, i) => row.map((_, j) => weights.reduce((sum, w, k) => sum + w * matrices[k][i][j], 0)));
}

/** The largest sum of magnitudes in a row. */
export function infinityNorm(a: FloatMatrix): number {
  return a.reduce((most, row) => Math.max(most, row.reduce((sum, entry) => sum + Math.abs(entry), 0)), 0);
}

/** The solution `x` of `a x = b`, or nothing if elimination meets a zero pivot. */
export function solveMatrices(a: FloatMatrix, b: FloatMatrix): number[][] | undefined {
  const lu = new SparseLu(a.length);
  a.forEach((row, i) => row.forEach((entry, j) => lu.add(i, j, entry)));
  if (!lu.factor()) return undefined;
  const columns = (b[0] ?? []).map((_, j) => lu.solve(Float64Array.from(b, (row) => row[j])));
  return a.map((_, i) => columns.map((column) => column[i]));
}
