// The flat model: one list of signal definitions with exact coefficients. Signals refer to each other by position.

import type { Rational } from "../../maths/numeric/rational.ts";
import type { SourceSignal } from "../../model/source.ts";
import type { Port, Ports } from "../../model/ports.ts";

/** A constant plus multiples of real signals. No coefficient is zero, and terms are sorted by signal. */
export interface Linear {
  /** The constant part. */
  readonly constant: Rational;
  /** The other parts. */
  readonly terms: readonly { readonly signal: number; readonly coefficient: Rational }[];
}

/** A formula over Boolean signals. A `mode` node holds when that selector has chosen that mode. */
export type Logic =
  | { readonly kind: "constant"; readonly value: boolean }
  | { readonly kind: "signal"; readonly signal: number }
  | { readonly kind: "mode"; readonly signal: number; readonly mode: number }
  | { readonly kind: "not"; readonly args: readonly [Logic] }
  | { readonly kind: "and" | "or"; readonly args: readonly Logic[] }
  | { readonly kind: "iff"; readonly args: readonly [Logic, Logic] };

/** How a signal gets its value. */
export type Definition =
  /** A state or an input. */
  | { readonly kind: "free" }
  | { readonly kind: "linear"; readonly value: Linear }
  /** The value of the first case that holds, or else `otherwise`. */
  | {
    readonly kind: "cases";
    readonly cases: readonly { readonly when: Logic; readonly value: Linear }[];
    readonly otherwise: Linear;
  }
  /** An event: true when `value >= 0`, or when `value > 0` if strict. */
  | { readonly kind: "threshold"; readonly value: Linear; readonly strict: boolean }
  | { readonly kind: "logic"; readonly value: Logic }
  /** Takes the index of any mode whose condition holds: none is a gap, and several are an overlap. */
  | { readonly kind: "selector"; readonly modes: readonly FlatMode[] };

/** One mode of a selector. */
export interface FlatMode {
  /** Its name within the block. */
  readonly name: string;
  /** Its condition as it was written, for messages. */
  readonly formula: string;
  /** Its condition. */
  readonly when: Logic;
}

/** A signal of the flat model. */
export interface Signal {
  /** Unique. A signal that lowering made up is named by its formula, a next state `x+`, a selector `S1 mode`. */
  readonly name: string;
  /** What it carries. */
  readonly type: "real" | "boolean" | "mode";
  /** How it gets its value. */
  readonly definition: Definition;
  /** The outermost block that it belongs to, or "" outside all blocks. */
  readonly block: string;
  /** As it was declared, or `derived` if lowering made it up. */
  readonly role: SourceSignal["role"] | "derived";
}

/** A condition on the admissible states and inputs. `label` names it in messages. */
export type Constraint =
  | { readonly kind: "logic"; readonly label: string; readonly value: Logic }
  /** Where `when` holds, `value >= 0`, or `value > 0` if strict. */
  | {
    readonly kind: "inequality";
    readonly label: string;
    readonly when: Logic;
    readonly value: Linear;
    readonly strict: boolean;
  };

/** A model with all parameters folded in. Definitions come in no particular order, and may form loops. */
export interface FlatModel extends Ports {
  /** Every signal. */
  readonly signals: readonly Signal[];
  /** The constraints, apart from the bounds of states and inputs. */
  readonly constraints: readonly Constraint[];
}

/** Adds the signals that a logic formula reads to `found`. */
export function signalsInLogic(logic: Logic, found: Set<number> = new Set()): Set<number> {
  if ("signal" in logic) found.add(logic.signal);
  else if ("args" in logic) { for (const arg of logic.args) signalsInLogic(arg, found); }
  return found;
}

/** The signals that a definition or a constraint reads. */
export function signalsRead(item: Definition | Constraint): number[] {
  const found = new Set<number>();
  const add = ({ terms }: Linear): void => terms.forEach(({ signal }) => found.add(signal));
  if (item.kind === "logic") signalsInLogic(item.value, found);
  else if (item.kind === "selector") item.modes.forEach(({ when }) => signalsInLogic(when, found));
  else if (item.kind === "cases") {
    item.cases.forEach(({ when }) => signalsInLogic(when, found));
    item.cases.forEach(({ value }) => add(value));
    add(item.otherwise);
  } else if (item.kind !== "free") {
    if (item.kind === "inequality") signalsInLogic(item.when, found);
    add(item.value);
  }
  return [...found];
}

/** The truth of a formula, given each Boolean signal as 0 or 1 and each selector as the index of its mode. */
export function logicHolds(logic: Logic, discrete: ArrayLike<number>): boolean {
  switch (logic.kind) {
    case "constant":
      return logic.value;
    case "signal":
      return discrete[logic.signal] === 1;
    case "mode":
      return discrete[logic.signal] === logic.mode;
    case "not":
      return !logicHolds(logic.args[0], discrete);
    case "and":
      for (const arg of logic.args) if (!logicHolds(arg, discrete)) return false;
      return true;
    case "or":
      for (const arg of logic.args) if (logicHolds(arg, discrete)) return true;
      return false;
    case "iff":
      return logicHolds(logic.args[0], discrete) === logicHolds(logic.args[1], discrete);
  }
}

/** The formula that a real signal follows at these discrete values. */
export function activeFormula(
  definition: Extract<Definition, { kind: "linear" | "cases" }>,
  discrete: ArrayLike<number>,
): Linear {
  if (definition.kind === "linear") return definition.value;
  for (const { when, value } of definition.cases) if (logicHolds(when, discrete)) return value;
  return definition.otherwise;
}

const realPorts = new WeakMap<Ports, readonly Port[]>();

/** The real states and then the real inputs: the coordinates of every polyhedron of the model. */
export function realVariables(model: Ports): readonly Port[] {
  if (!realPorts.has(model)) {
    realPorts.set(
      model,
      [...model.states, ...model.inputs].filter(({ type }) => type === "real"),
    );
  }
  return realPorts.get(model)!;
}

/** The Boolean states and then the Boolean inputs. */
export function booleanVariables({ states, inputs }: Ports): Port[] {
  return [...states, ...inputs].filter(({ type }) => type === "boolean");
}

/** The signals that make up the result of a step: the next states and then the outputs. */
export function resultSignals({ states, outputs }: Ports): number[] {
  return [...states.map(({ next }) => next), ...outputs.map(({ signal }) => signal)];
}

/** The positions of the real ports and then of the Boolean ones: the order of HYSDEL's and MPT's vectors. */
export function realsFirst(ports: readonly Port[]): number[] {
  return ["real", "boolean"].flatMap((wanted) => [...ports.keys()].filter((i) => ports[i].type === wanted));
}
