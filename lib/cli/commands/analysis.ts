// `cli reach`, `cli safety`, `cli invariant` and `cli stability`, which read sets and present results alike.

import { checkStability, type LyapunovKind } from "../../control/stability/mod.ts";
import {
  backwardReach,
  checkSafety,
  type DiscreteModel,
  forwardReach,
  invariantSet,
  minimalInvariantSet,
  type SetAnalysisOptions,
} from "../../discrete/analysis/mod.ts";
import type * as Plots from "../../plot/analysis/mod.ts";
import type { Figure } from "../../plot/mod.ts";
import type { WorkOptions } from "../../support/budget.ts";
import { type Displayable, viewToText } from "../../support/display/view.ts";
import { type Arguments, type Flags, UsageError } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { resolvePath } from "../files.ts";
import { loadDiscrete, MODEL_FLAGS } from "../load.ts";

const COMMON_FLAGS: Flags = {
  plot: { value: "FILE", help: "Write a figure as .svg, .pdf or .png" },
  axes: { value: "NAMES", help: "The one or two states that the figure shows, with a comma between" },
  ...JSON_FLAG,
  ...LONG_WORK_FLAGS,
};
const SET_FLAGS: Flags = {
  input: { value: "FORMULA", help: "The inputs that may be used; it may involve the states too" },
  "max-pieces": { value: "N", help: "The most polyhedra that are worked out (default: 20000)" },
  "max-facets": { value: "N", help: "The most facets of one polyhedron (default: 10000)" },
};
const STEPS_FLAG: Flags = { steps: { value: "N", help: "The number of steps" } };
const INITIAL_FLAG: Flags = { initial: { value: "FORMULA", help: "The states to start from" } };
const WITHIN_FLAG: Flags = { within: { value: "FORMULA", help: "The states to keep to, beside the model's bounds" } };
const DISTURBANCES_FLAG: Flags = {
  disturbances: {
    value: "NAMES",
    help: "The inputs that are disturbances, with commas between; the others are controls",
  },
};

/** What an analysis found, and how to show it. */
interface Answer {
  readonly result: Displayable;
  /** Whether the exit code is 0. */
  readonly isPositive: boolean;
  /** Shown in full under the result. */
  readonly details?: Displayable;
  draw(plots: typeof Plots, options: WorkOptions & { axes?: string[] }): Promise<Figure>;
}

type Analysis = (model: DiscreteModel, args: Arguments, limits: WorkOptions) => Answer | Promise<Answer>;

function namesIn(args: Arguments, flag: string): string[] | undefined {
  return args.text(flag)?.split(",").map((name) => name.trim());
}

function required<T>(flag: string, value: T | undefined): T {
  if (value === undefined) throw new UsageError(`--${flag} is not given`, { hint: "See --help" });
  return value;
}

function setOptions(args: Arguments, limits: WorkOptions): SetAnalysisOptions {
  return {
    input: args.text("input"),
    maxPieces: args.number("max-pieces"),
    maxFacets: args.number("max-facets"),
    ...limits,
  };
}

function command(summary: string, description: string, flags: Flags, analysis: Analysis): Command {
  return {
    summary,
    operands: "FILE",
    description,
    flags: { ...MODEL_FLAGS, ...flags, ...COMMON_FLAGS },
    async run(args, terminal): Promise<number> {
      const figure = args.text("plot");
      if (figure === undefined) args.refuse(["axes"], "a run without --plot");
      const timeLimit = args.number("time-limit");
      const model = await loadDiscrete(args, terminal);
      printWarnings(terminal, ("model" in model ? model.model : model).warnings);
      const answer = await withProgress(
        args,
        terminal,
        (onProgress) => analysis(model, args, { timeLimit, onProgress }),
      );
      const views = [answer.result, ...answer.details ? [answer.details] : []];
      if (args.has("json")) printJson(terminal, answer.result);
      else terminal.out(`${views.map((shown) => viewToText(shown.view(), Infinity)).join("\n\n")}\n`);
      if (figure !== undefined) {
        const drawn = await answer.draw(await import("../../plot/analysis/mod.ts"), {
          axes: namesIn(args, "axes"),
          timeLimit,
        });
        await drawn.save(resolvePath(terminal, figure));
      }
      return answer.isPositive ? 0 : 1;
    },
  };
}

