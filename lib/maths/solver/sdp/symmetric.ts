// Dense symmetric matrices for the SDP solver. A matrix of order n is a flat list of its n² entries, row by row. Results
// go into arrays that the caller keeps, since making small ones would cost more than the arithmetic.

import { checkpoint } from "../../../support/budget.ts";

/** A vector, or a square matrix row by row. */
export type Flat = Float64Array;

/** A pivot that is this small beside its diagonal entry is rounding noise. */
const NOISE = 1e-15;

/** The inner product of two vectors. */
export function inner(a: Flat, b: Flat): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Adds `factor * b` to `a`. */
export function addTo(a: Flat, factor: number, b: Flat): void {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
}

/** Writes the product of two matrices, and gives it. */
export function multiply(result: Flat, a: Flat, b: Flat, n: number): Flat {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      result[i * n + j] = sum;
    }
  }
  return result;
}

/** Adds a multiple of a matrix's symmetric part to a packed one: a lower triangle, scaled to keep inner products. */
export function addPacked(packed: Flat, factor: number, matrix: Flat, n: number): Flat {
  for (let i = 0, at = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, at++) {
      packed[at] += factor * (matrix[i * n + j] + matrix[j * n + i]) * (i === j ? 0.5 : Math.SQRT1_2);
    }
  }
  return packed;
}

/** Writes a packed matrix in full, and gives that. */
export function unpack(matrix: Flat, packed: Flat, n: number): Flat {
  for (let i = 0, at = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, at++) {
      matrix[i * n + j] = i === j ? packed[at] : packed[at] * Math.SQRT1_2;
      matrix[j * n + i] = matrix[i * n + j];
    }
  }
  return matrix;
}

/** Writes the matrix of the map `Z → (A Z B + B Z A) / 2` on packed matrices. */
export function symmetricKronecker(result: Flat, a: Flat, b: Flat, n: number): void {
  for (let i = 0, at = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < n; k++) {
        for (let l = 0; l <= k; l++, at++) {
          const sum = a[i * n + k] * b[j * n + l] + a[i * n + l] * b[j * n + k] +
            b[i * n + k] * a[j * n + l] + b[i * n + l] * a[j * n + k];
          result[at] = sum * (i === j ? 0.5 : Math.SQRT1_2) * (k === l ? 0.5 : Math.SQRT1_2);
        }
      }
    }
  }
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
export function solveLower(lower: Flat, b: Flat): Flat {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) b[i] -= lower[i * n + k] * b[k];
    b[i] /= lower[i * n + i];
  }
  return b;
}

/** Overwrites `b` with the solution of `L' x = b`, and gives it. */
export function solveUpper(lower: Flat, b: Flat): Flat {
  const n = b.length;
  for (let i = n - 1; i >= 0; i--) {
    b[i] /= lower[i * n + i];
    for (let k = 0; k < i; k++) b[k] -= lower[i * n + k] * b[i];
  }
  return b;
}

/** Writes the inverse of a positive definite matrix, which it overwrites. `column` is room for n numbers. */
export function invert(result: Flat, matrix: Flat, column: Flat): void {
  const n = column.length;
  factor(matrix, n);
  for (let j = 0; j < n; j++) {
    column.fill(0)[j] = 1;
    result.set(solveUpper(matrix, solveLower(matrix, column)), j * n);
  }
}
