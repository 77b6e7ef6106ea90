import { join } from "node:path";
import { outputOf } from "./jupyter.ts";
import { NOTEBOOKS } from "./notebook.ts";

/** Runs each notebook's cells as one module, and gives its error, or null. */
export function runCode(names: readonly string[]): Map<string, string | null> {
  const runner = join(NOTEBOOKS, "tools", "run_code.ts");
  const config = join(NOTEBOOKS, "..", "deno.json");
  const printed = outputOf(Deno.execPath(), ["run", "--allow-all", "--no-check", "--config", config, runner, ...names]);
  return new Map(Object.entries(JSON.parse(printed.trimEnd().split("\n").at(-1)!)));
}
