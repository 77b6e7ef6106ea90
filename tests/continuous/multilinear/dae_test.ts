import assert from "node:assert/strict";
import { near } from "../ode/support.ts";
import { model, times } from "./support.ts";

Deno.test("An algebraic variable jumps with its input, and the state does not", () => {
  const flip = model({ state: "x", input: "p", algebraic: "y" }, "der(x) = y", "0 = y - p");
  const steps = [
    { times: [0, 0.3, 0.3], values: [1, 1, -1] },
    { times: [0, 0.3], values: [1, -1], interpolation: "hold" },
    "t < 0.3 ? 1 : -1",
    "sign(cos(pi*t/0.6))",
    { at: (t) => t < 0.3 ? 1 : -1, breakpoints: [0.3] },
    (t) => t < 0.3 ? 1 : -1,
    (t) => t <= 0.3 ? 1 : -1,
    (t) => Math.sign(0.3 - t),
  ];
  for (const p of steps) {
    const run = flip.simulate({ state: { x: 0 }, input: { p }, until: 0.6 });
    assert.equal(run.stop.reason, "done", run.stop.message);
    near([0.3 - 1e-9, 0.3 + 1e-9].map((t) => run.at(t).algebraic.y), [1, -1]);
    near([0.3, 0.6].map((t) => run.at(t).state.x), [0.3, 0], 1e-10);
  }
});

Deno.test("An algebraic variable jumps with a binary, and the state does not", () => {
  const run = model(
    { state: "x t", algebraic: "y", binary: "z" },
    "der(t) = 1",
    "der(x) = y",
    "y = 1 - 2*z",
    "(t - 0.3)*(1 - 2*z) <= 0",
  )
    .simulate({ state: { x: 0, t: 0 }, until: 0.6 });
  near(times(run), [0.3], 1e-12);
  near([0, 1].map((j) => run.at(run.jumps[0].time, j).algebraic.y), [1, -1]);
  assert.deepEqual(run.jumps[0].before, run.jumps[0].after);
  near(run.final.state.x, 0, 1e-12);
});

const ROBERTSON = [
  "der(y1) = -0.04*y1 + 1e4*y2*y3",
  "der(y2) = 0.04*y1 - 1e4*y2*y3 - 3e7*y2*w",
  "y1 + y2 + y3 = 1",
  "w = y2",
];

Deno.test("Robertson's kinetics meet their thresholds at the published times", () => {
  const flagged = model(
    { state: "y1 y2", algebraic: "y3 w", binary: "a b" },
    ...ROBERTSON,
    "(y3 - 0.01)*(1 - 2*a) <= 0",
    "(1e-4 - y1)*(1 - 2*b) <= 0",
  );
  for (const [tolerance, share] of [[undefined, 1e-7], [1e-12, 1e-7], [1e-6, 1e-4], [1e-4, 1e-2]]) {
    const run = flagged.simulate({ state: { y1: 1, y2: 0 }, until: 4e10, tolerance });
    assert.equal(run.stop.reason, "done", run.stop.message);
    near(times(run).map((t, k) => t / [0.26401908, 2.0795497e7][k]), [1, 1], share);
  }
});

Deno.test("Robertson's kinetics need no binaries", () => {
  const run = model({ state: "y1 y2", algebraic: "y3 w" }, ...ROBERTSON).simulate({
    state: { y1: 1, y2: 0 },
    until: 4e7,
  });
  near(run.at(0.26401908).algebraic.y3, 0.01, 1e-9);
  near(run.at(2.0795497e7).state.y1, 1e-4, 1e-11);
});

Deno.test("Derivatives may be coupled, multiplied, and used by other equations", () => {
  const coupled = model(
    { state: "a b", algebraic: "y" },
    "der(a) + der(b) = a - b",
    "der(a) - der(b) = -a - b",
    "y = der(a)*der(b)",
  );
  const { state, algebraic } = coupled.simulate({ state: { a: 1, b: 0 }, until: 7 }).at(5);
  near([state.a, state.b, algebraic.y], [Math.cos(5), Math.sin(5), -Math.sin(10) / 2]);
  const root = model({ state: "x" }, "x*der(x) = 1").simulate({ state: { x: 1 }, until: 4 });
  near(root.final.state.x, 3);
});

