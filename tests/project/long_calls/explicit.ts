import { explicitMpc, plotCost } from "../../../mod.ts";
import { CASES, lawOf, optionsOf } from "../../control/explicit/support.ts";

/** A long call on a law that is worked out beforehand. */
const on = (call) => async () => {
  const law = await lawOf("double_integrator_lqr");
  return (limits) => call(law, limits);
};

export const LONG = {
  explicitMpc: () => (limits) => explicitMpc(CASES.two_masses.model, { ...optionsOf(CASES.two_masses, 20), ...limits }),
  "ExplicitLaw.merge": async () => {
    const law = await lawOf("two_masses", 3);
    return (limits) => law.merge(limits);
  },
  "ExplicitLaw.closedLoop": async () => {
    const law = await lawOf("two_masses", 2);
    return (limits) => law.closedLoop(limits);
  },
  "ExplicitLaw.simulate": on((law, limits) => law.simulate({ state: [1, 0], steps: 1e9, ...limits })),
  plotCost: async () => {
    const law = await lawOf("two_masses", 3);
    return (limits) => plotCost(law, limits);
  },
};

export const QUICK = [];
