// Linear functions of a complementarity system's point in doubles, with the error below which they count as zero.

import { NOISE } from "../../ode/tolerances.ts";
import type { ExactRow } from "./algebra.ts";
import type { Forcing } from "./forcing.ts";

/** A linear function, and for each coefficient the size of the terms that it was summed from. */
export interface FloatRow {
  readonly weights: Float64Array;
  readonly sizes: Float64Array;
}

/** An exact row in doubles. */
export function floatRow(row: ExactRow): FloatRow {
  const weights = Float64Array.from(row, (entry) => entry.sign === 0 ? 0 : entry.toNumber());
  return { weights, sizes: weights.map(Math.abs) };
}

/** A positive multiple of the row times a matrix. The factor keeps high powers of a matrix from overflowing. */
export function scaledProduct(row: FloatRow, matrix: readonly FloatRow[]): FloatRow {
  const weights = new Float64Array(matrix[0].weights.length);
  const sizes = weights.slice();
  const scale = 1 / Math.max(...row.sizes);
  matrix.forEach((other, i) => {
    if (row.sizes[i] === 0) return;
    for (let j = 0; j < weights.length; j++) {
      weights[j] += scale * row.weights[i] * other.weights[j];
      sizes[j] += scale * row.sizes[i] * other.sizes[j];
    }
  });
  return { weights, sizes };
}

/** The states, the forcings and 1 at one time. A forcing is worked out only if some function reads it. */
export class Point {
  readonly #values: (number | undefined)[];
  readonly #errors: (number | undefined)[];

  /** `peaks` are the largest sizes that the states have had, and `valueOf` evaluates a forcing. */
  constructor(
    readonly time: number,
    readonly states: Float64Array,
    readonly peaks: readonly number[],
    readonly forcings: readonly Forcing[],
    readonly valueOf: (forcing: number) => number,
  ) {
    const unknown = forcings.map(() => undefined);
    this.#values = [...states, ...unknown, 1];
    this.#errors = [...peaks.map((peak, i) => NOISE * Math.max(peak, Math.abs(states[i]))), ...unknown, NOISE];
  }

  /** The same point with other states. */
  with(states: Float64Array): Point {
    const peaks = this.peaks.map((peak, i) => Math.max(peak, Math.abs(this.states[i])));
    return new Point(this.time, states, peaks, this.forcings, this.valueOf);
  }

  /** The value of a function. */
  value({ weights }: FloatRow): number {
    return weights.reduce((sum, weight, j) => weight === 0 ? sum : sum + weight * this.#entry(j), 0);
  }

  /** The size of its terms. */
  size({ sizes }: FloatRow): number {
    return sizes.reduce((sum, size, j) => size === 0 ? sum : sum + size * Math.abs(this.#entry(j)), 0);
  }

  /** How far its value may be off. */
  error({ sizes }: FloatRow): number {
    return sizes.reduce((sum, size, j) => size === 0 ? sum : sum + size * this.#error(j), 0);
  }

  /** Its sign, which is 0 within its error. */
  sign(row: FloatRow): number {
    const value = this.value(row);
    return value !== 0 && Math.abs(value) > this.error(row) ? Math.sign(value) : 0;
  }

  /** A derivative that is not known counts as zero. */
  #entry(j: number): number {
    return this.#values[j] ??= this.valueOf(j - this.states.length) || 0;
  }

  /** The time of an event is rounded, which moves a forcing by its rate. */
  #error(j: number): number {
    const rate = this.forcings[j - this.states.length]?.hasRate ? this.#entry(j + 1) : 0;
    return this.#errors[j] ??= NOISE * (Math.abs(this.#entry(j)) + Math.abs(this.time * rate));
  }
}
