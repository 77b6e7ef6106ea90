import assert from "node:assert/strict";
import { MPC_CASES, mpcCase } from "../../../data/mpc_cases.ts";
import { dha, mpc, Polyhedron } from "../../../mod.ts";
import { randomModel } from "../../discrete/mld/random_models.ts";
import { seeded } from "../../random.ts";
import { bruteForce } from "./brute_force.ts";
import { assertFollowed, assertOptimal } from "./support.ts";

Deno.test("mpc gives the costs and first inputs that a search of all mode sequences in SciPy gives", async () => {
  for (const name of MPC_CASES.filter((name) => !name.endsWith("_long"))) {
    const { model, options, starts } = mpcCase(name);
    const controller = await mpc(model, options);
    for (const { x0, feasible, cost, u0 } of starts) {
      const plan = controller.solve(x0);
      if (!feasible) {
        assert.deepEqual([plan.status, plan.violations.length > 0], ["infeasible", true], name);
        continue;
      }
      assertOptimal(plan, cost);
      assertFollowed(model, plan);
      const first = Object.values(plan.inputs[0]);
      assert.ok(!u0 || first.every((value, j) => Math.abs(value - u0[j]) < 1e-5), `${name}: ${first} is not ${u0}`);
    }
  }
});

const SEEDS = 4;
const WEIGHTS = { stateWeight: 1, outputWeight: 1, terminalWeight: 1 };

function assertSame(plan, cost, label) {
  assert.equal(plan.status, cost === Infinity ? "infeasible" : "optimal", `${label}: ${plan.message}`);
  assert.ok(
    plan.cost === cost || Math.abs(plan.cost - cost) <= 4e-6 * Math.abs(cost) + 1e-9,
    `${label}: ${plan.cost}, ${cost}`,
  );
}

Deno.test("a quadratic cost equals a search of all sequences of regions, with singular weights too", async () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const { model, randomState } = randomModel(seeded(100 + seed));
    const state = randomState();
    const size = { horizon: seed % 3 === 2 ? 3 : 2, norm: 2, inputWeight: seed % 2 };
    const best = bruteForce(model, state, size);
    // A price makes the search relax the whole horizon.
    for (const linearCost of [undefined, { u: 1e-30 }]) {
      const plan = (await mpc(model, { ...size, ...WEIGHTS, linearCost })).solve(state);
      assertSame(plan, best, `seed ${seed}`);
      if (best < Infinity) assertFollowed(model, plan);
    }
  }
});

Deno.test("the tree search and HiGHS agree under rates, prices, held inputs and soft constraints", async () => {
  const extras = [
    { inputRateWeight: 2, inputRateBounds: { u: [-0.5, 0.75] } },
    { linearCost: { u: [3, -2, 1], y: -0.5 } },
    { controlHorizon: 2, softBounds: 5 },
    { softConstraints: { "y >= 1 | u <= -0.5": 2, "u > 0 & y > 0 -> u <= 0.25": 3 }, bounds: { u: [[-1, 0], 1] } },
  ];
  for (let seed = 0; seed < SEEDS; seed++) {
    const { model, randomState } = randomModel(seeded(200 + seed));
    const state = randomState();
    const options = { horizon: 4, norm: seed % 3 ? 1 : Infinity, ...WEIGHTS, ...extras[seed % extras.length] };
    const [tree, highs] = await Promise.all(
      [true, false].map(async (quickSearch) =>
        (await mpc(model, { ...options, quickSearch })).solve(state, { previousInput: { u: 0.25 } })
      ),
    );
    assertSame(tree, highs.cost, `seed ${seed}`);
  }
});

