// The life of a helper thread.

import { now } from "../../support/budget.ts";
import { PolymodeError } from "../../support/errors.ts";
import { type Orders, type Output, type Report, type Setup, takeJobs, type Work } from "./work.ts";
import type { CellSetup } from "../arrangements/cell_work.ts";
import type { ModelSetup } from "../models/model_work.ts";

const SECONDS_BETWEEN_MESSAGES = 0.004;

/** Loads only the search that is needed, since every thread compiles its own copy. */
async function runnerFor(setup: Setup): Promise<(job: never) => Iterable<unknown>> {
  return setup.kind === "cells"
    ? (await import("../arrangements/cell_work.ts")).cellRunner(setup as CellSetup)
    : (await import("../models/model_work.ts")).modelRunner(setup as ModelSetup);
}

function sendAll(
  outputs: Iterable<Output<unknown> | undefined>,
  credit: Int32Array,
  send: (report: Report<unknown>) => void,
): void {
  const unsent: Output<unknown>[] = [];
  let sentAt = now();
  for (const output of outputs) {
    if (output) unsent.push(output);
    const left = output ? Atomics.sub(credit, 0, 1) - 1 : Atomics.load(credit, 0);
    if (left < 0) return;
    if (unsent.length === 0 || left > 0 && now() - sentAt < SECONDS_BETWEEN_MESSAGES) continue;
    send({ outputs: unsent.splice(0) });
    while (Atomics.load(credit, 0) === 0) Atomics.wait(credit, 0, 0);
    sentAt = now();
  }
  send({ outputs: unsent });
}

/** Runs jobs until none is left or the reader has gone. */
export async function serve(
  { setup, jobs, nextJob, credit }: Orders,
  send: (report: Report<unknown>) => void,
): Promise<void> {
  try {
    const work = { setup, jobs, run: await runnerFor(setup) } as Work<unknown, unknown>;
    sendAll(takeJobs(work, nextJob), credit, send);
  } catch (error) {
    const { name, message, stack } = error as Error;
    const { reason, hint } = error instanceof PolymodeError ? error : { reason: stack ?? message, hint: undefined };
    send({ error: { name, reason, hint } });
  }
}
