import { explicitMpc, plotCost, toC } from "../../../mod.ts";
import { CASES, lawOf, optionsOf } from "../../control/explicit/support.ts";

let shared;

/** A long call on a law that is worked out beforehand. */
const on = (call) => async () => {
  shared ??= await lawOf("two_masses", 3);
  return (limits) => call(shared, limits);
};

export const LONG = {
  explicitMpc: () => (limits) => explicitMpc(CASES.two_masses.model, { ...optionsOf(CASES.two_masses, 8), ...limits }),
  "ExplicitLaw.merge": on((law, limits) => law.merge(limits)),
  "ExplicitLaw.closedLoop": on((law, limits) => law.closedLoop(limits)),
  "ExplicitLaw.simulate": on((law, limits) => law.simulate({ state: [1, 0, 0, 0], steps: 1e9, ...limits })),
  plotCost: on(plotCost),
  toC: on(toC),
};

export const QUICK = [];