Deno.test("each step of a closed loop that reuses its search costs what a fresh solve costs", async () => {
  const problems = Array.from({ length: SEEDS }, (_, seed) => {
    const { model, randomState } = randomModel(seeded(300 + seed));
    const extra = [{}, { inputRateWeight: 1 }, { softBounds: 3, reference: { y: [0, 1, 1, -1, 2] } }][seed % 3];
    return { model, state: randomState(), options: { horizon: 4, norm: 1 + seed % 2, ...WEIGHTS, ...extra } };
  });
  for (const name of ["cartpole_damped", "on_off_rooms"]) {
    problems.push({ ...mpcCase(name), state: mpcCase(name).starts[0].x0 });
  }
  for (const [i, { model, options, state }] of problems.entries()) {
    const [controller, fresh] = await Promise.all([mpc(model, options), mpc(model, options)]);
    const plans = [];
    await controller.simulate({ state, steps: 6, onProgress: ({ plan }) => plans.push(plan) });
    for (const [step, plan] of plans.entries()) {
      const previousInput = plans[step - 1]?.inputs[0];
      assertSame(plan, fresh.solve(plan.states[0], { step, previousInput }).cost, `problem ${i}, step ${step}`);
      if (!options.softBounds) assertFollowed(model, plan);
      if (options.horizon === 20 && step > 0) assert.ok(plan.stats.nodes < plans[0].stats.nodes / 4);
    }
  }
});

Deno.test("status and cost do not depend on the units of each state and input", async () => {
  const { file: { modes, states, inputs, problem: { horizon, Q, R, P, terminalSet } }, starts } = mpcCase(
    "pendulum_wall",
  );
  for (const units of [[1e-6, 1e6, 1], [1e7, 1e-3, 1e-7], [1, 1e-8, 1e8]]) {
    const last = units.slice(2);
    const scaled = (M, left, right) => M.map((row, i) => row.map((entry, j) => entry * (left[i] ?? 1) / right[j]));
    const inverse = units.map((unit) => 1 / unit);
    let builder = dha("scaled").input("u1", inputs[0].bounds.map((end) => end * units[2]));
    states.forEach(({ name, bounds }, i) => builder = builder.state(name, bounds.map((end) => end * units[i])));
    for (const { when, A, B, f } of modes) {
      const dynamics = {
        A: scaled(A, units, units),
        B: scaled(B, units, last),
        f: f.map((entry, i) => entry * units[i]),
      };
      builder = builder.mode(when.replace("x1", `x1/${units[0]}`), dynamics);
    }
    const controller = await mpc(builder.build(), {
      horizon,
      norm: 2,
      stateWeight: scaled(Q, inverse, units),
      inputWeight: scaled(R, inverse.slice(2), last),
      terminalWeight: scaled(P, inverse, units),
      terminalSet: Polyhedron.from({ A: scaled(terminalSet.H, [], units), b: terminalSet.h }),
    });
    for (const { x0, cost = Infinity } of starts) {
      assertSame(controller.solve(x0.map((x, i) => x * units[i])), cost, `${units} at ${x0}`);
    }
  }
});

Deno.test("Boolean inputs and a union as terminal set give what all 4^7 sequences give", async () => {
  const { model, options, file: { modes: [{ A, B, f }] } } = mpcCase("on_off_rooms");
  const least = (x, left) => {
    const own = x[0] ** 2 + 2 * x[1] ** 2;
    if (left < 7 && x.some((value) => Math.abs(value) > 2)) return Infinity;
    if (left === 0) return x[0] >= 0.4 || x[1] <= -0.5 ? own : Infinity;
    return own + Math.min(...[[0, 0], [0, 1], [1, 0], [1, 1]].map((u) => {
      const next = f.map((offset, i) => offset + A[i][0] * x[0] + A[i][1] * x[1] + B[i][i] * u[i]);
      return 0.1 * u[0] + 0.15 * u[1] + least(next, left - 1);
    }));
  };
  const controller = await mpc(model, { ...options, horizon: 7, terminalSet: "x1 >= 0.4 | x2 <= -0.5" });
  for (const start of [[0, 0], [1.8, -1.7]]) {
    assertOptimal(controller.solve(start), least(start, 7));
  }
});

