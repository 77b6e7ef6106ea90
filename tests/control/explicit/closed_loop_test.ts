import assert from "node:assert/strict";
import { checkSafety, checkWellPosed, dha, explicitMpc, forwardReach, invariantSet, Rational } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { assertNear, CASES, lawOf, optionsOf, randomValues } from "./support.ts";

/** The loop has no gap and no overlap, and steps as the model does under the law. */
function assertIsLoopOf(loop, law) {
  const { gaps, overlaps } = checkWellPosed(loop);
  assert.deepEqual([gaps.length, overlaps.length, loop.warnings], [0, 0, []]);
  const random = seeded(1);
  for (let i = 0; i < 20; i++) {
    const state = randomValues(law.model.states, random);
    const { input } = law.evaluate(state);
    assert.equal(loop.regionsAt({ state }).length, input ? 1 : 0);
    if (!input) continue;
    const { next } = law.model.step({ state, input });
    const own = loop.step({ state });
    for (const name in next) assertNear(+own.next[name], +next[name], 1e-9, name);
    for (const name in input) assertNear(+own.output[name], +input[name], 1e-9, name);
  }
}

for (
  const [name, horizon] of [["double_integrator_lqr", 2], ["double_integrator_norm_1", 1], ["rotation_norm_inf_n2", 2]]
) {
  Deno.test(`the closed loop of ${name} is a partition, follows the law and fixes the origin`, async () => {
    const law = await lawOf(name, horizon);
    const loop = law.closedLoop();
    assertIsLoopOf(loop, law);
    assert.deepEqual(loop.step({ state: [0, 0] }).next, { x1: 0, x2: 0 });
    assert.deepEqual(loop.toDha().step({ state: [0, 0] }).output, { u1: 0 });
  });
}

Deno.test("reachability, safety and invariant sets take a closed loop", async () => {
  const loop = (await lawOf("double_integrator_lqr", 2)).closedLoop();
  const initial = { x1: [1, 2], x2: [-1, 0] };
  assert.ok(forwardReach(loop, { initial, steps: 3 }).sets[3].range("x1")[1] < 1);
  assert.equal(checkSafety(loop, { initial, unsafe: "x1 > 3", steps: 4 }).safe, true);
  const { set, converged } = invariantSet(loop);
  assert.ok(converged);
  // With the terminal set and cost of the regulator, a plan that exists once exists for ever.
  assertNear(set.volume(), CASES.double_integrator_lqr.answers.byHorizon[1].feasibleVolume, 1e-7);
});

Deno.test("an equilibrium away from the origin is exactly fixed, with the previous input as a state", async () => {
  const model = dha("room").state("T", [10, 30]).input("q", [0, 3]).always({ T: "0.7*T + 3 + 1.3*q" }).build();
  const parameters = { reference: { T: [15, 22] } };
  const law = await explicitMpc(model, { horizon: 3, norm: 2, stateWeight: 1, inputRateWeight: 0.7, parameters });
  const loop = law.closedLoop({ reference: { T: 19.5 } });
  const state = { T: 19.5, q_previous: Rational.of(57n, 26n) };
  const rest = Object.entries(state).map(([name, value]) => `${name} == ${value}`).join(" & ");
  assert.equal(checkSafety(loop, { initial: rest, unsafe: `!(${rest})`, steps: 1 }).safe, true);
  assert.deepEqual(law.closedLoop().inputs.map(({ name }) => name), ["T_reference"]);
});

Deno.test("a closed loop keeps Boolean states, and the side of a guard that the model gives it", async () => {
  const model = dha("tank").state("h", [0, 4]).boolState("open").boolInput("fill")
    .always({ h: "(h > 2.1 ? 0.5*h : 0.9*h) + (open ? 1 : 0)", open: "fill" }).build();
  const law = await explicitMpc(model, { horizon: 3, stateWeight: { h: 1 }, reference: { h: 1.7 } });
  const loop = law.closedLoop();
  assertIsLoopOf(loop, law);
  assert.equal(loop.step({ state: { h: 2.1, open: false } }).next.h, 1.89);
});

Deno.test("a mode that touches the equilibrium and jumps away from it keeps its dynamics", async () => {
  const model = dha("jump").state("x", [-2, 2]).input("u", [-0.1, 0.1]).always({ x: "x >= 0 ? x/2 + u : 1 + u" })
    .build();
  const law = await explicitMpc(model, { horizon: 1, terminalWeight: 1 });
  assertIsLoopOf(law.closedLoop(), law);
  assert.deepEqual([0, -1e-9].map((x) => law.closedLoop().step({ state: { x } }).next.x), [0, 0.9]);
});

Deno.test("with curved borders the closed loop allows the law's input among others, and says so", async () => {
  const rotation = CASES.rotation_norm_2_n2;
  const law = await explicitMpc(rotation.model, { ...optionsOf(rotation, 3), terminalWeight: [[1, 0], [0, 3]] });
  const loop = law.closedLoop();
  assert.ok(law.overlaps);
  assert.match(loop.warnings[0], /curved borders/);
  const random = seeded(2);
  for (let i = 0; i < 40; i++) {
    const state = [4 * random() - 2, 4 * random() - 2];
    const { u1 } = law.evaluate(state).input;
    const inputs = loop.regionsAt({ state }).map(({ C: [[a, b]], g: [c] }) => a * state[0] + b * state[1] + c);
    assert.ok(inputs.some((u) => Math.abs(u - u1) < 1e-9));
  }
});
