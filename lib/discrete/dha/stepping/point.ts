// Between the named values that users give and get, and exact values in the order of the model's ports.

import { checkOptions } from "../../../support/check.ts";
import { NoSolutionError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import type { Ports } from "../../../model/ports.ts";
import {
  byName,
  describeValue,
  type ExactValue,
  type Given,
  type GivenValues,
  nameValues,
  readValues,
  type Values,
  withoutRounding,
} from "../../../model/values.ts";

/** A state and an input. Either may be left out if the model has none. */
export interface Point<State = Values, Input = Values> {
  /** The value of every state. */
  readonly state?: Given<State>;
  /** The value of every input. */
  readonly input?: Given<Input>;
}

/** A point as calls take it: by name, or as lists in order of declaration. */
export interface GivenPoint<State = Values, Input = Values> {
  /** The value of every state. */
  readonly state?: GivenValues<State>;
  /** The value of every input. */
  readonly input?: GivenValues<Input>;
}

/** What one step gives. */
export interface StepResult<State = Values, Output = Values> {
  /** The next state. */
  readonly next: State;
  /** The outputs at the present state and input. */
  readonly output: Output;
}

/** The one answer of a model at a point. */
export interface Solution {
  /** The next states and then the outputs. */
  readonly results: readonly ExactValue[];
  /** Names the active mode. Lazy, since `step` has no use for it. */
  readonly mode: () => string;
}

/** The exact states and then inputs of a point. */
export function readPoint(model: Ports, point: GivenPoint<unknown, unknown> = {}): ExactValue[] {
  checkOptions("step", point, ["state", "input"]);
  const { state = {}, input = {} } = point;
  return [...readValues(model, model.states, state, "state"), ...readValues(model, model.inputs, input, "input")];
}

/** Refuses a point outside the declared bounds. */
export function checkBounds(model: Ports, point: readonly ExactValue[]): void {
  [...model.states, ...model.inputs].forEach(({ name, lower, upper }, i) => {
    const value = point[i];
    if (typeof value === "boolean") return;
    const broken = lower && value.compare(lower) < 0
      ? `>= ${lower}`
      : upper && value.compare(upper) > 0 && `<= ${upper}`;
    if (!broken) return;
    throw new NoSolutionError(`${name} = ${value.toNumber()} breaks the bound ${name} ${broken}`, {
      place: { block: model.name },
    });
  });
}

/** A solution as `step` returns it. */
export function nameResults({ states, outputs }: Ports, { results }: Solution): StepResult {
  return { next: nameValues(states, results), output: nameValues(outputs, results.slice(states.length)) };
}

/** A point as `step` takes it, rounded to doubles. */
export function namePoint({ states, inputs }: Ports, point: readonly ExactValue[]): { state: Values; input: Values } {
  return { state: nameValues(states, point), input: nameValues(inputs, point.slice(states.length)) };
}

/** As `namePoint`, but a coordinate such as 1/3 stays a `Rational`, since rounding may leave a flat set. */
export function nameWitness({ states, inputs }: Ports, point: readonly ExactValue[]): Required<Point> {
  return {
    state: byName(states, (i) => withoutRounding(point[i])),
    input: byName(inputs, (i) => withoutRounding(point[states.length + i])),
  };
}

/** A point for a message: `x = 1, u = 0.5`. */
export function describePoint({ states, inputs }: Ports, point: readonly ExactValue[]): string {
  const values = [...states, ...inputs].map(({ name }, i) => `${name} = ${describeValue(point[i])}`);
  return listNames(values) || "its only point";
}

/** The name of the result at a position among the next states and outputs: `x+` or `y`. */
export function resultName({ states, outputs }: Ports, position: number): string {
  return position < states.length ? `${states[position].name}+` : outputs[position - states.length].name;
}

/** The first position at which two lists of values differ, or -1. */
export function firstDifference(a: readonly ExactValue[], b: readonly ExactValue[]): number {
  return a.findIndex((value, i) => typeof value === "boolean" ? value !== b[i] : !value.equals(b[i] as Rational));
}