Deno.test("prices that fall for ever one by one may have a least sum", async () => {
  const model = dha("sum").state("x").input("u").always({ x: "x + u" }).build();
  const options = { horizon: 3, linearCost: { u: -1 } };
  // With s the sum of the inputs, the costs are s² - s and 2 |1 + s| - s.
  assertOptimal((await mpc(model, { ...options, norm: 2, terminalWeight: 1 })).solve([0]), -0.25);
  assertOptimal((await mpc(model, { ...options, terminalWeight: 2 })).solve([1]), 1);
  const uneven = await mpc(model, { ...options, norm: 2, terminalWeight: 1, linearCost: { u: [-1, -1, -2] } });
  assert.throws(() => uneven.solve([0]), /no lower bound/);
});

Deno.test("a closed loop of an unstable plant does not go on with a search that rounding has led astray", async () => {
  const model = dha("unstable").state("x").input("u").always({ x: "9.7*x + 0.7*u" }).build();
  const reference = (step) => ({ x: Math.sin(step) });
  const controller = await mpc(model, {
    horizon: 25,
    norm: 2,
    stateWeight: 1,
    inputWeight: 0.01,
    terminalWeight: 1,
    reference,
  });
  const run = await controller.simulate({ state: [0.3], steps: 22 });
  run.solves.forEach((solve, step) => assertOptimal(solve, controller.solve(run.states[step], { step }).cost));
});

Deno.test("the cost does not depend on the units of an input that has no bounds", async () => {
  for (const [state, input] of [[1, 1], [1e-6, 1e6], [1e6, 1e-6]]) {
    const [x, y, u, on] = [`x/${state}`, `y/${state}`, `u/${input}`, "(on ? 1 : 0)"];
    const next = (first, second) => ({ x: `${state}*(${first})`, y: `${state}*(${second})` });
    const model = dha("units").state("x", [-5 * state, 5 * state]).state("y", [-5 * state, 5 * state])
      .input("u").boolInput("on")
      .mode(`${x} >= 2`, next(`-0.4*${x} - 0.6*${y} - 0.5*${u} - 0.3*${on}`, `0.5*${y} - ${u} - 0.1*${on}`))
      .mode(`${x} < 2`, next(`-${x} + 0.1*${y} + 0.5*${u} + 0.9*${on}`, `-0.3*${x} + 0.8*${y} + 0.1*${u} + 0.3*${on}`))
      .build();
    const weight = 1 / state ** 2;
    const options = { horizon: 3, controlHorizon: 2, norm: 2, stateWeight: weight, terminalWeight: weight };
    const controller = await mpc(model, { ...options, inputWeight: { on: 0.5 }, linearCost: { u: 2 / input } });
    // From SciPy's SLSQP on every sequence of modes and Booleans.
    assertOptimal(controller.solve([1.4 * state, 0.3 * state]), -34.39127683);
  }
});

Deno.test("bounds that stand for infinity change no cost, beside Booleans and prices", async () => {
  const plans = [];
  for (const bound of [50, 1e6]) {
    const range = [-bound, bound];
    const model = dha("wide").state("x", range).state("y", range).input("u", range).input("v", range).boolInput("on")
      .aux("b", "on ? 1 : 0")
      .mode("x + 0.4*y >= 0.187", { x: "0.1*x - 1.2*y - 0.9*u + 0.7*b", y: "1.7*x - 0.7*y - 0.6*u + 0.8*v + 0.9*b" })
      .mode("x + 0.4*y < 0.187", { x: "-2.3*x + 1.7*y + 0.5*u - 0.3*b", y: "0.8*x + 1.4*y - 0.7*u + 0.8*b" })
      .build();
    const controller = await mpc(model, {
      horizon: 3,
      controlHorizon: 2,
      norm: 2,
      stateWeight: { "0.1*x + 1.8*y": 1 },
      terminalWeight: { "0.1*x + 1.8*y": 1 },
      inputWeight: { u: 1, v: 0.1, on: 0.5 },
      reference: { x: -1.6, y: -1 },
      softConstraints: { "x <= 0.5": 3 },
      linearCost: { u: [-0.9, -1.4, -1.6] },
      terminalSet: "y >= 1.03",
    });
    plans.push([[-0.7, -1.2], [1, 1], [-1, 2]].map((start) => controller.solve(start)));
  }
  plans[1].forEach((plan, i) => assertOptimal(plan, plans[0][i].cost));
});
