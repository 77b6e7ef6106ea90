import { checkCount, checkLongWork } from "../../support/check.ts";
import type { WorkOptions } from "../../support/budget.ts";
import { InputError } from "../../support/errors.ts";

/** What the asynchronous forms take beyond the options of the plain ones. */
export interface ThreadOptions {
  /** The most threads to search on, the calling one included. 0 or 1 starts none. Default: one for each core. */
  readonly workers?: number;
  /** Once aborted, it stops all threads, and the call fails with its reason. */
  readonly signal?: AbortSignal;
}

const MOST_WORKERS = 1024;

/** Refuses a wrong number of workers, and wrong limits. */
export function checkThreadOptions(options: ThreadOptions & WorkOptions<never>): void {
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
