import assert from "node:assert/strict";
import loadHighs from "npm:highs@1.15.3";
import { mpcCase } from "../../../data/mpc_cases.ts";
import { dha, forwardReach, linearModel, lqr, mpc, Polyhedron, PolyUnion } from "../../../mod.ts";
import { assertFollowed, assertOptimal, integrator, plansFor } from "./support.ts";

const line = integrator().build();
const plane = dha("plane").state("x1", [-9, 9]).state("x2", [-9, 9]).input("u", [-1, 1])
  .aux("gap", "x1 - x2").event("far", "x1 > 2.5").always({ x1: "x1 + u", x2: "x2" }).build();
const battery = dha("battery").state("e", [0, 4]).input("c", [-2, 2]).input("load").output("buy")
  .always({ e: "e + c", buy: "load + c" }).build();
const TARIFF = { horizon: 4, constraints: "buy >= 0", linearCost: { buy: [1, 5, 1, 5] } };

Deno.test("weights cost what is written, as matrices, by name, by step and on inner signals", async () => {
  // The plan goes from (3, 1) to (2, 1).
  const cases = [
    [{ norm: 2, stateWeight: [[2, 1], [1, 3]] }, 18 + 6 + 3 + 8 + 4 + 3],
    [{ norm: 2, stateWeight: { x1: 2, "x1 - x2": 1 } }, 18 + 4 + 8 + 1],
    [{ norm: 2, stateWeight: [1, 0], reference: [1, 7] }, 4 + 1],
    [{ norm: 2, stateWeight: { x: 1 }, reference: { x: [1, 7] } }, 4 + 1 + 2 * 36],
    [{ stateWeight: [[1, 1]] }, 4 + 3],
    [{ norm: Infinity, stateWeight: [[1, 0], [0, 2.5]] }, 3 + 2.5],
    [{ norm: 2, stateWeight: { x1: [1, 10] } }, 9 + 40],
    [{ norm: 2, stateWeight: [[[1, 0], [0, 0]], [[10, 0], [0, 0]]] }, 9 + 40],
    [{ stateWeight: (step) => ({ x1: step + 1 }) }, 3 + 4],
    [{ norm: 2, stateWeight: { gap: 1, far: 7 } }, 4 + 7 + 1],
    [{ inputWeight: 1, constraints: "!far & gap <= 1.25" }, 0.75],
    [{ stateWeight: { x1: 1 }, bounds: { x1: [[0, 2.75, 0], Infinity] } }, 3 + 2.75],
  ];
  for (const [options, cost] of cases) {
    assertOptimal((await mpc(plane, { horizon: 2, ...options })).solve([3, 1]), cost);
  }
});

Deno.test("every kind of set is a terminal set or a constraint", async () => {
  const side = (A, b) => Polyhedron.from({ A: [A], b: [b] });
  const cases = [
    [{ terminalSet: { x1: [4, 5] } }, 0.5],
    [{ terminalSet: PolyUnion.from([side([1, 0], 1.5), side([-1, 0], -3.5)]) }, 0.125],
    [{ terminalSet: forwardReach(plane, { initial: { x1: 5, x2: 1 }, steps: 1 }).sets[1] }, 0.5],
    [{ constraints: side([1, 0], 2.5) }, 0.25],
    [{ constraints: [side([0, 0, -1], -0.5), "x1 <= 9"] }, 0.5],
  ];
  for (const [options, cost] of cases) {
    assertOptimal((await mpc(plane, { horizon: 2, norm: 2, inputWeight: 1, ...options })).solve([3, 1]), cost);
  }
});

Deno.test("a battery buys when it is cheap, in a plan and in closed loop", async () => {
  const forecast = { load: [2, 2, 2, 2] };
  for (const variant of [{}, { norm: 2 }, { formulation: "big-m" }]) {
    const controller = await mpc(battery, { ...TARIFF, ...variant });
    assertOptimal(controller.solve([0], { forecast }), 8);
    assertOptimal(controller.solve([0], { forecast, linearCost: { buy: [-1, 5, -1, 5] } }), -8);
    assert.throws(() => controller.solve([0], { forecast, step: 1 }), /"load" has 4 values, and none for step 4/);
    assert.throws(() => controller.solve([0], { forecast: { e: 1 } }), /"e" is not one/);
    assert.throws(() => controller.solve([0], { linearCost: { load: -1 } }), /no lower bound/);
    const run = await controller.simulate({ state: [0], steps: 2, forecast: { load: [2, 2, 2, 2, 2] } });
    assert.equal(run.outputs[1].buy, 0);
  }
});

