// Limits of Zeno behaviour, and the motions that follow them: piles at rest, and sliding of any order.

import assert from "node:assert/strict";
import { flowing, near, sequence } from "./support.ts";

const GO_ON = { continuePastLimit: true };
const smooth = (flow) => flowing(flow).input("r").mode("a").build();

/** Balls of equal mass and one diameter over a floor, dropped from heights that are a quarter apart. */
function pile(count, e, diameter = 0) {
  const flow = Object.fromEntries(sequence(count, (k) => [[`h${k}`, `v${k}`], [`v${k}`, -9.81]]).flat());
  const gaps = sequence(count, (k) => k ? `h${k} - h${k - 1} - ${diameter}` : "h0");
  let builder = flowing(flow).mode("fly", { invariant: gaps.map((gap) => `${gap} >= 0`).join(" & ") })
    .jump("fly", "fly", { guard: "h0 <= 0 & v0 < 0", reset: { v0: `-${e}*v0` } });
  for (let k = 1; k < count; k++) {
    const [a, b] = [`v${k - 1}`, `v${k}`];
    const exchange = `(1 + ${e})/2*(${b} - ${a})`;
    const reset = { [a]: `${a} + ${exchange}`, [b]: `${b} - ${exchange}` };
    builder = builder.jump("fly", "fly", { guard: `${gaps[k]} <= 0 & ${b} < ${a}`, reset });
  }
  const state = Object.fromEntries(sequence(count, (k) => [[`h${k}`, 1 + k / 4], [`v${k}`, 0]]).flat());
  return builder.initial("fly", { state }).build();
}

function assertDone(run) {
  assert.equal(run.stop.reason, "done", run.stop.message);
  return run;
}

Deno.test("a limit is reported only for the states that have one", () => {
  const model = flowing({ x: "r", r: 0, c: 1 }).mode("a").jump("a", "a", { guard: "x >= 1", reset: { x: 0, r: "2*r" } })
    .build();
  for (const continuePastLimit of [false, true]) {
    const { stop } = model.simulate({ state: { x: 0, r: 1, c: 0 }, until: 3, continuePastLimit });
    assert.deepEqual([stop.reason, stop.noLimit], ["zeno", { x: "oscillates", r: "diverges" }]);
    assert.match(stop.message, /tends to c = 2, but x has no limit, r diverges/);
    near(stop.time, 2);
  }
});

Deno.test("two balls that collapse onto the floor tend to rest", () => {
  const { stop } = pile(2, 0.1).simulate({ until: 5 });
  assert.deepEqual([stop.reason, stop.state, stop.noLimit], ["zeno", { h0: 0, v0: 0, h1: 0, v1: 0 }, undefined]);
});

Deno.test("piles of balls come to rest", () => {
  for (
    const [count, e, diameter] of [[2, 0.1, 0], [2, 0.5, 0], [2, 0.9, 0.1], [3, 0.5, 0.1], [3, 0.8, 0], [3, 0.1, 0], [
      5,
      0.5,
      0.1,
    ]]
  ) {
    const model = pile(count, e, diameter);
    const run = assertDone(model.simulate({ until: 50, maxJumps: 50_000, ...GO_ON }));
    near(Object.values(run.final.state), sequence(count, (k) => [k * diameter, 0]).flat());
    assert.equal(model.simulate({ until: 50, maxJumps: 50_000 }).stop.cause, "zeno");
  }
});

Deno.test("super-twisting rejects a disturbance, and tracks, until the disturbance is too fast", () => {
  const twisting = (s, d) => smooth({ x: `-1.5*sqrt(abs(${s}))*sign(${s}) + w`, w: `-1.1*sign(${s}) + ${d}` });
  const options = { state: { x: 1, w: 0 }, input: { r: "0.5*sin(t)" }, until: 20, ...GO_ON };
  assert.deepEqual(assertDone(twisting("x", "0.5*cos(t)").simulate(options)).final.state, { x: 0, w: 0 });
  near(Object.values(assertDone(twisting("x - r", 0).simulate(options)).final.state), [
    Math.sin(20) / 2,
    Math.cos(20) / 2,
  ]);
  for (const tolerance of [1e-6, undefined]) {
    const ramp = twisting("x - r", 0).simulate({ ...options, input: { r: [[0, 0], [5, 1], [25, -3]] }, tolerance });
    near(Object.values(assertDone(ramp).final.state), [-2, -0.2], 1e-6);
  }
  const lost = assertDone(twisting("x", "t/10").simulate(options));
  near([lost.jumps.at(-1).time, lost.final.state.w], [11, 9 ** 2 / 20], 1e-7);
});

Deno.test("friction on a plane sticks and breaks loose, and a pole is not taken for it", () => {
  const drag = (part, a = "a", b = "b") => `5*(${part})/sqrt((${a})^2 + (${b})^2)`;
  const options = { state: { a: 3, b: 4 }, input: { r: 0 }, until: 7 };
  const free = smooth({ a: `-${drag("a")}`, b: `-${drag("b")}` });
  assert.match(free.simulate(options).stop.message, /divides by sqrt\(a\^2 \+ b\^2\).*continuePastLimit/);
  const rest = assertDone(free.simulate({ ...options, ...GO_ON }));
  near([rest.passed[0].time, ...Object.values(rest.final.state)], [1, 0, 0], 1e-8);
  // The push reaches the friction at t = 5, and then gains (t - 5)^2 / 2.
  const pushed = smooth({ a: `0.6*t - ${drag("a")}`, b: `0.8*t - ${drag("b")}` });
  for (const state of [[0, 0], [3, -4]]) {
    near(Object.values(assertDone(pushed.simulate({ ...options, state, ...GO_ON })).final.state), [1.2, 1.6], 1e-7);
  }
  const gap = ["a - sin(t)", "b - cos(t)"];
  const tracking = smooth({ a: `-${drag(gap[0], ...gap)}`, b: `-${drag(gap[1], ...gap)}` });
  const { final } = assertDone(tracking.simulate({ ...options, ...GO_ON }));
  near(Object.values(final.state), [Math.sin(7), Math.cos(7)], 1e-5);
  const falling = smooth({ a: `-${drag("a")}/(a^2 + b^2)`, b: `-${drag("b")}/(a^2 + b^2)` });
  assert.equal(falling.simulate({ ...options, until: 20, ...GO_ON }).stop.reason, "step-collapse");
});

