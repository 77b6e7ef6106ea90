import { nameList } from "../../model/values.ts";
import { checkOptions, isList, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { listNames, suggestName } from "../../support/suggest.ts";
import { readCsv } from "../../support/text/csv.ts";
import { derivativeOf, type InputPort, type InputSignal, type InputTable, toSignal } from "./input_signal.ts";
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
  const names = new Set(known), unknown = Object.keys(given).find((name) => !names.has(name));
  if (unknown !== undefined) {
    throw new InputError(`The model has no ${kind} "${unknown}"`, { hint: suggestName(unknown, known) });
  }
  const missing = required.filter((name) => !Object.hasOwn(given, name) || given[name] === undefined);
  if (missing.length > 0) {
    throw new InputError(`No value is given for the ${kind} ${listNames(missing)}`, { hint: `Add it to "${kind}"` });
  }
}

/** Values by name, from those or from a list in the order of `names`. */
export function asNamed(kind: string, given: unknown, names: readonly string[]): unknown {
  return isList(given) ? nameList(names, given, kind) : given;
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
export type InputSource = Pick<Inputs, "varies" | "isCurved" | "enter" | "findJump" | "write" | "writeRates">;

/** All the inputs of a run. Between two breakpoints they are smooth, and steps must not cross one. */
export class Inputs {
  readonly signals: readonly Signal[];
  /** Whether any input changes between breakpoints. If none does, write them once after each `enter`. */
  readonly varies: boolean;
  /** Whether any is a formula or a function, whose features a long step could miss. */
  readonly isCurved: boolean;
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

  /** The first jump of a function between two times of the current stretch, or Infinity. It ends the stretch. */
  findJump(from: number, to: number): number {
    let first = Infinity;
    this.signals.forEach((signal, i) => {
      const end = Math.min(to, first, this.#until, signal.breakpoints[this.#pieces[i]] ?? Infinity);
      first = Math.min(first, signal.findJump?.(from, end, this.#pieces[i]) ?? Infinity);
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

/** Options of `inputsFromCsv`. */
export interface CsvInputOptions {
  /** The column of the times. Default: the one called `time` or `t`, or else the first. */
  readonly time?: string;
  /** As in `InputTable`. */
  readonly interpolation?: "linear" | "hold";
  /** The decimal mark, where the file leaves it open. */
  readonly decimal?: "." | ",";
  /** The file's name, for messages. */
  readonly file?: string;
}

/**
 * Reads a CSV file with a column of times and a column for each input, as the `input` of `simulate`. An empty cell
 * leaves that time out of its column.
 *
 * @example
 * ```ts
 * import { inputsFromCsv } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * assert.deepEqual(inputsFromCsv("time,u\n0,1\n10,3\n"), { u: { times: [0, 10], values: [1, 3] } });
 * ```
 */
export function inputsFromCsv(
  source: string | Uint8Array | ArrayBuffer,
  options: CsvInputOptions = {},
): Record<string, InputTable> {
  checkOptions("inputsFromCsv", options, ["time", "interpolation", "decimal", "file"]);
  const { file, decimal, interpolation } = options;
  const { columns, rows, lines } = readCsv(source, { file, decimal, allowEmpty: true });
  const time = options.time ?? columns.find((name) => /^(t|time)$/i.test(name)) ?? columns[0];
  if (!columns.includes(time)) {
    throw new InputError(`There is no column "${time}"`, { place: { file }, hint: suggestName(time, columns) });
  }
  const times = rows.map((row) => row[time] as number);
  const bad = times.findIndex((value, k) => typeof value !== "number" || value < times[k - 1]);
  if (bad >= 0) {
    throw new InputError(`The column "${time}" must hold rising times, but has ${showValue(times[bad] ?? "")}`, {
      place: { file, line: lines[bad] },
    });
  }
  return Object.fromEntries(
    columns.filter((name) => name !== time).map((name) => {
      const filled = [...rows.keys()].filter((k) => rows[k][name] !== undefined);
      const values = filled.map((k) => rows[k][name]!);
      return [name, { times: filled.map((k) => times[k]), values, ...interpolation && { interpolation } }];
    }),
  );
}