Deno.test("changes of inputs are weighed and bounded from the previous input, and inputs can be held", async () => {
  const goal = { horizon: 3, terminalWeight: 1, reference: [9] };
  const limited = await mpc(line, { ...goal, inputRateBounds: { u: [-0.25, 0.25] } });
  assertOptimal(limited.solve([0], { previousInput: { u: 0 } }), 9 - 1.5);
  assert.match(limited.solve([0]).warnings[0], /No previousInput/);
  const run = await limited.simulate({ state: [0], steps: 3, previousInput: [-0.25] });
  assert.deepEqual(run.inputs.map(({ u }) => u), [0, 0.25, 0.5]);
  // One change u that is then held costs u² + (3 u - 1)².
  const held = await mpc(line, { ...goal, norm: 2, reference: [1], inputRateWeight: 1, controlHorizon: 1 });
  assertOptimal(held.solve([0], { previousInput: [0] }), 0.1);
});

Deno.test('"lqr" gives the regulator where no bound is met, and the published terminal set', async () => {
  const model = linearModel({ A: [[1, 1], [0, 1]], B: [0.5, 1], inputBounds: [-1, 1], stateBounds: [-5, 5] });
  const weights = { stateWeight: 1, inputWeight: 2 };
  const controller = await mpc(model, { horizon: 2, norm: 2, ...weights, terminalWeight: "lqr", terminalSet: "lqr" });
  assertOptimal(controller.solve([0.5, 0]), 0.25 * lqr(model, weights).P[0][0]);
  const wall = mpcCase("pendulum_wall");
  const hybrid = await mpc(wall.model, { ...wall.options, terminalWeight: "lqr", terminalSet: "lqr" });
  assertOptimal(hybrid.solve(wall.starts[0].x0), wall.starts[0].cost);
});

Deno.test("bad weights name their entry, and idle options give a warning", async () => {
  const errors = [
    [{ stateWeight: [[1, 2], [0, 1]] }, /stateWeight is not symmetric: entry \(1, 2\)/],
    [{ terminalWeight: [[1, 2], [2, 1]] }, /terminalWeight is not positive semidefinite: entry \(1, 2\)/],
    [{ stateWeight: [[1, 0], [0, NaN]] }, /Entry \(2, 2\) of stateWeight is NaN/],
    [{ inputWeight: [[1, 0], [0, 1]] }, /inputWeight must be/],
    [{ stateWeight: { x1: [1, -1] } }, /stateWeight at step 1 of "x1"/],
    [{ linearCost: { u: [1, NaN] } }, /linearCost of "u" at step 1/],
    [{ inputRateBounds: { x1: [0, 1] } }, /"x1", which is no input/],
    [{ norm: 1, terminalWeight: "lqr" }, /needs a quadratic cost/],
  ];
  for (const [options, message] of errors) {
    await assert.rejects(mpc(plane, { horizon: 2, norm: 2, ...options }), { name: "InputError", message });
  }
  const warnings = [
    [{ reference: { load: 2 } }, /reference of load has no effect.*use forecast/],
    [{ norm: 2, quickSearch: true }, /quickSearch has no effect/],
    [{ controlHorizon: 3 }, /controlHorizon has no effect/],
  ];
  for (const [options, text] of warnings) {
    assert.match((await mpc(battery, { horizon: 2, ...options })).warnings[0], text);
  }
  assert.match(String(await mpc(plane, { horizon: 1, norm: 2, stateWeight: [[2, 1], [1, 3]] })), /x2 +1 +3/);
});

