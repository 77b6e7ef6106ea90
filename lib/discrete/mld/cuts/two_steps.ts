import { signalLinear } from "../../dha/lowering/algebra.ts";
import type { Constraint, Definition, FlatModel, Linear, Logic, Signal } from "../../dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { boundConstraints } from "../encoding/open_model.ts";

/** Moves every reference to a signal up by `by`. */
function shifter(by: number): { definition(of: Definition): Definition; constraint(of: Constraint): Constraint } {
  const linear = ({ constant, terms }: Linear): Linear => (
    { constant, terms: terms.map((term) => ({ ...term, signal: term.signal + by })) }
  );
  const logic = (of: Logic): Logic =>
    "signal" in of
      ? { ...of, signal: of.signal + by }
      : "args" in of
      ? { ...of, args: of.args.map(logic) } as Logic
      : of;
  return {
    definition(of) {
      if (of.kind === "free") return of;
      if (of.kind === "logic") return { ...of, value: logic(of.value) };
      if (of.kind === "selector") {
        return { ...of, modes: of.modes.map((mode) => ({ ...mode, when: logic(mode.when) })) };
      }
      if (of.kind !== "cases") return { ...of, value: linear(of.value) };
      const cases = of.cases.map(({ when, value }) => ({ when: logic(when), value: linear(value) }));
      return { ...of, cases, otherwise: linear(of.otherwise) };
    },
    constraint: (of) =>
      of.kind === "logic"
        ? { ...of, value: logic(of.value) }
        : { ...of, when: logic(of.when), value: linear(of.value) },
  };
}

/**
 * Two steps as one flat model with no results, in which signal `s` of the second step is `s + model.signals.length`.
 * `unroll` copies the source instead, and loses that correspondence for the events that have no name.
 */
export function twoSteps(model: FlatModel): FlatModel {
  const count = model.signals.length;
  const shift = shifter(count);
  const second = model.signals.map((signal): Signal => (
    { ...signal, name: `${signal.name} next`, definition: shift.definition(signal.definition) }
  ));
  for (const { signal, type, next } of model.states) {
    const definition: Definition = type === "real"
      ? { kind: "linear", value: signalLinear(next) }
      : { kind: "logic", value: { kind: "signal", signal: next } };
    second[signal] = { ...second[signal], role: "auxiliary", definition };
  }
  const later = [...model.constraints, ...model.states.flatMap(boundConstraints)].map(shift.constraint);
  const laterInputs = model.inputs.map((port): Port => ({ ...port, signal: port.signal + count }));
  return {
    name: model.name,
    signals: [...model.signals, ...second],
    states: [],
    inputs: [...model.states, ...model.inputs, ...laterInputs],
    outputs: [],
    constraints: [...model.constraints, ...later],
  };
}
