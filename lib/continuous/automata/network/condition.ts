import type { Expr, Relation } from "../../../maths/expr/ast.ts";
import { numberExpr } from "../../../maths/expr/ast.ts";
import type { Threshold } from "./threshold.ts";

/** Sets of signs, one bit for each. */
export const BELOW = 1, ON = 2, ABOVE = 4, ANY_SIGN = 7;

const ALLOWED: Readonly<Record<Relation, number>> = {
  "<": BELOW,
  "<=": BELOW | ON,
  "==": ON,
  ">=": ON | ABOVE,
  ">": ABOVE,
  "!=": BELOW | ABOVE,
};

/** A comparison, which holds for the `allowed` signs of its threshold. */
export interface Test {
  readonly kind: "test";
  readonly threshold: Threshold;
  readonly allowed: number;
}

/** A guard or invariant with its negations pushed into the comparisons. */
export type Condition = Test | { readonly kind: "and" | "or"; readonly args: readonly Condition[] };

/** The signs that a threshold is taken to have. */
export type SignsOf = (threshold: Threshold) => number;

/** Gives the threshold of `left - right`, and whether it is that of `right - left` instead. */
export type ThresholdOf = (left: Expr, right: Expr) => { threshold: Threshold; isFlipped: boolean };

/** The set of one sign. */
export function signBit(sign: number): number {
  return sign < 0 ? BELOW : sign > 0 ? ABOVE : ON;
}

/** The condition that a formula has the given truth value. */
export function toCondition(expr: Expr, thresholdOf: ThresholdOf, truth = true): Condition {
  const of = (node: Expr, wanted: boolean): Condition => toCondition(node, thresholdOf, wanted);
  const branch = (test: Expr, yes: Condition, no: Condition): Condition => ({
    kind: "or",
    args: [{ kind: "and", args: [of(test, true), yes] }, { kind: "and", args: [of(test, false), no] }],
  });
  switch (expr.kind) {
    case "boolean":
      return { kind: expr.value === truth ? "and" : "or", args: [] };
    case "not":
      return of(expr.args[0], !truth);
    case "and":
    case "or":
      return { kind: (expr.kind === "and") === truth ? "and" : "or", args: expr.args.map((arg) => of(arg, truth)) };
    case "implies":
      return { kind: truth ? "or" : "and", args: [of(expr.args[0], !truth), of(expr.args[1], truth)] };
    case "iff":
      return branch(expr.args[0], of(expr.args[1], truth), of(expr.args[1], !truth));
    case "conditional":
      return branch(expr.args[0], of(expr.args[1], truth), of(expr.args[2], truth));
    case "compare": {
      const { threshold, isFlipped } = thresholdOf(...expr.args);
      const signs = truth ? ALLOWED[expr.relation] : ANY_SIGN ^ ALLOWED[expr.relation];
      return { kind: "test", threshold, allowed: isFlipped ? signs & ON | (signs & BELOW) << 2 | signs >> 2 : signs };
    }
    default:
      return of({ kind: "compare", relation: "!=", args: [expr, numberExpr(0)] }, truth);
  }
}

/** Whether a condition holds. It asks for no more signs than it needs. */
export function holds(condition: Condition, signsOf: SignsOf): boolean {
  if (condition.kind === "test") return (condition.allowed & signsOf(condition.threshold)) !== 0;
  const decisive = condition.kind === "or";
  for (const arg of condition.args) if (holds(arg, signsOf) === decisive) return decisive;
  return !decisive;
}

/**
 * Adds the comparisons that make a condition as true or false as it is. It cannot change until one of them does, so
 * only they need watching: for a ball in the air, its height and not its speed.
 */
export function addReasons(condition: Condition, truth: boolean, signsOf: SignsOf, reasons: Test[]): Test[] {
  if (condition.kind === "test") reasons.push(condition);
  else if ((condition.kind === "and") === truth) {
    for (const arg of condition.args) addReasons(arg, truth, signsOf, reasons);
  } else {
    let chosen: Condition | undefined;
    for (const arg of condition.args) {
      if (holds(arg, signsOf) !== truth) continue;
      if (!chosen || effortOf(arg) < effortOf(chosen)) chosen = arg;
      if (effortOf(chosen) < 2) break;
    }
    if (chosen) addReasons(chosen, truth, signsOf, reasons);
  }
  return reasons;
}

function effortOf(condition: Condition): number {
  return condition.kind !== "test" || condition.threshold.isAffine ? 1 : 2;
}
