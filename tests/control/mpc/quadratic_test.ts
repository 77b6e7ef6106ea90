import assert from "node:assert/strict";
import { MPC_CASES, mpcCase } from "../../../data/mpc_cases.ts";
import { mpc } from "../../../mod.ts";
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
