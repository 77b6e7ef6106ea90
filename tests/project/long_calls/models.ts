import { dha, parseHysdel, toHysdel } from "../../../mod.ts";

export const LONG = {
  "Dha.simulate": () => {
    const model = dha("m").state("x").always({ x: "-x" }).build();
    return (limits) => model.simulate({ state: { x: 1 }, steps: 1e9, ...limits });
  },
  parseHysdel: () => {
    const text =
      "SYSTEM s { INTERFACE { } IMPLEMENTATION { MUST { FOR (i = 1:1000) { FOR (j = 1:1000) { TRUE; } } } } }";
    return (limits) => parseHysdel(text, limits);
  },
  toHysdel: () => {
    let table = dha("table").state("x", [0, 400]);
    for (let i = 0; i < 400; i++) table = table.mode(`${i} <= x < ${i + 1}`, { x: i });
    const model = table.build();
    return (limits) => toHysdel(model, limits);
  },
};

export const QUICK = [
  "linearModel",
  "inputsFromCsv",
  "toLatex",
  "toMat",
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
