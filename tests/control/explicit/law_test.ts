import assert from "node:assert/strict";
import {
  dha,
  explicitMpc,
  InputError,
  LimitError,
  linearModel,
  ModelError,
  mpc,
  plotCost,
  plotFunction,
  plotPartition,
} from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { randomProblem } from "./random_problems.ts";
import { assertAgrees, assertNear, CASES, compareWithOnline, lawOf, optionsOf, randomValues } from "./support.ts";

const integrator = linearModel({ A: [[1]], B: [[1]], stateBounds: [[-5, 5]], inputBounds: [[-1, 1]] });
const HALVING = { horizon: 1, norm: 2, inputWeight: 1, terminalWeight: 1 };

for (const kind of ["linear", "switched", "boolean", "tracking"]) {
  Deno.test(`on random ${kind} problems the law equals the online controller, on borders too`, async () => {
    for (const [seed, norm] of [[6, 1], [8, Infinity], [3, 2]]) {
      const { model, options, signalsOf, random } = randomProblem(seed, kind, norm);
      await compareWithOnline(model, options, random, 2, signalsOf);
    }
  });
}

Deno.test("a region gives its set, its law and its cost", async () => {
  const law = await explicitMpc(integrator, HALVING);
  const { region } = law.evaluate({ x1: 1 });
  const { F, g, cost, formulas } = law.regions[region];
  assert.equal(law.regions[region].describe(), "-2 <= x1 <= 2");
  assertNear(F[0][0], -0.5, 1e-14);
  assertNear(cost.quadratic[0][0], 0.5, 1e-14);
  assert.deepEqual([Math.abs(g[0]), formulas], [0, { u1: "-0.5*x1" }]);
  assert.match(String(law), /3 regions in \(x1\)[^]*cover the feasible set/);
  assert.deepEqual(law.evaluate([5.000001]), { status: "infeasible" });
});

Deno.test("units and offsets change nothing", async () => {
  const { answers: { starts: [{ x0, cost }] } } = CASES.double_integrator;
  for (const [unit, offset] of [[1e-6, 0], [1, 101325]]) {
    const model = dha("m").state("p", [offset - 5 * unit, offset + 5 * unit]).state("v", [-5, 5]).input("u", [
      -1e4,
      1e4,
    ])
      .always({ p: `p + ${unit}*(v + u/1e4)`, v: "v + 0.5*u/1e4" }).build();
    const stateWeight = { p: unit ** -2, v: 1 };
    const costs = { stateWeight, terminalWeight: stateWeight, inputWeight: 1e-8, reference: { p: offset } };
    const law = await explicitMpc(model, { horizon: 5, norm: 2, ...costs });
    assert.equal(law.regions.length, 21);
    assertNear(law.evaluate([offset + unit * x0[0], x0[1]]).cost, cost, 1e-9);
    assert.deepEqual(law.closedLoop().step({ state: [offset, 0] }).next, { p: offset, v: 0 });
  }
});

Deno.test("an unstable plant keeps its digits over a long horizon", async () => {
  const model = linearModel({ A: [[3]], B: [[1]], stateBounds: [[-0.4, 0.4]], inputBounds: [[-1, 1]] });
  const law = await explicitMpc(model, { horizon: 30, norm: 2, stateWeight: 1, inputWeight: 1 });
  assert.ok(law.cover.complete);
  // The Riccati equation is p² - 9p - 1 = 0.
  assertNear(law.evaluate([0.3]).cost, 0.09 * (9 + Math.sqrt(85)) / 2, 1e-12);
});

Deno.test("states and inputs need no bounds, and soft bounds leave no state infeasible", async () => {
  const free = await explicitMpc(linearModel({ A: [[1]], B: [[1]] }), HALVING);
  assert.equal(free.regions.length, 1);
  assertNear(free.evaluate([1e6]).input.u1, -5e5, 1e-14);
  const soft = await explicitMpc(integrator, { horizon: 1, softBounds: 10 });
  assertNear(soft.evaluate([9]).cost, 10 * (9 - 1 - 5), 1e-12);
  const limited = await explicitMpc(integrator, { horizon: 1, softBounds: 10, parameters: { state: { x1: [0, 8] } } });
  assert.deepEqual(limited.feasibleSet.range("x1"), [0, 8]);
});

Deno.test("a state on a guard takes the model's side, and a plan stays on the side that it chose", async () => {
  for (const guard of ["x > 1", "x >= 1"]) {
    const model = dha("cliff").state("x", [0, 4]).input("u", [-1, 1]).always({ x: `${guard} ? 2 + u : x + u` }).build();
    const options = { horizon: 2, stateWeight: { x: 1 }, terminalWeight: 3, reference: { x: 1.5 }, inputWeight: 4 };
    const [law, controller] = [await explicitMpc(model, options), await mpc(model, options)];
    for (const x of [0, 0.3, 1 - 1e-9, 1, 1 + 1e-9, 2]) assertAgrees(law, controller, { x });
  }
  const edge = dha("edge").state("x", [0, 4]).input("u", [-3, 3]).always({ x: "x < 0.3 ? x + u : 4" }).build();
  const law = await explicitMpc(edge, { horizon: 2, stateWeight: 1, reference: { x: 1 }, terminalWeight: 9 });
  for (const x of [0, 0.1, 0.2]) {
    const { next } = edge.step({ state: { x }, input: law.evaluate({ x }).input });
    assert.ok(0.3 - 1e-8 < next.x && next.x < 0.3);
  }
});

