// The linear algebra of the implicit method.

import { SparseLu } from "../../maths/numeric/sparse_lu.ts";
import type { Flow } from "./explicit.ts";
import { HALF_DIGITS, MARGIN, NOISE, ROUNDING } from "./tolerances.ts";
import { unevenWeight, vectors } from "./vectors.ts";

/** A system `F(t, y, y') = 0` of index 1 at most, with as many equations as unknowns. */
export interface ImplicitSystem {
  /** Writes every entry of `F`. */
  residual(t: number, y: Float64Array, rate: Float64Array, out: Float64Array): void;
  /** Writes `dF/dy` and `dF/dy'` by rows, entry `i * size + j`. Both arrive as zeros. Default: finite differences. */
  jacobian?(t: number, y: Float64Array, rate: Float64Array, byState: Float64Array, byRate: Float64Array): void;
}

/** The equation `y' = f(t, y)` as an implicit system. */
export function implicitForm(flow: Flow): ImplicitSystem {
  return {
    residual(t, y, rate, out) {
      flow(t, y, out);
      for (let i = 0; i < out.length; i++) out[i] = rate[i] - out[i];
    },
  };
}

/** The eigenvalues of the inverse Radau matrix: GAMMA, and ALPHA ± i BETA. */
const GAMMA = 3.637834252744496;
const ALPHA = 2.6810828736277523;
const BETA = 3.050430199247411;

/** The Jacobians of an implicit system, and the two factored matrices of the Newton iteration of Radau IIA. */
export class IterationMatrices {
  /** `GAMMA/h dF/dy' + dF/dy`, and its counterpart for the complex pair as a real matrix of twice the order. */
  readonly real: SparseLu;
  readonly pair: SparseLu;
  /** The step for which they are factored, or NaN. */
  step = NaN;
  readonly #byState: Float64Array;
  readonly #byRate: Float64Array;
  readonly #entries: Int32Array;
  readonly #base: Float64Array;
  readonly #moved: Float64Array;
  readonly #noise: Float64Array;
  /** The relative rounding of each equation. Uneven weights keep their parts from cancelling. */
  readonly #roundings: Float64Array;
  #entryCount = 0;
  #fastestRate: number | undefined;

  constructor(readonly size: number, readonly system: ImplicitSystem) {
    this.real = new SparseLu(size);
    this.pair = new SparseLu(2 * size);
    [this.#byState, this.#byRate] = vectors(2, size * size);
    [this.#base, this.#moved, this.#noise] = vectors(3, size);
    this.#roundings = new Float64Array(size).map((_, i) => ROUNDING * unevenWeight(i));
    this.#entries = new Int32Array(size * size);
  }

  /** Evaluates the Jacobians. `typical[j]` is a size of `y[j]` that matters, for differences over a step `h`. */
  linearize(t: number, y: Float64Array, rate: Float64Array, typical: (j: number) => number, h: number): void {
    const byState = this.#byState;
    const byRate = this.#byRate;
    if (this.system.jacobian) this.system.jacobian(t, y, rate, byState.fill(0), byRate.fill(0));
    else this.#differences(t, y, rate, typical, h);
    this.#entryCount = 0;
    for (let at = 0; at < byState.length; at++) {
      // An infinite slope, as of a root at zero, would end the iteration; without it Newton's method only slows.
      if (!Number.isFinite(byState[at])) byState[at] = 0;
      if (byState[at] !== 0 || byRate[at] !== 0) this.#entries[this.#entryCount++] = at;
    }
    this.step = NaN;
    this.#fastestRate = undefined;
  }

  /**
   * For a flow: a bound on the eigenvalues of its Jacobian `J`. It is the fourth root of the largest row sum of `|J|^4`,
   * which depends far less on the units of the states than that of `|J|` does.
   */
  get fastestRate(): number {
    if (this.#fastestRate !== undefined) return this.#fastestRate;
    let sums = new Float64Array(this.size).fill(1);
    for (let power = 0; power < 4; power++) sums = this.#magnitudesTimes(sums);
    this.#fastestRate = Math.max(...sums) ** (1 / 4);
    return this.#fastestRate;
  }

  /** Factors both matrices for a step `h`. False if one is singular. */
  factor(h: number): boolean {
    const { size, real, pair } = this;
    real.clear();
    pair.clear();
    for (let k = 0; k < this.#entryCount; k++) {
      const at = this.#entries[k];
      const i = Math.floor(at / size);
      const j = at - i * size;
      const byState = this.#byState[at];
      const byRate = this.#byRate[at] / h;
      real.add(i, j, GAMMA * byRate + byState);
      pair.add(i, j, ALPHA * byRate + byState);
      pair.add(i + size, j + size, ALPHA * byRate + byState);
      pair.add(i, j + size, BETA * byRate);
      pair.add(i + size, j, -BETA * byRate);
    }
    this.step = real.factor() && pair.factor() ? h : NaN;
    return this.step === h;
  }

  /**
   * Writes how far the rounding of the equations' terms can move each component of a solution near `y`. `known` is that
   * of terms which the Jacobian does not show, such as constants.
   */
  roundingAt(y: Float64Array, known: Float64Array, out: Float64Array): void {
    out.set(known);
    for (let k = 0; k < this.#entryCount; k++) {
      const at = this.#entries[k];
      const i = Math.floor(at / this.size);
      out[i] += this.#roundings[i] * Math.abs(this.#byState[at] * y[at - i * this.size]);
    }
    this.real.solve(out);
  }

  #magnitudesTimes(vector: Float64Array): Float64Array<ArrayBuffer> {
    const { size } = this;
    const product = new Float64Array(size);
    for (const at of this.#entries.subarray(0, this.#entryCount)) {
      product[Math.floor(at / size)] += Math.abs(this.#byState[at]) * vector[at % size];
    }
    return product;
  }

  /** Forward differences in two passes: the second redoes, with a larger change, entries that were lost in rounding. */
  #differences(t: number, y: Float64Array, rate: Float64Array, typical: (j: number) => number, h: number): void {
    const { size } = this;
    const base = this.#base;
    const moved = this.#moved;
    const noise = this.#noise.fill(0);
    const column = (varied: Float64Array, j: number, small: number, out: Float64Array, isSecond: boolean): void => {
      const kept = varied[j];
      varied[j] += isSecond ? Math.max(small / Math.sqrt(HALF_DIGITS), MARGIN * HALF_DIGITS) : small;
      this.system.residual(t, y, rate, moved);
      for (let i = 0, at = j; i < size; i++, at += size) {
        if (isSecond && Math.abs(out[at]) * small > noise[i]) continue;
        out[at] = (moved[i] - base[i]) / (varied[j] - kept);
        if (!isSecond) noise[i] += NOISE * Math.abs(out[at] * kept) || 0;
      }
      varied[j] = kept;
    };
    this.system.residual(t, y, rate, base);
    for (const isSecond of [false, true]) {
      for (let j = 0; j < size; j++) {
        const change = HALF_DIGITS * Math.max(Math.abs(y[j]), Math.abs(h * rate[j]), typical(j));
        column(y, j, change, this.#byState, isSecond);
        column(rate, j, change / h, this.#byRate, isSecond);
      }
    }
  }
}
