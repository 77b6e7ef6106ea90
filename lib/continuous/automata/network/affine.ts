import type { Located } from "../../../model/source.ts";
import { ModelError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { type Expr, isPolynomial, namesIn, numberExpr, someNode, substitute } from "../../../maths/expr/ast.ts";
import { evaluateConstant } from "../../../maths/expr/constant.ts";
import { derivative } from "../../../maths/expr/derivative.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";

/** The exact coefficient of each of `names` in a formula, and then its constant. `hint` says why it must be affine. */
export function affineRow(
  { expr, place }: Located,
  names: readonly string[],
  params: ReadonlyMap<string, Rational>,
  hint: string,
): Rational[] {
  const isVariable = (name: string): boolean => names.includes(name) || !params.has(name) && !CONSTANTS.has(name);
  const varies = (node: Expr): boolean => [...namesIn(node)].some(isVariable);
  const slopes = names.map((name) => derivative(expr, name));
  const isAffine = [...namesIn(expr)].every((name) => names.includes(name) || !isVariable(name)) &&
    isPolynomial(expr, isVariable) && !slopes.some(varies) &&
    !someNode(
      expr,
      (node) => node.kind === "conditional" ? varies(node.args[0]) : node.kind === "compare" && varies(node),
    );
  if (!isAffine) throw new ModelError(`The formula is not affine in ${listNames(names)}`, { place, hint });
  const constant = substitute(expr, (name) => names.includes(name) ? numberExpr(0) : undefined);
  return [...slopes, constant].map((part) => evaluateConstant(part, params, place));
}
