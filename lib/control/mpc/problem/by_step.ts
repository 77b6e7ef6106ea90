// Options that give a value for each step: references, forecasts, prices and bounds.

import { nameList, type Values } from "../../../model/values.ts";
import { findEntries } from "../../../model/vectors.ts";
import { isList, isRecord, showValue } from "../../../support/check.ts";
import { countOf } from "../../../support/display/view.ts";
import { InputError } from "../../../support/errors.ts";
import type { Formulas } from "./formulas.ts";

/** A number for one signal. A truth value is 0 or 1. */
export interface Setting {
  readonly signal: number;
  readonly value: number;
}

/** The bounds of one signal, which may be infinite. */
export interface Limits {
  readonly signal: number;
  readonly lower: number;
  readonly upper: number;
}

/** A constant, or the entry of a list for one step. The last is held. */
export function entryAt(given: unknown, step: number): unknown {
  return isList(given) ? given[Math.min(step, given.length - 1)] : given;
}

/** The length of the longest list in a value, or anywhere within it. */
export function longestList(given: unknown): number {
  if (isList(given)) {
    return Array.from(given).reduce<number>((most, item) => Math.max(most, longestList(item)), given.length);
  }
  return isRecord(given) ? Math.max(0, ...Object.values(given).map(longestList)) : 0;
}

/** The entries of an option that is an object. */
export function entriesOf(option: string, given: unknown): [string, unknown][] {
  if (isRecord(given) && !isList(given)) return Object.entries(given);
  throw new InputError(`${option} takes an object of values by name, but got ${showValue(given)}`);
}

/** Refuses anything but a finite number that is not negative. */
export function checkPrice(what: string, value: unknown): asserts value is number {
  if (Number.isFinite(value) && (value as number) >= 0) return;
  throw new InputError(`${what} must be a finite number of at least 0, but is ${showValue(value)}`);
}

/** A vector stands for its entries. They share its value, unless that is a list and `listsEntries`. */
function bySignal(
  formulas: Formulas,
  option: string,
  given: unknown,
  listsEntries: boolean,
): [number, string, unknown][] {
  const seen = new Set<number>();
  const entries = entriesOf(option, given).flatMap(([name, value]): [string, unknown][] => {
    const vector = formulas.has(name) ? undefined : findEntries(name, (entry) => formulas.has(entry));
    if (!vector) return [[name, value]];
    const isShared = !isList(value) || !listsEntries;
    return isShared
      ? vector.names.map((entry) => [entry, value])
      : Object.entries(nameList(vector.names, value, `${option} of "${name}"`));
  });
  return entries.map(([name, value]) => {
    const signal = formulas.signalNamed(name, option);
    if (seen.has(signal)) throw new InputError(`${option} gives "${formulas.nameOf(signal)}" twice`);
    seen.add(signal);
    return [signal, name, value];
  });
}

/** Reads values by name and step. Only a forecast is not held beyond the end of its list. */
export function readSettings(
  formulas: Formulas,
  option: "reference" | "forecast" | "linearCost",
  given: unknown = {},
): (step: number, measured: Values) => Setting[] {
  if (typeof given === "function") {
    return (step, measured) => readSettings(formulas, option, given(step, measured) ?? null)(step, measured);
  }
  const states = formulas.model.states.map(({ fullName }) => fullName);
  const named = option === "reference" && isList(given) ? nameList(states, given, option) : given;
  const entries = bySignal(formulas, option, named, true);
  return (step) =>
    entries.map(([signal, name, values]) => {
      if (option === "forecast" && isList(values) && step >= values.length) {
        throw new InputError(
          `The forecast of "${name}" has ${countOf(values.length, "value")}, and none for step ${step}`,
          {
            hint: "It starts at step 0, and must reach the last step of every plan",
          },
        );
      }
      const value = entryAt(values, step);
      if (typeof value === "boolean" || Number.isFinite(value)) return { signal, value: Number(value) };
      throw new InputError(`The ${option} of "${name}" at step ${step} is ${showValue(value)}, not a finite number`);
    });
}

/** Reads intervals by name and step. */
export function readLimits(formulas: Formulas, option: string, given: unknown = {}): (step: number) => Limits[] {
  const entries = bySignal(formulas, option, given, false);
  return (step) =>
    entries.map(([signal, name, ends]) => {
      if (!Array.isArray(ends) || ends.length !== 2) {
        throw new InputError(`${option} of "${name}" must be [lower, upper], but is ${showValue(ends)}`, {
          hint: "Each end may be a list by step",
        });
      }
      const [lower, upper] = ends.map((end) => entryAt(end, step));
      const areNumbers = typeof lower === "number" && typeof upper === "number";
      if (areNumbers && lower <= upper && lower < Infinity && upper > -Infinity) return { signal, lower, upper };
      const interval = `[${showValue(lower)}, ${showValue(upper)}]`;
      throw new InputError(`${option} of "${name}" at step ${step} is ${interval}, which holds no number`);
    });
}
