import type { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { type View, viewToText } from "../../support/display/view.ts";
import { type Controller, mpc, type MpcOptions, type MpcTargets } from "../../control/mpc/mod.ts";
import { readCsv } from "../../support/text/csv.ts";
import { type Arguments, UsageError } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { readBytes, writeWhole } from "../files.ts";
import { loadDiscrete, MODEL_FLAGS } from "../load.ts";
import type { Terminal } from "../terminal.ts";
import { CUTS_FLAG } from "./mld.ts";

const NORMS = new Map([["1", 1], ["inf", Infinity], ["infinity", Infinity]]);

async function readReference(args: Arguments, terminal: Terminal): Promise<MpcTargets> {
  const file = args.text("references");
  const rows = file === undefined ? [] : readCsv(await readBytes(terminal, file), { file }).rows;
  const names = Object.keys(rows[0] ?? {}).filter((name) => name !== "step");
  return {
    ...Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])])),
    ...args.values("reference"),
  };
}

async function readOptions(args: Arguments, terminal: Terminal): Promise<MpcOptions> {
  const horizon = args.number("horizon"), norm = NORMS.get(args.text("norm")?.toLowerCase() ?? "1");
  if (horizon === undefined) throw new UsageError("No horizon is given", { hint: "Add --horizon N" });
  if (norm === undefined) throw new UsageError(`--norm must be 1 or inf, but is ${args.text("norm")}`);
  return {
    horizon,
    norm,
    stateWeight: args.values("state-weight"),
    inputWeight: args.values("input-weight"),
    outputWeight: args.values("output-weight"),
    terminalWeight: args.values("terminal-weight"),
    reference: await readReference(args, terminal),
    constraints: args.text("constraint"),
    terminalSet: args.text("terminal-set"),
    softBounds: args.number("soft-bounds"),
    formulation: args.text("formulation"),
    cuts: args.text("cuts"),
    gap: args.number("gap"),
    timeLimit: args.number("time-limit"),
  } as MpcOptions;
}

/** Writes the files that the flags ask for, and prints the result unless its table went to the output stream. */
async function present(args: Arguments, terminal: Terminal, run: Trajectory, view: View, json: unknown): Promise<void> {
  const [table, figure] = ["csv", "plot"].map((flag) => run.inputs.length > 0 ? args.text(flag) : undefined);
  if (figure !== undefined) {
    const { plotTrajectory } = await import("../../plot/mod.ts");
    await writeWhole(terminal, figure, (await plotTrajectory(run)).svg);
  }
  if (table === "-") return terminal.out(run.toCsv());
  if (table !== undefined) await writeWhole(terminal, table, run.toCsv());
  if (args.has("json")) printJson(terminal, json);
  else terminal.out(`${viewToText({ title: view.title, tables: view.tables }, Infinity)}\n`);
}

async function solveOnce(controller: Controller, args: Arguments, terminal: Terminal): Promise<number> {
  const plan = controller.solve(args.exactValues("state"));
  printWarnings(terminal, [...plan.warnings, ...plan.status === "suboptimal" ? [plan.message] : []]);
  await present(args, terminal, plan.trajectory, plan.view(), plan);
  if (plan.inputs.length === 0) terminal.err(`error: ${plan.message}\n`);
  return plan.inputs.length > 0 ? 0 : 1;
}

async function runLoop(controller: Controller, steps: number, args: Arguments, terminal: Terminal): Promise<number> {
  const state = args.exactValues("state");
  const run = await withProgress(args, terminal, (onProgress) => controller.simulate({ state, steps, onProgress }));
  const { ports: _, ...json } = run, view = run.view();
  printWarnings(terminal, view.notes?.filter((note) => note !== run.stop.message) ?? []);
  await present(args, terminal, run.trajectory, view, json);
  if (run.stop.reason !== "done") terminal.err(`error: ${run.stop.message}\n`);
  return run.stop.reason === "done" ? 0 : 1;
}

/** `cli mpc`. */
export const mpcCommand: Command = {
  summary: "Plan optimal inputs from a state, or run the closed loop",
  operands: "FILE",
  description:
    "Solves the MPC problem of a .hys file, or of a model that a .ts module exports. With --steps it runs the\n" +
    "closed loop, and with --lp or --mps it only writes the problem. The exit code is 1 if there is no plan.",
  flags: {
    ...MODEL_FLAGS,
    state: { value: "NAME=VALUE", help: "A measured state; may be repeated, or hold several with commas" },
    horizon: { value: "N", help: "The number of steps that are planned" },
    norm: { value: "1|inf", help: "The norm of the cost (default: 1)" },
    "state-weight": { value: "NAME=VALUE", help: "The weight of a state" },
    "input-weight": { value: "NAME=VALUE", help: "The weight of an input" },
    "output-weight": { value: "NAME=VALUE", help: "The weight of an output" },
    "terminal-weight": { value: "NAME=VALUE", help: "The weight of a state at the end of the horizon" },
    reference: { value: "NAME=VALUE", help: "A constant target" },
    references: { value: "FILE", help: "Targets from a CSV file with a row for each step; the last row is held" },
    constraint: { value: "FORMULA", help: "What must hold at every step; join several with &" },
    "terminal-set": { value: "FORMULA", help: "What must hold at the end of the horizon" },
    "soft-bounds": { value: "PRICE", help: "Let states pass their bounds at this price" },
    formulation: { value: "NAME", help: "tight (default) or big-m" },
    ...CUTS_FLAG,
    gap: { value: "NUMBER", help: "The relative gap at which a plan is optimal (default: 1e-6)" },
    steps: { value: "N", help: "Run the closed loop for this many steps" },
    lp: { value: "FILE", help: "Write the problem in LP format" },
    mps: { value: "FILE", help: "Write the problem in MPS format" },
    csv: { value: "FILE", help: "Write the plan or the run as CSV; - is the output stream" },
    plot: { value: "FILE", help: "Write a figure as SVG" },
    ...JSON_FLAG,
    ...LONG_WORK_FLAGS,
    "time-limit": { value: "SECONDS", help: "End each solve after this long, with the best plan so far" },
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const options = await readOptions(args, terminal), steps = args.number("steps");
    const exports = ([["lp", "toLp"], ["mps", "toMps"]] as const).filter(([flag]) => args.has(flag));
    if (exports.length > 0) args.refuse(["steps", "csv", "plot", "json"], "--lp or --mps");
    const model = await loadDiscrete(args, terminal), controller = await mpc(model, options);
    printWarnings(terminal, [...model.warnings, ...controller.warnings]);
    for (const [flag, write] of exports) {
      await writeWhole(terminal, args.text(flag)!, controller[write](args.exactValues("state")));
      terminal.err(`Wrote ${args.text(flag)}\n`);
    }
    if (exports.length > 0) return 0;
    return await (steps === undefined
      ? solveOnce(controller, args, terminal)
      : runLoop(controller, steps, args, terminal));
  },
};
