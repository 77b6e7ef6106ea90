// What the calling thread and its helpers agree on. Every thread takes the next job from one shared counter, so none
// waits to be given work, and each sends its output in the order in which it will be read.

/** Plain data from which a thread can make the `run` of some work for itself. */
export interface Setup {
  readonly kind: "cells" | "model";
}

/** A search cut into jobs. Jobs and batches are plain data. Each thread gets its jobs in the order of the list. */
export interface Work<Job, Batch> {
  readonly setup: Setup;
  readonly jobs: readonly Job[];
  /** The output of a job in batches of bounded size, with `undefined` between them if they are slow to find. */
  readonly run: (job: Job) => Iterable<Batch | undefined>;
}

/** A batch of the job at this position. Without a batch, it says that the job is finished. */
export interface Output<Batch> {
  readonly job: number;
  readonly batch?: Batch;
}

/** The one message to a helper thread. */
export interface Orders {
  readonly setup: Setup;
  readonly jobs: readonly unknown[];
  /** Shared by all threads: the position of the first job that none has taken. */
  readonly nextJob: Int32Array;
  /** Shared with the reader: how many more outputs this thread may send. It sleeps at zero, and ends below. */
  readonly credit: Int32Array;
}

/** A message from a helper thread. An error crosses as its parts, since cloning loses its class. */
export type Report<Batch> =
  | { readonly outputs: readonly Output<Batch>[] }
  | { readonly error: { readonly name: string; readonly reason: string; readonly hint?: string } };

/** What the starter of a helper thread hears of it. */
export interface Listener {
  readonly onReport: (report: Report<unknown>) => void;
  readonly onCrash: (message: string) => void;
}

/** A running helper thread. */
export interface Thread {
  /** Keeps it for later work. */
  readonly release: () => void;
  readonly terminate: () => unknown;
}

/** A counter that threads can share. */
export function sharedCounter(value: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)).fill(value);
}

/** Takes jobs and runs them one at a time, until none is left. */
export function* takeJobs<Job, Batch>(
  { jobs, run }: Work<Job, Batch>,
  nextJob: Int32Array,
): Generator<Output<Batch> | undefined> {
  for (let job = Atomics.add(nextJob, 0, 1); job < jobs.length; job = Atomics.add(nextJob, 0, 1)) {
    for (const batch of run(jobs[job])) yield batch === undefined ? undefined : { job, batch };
    yield { job };
  }
}
