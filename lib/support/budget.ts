// The one clock of the library: time limits, aborts and progress for all long work.

import { checkCount, checkLongWork } from "./check.ts";
import { countOf } from "./display/view.ts";
import { LimitError } from "./errors.ts";
import { checkHeap } from "./heap.ts";

/** The options that every long call takes. `Progress` says how far its work has got. */
export interface WorkOptions<Progress = { readonly seconds: number }> {
  /** Stops the work after this many seconds, set-up included. Default: no limit. */
  readonly timeLimit?: number;
  /** Stops the work once it is aborted. No timer fires during a synchronous call, so abort that from `onProgress`. */
  readonly signal?: AbortSignal;
  /** Called about ten times a second. */
  readonly onProgress?: (progress: Progress) => unknown;
}

/** The keys of `WorkOptions`. */
export const WORK_OPTIONS: readonly string[] = ["timeLimit", "signal", "onProgress"];

/** Why work must end early. */
export type Interruption = "time-limit" | "aborted";

/** Reading the clock costs about as much as the cheapest step that ticks. */
const TICKS_PER_CHECK = 16;
const SECONDS_PER_REPORT = 0.1;
/** Asynchronous work lets the event loop run this often, so that a notebook and an abort get their turn. */
const SECONDS_PER_SLICE = 0.01;

/** The budgets whose `run` is on the call stack, outermost first. */
const running: Budget<object>[] = [];

/** Seconds since some fixed moment. */
export function now(): number {
  return performance.now() / 1000;
}

/**
 * Lets the calls that are in progress enforce their limits, by throwing. Inner loops call it at least every few
 * milliseconds, so that they need no budget handed down. Call it only where a throw leaves no cache half written.
 */
export function checkpoint(): void {
  if (running.length > 0) running[running.length - 1].tick();
}

/** Refuses a limit that is given, but is neither a count nor infinite. */
export function checkLimit(name: string, limit: number | undefined): void {
  if (limit !== undefined && limit !== Infinity) checkCount(name, limit);
}

/** Keeps one call within its limits, and reports its progress. Work inside `run` obeys the calls around it too. */
export class Budget<Counts extends object = Record<string, number>> {
  /** How far the work has got, by plural nouns: `{ regions: 12 }`. Its owner keeps this up to date. */
  readonly counts: Counts;
  readonly timeLimit: number;
  readonly signal: AbortSignal | undefined;
  readonly #onProgress: ((progress: never) => unknown) | undefined;
  readonly #block: string | undefined;
  readonly #start = now();
  #reported = 0;
  #paused = 0;
  #ticks = 0;
  #thrown: { readonly error: unknown } | undefined;

  /** `block` names the model in errors. */
  constructor(options: WorkOptions<NoInfer<Counts> & { seconds: number }>, counts: Counts, block?: string) {
    checkLongWork(options);
    this.counts = counts;
    this.timeLimit = options.timeLimit ?? Infinity;
    this.signal = options.signal;
    this.#onProgress = options.onProgress;
    this.#block = block;
  }

  /** The time since the start. */
  get seconds(): number {
    return now() - this.#start;
  }

  /** The time that remains, for a solver that keeps its own clock. */
  get secondsLeft(): number {
    return Math.max(0, this.timeLimit - this.seconds);
  }

  /** Why the work must end now, if it must. */
  get interruption(): Interruption | undefined {
    if (this.signal?.aborted) return "aborted";
    return this.timeLimit < Infinity && this.seconds > this.timeLimit ? "time-limit" : undefined;
  }

  /** An interruption as a sentence, with no full stop. */
  describe(interruption: Interruption): string {
    return interruption === "aborted" ? "The run was aborted" : `The time limit of ${this.timeLimit} s was reached`;
  }

  /** Does synchronous work, during which `checkpoint` enforces this budget. */
  run<T>(work: () => T): T {
    running.push(this);
    try {
      this.check();
      return work();
    } finally {
      running.pop();
    }
  }

