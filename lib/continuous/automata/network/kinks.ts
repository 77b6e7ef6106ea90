// Rewrites formulas so that the places where they jump or bend show as `sign` or as a comparison, and so become events.

import { type Expr, joinExprs } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";

function signOf(arg: Expr): Expr {
  return { kind: "call", name: "sign", args: [arg] };
}

function mapArgs(expr: Expr, change: (arg: Expr) => Expr): Expr {
  return "args" in expr ? { ...expr, args: expr.args.map(change) } as Expr : expr;
}

/** The `x` of `abs(x)` or `sqrt(x^2)`. */
function magnitudeOf(expr: Expr): Expr | undefined {
  if (expr.kind !== "call") return undefined;
  const [arg] = expr.args;
  if (expr.name === "abs") return arg;
  return expr.name === "sqrt" && arg.kind === "power" && formatFormula(arg.args[1]) === "2" ? arg.args[0] : undefined;
}

/** A product, with the first of its factors that `change` knows replaced. */
function withFactor(expr: Expr, change: (factor: Expr) => Expr | undefined): Expr | undefined {
  const changed = change(expr);
  if (changed || !(expr.kind === "product" || expr.kind === "negate" || expr.kind === "divide")) return changed;
  for (const [k, factor] of (expr.kind === "divide" ? [expr.args[0]] : expr.args).entries()) {
    const inner = withFactor(factor, change);
    if (inner) return { ...expr, args: expr.args.with(k, inner) } as Expr;
  }
  return undefined;
}

/** Writes `x/abs(x)` and `abs(x)/x` as `sign(x)`, which has a value at zero. */
export function quotientsAsSigns(given: Expr): Expr {
  const expr = mapArgs(given, quotientsAsSigns);
  if (expr.kind !== "divide") return expr;
  const [top, bottom] = expr.args;
  const inner = magnitudeOf(bottom);
  const text = formatFormula(inner ?? bottom);
  return withFactor(top, (factor) => {
    const match = inner ? factor : magnitudeOf(factor);
    return match && formatFormula(match) === text ? signOf(match) : undefined;
  }) ?? expr;
}

/**
 * Writes `abs`, `min` and `max` by their branches, for a formula whose slope matters. Those under a root or a power stay,
 * since a branch that is followed a little too far could leave its domain.
 */
export function kinksAsSwitches(given: Expr): Expr {
  const isKink = given.kind === "call" && ["abs", "min", "max"].includes(given.name);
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
