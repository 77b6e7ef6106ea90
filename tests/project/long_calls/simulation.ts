import { automaton, continuousPwa, discretize, multilinear } from "../../../mod.ts";

const ROTATION = { x: "v", v: "-x" };
const RUN = { state: [1, 0], until: 1e9 };
const rotation = () => continuousPwa("m").state("x", [1, 2]).state("v", [1, 2]).always(ROTATION).build();
const simulating = (model) => (limits) => model.simulate({ ...RUN, ...limits });

/** A single period is far too long, so each call must stop inside it. */
const sampled = (limits) => discretize(rotation(), { period: 1e9, ...limits });

export const LONG = {
  "Automaton.simulate": () => simulating(automaton("m").state("x").state("v").mode("a", { flow: ROTATION }).build()),
  "ContinuousPwa.simulate": () => simulating(rotation()),
  "ContinuousPwa.simulate where many surfaces meet": () => {
    const names = [..."abcdefg"];
    const flow = Object.fromEntries(names.map((x) => [x, `${x} > 0 ? -1 - ${x} : 1`]));
    const model = names.reduce((it, x) => it.state(x), continuousPwa("m")).always(flow).build();
    return (limits) => model.simulate({ state: names.map(() => 0), until: 1, ...limits });
  },
  "Multilinear.simulate": () =>
    simulating(multilinear("m").state("x").state("v").equation("der(x) = v").equation("der(v) = -x").build()),
  "Discretization.step": () => (limits) => sampled(limits).step({ state: [1, 0] }),
  "Discretization.classify": () => (limits) => sampled(limits).classify({ state: [1, 0] }),
  "Discretization.simulate": () => (limits) => sampled().simulate({ state: [1, 0], steps: 1, ...limits }),
  "Discretization.mapSets": () => (limits) => sampled().mapSets(limits),
  "Discretization.approximate": () => (limits) => sampled().approximate({ tolerance: 1, ...limits }),
};

export const QUICK = ["discretize"];
