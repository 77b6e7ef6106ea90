// What the one event loop does for all three classes.

import assert from "node:assert/strict";
import { automaton, continuousPwa, dha, InputError, multilinear, NoSolutionError } from "../../../mod.ts";
import { flowing, near, sequence, timesOf, toggle } from "../automata/support.ts";
import { plainModels, switchedModels, thermostats } from "./support.ts";

const { PI } = Math;
const INTEGRATORS = plainModels({ x: "u" }, ["u"]);

function each(models, check) {
  for (const [name, model] of Object.entries(models)) {
    try {
      check(model);
    } catch (error) {
      throw Object.assign(error, { message: `${name}: ${error.message}` });
    }
  }
}

function finished(model, options) {
  const run = model.simulate(options);
  assert.equal(run.stop.reason, "done", run.stop.message);
  return run;
}

const selfLoop = (flow, guard, reset) => flowing(flow).input("u").mode("a").jump("a", "a", { guard, reset }).build();

Deno.test("every pulse of an input is seen, however it is written", () => {
  const cases = [
    ["t - floor(t) < 0.1 ? 1 : 0", 100, 10],
    ["sin(2*pi*50*t) > 0.9 ? 1 : 0", 4, 4 * Math.acos(0.9) / PI],
    ["mod(t, 0.4) < 0.001", 40, 0.1],
    ["ceil(t) - t <= 1e-6", 10, 1e-5],
    ["mod(-t, 2)", 6, 6],
    ["mod(t, -2)", 6, -6],
    ["mod(floor(10*t), 3) == 0", 3, 1],
    ["max(0, sign(sin(t^2)))", Math.sqrt(3 * PI), Math.sqrt(PI) * (1 + Math.sqrt(3) - Math.SQRT2)],
    ["abs(t - 7) < 1e-5", 20, 2e-5],
    ["max(0, 1 - 1e4*abs(t - 7.03))", 20, 1e-4],
    ["t > 5 ? floor(sqrt(t - 5)) : 0", 14, 13],
    ["exp(-1e6*(t - 70.123)^2)", 100, Math.sqrt(PI) / 1e3],
    ["sqrt(mod(t, 0.4))/100", 1.5, (3 * 0.4 ** 1.5 + 0.3 ** 1.5) / 150],
    [(t) => t % 1 < 0.1 ? 1 : 0, 100, 10],
    [(t) => Math.sin(100 * PI * t) > 0.9 ? 1 : 0, 4, 4 * Math.acos(0.9) / PI],
    [(t) => t > 0 ? 1 : 0, 1, 1],
  ];
  for (const [u, until, area] of cases) {
    each(INTEGRATORS, (model) => near(finished(model, { state: [0], input: [u], until }).final.state.x, area, 1e-9));
  }
});

Deno.test("a smooth pulse of an input is seen on a slope, and each time that it comes", () => {
  const cases = [
    ["t + exp(-((t - 7.03)/1e-3)^2)/100", 200 + Math.sqrt(PI) * 1e-5],
    ["exp(-((mod(t, 1) - 0.37)/1e-4)^2)", 20 * Math.sqrt(PI) * 1e-4],
  ];
  each(plainModels({ x: "u" }, ["u"]), (model) => {
    for (const [u, area] of cases) {
      near(finished(model, { state: [0], input: { u }, until: 20 }).final.state.x, area, 1e-8);
    }
  });
});

Deno.test("a narrow pulse inside a flow is seen, in time, in a state or in a table", () => {
  const shapes = [
    [(s) => `exp(-${s}^2)`, Math.sqrt(PI)],
    [(s) => `${s}^2*exp(-${s}^2)`, Math.sqrt(PI) / 2],
    [(s) => `1/cosh(${s})^2`, 2],
    [(s) => `tanh(${s} + 3) - tanh(${s} - 3)`, 12],
    [(s) => `300 - min(300, 299 + abs(${s}))`, 1],
    [(s) => `abs(${s} - 1) - 2*abs(${s}) + abs(${s} + 1)`, 2],
    [(s) => `p > 5 ? exp(-${s}^2) : 0`, Math.sqrt(PI)],
  ];
  const options = { state: [0, 0], input: { u: [[0, 0], [20, 20]] }, until: 20 };
  for (const [shape, area] of shapes) {
    for (const clock of ["t", "p", "u"]) {
      const model = flowing({ p: "1", x: shape(`((${clock} - 7.03)/1e-4)`) }).input("u").mode("a").build();
      near(finished(model, options).final.state.x, area * 1e-4, 1e-8);
    }
  }
  const lap = flowing({ p: "v", v: "-p", x: "exp(-((p - 0.6)^2 + (v - 0.8)^2)/1e-8)" }).mode("a").build();
  near(finished(lap, { state: [0, 1, 0], until: 20 * PI }).final.state.x, 10 * Math.sqrt(PI) * 1e-4, 1e-9);
});

