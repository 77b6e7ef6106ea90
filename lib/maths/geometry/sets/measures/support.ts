import { dot } from "../../../numeric/integer.ts";
import { LazyVector, productSign } from "../../../numeric/lazy_vector.ts";
import { Rational } from "../../../numeric/rational.ts";
import { checkpoint } from "../../../../support/budget.ts";
import { type DoubleDescription, isPoint } from "../conversion/description.ts";

/** The supremum of `objective·(1, z)` on a non-empty set, from its generators. `undefined` if there is none. */
export function maximumOver(
  { generators, lines }: DoubleDescription,
  objective: readonly bigint[],
): Rational | undefined {
  checkpoint();
  if (lines.some((line) => dot(objective, line) !== 0n)) return undefined;
  // The half-space in which the objective is at most its value at a point.
  const boundAt = ({ exact }: LazyVector): LazyVector =>
    LazyVector.of(objective.map((entry, k) => (k === 0 ? dot(objective, exact) : 0n) - entry * exact[0]));
  let best = generators.find(isPoint)!;
  let bound = boundAt(best);
  for (const generator of generators) {
    if (generator === best || productSign(bound, generator) >= 0) continue;
    if (!isPoint(generator)) return undefined;
    best = generator;
    bound = boundAt(best);
  }
  return Rational.of(dot(objective, best.exact), best.exact[0]);
}
