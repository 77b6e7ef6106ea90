// The limits of one operation on sets. Kernels find them here, so that none needs them handed down.

import { Budget, checkLimit, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { checkOptions } from "../../../support/check.ts";
import { countOf } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";
import { checkHeap } from "../../../support/heap.ts";

/** How far an operation on sets has got. A count is present once the work has reached that stage. */
export interface SetProgress {
  /** The points that a hull has taken in. */
  readonly points?: number;
  /** The rows taken in on the way to vertices, or made on the way to a projection. */
  readonly rows?: number;
  /** The facets of the hull of those points. */
  readonly facets?: number;
  /** The vertices and rays that those rows leave. */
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
   * Throws a `LimitError` when the work holds more vertices, facets, faces or pieces than this. Default: about 250,000
   * in three dimensions and fewer in more, which keeps the work within 1 GB.
   */
  readonly maxSize?: number;
}

/** What the work on sets counts. */
export type SetCount = Exclude<keyof SetProgress, "seconds">;

/** A vertex, facet or piece takes as much memory as its own numbers and `OVERHEAD` more. */
const MOST_NUMBERS = 6_000_000;
const OVERHEAD = 20;

/** The operation under way. It has a budget only if it was given options. */
interface Operation {
  readonly counts: Partial<Record<SetCount, number>>;
  readonly budget?: Budget<Omit<SetProgress, "seconds">>;
  readonly maxSize?: number;
}

let current: Operation | undefined;

/** Does the work of the public call `owner` within its options. With none, the limits of the calls around it hold. */
export function limited<T>(owner: string, options: SetOptions | undefined, work: () => T): T {
  const outer = current;
  if (options === undefined && outer) return work();
  if (options !== undefined) {
    checkOptions(owner, options, [...WORK_OPTIONS, "maxSize"]);
    checkLimit("maxSize", options.maxSize);
  }
  const counts = {};
  const budget = options && new Budget<Omit<SetProgress, "seconds">>(options, counts);
  current = { counts, budget, maxSize: options?.maxSize ?? outer?.maxSize };
  try {
    return budget ? budget.run(work) : work();
  } finally {
    current = outer;
  }
}

/** For a function that may be handed to `map` or `reduce`, which pass an index where its options go. */
export function unlessIndex(options: SetOptions | undefined): SetOptions | undefined {
  return typeof options === "number" ? undefined : options;
}

/** Records how far the work has got, for reports and errors. */
export function recordCount(noun: SetCount, count: number): void {
  if (current) current.counts[noun] = count;
}

/** Records that the work holds `count` things of `width` numbers each. Stops it if they are too many, or time is up. */
export function checkSize(noun: SetCount, count: number, width: number): void {
  recordCount(noun, count);
  checkpoint();
  checkHeap();
  const most = current?.maxSize ?? Math.floor(MOST_NUMBERS / (width + OVERHEAD));
  if (count <= most) return;
  const reason = `The work needs more than ${countOf(most, noun, noun)}`;
  const hint = "Use fewer coordinates, or if there is memory for it, give the operation on sets a larger maxSize";
  current?.budget?.stop(reason, hint, "maxSize");
  const reached = { ...current?.counts, [noun]: count };
  const found = Object.entries(reached).map(([name, count]) => countOf(count, name, name));
  throw new LimitError(`${reason}: stopped with ${found.join(", ")} found`, { hint, limit: "maxSize", reached });
}
