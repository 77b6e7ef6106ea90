// Unit masses in a row, joined by unit springs, each with dry friction. The first spring is pulled by the input u.

import { automaton, continuousPwa } from "../../mod.ts";

/** Functions that build the chain in two classes, and the options of a run from rest in which it sticks and slips. */
export function frictionChain(count) {
  const flow = {};
  for (let i = 0; i < count; i++) {
    const springs = [i > 0 ? `x${i - 1}` : "u", ...i + 1 < count ? [`x${i + 1}`] : []].map((end) => `(${end} - x${i})`);
    flow[`x${i}`] = `v${i}`;
    flow[`v${i}`] = `${springs.join(" + ")} - 0.1*sign(v${i})`;
  }
  const states = Object.keys(flow);
  const declare = (builder) => states.reduce((it, name) => it.state(name), builder).input("u");
  return {
    models: {
      automaton: () => declare(automaton("chain")).mode("moving", { flow }).build(),
      continuousPwa: () => declare(continuousPwa("chain")).always(flow).build(),
    },
    options: { state: states.map(() => 0), input: { u: "4*sin(t/3)" }, until: 100, continuePastLimit: true },
  };
}
