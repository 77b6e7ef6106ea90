// The examples of Geyer, Torrisi and Morari.
import assert from "node:assert/strict";
import { openLoops, upToBlock } from "../../../lib/discrete/dha/mod.ts";
import { checkWellPosed, toPwa } from "../../../lib/discrete/pwa/mod.ts";
import cascade from "../../../data/example_4_8.ts";
import feedback from "../../../data/example_4_10.ts";
import paperboy from "../../../data/paperboy.ts";

const outputLaws = ({ regions }) => regions.map(({ C, D, g }) => [...C[0], ...D[0], g[0]]);

Deno.test("Example 4.8 has 3 cells after the first block and 5 regions in all", () => {
  assert.deepEqual(outputLaws(toPwa(upToBlock(cascade, "S1"))), [[0, 2, -6], [1, 1, -7], [0, 1, 1]]);
  const pwa = toPwa(cascade);
  assert.deepEqual(outputLaws(pwa), [[0, -2, 6], [0, 2, -6], [-1, -1, 7], [1, 1, -7], [0, 1, 1]]);
  assert.deepEqual(pwa.regions.map(({ A, B, f }) => [A, B, f]), Array(5).fill([[[1]], [[0]], [0]]));
  assert.deepEqual([pwa.regions[2].events, pwa.regions[2].modes], [{ d1: true, d2: false, d3: false }, {
    S1: "2",
    S2: "1",
  }]);
  assert.ok(checkWellPosed(pwa).wellPosed);
});

Deno.test("Example 4.10 has 6 regions when open and 3 when closed, and is not well-posed", () => {
  assert.equal(toPwa(openLoops(feedback)).regions.length, 6);
  const pwa = toPwa(feedback), sets = (list) => list.map(({ polyhedron }) => polyhedron.describe(["x"]));
  assert.deepEqual(outputLaws(pwa), [[0, 2], [0, 6], [-0.5, 3.5]]);
  assert.deepEqual(sets(pwa.regions), ["0 <= x < 4", "0 <= x < 4", "4 <= x < 7"]);
  const { wellPosed, gaps, overlaps, singularLoops } = checkWellPosed(pwa);
  assert.deepEqual([wellPosed, ...[gaps, overlaps, singularLoops].map(sets)], [false, ["7 < x <= 10"], ["0 <= x < 4"], [
    "x = 7",
  ]]);
  for (const model of [feedback, pwa]) {
    assert.equal(model.step({ state: { x1: 5 }, input: {} }).output.y2, 1);
    assert.throws(() => model.step({ state: { x1: 1 } }), { name: "AmbiguousSolutionError", message: /y2 is 2 or 6/ });
    assert.throws(() => model.step({ state: { x1: 7 } }), {
      name: "AmbiguousSolutionError",
      message: /infinitely many/,
    });
    assert.throws(() => model.step({ state: { x1: 9 } }), {
      name: "NoSolutionError",
      message: /S1.u1 → S1.y1 → S2.u2 → S2.y2 → S1.u1/,
    });
  }
});

Deno.test("the paperboy has 168 regions, from 13 hyperplanes in 8 dimensions", () => {
  const pwa = toPwa(paperboy), { regions, flatRegions, thresholds, binaries, dimension } = pwa.stats;
  assert.deepEqual([regions, flatRegions, thresholds + binaries, dimension + binaries], [168, 0, 13, 8]);
  assert.ok(checkWellPosed(pwa).wellPosed);
  for (const { witness } of pwa.regions) assert.deepEqual(pwa.step(witness), paperboy.step(witness));
});
