// Affine functions and half-spaces in doubles. Coordinates are scaled to be of the order of 1, and faces to unit
// normals, so that the value of a row is a distance.

import { transposeMatrix } from "../../../maths/numeric/float_matrix.ts";

/** The affine function `row · (1, point)`. */
export type AffineRow = readonly number[];

/** The half-space where `row` is at least 0, or above 0 if strict. Linear programs take its closure. */
export interface Face {
  readonly row: AffineRow;
  readonly strict: boolean;
}

/** Distances below this count as zero. */
export const RESOLUTION = 1e-9;
/** What rounding may leave of a number that should be zero, relative to the numbers that it came from. */
export const ROUNDING = 1e-12;
/** A sum within this fraction of the size of its terms counts as zero. */
export const CANCELLATION = 1e-14;

/** The value of a row at a point. */
export function valueAt(row: AffineRow, point: ArrayLike<number>): number {
  let sum = row[0];
  for (let j = 1; j < row.length; j++) sum += row[j] * point[j - 1];
  return sum;
}

/** How fast a row grows along a direction. */
export function slopeAlong(row: AffineRow, direction: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 1; j < row.length; j++) sum += row[j] * direction[j - 1];
  return sum;
}

/** The Euclidean length of the entries from `first` on. */
export function lengthOf(vector: ArrayLike<number>, first = 0): number {
  let sum = 0;
  for (let j = first; j < vector.length; j++) sum += vector[j] * vector[j];
  return Math.sqrt(sum);
}

/** `first + factor * second`. */
export function addMultiple(first: readonly number[], factor: number, second: readonly number[]): number[] {
  const sum = first.slice();
  for (let j = 0; j < sum.length; j++) sum[j] += factor * second[j];
  return sum;
}

/** A weighted sum of rows, which count as padded with zeros. What cancels but for rounding is zero. */
export function combine(weights: readonly number[], rows: readonly AffineRow[]): number[] {
  const length = rows.reduce((most, row) => Math.max(most, row.length), 1);
  const result = unitVector(length, -1);
  for (let j = 0; j < length; j++) {
    let sum = 0;
    let size = 0;
    for (let i = 0; i < rows.length; i++) {
      const term = j < rows[i].length ? weights[i] * rows[i][j] : 0;
      sum += term;
      size += Math.abs(term);
    }
    if (Math.abs(sum) > CANCELLATION * size) result[j] = sum;
  }
  return result;
}

/** The point at this fraction of the way from one to another. */
export function between(from: readonly number[], to: readonly number[], fraction: number): number[] {
  const point = from.slice();
  for (let j = 0; j < point.length; j++) point[j] += fraction * (to[j] - from[j]);
  return point;
}

/** A row with something added to its constant. */
export function raised(row: AffineRow, amount: number): number[] {
  // `row.with` would box every entry, and slow all code that meets the result.
  const sum = row.slice();
  sum[0] += amount;
  return sum;
}

/** A row as a function of the offset from a point. */
export function translated(row: AffineRow, point: readonly number[]): number[] {
  return raised(row, slopeAlong(row, point));
}

/** `factor * vector`. */
export function scaled(vector: readonly number[], factor: number): number[] {
  const multiple = vector.slice();
  for (let j = 0; j < multiple.length; j++) multiple[j] *= factor;
  return multiple;
}

/** A vector with `value` at `index`, and zeros elsewhere. */
export function unitVector(length: number, index: number, value = 1): number[] {
  // V8 stores whole numbers in another kind of array, and a loop that meets both kinds allocates for every entry.
  const vector = new Array<number>(length);
  if (length > 0) vector[0] = NaN;
  for (let j = 0; j < length; j++) vector[j] = j === index ? value : 0;
  return vector;
}

/** All unit vectors of one length. */
export function identityRows(length: number): number[][] {
  return Array.from({ length }, (_, j) => unitVector(length, j));
}

/** The closed half-space on the other side of a face. */
export function opposite({ row }: Face): Face {
  return { row: scaled(row, -1), strict: false };
}

/** A row as a function on some planes with orthogonal unit normals: the same on them, and constant along the normals. */
export function onPlanes(row: AffineRow, planes: readonly AffineRow[]): AffineRow {
  let rest = row;
  for (const plane of planes) {
    let cosine = 0;
    for (let j = 1; j < row.length; j++) cosine += rest[j] * plane[j];
    rest = addMultiple(rest, -cosine, plane);
  }
  return rest;
}

/** A quadratic form after a change of coordinates, given as what the change does to a row. */
export function changedForm(form: readonly AffineRow[], change: (row: AffineRow) => AffineRow): AffineRow[] {
  return transposeMatrix(form.map(change)).map(change);
}

/** Whether two rows are the same to within a tolerance. */
export function areClose(first: AffineRow, second: AffineRow, tolerance = RESOLUTION): boolean {
  return first.every((entry, j) => Math.abs(entry - second[j]) <= tolerance * Math.max(1, Math.abs(entry)));
}
