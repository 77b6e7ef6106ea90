// Runs the code of notebooks with no Jupyter: run_code.ts NAME... The last line printed is a JSON object that gives
// each name its error, or null. It is a process of its own because notebooks read files relative to their folder.
import { Buffer } from "node:buffer";
import { pathToFileURL } from "node:url";
import { codeCells, NOTEBOOKS, pathOf, readNotebook, sourceOf } from "./notebook.ts";

/** The cells as one module. It has no folder, so its relative imports are made absolute. */
function moduleOf(name: string): string {
  const path = pathOf(name);
  const cells = codeCells(readNotebook(path)).map(sourceOf);
  const code = cells.map((source, i) => `globalThis.runningCell = ${i + 1};\n${source}\n;`).join("\n").replace(
    /\b(from |import ?\(?)(["'])(\.\.?\/[^"']*)\2/g,
    (_, lead, _quote, specifier) => lead + JSON.stringify(new URL(specifier, pathToFileURL(path)).href),
  );
  return `data:application/typescript;base64,${Buffer.from(code).toString("base64")}`;
}

const progress = globalThis as { runningCell?: number };
const errors = new Map<string, string | null>();
Deno.chdir(NOTEBOOKS);
for (const name of Deno.args) {
  progress.runningCell = 0;
  try {
    await import(moduleOf(name));
    errors.set(name, null);
  } catch (error) {
    const place = progress.runningCell ? `code cell ${progress.runningCell}` : "before the first cell";
    errors.set(name, `${place}: ${String(error).replace(/data:application\S+/g, name)}`);
  }
}
console.log(`\n${JSON.stringify(Object.fromEntries(errors))}`);
Deno.exit();
