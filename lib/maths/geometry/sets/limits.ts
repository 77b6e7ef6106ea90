// The limits of one operation on sets. Kernels find them here, so that none needs them handed down.

import { Budget, checkLimit, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { checkOptions } from "../../../support/check.ts";
import { countOf } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";

/** How far an operation on sets has got. A count is present once the work has reached that stage. */
export interface SetProgress {
  /** The points or rows taken in so far by the conversion under way. */
  readonly points?: number;
  /** See `points`. */
  readonly rows?: number;
  /** The facets or vertices that those give. */
  readonly facets?: number;
  /** See `facets`. */
  readonly vertices?: number;
  /** The faces measured for a volume. */
  readonly faces?: number;
  /** The pieces of a union found so far. */
  readonly pieces?: number;
  /** The time since the start. */
  readonly seconds: number;
}

/** Limits on an operation on sets, whose result can be exponentially larger than its input. */
export interface SetOptions extends WorkOptions<SetProgress> {
  /**
   * Throws a `LimitError` when the work holds more vertices, facets, faces or pieces than this. Default: 3,000,000
   * divided by one more than the dimension, which keeps the work within about 1 GB.
   */
  readonly maxSize?: number;
}

/** What the work on sets counts. */
export type SetCount = Exclude<keyof SetProgress, "seconds">;

const MOST_NUMBERS = 3_000_000;

let current: { readonly budget: Budget<Omit<SetProgress, "seconds">>; readonly maxSize?: number } | undefined;

/** Does the work of the public call `owner` within its options. With none, the limits of the calls around it hold. */
export function limited<T>(owner: string, options: SetOptions | undefined, work: () => T): T {
  if (options === undefined) return work();
  checkOptions(owner, options, [...WORK_OPTIONS, "maxSize"]);
  checkLimit("maxSize", options.maxSize);
  const outer = current;
  const budget = new Budget<Omit<SetProgress, "seconds">>(options, {});
  current = { budget, maxSize: options.maxSize ?? outer?.maxSize };
  try {
    return budget.run(work);
  } finally {
    current = outer;
  }
}

/** Records how far the work has got, for reports and errors. */
export function recordCount(noun: SetCount, count: number): void {
  if (current) (current.budget.counts as Record<string, number>)[noun] = count;
}

/** Records that the work holds `count` things of `width` numbers each. Stops it if they are too many, or time is up. */
export function checkSize(noun: SetCount, count: number, width: number): void {
  recordCount(noun, count);
  checkpoint();
  const most = current?.maxSize ?? Math.floor(MOST_NUMBERS / width);
  if (count <= most) return;
  const reason = `The work needs more than ${countOf(most, noun, noun)}`;
  const hint = "Raise maxSize if there is memory for it, or use fewer coordinates";
  if (current) current.budget.stop(reason, hint, "maxSize");
  throw new LimitError(reason, { hint, limit: "maxSize", reached: { [noun]: count } });
}
