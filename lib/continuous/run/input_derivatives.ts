import type { Expr } from "../../maths/expr/ast.ts";
import { compileScalar, scopeOf } from "../../maths/expr/compile.ts";
import { derivative } from "../../maths/expr/derivative.ts";
import type { Inputs } from "./inputs.ts";

/** A derivative, which is NaN if it is not known, and how far it may be off beyond rounding. */
export type Estimate = readonly [value: number, error: number];

const NONE = new Float64Array(0);
/** Derivatives of a formula grow quickly. Beyond this many nodes they count as unknown. */
const LARGEST_DERIVATIVE = 2000;
/** The weights of forward differences of order 1 and 2, and the longest step for each. */
const DIFFERENCES = [{ weights: [-1, 1], step: 1e-7 }, { weights: [1, -2, 1], step: 1e-4 }];
const SHORTER_STEPS = 4;

function sizeOf(expr: Expr): number {
  return "args" in expr ? expr.args.reduce((size, arg) => size + sizeOf(arg), 1) : 1;
}

/** The time derivatives of the inputs, from the right, within their current smooth stretch. */
export class InputDerivatives {
  readonly #params: ReadonlyMap<string, number>;
  readonly #formulas: { expr: Expr; at: (t: number) => number }[][];
  readonly #rates: Float64Array;

  constructor(readonly inputs: Inputs, params: ReadonlyMap<string, number>) {
    this.#params = new Map([...params].filter(([name]) => name !== "t"));
    this.#formulas = inputs.signals.map(({ formula }) => formula ? [{ expr: formula, at: () => NaN }] : []);
    this.#rates = new Float64Array(inputs.signals.length);
  }

  /** A derivative of input `i`. */
  at(i: number, order: number, t: number): Estimate {
    const { kind } = this.inputs.signals[i];
    if (order === 0) return [this.inputs.value(i, t), 0];
    if (kind === "held" || kind === "linear" && order > 1) return [0, 0];
    if (kind === "function") return order <= DIFFERENCES.length ? this.#difference(i, order, t) : [NaN, 0];
    if (order > 1) return [this.#symbolic(i, order)?.(t + 4 * Number.EPSILON * Math.abs(t) + 1e-300) ?? NaN, 0];
    this.inputs.writeRates(t, this.#rates);
    return [this.#rates[i], 0];
  }

  /** Looks only ahead, since the function may just have jumped, and shortens the step until two quotients agree. */
  #difference(i: number, order: number, t: number): Estimate {
    const { weights, step } = DIFFERENCES[order - 1], value = (s: number): number => this.inputs.value(i, s);
    const quotient = (h: number): number => weights.reduce((sum, w, k) => sum + w * value(t + k * h), 0) / h ** order;
    let best: Estimate = [NaN, Infinity];
    for (let k = 0, h = step * Math.max(1, Math.abs(t)); k <= SHORTER_STEPS; k++, h /= 30) {
      const long = quotient(h), short = quotient(h / 2), slope = (value(t + h) - value(t)) / h;
      const rounding = 64 * Number.EPSILON * (Math.abs(value(t)) + Math.abs(t * slope)) / h ** order;
      const error = 2 * Math.abs(long - short) + rounding;
      if (error < best[1] || Math.abs(short - best[0]) > error + best[1]) best = [2 * short - long, error];
      if (error <= 2 * rounding) break;
    }
    return best;
  }

  #symbolic(i: number, order: number): ((t: number) => number) | undefined {
    const known = this.#formulas[i];
    while (known.length <= order && sizeOf(known[known.length - 1].expr) <= LARGEST_DERIVATIVE) {
      const expr = derivative(known[known.length - 1].expr, "t");
      const compiled = compileScalar(expr, scopeOf({ constants: this.#params }));
      known.push({ expr, at: (t) => compiled(t, NONE, NONE) });
    }
    return known[order]?.at;
  }
}
