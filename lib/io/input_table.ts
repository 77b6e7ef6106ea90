// Tables of inputs, for discrete and continuous time alike. Whatever `toCsv` writes can be read here.

import type { InputTable } from "../continuous/run/mod.ts";
import { Dha } from "../discrete/dha/dha.ts";
import { Pwa } from "../discrete/pwa/pwa.ts";
import { type Model, type NamedPort, wrongModel } from "../model/model.ts";
import { checkOptions, checkPositive, isRecord, showValue } from "../support/check.ts";
import { countBefore } from "../support/collections.ts";
import { describePlace, FileFormatError, InputError, LimitError } from "../support/errors.ts";
import { listNames, suggestName } from "../support/suggest.ts";
import { type CsvTable, readCsv } from "../support/text/csv.ts";
import type { TextSource } from "../support/text/decode.ts";

/** Options of `inputsFromCsv`. */
export interface CsvInputOptions {
  /** The model whose inputs are read, in any case of letters. Other columns are then left alone. Default: all are read. */
  readonly model?: Pick<Model, "states" | "inputs" | "outputs">;
  /** The column of the times. Default: the one called `time` or `t`, or else in continuous time the first. */
  readonly time?: string;
  /** Discrete time: the time of one step, if the table has times. Steps start at its first row, and values are held. */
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
}

type Value = number | boolean;

/** A table, and the name of its column of times or steps. */
type ClockedTable = CsvTable & { readonly clock?: string };

