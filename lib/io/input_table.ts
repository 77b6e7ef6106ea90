// Tables of inputs, for discrete and continuous time alike. Whatever `toCsv` writes can be read here.

import type { InputTable } from "../continuous/run/mod.ts";
import { Dha } from "../discrete/dha/dha.ts";
import { Pwa } from "../discrete/pwa/pwa.ts";
import { type Model, wrongModel } from "../model/model.ts";
import { checkOptions, checkPositive, isRecord, showValue } from "../support/check.ts";
import { countBefore } from "../support/collections.ts";
import { describePlace, FileFormatError, InputError, LimitError } from "../support/errors.ts";
import { listNames, suggestName } from "../support/suggest.ts";
import { type CsvTable, readCsv } from "../support/text/csv.ts";
import type { TextSource } from "../support/text/decode.ts";
import { Rational } from "../maths/numeric/rational.ts";

/** Options of `inputsFromCsv`. */
export interface CsvInputOptions {
  /** The model whose inputs are read, in any case of letters. Other columns are then left alone. Default: all are read. */
  readonly model?: Pick<Model, "states" | "inputs" | "outputs">;
  /** The column of the times. Default: the one called `time` or `t`, or else in continuous time the first. */
  readonly time?: string;
  /** Discrete time: the time of one step, if the table has times. Each value then holds until the next row. */
  readonly period?: number;
  /** Continuous time: as in `InputTable`. */
  readonly interpolation?: "linear" | "hold";
  /** The decimal mark, where the file leaves it open. */
  readonly decimal?: "." | ",";
  /** The file's name, for messages. */
  readonly file?: string;
}

/** Which columns to read. */
export interface TableRequest extends CsvInputOptions {
  /** The inputs that must have a column. Default: those of `model`. */
  readonly inputs?: readonly string[];
  /** Further inputs to read if they have one. */
  readonly optional?: readonly string[];
}

type Value = number | boolean;

const TIMES = ["time", "t"];
const STEPS = ["step", "k"];
/** A table with times could otherwise ask for any number of steps. */
const MOST_STEPS = 10_000_000;

/** The table, and which of `clocks` it has as a column. A run calls its own column `run.time` if a signal is `time`. */
function readColumns(
  source: TextSource,
  request: TableRequest,
  clocks: readonly string[],
): CsvTable & { clock?: string } {
  const { model, time, file, decimal, optional = [], inputs = model?.inputs.map(({ name }) => name) } = request;
  const ports = model ? [...model.states, ...model.inputs, ...model.outputs] : [];
  const signals = new Set([...ports.map(({ name }) => name), ...inputs ?? [], ...optional]);
  const candidates = time !== undefined ? [time] : clocks.map((name) => signals.has(name) ? `run.${name}` : name);
  const symbolic = ports.filter((port) => "values" in port && typeof (port.values as unknown[])[0] === "string").map((
    { name },
  ) => name);
  // A state `T` is no clock, though `t` would match it.
  const others = [...signals].filter((name) => !inputs?.includes(name) && !optional.includes(name));
  const choice = inputs &&
    {
      columns: inputs,
      optionalColumns: [...optional, ...candidates],
      otherColumns: others,
      textColumns: [...symbolic, ...candidates],
    };
  const table = readCsv(source, { file, decimal, allowEmpty: true, ...choice });
  if (table.rows.length === 0) {
    throw new FileFormatError("The table has a header, but no values", {
      place: { file, line: table.headerLine },
      hint: "Add a row below it",
    });
  }
  const isCandidate = (name: string) => (column: string): boolean =>
    column === name || time === undefined && column.toLowerCase() === name;
  const clock = candidates.map((name) => table.columns.find(isCandidate(name))).find(Boolean);
  if (time !== undefined && !clock) {
    throw new InputError(`There is no column "${time}"`, {
      place: { file },
      hint: suggestName(time, [...table.columns, ...table.ignored]),
    });
  }
  return { ...table, clock };
}

function risingTimes({ rows, lines }: CsvTable, column: string, file: string | undefined): number[] {
  const times = rows.map((row) => row[column] as number);
  const bad = times.findIndex((value, k) => typeof value !== "number" || value < times[k - 1]);
  if (bad < 0) return times;
  throw new InputError(`The column "${column}" must hold rising times, but has ${showValue(times[bad] ?? "")}`, {
    place: { file, line: lines[bad] },
  });
}

/** Inputs in continuous time. An empty cell leaves that time out of its column. */
export function readTimeTable(source: TextSource, request: TableRequest): Record<string, InputTable> {
  const { file, interpolation } = request;
  if (request.period !== undefined) {
    throw new InputError("period is for a discrete-time model", { hint: "Pass that as model" });
  }
  const table = readColumns(source, request, TIMES);
  const { columns, rows, headers, clock } = table;
  if (!clock && table.ignored.includes(headers[0])) return readTimeTable(source, { ...request, time: headers[0] });
  if (!clock && request.model) {
    throw new FileFormatError("The table has no column of times", {
      place: { file, line: table.headerLine },
      hint: "Add one called time",
    });
  }
  const time = clock ?? columns[0];
  const times = risingTimes(table, time, file);
  const isInput = (name: string): boolean =>
    name !== time && (!request.model || request.model.inputs.some((port) => port.name === name));
  return Object.fromEntries(
    columns.filter(isInput).map((name) => {
      const filled = [...rows.keys()].filter((k) => rows[k][name] !== undefined);
      const values = filled.map((k) => rows[k][name]);
      return [name, { times: filled.map((k) => times[k]), values, ...interpolation && { interpolation } }];
    }),
  );
}