Deno.test("a guard sees a narrow pulse in a formula of a table", () => {
  const model = selfLoop({ x: "0" }, "exp(-((u - 7.03)/1e-4)^2) == 0.5", { x: "x + 1" });
  const run = finished(model, { state: [0], input: { u: [[0, 0], [20, 20]] }, until: 20 });
  near(timesOf(run), [-1, 1].map((side) => 7.03 + side * 1e-4 * Math.sqrt(Math.LN2)), 1e-10);
});

Deno.test("the explicit method comes back when the stiffness has gone", () => {
  const slow = { x: "0", p: "v", v: "-p", c: "1" };
  const { automaton, continuousPwa } = switchedModels("c - 1", { ...slow, x: "1e6*(p - x)" }, slow);
  each({ automaton, continuousPwa }, (model) => {
    const run = finished(model, { state: [0, 0, 1, 0], until: 300 });
    near(run.final.state.p, Math.sin(300), 1e-8);
    assert.ok(run.stats.steps < 5000, `${run.stats.steps} steps`);
  });
});

Deno.test("a motion that a root brings to rest in finite time stays there", () => {
  const pull = (gap, power) => `sign(${gap})*abs(${gap})^${power}`;
  const cases = [
    [{ x: `-${pull("x", "(1/3)")}`, y: "1" }, [0, 12]],
    [{ x: `-${pull("x - y", 0.5)}`, y: pull("x - y", 0.5) }, [1.5, 1.5]],
    [{ x: `cos(t) - ${pull("x - sin(t)", 0.5)}`, y: "0" }, [Math.sin(10), 2]],
  ];
  for (const [flow, end] of cases) {
    const run = finished(flowing(flow).mode("a").build(), { state: [1, 2], until: 10, maxSteps: 2000 });
    near(Object.values(run.final.state), end, 1e-9);
  }
});

Deno.test("a pulse train switches a mode at each of its edges", () => {
  each(switchedModels("u - 0.5", { x: "0" }, { x: "1" }, ["u"]), (model) => {
    const run = finished(model, { start: 0.25, state: { x: 0 }, input: { u: "mod(t, 0.4) < 0.1" }, until: 7.95 });
    near(timesOf(run), sequence(38, (k) => 0.4 * (1 + (k >> 1)) + 0.1 * (k % 2)), 1e-13);
  });
});

Deno.test("a thermostat switches 24 times at any offset and tolerance", () => {
  for (const base of [20, 293, 101_325, 1e8]) {
    for (const tolerance of [undefined, 1e-6, 1e-3]) {
      each(thermostats(base), (model) => {
        const run = finished(model, { state: { T: base }, until: 100, tolerance });
        near(timesOf(run), sequence(24, (k) => 10 * (k + 1) * Math.log(1.5)), 0.1);
      });
    }
  }
});

Deno.test("a periodic guard fires once in each period", () => {
  for (
    const guard of [
      "t == floor(t)",
      "t - floor(t) <= 0",
      "mod(t, 1) == 0",
      "ceil(c) == c",
      "mod(10*t, 10) <= 0",
      "u == 0",
    ]
  ) {
    const options = { start: 0.25, state: [0.25, 0], input: ["mod(t, 1)"], until: 9.9 };
    near(timesOf(finished(selfLoop({ c: 1, n: 0 }, guard, { n: "n + 1" }), options)), sequence(9, (k) => k + 1), 1e-13);
  }
  const sampler = selfLoop({ k: 0 }, "mod(t, 0.1) == 0", { k: "floor(t/0.1)" });
  const run = finished(sampler, { state: [0], input: [0], until: 100 });
  assert.deepEqual(run.jumps.map(({ after }) => after.k), sequence(1001, (k) => k));
  const falling = finished(selfLoop({ x: "-x" }, "mod(x, 2) == 0", {}), { state: [9], input: [0], until: 3 });
  near(timesOf(falling), [8, 6, 4, 2].map((level) => Math.log(9 / level)));
});

Deno.test("a staircase in a flow switches, and can be slid on", () => {
  near(
    finished(flowing({ x: "1 + floor(x)" }).mode("a").build(), { state: [0], until: 11 / 6 }).final.state.x,
    3,
    1e-12,
  );
  const quantised = flowing({ x: "2.5 - floor(x)" }).mode("a").build();
  near(finished(quantised, { state: [0], until: 9, continuePastLimit: true }).final.state.x, 3, 1e-12);
});

Deno.test("mod of constants is exact, and has the sign of the divisor", () => {
  const model = dha("m").state("x").always({ x: "mod(1.2, 0.4) + 10*mod(-1, 3) + 100*mod(1, -3)" }).build();
  assert.equal(model.step({ state: { x: 0 } }).next.x, -180);
  assert.throws(() => dha("m").state("x").always({ x: "mod(1, 0)" }).build(), /not a finite number/);
});

