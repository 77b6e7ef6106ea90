// Affine functions in doubles. A row holds the constant, then the slopes in the states, then those in the inputs.

import type { Affine } from "../../maths/geometry/affine.ts";
import { HALF_DIGITS, MARGIN, NOISE, ROUNDING } from "../ode/tolerances.ts";

/** The coefficients of an affine function, or a point `(1, x, u)` to apply it to. */
export type AffineRow = Float64Array;

/** An exact function as a row of `width` doubles. */
export function toRow(form: Affine, width: number): AffineRow {
  return Float64Array.from({ length: width }, (_, j) => form.coefficient(j).toNumber());
}

/** The sum of products over the entries `from` up to `to`. */
export function apply(row: ArrayLike<number>, point: ArrayLike<number>, from = 0, to = row.length): number {
  let sum = 0;
  for (let j = from; j < to; j++) sum += row[j] * point[j];
  return sum;
}

/** The size of the terms of a row, given the sizes of the coordinates. Rounding errors are in proportion to it. */
export function termSize(row: AffineRow, sizes: AffineRow): number {
  let sum = 0;
  for (let j = 0; j < row.length; j++) sum += Math.abs(row[j]) * sizes[j];
  return sum;
}

/** The sign of a row at a point, or 0 if its value may be noise. */
export function signAt(
  row: AffineRow,
  { point, sizes }: { readonly point: AffineRow; readonly sizes: AffineRow },
): number {
  const value = apply(row, point);
  return Math.abs(value) <= NOISE / MARGIN * termSize(row, sizes) ? 0 : Math.sign(value);
}

/** What is left of a row once its parts along an orthonormal basis are taken out. Entries `from` to `to` count. */
export function remainder(row: AffineRow, basis: readonly AffineRow[], from = 0, to = row.length): AffineRow {
  const rest = row.slice();
  for (const unit of basis) {
    const part = apply(rest, unit, from, to);
    for (let j = 0; j < rest.length; j++) rest[j] -= part * unit[j];
  }
  return rest;
}

/** Combinations of the rows that are orthonormal in the entries `from` up to `to`, and span the same there. */
export function orthonormal(rows: readonly AffineRow[], from: number, to: number): AffineRow[] {
  const basis: AffineRow[] = [];
  const length = (row: AffineRow): number => Math.sqrt(apply(row, row, from, to));
  for (const row of rows) {
    const rest = remainder(row, basis, from, to);
    const kept = length(rest);
    if (kept > MARGIN * HALF_DIGITS * length(row)) basis.push(rest.map((entry) => entry / kept));
  }
  return basis;
}

/** Whether state `j` is a combination of the rows, with no part of any other state. */
function isFixed(basis: readonly AffineRow[], j: number, n: number): boolean {
  for (let other = 1; other <= n; other++) {
    let part = 0;
    for (const unit of basis) part += unit[j] * unit[other];
    if (other !== j && Math.abs(part) > ROUNDING) return false;
  }
  return true;
}

/**
 * Moves the `n` states of a point the shortest way to where rows, orthonormal in the states, all vanish. A state that
 * the rows fix is computed from them alone, so that no trace of rounding is left in one that should be zero.
 */
export function projectOnto(basis: readonly AffineRow[], point: AffineRow, n: number): void {
  for (const unit of basis) {
    const distance = apply(unit, point);
    for (let j = 1; j <= n; j++) point[j] -= distance * unit[j];
  }
  for (let j = 1; j <= n && basis.length > 1; j++) {
    let weight = 0;
    let value = 0;
    let size = 0;
    for (const unit of basis) {
      const term = unit[j] * (unit[0] * point[0] + apply(unit, point, n + 1));
      weight += unit[j] ** 2;
      value -= term;
      size += Math.abs(term);
    }
    if (weight > 1 - ROUNDING && isFixed(basis, j, n)) point[j] = Math.abs(value) > ROUNDING * size ? value : 0;
  }
}