  /** As `run`, for work that keeps what it has: gives `undefined` if this budget interrupts it. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return this.run(work);
    } catch (error) {
      if (this.#thrown && error === this.#thrown.error) return undefined;
      throw error;
    }
  }

  /** As `run`, for each step of lazy work. The reader's own code between two steps is not interrupted. */
  *iterate<T, Result>(steps: Iterator<T, Result>): Generator<T, Result> {
    try {
      for (;;) {
        running.push(this);
        let step: IteratorResult<T, Result>;
        try {
          this.tick();
          step = steps.next();
        } finally {
          running.pop();
        }
        if (step.done) return step.value;
        yield step.value;
      }
    } finally {
      steps.return?.();
    }
  }

  /** A `check` now and then, and a look at the heap: cheap enough for every node of a search. */
  readonly tick = (): void => {
    checkHeap();
    if (this.#ticks++ % TICKS_PER_CHECK === 0) this.check();
  };

  /** Reports progress if that is due. Throws a `LimitError` when time is up, and the signal's reason on an abort. */
  check(): void {
    const interruption = this.poll();
    if (interruption) this.#interrupt(interruption);
  }

  /** As `check`, but gives this budget's own interruption, for work that ends in good order. */
  poll(): Interruption | undefined {
    for (const outer of running) {
      const interruption = outer === this ? undefined : outer.#pollOwn();
      if (interruption) outer.#interrupt(interruption);
    }
    return this.#pollOwn();
  }

  /** Calls `onProgress`, and gives its result, since a notebook's display is asynchronous. */
  report(): unknown {
    this.#reported = this.seconds;
    return this.#onProgress?.({ ...this.counts, seconds: this.#reported } as never);
  }

  /** Whether asynchronous work has used up its slice of time, and should `pause`. */
  get isDue(): boolean {
    return this.seconds - this.#paused >= SECONDS_PER_SLICE;
  }

  /** Lets the event loop run. */
  async rest(): Promise<void> {
    // A timer would idle for a millisecond in every slice.
    await new Promise((resolve) => setImmediate(resolve));
    this.#paused = this.seconds;
  }

  /** Ends a slice of asynchronous work: awaits a report that is due, rests, and checks the limits. */
  async pause(): Promise<void> {
    if (this.#isReportDue) await this.report();
    await this.rest();
    this.check();
  }

  /** Runs a generator of short steps to its end, in slices, and gives what it returns. */
  async finish<T>(work: Iterator<unknown, T>): Promise<T> {
    const steps = this.iterate(work);
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.isDue) await this.pause();
    }
  }

  /** Throws a `LimitError` that says how far the work got. `limit` is the option that set the limit, if one did. */
  stop(reason: string, hint: string, limit?: string): never {
    throw this.#limitError(reason, hint, limit);
  }

  get #isReportDue(): boolean {
    return this.#onProgress !== undefined && this.seconds - this.#reported >= SECONDS_PER_REPORT;
  }

  #pollOwn(): Interruption | undefined {
    if (this.#isReportDue) this.report();
    return this.interruption;
  }

  #interrupt(interruption: Interruption): never {
    const error = interruption === "aborted"
      ? this.signal!.reason
      : this.#limitError(this.describe(interruption), "Raise timeLimit", "timeLimit");
    this.#thrown = { error };
    throw error;
  }

  #limitError(reason: string, hint: string, limit: string | undefined): LimitError {
    const { seconds } = this;
    const counts = Object.entries(this.counts).filter(([, count]) => typeof count === "number");
    const found = counts.map(([noun, count]) => countOf(count, noun.replace(/ies$/, "y").replace(/s$/, ""), noun));
    const extent = found.length > 0 ? `with ${found.join(", ")} found in` : "after";
    return new LimitError(`${reason}: stopped ${extent} ${seconds.toFixed(2)} s`, {
      place: this.#block === undefined ? undefined : { block: this.#block },
      hint,
      limit,
      reached: { ...Object.fromEntries(counts), seconds },
    });
  }
}
