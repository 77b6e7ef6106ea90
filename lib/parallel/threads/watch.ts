import { checkCount, checkLongWork } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";

/** What the asynchronous forms take beyond the options of the plain ones. */
export interface ThreadOptions {
  /** The most threads to search on, the calling one included. 0 or 1 starts none. Default: one for each core. */
  readonly workers?: number;
  /** Once aborted, it stops all threads, and the call fails with its reason. */
  readonly signal?: AbortSignal;
}

/** The options that a `Watch` enforces. */
export interface WatchOptions<Counts> extends ThreadOptions {
  readonly timeLimit?: number;
  readonly onProgress?: (progress: Counts & { seconds: number }) => unknown;
}

const MILLISECONDS_PER_SLICE = 10, MILLISECONDS_BETWEEN_REPORTS = 100;
const MOST_WORKERS = 1024;

/** Refuses wrong values among the options that a `Watch` enforces. */
export function checkWatchOptions(options: WatchOptions<never>): void {
  const { workers } = options;
  if (workers !== undefined) checkCount("workers", workers);
  if (workers !== undefined && workers > MOST_WORKERS) {
    throw new InputError(`workers must be at most ${MOST_WORKERS}, but is ${workers}`);
  }
  checkLongWork(options);
}

/** The number of threads that the options ask for, at least 1. */
export async function threadCount({ workers }: ThreadOptions): Promise<number> {
  // Deno wants a permission for node:os, and Node 20 has no navigator.
  const wanted = workers ?? globalThis.navigator?.hardwareConcurrency ??
    (await import("node:os")).availableParallelism();
  return Math.max(wanted, 1);
}

/** The part of a `Watch` that sets the pace of a loop. */
export type Pace = Pick<Watch<never>, "isDue" | "pause" | "signal">;

/** Cuts long work into slices, and between them lets the event loop run, reports progress and enforces the limits. */
export class Watch<Counts extends Record<string, number>> {
  /** How far the work has got. Its owner keeps this up to date. */
  readonly counts: Counts;
  readonly signal: AbortSignal | undefined;
  readonly #options: WatchOptions<Counts>;
  readonly #start = performance.now();
  #paused = this.#start;
  #reported = this.#start;

  constructor(options: WatchOptions<Counts>, counts: Counts) {
    options.signal?.throwIfAborted();
    this.counts = counts;
    this.signal = options.signal;
    this.#options = options;
  }

  get seconds(): number {
    return (performance.now() - this.#start) / 1000;
  }

  /** Whether the present slice is used up. */
  get isDue(): boolean {
    return performance.now() - this.#paused >= MILLISECONDS_PER_SLICE;
  }

  /** Ends a slice. */
  async pause(): Promise<void> {
    if (performance.now() - this.#reported >= MILLISECONDS_BETWEEN_REPORTS) await this.report();
    // A timer would idle for a millisecond in every slice.
    await new Promise((resolve) => setImmediate(resolve));
    const { signal, timeLimit = Infinity } = this.#options;
    signal?.throwIfAborted();
    if (this.seconds > timeLimit) this.stop(`The time limit of ${timeLimit} s was reached`, "Raise timeLimit");
    this.#paused = performance.now();
  }

  /** Calls `onProgress`, and waits for it, since a notebook's display is asynchronous. */
  async report(): Promise<void> {
    await this.#options.onProgress?.({ ...this.counts, seconds: this.seconds });
    this.#reported = performance.now();
  }

  /** Runs a generator of short steps to its end, in slices, and gives what it returns. */
  async finish<T>(work: Generator<unknown, T>): Promise<T> {
    for (;;) {
      const step = work.next();
      if (step.done) return step.value;
      if (this.isDue) await this.pause();
    }
  }

  /** Throws a `LimitError` that says how far the work got. */
  stop(reason: string, hint: string): never {
    const { counts, seconds } = this;
    const found = Object.entries(counts).map(([noun, count]) => `${count.toLocaleString("en-US")} ${noun}`).join(", ");
    throw new LimitError(`${reason}: stopped with ${found} found in ${seconds.toFixed(2)} s`, {
      hint,
      reached: { ...counts, seconds },
    });
  }
}
