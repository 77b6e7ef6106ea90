import assert from "node:assert/strict";
import { ball } from "../../../data/automata_examples.ts";
import { automaton, composeAutomata } from "../../../mod.ts";
import { flowing, near, sequence, timesOf, toggle } from "./support.ts";

const { PI } = Math;
const counting = (flow, guard) =>
  flowing({ ...flow, n: 0 }).mode("a").jump("a", "a", { guard, reset: { n: "n + 1" } }).build();

function assertJumps(model, options, expected, tolerance = 1e-8) {
  const run = model.simulate(options);
  assert.equal(run.stop.reason, "done", run.stop.message);
  near(timesOf(run), expected, tolerance);
  return run;
}

Deno.test("all three roots of a cubic fire, however the guards are written", () => {
  const flow = { y: "3*t^2 + 12*t - 4" }, options = { start: -8, state: { y: -120 }, until: 4 };
  for (const guards of [["y >= 0", "y <= 0"], ["y > 0", "y < 0"], ["y >= 0", "y < 0"], ["y == 0", "0 == y"]]) {
    assertJumps(toggle(flow, ...guards), options, [-6, -2, 2]);
  }
  assertJumps(counting({ s: 1, y: "3*s^2 + 12*s - 4" }, "y = 0"), { state: { s: -8, y: -120, n: 0 }, until: 12 }, [
    2,
    6,
    10,
  ]);
});

Deno.test("guards that steps land on fire once, with no duplicate point", () => {
  const model = counting({ x: 1 }, "x == 0.001 | x == 0.002");
  const run = assertJumps(model, { state: { x: 0, n: 0 }, until: 0.004, maxStep: 0.001 }, [0.001, 0.002], 1e-15);
  const points = run.sample().map(({ time, j }) => `${time} ${j}`);
  assert.equal(new Set(points).size, points.length);
  assert.deepEqual(run.series("n", { period: 0.001 }), {
    time: [0, 0.001, 0.002, 0.003, 0.004],
    values: [0, 1, 2, 2, 2],
  });
});

Deno.test("a ball loses no impact and never goes below the floor", () => {
  assertJumps(
    ball.withParams({ g: 9.8, e: 1 }),
    { state: { h: 50, v: 0 }, until: 50 },
    sequence(8, (k) => (2 * k + 1) * Math.sqrt(100 / 9.8)),
  );
  const run = ball.simulate({ state: { h: 1, v: 0 }, until: 5 });
  near(run.stop.time, 3 * Math.sqrt(2 / 9.81), 1e-12);
  assert.ok([...run.sample(), ...run.sample({ period: 1e-3 })].every(({ state }) => state.h >= 0));
  assert.equal(ball.simulate({ state: { h: 0, v: -1 }, until: 0.05 }).jumps[0].time, 0);
});

Deno.test("two composed copies fire together, and time goes on", () => {
  const copy = (name) => toggle({ x: "cos(t)" }, "x >= 0.5", undefined, name);
  const run = assertJumps(composeAutomata(copy("p"), copy("q")).build(), { state: { "p.x": 0, "q.x": 0 }, until: 2 }, [
    PI / 6,
  ]);
  assert.deepEqual([run.jumps[0].transitions.length, run.final.modes], [2, { p: "b", q: "b" }]);
});

Deno.test("a sign is right straight after its event, for every form of input", () => {
  const model = automaton("sign").input("u").output("y").mode("pos", { output: { y: 1 } }).mode("neg", {
    output: { y: -1 },
  })
    .jump("pos", "neg", { guard: "u <= 0" }).jump("neg", "pos", { guard: "u >= 0" }).initial("pos").build();
  for (
    const u of ["1 - t", (t) => 1 - t, { times: [0, 2], values: [1, -1] }, { times: [0, 1, 2], values: [1, 0, -1] }]
  ) {
    const run = assertJumps(model, { input: { u }, until: 2 }, [1], 1e-14);
    assert.deepEqual([run.at(0.999).output.y, run.at(run.jumps[0].time).output.y], [1, -1]);
  }
  const inside = flowing({ x: "sign(1 - t)" }).mode("a").build().simulate({ state: { x: 0 }, until: 3 });
  near(inside.final.state.x, -1, 1e-14);
});