const TIMES = ["time", "t"];
/** A header of times with a unit, such as `t (s)` or `time_ms`. A capital `T` is more often a temperature. */
const TIME_WITH_UNIT = /^(t|[Tt]ime|TIME) *[([]|^([Tt]ime|TIME)_(s|ms|sec|min|h)$/;
const STEPS = ["step", "k"];
/** A table with times could otherwise ask for any number of steps. */
const MOST_STEPS = 10_000_000;
/** Times are written with few digits, or summed in doubles. Within this fraction of a period, one lies on a step. */
const STEP_TOLERANCE = 0.01;

/** Whether it is a discrete input whose values are words, such as `on` and `off`. */
function takesWords(port: NamedPort): boolean {
  return "values" in port && typeof (port.values as unknown[])[0] === "string";
}

function countsSteps(clock: string): boolean {
  return STEPS.includes(clock.toLowerCase().replace(/^run\./, ""));
}

/** The table, and which of `clocks` it has as a column. A run calls its own column `run.time` if a signal is `time`. */
function readColumns(source: TextSource, request: TableRequest, clocks: readonly string[]): ClockedTable {
  const { model, time, file, decimal, inputs = model?.inputs.map(({ name }) => name) } = request;
  const ports = model ? [...model.states, ...model.inputs, ...model.outputs] : [];
  const signals = new Set([...ports.map(({ name }) => name), ...inputs ?? []]);
  const candidates = time !== undefined ? [time] : clocks.map((name) => signals.has(name) ? `run.${name}` : name);
  const symbolic = ports.filter(takesWords).map(({ name }) => name);
  // A state `T` is no clock, though `t` would match it.
  const others = [...signals].filter((name) => !inputs?.includes(name));
  const choice = inputs &&
    {
      columns: inputs,
      optionalColumns: candidates,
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
  const withUnit = table.ignored.find((header) => TIME_WITH_UNIT.test(header) && !signals.has(header));
  const lacksTimes = !clock || request.period !== undefined && countsSteps(clock);
  if (time === undefined && lacksTimes && withUnit) return readColumns(source, { ...request, time: withUnit }, clocks);
  if (time !== undefined && !clock) {
    throw new InputError(`There is no column "${time}"`, {
      place: { file },
      hint: suggestName(time, [...table.columns, ...table.ignored]),
    });
  }
  return { ...table, clock };
}

function firstNotRising(cells: readonly unknown[]): number {
  return cells.findIndex((cell, k) => typeof cell !== "number" || cell < (cells[k - 1] as number));
}

function risingTimes({ rows, lines }: CsvTable, column: string, file: string | undefined): number[] {
  const times = rows.map((row) => row[column] as number);
  const bad = firstNotRising(times);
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

/** For each step from the first time to the last, the row that lies on it, or else the last one before it. */
function rowsByStep(times: readonly number[], period: number, file: string | undefined): number[] {
  const positions = times.map((time) => (time - times[0]) / period);
  const count = Math.floor(positions.at(-1)! + STEP_TOLERANCE) + 1;
  if (count > MOST_STEPS) {
    throw new LimitError(`The table spans more than ${MOST_STEPS} steps`, {
      place: { file },
      hint: "Check the period",
    });
  }
  return Array.from({ length: count }, (_, step) => {
    const before = countBefore(positions, step, true) - 1;
    const after = positions[before + 1] ?? Infinity;
    const isNearer = after - step <= Math.min(STEP_TOLERANCE, step - positions[before]);
    return isNearer ? countBefore(positions, after, true) - 1 : before;
  });
}

/** The rows that are steps. The last row of a run holds only the final state, and so is none. */
function filledRows(table: ClockedTable, names: readonly string[], { file, model }: TableRequest): CsvTable["rows"] {
  const isRun = ["step", "mode", ...model?.states.map(({ name }) => name) ?? []].every((name) =>
    table.headers.includes(name) || table.headers.includes(`run.${name}`)
  );
  const endsInState = isRun && names.every((name) => table.rows.at(-1)![name] === undefined);
  const rows = endsInState ? table.rows.slice(0, -1) : table.rows;
  rows.forEach((row, k) => {
    const empty = names.filter((name) => row[name] === undefined);
    if (empty.length === 0) return;
    throw new FileFormatError("The cell is empty", {
      place: { file, line: table.lines[k], item: `column ${listNames(empty)}` },
      hint: "Fill it in, or remove the row",
    });
  });
  return rows;
}

/** The row of each step, in a table whose times are used. */
function timedOrder(table: ClockedTable, period: number, { file, time }: TableRequest): number[] {
  const { clock } = table;
  if (!clock || time === undefined && countsSteps(clock) && period !== 1) {
    throw new InputError("A period is given, but the table has no column of times", {
      place: { file, line: table.headerLine },
      hint: clock ? `The column "${clock}" counts steps, so its period is 1` : "Add one called time",
    });
  }
  return table.rows.length > 0 ? rowsByStep(risingTimes(table, clock, file), period, file) : [];
}

/** Checks a table in which each row is a step, and warns of a column of times or steps that says otherwise. */
function checkRowsAreSteps({ clock, rows, lines, emptyLines }: ClockedTable, file: string | undefined): string[] {
  const skip = clock ? rows.findIndex((row, k) => row[clock] !== Number(rows[0][clock]) + k) : -1;
  if (emptyLines.length > 0 && (!clock || skip >= 0)) {
    throw new FileFormatError("The row is empty, though each row is a step", {
      place: { file, line: emptyLines[0] },
      hint: "Fill it in, or remove it",
    });
  }
  if (skip < 0) return [];
  const place = describePlace({ file, line: lines[skip] });
  return [`${place}: The column "${clock}" does not count the steps, and is not used: each row is one step`];
}

/** Inputs in discrete time. */
export interface StepTable {
  /** A value for each step, by name. */
  readonly columns: Record<string, Value[]>;
  readonly steps: number;
  /** They tell of times or step numbers that were not used. */
  readonly warnings: string[];
  /** Whether those are rising numbers, so that a period would put them to use. */
  readonly needsPeriod: boolean;
}

/** Reads inputs in discrete time. */
export function readStepTable(source: TextSource, request: TableRequest): StepTable {
  const { file, period, model, inputs = model!.inputs.map(({ name }) => name) } = request;
  if (request.interpolation !== undefined) throw new InputError("interpolation is for a continuous-time model");
  if (period !== undefined) checkPositive("period", period === Infinity ? NaN : period);
  const read = readColumns(source, request, period === undefined ? [...STEPS, ...TIMES] : [...TIMES, ...STEPS]);
  const names = read.columns.filter((name) => inputs.includes(name));
  const rows = filledRows(read, names, request);
  const table = { ...read, rows };
  const order = period === undefined ? [...rows.keys()] : timedOrder(table, period, request);
  const unused = period === undefined ? checkRowsAreSteps(table, file) : [];
  const needsPeriod = unused.length > 0 && firstNotRising(rows.map((row) => row[table.clock!])) < 0;
  return {
    columns: Object.fromEntries(names.map((name) => [name, order.map((k) => rows[k][name] as Value)])),
    steps: order.length,
    warnings: unused.map((warning) => needsPeriod ? `${warning}. Give the period of a step to use it` : warning),
    needsPeriod,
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
  const { columns, warnings, needsPeriod } = readStepTable(source, options);
  // The result has no room for a warning.
  if (needsPeriod) throw new InputError(warnings[0]);
  for (const warning of warnings) console.warn(warning);
  return columns;
}
