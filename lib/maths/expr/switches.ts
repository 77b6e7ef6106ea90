// Makes a formula smooth between events. Whatever can switch in it reads a value that is held instead, and the caller
// watches the functions on which those values change.

import { type Expr, joinExprs, mapArgs, numberExpr, someNode } from "./ast.ts";
import { negated, plus, termSize, times } from "./derivative.ts";

/** Gives the formulas that stand for held values. Their arguments are smooth already, so inner switches come first. */
export interface HeldValues {
  /** The sign of `left - right`. */
  sign(left: Expr, right: Expr): Expr;
  floor(argument: Expr): Expr;
  /** Rewrites each side of a comparison, and each argument of `sign`, before its own switches are held. */
  prepare?(argument: Expr): Expr;
}

const ZERO = numberExpr(0);
/** Each branch of `min` or `max` repeats those before it, so a longer list is left as it is. */
const MAX_BRANCHES = 6;

function holdCall(name: string, args: readonly Expr[], held: HeldValues): Expr | undefined {
  const [first, second] = args;
  if (name === "sign") return held.sign(first, ZERO);
  if (name === "floor") return held.floor(first);
  if (name === "ceil") return negated(held.floor(negated(first)));
  if (name === "mod") return plus(first, negated(times(second, held.floor({ kind: "divide", args: [first, second] }))));
  return undefined;
}

const isWhole = (expr: Expr): boolean => expr.kind === "number" && expr.value.denominator === 1n;
const isStaircase = (expr: Expr): boolean => expr.kind === "call" && ["floor", "ceil", "mod"].includes(expr.name);

/** With its level held, a sawtooth may start a rounding error below zero, where it has no root. That counts as zero. */
function liftedToZero(expr: Expr): Expr {
  const below = (a: Expr, b: Expr): Expr => ({ kind: "compare", relation: "<", args: [a, b] });
  const rounding = times(numberExpr(-16 * Number.EPSILON), termSize(expr));
  return { kind: "conditional", args: [joinExprs("and", [below(rounding, expr), below(expr, ZERO)]), ZERO, expr] };
}

/** The formula with each comparison, `sign`, `floor`, `ceil` and `mod` written in terms of held values. */
export function holdSwitches(expr: Expr, held: HeldValues): Expr {
  if (!("args" in expr)) return expr;
  if (expr.kind === "conditional") {
    const condition = holdSwitches(expr.args[0], held);
    // A branch that is not in use may be undefined, or pass many levels that do not matter.
    const branch = (k: 1 | 2): Expr =>
      holdSwitches(expr.args[k], {
        ...held,
        floor: (argument) =>
          held.floor({
            kind: "conditional",
            args: k === 1 ? [condition, argument, ZERO] : [condition, ZERO, argument],
          }),
      });
    return { kind: "conditional", args: [condition, branch(1), branch(2)] };
  }
  const isSign = expr.kind === "compare" || expr.kind === "call" && expr.name === "sign";
  const args = expr.args.map((arg) => holdSwitches(isSign && held.prepare?.(arg) || arg, held));
  const isRoot = expr.kind === "call" ? expr.name === "sqrt" : expr.kind === "power" && !isWhole(expr.args[1]);
  if (isRoot && someNode(expr.args[0], isStaircase)) args[0] = liftedToZero(args[0]);
  if (expr.kind === "compare") return { ...expr, args: [held.sign(args[0], args[1]), ZERO] };
  return expr.kind === "call" && holdCall(expr.name, args, held) || { ...expr, args } as Expr;
}

/** The call `sign(argument)`. */
export function signOf(argument: Expr): Expr {
  return { kind: "call", name: "sign", args: [argument] };
}

/**
 * Writes `abs`, `min` and `max` by their branches, for a formula whose slope matters. Those under a root or a power stay,
 * since a branch that is followed a little too far could leave its domain.
 */
export function kinksAsSwitches(given: Expr): Expr {
  const isKink = given.kind === "call" && ["abs", "min", "max"].includes(given.name) &&
    given.args.length <= MAX_BRANCHES;
  if (given.kind === "power" || given.kind === "call" && !isKink) return given;
  const expr = mapArgs(given, kinksAsSwitches);
  if (expr.kind !== "call") return expr;
  if (expr.name === "abs") return joinExprs("product", [expr.args[0], signOf(expr.args[0])]);
  const relation = expr.name === "min" ? "<" : ">";
  return expr.args.reduce((a, b) => ({
    kind: "conditional",
    args: [{ kind: "compare", relation, args: [a, b] }, a, b],
  }));
}