Deno.test("twisting, and a differentiator of second order, slide", () => {
  const twisting = smooth({ x: "v", v: "-2*sign(x) - sign(v) + r" });
  const run = twisting.simulate({ state: { x: 1, v: 0 }, input: { r: "0.3*sin(t)" }, until: 20, ...GO_ON });
  near(Object.values(assertDone(run).final.state), [0, 0]);
  const prescribed = smooth({ x: "v", v: "-2*sign(v + sqrt(abs(x))*sign(x))" });
  const rest = assertDone(prescribed.simulate({ state: { x: 1, v: 0 }, input: { r: 0 }, until: 5, ...GO_ON }));
  near([rest.passed.at(-1).time, ...Object.values(rest.final.state)], [Math.sqrt(5), 0, 0], 2e-5);
  const levant = smooth({
    a: "b - 3*abs(a - r)^(2/3)*sign(a - r)",
    b: "c - 4*abs(a - r)^(1/3)*sign(a - r)",
    c: "-2.2*sign(a - r)",
  });
  const estimate = levant.simulate({ state: { a: 1, b: 0, c: 0 }, input: { r: "sin(t)" }, until: 20, ...GO_ON });
  near(Object.values(assertDone(estimate).final.state), [Math.sin(20), Math.cos(20), -Math.sin(20)], 1e-8);
});

Deno.test("the time-optimal law, Fuller's law and dry friction end at rest", () => {
  const options = { state: { x: 1, v: 0 }, input: { r: 0 }, until: 6, ...GO_ON };
  const fastest = assertDone(smooth({ x: "v", v: "-sign(x + v*abs(v)/2)" }).simulate(options));
  near([1.5, 2, 6].flatMap((t) => Object.values(fastest.at(t).state)), [0.125, -0.5, 0, 0, 0, 0]);
  // The first arc ends at the speed v, and each later one has the ratio q to the one before.
  const v = Math.sqrt(1 / (0.5 + 0.4446));
  const q = Math.sqrt((0.5 - 0.4446) / (0.5 + 0.4446));
  const fuller = assertDone(smooth({ x: "v", v: "-sign(x + 0.4446*v*abs(v))" }).simulate(options));
  near([fuller.passed[0].time, ...Object.values(fuller.final.state)], [2 * v / (1 - q), 0, 0]);
  for (const friction of ["-v/abs(v)", "-2*abs(v)/v/2", "-v/sqrt(v^2)"]) {
    const run = assertDone(smooth({ x: "v", v: friction }).simulate({ ...options, state: { x: 0, v: 3 } }));
    near([run.at(2.9).state.v, ...Object.values(run.final.state)], [0.1, 4.5, 0]);
  }
});

Deno.test("sliding follows an input, and is left where that jumps or runs away", () => {
  const relay = flowing({}).state("x").input("r").mode("up", { flow: { x: 5 } }).mode("down", { flow: { x: -5 } })
    .jump("up", "down", { guard: "x > r" }).jump("down", "up", { guard: "x < r" }).initial("down").build();
  const table = [[0, 0], [2, 2], [3, 0], [3, 4], [5, 4], [5.5, 9], [8, 9]];
  for (const model of [smooth({ x: "-5*sign(x - r)" }), relay]) {
    const valuesOf = (r, times) => {
      const run = assertDone(model.simulate({ state: { x: 1 }, input: { r }, until: 8, ...GO_ON }));
      return times.map((time) => run.at(time).state.x);
    };
    near(valuesOf(table, [0.1, 1, 2.5, 3.4, 4, 5.5, 7]), [0.5, 1, 1, 2, 4, 6.5, 9]);
    near(valuesOf("t < 3 ? 0 : 4", [2, 3.4, 7]), [0, 2, 4]);
    near(valuesOf(Math.sin, [2, 7]), [Math.sin(2), Math.sin(7)], 1e-7);
  }
});

Deno.test("the output of a relay that slides is the equivalent control", () => {
  const base = flowing({ x: "u + d" }).input("d");
  const bySign = base.output("u", "-2*sign(x)").mode("a").build();
  const byModes = base.output("u").mode("up", { output: { u: 2 } }).mode("down", { output: { u: -2 } })
    .jump("up", "down", { guard: "x > 0" }).jump("down", "up", { guard: "x < 0" }).initial("down").build();
  for (const model of [bySign, byModes]) {
    for (const d of ["t < 3 ? t/3 : -1", [[0, 0], [3, 1], [3, -1]]]) {
      const run = model.simulate({ state: { x: 1 }, input: { d }, until: 5, ...GO_ON });
      near([0.1, 2.4, 4, 1.5].map((time) => run.at(time).output.u), [-2, -0.8, 1, -0.5]);
    }
  }
});
