// These files must open in every release. Never save them again: add new ones beside them.

import assert from "node:assert/strict";
import { fromJson, toJson } from "../../lib/io/mod.ts";
import { topology } from "../../lib/discrete/dha/mod.ts";
import { checkWellPosed } from "../../lib/discrete/pwa/mod.ts";
import { FIXTURE_NAMES, fixtureText } from "./support.ts";

const near = (actual, expected) => assert.ok(Math.abs(actual - expected) < 1e-7, `${actual} is not ${expected}`);
const sets = (findings, names, own) =>
  findings.map(({ polyhedron }) => polyhedron.project([own]).describe([names[own]]));

function checkHeater(model) {
  assert.deepEqual(model.step({ state: { on: true, x: 21 }, input: { u: 0.1 } }), {
    next: { on: false, x: 23.1 },
    output: { warm: true, y: 9 },
  });
  assert.equal(model.step({ state: { on: false, x: 0.3 }, input: { u: 0.1 } }).next.x, 0.3);
  assert.throws(() => model.step({ state: { on: true, x: 30 }, input: { u: 2 } }), /x \+ u <= 31/);
}

function checkLoop(model) {
  assert.deepEqual([-4, 0.3, 1.5].map((x) => model.step({ state: { x } }).next.x), [-3, 0.1, 0.5]);
}

const CHECKS = {
  v1_dha(model) {
    checkHeater(model);
    assert.deepEqual(model.withParams({ loss: 0.25 }).params, { loss: 0.25, keep: 0.75 });
  },
  v1_dha_composition(model) {
    checkLoop(model);
    assert.deepEqual(topology(model).adjacencyMatrix(), [[0, 1], [1, 0]]);
  },
  v1_pwa_loop(pwa) {
    checkLoop(pwa);
    assert.deepEqual(pwa.regions.map(({ A, marking }) => [A[0][0], marking]), [[1 / 3, "--"], [1, "-+"], [1, "+-"]]);
    assert.equal(checkWellPosed(pwa).wellPosed, true);
  },
  v1_pwa_enumerated(pwa) {
    // By part: 2 regions and a flat one; 4 regions; 1 region and a singular set.
    assert.deepEqual(pwa.exactCounts, { regions: 8n, flatRegions: 4n, singularRegions: 12n });
    assert.deepEqual(pwa.step({ input: { a: 0, b: 2, c: -1 } }).output, { p: 7, q: 1, r: -1 });
    const { gaps, overlaps, singularLoops } = checkWellPosed(pwa), names = pwa.variables;
    assert.deepEqual([...sets([gaps[0]], names, 1), ...sets([gaps[1]], names, 2)], ["1 < b < 2", "0 < c <= 1"]);
    assert.deepEqual([sets(overlaps, names, 1), sets(singularLoops, names, 2)], [["3 <= b <= 4"], ["c = 0"]]);
  },
  v1_pwa_given(pwa) {
    assert.deepEqual([pwa.origin, ...pwa.regions.map(({ label }) => label)], ["given", "left", "right"]);
    assert.equal(pwa.step({ state: { x: -3 } }).next.x, 1.5);
    assert.deepEqual(sets(checkWellPosed(pwa).gaps, ["x"], 0), ["0 <= x < 1"]);
  },
  v1_pwa_merged(pwa) {
    assert.deepEqual([pwa.original.regionCount, pwa.regionCount, pwa.method], [4, 3, "fewest"]);
    assert.deepEqual([[0, 0], [-1, 2], [2, -1]].map(([a, b]) => pwa.step({ input: { a, b } }).output.y), [1, 0, 0]);
  },
  v2_pwa_answers(pwa) {
    // Five saturations in a ring, with the gain -0.8 and then 0.8 four times. The last is driven to 1.
    assert.deepEqual(pwa.exactCounts, { regions: 243n, flatRegions: 0n, singularRegions: 0n });
    assert.deepEqual(Object.values(pwa.step({ state: [0, 0, 0, 0, 3] }).next), [-0.08, -0.064, -0.0512, -0.04096, 2.8]);
    assert.equal(checkWellPosed(pwa).wellPosed, true);
  },
  v1_mld(mld) {
    checkHeater(mld);
    assert.deepEqual([mld.names.x, mld.A, mld.B1, mld.xu], [["x", "on"], [[2 / 3, 9], [0, 0]], [[1], [0]], [30, 1]]);
  },
  v1_automaton(model) {
    const { stop, jumps } = model.simulate({ until: 10 });
    assert.equal(stop.reason, "zeno");
    near(jumps[0].time, 1);
    near(stop.time, 3);
  },
  v1_automaton_composition(model) {
    const { jumps, final } = model.simulate({ state: { level: 0 }, input: { rate: 4 }, until: 1 });
    near(jumps[0].time, 0.25);
    assert.deepEqual([final.modes.guard, final.output.valve, model.events], ["off", "shut", ["kick"]]);
  },
  v1_complementarity(model) {
    const { final } = model.withParams({ g: 40 }).simulate({ until: 1 });
    assert.deepEqual([final.mode, final.output.force], ["rest", 40]);
  },
  v1_continuous_pwa(model) {
    const { final } = model.simulate({ state: { x: 0 }, until: 1 });
    assert.deepEqual([final.mode, final.state.x, final.output.y], ["slide(up, down)", 0.5, 1]);
  },
  // The cost is |next x - reference| + 0.5 |u|, and 0.25 for a jump to 0, which needs x > 2.
  v1_explicit_law(law) {
    for (const [x, u, jump, cost] of [[0, 0.5, false, 0.25], [2, -1, false, 1], [3, 0, true, 0.75]]) {
      const value = law.evaluate({ x }, { reference: { x: 0.5 } });
      near(value.input.u, u);
      near(value.cost, cost);
      assert.equal(value.input.jump, jump);
    }
    near(law.closedLoop({ reference: { x: 0.5 } }).step({ state: { x: 2 } }).next.x, 1);
  },
  v1_multilinear(model) {
    near(model.simulate({ state: { x: 20 }, until: 0.2 }).jumps[0].time, Math.log(20 / 18));
  },
};

for (const name of FIXTURE_NAMES) {
  Deno.test(`the saved file ${name} opens and gives the values known by hand, also once saved again`, () => {
    const model = fromJson(fixtureText(name));
    CHECKS[name](model);
    CHECKS[name](fromJson(toJson(model)));
  });
}