Deno.test("a plan stays inside a strict guard that its target lies on", async () => {
  const model = dha("edge").state("x", [0, 4]).input("u", [-1, 1]).always({ x: "x < 2 ? x + u : 4" }).build();
  for (const norm of [1, 2]) {
    const law = await explicitMpc(model, { horizon: 2, norm, stateWeight: 1, terminalWeight: 1, reference: { x: 2 } });
    for (const x of [1, 1.25, 1.5, 1.9]) {
      const { next } = model.step({ state: { x }, input: law.evaluate({ x }).input });
      assert.ok(2 - 1e-8 < next.x && next.x < 2, `${x} goes to ${next.x}`);
    }
  }
});

Deno.test("modes and feasible sets with no interior have their regions", async () => {
  const stuck = dha("stuck").state("v", [-1, 1]).input("u", [-1, 1]).always({ v: "v == 0 ? 0.1*u : v + u" }).build();
  const law = await explicitMpc(stuck, { horizon: 1, terminalWeight: 1, reference: { v: 0.5 } });
  assertNear(law.evaluate([0]).cost, 0.4, 1e-12);
  assertNear(law.evaluate([1e-12]).cost, 0, 1e-12);
  const short = await explicitMpc(CASES.double_integrator.model, { horizon: 1, terminalSet: "x1 == 0 & x2 == 0" });
  assert.match(short.warnings[0], /no interior/);
  assertNear(short.evaluate([0.25, 0.25]).input.u1, -0.5, 1e-9);
  assert.equal(short.evaluate([0.25, 0.26]).status, "infeasible");
});

Deno.test("merging leaves fewer regions, and the same inputs and costs", async () => {
  for (const name of ["double_integrator", "rotation_norm_inf_n2"]) {
    const law = await lawOf(name);
    const merged = law.merge();
    const random = seeded(3);
    assert.ok(merged.regions.length < law.regions.length);
    for (let i = 0; i < 100; i++) {
      const state = randomValues(law.model.states, random);
      const [before, after] = [law, merged].map((it) => it.evaluate(state));
      assert.equal(after.status, before.status);
      if (!before.input) continue;
      assertNear(after.input.u1, before.input.u1, 1e-9);
      assertNear(after.cost, before.cost, 1e-9);
    }
  }
});

Deno.test("a run under the law is the run under the online controller, with a preview of the reference", async () => {
  const options = { horizon: 3, norm: 2, stateWeight: 1, inputRateWeight: 1 };
  const law = await explicitMpc(integrator, { ...options, parameters: { reference: { x1: { steps: 3 } } } });
  const scenario = { state: [4], steps: 12, previousInput: [0], reference: { x1: [0, 0, 0, 0, 0, 2] } };
  const [run, online] = [await law.simulate(scenario), await (await mpc(integrator, options)).simulate(scenario)];
  assert.equal(run.stop.reason, "done");
  run.states.forEach(({ x1 }, k) => assertNear(x1, online.states[k].x1, 1e-7));
  const pushed = await law.simulate({ ...scenario, plant: ({ x1 }) => ({ x1: x1 + 0.6 }) });
  assert.deepEqual([pushed.stop.reason, pushed.stop.step], ["infeasible", 2]);
});

Deno.test("wrong options and arguments are refused, and idle ones are named", async () => {
  const refused = (options, message) =>
    assert.rejects(explicitMpc(integrator, { ...HALVING, ...options }), { constructor: InputError, message });
  await refused({ horizn: 1 }, /no option "horizn"/);
  await refused({ reference: () => ({}) }, /cannot hold a function/);
  await refused({ parameters: { reference: { x1: [1, 0] } } }, /lower < upper/);
  await refused({ parameters: { reference: { x1: true } }, terminalWeight: 0 }, /No weight reads "x1"/);
  await refused({ parameters: { reference: { x1: true } }, reference: { x1: 1 } }, /also among the parameters/);
  await refused({ parameters: { forecast: { u1: { steps: 2 } } } }, /at 1 steps only/);
  await assert.rejects(
    explicitMpc(linearModel({ A: [[1]], B: [[1]] }), { horizon: 1, linearCost: { u1: 1 } }),
    ModelError,
  );

  const law = await explicitMpc(integrator, { ...HALVING, gap: 0.1, linearCost: { u1: [1, 2] }, inputRateWeight: 1 });
  assert.match(law.warnings.join(), /linearCost from step 0.*online solver uses gap/);
  assert.throws(() => law.evaluate([0]), /needs the previousInput of "u1"/);
  assert.throws(() => law.evaluate([NaN]), /must be a finite number/);
  assert.throws(() => law.evaluate([0], { reference: { x1: 1 } }), /does not depend on the reference of "x1"/);
  const none = await explicitMpc(integrator, { ...HALVING, constraints: "x1 >= 7" });
  assert.deepEqual([none.regions, none.warnings], [[], ["No plan exists from any state"]]);
});

Deno.test("maxRegions stops the work, and says how far it got", async () => {
  const stopped = explicitMpc(CASES.two_masses.model, { ...optionsOf(CASES.two_masses, 8), maxRegions: 30 });
  await assert.rejects(stopped, (error) => error instanceof LimitError && error.limit === "maxRegions");
});

Deno.test("the figures draw the regions, the input and the cost", async () => {
  const law = await lawOf("double_integrator", 2);
  assert.match((await plotPartition(law)).title, /7 regions/);
  assert.match((await plotFunction(law)).title, /u1/);
  assert.match((await plotCost(law.merge())).svg, /cost/);
  await assert.rejects(plotCost(integrator), InputError);
});
