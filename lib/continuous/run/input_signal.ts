// The forms in which users give an input, and their checks.

import { checkOptions, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { namesIn } from "../../maths/expr/ast.ts";
import { compileScalar, scopeOf } from "../../maths/expr/compile.ts";
import { CONSTANTS } from "../../maths/expr/functions.ts";
import { parseFormula } from "../../maths/expr/parse.ts";
import { FormulaSignal } from "./signals/formula_signal.ts";
import { FunctionSignal } from "./signals/function_signal.ts";
import type { Signal, TimeSpan } from "./signals/signal.ts";

/** Values of an input at given times. The first and last hold outside them, and a time given twice makes a step. */
export interface InputTable {
  /** The times, in rising order. */
  readonly times: readonly number[];
  /** One value for each time. Text is for discrete inputs. */
  readonly values: readonly (number | boolean | string)[];
  /** Between two times: a straight line, or the earlier value. Default: `linear`, but `hold` for discrete values. */
  readonly interpolation?: "linear" | "hold";
}

/** An input as a function of time, with the times at which it jumps or bends. */
export interface InputFunction {
  /** The value at a time. */
  readonly at: (time: number) => number | boolean | string;
  /** Times that steps must land on. Other jumps are found by sampling, which can miss a very short pulse. */
  readonly breakpoints?: readonly number[];
}

/** An input over time: a constant, a formula in `t` and the parameters, a function, a table, or its rows. */
export type InputSignal =
  | number
  | boolean
  | string
  | InputFunction["at"]
  | InputFunction
  | InputTable
  | readonly (readonly [time: number, value: number | boolean | string])[];

/** An input as a model declares it. The symbols of a discrete input are numbered by `encode`. */
export interface InputPort {
  readonly name: string;
  readonly isDiscrete?: boolean;
  /** The number that stands for a value, or nothing if the input cannot take it. */
  readonly encode?: (value: unknown) => number | undefined;
  /** What it can take, for messages. */
  readonly expected?: string;
}

const NONE = new Float64Array(0);

function plainNumber(value: unknown): number | undefined {
  return typeof value === "number" || typeof value === "boolean" ? Number(value) : undefined;
}

function encoded(port: InputPort, value: unknown, where = ""): number {
  const number = (port.encode ?? plainNumber)(value);
  if (number !== undefined && Number.isFinite(number)) return number;
  throw new InputError(
    `Input ${port.name}${where} must be ${port.expected ?? "a finite number"}, but is ${showValue(value)}`,
  );
}

function checkedTimes(name: string, times: unknown): number[] {
  if (!Array.isArray(times) && !(times instanceof Float64Array)) {
    throw new InputError(`The times of input ${name} must be an array, but are ${showValue(times)}`);
  }
  const bad = times.findIndex((time: number, k: number) => !Number.isFinite(time) || time < times[k - 1]);
  if (bad < 0) return [...times];
  throw new InputError(
    `The times of input ${name} must be finite and rising, but entry ${bad} is ${showValue(times[bad])}`,
  );
}

function tableSignal(port: InputPort, table: InputTable): Signal {
  checkOptions(`The table of input ${port.name}`, table, ["times", "values", "interpolation"]);
  const times = checkedTimes(port.name, table.times);
  const count = table.values?.length ?? 0;
  if (count !== times.length || count === 0) {
    throw new InputError(
      `Input ${port.name} needs one value for each time, but has ${times.length} times and ${count} values`,
    );
  }
  const values = Array.from(table.values, (value, k) => encoded(port, value, ` at t = ${times[k]}`));
  const isDiscrete = port.isDiscrete || table.values.every((value) => typeof value === "boolean");
  const { interpolation = isDiscrete ? "hold" : "linear" } = table;
  if (interpolation !== "hold" && (interpolation !== "linear" || port.isDiscrete)) {
    const allowed = port.isDiscrete ? '"hold"' : '"linear" or "hold"';
    throw new InputError(
      `The interpolation of input ${port.name} must be ${allowed}, but is ${showValue(interpolation)}`,
    );
  }
  const slopes = [...times, 0].map((_, k) =>
    interpolation === "linear" && times[k] > times[k - 1] && k < count
      ? (values[k] - values[k - 1]) / (times[k] - times[k - 1])
      : 0
  );
  return {
    kind: interpolation === "hold" ? "held" : "linear",
    breakpoints: times,
    value: (t, k) => k === 0 ? values[0] : values[k - 1] + slopes[k] * (t - times[k - 1]),
    rate: (_, k) => slopes[k],
  };
}

function tableOfRows({ name }: InputPort, rows: readonly unknown[]): InputTable {
  if (rows.every((row): row is [number, number] => Array.isArray(row) && row.length === 2)) {
    return { times: rows.map(([time]) => time), values: rows.map(([, value]) => value) };
  }
  throw new InputError(`The values of input ${name} have no times`, {
    hint: "Give { times, values }, or an array of [time, value] pairs",
  });
}

function functionSignal(port: InputPort, given: InputFunction, span: TimeSpan): Signal {
  checkOptions(`The function of input ${port.name}`, given, ["at", "breakpoints"]);
  const { at } = given;
  const value = (t: number): number => {
    const result = at(t);
    // A number that is not finite ends the run, which keeps the trajectory so far.
    return typeof result === "number" && !port.encode ? result : encoded(port, result, ` at t = ${t}`);
  };
  return new FunctionSignal(value, checkedTimes(port.name, given.breakpoints ?? []), span);
}

function formulaSignal(port: InputPort, text: string, params: ReadonlyMap<string, number>, span: TimeSpan): Signal {
  const place = { item: `input ${port.name}`, formula: text };
  const formula = parseFormula(text, place);
  const constants = new Map([...params].filter(([name]) => name !== "t"));
  const scope = scopeOf({ constants });
  const unknown = [...namesIn(formula)].find((name) => scope(name) === undefined && !CONSTANTS.has(name));
  if (unknown !== undefined) {
    const hint = port.expected ? `It takes ${port.expected}` : suggestName(unknown, ["t", ...constants.keys()]);
    throw new InputError(`"${unknown}" is neither the time t nor a parameter`, { place, hint });
  }
  if (namesIn(formula).has("t")) return new FormulaSignal(formula, scope, span);
  return constantSignal(encoded(port, compileScalar(formula, scope)(0, NONE, NONE)));
}

function constantSignal(value: number): Signal {
  return { kind: "held", breakpoints: [], value: () => value, rate: () => 0 };
}

/** A derivative of a signal. Higher ones of a function are not known. */
export function derivativeOf(signal: Signal, order: number, t: number, piece: number): number {
  return order === 1 ? signal.rate(t, piece) : signal.derivative?.(order, t, piece) ?? NaN;
}

/** Checks what a user gave for an input, and turns it into a signal. */
export function toSignal(
  port: InputPort,
  given: InputSignal,
  params: ReadonlyMap<string, number>,
  span: TimeSpan,
): Signal {
  if (typeof given === "function") return functionSignal(port, { at: given }, span);
  if (typeof given === "string" && port.encode?.(given) === undefined) return formulaSignal(port, given, params, span);
  if (Array.isArray(given)) return tableSignal(port, tableOfRows(port, given));
  if (!isRecord(given)) return constantSignal(encoded(port, given));
  if (typeof given.at === "function") return functionSignal(port, given as unknown as InputFunction, span);
  return tableSignal(port, given as unknown as InputTable);
}