/** `cli reach`. */
export const reachCommand: Command = command(
  "Find the states that are reached from a set, or that can reach one",
  'Goes forwards from --initial, or backwards from --target. A set is a formula, such as "0 <= x <= 1 & on".\n' +
    "It prints the extent of each step's set, and with --json the sets themselves.",
  {
    ...INITIAL_FLAG,
    target: { value: "FORMULA", help: "The states to arrive at" },
    ...STEPS_FLAG,
    ...DISTURBANCES_FLAG,
    ...SET_FLAGS,
  },
  (model, args, limits) => {
    const target = args.text("target");
    const options = { steps: required("steps", args.number("steps")), ...setOptions(args, limits) };
    if (target === undefined) args.refuse(["disturbances"], "a run forwards, in which every input takes every value");
    else args.refuse(["initial"], "a run backwards from --target");
    const result = target === undefined
      ? forwardReach(model, { ...options, initial: required("initial or --target", args.text("initial")) })
      : backwardReach(model, { ...options, target, disturbances: namesIn(args, "disturbances") });
    return { result, isPositive: true, draw: (plots, look) => plots.plotReach(result, look) };
  },
);

/** `cli safety`. */
export const safetyCommand: Command = command(
  "Decide whether any run reaches an unsafe set",
  "Prints the verdict, and a shortest counter-example if there is one. The exit code is 0 only if the model is safe.",
  {
    ...INITIAL_FLAG,
    unsafe: { value: "FORMULA", help: "The states that no run may reach" },
    ...STEPS_FLAG,
    ...SET_FLAGS,
  },
  (model, args, limits) => {
    const [initial, unsafe] = ["initial", "unsafe"].map((flag) => required(flag, args.text(flag)));
    const steps = required("steps", args.number("steps"));
    const result = checkSafety(model, { initial, unsafe, steps, ...setOptions(args, limits) });
    return { result, isPositive: result.safe, draw: (plots, look) => plots.plotSafety(result, look) };
  },
);

/** `cli invariant`. */
export const invariantCommand: Command = command(
  "Find the maximal invariant set, or the minimal robust one",
  "Prints the largest set in which runs can be kept for ever. If the iteration has not ended, it prints an outer\n" +
    "bound that is not invariant, and the exit code is 1.",
  {
    ...WITHIN_FLAG,
    ...DISTURBANCES_FLAG,
    ...SET_FLAGS,
    "max-iterations": { value: "N", help: "The most iterations (default: 100)" },
    digits: { value: "N", help: "Round new faces inwards to this many digits, so that the iteration ends" },
    minimal: { help: "Approximate the minimal robust invariant set of a linear model, from outside" },
    tolerance: { value: "NUMBER", help: "With --minimal, how far the set may reach beyond the minimal one" },
  },
  (model, args, limits) => {
    const options = { disturbances: namesIn(args, "disturbances"), ...setOptions(args, limits) };
    if (args.has("minimal")) args.refuse(["within", "max-iterations", "digits"], "--minimal");
    else args.refuse(["tolerance"], "the maximal set");
    const result = args.has("minimal")
      ? minimalInvariantSet(model, { ...options, tolerance: args.number("tolerance") })
      : invariantSet(model, {
        ...options,
        within: args.text("within"),
        maxIterations: args.number("max-iterations"),
        digits: args.number("digits"),
      });
    const isPositive = !("converged" in result) || result.converged;
    return { result, isPositive, details: result.set, draw: (plots, look) => plots.plotInvariantSet(result, look) };
  },
);

/** `cli stability`. */
export const stabilityCommand: Command = command(
  "Prove an equilibrium stable, or find a witness against it",
  "Takes a model with no inputs, and prints a Lyapunov function, a witness of instability, or what was tried.\n" +
    "The exit code is 0 only if the equilibrium is proved asymptotically stable.",
  {
    equilibrium: { value: "NAME=VALUE", help: "A state of the equilibrium; may be repeated (default: the origin)" },
    ...WITHIN_FLAG,
    method: { value: "NAME", help: "quadratic, piecewise-quadratic or piecewise-affine (default: each in turn)" },
    "max-refinements": { value: "N", help: "How often the regions may be split (default: 6)" },
    "max-regions": { value: "N", help: "The most regions (default: 20000)" },
  },
  async (model, args, limits) => {
    const result = await checkStability(model, {
      equilibrium: args.has("equilibrium") ? args.exactValues("equilibrium") : undefined,
      within: args.text("within"),
      method: args.text("method") as LyapunovKind,
      maxRefinements: args.number("max-refinements"),
      maxRegions: args.number("max-regions"),
      ...limits,
    });
    const draw: Answer["draw"] = (plots, look) => plots.plotStability(result, look);
    return { result, isPositive: result.stable, details: result.lyapunov, draw };
  },
);
