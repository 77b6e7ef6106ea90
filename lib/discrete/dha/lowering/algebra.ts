// Constructors of linear and logic formulas. They fold constants, so a formula reads only the signals that matter to it.

import { Rational } from "../../../maths/numeric/rational.ts";
import type { Linear, Logic } from "../flat.ts";

/** The formula that always holds. */
export const TRUE: Logic = { kind: "constant", value: true };
/** The formula that never holds. */
export const FALSE: Logic = { kind: "constant", value: false };

/** A constant. */
export function constantLinear(constant: Rational): Linear {
  return { constant, terms: [] };
}

/** A real signal by itself. */
export function signalLinear(signal: number): Linear {
  return { constant: Rational.ZERO, terms: [{ signal, coefficient: Rational.ONE }] };
}

/** A multiple. */
export function scaleLinear({ constant, terms }: Linear, factor: Rational): Linear {
  if (factor.sign === 0) return constantLinear(Rational.ZERO);
  return {
    constant: constant.mul(factor),
    terms: terms.map(({ signal, coefficient }) => ({ signal, coefficient: coefficient.mul(factor) })),
  };
}

/** The opposite. */
export function negateLinear(value: Linear): Linear {
  return scaleLinear(value, Rational.ONE.neg());
}

/** The sum. */
export function sumLinear(parts: readonly Linear[]): Linear {
  const coefficients = new Map<number, Rational>();
  for (const { terms } of parts) {
    for (const { signal, coefficient } of terms) {
      coefficients.set(signal, coefficients.get(signal)?.add(coefficient) ?? coefficient);
    }
  }
  return {
    constant: parts.reduce((total, { constant }) => total.add(constant), Rational.ZERO),
    terms: [...coefficients].filter(([, coefficient]) => coefficient.sign !== 0).sort(([a], [b]) => a - b)
      .map(([signal, coefficient]) => ({ signal, coefficient })),
  };
}

/** `left - right`. */
export function subtractLinear(left: Linear, right: Linear): Linear {
  return sumLinear([left, negateLinear(right)]);
}

/** Text that is the same for two formulas exactly when they are equal. */
export function linearKey({ constant, terms }: Linear): string {
  return `${constant}${terms.map(({ signal, coefficient }) => ` ${signal}:${coefficient}`).join("")}`;
}

/** The negation. */
export function not(logic: Logic): Logic {
  if (logic.kind === "constant") return logic.value ? FALSE : TRUE;
  return logic.kind === "not" ? logic.args[0] : { kind: "not", args: [logic] };
}

function junction(kind: "and" | "or", operands: readonly Logic[]): Logic {
  const decisive = kind === "or";
  if (operands.some((arg) => arg.kind === "constant" && arg.value === decisive)) return decisive ? TRUE : FALSE;
  const args = operands.filter((arg) => arg.kind !== "constant");
  if (args.length === 0) return decisive ? FALSE : TRUE;
  return args.length === 1 ? args[0] : { kind, args };
}

/** The conjunction. */
export function and(args: readonly Logic[]): Logic {
  return junction("and", args);
}

/** The disjunction. */
export function or(args: readonly Logic[]): Logic {
  return junction("or", args);
}

/** The equivalence. */
export function iff(left: Logic, right: Logic): Logic {
  if (left.kind === "constant") return left.value ? right : not(right);
  return right.kind === "constant" ? iff(right, left) : { kind: "iff", args: [left, right] };
}
