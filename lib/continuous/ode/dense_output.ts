import { countBefore } from "../../support/collections.ts";
import { horner, type StepPolynomial } from "./step_polynomial.ts";

/** Each step is stored as its start, its full length, its degree, and then its coefficients. */
const HEADER = 3;

/** Blocks double in length up to the first number, beyond which each would need fresh pages of memory.
 * A key is a block's index times the second, plus an offset. */
const LONGEST_BLOCK = 2 ** 13;
const KEY_STRIDE = 2 ** 24;

/** The dense output of all the steps of a run, in blocks that are never copied. */
export class DenseOutput {
  /** When each step starts. */
  readonly starts: number[] = [];
  readonly #keys: number[] = [];
  #data = new Float64Array(256);
  readonly #blocks = [this.#data];
  #length = 0;

  constructor(readonly size: number) {}

  /** Keeps a copy of a step. */
  add({ start, end, degree, coefficients }: StepPolynomial): void {
    const key = this.#reserve(HEADER + coefficients.length);
    const at = key % KEY_STRIDE;
    const data = this.#data;
    data[at] = start;
    data[at + 1] = end - start;
    data[at + 2] = degree;
    for (let k = 0; k < coefficients.length; k++) data[at + HEADER + k] = coefficients[k];
    this.starts.push(start);
    this.#keys.push(key);
  }

  /** Keeps a copy of a state, and returns the key for `stored`. */
  store(state: ArrayLike<number>): number {
    const key = this.#reserve(this.size);
    const at = key % KEY_STRIDE;
    for (let i = 0; i < this.size; i++) this.#data[at + i] = state[i];
    return key;
  }

  /** A state that was stored. */
  stored(key: number): Float64Array {
    return this.#from(key).slice(0, this.size);
  }

  /** The state at a time inside the run. */
  at(t: number): Float64Array {
    const data = this.#from(this.#keys[Math.max(0, countBefore(this.starts, t, true) - 1)]);
    const s = (t - data[0]) / data[1];
    const degree = data[2];
    return new Float64Array(this.size).map((_, i) => horner(data, HEADER + i * (degree + 1), degree, s));
  }

  #from(key: number): Float64Array {
    return this.#blocks[Math.floor(key / KEY_STRIDE)].subarray(key % KEY_STRIDE);
  }

  #reserve(count: number): number {
    if (this.#length + count > this.#data.length) {
      this.#data = new Float64Array(Math.max(count, Math.min(2 * this.#data.length, LONGEST_BLOCK)));
      this.#blocks.push(this.#data);
      this.#length = 0;
    }
    this.#length += count;
    return (this.#blocks.length - 1) * KEY_STRIDE + this.#length - count;
  }
}
