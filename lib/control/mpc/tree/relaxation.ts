// A switched signal whose case is not decided yet, as a variable that can take the value of any case. With these the
// program reaches to the end of the horizon, and so bounds the cost to come.

import type { Logic } from "../../../discrete/dha/flat.ts";
import type { ActiveSetQp } from "../../../maths/solver/active_set.ts";
import type { Scale } from "../../../maths/solver/tableau.ts";
import type { Ranges } from "./ranges.ts";
import type { Case, Form, LowerBounds, StepModel } from "./step_model.ts";

/** What a relaxation needs of the signals along a path. */
interface Signals {
  readonly model: StepModel;
  readonly qp: ActiveSetQp;
  readonly ranges: Ranges;
  holds(logic: Logic, step: number): number;
  bind(form: Form, step: number): boolean;
  addUnknown(lower: number, upper: number, scale: Scale): number;
}

/** The rows for each pair of cases grow with the square of their number, so only this many serve as centres. */
const MOST_CENTRES = 12;

/** Adds the variable, and for each case the rows that bound its distance from that case's formula. */
export function relax(signals: Signals, cases: readonly Case[], step: number, scale: Scale): number {
  const { model, qp, ranges } = signals;
  const possible = cases.filter(({ when }) => signals.holds(when, step) !== 0);
  const least = (bounds: LowerBounds): number =>
    bounds.reduce((best, form) => {
      signals.bind(form, step);
      ranges.measure(form);
      return ranges.least > best ? ranges.least : best;
    }, -Infinity);
  const span = (centre?: Case): number[] =>
    [0, 1].map((side) => possible.reduce((low, item) => Math.min(low, least(model.gap(item, centre)[side])), Infinity));

  const [lower, opposite] = span();
  const variable = signals.addUnknown(lower, Math.max(lower, -opposite), scale);
  for (const centre of possible.slice(0, MOST_CENTRES)) {
    const { form } = centre;
    // Where a Boolean input chooses the case, the distance shrinks as that input nears its value for this case.
    const away = model.inputAgainst(centre, cases);
    if (!away && form.slots.length === 0) continue;
    const ends = away ? model.gap(possible.find((item) => item !== centre)!, centre).map(least) : span(centre);
    signals.bind(form, step);
    if (away) signals.bind(away, step);
    for (const [side, sign] of [-1, 1].entries()) {
      if (ends[side] === -Infinity) continue;
      const allowance = -sign * ends[side];
      const row = {
        indices: [...form.indices, variable, ...away?.indices ?? []],
        values: [...form.values, -1, ...away?.values.map((value) => allowance * value) ?? []],
        constant: form.constant + allowance * (away?.constant ?? 1),
      };
      qp.addInequality(row, sign);
    }
  }
  return variable;
}
