// Runs that reach the rounding of the state or of time.

import assert from "node:assert/strict";
import { flowing, near, sequence, timesOf, toggle } from "./support.ts";

const FALL = { h: "v", v: "-10" };

function selfLoop(flow, guard, reset, invariant) {
  return flowing(flow).mode("a", { invariant }).jump("a", "a", { guard, reset }).build();
}

Deno.test("a ball gains no energy on a raised or moving floor, at any restitution", () => {
  for (const [floor, speed] of [[100, 0], [0.1, 0], [0, 3], [700, 0.3]]) {
    for (const e of [0.001, 0.05, 0.2, 0.9]) {
      const level = `${floor} + ${speed}*t`, reset = { v: `${speed} - ${e}*(v - ${speed})` };
      const models = [selfLoop(FALL, `h <= ${level} & v < ${speed}`, reset, `h >= ${level}`)];
      const twoModes = flowing(FALL).mode("down").mode("up").initial("down")
        .jump("down", "up", { guard: `h <= ${level}`, reset }).jump("up", "down", { guard: `v <= ${speed}` });
      if (e > 0.01) models.push(twoModes.build());
      for (const model of models) {
        const { stop } = model.simulate({ state: { h: floor + 5, v: speed }, until: 30, maxJumps: 1000 });
        assert.equal(stop.reason, "zeno", `${level}, e = ${e}`);
        near(stop.time, (1 + e) / (1 - e), 1e-6);
      }
    }
  }
});

Deno.test("Zeno is found on curved guards, and where a root is of third order", () => {
  for (const [guard, floor, e] of [["h^2 <= 9", 3, 0.01], ["h^3 <= 0", 0, 0.5]]) {
    const model = selfLoop(FALL, `${guard} & v < 0`, { v: `-${e}*v` });
    const { stop } = model.simulate({ state: { h: floor + 5, v: 0 }, until: 10 });
    assert.equal(stop.reason, "zeno");
    near(stop.time, (1 + e) / (1 - e), 1e-6);
  }
});

Deno.test("finite-time controllers reach the origin and stay", () => {
  const root = flowing({ x: "-sign(x)*sqrt(abs(x))" }).mode("a").build().simulate({ state: { x: 1 }, until: 5 });
  assert.equal(root.stop.reason, "done");
  near(root.final.state.x, 0, 1e-12);
  const twisting = flowing({ x: "v - 1.5*sqrt(abs(x))*sign(x)", v: "-1.1*sign(x)" }).mode("a").build()
    .simulate({ state: { x: 1, v: 0 }, until: 20, continuePastLimit: true });
  assert.deepEqual([twisting.passed[0].reason, twisting.stop.reason], ["zeno", "done"]);
  near(Object.values(twisting.final.state), [0, 0], 1e-9);
});

Deno.test("small values keep their events: dying swings, and growth from a tiny start", () => {
  const damped = toggle({ x: "v", v: "-2*x - 2*v" }, "x < 0", "x > 0").simulate({ state: { x: 1, v: -1 }, until: 60 });
  near(timesOf(damped), sequence(19, (k) => (k + 0.5) * Math.PI), 1e-8);
  const seeded = toggle({ x: "x", c: "1" }, "x >= 1").simulate({ state: { x: 1e-20, c: 0 }, until: 50 });
  near(timesOf(seeded), [20 * Math.LN10], 1e-8);
});

Deno.test("a curved guard is not met by a state that only tends to it, nor at a pole", () => {
  assert.deepEqual(toggle({ x: "1 - x" }, "x^2 >= 1").simulate({ state: { x: 0 }, until: 1000 }).jumps, []);
  assert.deepEqual(toggle({ x: "1" }, "1/(x - 1) == 0").simulate({ state: { x: 0 }, until: 7 }).jumps, []);
  const tangent = toggle({ x: "1" }, "tan(x) >= 1", "tan(x) < 1").simulate({ state: { x: 0 }, until: 20 });
  near(timesOf(tangent), sequence(13, (k) => ((k >> 1) + (k % 2 ? 0.5 : 0.25)) * Math.PI), 1e-8);
});

Deno.test("a clock's tick at the very end of a run is taken", () => {
  const clock = selfLoop({ c: "1" }, "c >= 0.1", { c: "0" });
  for (const until of [0.3, 10, 100]) {
    assert.equal(clock.simulate({ state: { c: 0 }, until }).jumps.length, Math.round(10 * until));
  }
});

Deno.test("the rounding of large terms does not make a stiff flow crawl", () => {
  const run = flowing({ x: "1e6*(u - x - 300)" }).input("u").mode("a").build()
    .simulate({ state: { x: 0 }, input: { u: "300 + t^2" }, until: 2, maxSteps: 5000 });
  near(run.final.state.x, 4 - 4e-6, 1e-8);
});

Deno.test("a slow blow-up is told from a singularity at a finite value, and can still meet a guard", () => {
  const cases = [["exp(x)", 0, "blow-up", 1], ["x^9", 1, "blow-up", 1 / 8], ["-1/x", 1, "step-collapse", 0.5]];
  for (const [rate, x, reason, time] of cases) {
    const { stop } = flowing({ x: rate }).mode("a").build().simulate({ state: { x }, until: 5 });
    assert.equal(stop.reason, reason);
    near(stop.time, time, 1e-8);
  }
  const neuron = selfLoop({ v: "exp(v)" }, "v >= 50", { v: "0" }).simulate({ state: { v: 0 }, until: 3.5 });
  near(timesOf(neuron), [1, 2, 3], 1e-8);
});
