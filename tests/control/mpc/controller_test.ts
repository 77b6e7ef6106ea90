import assert from "node:assert/strict";
import loadHighs from "npm:highs@1.15.3";
import paperboy from "../../../data/paperboy.ts";
import rotation from "../../../data/rotation.ts";
import { loadSolver } from "../../../lib/maths/solver/highs.ts";
import { dha, mpc, Polyhedron, toMld } from "../../../mod.ts";
import { assertFollowed, assertOptimal, integrator } from "./support.ts";

const line = integrator().build();
const plane = dha("plane").state("a", [-9, 9]).state("b", [-9, 9]).input("u", [-1, 1]).output("sum").param("limit", 2)
  .always({ a: "a + u", b: "b", sum: "a + b" }).build();

Deno.test("weights, norms and references give the cost that is written", async () => {
  const cases = [
    [{ stateWeight: { a: 2, b: 1 } }, 6 + 3 + 4 + 3],
    [{ stateWeight: { a: 2, b: 1 }, norm: Infinity }, 6 + 4],
    [{ stateWeight: { "a - b": 1 }, reference: { a: 2 } }, 2 + 1],
    [{ outputWeight: { sum: 1 }, inputWeight: 0.5 }, 6 + 0.5 + 5],
    [{ inputWeight: 1, reference: { u: 3 } }, 2 + 2],
    [{ terminalWeight: { a: 3 } }, 3],
    [{ stateWeight: { a: 1 }, terminalWeight: { a: 1 }, reference: { a: [3, 4, 7] } }, 2],
    [{ stateWeight: { a: 1 }, reference: (step, { b }) => ({ a: b + 2 * step }) }, 1],
  ];
  for (const [options, cost] of cases) {
    assertOptimal((await mpc(plane, { horizon: 2, ...options })).solve({ a: 3, b: 3 }), cost);
  }
  const controller = await mpc(line, { horizon: 2, stateWeight: 1, reference: { x: [0, 0, 5] } });
  assertOptimal(controller.solve({ x: 0 }, { step: 2 }), 5 + 4);
  assertOptimal(controller.solve({ x: 0 }, { reference: { x: 1 } }), 1);
});

Deno.test("constraints and terminal sets may be any formula over ports and parameters", async () => {
  const cases = [
    [{ constraints: "a >= limit" }, 3 + 2 + 2],
    [{ constraints: "sum >= 5.5" }, 3 + 2.5 + 2.5],
    [{ constraints: ["u >= -0.5"] }, 3 + 2.5 + 2],
    [{ constraints: "a >= 2.25 | a <= 1.25" }, 3 + 2.25 + 1.25],
    [{ terminalSet: "a == 3" }, 3 + 2 + 2],
    [{ terminalSet: Polyhedron.from({ A: [[-1, 1]], b: [0.5] }) }, 3 + 2 + 1.5],
  ];
  for (const [options, cost] of cases) {
    assertOptimal((await mpc(plane, { horizon: 3, stateWeight: { a: 1 }, ...options })).solve({ a: 3, b: 3 }), cost);
  }
  const toOrigin = (await mpc(rotation, { horizon: 5, inputWeight: 1, terminalSet: "x1 == 0 & x2 == 0" })).solve({
    x1: 1,
    x2: 1,
  });
  assert.equal(toOrigin.status, "optimal");
  assert.ok(Math.hypot(toOrigin.states[5].x1, toOrigin.states[5].x2) < 1e-9);
});

Deno.test("soft bounds and constraints are broken at their price, and reported", async () => {
  const soft = (await mpc(integrator([0, 1]).build(), { horizon: 3, softBounds: 10, cuts: "geometric" })).solve({
    x: 3.5,
  });
  assertOptimal(soft, 15 + 5);
  assert.deepEqual(soft.violations.map(({ step, amount }) => [step, amount]), [[1, 1.5], [2, 0.5]]);
  for (const [price, cost] of [[0.25, 0.25], [4, 1]]) {
    const controller = await mpc(line, { horizon: 1, inputWeight: 1, softConstraints: { "x <= 0": price } });
    assertOptimal(controller.solve({ x: 1 }), cost);
  }
});

