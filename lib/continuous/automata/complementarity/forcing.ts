// The terms of a complementarity system that depend only on inputs and time: its sources, or forcings.

import { type Expr, nameExpr, namesIn } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import type { Located } from "../../../model/source.ts";
import type { ComponentSource } from "../source.ts";

/** Such a term, or a derivative of one. */
export interface Forcing {
  readonly expr: Expr;
  readonly order: number;
  /** Whether the next forcing is its derivative. */
  readonly hasRate: boolean;
}

/** The force on a body that rests on a moving floor needs two derivatives of the floor, and its trend one or two more. */
export const HIGHEST_ORDER = 4;

/** The time derivative of a formula, which a run works out once it knows the inputs. */
function derivativeOf(expr: Expr): Expr {
  return { kind: "call", name: "der", args: [expr] };
}

/** Whether a node is such a derivative. */
export function isDerivative(expr: Expr): expr is Extract<Expr, { kind: "call" }> {
  return expr.kind === "call" && expr.name === "der";
}

/** The forcings of some formulas, each with its derivatives, and the formulas with each one's text as a name for it. */
export function extractForcings(
  { states, inputs, outputs }: ComponentSource,
  formulas: readonly Located[],
  params: ReadonlyMap<string, Rational>,
): { forcings: Forcing[]; formulas: Located[] } {
  const variables = new Set([...states, ...outputs.map(({ name }) => name)]);
  const smooth = new Set(["t", ...inputs.filter(({ values }) => !values).map(({ name }) => name)]);
  const mentions = (expr: Expr, test: (name: string) => boolean): boolean => [...namesIn(expr)].some(test);
  const varies = (expr: Expr): boolean => mentions(expr, (name) => !params.has(name) && !CONSTANTS.has(name));
  const isLinear = (expr: Expr): boolean =>
    expr.kind === "sum" || expr.kind === "negate" || expr.kind === "divide" && !varies(expr.args[1]) ||
    expr.kind === "product" && expr.args.filter(varies).length === 1;
  const terms = new Map<string, Expr>();
  const extract = (expr: Expr): Expr => {
    if (!varies(expr)) return expr;
    if (isLinear(expr) || mentions(expr, (name) => variables.has(name))) {
      return "args" in expr ? { ...expr, args: expr.args.map(extract) } as Expr : expr;
    }
    terms.set(formatFormula(expr), expr);
    return nameExpr(formatFormula(expr));
  };
  const extracted = formulas.map((formula) => ({ ...formula, expr: extract(formula.expr) }));
  const forcings: Forcing[] = [];
  for (let expr of terms.values()) {
    const highest = mentions(expr, (name) => smooth.has(name)) ? HIGHEST_ORDER : 0;
    for (let order = 0; order <= highest; order++, expr = derivativeOf(expr)) {
      forcings.push({ expr, order, hasRate: order < highest });
    }
  }
  return { forcings, formulas: extracted };
}
