import { saturationChain } from "../../../data/families.ts";
import { mpcCase } from "../../../data/mpc_cases.ts";
import rotation from "../../../data/rotation.ts";
import { modeCuts, mpc, toMld } from "../../../mod.ts";

const START = { x1: 4, x2: 0 };
const controller = (options) => mpc(rotation, { horizon: 5000, stateWeight: 1, inputWeight: 1, ...options });

export const LONG = {
  mpc: () => {
    const model = saturationChain(12);
    return (limits) => mpc(model, { horizon: 2, norm: 2, cuts: "symbolic", ...limits });
  },
  "Controller.solve with HiGHS": async () => {
    const long = await controller({ horizon: 300 });
    return (limits) => long.solve(START, limits);
  },
  "Controller.solve with a quadratic cost": async () => {
    const { model, options } = mpcCase("on_off_rooms");
    const long = await mpc(model, { ...options, horizon: 60 });
    return (limits) => long.solve([1.8, -1.7], limits);
  },
  "Controller.simulate": async () => {
    const short = await controller({ horizon: 2, norm: 2 });
    return (limits) => short.simulate({ state: START, steps: 1e9, ...limits });
  },
  "Controller.toLp": async () => {
    const long = await controller();
    return (limits) => long.toLp(START, limits);
  },
  toMld: () => {
    const model = saturationChain(12);
    return (limits) => toMld(model, { cuts: "symbolic", ...limits });
  },
  modeCuts: () => {
    const model = saturationChain(12);
    return (limits) => modeCuts(model, limits);
  },
};

export const QUICK = [];