Deno.test("a Boolean input is chosen, and one-hot switches give the same optimum in both forms", async () => {
  const gears = dha("gears").state("v", [0, 50]).input("u", [0, 1]).boolInput("low").boolInput("high")
    .constraint("low + high <= 1").constraint("low -> v <= 3").always({ v: "v + (low ? 3*u : 0) + (high ? u : 0)" })
    .build();
  for (const formulation of ["tight", "big-m"]) {
    const plan = (await mpc(gears, { horizon: 3, terminalWeight: 1, reference: { v: 10 }, formulation })).solve({
      v: 0,
    });
    assertOptimal(plan, 3);
    assert.deepEqual(plan.inputs.map(({ low }) => low), [true, true, false]);
  }
});

Deno.test("a time limit gives the best plan so far with its gap, and a warm start is kept", async () => {
  const state = { x1: 30, x2: 20, v1: 0, v2: 0, d1: false, d2: false };
  const controller = await mpc(paperboy, {
    horizon: 8,
    stateWeight: { x1: 1, x2: 1 },
    reference: { x1: -40, x2: -40 },
  });
  const hurried = controller.solve(state, { timeLimit: 1e-9 }), best = controller.solve(state);
  assert.equal(hurried.status, "suboptimal");
  assertFollowed(paperboy, hurried);
  assert.ok(hurried.cost > best.cost && hurried.cost * (1 - hurried.gap) <= best.cost);
  assert.equal(controller.solve(state, { timeLimit: 1e-9, warmStart: best }).cost, best.cost);
});

Deno.test("LP and MPS files hold the same problem", async () => {
  const highs = await loadHighs();
  const odd = dha("odd").state("e1", [-5, 5]).input("inflow").output("end").always({ e1: "e1 + inflow", end: "2" })
    .build();
  const cases = [
    [
      rotation,
      { horizon: 3, norm: Infinity, stateWeight: 1, inputWeight: 1, formulation: "big-m" },
      { x1: 4, x2: 0 },
      8.588306325798,
    ],
    [odd, { horizon: 2, stateWeight: 1, outputWeight: 1 }, { e1: 3 }, 7],
    [line, { horizon: 2 }, { x: 20 }, Infinity],
  ];
  for (const [model, options, state, cost] of cases) {
    const controller = await mpc(model, options);
    for (const [format, data] of [["lp", controller.toLp(state)], ["mps", controller.toMps(state)]]) {
      using read = highs.createModel({ format, data });
      read.options.set({ output_flag: false });
      const { modelStatus } = read.run();
      assert.equal(modelStatus, highs.constants.modelStatus[cost === Infinity ? "infeasible" : "optimal"]);
      if (cost < Infinity) assert.ok(Math.abs(read.getObjectiveValue() - cost) < 1e-6);
    }
  }
});

Deno.test("a closed loop runs on the model, on another model or on a function", async () => {
  const controller = await mpc(line, { horizon: 3, stateWeight: 1 }),
    positions = ({ states }) => states.map(({ x }) => x);
  const own = await controller.simulate({ state: { x: 2.5 }, steps: 4 });
  assert.deepEqual([positions(own), own.stop.reason], [[2.5, 1.5, 0.5, 0, 0], "done"]);
  assertFollowed(line, own);
  const weak = dha("weak").state("x").input("u").always({ x: "x + u/2" }).build();
  assert.deepEqual(positions(await controller.simulate({ state: { x: 2 }, steps: 2, plant: weak })), [2, 1.5, 1]);
  const pushed = await controller.simulate({ state: { x: 8 }, steps: 9, plant: ({ x }, { u }) => ({ x: x + u + 3 }) });
  assert.deepEqual([positions(pushed), pushed.stop.reason], [[8, 10, 12], "infeasible"]);
  assert.match(pushed.stop.message, /x <= 10 at step 1 is missed by 1/);
  const early = await controller.simulate({ state: { x: 0 }, steps: 9, reference: { x: 5 }, until: ({ x }) => x >= 2 });
  assert.deepEqual([positions(early), early.references], [[0, 1, 2], [{ x: 5 }, { x: 5 }]]);
});

