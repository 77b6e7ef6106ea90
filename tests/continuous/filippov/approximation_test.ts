import assert from "node:assert/strict";
import servo from "../../../data/relay_servo.ts";
import example from "../../../data/sliding_example.ts";
import { InputError } from "../../../lib/support/errors.ts";
import { continuousPwa, discretize } from "../../../lib/continuous/filippov/mod.ts";
import { checkWellPosed, toPwa } from "../../../lib/discrete/pwa/mod.ts";
import { seeded } from "../../random.ts";
import { near, relay, system } from "./support.ts";

Deno.test("a map that is piecewise affine is found exactly", () => {
  const result = discretize(relay, { period: 0.4 }).approximate({
    tolerance: 1e-6,
    box: { x: [-1, 2] },
    testPoints: 100,
  });
  assert.deepEqual([result.regionCount, result.toleranceMet], [3, true]);
  near([-1, 0.1, 0.3, 0.9, 2].map((x) => result.dha.step({ state: { x } }).next.x), [-0.6, 0.5, 0.5, 0.5, 1.6]);
});

Deno.test("the tolerance holds on other points, and toPwa finds just the regions, well-posed", () => {
  const random = seeded(3);
  for (const [model, tolerance] of [[example, 0.1], [servo, 0.01]]) {
    const sampled = discretize(model, { period: 0.4 }),
      result = sampled.approximate({ tolerance, testPoints: 300 }),
      pwa = toPwa(result.dha);
    assert.ok(
      result.toleranceMet && result.rmsError > 0 && result.rmsError < result.maxError && result.maxError <= tolerance,
    );
    assert.deepEqual([pwa.regions.length, checkWellPosed(pwa).wellPosed], [result.regionCount, true]);
    const draw = (ports) =>
      Object.fromEntries(
        ports.map(({ name, lower, upper }) => [name, lower.toNumber() + upper.sub(lower).toNumber() * random()]),
      );
    for (let trial = 0; trial < 200; trial++) {
      const point = { state: draw(model.states), input: draw(model.inputs) };
      near(pwa.step(point).next, sampled.step(point).next, tolerance);
    }
  }
});

Deno.test("where the tolerance is not met, a witness shows it", () => {
  const sampled = discretize(example, { period: 0.4 }),
    result = sampled.approximate({ tolerance: 0.01, maxRegions: 4, testPoints: 100 });
  assert.deepEqual([result.regionCount, result.toleranceMet], [4, false]);
  for (const { witness, error, polyhedron } of result.misses) {
    const [truth, model] = [sampled, result.dha].map((each) => Object.values(each.step(witness).next));
    assert.ok(error > 0.01 && polyhedron.contains(Object.values(witness.state)));
    assert.ok(truth.some((value, i) => Math.abs(Math.abs(value - model[i]) - error) < 1e-9));
  }
  assert.match(String(result), /was not met in/);
});

Deno.test("a jump at a repelling set and an output are followed, each to its own tolerance", () => {
  const model = continuousPwa("m").state("side1", [-1, 1]).output("y").region("side1 < 0.1", { side1: "-1", y: "0" })
    .region("side1 > 0.1", { side1: "side1", y: "side1" }).build();
  const result = discretize(model, { period: 1 }).approximate({ tolerance: { side1: 1e-6, y: 1e-3 }, testPoints: 100 });
  assert.deepEqual([result.regionCount, result.toleranceMet], [2, true]);
  const { next, output } = result.dha.step({ state: { side1: 0.2 } });
  near([next.side1, output.y], [0.2 * Math.E, 0.2], 1e-8);
});

Deno.test("a gap in the box is reported, and bad options are refused", () => {
  const sampled = discretize(system(["x"], [["x < 0", -1], ["x > 1", 1]]), { period: 1 }), box = { x: [-1, 2] };
  const { toleranceMet, misses } = sampled.approximate({ tolerance: 0.01, box, testPoints: 100 });
  assert.ok(
    !toleranceMet &&
      misses.every(({ error, witness }) => error === Infinity && witness.state.x > 0 && witness.state.x < 1),
  );
  for (
    const options of [undefined, { box }, { tolerance: 1 }, { box, tolerance: -1 }, { box, tolerance: { y: 1 } }, {
      box,
      tolerance: 1,
      maxRegions: 0,
    }]
  ) {
    assert.throws(() => sampled.approximate(options), InputError);
  }
});