Deno.test("A guess or an inequality chooses the branch of a square root", () => {
  const formulas = ["der(h) = -q", "q*r = h", "r = q"], names = { state: "h", algebraic: "q r" };
  const level = (m, extra) => m.simulate({ state: { h: 4 }, until: 2, ...extra }).final.state.h;
  near(level(model(names, ...formulas)), 1);
  near(level(model(names, ...formulas), { algebraic: { q: -3, r: -3 } }), 9);
  near(level(model(names, ...formulas, "q <= 0")), 9);
});

Deno.test("Blocks of very different units are solved", () => {
  const ladder = model(
    { state: "x", algebraic: "a b" },
    "der(x) = -1e-9*a",
    "1e-9*a + 1e9*b = 3*x",
    "1e-3*a - 1e15*b = -1e6*x",
  );
  near(ladder.simulate({ state: { x: 1 }, until: 1 }).final.state.x, Math.exp(-1));
});

Deno.test("A run that cannot go on says why", () => {
  const blowUp = model({ state: "x", algebraic: "w" }, "der(x) = x*w", "w = x").simulate({ state: { x: 1 }, until: 2 });
  assert.equal(blowUp.stop.reason, "blow-up");
  near(blowUp.stop.time, 1, 1e-6);
  const singular = model({ state: "x", algebraic: "y" }, "der(x) = y", "x*y = 1").simulate({
    state: { x: 0 },
    until: 1,
  });
  assert.equal(singular.stop.reason, "no-consistent-mode");
  assert.match(singular.stop.message, /no single solution of "x\*y = 1" for y/);
  const driven = model({ state: "x", input: "u" }, "der(x) = u");
  assert.equal(driven.simulate({ state: { x: 0 }, input: { u: "sqrt(t - 1)" }, until: 2 }).stop.reason, "nan");
  assert.equal(driven.simulate({ state: { x: 0 }, input: { u: "sqrt(1 - t)" }, until: 2 }).stop.reason, "nan");
  assert.equal(
    driven.simulate({ state: { x: 0 }, input: { u: "sin(t)" }, until: 2, maxSteps: 3 }).stop.reason,
    "limit",
  );
  assert.equal(
    driven.simulate({ state: { x: 0 }, input: { u: 1 }, until: 2, signal: AbortSignal.abort() }).stop.reason,
    "aborted",
  );
});

Deno.test("A run may start at any time, and have no length", () => {
  const decay = model({ state: "x", algebraic: "y" }, "der(x) = -y", "y = 2*x");
  near(decay.simulate({ state: { x: 1 }, start: -3, until: -2 }).final.state.x, Math.exp(-2));
  assert.equal(decay.simulate({ state: { x: 1 }, until: 0 }).final.algebraic.y, 2);
});

Deno.test("An unknown may be the small difference of large numbers", () => {
  const direct = model({ state: "x", input: "u" }, "der(x) = u - x - 300");
  for (const lag of [direct, model({ state: "x", input: "u", algebraic: "y" }, "der(x) = y", "y = u - x - 300")]) {
    const run = lag.simulate({ state: { x: 0 }, input: { u: "300 + t^2" }, until: 1, maxSteps: 1000 });
    near([run.stop.time, run.final.state.x], [1, 1 - 2 / Math.E]);
  }
});

Deno.test("Small jumps are found among the smooth changes of an input", () => {
  const u = (t) => Math.sin(5 * t) + 1e-4 * Math.floor(7 * t);
  const run = model({ state: "x", input: "u", algebraic: "y" }, "der(x) = y", "y = u").simulate({
    state: { x: 0 },
    input: { u },
    until: 1,
  });
  near([run.stop.time, run.final.state.x], [1, (1 - Math.cos(5)) / 5 + 3e-4]);
});
