// Formulas that are affine piece by piece, though not term by term: `sign(v)*x`, or `u/(x > 0 ? 2 : 1)`.

import { type Expr, namesIn, numberExpr } from "../../maths/expr/ast.ts";

/** A formula as a condition, its value where that holds, and its value elsewhere. */
type Choice = readonly [Expr, Expr, Expr];

const ARITHMETIC = ["negate", "sum", "product", "divide"];

function conditional(args: Choice): Expr {
  return { kind: "conditional", args };
}

/** Splits a formula on the first sign, comparison or conditional that is one of its terms or factors. */
function split(expr: Expr): Choice | undefined {
  if (expr.kind === "conditional") return expr.args;
  if (expr.kind === "compare") return [expr, numberExpr(1), numberExpr(0)];
  if (expr.kind === "call" && expr.name === "sign") {
    const is = (relation: "<" | ">"): Expr => ({ kind: "compare", relation, args: [expr.args[0], numberExpr(0)] });
    return [is(">"), numberExpr(1), conditional([is("<"), numberExpr(-1), numberExpr(0)])];
  }
  if (!("args" in expr) || !ARITHMETIC.includes(expr.kind)) return undefined;
  for (const [k, arg] of expr.args.entries()) {
    const choice = split(arg);
    const around = (value: Expr): Expr => ({ ...expr, args: expr.args.with(k, value) } as Expr);
    if (choice) return [choice[0], around(choice[1]), around(choice[2])];
  }
  return undefined;
}

/** Moves choices out of the products and quotients that they alone keep from being affine. */
export function liftChoices(expr: Expr, variables: ReadonlySet<string>): Expr {
  if (!("args" in expr)) return expr;
  const varies = (arg: Expr): boolean => [...namesIn(arg)].some((name) => variables.has(name));
  const lifted = { ...expr, args: expr.args.map((arg) => liftChoices(arg, variables)) } as Expr;
  const isNonlinear = expr.kind === "product" && expr.args.filter(varies).length > 1 ||
    expr.kind === "divide" && varies(expr.args[1]);
  const choice = isNonlinear && split(lifted);
  return choice
    ? conditional([choice[0], liftChoices(choice[1], variables), liftChoices(choice[2], variables)])
    : lifted;
}
