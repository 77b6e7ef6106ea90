import assert from "node:assert/strict";
import paperboy from "../../../data/paperboy.ts";
import {
  compose,
  countRegions,
  dha,
  InputError,
  LimitError,
  modeSequences,
  parseHysdel,
  pwaModel,
  toPwa,
  transitionGraph,
  unroll,
} from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { grid, outcome, pick, randomSystem, range } from "./models.ts";

const tent = pwaModel("tent").state("x", [0, 1]).region("x < 0.5", { x: "2*x" }).region("x >= 0.5", { x: "2 - 2*x" })
  .build();

/** Compares one step of the unrolled model with a run of the model, and says whether the run was completed. */
function agrees(model, unrolled, state, input) {
  const flatten = (records) =>
    Object.fromEntries(records.flatMap((record, k) => Object.entries(record).map(([key, v]) => [`${key}_${k}`, v])));
  const run = model.simulate({ state, input, exact: true }), done = run.stop.reason === "done";
  const expected = done ? { next: run.states.at(-1), output: flatten(run.outputs) } : "NoSolutionError";
  assert.deepEqual(outcome(unrolled, { state, input: flatten(input) }), expected);
  return done;
}

Deno.test("one step of an unrolled model is a run of the model, and fails where that stops", () => {
  const random = seeded(4), seen = new Set();
  for (let trial = 0; trial < 12; trial++) {
    const model = randomSystem(random), steps = 1 + trial % 4, unrolled = unroll(model, steps);
    for (const state of grid({ x: [-3, 0, 1, 3], y: [-1, 0, 3], on: [false, true] })) {
      const input = range(1, steps).map(() => ({ u: pick(random, [-1, 0, 0.5, 1]), go: random() < 0.5 }));
      seen.add(agrees(model, unrolled, state, input));
    }
  }
  assert.equal(seen.size, 2);
});

Deno.test("unroll takes compositions, loops, HYSDEL models and PWA models", async () => {
  const state = { x1: -37, x2: -40, v1: -2, v2: 1, d1: false, d2: false };
  assert.ok(agrees(paperboy, unroll(paperboy, 3), state, range(1, 3).map((k) => ({ F1: 10 * k, F2: -5 }))));
  const plant = dha("P").state("x").input("u").output("y").always({ y: "x + u/2", x: "x + u" }).build();
  const law = dha("K").input("e").input("r").output("v").always({ v: "max(-1, r - e)" }).build();
  const loop = compose(plant, law).connect("y", "e").connect("v", "u").build();
  assert.ok(agrees(loop, unroll(loop, 3), { x: 3 }, [{ r: 0 }, { r: 2 }, { r: 7 }]));
  const car = parseHysdel(await Deno.readFile(new URL("../../../data/car.hys", import.meta.url)));
  const input = Object.fromEntries(car.inputs.map(({ name }) => [name, name === "torque" ? 50 : +(name === "gear2")]));
  assert.ok(agrees(car, unroll(car, 2), { position: 0, speed: 10 }, [input, input]));
  assert.equal(unroll(tent, 3).step({ state: { x: 0.3 } }).next.x, 0.4);
});

Deno.test("unroll keeps parameters, avoids clashes of names, and nests", () => {
  const model = dha("m").param("u_1", 2).state("x").state("x_1").input("u").input("v")
    .always({ x: "u_1*x + u", x_1: "x + v" }).build();
  const twice = unroll(model, 2), input = { u__0: 1, v_0: 0, u__1: 0, v_1: 5 };
  assert.deepEqual(twice.inputs.map(({ name }) => name), Object.keys(input));
  assert.deepEqual(twice.withParams({ u_1: 3 }).step({ state: { x: 1, x_1: 0 }, input }).next, { x: 12, x_1: 9 });
  assert.equal(unroll(unroll(tent, 2), 2).step({ state: { x: 0.3 } }).next.x, 0.8);
  const pair = compose(twice.named("A"), twice.named("B")).build();
  assert.ok(unroll(pair, 2).inputs.some(({ name }) => name === "B.v_1_0"));
});

Deno.test("bounds hold for the states in between, but not for the last", () => {
  const twice = unroll(dha("m").state("x", [0, 5]).always({ x: "2*x" }).build(), 2);
  assert.equal(twice.step({ state: { x: 2.5 } }).next.x, 10);
  assert.throws(() => twice.step({ state: { x: 3 } }), /x_1 <= 5/);
});

Deno.test("the tent map takes all 2^n sequences, each on an interval of length 2^-n", () => {
  const { sequences, flatSequences } = modeSequences(tent, 5);
  assert.deepEqual([sequences.length, flatSequences.length], [32, 0]);
  for (const { polyhedron, witness, modes } of sequences) {
    const { min, max } = polyhedron.range([1]);
    assert.equal(max.sub(min).toNumber(), 1 / 32);
    assert.deepEqual(tent.simulate(witness).modes, modes);
  }
});

Deno.test("mode sequences are the regions of the unrolled model, and hold every sampled run", () => {
  const random = seeded(5);
  for (let trial = 0; trial < 6; trial++) {
    const pwa = toPwa(randomSystem(random)), { sequences, flatSequences } = modeSequences(pwa, 2);
    const { regions, flatRegions } = countRegions(unroll(pwa, 2));
    assert.deepEqual([sequences.length, flatSequences.length], [Number(regions), Number(flatRegions)]);
    const graph = transitionGraph(pwa), { successors } = graph;
    const inputs = grid({ u: [-1, 0, 1], go: [false, true] });
    const indicesAt = (state, input) =>
      pwa.regionsAt({ state, input }).map(({ leaves }) =>
        graph.regions.findIndex((region) => region.leaves.every((leaf, i) => leaf === leaves[i]))
      );
    for (const state of grid({ x: [-3, -1, 0, 1, 3], y: [-3, -1, 0, 1], on: [false, true] })) {
      const input = pick(random, inputs);
      for (const from of indicesAt(state, input)) {
        const { next } = pwa.step({ state, input }), targets = inputs.flatMap((input) => indicesAt(next, input));
        assert.ok(targets.every((to) => successors[from].includes(to)));
        assert.ok(targets.length > 0 || graph.exits.includes(from));
      }
    }
    for (const { from, to, sequence } of graph.transitions.filter((_, i) => i % 9 === 0)) {
      const { states, inputs } = pwa.model.simulate(sequence.witness);
      assert.deepEqual([0, 1].flatMap((k) => indicesAt(states[k], inputs[k])), [from, to]);
    }
  }
});

Deno.test("a transition that only a boundary takes is marked flat", () => {
  const graph = transitionGraph(dha("m").state("x", [0, 2]).always({ x: "x >= 1 ? x/2 : x" }).build());
  assert.deepEqual(graph.transitions.map(({ from, to, flat }) => [from, to, flat]), [
    [0, 0, false],
    [1, 0, false],
    [1, 1, true],
  ]);
  assert.deepEqual(graph.exits, []);
});

Deno.test("unrolling refuses bad arguments and keeps to its limits", () => {
  for (const steps of [0, 1.5, "2", undefined]) {
    for (const call of [unroll, modeSequences]) assert.throws(() => call(tent, steps), InputError);
  }
  assert.throws(() => unroll({}, 2), InputError);
  assert.throws(() => unroll(tent, 1e9), LimitError);
  assert.throws(() => modeSequences(tent, 40, { maxSequences: 100 }), /Raise maxSequences/);
  assert.throws(() => transitionGraph(tent, { maxTransitions: 3 }), LimitError);
});
