// To draw the pictures again:  deno test -A --no-check tests/project/tutorial_test.ts -- --update
import assert from "node:assert/strict";
import * as polymode from "../../mod.ts";
import { read, ROOT } from "./support.ts";

/** Runs a page's cells in order. A line `expression; // value` must give that value. Gives the figures that show. */
async function runCells(page) {
  const cells = [...read(page).matchAll(/^```ts.*\n([^]*?)^```/gm)].map(([, cell]) => cell).join("\n");
  const code = cells
    .replace(/^import (?:\* as )?(.*) from .*/gm, "const $1 = polymode;")
    .replace(/^(?!const)(.*); \/\/ (\{.*\}|"\w+"|\w+).*/gm, "assert.deepEqual($1, $2);")
    .replace(/^await ((?:pm\.)?plot.*);/gm, "figures.push(await $1);");
  assert.match(code, /assert\.deepEqual/);
  const figures = [];
  await new (async () => {}).constructor("polymode", "assert", "figures", code)(polymode, assert, figures);
  return figures;
}

for (const page of ["README.md", "docs/tutorial.md"]) {
  Deno.test(`${page} runs from top to bottom, and gives the values and pictures that it shows`, async () => {
    const figures = await runCells(page);
    const pictures = [...read(page).matchAll(/^!\[.*\]\((.*)\)/gm)].map(([, path]) =>
      new URL(path, new URL(page, ROOT))
    );
    assert.equal(figures.length, pictures.length);
    if (Deno.args.includes("--update")) await Promise.all(figures.map((figure, k) => figure.save(pictures[k])));
  });
}