Deno.test("after a strict guard, resets and other guards see its side", () => {
  for (const u of ["1 - t", [[0, 1], [2, -1]], (t) => 1 - t]) {
    for (const y of ["u < 0 ? -1 : 1", "sign(3*u)", "floor(u)"]) {
      const model = flowing({ y: 0 }).input("u").mode("a").mode("b").jump("a", "b", { guard: "u < 0", reset: { y } });
      assert.equal(
        finished(model.build(), { mode: "a", state: [0], input: [u], until: 2 }).final.state.y,
        -1,
        `${u}, ${y}`,
      );
    }
  }
  const signs = finished(selfLoop({ x: "cos(t)", s: 0 }, "s*x < 0", { s: "sign(x)" }), {
    state: [0.5, 1],
    input: [0],
    until: 10,
  });
  assert.deepEqual(signs.jumps.map(({ after }) => after.s), [-1, 1, -1]);
  assert.ok(signs.jumps.every(({ before }) => before.s * before.x < 0));
  const rising = finished(selfLoop({ n: 0 }, "ceil(t) != n", { n: "ceil(t)" }), { state: [0], input: [0], until: 3.5 });
  assert.deepEqual(rising.jumps.map(({ after }) => after.n), [1, 2, 3, 4]);
  for (const set of ["x >= 0.5", "2*x >= 1"]) {
    const counter = flowing({ x: "cos(t)", high: 0, n: 0 }).mode("a")
      .jump("a", "a", { guard: `high == 0 & ${set}`, reset: { high: 1, n: "n + 1" } })
      .jump("a", "a", { guard: "high == 1 & x < 0.5", reset: { high: 0 } }).build();
    assert.equal(finished(counter, { state: [0, 0, 0], until: 20 }).final.state.n, 4);
  }
});

Deno.test("absolute tolerances by name carry Robertson's kinetics to 4e10", () => {
  const kinetics = flowing({ y1: "-0.04*y1 + 1e4*y2*y3", y2: "0.04*y1 - 1e4*y2*y3 - 3e7*y2^2", y3: "3e7*y2^2" });
  const model = kinetics.mode("a").build();
  const options = { state: [1, 0, 0], until: 4e10, tolerance: 1e-4 };
  for (const absoluteTolerance of [{ y1: 1e-8, y2: 1e-14, y3: 1e-6 }, [1e-8, 1e-14, 1e-6], { y2: 1e-14 }, 1e-6]) {
    near(
      finished(model, { ...options, absoluteTolerance }).final.state.y1,
      5.2083e-8,
      absoluteTolerance > 0 ? 1e-6 : 1e-9,
    );
  }
  for (const absoluteTolerance of [{ y4: 1 }, { y1: 0 }, [1, 1], "1"]) {
    assert.throws(() => model.simulate({ ...options, absoluteTolerance }), InputError);
  }
});

Deno.test("all classes take each method, and agree", () => {
  each(switchedModels("x - 1", { x: "2 - x" }, { x: "1" }), (model) => {
    for (const method of ["auto", "explicit", "implicit"]) {
      const run = finished(model, {
        state: [0],
        until: 2,
        method,
        continuePastLimit: true,
        absoluteTolerance: { x: 1e-12 },
      });
      near([...timesOf(run), run.final.state.x], [Math.LN2, 3 - Math.LN2]);
    }
    assert.throws(() => model.simulate({ state: [0], until: 2, method: "euler" }), InputError);
    assert.throws(() => model.simulate({ state: [0, 1], until: 2 }), /list of 2/);
  });
  const dae = multilinear("m").state("x").algebraic("y").equation("der(x) = -y").equation("y*x = 1").build();
  near(finished(dae, { state: [2], until: 1.5, method: "explicit" }).at(1).algebraic.y, Math.SQRT1_2);
});

Deno.test("a start outside the domain stops or throws, as asked", () => {
  each({
    automaton: automaton("m").state("x").mode("a", { flow: { x: 1 }, invariant: "x <= 0" }).build(),
    continuousPwa: continuousPwa("m").state("x").region("x < 0", { x: 1 }).build(),
    multilinear: multilinear("m").state("x").equation("der(x) = 1").inequality("x <= 0").build(),
  }, (model) => {
    assert.equal(model.simulate({ state: [1], until: 1, onInvalidStart: "stop" }).stop.cause, "no-solution");
    assert.throws(() => model.simulate({ state: [1], until: 1, onInvalidStart: "throw" }), NoSolutionError);
  });
});

Deno.test("a near miss fires no guard at a loose tolerance, and a shallow crossing does", () => {
  const options = { state: { x: 0, v: 1 }, until: 3, tolerance: 1e-3 };
  assert.equal(finished(toggle({ x: "v", v: "-x" }, "x >= 1.005", "x < 1.005"), options).jumps.length, 0);
  assert.equal(finished(toggle({ x: "v", v: "-x" }, "x >= 0.995", "x < 0.995"), options).jumps.length, 2);
  assert.equal(finished(toggle({ x: "1 - x", v: 0 }, "x >= 1"), { ...options, until: 500 }).jumps.length, 0);
});

Deno.test("steps that crawl end the run, long before its limit on steps", () => {
  const model = flowing({ x: "w", w: "-2*(w + sqrt(abs(x))*sign(x))/(abs(w) + sqrt(abs(x)))" }).mode("a").build();
  const { stop, stats } = model.simulate({ state: [1, 0], until: 5 });
  assert.ok(stop.reason !== "limit" && stats.steps < 1e5, stop.message);
});
