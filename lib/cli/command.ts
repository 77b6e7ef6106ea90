import { now } from "../support/budget.ts";
import { describeProgress } from "../support/display/progress.ts";
import type { Arguments, Flags } from "./arguments.ts";
import type { Terminal } from "./terminal.ts";

/** One script. */
export interface Command {
  /** One line for the list of commands. */
  readonly summary: string;
  /** What follows the command's name, such as `FILE`. */
  readonly operands: string;
  /** Paragraphs for `--help`. */
  readonly description: string;
  readonly flags: Flags;
  /** Does the work and gives the exit code. */
  run(args: Arguments, terminal: Terminal): Promise<number>;
}

/** The flag of every command that prints a result. */
export const JSON_FLAG: Flags = { json: { help: "Print the result as JSON" } };

/** The flags of every command that may run for long. */
export const LONG_WORK_FLAGS: Flags = {
  "time-limit": { value: "SECONDS", help: "Stop after this long" },
  progress: { help: "Show progress even when the error stream is not a terminal" },
};

const QUIET_SECONDS = 0.3, SECONDS_BETWEEN_LOG_LINES = 2;

/** Runs `work` with a callback that shows its progress on the error stream, and wipes the line afterwards. */
export async function withProgress<T>(
  args: Arguments,
  terminal: Terminal,
  work: (onProgress: (progress: object) => void) => T | Promise<T>,
): Promise<T> {
  const { isInteractive } = terminal;
  const start = now();
  let due = args.has("progress") ? 0 : isInteractive ? QUIET_SECONDS : Infinity, shown = false;
  const onProgress = (progress: object): void => {
    const seconds = now() - start;
    if (seconds < due) return;
    const line = describeProgress({ ...progress, seconds });
    terminal.err(isInteractive ? `\r${line}\x1b[K` : `${line}\n`);
    if (!isInteractive) due = seconds + SECONDS_BETWEEN_LOG_LINES;
    shown = true;
  };
  try {
    return await work(onProgress);
  } finally {
    if (shown && isInteractive) terminal.err("\r\x1b[K");
  }
}

/** Prints a value as JSON. A count too large for a double keeps every digit, as a JSON number. */
export function printJson(terminal: Terminal, value: unknown): void {
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  terminal.out(`${JSON.stringify(value, (_, item) => typeof item === "bigint" ? rawJSON(String(item)) : item, 2)}\n`);
}

/** Prints warnings on the error stream. */
export function printWarnings(terminal: Terminal, warnings: readonly string[]): void {
  for (const warning of warnings) terminal.err(`warning: ${warning}\n`);
}
