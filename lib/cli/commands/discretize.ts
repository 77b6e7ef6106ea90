import { extname } from "node:path";
import { type Displayable, viewToText } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import {
  ContinuousPwa,
  type Discretization,
  discretize,
  type DiscretizeOptions,
} from "../../continuous/filippov/mod.ts";
import { toHysdel } from "../../discrete/hysdel/mod.ts";
import { toJson } from "../../io/mod.ts";
import { type Arguments, UsageError } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { writeWhole } from "../files.ts";
import { loadAnything, MODEL_FLAGS } from "../load.ts";
import type { Terminal } from "../terminal.ts";

type Task = (sampled: Discretization, args: Arguments, terminal: Terminal) => number | Promise<number>;

function print(result: Displayable, data: object, args: Arguments, terminal: Terminal): void {
  if (args.has("json")) printJson(terminal, data);
  else terminal.out(`${viewToText(result.view(), Infinity)}\n`);
}

function boxOf(args: Arguments): Record<string, [number, number]> {
  return Object.fromEntries(
    Object.entries(args.assignments("box")).map(([name, text]) => {
      const ends = text.split(":").map((end) => end.trim() === "" ? NaN : Number(end));
      if (ends.length !== 2 || ends.some(Number.isNaN)) {
        throw new UsageError(`--box ${name} takes LOW:HIGH, but got "${text}"`);
      }
      return [name, [ends[0], ends[1]]];
    }),
  );
}

const describe: Task = (sampled, args, terminal) => {
  const { model, period, regions } = sampled, { variables, boundaries, gaps, overlaps } = model;
  if (!args.has("json")) terminal.out(`${viewToText({ ...model.view(), notes: [] }, Infinity)}\n\n`);
  print(sampled, { period, variables, regions, boundaries, gaps, overlaps }, args, terminal);
  return 0;
};

const step: Task = async (sampled, args, terminal) => {
  const [state, input] = ["state", "input"].map((name) => args.values(name) as Record<string, number>);
  const run = sampled.simulate({ state, input, steps: args.number("steps") ?? 10 });
  const { states, inputs, outputs, modes, stop } = run, table = args.text("csv"), figure = args.text("plot");
  if (figure !== undefined) {
    const { plotTrajectory } = await import("../../plot/mod.ts");
    await writeWhole(terminal, figure, (await plotTrajectory(run, { period: sampled.period })).svg);
  }
  if (table !== undefined && table !== "-") await writeWhole(terminal, table, run.toCsv());
  if (table === "-") terminal.out(run.toCsv());
  else print(run, { states, inputs, outputs, modes, stop }, args, terminal);
  if (stop.reason !== "done") terminal.err(`error: ${stop.message}\n`);
  return stop.reason === "done" ? 0 : 1;
};

const mapSets: Task = async (sampled, args, terminal) => {
  const map = await withProgress(args, terminal, (onProgress) =>
    sampled.mapSets({
      box: boxOf(args),
      at: args.values("at") as Record<string, number>,
      resolution: args.number("resolution"),
      sigma: args.has("sigma"),
      timeLimit: args.number("time-limit"),
      onProgress,
    }));
  const { axes, resolution, trajectories } = map, figure = args.text("plot");
  if (figure !== undefined) {
    const { plotHomogeneousSets } = await import("../../plot/filippov/mod.ts");
    await writeWhole(terminal, figure, (await plotHomogeneousSets(map)).svg);
  }
  print(map, { axes, resolution, trajectories, sets: map.sets.map(({ trace: _, ...set }) => set) }, args, terminal);
  return 0;
};

