import {
  backwardReach,
  checkSafety,
  checkStability,
  dha,
  forwardReach,
  invariantSet,
  linearModel,
  minimalInvariantSet,
  modeSequences,
  plotInvariantSet,
  plotReach,
  plotSafety,
  plotStability,
  transitionGraph,
} from "../../../mod.ts";
import { cart, NEAR_REST } from "../../../data/cart.ts";
import { saturationChain } from "../../../data/families.ts";

/** Its sets double their pieces at each step. */
const cantor = () => dha("m").state("x", [0, 1]).boolInput("right").always({ x: "x/3 + (right ? 2/3 : 0)" }).build();

/** A long call on a model that is built beforehand. */
const on = (make, call) => () => {
  const model = make();
  return (limits) => call(model, limits);
};

const slowDecay = () => {
  const A = [[0.9, 0.3, 0, 0], [-0.3, 0.9, 0.1, 0], [0, 0, 0.9, 0.2], [0, 0, -0.2, 0.9]];
  return linearModel({ A, B: [[0], [1], [0], [1]], inputBounds: [[-1, 1]] });
};

const unending = () => dha("m").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "2*x + u" }).build();

const marginal = () =>
  dha("m").state("x", [-1, 1]).state("y", [-1, 1]).always({ x: "0.6*x - 0.8*y", y: "0.8*x + 0.6*y" }).build();

export const LONG = {
  forwardReach: on(
    () => cart(1, false),
    (model, limits) => forwardReach(model, { initial: NEAR_REST, steps: 99, ...limits }),
  ),
  backwardReach: on(
    () => cart(100, true),
    (model, limits) => backwardReach(model, { target: NEAR_REST, steps: 99, ...limits }),
  ),
  checkSafety: on(
    cantor,
    (model, limits) => checkSafety(model, { initial: { x: 0.5 }, unsafe: "x > 1", steps: 99, ...limits }),
  ),
  invariantSet: on(() => cart(100, true), invariantSet),
  minimalInvariantSet: on(slowDecay, (model, limits) => minimalInvariantSet(model, { tolerance: 1e-4, ...limits })),
  checkStability: on(marginal, (model, limits) => checkStability(model, { maxRefinements: 99, ...limits })),
  "StateSet.volume": on(
    () => forwardReach(cart(1, false), { initial: NEAR_REST, steps: 6 }).sets[6],
    (set, limits) => set.volume(limits),
  ),
  plotReach: on(() => forwardReach(cantor(), { initial: {}, steps: 8 }), plotReach),
  plotSafety: on(() => checkSafety(cart(1, false), { initial: NEAR_REST, unsafe: "p > 99", steps: 20 }), plotSafety),
  plotInvariantSet: on(() => invariantSet(unending(), { maxIterations: 400 }), plotInvariantSet),
  plotStability: async () => {
    let strips = dha("m").state("x", [-60, 60]).state("y", [-1, 1]);
    for (let i = -59; i < 60; i++) strips = strips.event(`past${i + 60}`, `x >= ${i}`);
    const result = await checkStability(strips.always({ x: "0", y: "0" }).build());
    return (limits) => plotStability(result, limits);
  },
  modeSequences: on(cantor, (model, limits) => modeSequences(model, 99, limits)),
  transitionGraph: on(() => saturationChain(12), transitionGraph),
};

export const QUICK = ["plotModeSequences", "plotTransitionGraph"];
