// Vectors of integers that are known in doubles, with error bounds, and worked out in full only when those cannot
// decide a sign.

import { scaledToIntegers } from "./decimal.ts";
import { abs, bitLength, dot, sign } from "./integer.ts";

/** Twice the relative error of one rounding. */
export const ROUNDING = Number.EPSILON;

/** Only an exact zero has a smaller error bound, and no value is above the inverse. So no product leaves the doubles. */
export const LEAST_ERROR = 2 ** -400;

/** A direction: a vector of integers, up to a positive factor. */
export class LazyVector {
  /** Some positive multiple of the vector, roughly. */
  readonly values: number[];
  /** How far each value may be off, with enough to spare for the roundings of one inner product. */
  readonly errors: number[];
  /** A bound on every entry. */
  readonly size: number = 0;
  /** A bound on the sum of the errors. */
  readonly doubt: number = 0;
  #exact: readonly bigint[] | undefined;
  #compute: (() => readonly bigint[]) | undefined;

  /** Takes ownership of both arrays. `errors` must bound the errors of `values` up to its own roundings. */
  constructor(values: number[], errors: number[], compute: () => readonly bigint[]) {
    const spare = (values.length + 1) * ROUNDING;
    let size = 0;
    let doubt = 0;
    for (let j = 0; j < values.length; j++) {
      const magnitude = Math.abs(values[j]);
      if (magnitude !== 0 || errors[j] !== 0) errors[j] = 2 * errors[j] + spare * magnitude + LEAST_ERROR;
      size = Math.max(size, magnitude + errors[j]);
      doubt += errors[j];
    }
    this.values = values;
    this.errors = errors;
    this.size = size;
    // NaN fails every later comparison, which leaves such a vector to exact arithmetic.
    this.doubt = size < 1 / LEAST_ERROR ? doubt : NaN;
    this.#compute = compute;
  }

  /** The integers, padded with zeros to `width` entries. */
  static of(integers: readonly bigint[], width = integers.length): LazyVector {
    const exact = integers.length < width ? [...integers, ...new Array(width - integers.length).fill(0n)] : integers;
    let values = exact.map(Number);
    let lost = 0;
    if (!values.every(Number.isFinite)) {
      const shift = BigInt(Math.max(...exact.map(bitLength)) - 512);
      values = exact.map((entry) => Number(entry >> shift));
      lost = 1;
    }
    const scale = 1 / values.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
    const errors = values.map((value, j) => exact[j] === 0n ? 0 : (ROUNDING * Math.abs(value) + lost) * scale);
    return new LazyVector(values.map((value) => value * scale), errors, () => exact);
  }

  /** Finite doubles, each of which means its shortest decimal. Takes ownership of the array. */
  static ofDecimals(values: number[]): LazyVector {
    const errors = values.slice();
    for (let j = 0; j < values.length; j++) errors[j] = ROUNDING / 2 * Math.abs(values[j]);
    return new LazyVector(values, errors, () => scaledToIntegers(values));
  }

  /** The integers, not always in lowest terms. */
  get exact(): readonly bigint[] {
    if (!this.#exact) {
      this.#exact = this.#compute!();
      this.#compute = undefined;
    }
    return this.#exact;
  }

  /** The sign of one entry. */
  signAt(j: number): number {
    const isSure = this.doubt >= 0 && (Math.abs(this.values[j]) > this.errors[j] || this.errors[j] === 0);
    return isSure ? Math.sign(this.values[j]) + 0 : sign(this.exact[j]);
  }

  /** The entries at some places. */
  select(places: readonly number[]): LazyVector {
    if (!(this.doubt >= 0)) return LazyVector.of(places.map((j) => this.exact[j]));
    const { values, errors } = this;
    return new LazyVector(
      places.map((j) => values[j]),
      places.map((j) => errors[j]),
      () => places.map((j) => this.exact[j]),
    );
  }
}

/** The inner product of the values. */
export function roughProduct(a: LazyVector, b: LazyVector): number {
  const x = a.values;
  const y = b.values;
  let sum = 0;
  for (let j = 0; j < x.length; j++) sum += x[j] * y[j];
  return sum;
}

/** A bound on the error of `roughProduct`; NaN if there is none. */
export function productError(a: LazyVector, b: LazyVector): number {
  let bound = 0 * (a.doubt + b.doubt);
  for (let j = 0; j < a.values.length; j++) {
    bound += Math.abs(a.values[j]) * b.errors[j] + a.errors[j] * (Math.abs(b.values[j]) + b.errors[j]);
  }
  return bound;
}

/** The sign of the inner product if doubles prove it, else NaN. */
export function sureSign(a: LazyVector, b: LazyVector, product = roughProduct(a, b)): number {
  const magnitude = Math.abs(product);
  if (magnitude > a.size * b.doubt + a.doubt * b.size) return product > 0 ? 1 : -1;
  const error = productError(a, b);
  return magnitude > error ? Math.sign(product) : error === 0 ? 0 : NaN;
}

/** The sign of the inner product of two vectors of one length. */
export function productSign(a: LazyVector, b: LazyVector, product = roughProduct(a, b)): number {
  const sure = sureSign(a, b, product);
  return Number.isNaN(sure) ? sign(dot(a.exact, b.exact)) : sure | 0;
}

/** `|b[k]| a + |a[k]| b`, where neither entry is zero. Entry `k` cancels if their signs differ. */
export function blend(a: LazyVector, b: LazyVector, k: number): LazyVector {
  const compute = (): bigint[] => {
    const ofA = abs(b.exact[k]);
    const ofB = abs(a.exact[k]);
    return a.exact.map((entry, j) => ofA * entry + ofB * b.exact[j]);
  };
  const p = Math.abs(b.values[k]);
  const q = Math.abs(a.values[k]);
  const scale = 1 / (p * a.size + q * b.size);
  if (!(a.doubt + b.doubt >= 0 && scale < 1 / LEAST_ERROR)) return LazyVector.of(compute());
  const values = a.values.map((x, j) => (p * x + q * b.values[j]) * scale);
  const errors = a.values.map((x, j) => {
    if (a.errors[j] === 0 && b.errors[j] === 0) return 0;
    const fromA = p * a.errors[j] + b.errors[k] * (Math.abs(x) + a.errors[j]);
    const fromB = q * b.errors[j] + a.errors[k] * (Math.abs(b.values[j]) + b.errors[j]);
    return (fromA + fromB) * scale + LEAST_ERROR;
  });
  return new LazyVector(values, errors, compute);
}
