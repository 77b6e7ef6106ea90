import assert from "node:assert/strict";
import { allImports, read, SOURCES } from "./support.ts";

/** From the top down. A package may import from those below it, and from those beside it if no cycle results. */
const LAYERS = [
  ["cli"],
  ["io"],
  ["plot"],
  ["parallel"],
  ["mpc"],
  ["mld"],
  ["filippov", "multilinear", "automata"],
  ["pwa"],
  ["hysdel"],
  ["dha"],
  ["ode", "geometry"],
  ["expr", "graph", "numeric", "display"],
  ["errors", "text"],
];
/** Small packages, which may load with mod.ts. HiGHS and the plotting packages are not among them. */
const LIGHT_PACKAGES = /^npm:csv-parse@/;
const DETECTS_NOTEBOOKS = "lib/plot/progress.ts";

const packageOf = (path) => /^lib\/(\w+)\//.exec(path)?.[1];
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
  assert.deepEqual(new Set(SOURCES.map(packageOf).filter(Boolean)), new Set(LAYERS.flat()));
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
