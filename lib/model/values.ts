// Between the values that users give and get by name, and exact values in the order of a model's ports.

import { isList, isRecord, showValue } from "../support/check.ts";
import { InputError, LimitError } from "../support/errors.ts";
import { listNames } from "../support/suggest.ts";
import { countOf, formatNumber } from "../support/display/view.ts";
import { Rational } from "../maths/numeric/rational.ts";
import type { Port, Ports } from "./ports.ts";
import { NameTable, suffixesOf } from "./names.ts";
import { findEntries, spreadValues } from "./vectors.ts";

/** Values by name: numbers for real signals, `true` or `false` for Boolean ones. */
export type Values = Record<string, number | boolean>;

/** Marks a key as the name of a vector. No value has this type: results hold the entries, such as `x1`. */
export type VectorName = number & { readonly isGivenByEntries: true };

/** Values as a model takes them: a real one may also be an exact `Rational`. */
export type Given<V> = {
  readonly [K in keyof V]: V[K] extends boolean | VectorName | undefined ? V[K] : V[K] | Rational;
};

/** The values of all states, or of all inputs, in order of declaration. */
export type ValueList = readonly (number | boolean | Rational)[] | Float64Array;

/** A list for a vector, or a list of rows for a matrix. */
export type WholeValue = ValueList | readonly ValueList[];

/** Values by name, in which a vector may be given whole. Where the names are not typed, any may be that of a vector. */
export type GivenWithVectors<V> = {
  readonly [K in keyof V]: string extends K ? Given<V>[K] | WholeValue
    : V[K] extends VectorName | undefined ? WholeValue
    : Given<V>[K];
};

/** All states, or all inputs, as calls take them: by name, with whole vectors, or as a list. */
export type GivenValues<V = Values> = Given<V> | GivenWithVectors<V> | ValueList;

/** An exact value of a signal. */
export type ExactValue = Rational | boolean;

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

/** The entries of the vector or matrix that a name stands for among some ports, unless a port has that name. */
export function vectorOfPorts(model: Ports, ports: readonly Port[], name: string): ReturnType<typeof findEntries> {
  const has = (entry: string): boolean => namesOf(ports).hasIn(model.name, entry);
  return has(name) ? undefined : findEntries(name, has);
}

/** A list in the order of `names`, as values by name. */
export function nameList(names: readonly string[], list: ArrayLike<unknown>, what: string): Record<string, unknown> {
  if (list.length !== names.length) {
    throw new InputError(`The ${what} is a list of ${list.length}, but needs ${countOf(names.length, "value")}`, {
      hint: names.length > 0 ? `Give ${listNames(names)}, in that order` : "Leave it out",
    });
  }
  return Object.fromEntries(names.map((name, i) => [name, list[i]]));
}

/** Exact values of some ports, in their order, from values by name or a list. `what` is "state" or "input". */
export function readValues(model: Ports, ports: readonly Port[], given: unknown, what: string): ExactValue[] {
  const place = { block: model.name };
  if (isList(given)) {
    const named = nameList(ports.map(({ fullName }) => fullName), given, what);
    return readValues(model, ports, named, what);
  }
  if (!isRecord(given)) {
    throw new InputError(`The ${what} is an object of values by name, or a list, but got ${showValue(given)}`, {
      place,
    });
  }
  const byFullName = new Map<string, unknown>();
  for (const [name, value] of spreadValues(given, (name) => namesOf(ports).hasIn(model.name, name), what, place)) {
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

/** Values by the names of their ports. Other forms of a name that fit only one of them are keys too, but not listed. */
export function byName<T>(ports: readonly Port[], valueOf: (index: number) => T): Record<string, T> {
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
    const exact = values[i];
    const value = typeof exact === "boolean" ? exact : exact.toNumber();
    if (value === Infinity || value === -Infinity) throw new LimitError(`${ports[i].name} is too large for a double`);
    return value;
  });
}

/** The double that means this value, or the value itself if none does. */
export function withoutRounding(value: ExactValue): number | boolean | Rational {
  if (typeof value === "boolean") return value;
  const rounded = value.toNumber();
  return Number.isFinite(rounded) && Rational.from(rounded).equals(value) ? rounded : value;
}

/** A value for a message. */
export function describeValue(value: ExactValue): string {
  if (typeof value === "boolean") return String(value);
  const isShortFraction = withoutRounding(value) === value && String(value).length <= LONGEST_FRACTION_SHOWN;
  return isShortFraction ? String(value) : formatNumber(value.toNumber(), 17);
}
