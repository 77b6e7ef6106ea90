import { affineCoefficients } from "../../../maths/expr/affine.ts";
import type { Located } from "../../../model/source.ts";
import { ModelError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";

/** The exact coefficient of each of `names` in a formula, and then its constant. `hint` says why it must be affine. */
export function affineRow(
  { expr, place }: Located,
  names: readonly string[],
  params: ReadonlyMap<string, Rational>,
  hint: string,
): Rational[] {
  const row = affineCoefficients(expr, names, params, place);
  if (row) return row;
  throw new ModelError(`The formula is not affine in ${listNames(names)}`, { place, hint });
}
