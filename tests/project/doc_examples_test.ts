// Runs the examples of the manual and of the doc comments. `deno test --doc` would load the library anew for each file.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { filesIn, read, ROOT, SOURCES } from "./support.ts";

/** Each block of TypeScript that is not marked `ignore`, with its line, and with imports that work from anywhere. */
function examplesIn(path) {
  const text = path.endsWith(".ts") ? read(path).replace(/^ *\* ?/gm, "") : read(path);
  const resolve = (specifier) =>
    specifier === "@polymode/polymode" ? new URL("mod.ts", ROOT) : new URL(specifier, new URL(path, ROOT));
  return [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(({ 1: code, index }) => ({
    name: `${path}:${text.slice(0, index).split("\n").length}`,
    code: code.replace(/from "(@polymode\/polymode|\.[^"]*)"/g, (_, specifier) => `from "${resolve(specifier)}"`),
  }));
}

const EXAMPLES = [...SOURCES, ...filesIn("docs", ".md")].flatMap(examplesIn);

Deno.test("examples are found in the manual and in the source", () => {
  for (const folder of ["docs/", "lib/"]) assert.ok(EXAMPLES.some(({ name }) => name.startsWith(folder)));
});

for (const { name, code } of EXAMPLES) {
  Deno.test(`the example at ${name} runs`, async () => {
    const file = await Deno.makeTempFile({ suffix: ".ts" });
    const { log } = console;
    console.log = (...values) => Deno.inspect(values);
    try {
      await Deno.writeTextFile(file, code);
      await import(pathToFileURL(file));
    } finally {
      console.log = log;
      await Deno.remove(file);
    }
  });
}
