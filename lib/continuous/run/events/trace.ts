// Follows one event function along one step.

import { StepPolynomial } from "../../ode/step_polynomial.ts";
import { HALF_DIGITS, MARGIN, ROUNDING, timeResolution } from "../../ode/tolerances.ts";
import { type Curve, MOST_DEGREE, Polynomial } from "../../ode/roots.ts";
import { unevenWeight, vectors } from "../../ode/vectors.ts";
import { EventFunction, type Slopes } from "./event_function.ts";

const N = MOST_DEGREE;
const NODES = Array.from({ length: N + 1 }, (_, j) => (1 - Math.cos(Math.PI * j / N)) / 2);
/** Row k turns values at the nodes into the coefficient of the k-th Chebyshev polynomial on [0, 1]. */
const TO_CHEBYSHEV = NODES.map((_, k) =>
  Float64Array.from(NODES, (_, j) => Math.cos(Math.PI * k * (N - j) / N) * (j % N ? 2 : 1) / (k % N ? N : 2 * N))
);
/** Row k holds the k-th Chebyshev polynomial on [0, 1] in powers of s. */
const CHEBYSHEV = [[1], [-1, 2]];
for (let k = 2; k <= N; k++) {
  const [older, old] = CHEBYSHEV.slice(-2);
  CHEBYSHEV.push([...old, 0].map((entry, m) => 4 * (old[m - 1] ?? 0) - 2 * entry - (older[m] ?? 0)));
}

/** One event function along one step: its values, its scales, and a polynomial that follows it. */
export class Trace implements Curve {
  /** Follows `g` over the whole step if the surface has slopes, else over the range that was last fitted. */
  readonly polynomial: Polynomial = new Polynomial();
  /** The size of the terms of `g`, and how far they move in the step. They may cancel in `g` itself. */
  magnitude = 0;
  motion = 0;
  /** What rounding alone can do to a value. */
  noise = 0;
  /** What the error of this step can do to a value. */
  error = 0;
  /** How far the last fit may be from `g`. */
  misfit = 0;
  /** How far the polynomial moves, and what rounding can do to the value at the start of the step. */
  swing = 0;
  startNoise = 0;
  #step = new StepPolynomial(0, 0);
  #surface = new EventFunction(() => 0);
  readonly #state: Float64Array;
  readonly #other: Float64Array;
  readonly #values = new Float64Array(N + 1);

