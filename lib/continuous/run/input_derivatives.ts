// Derivatives of inputs of any order: exact for formulas and tables, and by differences for functions.

import type { Inputs } from "./inputs.ts";
import { EPSILON, MARGIN, NEGLIGIBLE, ROUNDING, WIDE_MARGIN } from "../ode/tolerances.ts";

/** A derivative, which is NaN if it is not known, and how far it may be off beyond rounding. */
export type Estimate = readonly [value: number, error: number];

/** The weights of forward differences of order 1 and 2. */
const DIFFERENCES = [[-1, 1], [1, -2, 1]];

/** The time derivatives of the inputs, from the right, within their current smooth stretch. */
export class InputDerivatives {
  constructor(readonly inputs: Inputs) {}

  /** A derivative of input `i`. */
  at(i: number, order: number, t: number): Estimate {
    const { kind } = this.inputs.signals[i];
    if (order === 0) return [this.inputs.value(i, t), 0];
    if (kind === "held" || kind === "linear" && order > 1) return [0, 0];
    if (kind === "function") return order <= DIFFERENCES.length ? this.#difference(i, order, t) : [NaN, 0];
    return [this.inputs.derivative(i, order, t), 0];
  }

  /** Looks only ahead, since the function may just have jumped, and shortens the step until two quotients agree. */
  #difference(i: number, order: number, t: number): Estimate {
    const weights = DIFFERENCES[order - 1];
    const longest = (WIDE_MARGIN * EPSILON) ** (1 / (2 * order)) * Math.max(1, Math.abs(t));
    const value = (s: number): number => this.inputs.value(i, s);
    const quotient = (h: number): number => weights.reduce((sum, w, k) => sum + w * value(t + k * h), 0) / h ** order;
    let best: Estimate = [NaN, Infinity];
    for (let h = longest; h >= NEGLIGIBLE ** 2 * longest; h /= MARGIN) {
      const long = quotient(h);
      const short = quotient(h / 2);
      const slope = (value(t + h) - value(t)) / h;
      const rounding = MARGIN * ROUNDING * (Math.abs(value(t)) + Math.abs(t * slope)) / h ** order;
      const error = 2 * Math.abs(long - short) + rounding;
      if (error < best[1] || Math.abs(short - best[0]) > error + best[1]) best = [2 * short - long, error];
      if (error <= 2 * rounding) break;
    }
    return best;
  }
}
