// Dense symmetric matrices for the SDP solver. A matrix of order n is a flat list of its n² entries, row by row.

import { checkpoint } from "../../../support/budget.ts";

/** A vector, or a square matrix row by row. */
export type Flat = number[] | Float64Array;

/** A pivot that is this small beside its diagonal entry is rounding noise. */
const NOISE = 1e-15;

/** The inner product of two vectors. */
export function inner(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Adds `factor * b` to `a`, and gives `a`. */
export function addTo<T extends Flat>(a: T, factor: number, b: ArrayLike<number>): T {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
  return a;
}

/** The product of two matrices. */
export function product(a: Flat, b: Flat, n: number): number[] {
  const result = new Array<number>(n * n).fill(0);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) for (let j = 0; j < n; j++) result[i * n + j] += a[i * n + k] * b[k * n + j];
  }
  return result;
}

/** The symmetric part's lower triangle as a vector, scaled so that inner products are kept. */
export function pack(matrix: ArrayLike<number>, n: number): number[] {
  const packed: number[] = [];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) packed.push((matrix[i * n + j] + matrix[j * n + i]) * (i === j ? 0.5 : Math.SQRT1_2));
  }
  return packed;
}

/** The inverse of `pack`. */
export function unpack(packed: Flat, n: number): number[] {
  const matrix = new Array<number>(n * n).fill(0);
  for (let i = 0, at = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, at++) {
      matrix[i * n + j] = i === j ? packed[at] : packed[at] * Math.SQRT1_2;
      matrix[j * n + i] = matrix[i * n + j];
    }
  }
  return matrix;
}

/** The matrix of the map `Z → (A Z B + B Z A) / 2` on packed matrices. */
export function symmetricKronecker(a: Flat, b: Flat, n: number): number[] {
  const result: number[] = [];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < n; k++) {
        for (let l = 0; l <= k; l++) {
          const sum = a[i * n + k] * b[j * n + l] + a[i * n + l] * b[j * n + k] +
            b[i * n + k] * a[j * n + l] + b[i * n + l] * a[j * n + k];
          result.push(sum * (i === j ? 0.5 : Math.SQRT1_2) * (k === l ? 0.5 : Math.SQRT1_2));
        }
      }
    }
  }
  return result;
}

/**
 * Overwrites the lower triangle with its Cholesky factor, and says whether the matrix is positive definite. A pivot that
 * is lost in rounding is made infinite, so that solving sets its unknown to zero. Zeros that lead a row cost nothing.
 */
export function factor(matrix: Flat, n: number): boolean {
  const starts: number[] = [];
  let isDefinite = true;
  for (let i = 0; i < n; i++) {
    if (i % 64 === 63) checkpoint();
    let start = 0;
    while (start < i && matrix[i * n + start] === 0) start++;
    starts.push(start);
    for (let j = start; j <= i; j++) {
      let sum = matrix[i * n + j];
      for (let k = Math.max(start, starts[j]); k < j; k++) sum -= matrix[i * n + k] * matrix[j * n + k];
      const isLost = j === i && !(sum > NOISE * Math.abs(matrix[i * n + i]));
      if (isLost) isDefinite = false;
      matrix[i * n + j] = j < i ? sum / matrix[j * n + j] : isLost ? Infinity : Math.sqrt(sum);
    }
  }
  return isDefinite;
}

/** Overwrites `b` with the solution of `L x = b`, and gives it. */
export function solveLower<T extends Flat>(lower: Flat, b: T): T {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) b[i] -= lower[i * n + k] * b[k];
    b[i] /= lower[i * n + i];
  }
  return b;
}

/** Overwrites `b` with the solution of `L' x = b`, and gives it. */
export function solveUpper<T extends Flat>(lower: Flat, b: T): T {
  const n = b.length;
  for (let i = n - 1; i >= 0; i--) {
    b[i] /= lower[i * n + i];
    for (let k = 0; k < i; k++) b[k] -= lower[i * n + k] * b[i];
  }
  return b;
}

/** The inverse of a positive definite matrix. */
export function inverse(matrix: Flat, n: number): number[] {
  const lower = Array.from(matrix);
  factor(lower, n);
  const unit = (j: number): number[] => Array.from({ length: n }, (_, i) => Number(i === j));
  return Array.from({ length: n }, (_, j) => solveUpper(lower, solveLower(lower, unit(j)))).flat();
}
