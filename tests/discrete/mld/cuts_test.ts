import assert from "node:assert/strict";
import feedback from "../../../data/example_4_10.ts";
import paperboy from "../../../data/paperboy.ts";
import { forbiddenCubes } from "../../../lib/discrete/mld/cuts/normal_form.ts";
import { factorize } from "../../../lib/discrete/mld/cuts/patterns.ts";
import { dha, modeCuts, toPwa } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { randomModel } from "./random_models.ts";

const METHODS = ["symbolic", "geometric"];
const corners = (width) =>
  Array.from({ length: 2 ** width }, (_, i) => [...i.toString(2).padStart(width, "0")].map(Number));
const named = ({ variables }, point) => Object.fromEntries(variables.map((name, j) => [name, point[j]]));
const allowed = (cuts) =>
  corners(cuts.variables.length).filter((p) => cuts.allows(named(cuts, p))).map((p) => p.join(""));

Deno.test("Example 5.1: the cuts admit the points of the paper's cut, and the flat mode unless it is dropped", () => {
  const paper = corners(3).filter(([d1, d2, d3]) => d1 + 2 * d2 + d3 <= 1).map((point) => point.join(""));
  for (const method of METHODS) {
    assert.deepEqual(allowed(modeCuts(feedback, { method, flatRegions: false })), paper);
    assert.deepEqual(allowed(modeCuts(feedback, { method })), [...paper, "101"]);
  }
});

Deno.test("cuts admit exactly the patterns of the regions, and every pair of steps that the model takes", () => {
  for (let seed = 200; seed < 212; seed++) {
    const { model, randomState, randomInput } = randomModel(seeded(seed)), pwa = toPwa(model);
    const patternOf = ({ binaries, events }) => ({ ...binaries, ...events });
    for (const method of METHODS) {
      const cuts = modeCuts(model, { method, acrossSteps: true });
      const real = [...pwa.regions, ...pwa.flatRegions].map(patternOf).map((p) =>
        cuts.variables.map((v) => Number(p[v])).join("")
      );
      assert.deepEqual(allowed(cuts), [...new Set(real)].sort());
      for (let i = 0; i < 10; i++) {
        const { states, inputs } = model.simulate({ state: randomState(), input: randomInput, steps: 2 });
        const [now, next] = inputs.map((input, k) => patternOf(pwa.regionsAt({ state: states[k], input })[0]));
        if (next) assert.ok(cuts.allows(now, next), `seed ${seed}`);
      }
    }
  }
});

Deno.test("cuts across steps forbid a jump that the dynamics cannot make", () => {
  const model = dha("slow").state("x", [0, 10]).input("u", [-1, 1]).event("warm", "x >= 4").event("hot", "x >= 8")
    .always({ x: "x + u" }).build();
  for (const method of METHODS) {
    const cuts = modeCuts(model, { method, acrossSteps: true }),
      levels = [[0, 0], [1, 0], [1, 1]].map((p) => named(cuts, p));
    levels.forEach((now, i) => levels.forEach((next, j) => assert.equal(cuts.allows(now, next), Math.abs(i - j) <= 1)));
  }
});

Deno.test("independent binaries are factored, also within one connected model", () => {
  assert.deepEqual(modeCuts(paperboy).groups.map(({ points }) => points.length).sort(), [2, 2, 6, 7]);
  // Any two of the first three are independent, but not all three.
  const points = corners(4).filter(([a, b, c]) => (a ^ b) === c);
  assert.deepEqual(factorize({ signals: [0, 1, 2, 3], points }).map(({ signals }) => signals), [[0, 1, 2], [3]]);
});

Deno.test("the normal form is exact, and no clause or literal of it can go", () => {
  const random = seeded(1), cube = corners(5);
  const survivors = (cubes) => cube.filter((p) => !cubes.some((c) => [...c].every(([j, value]) => p[j] === value)));
  for (let i = 0; i < 30; i++) {
    const share = random(), points = cube.filter(() => random() < share), cubes = forbiddenCubes(points, 5, () => {});
    assert.deepEqual(survivors(cubes), points);
    for (const one of cubes) {
      assert.ok(survivors(cubes.filter((other) => other !== one)).length > points.length);
      for (const j of one.keys()) {
        assert.ok(survivors([...cubes, [...one].filter(([k]) => k !== j)]).length < points.length);
      }
    }
  }
});

Deno.test("sixty ordered thresholds give a chain of cuts, without a walk over 2^60 patterns", () => {
  let model = dha("ladder").input("u");
  for (let i = 0; i < 60; i++) model = model.event(`d${i}`, `u >= ${i}`);
  for (const method of METHODS) assert.equal(modeCuts(model.build(), { method }).cuts.length, 59);
});