  constructor(size: number) {
    [this.#state, this.#other] = vectors(2, size);
  }

  /** Turns to a surface and a step that starts in the state `start`. */
  follow(step: StepPolynomial, surface: EventFunction, start: Float64Array): void {
    this.#step = step;
    this.#surface = surface;
    const first = surface.value(step.start, start);
    if (surface.slopes) this.#compose(surface.slopes, first, start);
    else this.#measure(first, start);
  }

  at(s: number): number {
    if (this.#surface.slopes) return this.polynomial.at(s);
    return this.#surface.value(this.#step.timeAt(s), this.#step.stateAt(s, this.#state));
  }

  /** Interpolates `g` between two fractions of the step. Terms that are only noise are left out. */
  fit(from: number, to: number): void {
    const values = this.#values;
    const { polynomial } = this;
    const c = polynomial.coefficients;
    for (let j = 0; j <= N; j++) values[j] = this.at(j === N ? to : from + NODES[j] * (to - from));
    c.fill(0);
    polynomial.degree = this.misfit = this.swing = 0;
    for (let k = 0; k <= N; k++) {
      let term = 0;
      for (let j = 0; j <= N; j++) term += TO_CHEBYSHEV[k][j] * values[j];
      if (k > N - 2) this.misfit += Math.abs(term);
      if (k > 0 && Math.abs(term) <= this.noise / MARGIN) continue;
      polynomial.degree = k;
      if (k > 0) this.swing += 2 * Math.abs(term);
      for (let m = 0; m <= k; m++) c[m] += term * CHEBYSHEV[k][m];
    }
  }

  /** Whether the last fit follows `g` closely enough to place its turning points, which are double roots. */
  get isFitted(): boolean {
    return this.misfit <= MARGIN * this.noise + HALF_DIGITS * this.swing;
  }

  /** How far `g` is off at a fraction of the step if each component is off by the relative error `relative`. */
  sensitivity(s: number, relative: number): number {
    if (this.#surface.slopes) return relative * this.magnitude;
    const step = this.#step;
    const value = this.at(s);
    const state = this.#state;
    for (let i = 0; i < step.size; i++) state[i] += relative * (Math.abs(state[i]) + step.motion(i)) * unevenWeight(i);
    return Math.abs(this.#surface.value(step.timeAt(s), state) - value) || 0;
  }

  /** Whether the surface's own bounds allow a zero between two fractions of the step. */
  mayVanish(from: number, to: number): boolean {
    const step = this.#step;
    const lower = this.#state;
    const upper = this.#other;
    for (let i = 0; i < step.size; i++) step.bound(i, from, to, lower, upper);
    return this.#surface.mayVanish!(step.timeAt(from), step.timeAt(to), lower, upper);
  }

  #compose({ indices, weights, time }: Slopes, first: number, start: Float64Array): void {
    const { degree, coefficients, errors, start: t, end } = this.#step;
    const c = this.polynomial.coefficients;
    this.polynomial.degree = degree;
    for (let k = 2; k <= degree; k++) c[k] = 0;
    c[0] = first;
    this.error = 0;
    c[1] = time * (end - t);
    let size = Math.abs(time * t);
    let motion = Math.abs(c[1]);
    for (let m = 0; m < indices.length; m++) {
      const weight = weights[m];
      const offset = indices[m] * (degree + 1);
      size += Math.abs(weight * start[indices[m]]);
      this.error += Math.abs(weight * errors[indices[m]]);
      for (let k = 1; k <= degree; k++) {
        const term = weight * coefficients[offset + k];
        c[k] += term;
        motion += Math.abs(term);
      }
    }
    while (this.polynomial.degree > 1 && c[this.polynomial.degree] === 0) this.polynomial.degree--;
    this.swing = this.polynomial.motion();
    this.#setScales(size, motion);
  }

  /** Finds the scales by nudging the arguments in uneven proportions, so that the terms of `g` do not cancel. */
  #measure(first: number, start: Float64Array): void {
    const step = this.#step;
    const nudge = this.#other;
    const h = step.end - step.start;
    const delay = Math.max(HALF_DIGITS * h, timeResolution(step.start));
    const byTime = this.#response(first, start, 0, delay) / delay;
    for (let i = 0; i < step.size; i++) nudge[i] = Math.abs(start[i]);
    const byState = this.#response(first, start, HALF_DIGITS, 0) / HALF_DIGITS;
    for (let i = 0; i < step.size; i++) nudge[i] = step.motion(i);
    const moved = this.#response(first, start, HALF_DIGITS, 0) / HALF_DIGITS;
    for (let i = 0; i < step.size; i++) nudge[i] = step.errors[i];
    this.error = this.#response(first, start, 1, 0);
    this.#setScales(byState + byTime * Math.abs(step.start) + Math.abs(first), moved + byTime * h);
  }

  /** The smaller change of `g` under a nudge and its opposite: one may cross a jump, or leave the domain. */
  #response(first: number, start: Float64Array, relative: number, delay: number): number {
    const nudged = this.#state;
    const nudge = this.#other;
    let least = Infinity;
    for (let sign = -1; sign <= 1; sign += 2) {
      for (let i = 0; i < nudged.length; i++) {
        nudged[i] = start[i] + (relative && sign * relative * nudge[i] * unevenWeight(i));
      }
      const change = Math.abs(this.#surface.value(this.#step.start + sign * delay, nudged) - first);
      if (change < least) least = change;
    }
    return least < Infinity ? least : 0;
  }

  #setScales(size: number, motion: number): void {
    this.magnitude = size + motion;
    this.motion = motion;
    this.startNoise = ROUNDING * size + this.#surface.tolerance;
    this.noise = ROUNDING * this.magnitude + this.#surface.tolerance;
  }
}
