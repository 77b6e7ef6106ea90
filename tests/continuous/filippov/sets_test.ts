import assert from "node:assert/strict";
import example from "../../../data/sliding_example.ts";
import { InputError, LimitError } from "../../../lib/support/errors.ts";
import { RefinedLattice } from "../../../lib/continuous/filippov/discretization/lattice.ts";
import { combinations } from "../../../lib/maths/numeric/combinations.ts";
import { discretize } from "../../../lib/continuous/filippov/mod.ts";
import { near, relay, system } from "./support.ts";

const SLIDE = "slide(2, 3)";

Deno.test("the paper's example has exactly its eight homogeneous sets", () => {
  for (const method of ["accurate", "paper"]) {
    const sampled = discretize(example, { period: 0.4, method }),
      map = sampled.mapSets({ resolution: 64, startResolution: 16 });
    assert.deepEqual(map.sets.map(({ sequence }) => sequence), [
      ["1"],
      ["2"],
      ["3"],
      [SLIDE],
      ["1", "2"],
      ["2", SLIDE],
      ["3", SLIDE],
      ["1", "2", SLIDE],
    ]);
    for (const { sequence, witness } of map.sets) assert.deepEqual(sampled.classify(witness).sequence, sequence);
    near(map.sets.reduce((sum, { share }) => sum + share, 0), 1);
  }
});

Deno.test("the relay's sets and sigma sets have the widths that its speed gives", () => {
  const sampled = discretize(relay, { period: 0.4, instants: 2 }), options = { box: { x: [0, 1] }, resolution: 1000 };
  const shares = (map) => Object.fromEntries(map.sets.map(({ label, share }) => [label, share]));
  assert.deepEqual(shares(sampled.mapSets(options)), {
    "1": 0.1,
    "2": 0.1,
    "slide(1, 2)": 0,
    "1 → slide(1, 2)": 0.4,
    "2 → slide(1, 2)": 0.4,
  });
  const sigma = sampled.mapSets({ ...options, sigma: true });
  assert.equal(shares(sigma)["1 → slide(1, 2) in (0.2, 0.4]"], 0.2);
  assert.deepEqual([sigma.sets.length, sigma.at({ x: 0.55 }).intervals], [7, [[0, 0.2]]]);
  assert.ok(sigma.trajectories < 100);
});

Deno.test("a map takes a slice, and names the points without a next state", () => {
  const model = system(["x", "y"], [["x < 0", "u", 0], ["x > 1", "u", 0]], ["u"]);
  const map = discretize(model, { period: 1 }).mapSets({
    box: { x: [-2, 2], u: [0, 1] },
    at: { y: 3 },
    resolution: 32,
    startResolution: 4,
  });
  assert.deepEqual([-1.5, -0.2, 0.5, 1.5].map((x) => map.at({ x, u: 0.5 }).label), [
    "1",
    "1 → no region",
    "no region",
    "2",
  ]);
});

Deno.test("refinement equals the uniform grid, in thin wedges and in three dimensions", () => {
  const wedge = ([i, j]) =>
    Math.abs(j - 0.37 * i - 40) < 1.2 + i / 30 ? 2 : Number((i - 130) ** 2 + (j - 200) ** 2 < 900);
  const ball = (point) => Number(Math.hypot(...point) < 20);
  for (const [label, dimension, size, coarsest] of [[wedge, 2, 250, 16], [ball, 3, 27, 8]]) {
    let evaluations = 0;
    const lattice = new RefinedLattice(dimension, size, coarsest, (point) => (evaluations++, label(point))),
      counts = new Map();
    for (const point of combinations(Array(dimension).fill([...Array(size).keys()]))) {
      assert.equal(lattice.at(point), label(point));
      counts.set(label(point), (counts.get(label(point)) ?? 0) + 1);
    }
    assert.deepEqual(lattice.counts(), counts);
    assert.ok(evaluations < size ** dimension / 4);
  }
});

Deno.test("a map refuses bad options, and heeds its limits", () => {
  const sampled = discretize(relay, { period: 1 }), box = { x: [0, 1] };
  assert.throws(() => sampled.mapSets(), /x has no finite range/);
  for (
    const options of [{ box: { x: [1, 0] } }, { box: { y: [0, 1] } }, { at: { x: 0 } }, { box, resolution: 1 }, {
      box,
      sigma: 1,
    }, { box, grid: 3 }]
  ) {
    assert.throws(() => sampled.mapSets(options), InputError);
  }
  assert.throws(() => sampled.mapSets({ box }).at({ x: 2 }), /outside the map/);
  assert.throws(() => discretize(example, { period: 1 }).mapSets({ timeLimit: 1e-6 }), LimitError);
  assert.throws(() => sampled.mapSets({ box, signal: AbortSignal.abort() }), { name: "AbortError" });
});

Deno.test("a map that lies within a sliding surface gives its sets their shares", () => {
  const model = system(["x", "y"], [["x < 0", 1, 1], ["x > 0", "y - 1", 1]]);
  const map = discretize(model, { period: 0.5 }).mapSets({ at: { x: 0 }, box: { y: [0, 1] }, resolution: 8 });
  assert.deepEqual(map.sets.map(({ share, trace }) => [share, trace]), [[0.5, []], [0.5, []]]);
  assert.doesNotMatch(String(map), /no volume/);
});
