// The flags that describe a control problem, for each command that takes one.

import type { MpcBounds, MpcOptions, MpcTargets, MpcWeights } from "../control/mpc/mod.ts";
import { readStepTable, type TableRequest } from "../io/input_table.ts";
import type { Model } from "../model/model.ts";
import { MAX_CSV_SIZE, readCsv } from "../support/text/csv.ts";
import { type Arguments, type Flags, UsageError } from "./arguments.ts";
import { printWarnings } from "./command.ts";
import { readBytes } from "./files.ts";
import type { Terminal } from "./terminal.ts";

type Ports = Pick<Model, "states" | "inputs" | "outputs">;

/** Columns that number the rows, unless a signal has that name. */
const CLOCKS = ["step", "k", "time", "t"];
const NORMS = new Map([["1", 1], ["2", 2], ["inf", Infinity], ["infinity", Infinity]]);

/** The flags that `readProblem` reads. */
export const PROBLEM_FLAGS: Flags = {
  horizon: { value: "N", help: "The number of steps that are planned" },
  "control-horizon": { value: "N", help: "Hold the inputs after this many steps" },
  norm: { value: "1|2|inf", help: "The norm of the cost; 2 is quadratic (default: 1)" },
  "state-weight": { value: "NAME=VALUE", help: "The weight of a state; or one number, or a matrix as [[1,0],[0,2]]" },
  "input-weight": { value: "NAME=VALUE", help: "The same for inputs" },
  "output-weight": { value: "NAME=VALUE", help: "The same for outputs" },
  "input-rate-weight": { value: "NAME=VALUE", help: "The same for the change of inputs from step to step" },
  "terminal-weight": { value: "NAME=VALUE", help: "The same for states at the end of the horizon, or lqr" },
  reference: { value: "NAME=VALUE", help: "A constant target" },
  references: { value: "FILE", help: "Targets from a CSV file with a row for each step; the last row is held" },
  "linear-cost": { value: "NAME=VALUE", help: "A constant price, of any sign" },
  "linear-costs": { value: "FILE", help: "Prices from a CSV file; the last row is held" },
  forecast: { value: "NAME=VALUE", help: "An input that is known and constant; or a CSV file, as for --forecasts" },
  forecasts: { value: "FILE", help: "Known inputs from a CSV file, with a row for every step that is planned" },
  decimal: { value: "MARK", help: "The decimal mark of those files, . or , where they leave it open" },
  constraint: { value: "FORMULA", help: "What must hold at every step; join several with &" },
  bounds: { value: "NAME=[LOW,HIGH]", help: "Further bounds on a signal; each end may be a list by step" },
  "input-rate-bounds": { value: "NAME=[LOW,HIGH]", help: "Bounds on the change of an input from step to step" },
  "terminal-set": { value: "FORMULA", help: "What must hold at the end of the horizon, or lqr" },
  "soft-bounds": { value: "PRICE", help: "Let states pass their bounds at this price" },
};

function readList(flag: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new UsageError(`--${flag} needs a list of numbers in brackets, but got "${text}"`, { cause });
  }
}

/** The one value of a flag, if it is not of the form `name=value`. */
function wholeValue(args: Arguments, flag: string): string | undefined {
  return args.texts(flag).some((text) => !text.includes("=")) ? args.text(flag) : undefined;
}

function readWeight(args: Arguments, flag: string): MpcWeights | "lqr" | undefined {
  const text = wholeValue(args, flag);
  if (text === undefined) return args.has(flag) ? args.values(flag) as MpcWeights : undefined;
  if (text === "lqr" && flag === "terminal-weight") return text;
  return text.trimStart().startsWith("[") ? readList(flag, text) as MpcWeights : args.number(flag);
}

/** The intervals of a flag, by name. */
export function readBounds(args: Arguments, flag: string): MpcBounds | undefined {
  const entries = Object.entries(args.assignments(flag)).map(([name, text]) => [name, readList(flag, text)]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The constants of a flag, over the columns of the file that its plural names. */
async function readByStep(
  args: Arguments,
  terminal: Terminal,
  model: Ports,
  flag: string,
): Promise<MpcTargets | undefined> {
  const named = flag === "forecast" && !args.has("forecasts") ? wholeValue(args, flag) : undefined;
  const file = named ?? args.text(`${flag}s`);
  const constants = args.has(flag) && named === undefined ? args.values(flag) : undefined;
  if (file === undefined) return constants;
  const decimal = args.text("decimal") as TableRequest["decimal"];
  const table = await readBytes(terminal, file, MAX_CSV_SIZE);
  const ports = [...model.states, ...model.inputs, ...model.outputs].map(({ name }) => name);
  const { columns: header } = readCsv(table, { file, decimal, allowEmpty: true });
  const inputs = header.filter((name) => ports.includes(name) || !CLOCKS.includes(name.toLowerCase()));
  const { columns, warnings } = readStepTable(table, { file, decimal, inputs });
  printWarnings(terminal, warnings);
  return { ...columns, ...constants };
}

/** The options of `mpc` that the flags give. What they leave out is undefined. */
export async function readProblem(args: Arguments, terminal: Terminal, model: Ports): Promise<MpcOptions> {
  const horizon = args.number("horizon");
  const norm = NORMS.get(args.text("norm")?.toLowerCase() ?? "1");
  if (horizon === undefined) throw new UsageError("No horizon is given", { hint: "Add --horizon N" });
  if (norm === undefined) throw new UsageError(`--norm must be 1, 2 or inf, but is ${args.text("norm")}`);
  if (!["references", "linear-costs", "forecast", "forecasts"].some((flag) => args.has(flag))) {
    args.refuse(["decimal"], "a problem with no CSV file");
  }
  return {
    horizon,
    controlHorizon: args.number("control-horizon"),
    norm,
    stateWeight: readWeight(args, "state-weight"),
    inputWeight: readWeight(args, "input-weight"),
    outputWeight: readWeight(args, "output-weight"),
    inputRateWeight: readWeight(args, "input-rate-weight"),
    terminalWeight: readWeight(args, "terminal-weight"),
    reference: await readByStep(args, terminal, model, "reference"),
    linearCost: await readByStep(args, terminal, model, "linear-cost"),
    forecast: await readByStep(args, terminal, model, "forecast"),
    constraints: args.text("constraint"),
    bounds: readBounds(args, "bounds"),
    inputRateBounds: readBounds(args, "input-rate-bounds"),
    terminalSet: args.text("terminal-set"),
    softBounds: args.number("soft-bounds"),
  } as MpcOptions;
}
