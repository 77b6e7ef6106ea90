import { automaton, continuousPwa, multilinear } from "../../../mod.ts";

const declared = (builder, states, inputs) =>
  inputs.reduce((it, name) => it.input(name), states.reduce((it, name) => it.state(name), builder));

/** One flow, given as formulas by state, in each of the three classes. */
export function plainModels(flow, inputs = []) {
  const states = Object.keys(flow);
  return {
    automaton: declared(automaton("m"), states, inputs).mode("a", { flow }).build(),
    continuousPwa: declared(continuousPwa("m"), states, inputs).always(flow).build(),
    multilinear: states.reduce(
      (it, x) => it.equation(`der(${x}) = ${flow[x]}`),
      declared(multilinear("m"), states, inputs),
    )
      .build(),
  };
}

/** The flow `below` where `gap` is negative and `above` where it is positive, in each of the three classes. */
export function switchedModels(gap, below, above, inputs = []) {
  const states = Object.keys(below);
  const equation = (x) => `der(${x}) = (1 - z)*(${below[x]}) + z*(${above[x]})`;
  return {
    automaton: declared(automaton("m"), states, inputs)
      .mode("below", { flow: below, invariant: `${gap} <= 0` }).mode("above", { flow: above, invariant: `${gap} >= 0` })
      .jump("below", "above", { guard: `${gap} >= 0` }).jump("above", "below", { guard: `${gap} <= 0` })
      .initial("below", { where: `${gap} < 0` }).initial("above", { where: `${gap} >= 0` }).build(),
    continuousPwa: declared(continuousPwa("m"), states, inputs).region(`${gap} < 0`, below).region(`${gap} > 0`, above)
      .build(),
    multilinear: states.reduce(
      (it, x) => it.equation(equation(x)),
      declared(multilinear("m"), states, inputs).binary("z"),
    )
      .inequality(`(${gap})*(1 - 2*z) <= 0`).build(),
  };
}

/** A thermostat that heats towards `base + 3` up to `base + 1`, and cools towards `base - 2` down to `base`. */
export function thermostats(base) {
  const [heat, cool] = [`(${base + 3} - T)/10`, `(${base - 2} - T)/10`];
  return {
    automaton: automaton("m").state("T")
      .mode("on", { flow: { T: heat }, invariant: `T <= ${base + 1}` }).mode("off", {
        flow: { T: cool },
        invariant: `T >= ${base}`,
      })
      .jump("on", "off", { guard: `T >= ${base + 1}` }).jump("off", "on", { guard: `T <= ${base}` }).initial("on")
      .build(),
    multilinear: multilinear("m").state("T").binary("off").equation(`der(T) = (1 - off)*${heat} + off*${cool}`)
      .inequality(`(1 - off)*(T - ${base + 1}) <= 0`).inequality(`off*(${base} - T) <= 0`).build(),
  };
}
