import assert from "node:assert/strict";
import { dha, mpc } from "../../../mod.ts";

/** Each way of writing and solving the problem. */
export const VARIANTS = [
  {},
  { quickSearch: false },
  { formulation: "big-m" },
  { formulation: "big-m", cuts: "symbolic" },
  { formulation: "big-m", cuts: "geometric" },
  { cuts: "symbolic", cutsAcrossSteps: true },
  { formulation: "big-m", cutsAcrossSteps: true },
];

/** The plans of the tight and the big-M form. */
export async function plansFor(model, options, state) {
  const plans = [];
  for (const formulation of ["tight", "big-m"]) {
    plans.push((await mpc(model, { ...options, formulation })).solve(state));
  }
  return plans;
}

/** x+ = x + u with |u| <= 1. */
export function integrator(bounds = [-10, 10]) {
  return dha("integrator").state("x", bounds).input("u", [-1, 1]).always({ x: "x + u" });
}

export function assertOptimal(plan, cost, tolerance = 1e-6) {
  assert.equal(plan.status, "optimal", plan.message);
  assert.ok(Math.abs(plan.cost - cost) <= tolerance * (Math.abs(cost) || 1), `The cost is ${plan.cost}, not ${cost}`);
}

/** The model's own simulation gives the plan's states to the last bit. */
export function assertFollowed(model, { states, inputs, outputs }) {
  const run = model.simulate({ state: states[0], input: inputs });
  assert.equal(run.stop.reason, "done", run.stop.message);
  assert.deepEqual([run.states, run.outputs], [states, outputs]);
}
