import assert from "node:assert/strict";
import servo from "../../../data/relay_servo.ts";
import { InputError } from "../../../lib/support/errors.ts";
import { continuousPwa, discretize } from "../../../lib/continuous/filippov/mod.ts";
import { plotFlow, plotHomogeneousSets, plotSampledMap, plotSamplingError } from "../../../lib/plot/filippov/mod.ts";
import { relay } from "./support.ts";

Deno.test("a flow figure names regions, boundaries and runs, as text", async () => {
  const model = continuousPwa("m").state("x", [-2, 2]).state("y", [-2, 2]).region(
    "x < 0",
    { x: "y + 1", y: 1 },
    "<left>",
  ).region("x > 0", { x: "-y", y: 1 }).build();
  const { svg } = await plotFlow(model, { runs: { "a & b": model.simulate({ state: { x: 1, y: 0 }, until: 2 }) } });
  for (const text of ["sliding set", "transition set", "repelling set"]) assert.ok(svg.includes(`>${text}<`));
  assert.ok(!svg.includes("<left>") && !svg.includes("a & b") && !svg.includes("NaN"));
});

Deno.test("figures of more variables take a slice, and say so", async () => {
  const sampled = discretize(servo, { period: 0.4 }), at = { position: 0 };
  const map = sampled.mapSets({ at, resolution: 16, startResolution: 4 });
  for (
    const figure of [
      await plotFlow(servo, { at }),
      await plotHomogeneousSets(map),
      await plotSampledMap(sampled, { at, state: "speed", resolution: 6 }),
    ]
  ) {
    assert.match(figure.subtitle, /At position = 0/);
    assert.ok(!figure.svg.includes("NaN"));
  }
  await assert.rejects(plotFlow(servo), /Hold the others/);
});

Deno.test("figures refuse what they cannot draw", async () => {
  const run = servo.simulate({ state: { position: 0, speed: 0 }, input: { u: 1 }, until: 1 });
  const attempts = [
    () => plotFlow(relay, { box: { x: [0, 1] } }),
    () => plotFlow(servo, { at: { u: 0 }, runs: run }),
    () => plotHomogeneousSets(relay),
    () => plotSampledMap(discretize(servo, { period: 1 }), { at: { u: 0 }, state: "u" }),
    () => plotSamplingError(relay, { state: { x: 0 }, until: 1, periods: [0.5, 0.3] }),
  ];
  for (const attempt of attempts) await assert.rejects(attempt, InputError);
});
