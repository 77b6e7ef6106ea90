import { ExplicitLaw, explicitMpc, type LawValue, type ParameterChoice } from "../../control/explicit/mod.ts";
import { Dha } from "../../discrete/dha/dha.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { toC, toJson } from "../../io/mod.ts";
import type { WorkOptions } from "../../support/budget.ts";
import { formatNumber, viewToText } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import { type Arguments, type Flags, UsageError } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { resolvePath, writeWhole } from "../files.ts";
import { loadAnything, MODEL_FLAGS } from "../load.ts";
import { PROBLEM_FLAGS, readBounds, readProblem } from "../mpc_problem.ts";
import type { Terminal } from "../terminal.ts";

const DESIGN_FLAGS: Flags = {
  ...PROBLEM_FLAGS,
  track: { value: "NAME=[LOW,HIGH]", help: "Make the reference of a signal a parameter, NAME_reference" },
  known: { value: "NAME=[LOW,HIGH]", help: "Make the forecast of an input a parameter, NAME_forecast" },
  cover: { value: "NAME=[LOW,HIGH]", help: "The values of a state that the law must cover (default: its bounds)" },
  "max-regions": { value: "N", help: "Stop at more regions than this (default: 100000)" },
};
const FIGURES = { regions: "plotPartition", input: "plotFunction", cost: "plotCost" } as const;

async function lawOf(args: Arguments, terminal: Terminal, limits: WorkOptions): Promise<ExplicitLaw> {
  const loaded = await loadAnything(args, terminal);
  if (loaded instanceof ExplicitLaw) {
    args.refuse(Object.keys(DESIGN_FLAGS), "a saved law");
    return loaded;
  }
  if (!(loaded instanceof Dha || loaded instanceof Pwa)) {
    throw new InputError("This is neither a discrete-time model nor a saved law", { place: { file: args.file } });
  }
  printWarnings(terminal, (loaded instanceof Pwa ? loaded.model : loaded).warnings);
  const [reference, forecast, state] = ["track", "known", "cover"].map((flag) => readBounds(args, flag));
  return await explicitMpc(loaded, {
    ...await readProblem(args, terminal, loaded),
    parameters: { reference, forecast, state } as ParameterChoice,
    maxRegions: args.number("max-regions"),
    ...limits,
  });
}

/** The law at the values of `--state`, which names the other parameters as the law does. */
function valueAt(law: ExplicitLaw, args: Arguments): LawValue {
  const state = args.values("state");
  const signals: Record<string, Record<string, (number | boolean)[]>> = {};
  for (const { name, kind, signal, step } of law.parameters.filter(({ kind }) => kind !== "state")) {
    if (!Object.hasOwn(state, name)) throw new UsageError(`--state gives no value for the parameter ${name}`);
    signals[kind] ??= {};
    signals[kind][signal] ??= [];
    signals[kind][signal][step] = state[name];
    delete state[name];
  }
  const previousInput = Object.fromEntries(
    Object.entries(signals.previousInput ?? {}).map(([u, [value]]) => [u, value]),
  );
  return law.evaluate(state, { ...signals, previousInput });
}

function describeValue({ status, input = {}, cost }: LawValue): string {
  const values = Object.entries({ ...input, ...cost !== undefined && { cost } });
  return [status, ...values.map(([name, it]) => `${name} = ${typeof it === "number" ? formatNumber(it, 12) : it}`)]
    .join("\n");
}

async function writeFiles(law: ExplicitLaw, args: Arguments, terminal: Terminal, limits: WorkOptions): Promise<void> {
  const writers = {
    out: () => toJson(law),
    c: () => toC(law, limits),
    "closed-loop": () => toJson(law.closedLoop(limits)),
  };
  for (const [flag, write] of Object.entries(writers)) {
    if (args.has(flag)) await writeWhole(terminal, args.text(flag)!, write());
  }
  if (args.has("plot")) {
    const plots = { ...await import("../../plot/mod.ts"), ...await import("../../plot/explicit/mod.ts") };
    const draw = plots[FIGURES[(args.text("show") ?? "regions") as keyof typeof FIGURES]];
    const axes = args.text("axes")?.split(",").map((name) => name.trim());
    await (await draw(law, { axes, ...limits })).save(resolvePath(terminal, args.text("plot")!));
  }
}

/** `cli explicit`. */
export const explicitCommand: Command = {
  summary: "Work out an explicit MPC law, and write it as C",
  operands: "FILE",
  description:
    "Solves the MPC problem of a model for all states at once. FILE may also be a law that --out has saved.\n" +
    "The exit code is 1 if no plan exists, from --state or from any state, or if the cover is not complete.",
  flags: {
    ...MODEL_FLAGS,
    ...DESIGN_FLAGS,
    merge: { help: "Join regions with the same first input" },
    state: { value: "NAME=VALUE", help: "Print the input here; give other parameters too, as in u_previous=0" },
    out: { value: "FILE", help: "Save the law as JSON" },
    c: { value: "FILE", help: "Write the law as C" },
    "closed-loop": { value: "FILE", help: "Save the closed loop as JSON, for the commands that analyse a model" },
    plot: { value: "FILE", help: "Write a figure as .svg, .pdf or .png" },
    show: { value: "WHAT", help: "What the figure shows: regions (default), input or cost" },
    axes: { value: "NAMES", help: "The one or two parameters that the figure shows, with a comma between" },
    ...JSON_FLAG,
    ...LONG_WORK_FLAGS,
    "time-limit": {
      value: "SECONDS",
      help: "Stop if the law, or one of the things made from it, takes longer",
    },
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    if (!args.has("plot")) args.refuse(["show", "axes"], "a run without --plot");
    if (!Object.hasOwn(FIGURES, args.text("show") ?? "regions")) {
      throw new UsageError(`--show must be regions, input or cost, but is ${args.text("show")}`);
    }
    const law = await withProgress(args, terminal, async (onProgress) => {
      const limits = { timeLimit: args.number("time-limit"), onProgress };
      const whole = await lawOf(args, terminal, limits);
      const result = args.has("merge") ? whole.merge(limits) : whole;
      await writeFiles(result, args, terminal, limits);
      return result;
    });
    printWarnings(terminal, law.warnings);
    const value = args.has("state") ? valueAt(law, args) : undefined;
    if (args.has("json")) printJson(terminal, value ?? law);
    else if (value) terminal.out(`${describeValue(value)}\n`);
    else {
      const { title, notes = [] } = law.view();
      terminal.out(`${viewToText({ title, notes: notes.slice(0, notes.length - law.warnings.length) })}\n`);
    }
    return law.cover.complete && law.data.cells.length > 0 && value?.status !== "infeasible" ? 0 : 1;
  },
};
