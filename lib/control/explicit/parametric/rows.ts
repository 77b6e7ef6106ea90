// Affine functions and half-spaces in doubles. Coordinates are scaled to be of the order of 1, and faces to unit
// normals, so that the value of a row is a distance.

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

/** The point at this fraction of the way from one to another. */
export function between(from: readonly number[], to: readonly number[], fraction: number): number[] {
  const point = from.slice();
  for (let j = 0; j < point.length; j++) point[j] += fraction * (to[j] - from[j]);
  return point;
}

/** `factor * vector`. */
export function scaled(vector: readonly number[], factor: number): number[] {
  const multiple = vector.slice();
  for (let j = 0; j < multiple.length; j++) multiple[j] *= factor;
  return multiple;
}

/** A vector with `value` at `index`, and zeros elsewhere. */
export function unitVector(length: number, index: number, value = 1): number[] {
  const vector: number[] = [];
  for (let j = 0; j < length; j++) vector.push(j === index ? value : 0);
  return vector;
}

/** The closed half-space on the other side of a face. */
export function opposite({ row }: Face): Face {
  return { row: scaled(row, -1), strict: false };
}

/** Whether two rows are the same to within `RESOLUTION`. */
export function areClose(first: AffineRow, second: AffineRow): boolean {
  return first.every((entry, j) => Math.abs(entry - second[j]) <= RESOLUTION * Math.max(1, Math.abs(entry)));
}
