import { PolymodeError } from "../support/errors.ts";
import { suggestName } from "../support/suggest.ts";
import { Arguments, UsageError } from "./arguments.ts";
import type { Command } from "./command.ts";
import { invariantCommand, reachCommand, safetyCommand, stabilityCommand } from "./commands/analysis.ts";
import { cellsCommand } from "./commands/cells.ts";
import { discretizeCommand } from "./commands/discretize.ts";
import { explicitCommand } from "./commands/explicit.ts";
import { exportCommand } from "./commands/export.ts";
import { joinCommand } from "./commands/join.ts";
import { mldCommand } from "./commands/mld.ts";
import { mpcCommand } from "./commands/mpc.ts";
import { pwaCommand } from "./commands/pwa.ts";
import { simulateCommand } from "./commands/simulate.ts";
import { resolvePath } from "./files.ts";
import type { Terminal } from "./terminal.ts";

const COMMANDS: ReadonlyMap<string, Command> = new Map([
  ["pwa", pwaCommand],
  ["cells", cellsCommand],
  ["simulate", simulateCommand],
  ["join", joinCommand],
  ["reach", reachCommand],
  ["safety", safetyCommand],
  ["invariant", invariantCommand],
  ["stability", stabilityCommand],
  ["mld", mldCommand],
  ["mpc", mpcCommand],
  ["explicit", explicitCommand],
  ["discretize", discretizeCommand],
  ["export", exportCommand],
]);

function twoColumns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

function overview(): string {
  const commands = twoColumns([...COMMANDS].map(([name, { summary }]) => [name, summary]));
  return `Usage: deno task cli COMMAND FILE [options]\n\nCommands:\n${commands}\nEach command has its own --help.\n`;
}

function helpFor(name: string, { operands, description, flags }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value, help }]) =>
    [`--${flag}${value ? ` ${value}` : ""}`, help] as const
  );
  return `Usage: deno task cli ${name} ${operands} [options]\n\n${description}\n\nOptions:\n` +
    twoColumns([...rows, ["--help", "Show this text"]]);
}

/** A slip such as `pwa car.hys --report car.hys` must not overwrite the model, nor one result another. */
function checkFilesDiffer(args: Arguments, { flags }: Command, terminal: Terminal): void {
  const uses = new Map(args.files.map((file) => [resolvePath(terminal, file), "the file to read"]));
  for (const [flag, { value }] of Object.entries(flags)) {
    const file = value === "FILE" ? args.text(flag) : undefined;
    if (file === undefined || file === "-") continue;
    const path = resolvePath(terminal, file), earlier = uses.get(path);
    if (earlier) {
      throw new UsageError(`${file} is given both as ${earlier} and as --${flag}, and writing would replace it`, {
        hint: "Choose another name",
      });
    }
    uses.set(path, `--${flag}`);
  }
}

async function dispatch([name, ...words]: readonly string[], terminal: Terminal): Promise<number> {
  const asksForHelp = (word: string): boolean => word === "--help" || word === "-h";
  if (name === undefined) {
    terminal.err(overview());
    return 2;
  }
  if (name === "help" && COMMANDS.has(words[0])) return await dispatch([words[0], "--help"], terminal);
  if (asksForHelp(name) || name === "help") {
    terminal.out(overview());
    return 0;
  }
  const command = COMMANDS.get(name);
  if (!command) throw new UsageError(`Unknown command "${name}"`, { hint: suggestName(name, COMMANDS.keys()) });
  if (words.some(asksForHelp)) {
    terminal.out(helpFor(name, command));
    return 0;
  }
  const args = new Arguments(words, command.flags);
  checkFilesDiffer(args, command, terminal);
  return await command.run(args, terminal);
}

/** Runs a script and gives its exit code: 0, 1 for a fault in the input or a limit, 2 for wrong usage. */
export async function run(words: readonly string[], terminal: Terminal): Promise<number> {
  try {
    return await dispatch(words, terminal);
  } catch (error) {
    // Anything else is a fault of ours, and keeps its stack trace.
    if (!(error instanceof PolymodeError || error instanceof Deno.errors.NotCapable)) throw error;
    terminal.err(`error: ${error.message}\n`);
    return error instanceof UsageError ? 2 : 1;
  }
}
