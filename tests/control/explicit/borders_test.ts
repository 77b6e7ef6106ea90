// States at which several modes, or several sequences of them, meet. Each expected value is worked out by hand.
import assert from "node:assert/strict";
import { checkSafety, checkWellPosed, dha, explicitMpc, InputError, linearModel } from "../../../mod.ts";
import { assertNear } from "./support.ts";

const plane = (x, u) => dha("plane").state("x", x).state("y", [-5, 5]).input("u", u);

Deno.test("a corner that a strict guard leaves out has the other mode's plan", async () => {
  const model = dha("tanks").state("a", [0, 4]).state("b", [0, 4]).input("u", [0, 1])
    .mode("a + b > 0", { a: "a/2 + u", b: "b/2" }).mode("a + b <= 0", { a: "2 - u", b: "0" }).build();
  const law = await explicitMpc(model, { horizon: 1, terminalWeight: 1 });
  for (const it of [law, law.merge()]) {
    const { input, cost } = it.evaluate([0, 0]);
    assert.deepEqual([input, cost], [{ u: 1 }, 1]);
  }
  assert.deepEqual(law.closedLoop().step({ state: [0, 0] }).next, { a: 1, b: 0 });
});

Deno.test("a line between two strict regions has a plan", async () => {
  const model = plane([-5, 5], [0, 2]).boolInput("b")
    .mode("b | x + y == 0", { x: "x + y + u + 0.5", y: "x + 0.5*y + u" })
    .mode("!b & x + y != 0", { x: "1 - y", y: "y + u" }).build();
  const law = await explicitMpc(model, { horizon: 2, stateWeight: { x: 1 } });
  // With b and u = 0.5, the next x is 0.
  assertNear(law.evaluate([0, -1]).cost, 0, 1e-9);
});

Deno.test("an input stays inside a strict guard that its region only touches", async () => {
  const model = dha("gap").state("x", [0, 2]).input("u", [-1, 1]).always({ x: "u == x ? 2 : x/2" }).build();
  const law = await explicitMpc(model, { horizon: 1, norm: 2, inputWeight: 1, terminalWeight: 1 });
  assert.equal(model.step({ state: [0], input: law.evaluate([0]).input }).next.x, 0);
});

Deno.test("where the cost jumps, a merged law and the closed loop take the cheaper side", async () => {
  const model = dha("ledge").state("x", [-4, 4]).boolInput("jump").constraint("!jump | x >= 1")
    .always({ x: "jump ? 0 : x" }).build();
  const law = await explicitMpc(model, { horizon: 1, stateWeight: 1, terminalWeight: 1 });
  const { input, cost } = law.merge().evaluate([1]);
  assert.deepEqual([input, cost], [{ jump: true }, 1]);
  assert.equal(law.closedLoop().step({ state: [1] }).next.x, 0);
});

Deno.test("the closed loop keeps a mode that holds only on a plane", async () => {
  const model = plane([-5, 5], [-1, 1]).mode("y != 0", { x: "x/2 + u", y: "y/2" }).mode("y == 0", {
    x: "4 + u",
    y: "0",
  })
    .build();
  const loop = (await explicitMpc(model, { horizon: 1, terminalWeight: 1 })).closedLoop();
  const { gaps, overlaps } = checkWellPosed(loop);
  assert.deepEqual([gaps.length, overlaps.length, loop.warnings], [0, 0, []]);
  assert.deepEqual(loop.step({ state: [0, 0] }).next, { x: 3, y: 0 });
  assert.equal(checkSafety(loop, { initial: { x: [-1, 1], y: [-1, 1] }, unsafe: "x > 2", steps: 1 }).safe, false);
});

const cart = linearModel({ A: [[1, 1], [0, 1]], B: [0.5, 1], stateBounds: [-5, 5], inputBounds: [-1, 1] });
const weights = { norm: 2, stateWeight: 1, inputWeight: 0.1 };

Deno.test("a reference outside its range is named, and a closed loop refuses one that changes", async () => {
  const parameters = { reference: { x1: [-2, 2] } };
  const law = await explicitMpc(cart, { horizon: 1, ...weights, terminalSet: "lqr", parameters });
  const { stop } = await law.simulate({ state: [0, 0], steps: 1, reference: { x1: 3 } });
  assert.match(stop.message, /covers x1_reference from -2 to 2, but it is 3/);
  assert.throws(() => law.closedLoop({ reference: { x1: 3 } }), /covers x1_reference/);
  assert.throws(() => law.closedLoop({ reference: { x1: [0, 1] } }), InputError);
  assert.match(law.warnings.join(), /lies around the origin/);
});

Deno.test("borders too far out for doubles are refused", async () => {
  const options = { horizon: 4, ...weights, terminalWeight: 1, softBounds: 1e8, softConstraints: { "x1 <= 2": 1e8 } };
  await assert.rejects(explicitMpc(cart, options), { name: "InputError", message: /parameters: \{ state/ });
});