Deno.test("a closed loop stays optimal while it converges to rounding noise", async () => {
  const controller = await mpc(rotation, { horizon: 4, stateWeight: 1, terminalSet: "x1 == 0 & x2 == 0" });
  const { stop, solves, states } = await controller.simulate({ state: { x1: 1, x2: 1 }, steps: 15 });
  assert.equal(stop.reason, "done", stop.message);
  assert.ok(solves.every(({ status }) => status === "optimal") && Math.abs(states[15].x1) < 1e-9);
});

Deno.test("a closed loop reports progress, and keeps what it has when it is aborted", async () => {
  const abort = new AbortController(), controller = await mpc(line, { horizon: 1 });
  const onProgress = ({ step }) => step === 3 && abort.abort();
  const { stop, states } = await controller.simulate({ state: { x: 0 }, steps: 50, onProgress, signal: abort.signal });
  assert.deepEqual([stop.reason, stop.step, states.length], ["aborted", 3, 4]);
});

Deno.test("a closed loop of 1,000 steps does not grow the solver's memory", async () => {
  const model = dha("fold").state("x", [-5, 5]).input("u", [-2, 2]).always({ x: "abs(x)/2 + u" }).build();
  const controller = await mpc(model, { horizon: 1, terminalWeight: 1, reference: (step) => ({ x: Math.sin(step) }) });
  const solver = await loadSolver(), before = solver.memoryBytes;
  assert.equal((await controller.simulate({ state: { x: 0 }, steps: 1000 })).stop.step, 1000);
  assert.equal(solver.memoryBytes, before);
});

Deno.test("mpc says what is wrong with its options", async () => {
  const cases = [
    [{ horizon: 0 }, /horizon must be a whole number/],
    [{ horizn: 2 }, /Did you mean "horizon"/],
    [{ norm: 3 }, /norm must be 1 or 2 or Infinity/],
    [{ stateWeight: { aa: 1 } }, /Did you mean "a"/],
    [{ stateWeight: { u: 1 } }, /"u" is not among the states/],
    [{ stateWeight: { a: -1 } }, /at least 0/],
    [{ stateWeight: [[1, 0, 0]] }, /stateWeight must be .*, but is/],
    [{ stateWeight: { "abs(a)": 1 } }, /affine/],
    [{ reference: { a: NaN } }, /reference of "a"/],
    [{ terminalSet: "u <= 0" }, /step N has no input/],
    [{ constraints: 3 }, /Expected a formula/],
    [{ softBounds: { u: 1 } }, /Unknown state "u"/],
    [{ cuts: "none", cutsAcrossSteps: true }, /cutsAcrossSteps/],
  ];
  for (const [options, message] of cases) {
    await assert.rejects(mpc(plane, { horizon: 2, ...options }), { name: "InputError", message });
  }
  await assert.rejects(mpc(integrator(), { horizon: 1 }), { message: /Call .build\(\) first/ });
  await assert.rejects(mpc(toMld(plane), { horizon: 1 }), { message: /Pass the model that toMld was given/ });
  const switched = dha("m").state("x").boolInput("on").always({ x: "x + on" }).build();
  assert.match((await mpc(switched, { horizon: 1, inputWeight: 1 })).warnings[0], /inputWeight has no effect/);
  const controller = await mpc(plane, { horizon: 1 });
  assert.throws(() => controller.solve({ a: 1 }), { message: /No value is given for the state b/ });
  await assert.rejects(controller.simulate({ state: { a: 1, b: 1 }, steps: 1, plant: {} }), {
    message: /plant must be/,
  });
});
