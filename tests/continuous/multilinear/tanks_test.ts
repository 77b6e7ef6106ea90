import assert from "node:assert/strict";
import { lowerBound, rowStart, tankRow } from "../../../data/tank_row.ts";
import tanks, { start } from "../../../data/three_tanks.ts";
import { multilinear } from "../../../lib/continuous/multilinear/mod.ts";
import { inputsFromCsv } from "../../../mod.ts";
import { near } from "../ode/support.ts";
import { seeded } from "../../random.ts";
import { explicitTanks, times, valveSwitches } from "./support.ts";

const VALVES = ["z1", "z3", "z5"];
const PAPER = {
  start: [37, 30, 40],
  lower: [30, 25, 35],
  upper: [40, 35, 45],
  neighbours: [[1, 2], [0, 2], [0, 1]],
  between: 125,
  toAmbient: 125,
  flow: 0.09,
  ambient: () => 0,
  supply: 80,
  until: 1000,
};

function assertAgrees(run, valves, setting) {
  const { switches, final } = explicitTanks(setting), found = valveSwitches(run, valves).filter(({ time }) => time > 0);
  assert.equal(run.stop.reason, "done", run.stop.message);
  assert.deepEqual(found.map(({ tank, open }) => [tank, open]), switches.map(({ tank, open }) => [tank, open]));
  near(found.map(({ time }) => time), switches.map(({ time }) => time), 1e-5);
  near(Object.values(run.stop.state), final, 1e-5);
}

Deno.test("The three tanks give the reference values", () => {
  const run = tanks.simulate({ ...start, until: 1000 }), switches = valveSwitches(run, VALVES);
  assert.equal(run.jumps.length, 37);
  near(times(run).slice(0, 4), [17.480932, 35.986265, 106.348150, 120.246752], 1e-6);
  assert.deepEqual(switches.slice(0, 4).map(({ tank, open }) => [tank + 1, open]), [[3, true], [1, true], [1, false], [
    3,
    false,
  ]]);
  near(Object.values(run.final.state), [31.7625312, 26.2553145, 35.9674076], 1e-6);
  assert.deepEqual(new Set(run.series("y1").values.map((y) => +y.toFixed(9))), new Set([1, 2, 3]));
  assert.deepEqual(run.passed, []);
  assertAgrees(run, VALVES, PAPER);
});

Deno.test("The three tanks settle on a cycle of 279.70 s", () => {
  const openings = valveSwitches(tanks.simulate({ ...start, until: 4000 }), VALVES).filter((s) =>
    s.tank === 1 && s.open
  );
  near(openings.at(-1).time - openings.at(-2).time, 279.70, 0.005);
});

Deno.test("The three tanks have the sorted pattern (28)", () => {
  const pattern = tanks.sparsity();
  assert.deepEqual(
    pattern.incidence.map((row) => row.join("")).join(" "),
    "1100000000 1100000000 0011000000 0011000000 0000110000 0000110000 0101011000 0100001100 0001001010 0000011001",
  );
  assert.deepEqual(
    [pattern.subSets.length, pattern.subProblems.length, pattern.combinations, pattern.allCombinations],
    [1, 7, 12, 64],
  );
});

Deno.test("Unequal heat transfer, other flows and starts outside the bands agree with an explicit ODE", () => {
  const random = seeded(3);
  for (let trial = 0; trial < 8; trial++) {
    const [between, toAmbient, flow] = [400 * random(), 30 + 200 * random(), 0.03 + 0.15 * random()];
    const x = [0, 1, 2].map(() => 20 + 30 * random());
    const run = tanks.withParams({ alpha1: between, alpha2: toAmbient, fv: flow })
      .simulate({ input: start.input, state: { x1: x[0], x2: x[1], x3: x[2] }, until: 500 });
    assertAgrees(run, VALVES, { ...PAPER, start: x, between, toAmbient, flow, until: 500 });
  }
});

Deno.test("An ambient temperature from CSV agrees with an explicit ODE", () => {
  const input = { ...start.input, ...inputsFromCsv("time,u1\n0,0\n200,20\n300,-10\n") };
  const ambient = (t) => t < 200 ? t / 10 : Math.max(-10, 20 - 0.3 * (t - 200));
  assertAgrees(tanks.simulate({ ...start, input, until: 500 }), VALVES, { ...PAPER, ambient, until: 500 });
});

Deno.test("The tanks as matrices, in which held inequalities cancel term by term, switch at the same times", () => {
  let builder = multilinear("tanks").matrices(tanks.toMatrices());
  for (const [role, names] of Object.entries(tanks.variables)) for (const name of names) builder = builder[role](name);
  const run = builder.build().simulate({ ...start, until: 1000 });
  assert.equal(run.jumps.length, 37);
  assertAgrees(run, VALVES, PAPER);
});

Deno.test("A row of 50 tanks agrees with an explicit ODE, and tries few combinations at each event", () => {
  const point = rowStart(50), all = [...Array(50).keys()], run = tankRow(50).simulate({ ...point, until: 100 });
  assertAgrees(run, all.map((i) => `open${i + 1}`), {
    ...PAPER,
    start: Object.values(point.state),
    lower: all.map((i) => lowerBound(i + 1)),
    upper: all.map((i) => lowerBound(i + 1) + 10),
    neighbours: all.map((i) => [i - 1, i + 1].filter((j) => j >= 0 && j < 50)),
    flow: 1.5,
    until: 100,
  });
  assert.ok(run.jumps.length > 50 && run.stats.mostCombinationsTried <= 3);
});

Deno.test("Fifty tanks that reach their bounds together switch together", () => {
  const state = Object.fromEntries(Array.from({ length: 50 }, (_, k) => [`x${k + 1}`, 1.1 * lowerBound(k + 1)]));
  const run = tankRow(50).withParams({ alpha1: 0 }).simulate({ ...rowStart(50), state, until: 20 });
  near(times(run), [168 * Math.log(1.1)], 1e-7);
  assert.equal(run.jumps[0].transitions.length, 50);
  assert.ok(run.stats.combinationsTried <= 150);
});
