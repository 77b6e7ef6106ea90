// Quotients by the length of a vector, such as `vx/sqrt(vx^2 + vy^2)` in friction on a plane. They give a direction, which
// has no value where the vector is zero.

import { type Expr, mapArgs } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";

function isLength(expr: Expr): boolean {
  if (expr.kind === "call") return expr.name === "sqrt" && expr.args[0].kind === "sum";
  return expr.kind === "power" && expr.args[0].kind === "sum" && /^(0\.5|1 ?\/ ?2)$/.test(formatFormula(expr.args[1]));
}

/** The formula with a floor under each length that it divides by. `floorOf` gives that floor. */
export function withLeastLengths(given: Expr, floorOf: (numerator: Expr, length: Expr) => Expr): Expr {
  const expr = mapArgs(given, (arg) => withLeastLengths(arg, floorOf));
  if (expr.kind !== "divide" || !isLength(expr.args[1])) return expr;
  const [numerator, length] = expr.args;
  return { ...expr, args: [numerator, { kind: "call", name: "max", args: [length, floorOf(numerator, length)] }] };
}
