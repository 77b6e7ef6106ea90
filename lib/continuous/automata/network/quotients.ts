// Finds the quotients that stand for a sign. As written they have no value where it switches.

import { signOf } from "../../../maths/expr/switches.ts";
import { type Expr, mapArgs } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";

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