Deno.test("the last sample of a fall is on the ground", () => {
  const fall = flowing({ h: "v", v: -10 }).mode("fall").mode("ground", { final: true }).jump("fall", "ground", {
    guard: "h <= 0",
  });
  const run = fall.build().simulate({ mode: "fall", state: { h: 5, v: 0 }, until: 3 }),
    { time, values } = run.series("h", { period: 0.3 });
  near(time, [0, 0.3, 0.6, 0.9, 1], 1e-12);
  assert.deepEqual([run.stop.reason, values.at(-1)], ["final", 0]);
});

Deno.test("grazes fire for closed guards only, and near misses are told apart", () => {
  const flow = { x: "v", v: "-x" }, options = { state: { x: 0, v: 1, n: 0 }, until: 15 };
  for (const guard of ["x >= 1", "x == 1", "x^3 >= 1", "sin(t) >= 1", "exp(x) >= exp(1)"]) {
    assertJumps(counting(flow, guard), options, [PI / 2, 2.5 * PI, 4.5 * PI]);
  }
  for (const guard of ["x > 1", "x >= 1.00000001", "x^2 + v^2 >= 1.000001"]) {
    assertJumps(counting(flow, guard), options, []);
  }
  const level = 1 - 1e-6, short = { state: { x: 0, v: 1 }, until: 3 };
  assertJumps(toggle(flow, `x >= ${level}`, `x < ${level}`), short, [Math.asin(level), PI - Math.asin(level)]);
  for (const invariant of ["x <= 1", "x^2 + v^2 <= 1", "x^2 + v^2 == 1"]) {
    assertJumps(flowing(flow).mode("a", { invariant }).build(), { ...short, until: 100 }, []);
  }
});

Deno.test("fast, narrow and discontinuous guards are found on a slow flow", () => {
  const flow = { x: 1 }, options = { state: { x: 0 }, until: 10 };
  assertJumps(toggle(flow, "sin(200*x) < 0", "sin(200*x) > 0"), options, sequence(636, (k) => (k + 1) * PI / 200));
  assertJumps(toggle(flow, "cos(500*t) <= -0.9999"), options, [Math.acos(-0.9999) / 500]);
  assertJumps(toggle(flow, "exp(-1e8*(x - 7)^2) > 0.5"), options, [7 - Math.sqrt(Math.LN2) / 1e4]);
  assertJumps(toggle(flow, "1/(1 + 1e10*(t - 7)^2) > 0.5"), options, [7 - 1e-5]);
  assertJumps(toggle(flow, "abs(x - 7) <= 1e-6"), options, [7 - 1e-6]);
  assertJumps(toggle(flow, "(x - 7)^2 <= 1e-8"), options, [7 - 1e-4]);
  assertJumps(toggle(flow, "(x - 7)^2 <= 0"), options, [7]);
  assertJumps(toggle(flow, "(x - 5)*(x - 5.0001) < 0", "(x - 5)*(x - 5.0001) > 0"), options, [5, 5.0001]);
  assertJumps(toggle(flow, "x >= 5 & x <= 5.000000001"), options, [5]);
  assertJumps(toggle(flow, "floor(x) == 3", "floor(x) > 6"), options, [3, 7]);
  assertJumps(toggle(flow, "t - floor(t) >= 0.25", "t - floor(t) < 0.25"), { ...options, until: 2.5 }, [
    0.25,
    1,
    1.25,
    2,
    2.25,
  ]);
  assertJumps(toggle(flow, "tan(x) < -1"), options, [PI / 2]);
});

Deno.test("events are found at large times and at tiny and huge scales", () => {
  assertJumps(toggle({ x: 1 }, "t >= 1000000000.5", "t > 1000000001 & x < 0"), { state: { x: 0 }, until: 2e9 }, [
    1000000000.5,
  ], 0);
  assertJumps(toggle({ x: "-x" }, "x <= 1e-15"), { state: { x: 1 }, until: 50 }, [15 * Math.LN10]);
  for (const size of [1e-15, 1e12]) {
    assertJumps(toggle({ x: "v", v: "-x" }, `x >= ${size / 2}`), { state: { x: 0, v: size }, until: 2 }, [PI / 6]);
    const { stop } = ball.simulate({ state: { h: size, v: 0 }, until: 1e7 });
    assert.equal(stop.reason, "zeno");
    near(stop.time / (3 * Math.sqrt(2 * size / 9.81)), 1, 1e-10);
  }
  const late = ball.simulate({ start: 1e7, state: { h: 1, v: 0 }, until: 1e7 + 5 }).stop;
  assert.equal(late.reason, "zeno");
  near(late.time - 1e7, 3 * Math.sqrt(2 / 9.81), 1e-6);
});

