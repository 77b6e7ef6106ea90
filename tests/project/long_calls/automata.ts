import { automaton, composeAutomata, sampleAutomaton } from "../../../mod.ts";

/** Independent switches, whose product has a jump for every set of them. */
function switches(count) {
  const one = automaton("s").state("x").always({ flow: { x: 1 } }).mode("a").mode("b")
    .jump("a", "b", { guard: "x >= 1" }).jump("b", "a", { guard: "x >= 2" }).build();
  return composeAutomata(...Array.from({ length: count }, (_, k) => one.named(`s${k}`))).build();
}

export const LONG = {
  "Automaton.executions": () => {
    const model = automaton("m").mode("a").jump("a", "a", { on: "x" }).jump("a", "a", { on: "y" }).build();
    return (limits) => model.executions({ depth: 40, maxExecutions: 1e9, ...limits });
  },
  "Automaton.product": () => {
    const model = switches(8);
    return (limits) => model.product(limits);
  },
  "sampleAutomaton": () => {
    const model = switches(8);
    return (limits) => sampleAutomaton(model, { period: 1, maxModes: 256, ...limits });
  },
};

export const QUICK = ["automaton", "complementarity", "composeAutomata"];
