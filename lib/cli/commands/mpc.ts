import type { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { type View, viewToText } from "../../support/display/view.ts";
import { type Controller, mpc, type MpcOptions, type MpcSituation } from "../../control/mpc/mod.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { writeWhole } from "../files.ts";
import { loadDiscrete, MODEL_FLAGS } from "../load.ts";
import { PROBLEM_FLAGS, readProblem } from "../mpc_problem.ts";
import type { Terminal } from "../terminal.ts";
import { CUTS_FLAG } from "./mld.ts";

/** The input that was applied last, if it is given. */
function situationOf(args: Arguments): MpcSituation {
  return args.has("previous-input") ? { previousInput: args.exactValues("previous-input") } : {};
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
  const state = args.exactValues("state");
  const plan = await withProgress(
    args,
    terminal,
    (onProgress) => controller.solve(state, { ...situationOf(args), onProgress }),
  );
  const warnings = plan.warnings.filter((text) => !controller.warnings.includes(text));
  printWarnings(terminal, [...warnings, ...plan.status === "suboptimal" ? [plan.message] : []]);
  await present(args, terminal, plan.trajectory, plan.view(), plan);
  if (plan.inputs.length === 0) terminal.err(`error: ${plan.message}\n`);
  return plan.inputs.length > 0 ? 0 : 1;
}

async function runLoop(controller: Controller, steps: number, args: Arguments, terminal: Terminal): Promise<number> {
  const state = args.exactValues("state");
  const run = await withProgress(
    args,
    terminal,
    (onProgress) => controller.simulate({ state, steps, ...situationOf(args), onProgress }),
  );
  const { ports: _, ...json } = run;
  const view = run.view();
  const notes = view.notes!.map((note) => note.replace(/^Warning: /, ""));
  printWarnings(terminal, notes.filter((note) => note !== run.stop.message && !controller.warnings.includes(note)));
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
    "previous-input": { value: "NAME=VALUE", help: "The input that was applied last, from which changes are measured" },
    ...PROBLEM_FLAGS,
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
    const model = await loadDiscrete(args, terminal);
    const options = {
      ...await readProblem(args, terminal, model),
      formulation: args.text("formulation"),
      cuts: args.text("cuts"),
      gap: args.number("gap"),
      timeLimit: args.number("time-limit"),
    } as MpcOptions;
    const steps = args.number("steps");
    const exports = ([["lp", "toLp"], ["mps", "toMps"]] as const).filter(([flag]) => args.has(flag));
    if (exports.length > 0) args.refuse(["steps", "csv", "plot", "json"], "--lp or --mps");
    const controller = await mpc(model, options);
    printWarnings(terminal, [...model.warnings, ...controller.warnings]);
    for (const [flag, write] of exports) {
      await writeWhole(terminal, args.text(flag)!, controller[write](args.exactValues("state"), situationOf(args)));
      terminal.err(`Wrote ${args.text(flag)}\n`);
    }
    if (exports.length > 0) return 0;
    return await (steps === undefined
      ? solveOnce(controller, args, terminal)
      : runLoop(controller, steps, args, terminal));
  },
};
