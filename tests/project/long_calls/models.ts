import { dha } from "../../../mod.ts";

export const LONG = {
  "Dha.simulate": () => {
    const model = dha("m").state("x").always({ x: "-x" }).build();
    return (limits) => model.simulate({ state: { x: 1 }, steps: 1e9, ...limits });
  },
};

export const QUICK = [
  "linearModel",
  "lqr",
  "dha",
  "compose",
  "openLoops",
  "upToBlock",
  "topology",
  "pwaModel",
  "continuousPwa",
  "multilinear",
];
