// A part that was saved as the answers of its search. They mean something only for the plan that gave them. If this
// release plans the model in another way, the part is enumerated again, which gives the same regions.

import type { FlatModel } from "../../../discrete/dha/flat.ts";
import { Enumerator, MOST_LEAVES_STORED } from "../../../discrete/pwa/enumeration/enumerator.ts";
import type { Factor } from "../../../discrete/pwa/enumeration/factor.ts";
import { planFingerprint } from "../../../discrete/pwa/storage/fingerprint.ts";
import { passingLeaves } from "../../../discrete/pwa/storage/stored_part.ts";
import { Trace } from "../../../discrete/pwa/storage/trace.ts";
import type { Part } from "../../../discrete/pwa/tree.ts";
import { checkpoint } from "../../../support/budget.ts";
import { FileFormatError, LimitError } from "../../../support/errors.ts";
import type { Entry } from "../entry.ts";

/** The keys of such a part, beyond the names of its signals. */
export const ANSWER_KEYS = ["dimension", "partition", "flatDropped", "search"] as const;

/** The part from its fields. */
export function readAnswers(fields: Record<typeof ANSWER_KEYS[number], Entry>, model: FlatModel, factor: Factor): Part {
  const search = fields.search.fields("plan", "cutAt", "answers");
  const trace = new Trace(fields.dimension.integer(0, factor.variables.length));
  search.answers.list((line) => {
    checkpoint();
    if (!trace.addText(line.text())) line.fail("These are not the answers of a search, in its order");
    if (trace.length > MOST_LEAVES_STORED) line.fail("The regions are too many to store", undefined, LimitError);
  });
  if (trace.length === 0) search.answers.fail("Expected the answers for at least one region");
  const options = { cutAt: search.cutAt.list((name) => name.text()), flatRegions: !fields.flatDropped.flag() };
  const enumerator = search.cutAt.checked(() => new Enumerator(model, options, [factor]));
  const [plan] = enumerator.plans;
  if (search.plan.text() !== planFingerprint(plan)) return enumerator.collect(plan);
  const part = enumerator.partOf(plan, trace, fields.partition.flag());
  try {
    for (const index of [0, trace.length - 1]) passingLeaves(part).at(index);
  } catch (error) {
    if (error instanceof FileFormatError) search.answers.fail(error.reason);
    throw error;
  }
  return part;
}
