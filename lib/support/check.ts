// Checks of arguments and options, which notebook cells pass without any check of types.

import { InputError } from "./errors.ts";
import { nearestName, suggestName } from "./suggest.ts";

/** Any value, short enough for a message. */
export function showValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** Whether a value is an object with named keys, and so neither null nor an array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Refuses options that are not an object or hold an unknown key: notebook cells are not type-checked. */
export function checkOptions(owner: string, options: unknown, known: readonly string[]): void {
  if (!isRecord(options)) throw new InputError(`${owner} takes an object of options, but got ${showValue(options)}`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new InputError(`${owner} has no option "${unknown}"`, { hint: suggestName(unknown, known) });
  }
}

/** Refuses anything but one of the choices, or nothing. `others` names what the caller accepts besides. */
export function checkChoice<T>(
  name: string,
  value: unknown,
  choices: readonly T[],
  others: string = "",
): asserts value is T | undefined {
  if (value === undefined || choices.includes(value as T)) return;
  const nearest = typeof value === "string" ? nearestName(value, choices.map(String)) : undefined;
  throw new InputError(`${name} must be ${choices.map(showValue).join(" or ")}${others}, but is ${showValue(value)}`, {
    hint: nearest === undefined || nearest === value ? undefined : `Did you mean "${nearest}"?`,
  });
}

/** Refuses anything but a whole number of at least `least`. */
export function checkCount(name: string, value: unknown, least = 0): asserts value is number {
  if (!Number.isSafeInteger(value) || (value as number) < least) {
    throw new InputError(`${name} must be a whole number of at least ${least}, but is ${showValue(value)}`);
  }
}

/** Refuses anything but a number above zero. */
export function checkPositive(name: string, value: unknown): asserts value is number {
  if (typeof value !== "number" || !(value > 0)) {
    throw new InputError(`${name} must be a number above 0, but is ${showValue(value)}`);
  }
}

/** Refuses wrong values for the options that watch and limit any long work. */
export function checkLongWork(options: { timeLimit?: unknown; signal?: unknown; onProgress?: unknown }): void {
  const { timeLimit, signal, onProgress } = options;
  if (timeLimit !== undefined) checkPositive("timeLimit", timeLimit);
  if (onProgress !== undefined && typeof onProgress !== "function") {
    throw new InputError(`onProgress must be a function, but is ${showValue(onProgress)}`);
  }
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new InputError(`signal must be an AbortSignal, but is ${showValue(signal)}`);
  }
}

/** Whether a value is an array, typed or not. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}