Deno.test("where closed regions disagree on a border the first wins, and the plan says so", async () => {
  const ground = dha("ground").state("x", [-3, 3]).state("y", [-3, 3]).input("u", [-4, 4]).input("v", [-4, 4])
    .mode("y >= 0", { x: "x + u", y: "y + v" }).mode("y <= 0", { x: "x + 0.2*u", y: "y + 0.2*v" }).build();
  const plan = (await mpc(ground, { horizon: 10, stateWeight: 1, inputWeight: 0.5, reference: [1, -2] })).solve([0, 0]);
  assertOptimal(plan, 4.5);
  assert.deepEqual(plan.inputs[0], { u: 1, v: -2 });
  assert.match(plan.warnings.join(), /first mode/);
  const gain = dha("gain").state("a", [-5, 5]).state("b", [-5, 5]).input("u", [-1, 1]).always({ b: "a" })
    .mode("a >= 0", { a: "2*a - b + u" }).mode("a <= 0", { a: "2*a - b + 2*u" }).build();
  for (const each of await plansFor(gain, { horizon: 4, stateWeight: 1, inputWeight: 1 }, [1, 1])) {
    assertOptimal(each, 4.75);
  }
  const rounded = dha("rounded").state("v", [0, 40]).input("u", [-1, 1])
    .mode("v <= 20", { v: "0.5*v + u + 10" }).mode("v >= 20", { v: "0.9*v + u + 2.0000000000000004" }).build();
  assertOptimal((await mpc(rounded, { horizon: 3, stateWeight: 1, reference: [20] })).solve([20]), 0);
});

Deno.test("regions that repeat a soft bound reach beyond it", async () => {
  const model = dha("m").state("x", [-5, 5]).input("u", [-1, 1])
    .mode("0 <= x <= 5", { x: "x + u" }).mode("-5 <= x < 0", { x: "x + 2*u" }).build();
  for (const plan of await plansFor(model, { horizon: 2, stateWeight: 1, softBounds: 100 }, [5 + 1e-6])) {
    assertOptimal(plan, 9 + 2e-6);
    assert.match(plan.warnings[0], /measured state breaks the bound x <= 5/);
  }
});

Deno.test("an unstable plant is planned and replayed over 200 steps", async () => {
  const cart = dha("cart").state("p").state("a").state("v").state("w").input("u", [-1, 1])
    .always({ p: "p + 0.05*v", a: "a + 0.05*w", v: "v + 0.5*a + 5*u", w: "w + a + 5*u" }).build();
  const weights = { stateWeight: 1, inputWeight: 1 };
  const start = [0.3, 0.1, 0, 0];
  const linear = (await mpc(cart, { horizon: 200, ...weights, terminalWeight: 1 })).solve(start);
  assertOptimal(linear, 12.70307);
  assertFollowed(cart, linear);
  const { P } = lqr(cart, weights);
  const quadratic = (await mpc(cart, { horizon: 200, norm: 2, ...weights, terminalWeight: P })).solve(start);
  assertOptimal(quadratic, 0.09 * P[0][0] + 0.06 * P[0][1] + 0.01 * P[1][1]);
});

Deno.test("huge numbers give the right cost, or the words badly scaled", async () => {
  const free = dha("free").state("x").input("u").always({ x: "x + u" }).build();
  const cases = [[{ stateWeight: 1, reference: [1e18] }, 1e18], [{ inputWeight: 1, constraints: "x >= 1e20" }, 1e20]];
  for (const [options, cost] of cases) {
    assertOptimal((await mpc(free, { horizon: 3, ...options })).solve([0]), cost);
    const plan = (await mpc(free, { horizon: 3, ...options, quickSearch: false })).solve([0]);
    if (plan.status === "optimal") assertOptimal(plan, cost);
    else assert.match(plan.message, /badly scaled/);
  }
});

Deno.test("LP and MPS files hold a quadratic cost, readable names and at least one row", async () => {
  const highs = await loadHighs();
  const model = dha("m").state("θ").state("φ").input("ω").always({ θ: "θ + ω", φ: "φ + θ" }).build();
  const controller = await mpc(model, {
    horizon: 3,
    norm: 2,
    stateWeight: [[2, 1], [1, 3]],
    inputWeight: 1,
    reference: [1, 2],
  });
  for (const [format, data] of [["lp", controller.toLp([4, 0])], ["mps", controller.toMps([4, 0])]]) {
    assert.match(data, /omega_0.*theta_1/s);
    using read = highs.createModel({ format, data });
    read.options.set({ output_flag: false });
    read.run();
    assertOptimal(controller.solve([4, 0]), read.getObjectiveValue());
  }
  const idle = await mpc(dha("m").input("u", [0, 1]).build(), { horizon: 1, inputWeight: 1 });
  assert.match(idle.toLp({}), /Subject To\n \w+: .* >= /);
});