Deno.test("a flow that is undefined beyond its guard still reaches it", () => {
  const draining = (rate) =>
    automaton("tank").state("x").mode("a", { flow: { x: rate } }).mode("b", { flow: { x: 0 } })
      .jump("a", "b", { guard: "x <= 0" }).initial("a", { state: { x: 1 } }).build();
  assertJumps(draining("-sqrt(x)"), { until: 5 }, [2], 1e-6);
  assertJumps(draining("-1 - sqrt(x)"), { until: 5 }, [2 - 2 * Math.LN2]);
});

Deno.test("a switch of an input is found from a table, a formula and a function", () => {
  const model = flowing({ x: "S" }).boolInput("S").mode("a").mode("b")
    .jump("a", "b", { guard: "S" }).jump("b", "a", { guard: "!S" }).initial("a", { state: { x: 0 } }).build();
  for (
    const S of [{ times: [0, 0.3, 1.7], values: [false, true, false] }, "0.3 <= t < 1.7", (t) => t >= 0.3 && t < 1.7]
  ) {
    near(assertJumps(model, { input: { S }, until: 3 }, [0.3, 1.7]).final.state.x, 1.4);
  }
});

Deno.test("a stiff automaton turns to the implicit method", () => {
  const model = toggle({ x: "-1e7*(x - cos(t)) - sin(t)" }, "x <= 0.5");
  const run = assertJumps(model, { state: { x: 2 }, until: 10 }, [PI / 3]);
  assert.ok(run.stats.steps < 5000 && /stiff/.test(run.notes[0]), `${run.stats.steps} steps`);
});

Deno.test("a decay does not reach the level that it tends to", () => {
  for (const [rate, x, guard, invariant] of [["-x", 1, "x <= 0", "x > 0"], ["1 - x", 0, "x >= 1", "x <= 1"]]) {
    const model = flowing({ x: rate, c: 1 }).mode("a", { invariant }).mode("b").initial("a")
      .jump("a", "b", { guard }).jump("a", "a", { guard: "c >= 300", reset: { c: 0 } }).build();
    assertJumps(model, { state: { x, c: 0 }, until: 1000 }, [300, 600, 900]);
  }
});

Deno.test("roots of higher order, and close pairs of roots, are placed exactly", () => {
  assertJumps(toggle({ x: "3*(t - 1)^2" }, "x >= 0"), { state: { x: -1 }, until: 3.1 }, [1]);
  for (const guard of ["(x - 1)^3 >= 0", "(x - 1)^4 <= 0"]) {
    assertJumps(toggle({ x: 1 }, guard), { state: { x: 0 }, until: 3 }, [1]);
  }
  assertJumps(toggle({ x: "2*t - 2.00001" }, "x < 0", "x > 0"), { state: { x: 1.00001 }, until: 3 }, [1, 1.00001]);
  assertJumps(toggle({ x: "max(0, t - 1)" }, "x != 0"), { state: { x: 0 }, until: 3 }, [1]);
});

Deno.test("the rounding of event times does not add up", () => {
  const clock = flowing({ c: 1 }).mode("a").jump("a", "a", { guard: "c >= 0.1", reset: { c: 0 } }).build();
  assertJumps(clock, { state: { c: 0 }, until: 500.05 }, sequence(5000, (k) => (k + 1) / 10), 2e-13);
});

Deno.test("the implicit method finds each graze once", () => {
  const options = { state: { x: 0, v: 1, n: 0 }, until: 9, method: "implicit" };
  assertJumps(counting({ x: "v", v: "-x" }, "x >= 1"), options, [PI / 2, 2.5 * PI], 1e-7);
});

Deno.test("a small difference of large terms is integrated from zero", () => {
  const model = flowing({ x: "u - x - 300" }).input("u").mode("a").build();
  for (const method of ["explicit", "implicit"]) {
    const run = assertJumps(
      model,
      { state: { x: 0 }, input: { u: "300 + t^2" }, until: 1, method, maxSteps: 3000 },
      [],
    );
    near(run.final.state.x, 1 - 2 / Math.E);
  }
});
