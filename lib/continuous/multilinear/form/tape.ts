// The formulas of a model as flat arrays, for fast evaluation and differentiation.

import { ModelError, type Place } from "../../../support/errors.ts";
import { ascending } from "../../../maths/graph/block_triangular.ts";
import type { Sum } from "./factored.ts";

/** Writes the values of some rows. */
export type RowsCode = (values: Float64Array, out: Float64Array) => void;

/** Engines leave very long functions unoptimised. */
const ROWS_PER_FUNCTION = 32;

/**
 * Multilinear functions, called rows, in flat arrays of doubles. A vector of values has a slot for each signal and then
 * one for each sum. The sums of a row are consecutive, inner ones first, so its last sum is its value.
 */
export class Tape {
  readonly slots: number;
  /** The signals that each row mentions. */
  readonly mentions: readonly (readonly number[])[];
  /** Where the sums of a row, the terms of a sum and the factors of a term begin. The next entry is where they end. */
  readonly firstSum: Int32Array;
  readonly firstTerm: Int32Array;
  readonly firstFactor: Int32Array;
  readonly coefficients: Float64Array;
  /** The slot of each factor. */
  readonly factors: Int32Array;
  /** For each factor, the product of those before it in its term. */
  readonly #prefixes: Float64Array;
  readonly #compiled = new Map<string, RowsCode>();

  constructor(readonly signals: number, rows: readonly { sum: Sum; place: Place }[]) {
    const firstSum = [signals];
    const firstTerm = Array<number>(signals + 1).fill(0);
    const firstFactor = [0];
    const coefficients: number[] = [];
    const factors: number[] = [];
    const write = ({ terms }: Sum, place: Place): number => {
      const slots = terms.map((term) => term.factors.map((f) => typeof f === "number" ? f : write(f, place)));
      terms.forEach(({ coefficient }, k) => {
        const value = coefficient.toNumber();
        if (!Number.isFinite(value)) throw new ModelError("A coefficient is too large for a double", { place });
        coefficients.push(value);
        firstFactor.push(factors.push(...slots[k]));
      });
      return firstTerm.push(coefficients.length) - 2;
    };
    for (const { sum, place } of rows) firstSum.push(write(sum, place) + 1);
    this.slots = firstTerm.length - 1;
    this.mentions = rows.map(({ sum }) => ascending(sum.signals));
    this.firstSum = Int32Array.from(firstSum);
    this.firstTerm = Int32Array.from(firstTerm);
    this.firstFactor = Int32Array.from(firstFactor);
    this.coefficients = Float64Array.from(coefficients);
    this.factors = Int32Array.from(factors);
    this.#prefixes = new Float64Array(factors.length);
  }

  /** The value of a row at the signals in `values`, whose slots for the row's sums it fills. */
  evaluate(row: number, values: Float64Array): number {
    const { firstTerm, firstFactor, coefficients, factors } = this;
    const end = this.firstSum[row + 1];
    for (let sum = this.firstSum[row]; sum < end; sum++) {
      let total = 0;
      for (let term = firstTerm[sum]; term < firstTerm[sum + 1]; term++) {
        let product = coefficients[term];
        for (let f = firstFactor[term]; f < firstFactor[term + 1]; f++) product *= values[factors[f]];
        total += product;
      }
      values[sum] = total;
    }
    return values[end - 1];
  }

  /** As `evaluate` for several rows, which it writes to `out` in order, but as straight-line code. It is made once. */
  compiled(rows: readonly number[]): RowsCode {
    const key = rows.join();
    if (!this.#compiled.has(key)) {
      const parts: RowsCode[] = [];
      for (let first = 0; first < rows.length; first += ROWS_PER_FUNCTION) {
        const body = rows.slice(first, first + ROWS_PER_FUNCTION).map((row, k) => this.#code(row, first + k));
        parts.push(new Function("values", "out", body.join("")) as RowsCode);
      }
      this.#compiled.set(key, (values, out) => {
        for (const part of parts) part(values, out);
      });
    }
    return this.#compiled.get(key)!;
  }

  /** The code is made of numbers and indices alone: no text of a model reaches it. */
  #code(row: number, target: number): string {
    const { firstSum, firstTerm, firstFactor, coefficients, factors } = this;
    let code = "";
    for (let sum = firstSum[row]; sum < firstSum[row + 1]; sum++) {
      code += `values[${sum}] = 0`;
      for (let term = firstTerm[sum]; term < firstTerm[sum + 1]; term++) {
        code += ` + ${coefficients[term]}`;
        for (let f = firstFactor[term]; f < firstFactor[term + 1]; f++) code += ` * values[${factors[f]}]`;
      }
      code += ";";
    }
    return `${code} out[${target}] = values[${firstSum[row + 1] - 1}];`;
  }

  /**
   * Returns the value of a row, and writes its slope in each signal that it mentions. This is (8): the product of the
   * other factors. They are multiplied up from both ends, never divided out, so a factor may be zero.
   */
  differentiate(row: number, values: Float64Array, slopes: Float64Array): number {
    const { firstTerm, firstFactor, factors } = this;
    const prefixes = this.#prefixes;
    const value = this.evaluate(row, values);
    const first = this.firstSum[row];
    const last = this.firstSum[row + 1] - 1;
    const mentions = this.mentions[row];
    for (let k = 0; k < mentions.length; k++) slopes[mentions[k]] = 0;
    for (let sum = first; sum <= last; sum++) slopes[sum] = sum === last ? 1 : 0;
    for (let sum = last; sum >= first; sum--) {
      for (let term = firstTerm[sum]; term < firstTerm[sum + 1]; term++) {
        const from = firstFactor[term];
        const to = firstFactor[term + 1];
        for (let f = from, before = this.coefficients[term]; f < to; before *= values[factors[f++]]) {
          prefixes[f] = before;
        }
        for (let f = to - 1, after = slopes[sum]; f >= from; after *= values[factors[f--]]) {
          slopes[factors[f]] += prefixes[f] * after;
        }
      }
    }
    return value;
  }

  /** The value that a slot would have if none of its terms cancelled. Its rounding is in proportion to that. */
  termSize(slot: number, values: Float64Array): number {
    if (slot < this.signals) return Math.abs(values[slot]);
    let total = 0;
    for (let term = this.firstTerm[slot]; term < this.firstTerm[slot + 1]; term++) {
      let product = Math.abs(this.coefficients[term]);
      for (let f = this.firstFactor[term]; f < this.firstFactor[term + 1]; f++) {
        product *= this.termSize(this.factors[f], values);
      }
      total += product;
    }
    return total;
  }

  /** The degree of a row, if each signal has the degree that `degreeOf` gives. */
  degree(row: number, degreeOf: (signal: number) => number): number {
    const ofSlot = (slot: number): number => {
      if (slot < this.signals) return degreeOf(slot);
      let highest = 0;
      for (let term = this.firstTerm[slot]; term < this.firstTerm[slot + 1]; term++) {
        let total = 0;
        for (let f = this.firstFactor[term]; f < this.firstFactor[term + 1]; f++) total += ofSlot(this.factors[f]);
        highest = Math.max(highest, total);
      }
      return highest;
    };
    return ofSlot(this.firstSum[row + 1] - 1);
  }
}