const approximate: Task = async (sampled, args, terminal) => {
  const file = args.text("out"), ending = extname(file ?? "").toLowerCase();
  if (file !== undefined && ![".hys", ".json"].includes(ending)) {
    throw new UsageError("--out takes a .hys or a .json file");
  }
  const result = await withProgress(args, terminal, (onProgress) =>
    sampled.approximate({
      tolerance: args.number("approximate")!,
      box: boxOf(args),
      maxRegions: args.number("max-regions"),
      timeLimit: args.number("time-limit"),
      onProgress,
    }));
  const { dha, ...report } = result;
  if (file !== undefined) await writeWhole(terminal, file, ending === ".hys" ? toHysdel(dha) : toJson(dha));
  print(result, report, args, terminal);
  if (!result.toleranceMet) terminal.err("error: The tolerance was not met everywhere. Raise it, or --max-regions\n");
  return result.toleranceMet ? 0 : 1;
};

/** Each task by the flag that asks for it, with the other flags that it takes. */
const TASKS: readonly (readonly [string, Task, readonly string[]])[] = [
  ["state", step, ["input", "steps", "csv", "plot"]],
  ["sets", mapSets, ["sigma", "resolution", "at", "box", "plot", "time-limit"]],
  ["approximate", approximate, ["max-regions", "box", "out", "time-limit"]],
];

const SUMMARY: (typeof TASKS)[number] = ["", describe, []];

/** `cli discretize`. */
export const discretizeCommand: Command = {
  summary: "Sample a continuous-time PWA system with sliding modes",
  operands: "FILE",
  description:
    "Reads a model made with continuousPwa, and prints its boundaries and each region's own step. With --state it\n" +
    "takes steps, with --sets it maps the homogeneous sets, and with --approximate it fits a discrete-time PWA\n" +
    "model. The exit code is 1 if a step fails or the tolerance is not met; the results are still written.",
  flags: {
    ...MODEL_FLAGS,
    period: { value: "TIME", help: "The time between samples (required)" },
    method: { value: "NAME", help: "accurate (default), paper or conventional" },
    instants: { value: "N", help: "Auxiliary intervals in a period (default: from the eigenvalues)" },
    tolerance: { value: "NUMBER", help: "The integrator's tolerance (default: 1e-12)" },
    state: { value: "NAME=VALUE", help: "Take steps from this state; may be repeated, or hold several with commas" },
    input: { value: "NAME=VALUE", help: "Steps: a constant input" },
    steps: { value: "N", help: "Steps: how many (default: 10)" },
    csv: { value: "FILE", help: "Steps: write them as CSV; - is the output stream" },
    sets: { help: "Map the homogeneous sets" },
    sigma: { help: "Sets: map the sigma sets" },
    resolution: { value: "N", help: "Sets: grid points on each axis" },
    at: { value: "NAME=VALUE", help: "Sets: hold a state or an input" },
    approximate: { value: "TOLERANCE", help: "Fit a discrete-time PWA model with this error in one step" },
    "max-regions": { value: "N", help: "Approximation: the most regions (default: 2000)" },
    out: { value: "FILE", help: "Approximation: write the model as .hys or .json" },
    box: { value: "NAME=LOW:HIGH", help: "Sets and approximation: a range in place of the declared bounds" },
    plot: { value: "FILE", help: "Steps and sets: write a figure as SVG" },
    ...JSON_FLAG,
    ...LONG_WORK_FLAGS,
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const [flag, task, own] = TASKS.find(([name]) => args.has(name)) ?? SUMMARY;
    const others = TASKS.flatMap(([name, , flags]) => [name, ...flags]).filter((name) =>
      name !== flag && !own.includes(name)
    );
    args.refuse(others, flag ? `--${flag}` : "a summary: add --state, --sets or --approximate");
    const model = await loadAnything(args, terminal);
    if (!(model instanceof ContinuousPwa)) {
      throw new InputError("This is not a continuous-time PWA system", {
        place: { file: args.file },
        hint: "Export one made with continuousPwa",
      });
    }
    if (!args.has("period")) throw new UsageError("No period is given", { hint: "Add --period TIME" });
    const [period, instants, tolerance] = ["period", "instants", "tolerance"].map((name) => args.number(name));
    const method = args.text("method");
    const sampled = discretize(model, { period, method, instants, tolerance } as DiscretizeOptions);
    printWarnings(terminal, model.warnings);
    return await task(sampled, args, terminal);
  },
};
