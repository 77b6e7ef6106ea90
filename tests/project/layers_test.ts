import assert from "node:assert/strict";
import { dirname } from "node:path";
import { strongComponents } from "../../lib/maths/graph/components.ts";
import { allImports, read, SOURCES } from "./support.ts";

/** From the top down. A package may import from those below it, and from those beside it if no cycle results. */
const LAYERS = [
  ["cli"],
  ["io"],
  ["plot"],
  ["parallel"],
  ["control/stability", "control/explicit"],
  ["control/mpc"],
  ["control/lqr"],
  ["continuous/filippov", "continuous/multilinear", "continuous/automata"],
  ["continuous/run"],
  ["continuous/ode"],
  ["discrete/mld"],
  ["discrete/analysis"],
  ["discrete/pwa"],
  ["discrete/hysdel"],
  ["discrete/dha"],
  ["model"],
  ["maths/solver"],
  ["maths/geometry"],
  ["maths/expr", "maths/graph"],
  ["maths/numeric"],
  ["support"],
];
/** More files than this in one folder hide what it is for. */
const MOST_FILES_IN_FOLDER = 16;
/** Small packages, which may load with mod.ts. HiGHS and the plotting packages are not among them. */
const LIGHT_PACKAGES = /^npm:csv-parse@/;
const DETECTS_NOTEBOOKS = "lib/plot/progress.ts";

const packageOf = (path) => LAYERS.flat().find((name) => path.startsWith(`lib/${name}/`));
const depthOf = (path) => LAYERS.findIndex((layer) => layer.includes(packageOf(path)));
const isExternal = ({ to }) => /^(npm|node):/.test(to);
const described = (imports) => imports.map(({ from, to }) => `${from} imports ${to}`);

/** All that can be reached from `start` in one step or more. */
function reachable(start, edges) {
  const after = (node) => edges.filter(({ from }) => from === node).map(({ to }) => to), found = new Set(after(start));
  for (const node of found) after(node).forEach((next) => found.add(next));
  return found;
}

Deno.test("every package has a layer", () => {
  assert.deepEqual(SOURCES.filter((path) => !packageOf(path)), ["mod.ts"]);
});

Deno.test("imports point down the layers, and never out of lib/", () => {
  const inner = allImports().filter((it) => packageOf(it.from) && !isExternal(it));
  assert.ok(inner.length > SOURCES.length);
  assert.deepEqual(described(inner.filter(({ from, to }) => depthOf(to) < depthOf(from))), []);
});

Deno.test("no packages import each other in a cycle", () => {
  const edges = allImports().map(({ from, to }) => ({ from: packageOf(from), to: packageOf(to) }))
    .filter(({ from, to }) => from && to && from !== to);
  assert.deepEqual(LAYERS.flat().filter((name) => reachable(name, edges).has(name)), []);
});

Deno.test("no files import each other in a cycle, not even for types", () => {
  const imported = Map.groupBy(allImports(), ({ from }) => from);
  const graph = SOURCES.map((path) =>
    (imported.get(path) ?? []).map(({ to }) => SOURCES.indexOf(to)).filter((i) => i >= 0)
  );
  const cycles = strongComponents(graph).filter((files) => files.length > 1);
  assert.deepEqual(cycles.map((files) => files.map((i) => SOURCES[i])), []);
});

Deno.test("no folder is crowded, and each mod.ts opens with what it is for", () => {
  const folders = [...Map.groupBy(SOURCES, dirname)];
  assert.deepEqual(folders.filter(([, files]) => files.length > MOST_FILES_IN_FOLDER).map(([folder]) => folder), []);
  assert.deepEqual(SOURCES.filter((path) => path.endsWith("mod.ts") && !read(path).startsWith("/")), []);
});

Deno.test("only the scripts use Deno's own interface", () => {
  const usesDeno = (path) =>
    read(path).split("\n").some((line) => !/^\s*(\/\/|\/?\*)/.test(line) && /\bDeno\b(?!\.customInspect")/.test(line));
  const users = SOURCES.filter(usesDeno);
  assert.ok(users.includes("lib/cli/main.ts"));
  assert.deepEqual(users.filter((path) => packageOf(path) !== "cli" && path !== DETECTS_NOTEBOOKS), []);
});

Deno.test("importing mod.ts loads neither HiGHS, a plotting package nor the scripts", () => {
  const eager = allImports().filter(({ isEager }) => isEager), loaded = reachable("mod.ts", eager);
  assert.ok(loaded.has("lib/maths/solver/highs.ts") && loaded.has("lib/plot/canvas/figure.ts"));
  const isHeavy = (to) => packageOf(to) === "cli" || to.startsWith("npm:") && !LIGHT_PACKAGES.test(to);
  assert.deepEqual(
    described(eager.filter(({ from, to }) => (from === "mod.ts" || loaded.has(from)) && isHeavy(to))),
    [],
  );
});
