// Runs jobs on several threads. The calling thread is one of them: it searches whenever there is nothing to read.

import * as errors from "../../support/errors.ts";
import type { Budget } from "../../support/budget.ts";
import { type Output, type Report, sharedCounter, takeJobs, type Thread, type Work } from "./work.ts";

/** How many unread batches all threads together may hold. This is what bounds the memory of a stream. */
const MOST_UNREAD = 4096;
const FEWEST_UNREAD_PER_THREAD = 32;
const LONGEST_IDLE_MILLISECONDS = 10;
/** So far below zero that reading what is left cannot raise it again. */
const NO_MORE_CREDIT = -(2 ** 30);

const JOBS_PER_THREAD = 128;
const MOST_JOBS = 8192;

/** Enough jobs that the threads end together, though jobs differ much in size. */
export function jobCountFor(threads: number): number {
  return threads === 1 ? 1 : Math.min(JOBS_PER_THREAD * threads, MOST_JOBS);
}

/** The part of a budget that sets the pace of the calling thread. */
export type Pace = Pick<Budget<object>, "isDue" | "pause" | "signal" | "iterate">;

/** How to run some work. */
export interface RunOptions {
  /** The most threads, the calling one included. */
  readonly threads: number;
  /** Whether batches must come in the order of their jobs. */
  readonly inOrder: boolean;
}

/** The unread output of one thread. Its jobs ascend, so the batch that is due is always at the front of some lane. */
interface Lane<Batch> {
  readonly unread: Output<Batch>[];
  readonly credit: Int32Array;
}

function threadFailure(message: string, cause?: unknown): Error {
  return new errors.PolymodeError(`A search thread failed: ${message}`, {
    hint: "Threads must be able to read Polymode's own files; one worker starts no thread",
    cause,
  });
}

class Pool<Job, Batch> {
  finishedJobs = 0;
  readonly #work: Work<Job, Batch>;
  readonly #options: RunOptions;
  readonly #nextJob = sharedCounter(0);
  readonly #own: Iterator<Output<Batch> | undefined>;
  /** The first is that of the calling thread. */
  readonly #lanes: Lane<Batch>[] = [];
  readonly #threads: Thread[] = [];
  #failure: Error | undefined;
  #wake: (() => void) | undefined;
  #stopped: Promise<unknown> | undefined;

  constructor(work: Work<Job, Batch>, options: RunOptions, pace: Pace) {
    this.#work = work;
    this.#options = options;
    this.#own = pace.iterate(takeJobs(work, this.#nextJob));
    this.#addLane();
  }

  /** The next output that may be read, if it has come. */
  read(): Output<Batch> | undefined {
    if (this.#failure) throw this.#failure;
    const lane = this.#lanes.find(({ unread }) =>
      unread.length > 0 && (!this.#options.inOrder || unread[0].job === this.finishedJobs)
    );
    if (!lane) return undefined;
    if (Atomics.add(lane.credit, 0, 1) === 0) Atomics.notify(lane.credit, 0);
    const output = lane.unread.shift()!;
    if (output.batch === undefined) this.finishedJobs++;
    return output;
  }

  /** Searches for a moment on this thread, unless no job is left or it is too far ahead of the reader. */
  search(): boolean {
    const { unread, credit } = this.#lanes[0];
    const step = credit[0] > 0 ? this.#own.next() : undefined;
    if (!step || step.done) return false;
    if (step.value) {
      credit[0]--;
      unread.push(step.value);
    }
    return true;
  }

  /** Waits for a message, or a short while. */
  async idle(): Promise<void> {
    let timer;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      timer = setTimeout(resolve, LONGEST_IDLE_MILLISECONDS);
    });
    clearTimeout(timer);
  }

  /** Starts one more thread, if one is allowed and a job is left for it. Short work thus starts few, or none. */
  async grow(): Promise<void> {
    const { setup, jobs } = this.#work;
    const { threads } = this.#options;
    const nextJob = this.#nextJob;
    if (this.#lanes.length >= threads || Atomics.load(nextJob, 0) >= jobs.length) return;
    const { startThread } = await import("./thread.ts");
    if (this.#stopped) return;
    const lane = this.#addLane();
    try {
      this.#threads.push(startThread({ setup, jobs, nextJob, credit: lane.credit }, {
        onReport: (report) => this.#receive(lane, report as Report<Batch>),
        onCrash: (message) => this.#failure ??= threadFailure(message),
      }));
    } catch (cause) {
      throw threadFailure((cause as Error).message, cause);
    }
  }

  /** Lets the threads go if all work is done. Otherwise they may be busy for long, and are ended. */
  readonly stop = (): Promise<unknown> => {
    for (const { credit } of this.#lanes) {
      Atomics.store(credit, 0, NO_MORE_CREDIT);
      Atomics.notify(credit, 0);
    }
    const isDone = this.finishedJobs === this.#work.jobs.length && !this.#failure;
    return this.#stopped ??= Promise.all(this.#threads.map((thread) => isDone ? thread.release() : thread.terminate()));
  };

  #addLane(): Lane<Batch> {
    const share = Math.max(Math.floor(MOST_UNREAD / this.#options.threads), FEWEST_UNREAD_PER_THREAD);
    const lane = { unread: [], credit: sharedCounter(share) };
    this.#lanes.push(lane);
    return lane;
  }

  #receive({ unread }: Lane<Batch>, report: Report<Batch>): void {
    if ("outputs" in report) unread.push(...report.outputs);
    else {
      const { name, reason, hint } = report.error;
      const Fault = Object.values(errors).find((type) => type.name === name);
      this.#failure ??= Fault ? new (Fault as typeof errors.PolymodeError)(reason, { hint }) : threadFailure(reason);
    }
    this.#wake?.();
  }
}

/** Yields the batches of all jobs, each with the position of its job. No thread works on after the generator. */
export async function* runJobs<Job, Batch>(
  work: Work<Job, Batch>,
  options: RunOptions,
  pace: Pace,
): AsyncGenerator<Required<Output<Batch>>, void> {
  const pool = new Pool(work, options, pace);
  const { signal } = pace;
  signal?.addEventListener("abort", pool.stop);
  try {
    while (pool.finishedJobs < work.jobs.length) {
      if (pace.isDue) {
        await pool.grow();
        await pace.pause();
      }
      signal?.throwIfAborted();
      const output = pool.read();
      if (output?.batch !== undefined) yield output as Required<Output<Batch>>;
      else if (!output && !pool.search()) await pool.idle();
    }
  } finally {
    signal?.removeEventListener("abort", pool.stop);
    await pool.stop();
  }
}
