import assert from "node:assert/strict";
import rotation from "../../../data/rotation.ts";
import { mpc, toPwa } from "../../../mod.ts";
import { randomModel } from "../../discrete/mld/random_models.ts";
import { seeded } from "../../random.ts";
import { bruteForce } from "./brute_force.ts";
import { assertFollowed, assertOptimal, VARIANTS } from "./support.ts";

const REFERENCE = { horizon: 3, norm: Infinity, stateWeight: { x1: 1, x2: 1 }, inputWeight: { u: 1 } };

Deno.test("mpc gives the cost that MPT3 gives for the example of Bemporad and Morari", async () => {
  for (const [model, variant] of [[toPwa(rotation), {}], ...VARIANTS.map((variant) => [rotation, variant])]) {
    const controller = await mpc(model, { ...REFERENCE, ...variant }), plan = controller.solve({ x1: 4, x2: 0 });
    assertOptimal(plan, 8.58830632579836, 1e-12);
    assert.deepEqual([plan.inputs.length, plan.states.length], [3, 4]);
    assertFollowed(rotation, plan);
    assert.equal(controller.solve({ x1: 100, x2: 100 }).status, "infeasible");
  }
});

Deno.test("mpc equals a search over all sequences of regions, with every kind of cut and with none", async () => {
  const seen = new Set();
  for (let seed = 0; seed < 8; seed++) {
    const { model, randomState } = randomModel(seeded(seed)), state = randomState();
    const size = { horizon: seed % 4 === 0 ? 3 : 2, norm: seed % 3 === 0 ? Infinity : 1 };
    const best = bruteForce(model, state, size), weights = { stateWeight: 1, inputWeight: 1, outputWeight: 1 };
    for (const variant of VARIANTS) {
      const plan = (await mpc(model, { ...size, ...weights, terminalWeight: 1, ...variant })).solve(state);
      seen.add(plan.status);
      assert.equal(plan.status, best === Infinity ? "infeasible" : "optimal", `seed ${seed}`);
      if (best === Infinity) continue;
      assertOptimal(plan, best);
      assertFollowed(model, plan);
    }
  }
  assert.equal(seen.size, 2);
});
