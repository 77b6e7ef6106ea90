// Formulas as they are on a surface. A term like sqrt(abs(s)) * sign(s) is zero on s = 0, though its slope is infinite
// there, so it must go before a formula is differentiated or integrated along that surface.

import { type Expr, numberExpr } from "../../../maths/expr/ast.ts";
import { isZero, negated, plus, times } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";

/** The terms of a sum as text, each with its sign. */
function termsOf(expr: Expr, sign: number): string[] {
  if (expr.kind === "sum") return expr.args.flatMap((arg) => termsOf(arg, sign));
  if (expr.kind === "negate") return termsOf(expr.args[0], -sign);
  if (expr.kind === "number") return [`${sign * expr.value.sign} ${expr.value.abs()}`];
  return [`${sign} ${formatFormula(expr)}`];
}

/** A text that sums of the same terms share. */
function keyOf(expr: Expr, sign = 1): string {
  return termsOf(expr, sign).sort().join();
}

/** A formula without its magnitudes, roots and fractional powers of `gaps`, which are zero. It is the same object if it has none. */
export function restricted(expr: Expr, gaps: readonly Expr[]): Expr {
  const keys = new Set(gaps.flatMap((gap) => [keyOf(gap), keyOf(gap, -1)]));
  const vanishes = (node: Expr): boolean =>
    isZero(node) || keys.has(keyOf(node)) ||
    (node.kind === "product" || node.kind === "negate") && node.args.some(vanishes);
  const visit = (node: Expr): Expr => {
    if (!("args" in node)) return node;
    const args = node.args.map(visit);
    const isRoot = node.kind === "call" && ["abs", "sqrt"].includes(node.name) ||
      node.kind === "power" && !/^(-|\d+$)/.test(formatFormula(args[1]));
    if (isRoot && vanishes(args[0])) return numberExpr(0);
    if (args.every((arg, k) => arg === node.args[k])) return node;
    if (node.kind === "sum") return plus(...args);
    if (node.kind === "product") return times(...args);
    if (node.kind === "negate") return negated(args[0]);
    if (node.kind === "conditional" && isZero(args[1]) && isZero(args[2])) return args[1];
    return node.kind === "divide" && isZero(args[0]) ? args[0] : { ...node, args } as Expr;
  };
  return visit(expr);
}
