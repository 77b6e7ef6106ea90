// Between the named values that users give and get, and exact values in the order of the model's ports.

import { checkOptions, isRecord, showValue } from "../../../support/check.ts";
import { InputError, LimitError, NoSolutionError } from "../../../support/errors.ts";
import { listNames } from "../../../support/suggest.ts";
import { formatNumber } from "../../../support/display/view.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Port, Ports } from "../flat.ts";
import { NameTable, suffixesOf } from "../../../model/names.ts";

/** Values by name: numbers for real signals, `true` or `false` for Boolean ones. */
export type Values = Record<string, number | boolean>;

/** Values as a model takes them: a real one may also be an exact `Rational`. */
export type Given<V> = { readonly [K in keyof V]: V[K] extends boolean ? V[K] : V[K] | Rational };

/** A state and an input. Either may be left out if the model has none. */
export interface Point<State = Values, Input = Values> {
  /** The value of every state. */
  readonly state?: Given<State>;
  /** The value of every input. */
  readonly input?: Given<Input>;
}

/** What one step gives. */
export interface StepResult<State = Values, Output = Values> {
  /** The next state. */
  readonly next: State;
  /** The outputs at the present state and input. */
  readonly output: Output;
}

/** An exact value of a signal. */
export type ExactValue = Rational | boolean;

/** The one answer of a model at a point. */
export interface Solution {
  /** The next states and then the outputs. */
  readonly results: readonly ExactValue[];
  /** Names the active mode. Lazy, since `step` has no use for it. */
  readonly mode: () => string;
}

const LONGEST_FRACTION_SHOWN = 24;

const tables = new WeakMap<readonly Port[], NameTable>();

function namesOf(ports: readonly Port[]): NameTable {
  if (!tables.has(ports)) tables.set(ports, new NameTable(ports.map(({ fullName }) => fullName)));
  return tables.get(ports)!;
}

/** The port that a name or an abbreviation stands for, as its full name. */
export function resolvePort(model: Ports, ports: readonly Port[], name: string, what: string): string {
  return namesOf(ports).resolveIn(model.name, name, what, InputError);
}

/** Exact values of some ports, in their order, from values by name. `what` is "state" or "input". */
export function readValues(model: Ports, ports: readonly Port[], given: unknown, what: string): ExactValue[] {
  const place = { block: model.name };
  if (!isRecord(given)) {
    throw new InputError(`The ${what} is an object of values by name, but got ${showValue(given)}`, { place });
  }
  const byFullName = new Map<string, unknown>();
  for (const [name, value] of Object.entries(given)) {
    const fullName = resolvePort(model, ports, name, what);
    if (byFullName.has(fullName)) throw new InputError(`The ${what} "${fullName}" is given twice`, { place });
    byFullName.set(fullName, value);
  }
  const missing = ports.filter(({ fullName }) => byFullName.get(fullName) === undefined).map(({ name }) => name);
  if (missing.length > 0) {
    throw new InputError(`No value is given for the ${what} ${listNames(missing)}`, {
      place,
      hint: `Add it to "${what}"`,
    });
  }
  return ports.map(({ name, fullName, type }) => {
    const value = byFullName.get(fullName);
    const exact = value instanceof Rational || Number.isFinite(value) ? Rational.from(value as number) : undefined;
    if (type === "real" && exact) return exact;
    if (type === "boolean" && typeof value === "boolean") return value;
    if (type === "boolean" && exact && (exact.sign === 0 || exact.equals(Rational.ONE))) return exact.sign === 1;
    const wanted = type === "real" ? "a finite number" : "true or false";
    throw new InputError(
      `The ${what} "${name}" must be ${wanted}, but is ${exact ? describeValue(exact) : showValue(value)}`,
      { place },
    );
  });
}

/** The exact states and then inputs of a point. */
export function readPoint(model: Ports, point: Point<unknown, unknown> = {}): ExactValue[] {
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

/** Values by the names of their ports. Other forms of a name that fit only one of them are keys too, but not listed. */
function byName<T>(ports: readonly Port[], valueOf: (index: number) => T): Record<string, T> {
  const named: Record<string, T> = {};
  ports.forEach(({ name, fullName }, i) => {
    named[name] = valueOf(i);
    for (const alias of fullName.includes(".") ? suffixesOf(fullName) : []) {
      if (alias === name || !namesOf(ports).standsFor(alias, fullName)) continue;
      Object.defineProperty(named, alias, { get: () => named[name] });
    }
  });
  return named;
}

/** Values by name, rounded to doubles. */
export function nameValues(ports: readonly Port[], values: readonly ExactValue[]): Values {
  return byName(ports, (i) => {
    const exact = values[i], value = typeof exact === "boolean" ? exact : exact.toNumber();
    if (value === Infinity || value === -Infinity) throw new LimitError(`${ports[i].name} is too large for a double`);
    return value;
  });
}

/** The double that means this value, or the value itself if none does. */
function withoutRounding(value: ExactValue): number | boolean | Rational {
  if (typeof value === "boolean") return value;
  const rounded = value.toNumber();
  return Number.isFinite(rounded) && Rational.from(rounded).equals(value) ? rounded : value;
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

/** A value for a message. */
export function describeValue(value: ExactValue): string {
  if (typeof value === "boolean") return String(value);
  const isShortFraction = withoutRounding(value) === value && String(value).length <= LONGEST_FRACTION_SHOWN;
  return isShortFraction ? String(value) : formatNumber(value.toNumber(), 17);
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
