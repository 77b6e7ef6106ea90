import { isAffine } from "../../../maths/expr/affine.ts";
import type { Located } from "../../../model/source.ts";
import { ModelError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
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
  const isKnown = [...namesIn(expr)].every((name) => names.includes(name) || !isVariable(name));
  if (!isKnown || !isAffine(expr, isVariable)) {
    throw new ModelError(`The formula is not affine in ${listNames(names)}`, { place, hint });
  }
  const slopes = names.map((name) => derivative(expr, name));
  const constant = substitute(expr, (name) => names.includes(name) ? numberExpr(0) : undefined);
  return [...slopes, constant].map((part) => evaluateConstant(part, params, place));
}
