import process from "node:process";
import { now } from "../support/budget.ts";
import { describeProgress } from "../support/display/progress.ts";
import { isRecord, showValue } from "../support/check.ts";
import { InputError } from "../support/errors.ts";

/** The part of the Deno kernel's interface that is used. */
interface Kernel {
  broadcast(type: string, content: object): unknown;
}

const SECONDS_BETWEEN_LINES = 80;
const SECONDS_BETWEEN_LOG_LINES = 5000;

function notebookKernel(): Kernel | undefined {
  try {
    return (globalThis as { Deno?: { jupyter?: Kernel } }).Deno?.jupyter;
  } catch {
    // Outside a notebook, Deno throws on reading this property.
    return undefined;
  }
}

/**
 * `Deno.jupyter.display` waits for a promise before it sends, so nothing of it would show until synchronous work had
 * ended. `broadcast` sends at once.
 */
function notebookLine(kernel: Kernel): (text: string) => void {
  const transient = { display_id: crypto.randomUUID() };
  let type = "display_data";
  return (text) => {
    kernel.broadcast(type, { data: { "text/plain": text }, metadata: {}, transient });
    type = "update_display_data";
  };
}

let isLineOpen = false;

/** Rewrites the last line of a terminal. It never moves up, where it could wipe what the program has printed since. */
function terminalLine(text: string): void {
  const { stderr } = process;
  if (!stderr.isTTY) return void stderr.write(`${text}\n`);
  if (!isLineOpen) process.once("exit", () => stderr.write("\n"));
  isLineOpen = true;
  stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 3)}  `);
}

/**
 * Makes an `onProgress` callback for any long call. It keeps one line up to date: under the cell in a notebook, and
 * else on the error stream. If that is a file or a pipe, a new line is written every five seconds.
 *
 * @example
 * ```ts
 * import { dha, showProgress, toPwa } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("fold").state("x").always({ x: "abs(x)" }).build();
 * assert.equal(toPwa(model, { onProgress: showProgress("Enumerating") }).regionCount, 2);
 * ```
 */
export function showProgress(label = ""): (progress: object) => void {
  if (typeof label !== "string") {
    throw new InputError(`showProgress takes a label, but got ${showValue(label)}`, {
      hint: isRecord(label) ? "Call it: { onProgress: showProgress() }" : undefined,
    });
  }
  const kernel = notebookKernel();
  const write = kernel ? notebookLine(kernel) : terminalLine;
  const isLive = kernel !== undefined || process.stderr.isTTY;
  let written = -Infinity;
  let pending: object | undefined;
  let reportsSinceYield = 0;
  const flush = (): void => {
    if (pending) write([label, describeProgress(pending)].filter(Boolean).join(" — "));
    [written, pending] = [now(), undefined];
  };
  // The last report of synchronous work may come too soon after the one before, and is shown when that work ends.
  const catchUp = (): void => {
    if (pending && (isLive || reportsSinceYield > 1)) flush();
    reportsSinceYield = 0;
  };
  return (progress) => {
    pending = progress;
    if (reportsSinceYield++ === 0) queueMicrotask(catchUp);
    if (now() - written >= (isLive ? SECONDS_BETWEEN_LINES : SECONDS_BETWEEN_LOG_LINES)) flush();
  };
}
