import assert from "node:assert/strict";
import { allImports, filesIn, read } from "./support.ts";

const [forNpm, forDeno] = ["package.json", "deno.json"].map((file) => JSON.parse(read(file)));

/** Each `name@version` that the library imports. */
function pins() {
  const specifiers = allImports().map(({ to }) => to).filter((to) => to.startsWith("npm:"));
  return new Set(specifiers.map((specifier) => /^npm:((@[^/]+\/)?[^/]+)/.exec(specifier)[1]));
}

Deno.test("package.json and deno.json describe the same package", () => {
  for (const key of ["name", "version", "license"]) assert.equal(forNpm[key], forDeno[key], key);
  assert.deepEqual(
    Object.entries(forNpm.exports).map(([name, target]) => [name, target.default ?? target]),
    Object.entries(forDeno.exports).map(([name, path]) => [name, path.replace(/^\.(.*)\.ts$/, "./dist$1.js")]),
  );
});

Deno.test("package.json depends on just what the library imports, at the same exact versions", () => {
  assert.deepEqual(new Set(Object.entries(forNpm.dependencies).map((entry) => entry.join("@"))), pins());
  for (const pin of pins()) assert.match(pin, /@\d+\.\d+\.\d+$/);
});

Deno.test("the lock file names no address, so that it serves with any registry", () => {
  assert.doesNotMatch(read("deno.lock"), /:\/\//);
});

Deno.test("one version of Deno is named throughout", () => {
  const files = [
    "package.json",
    ".ci/run",
    "lib/cli/main.ts",
    "tests/install/run.sh",
    "README.md",
    ...filesIn("docs", ".md"),
  ];
  assert.equal(new Set(files.flatMap((file) => read(file).match(/\bdeno@\d+\.\d+\.\d+/g) ?? [])).size, 1);
});
