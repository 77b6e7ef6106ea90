import type { TimedEvent } from "../../continuous/automata/simulation/start.ts";
import { Dha } from "../../discrete/dha/dha.ts";
import type { InputSequence } from "../../discrete/dha/stepping/simulate.ts";
import { viewToText } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import { readStepTable, readTimeTable, type TableRequest } from "../../io/input_table.ts";
import type { Model, NamedPort } from "../../model/model.ts";
import { NameTable } from "../../model/names.ts";
import { findEntries } from "../../model/vectors.ts";
import { Run } from "../../continuous/run/run.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { MAX_CSV_SIZE } from "../../support/text/csv.ts";
import { type Arguments, splitEntries, UsageError } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { readBytes, writeWhole } from "../files.ts";
import { hasMethod, loadAnything, MODEL_FLAGS } from "../load.ts";
import type { Terminal } from "../terminal.ts";

const CONTINUOUS_FLAGS = [
  "start",
  "until",
  "mode",
  "events",
  "binary",
  "continue",
  "tolerance",
];

/** Endings at which a run has been followed as far as it goes. One with no way on, or several, fails in every class. */
const COMPLETE = ["done", "final", "zeno", "livelock", "sliding"];

function exitCodeOf({ reason, message }: { reason: string; message: string }, terminal: Terminal): number {
  if (COMPLETE.includes(reason)) return 0;
  terminal.err(`error: ${message}\n`);
  return 1;
}

/** Writes the files that the flags ask for, and says whether the table went to the output stream. */
async function writeResults(
  args: Arguments,
  terminal: Terminal,
  csv: () => string,
  svg: () => Promise<string>,
): Promise<boolean> {
  const table = args.text("csv");
  const figure = args.text("plot");
  if (table === "-") terminal.out(csv());
  else if (table !== undefined) await writeWhole(terminal, table, csv());
  if (figure !== undefined) await writeWhole(terminal, figure, await svg());
  return table === "-";
}

function fullNameOf(port: NamedPort): string {
  return "fullName" in port ? port.fullName as string : port.name;
}

/** The table of --inputs, and the request for those inputs that --input does not give. */
async function inputTable(
  model: Model,
  args: Arguments,
  terminal: Terminal,
): Promise<[Uint8Array, TableRequest] | undefined> {
  const file = args.text("inputs");
  if (file === undefined) {
    args.refuse(["decimal"], "a run without --inputs");
    return undefined;
  }
  const names = new NameTable(model.inputs.map(fullNameOf));
  const has = (name: string): boolean => names.hasIn(model.name, name);
  const given = Object.keys(args.assignments("input"))
    .flatMap((name) => has(name) ? [name] : findEntries(name, has)?.names ?? [name])
    .map((name) => names.resolveIn(model.name, name, "input", InputError));
  const inputs = model.inputs.filter((port) => !given.includes(fullNameOf(port))).map(({ name }) => name);
  const decimal = args.text("decimal") as TableRequest["decimal"];
  return [await readBytes(terminal, file, MAX_CSV_SIZE), { file, model, inputs, decimal }];
}

async function discreteInputs(model: Dha | Pwa, args: Arguments, terminal: Terminal): Promise<InputSequence> {
  const constants = args.exactValues("input");
  const table = await inputTable(model, args, terminal);
  if (!table) {
    args.refuse(["period"], "a discrete-time model without --inputs");
    return constants;
  }
  const { columns, steps, warnings } = readStepTable(table[0], { ...table[1], period: args.number("period") });
  printWarnings(terminal, warnings);
  const lists = Object.entries(columns);
  return Array.from(
    { length: steps },
    (_, k) => ({ ...Object.fromEntries(lists.map(([name, values]) => [name, values[k]])), ...constants }),
  );
}

async function simulateDiscrete(model: Dha | Pwa, args: Arguments, terminal: Terminal): Promise<number> {
  args.refuse(CONTINUOUS_FLAGS, "a discrete-time model");
  printWarnings(terminal, model instanceof Dha ? model.warnings : []);
  const input = await discreteInputs(model, args, terminal);
  const steps = args.number("steps") ?? (Array.isArray(input) ? undefined : 10);
  const timeLimit = args.number("time-limit");
  const run = await withProgress(
    args,
    terminal,
    (onProgress) => model.simulate({ state: args.exactValues("state"), input, steps, timeLimit, onProgress }),
  );
  const svg = async (): Promise<string> => (await (await import("../../plot/mod.ts")).plotTrajectory(run)).svg;
  if (!await writeResults(args, terminal, () => run.toCsv(), svg)) {
    const { states, inputs, outputs, modes, stop } = run;
    const { title, tables } = run.view();
    if (args.has("json")) printJson(terminal, { states, inputs, outputs, modes, stop });
    else terminal.out(`${viewToText({ title, tables: args.has("csv") ? [] : tables }, Infinity)}\n`);
  }
  return exitCodeOf(run.stop, terminal);
}

