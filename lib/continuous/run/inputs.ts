// The inputs of a run, and the reading of values by name.

import { spreadValues } from "../../model/vectors.ts";
import { normalName } from "../../support/text/decode.ts";
import { nameList } from "../../model/values.ts";
import { isList, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { listNames, suggestName } from "../../support/suggest.ts";
import { derivativeOf, type InputPort, type InputSignal, toSignal } from "./input_signal.ts";
import type { TermSource } from "./events/sharp_terms.ts";
import { longestStep, type RunOptions } from "./options.ts";
import type { Signal } from "./signals/signal.ts";
import { countBefore } from "../../support/collections.ts";

/** Refuses values by name that lack one of `required`, or hold a name that is not `known`. */
export function checkNames(
  kind: string,
  given: unknown,
  known: readonly string[],
  required: readonly string[] = known,
): asserts given is Record<string, unknown> {
  if (!isRecord(given)) {
    throw new InputError(`The ${kind} must be an object of values by name, but is ${showValue(given)}`);
  }
  const names = new Set(known);
  const unknown = Object.keys(given).find((name) => !names.has(name));
  if (unknown !== undefined) {
    throw new InputError(`The model has no ${kind} "${unknown}"`, { hint: suggestName(unknown, known) });
  }
  const missing = required.filter((name) => !Object.hasOwn(given, name) || given[name] === undefined);
  if (missing.length > 0) {
    throw new InputError(`No value is given for the ${kind} ${listNames(missing)}`, { hint: `Add it to "${kind}"` });
  }
}

/** Values by name, from a list in the order of `names` or from a record, in which one value may fill a whole vector. */
export function asNamed(kind: string, given: unknown, names: readonly string[]): unknown {
  if (isList(given)) return nameList(names, given, kind);
  if (!isRecord(given) || Object.keys(given).every((name) => names.includes(name))) return given;
  const normal = Object.fromEntries(Object.entries(given).map(([name, value]) => [normalName(name), value]));
  return Object.fromEntries(spreadValues(normal, (name) => names.includes(name), kind, {}));
}

/** Finite numbers by name or in a list, as a vector in the order of `names`. `kind` is the option that held them. */
export function readVector(kind: string, values: unknown, names: readonly string[]): Float64Array {
  const given = asNamed(kind, values, names);
  checkNames(kind, given, names);
  const bad = names.find((name) => !Number.isFinite(given[name]));
  if (bad !== undefined) {
    throw new InputError(`The ${kind} ${bad} must be a finite number, but is ${showValue(given[bad])}`);
  }
  return Float64Array.from(names, (name) => given[name] as number);
}

/** The inputs of a run, as far as the engine reads them. */
export type InputSource = Pick<
  Inputs,
  "varies" | "isCurved" | "termSources" | "enter" | "findBreakpoint" | "write" | "writeRates"
>;

/** All the inputs of a run. Between two breakpoints they are smooth, and steps must not cross one. */
export class Inputs {
  readonly signals: readonly Signal[];
  /** Whether any input changes between breakpoints. If none does, write them once after each `enter`. */
  readonly varies: boolean;
  /** Whether any is a formula or a function, whose features a long step could miss. */
  readonly isCurved: boolean;
  /** The terms of the formulas that may hold a smooth pulse. */
  readonly termSources: readonly TermSource[];
  readonly #pieces: Int32Array;
  readonly #until: number;

  constructor(
    ports: readonly (string | InputPort)[],
    values: unknown = {},
    params: ReadonlyMap<string, number>,
    options: RunOptions,
  ) {
    const declared = ports.map((port) => typeof port === "string" ? { name: port } : port);
    const names = declared.map(({ name }) => name);
    const given = asNamed("input", values, names);
    checkNames("input", given, names);
    const { start = 0, until } = options;
    const span = { start, until, longestStep: Math.min(longestStep(options, true), until - start || 1) };
    this.signals = declared.map((port) => toSignal(port, given[port.name] as InputSignal, params, span));
    this.varies = this.signals.some(({ kind }) => kind !== "held");
    this.isCurved = this.signals.some(({ kind }) => kind === "formula" || kind === "function");
    this.#until = until;
    this.#pieces = new Int32Array(ports.length);
    this.termSources = this.signals.flatMap((signal, i) =>
      signal.sharpTerms?.length ? [{ terms: signal.sharpTerms, valuesAt: () => signal.held!(this.#pieces[i]) }] : []
    );
  }

  /** Moves to the smooth stretch that starts at or holds `t`, and returns its end, or Infinity. */
  enter(t: number): number {
    let end = Infinity;
    for (let i = 0; i < this.signals.length; i++) {
      this.signals[i].prepare?.(t);
      const { breakpoints } = this.signals[i];
      const piece = countBefore(breakpoints, t, true);
      this.#pieces[i] = piece;
      if (piece < breakpoints.length) end = Math.min(end, breakpoints[piece]);
    }
    return end;
  }

  /** The first jump between two times of the current stretch, or Infinity. It ends the stretch. */
  findBreakpoint(from: number, to: number): number {
    let first = Infinity;
    this.signals.forEach((signal, i) => {
      const end = Math.min(to, first, this.#until, signal.breakpoints[this.#pieces[i]] ?? Infinity);
      first = Math.min(first, signal.findBreakpoint?.(from, end, this.#pieces[i]) ?? Infinity);
    });
    return first;
  }

  /** The value of input `i` in the current stretch. At the end of the stretch it is the limit from the left. */
  value(i: number, t: number): number {
    return this.signals[i].value(t, this.#pieces[i]);
  }

  /** Writes all the values in the current stretch, from `out[offset]` on. */
  write(t: number, out: Float64Array, offset = 0): void {
    for (let i = 0; i < this.signals.length; i++) out[offset + i] = this.value(i, t);
  }

  /** Writes their time derivatives. */
  writeRates(t: number, out: Float64Array, offset = 0): void {
    for (let i = 0; i < this.signals.length; i++) out[offset + i] = this.signals[i].rate(t, this.#pieces[i]);
  }

  /** A derivative of input `i` in the current stretch, if it is known, and else NaN. */
  derivative(i: number, order: number, t: number): number {
    return derivativeOf(this.signals[i], order, t, this.#pieces[i]);
  }

  /** The same at any time, as `at` reads it. */
  derivativeAt(i: number, order: number, t: number, fromLeft: boolean): number {
    return derivativeOf(this.signals[i], order, t, countBefore(this.signals[i].breakpoints, t, !fromLeft));
  }

  /** The values at any time, for reading a finished run. At a breakpoint they are the new ones unless `fromLeft`. */
  at(t: number, fromLeft = false): Float64Array {
    return Float64Array.from(this.signals, (signal) => signal.value(t, countBefore(signal.breakpoints, t, !fromLeft)));
  }
}