/** For each step from the first time to the last, the row that holds then. */
function rowsByStep(times: readonly number[], period: number, file: string | undefined): number[] {
  // In fractions, since 0.3 / 0.1 falls short of 3 in doubles.
  const steps = times.map((time) =>
    Rational.from(time).sub(Rational.from(times[0])).div(Rational.from(period)).toNumber()
  );
  const rounded = steps.map((step) =>
    Math.abs(step - Math.round(step)) <= 4 * Number.EPSILON * step ? Math.round(step) : step
  );
  const count = Math.floor(rounded.at(-1)!) + 1;
  if (count > MOST_STEPS) {
    throw new LimitError(`The table spans more than ${MOST_STEPS} steps`, {
      place: { file },
      hint: "Check the period",
    });
  }
  return Array.from({ length: count }, (_, step) => countBefore(rounded, step, true) - 1);
}

/** Inputs in discrete time: a value for each step, by name. `warnings` tell of times or step numbers that were not used. */
export function readStepTable(
  source: TextSource,
  request: TableRequest,
): { columns: Record<string, Value[]>; steps: number; warnings: string[] } {
  const { file, period } = request;
  if (request.interpolation !== undefined) throw new InputError("interpolation is for a continuous-time model");
  if (period !== undefined) checkPositive("period", period === Infinity ? NaN : period);
  const table = readColumns(source, request, period === undefined ? [...STEPS, ...TIMES] : [...TIMES, ...STEPS]);
  const { clock, lines } = table;
  const wanted = new Set([
    ...request.inputs ?? request.model!.inputs.map(({ name }) => name),
    ...request.optional ?? [],
  ]);
  const names = table.columns.filter((name) => wanted.has(name));
  // The last row of a run holds only the final state.
  const endsInState = clock !== undefined && table.ignored.length > 0 &&
    names.every((name) => table.rows.at(-1)![name] === undefined);
  const rows = endsInState ? table.rows.slice(0, -1) : table.rows;
  rows.forEach((row, k) => {
    const empty = names.filter((name) => row[name] === undefined);
    if (empty.length === 0) return;
    throw new FileFormatError("The cell is empty", {
      place: { file, line: lines[k], item: `column ${listNames(empty)}` },
      hint: "Fill it in, or remove the row",
    });
  });
  if (period !== undefined && !clock) {
    throw new InputError("A period is given, but the table has no column of times", {
      place: { file, line: table.headerLine },
    });
  }
  const isTimed = period !== undefined && rows.length > 0;
  const order = isTimed ? rowsByStep(risingTimes({ ...table, rows }, clock!, file), period, file) : [...rows.keys()];
  const skip = clock && !isTimed ? rows.findIndex((row, k) => row[clock] !== Number(rows[0][clock]) + k) : -1;
  if (table.emptyLines.length > 0 && !isTimed && (!clock || skip >= 0)) {
    throw new FileFormatError("The row is empty, though each row is a step", {
      place: { file, line: table.emptyLines[0] },
      hint: "Fill it in, or remove it",
    });
  }
  const warnings = skip < 0 ? [] : [
    `${describePlace({ file, line: lines[skip] })}: The column "${clock}" does not count the steps, and is not used: ` +
    "each row is one step. Give the period of a step to use it",
  ];
  return {
    columns: Object.fromEntries(names.map((name) => [name, order.map((k) => rows[k][name] as Value)])),
    steps: order.length,
    warnings,
  };
}

/**
 * Reads a CSV file as the `input` of `simulate`. For a discrete-time `model` each row is a step. Otherwise the file has
 * a column of times, and an empty cell leaves that time out of its column.
 *
 * @example
 * ```ts
 * import { inputsFromCsv, linearModel } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * assert.deepEqual(inputsFromCsv("time,u\n0,1\n10,3\n"), { u: { times: [0, 10], values: [1, 3] } });
 * const model = linearModel({ A: 1, B: 1 });
 * assert.deepEqual(inputsFromCsv("time,u1,note\n0,1,start\n10,3,\n", { model, period: 5 }), { u1: [1, 1, 3] });
 * ```
 */
export function inputsFromCsv<Input>(
  source: TextSource,
  options: CsvInputOptions & { readonly model: Dha<unknown, Input, unknown> | Pwa<unknown, Input, unknown> },
): { [Name in keyof Input]: Input[Name][] };
/** Reads a table with a column of times, for a continuous-time model. */
export function inputsFromCsv(source: TextSource, options?: CsvInputOptions): Record<string, InputTable>;
export function inputsFromCsv(source: TextSource, options: CsvInputOptions = {}): Record<string, unknown> {
  checkOptions("inputsFromCsv", options, ["model", "time", "period", "interpolation", "decimal", "file"]);
  const { model } = options;
  if (model !== undefined && !(isRecord(model) && Array.isArray(model.inputs))) {
    throw wrongModel("The option model", "a model", model, "Pass the model that will be simulated");
  }
  if (!(model instanceof Dha || model instanceof Pwa)) return readTimeTable(source, options);
  const { columns, warnings } = readStepTable(source, options);
  // The result has no room for a warning.
  if (warnings.length > 0) throw new InputError(warnings[0]);
  return columns;
}
