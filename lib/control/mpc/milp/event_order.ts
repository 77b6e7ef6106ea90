// Events on parallel hyperplanes imply one another. Saying so needs no enumeration, and on one hyperplane it is the
// only thing that keeps a solver, which sees closed sets, from making `x > 0` and `x < 0` true together.

import { linearKey, scaleLinear, subtractLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import { negation, type Program } from "../../../discrete/mld/encoding/program.ts";
import type { EncodedEvent } from "../../../discrete/mld/encoding/step_encoder.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { groupBy } from "../../../support/collections.ts";

/** `above` is the truth of `direction >= level`, or of `direction > level` if strict. */
interface Level {
  readonly name: string;
  readonly direction: string;
  readonly level: Rational;
  readonly strict: boolean;
  readonly above: Linear;
}

function levelOf({ name, value, strict, truth }: EncodedEvent): Level {
  const lead = value.terms[0].coefficient;
  const { constant, terms } = scaleLinear(value, Rational.ONE.div(lead));
  const side = lead.sign > 0 ? { strict, above: truth } : { strict: !strict, above: negation(truth) };
  return { name, direction: linearKey({ constant: Rational.ZERO, terms }), level: constant.neg(), ...side };
}

/** Makes each event imply its neighbour below: any on a parallel hyperplane, or else only those on the same one. */
export function orderEvents(program: Program, events: readonly EncodedEvent[], allParallel: boolean): void {
  for (const levels of groupBy(events.map(levelOf), ({ direction }) => direction).values()) {
    levels.sort((a, b) => a.level.compare(b.level) || Number(a.strict) - Number(b.strict));
    levels.slice(1).forEach((high, i) => {
      const low = levels[i];
      const isSameLevel = low.level.equals(high.level);
      if (!allParallel && !isSameLevel) return;
      const value = subtractLinear(low.above, high.above);
      const equation = isSameLevel && low.strict === high.strict;
      program.addRow({ name: `order of ${high.name}`, kind: "cut", value, equation });
    });
  }
}