/** Reads `a,b` as a word, and `a@0.5,b@2` as events at those times. */
function readEvents(text: string): (string | TimedEvent)[] {
  return text.split(",").map((entry) => {
    const [name, time, ...rest] = entry.split("@").map((part) => part.trim());
    if (name === "" || time === "" || rest.length > 0 || !Number.isFinite(Number(time ?? 0))) {
      throw new UsageError(`--events takes NAME or NAME@TIME, but got "${entry}"`);
    }
    return time === undefined ? name : { name, time: Number(time) };
  });
}

/** An input in continuous time: a truth value, a formula in t, or a vector of those. */
function readSignal(text: string): unknown {
  if (text.startsWith("[") && text.endsWith("]")) return splitEntries(text).flat().map(readSignal);
  return text === "true" || text === "false" ? text === "true" : text;
}

async function simulateContinuous(
  model: Model,
  args: Arguments,
  terminal: Terminal,
): Promise<number> {
  args.refuse(["steps"], "a continuous-time model: give --until");
  if (!args.has("until") && !args.has("events")) throw new UsageError("A continuous-time model needs --until TIME");
  const period = args.number("period");
  const events = args.text("events");
  if (period !== undefined && !(period > 0)) throw new UsageError(`--period must be above 0, but is ${period}`);
  const table = await inputTable(model, args, terminal);
  const tables = table ? readTimeTable(...table) : {};
  const formulas = Object.entries(args.assignments("input"))
    .map(([name, text]) => [name, readSignal(text)]);
  const options = {
    state: args.roundedValues("state"),
    input: { ...tables, ...Object.fromEntries(formulas) },
    start: args.number("start"),
    until: args.number("until"),
    events: events === undefined ? undefined : readEvents(events),
    continuePastLimit: args.has("continue") || undefined,
    mode: args.text("mode"),
    binary: args.has("binary") ? args.values("binary") : undefined,
    tolerance: args.number("tolerance"),
    timeLimit: args.number("time-limit"),
  };
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const run = await withProgress(args, terminal, (onProgress) => model.simulate({ ...given, onProgress } as never));
  if (!(run instanceof Run)) {
    throw new InputError("This is not a model that can be simulated", { place: { file: args.file } });
  }
  const sampling = period === undefined ? {} : { period };
  const svg = async (): Promise<string> => (await (await import("../../plot/runs/mod.ts")).plotRun(run)).svg;
  if (!await writeResults(args, terminal, () => run.toCsv(sampling), svg)) {
    const { stop, passed, final, jumps } = run;
    if (args.has("json")) {
      printJson(terminal, {
        stop,
        passed,
        final,
        jumps,
        samples: period === undefined ? undefined : run.sample(sampling),
      });
    } else terminal.out(`${run}\n`);
  }
  return exitCodeOf(run.stop, terminal);
}

/** `cli simulate`. */
export const simulateCommand: Command = {
  summary: "Simulate a model of any class",
  operands: "FILE",
  description:
    "Simulates a .hys or .json file, or a model that a .ts module exports. If the run fails on the way, what it\n" +
    "has so far is still printed and written, and the exit code is 1.",
  flags: {
    ...MODEL_FLAGS,
    state: {
      value: "NAME=VALUE",
      help: "An initial state, or a vector as x=[1,2]; may be repeated, or hold several with commas",
    },
    input: { value: "NAME=VALUE", help: "A constant input; in continuous time also a formula in t" },
    inputs: {
      value: "FILE",
      help: "Inputs from a CSV file: a row for each step; with --period, or in continuous time, for each value of t",
    },
    decimal: { value: "MARK", help: "The decimal mark of that file, . or , where the file leaves it open" },
    steps: { value: "N", help: "Discrete time: the number of steps (default: the rows of --inputs, or 10)" },
    start: { value: "TIME", help: "Continuous time: the beginning (default: 0)" },
    until: { value: "TIME", help: "Continuous time: the end" },
    mode: { value: "NAME", help: "Hybrid automata: the initial mode; of a composition as 'on, off'" },
    events: { value: "NAME@TIME", help: "Hybrid automata: events, with commas; without times, one for each unit" },
    continue: { help: "Hybrid automata and continuous PWA: go on from a Zeno limit or a livelock" },
    binary: { value: "NAME=VALUE", help: "Multilinear models: an initial binary" },
    period: {
      value: "TIME",
      help: "The spacing of the rows written; in discrete time, that of the steps in a column t of --inputs",
    },
    tolerance: { value: "NUMBER", help: "Continuous time: the integrator's tolerance" },
    csv: { value: "FILE", help: "Write the run as CSV; - is the output stream" },
    plot: { value: "FILE", help: "Write a figure as SVG" },
    ...JSON_FLAG,
    ...LONG_WORK_FLAGS,
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const model = await loadAnything(args, terminal);
    if (model instanceof Dha || model instanceof Pwa) return await simulateDiscrete(model, args, terminal);
    if (hasMethod(model, "simulate")) return await simulateContinuous(model as unknown as Model, args, terminal);
    throw new InputError("This is not a model that can be simulated", { place: { file: args.file } });
  },
};
