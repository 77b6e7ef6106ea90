import type { Dha } from "../../discrete/dha/dha.ts";
import { type Given, type GivenValues, nameValues, readValues, type Values } from "../../model/values.ts";
import { type DiscreteStop, stopAt, Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { countOf, type View } from "../../support/display/view.ts";
import { Budget, WORK_OPTIONS } from "../../support/budget.ts";
import { checkCount, checkOptions, showValue } from "../../support/check.ts";
import { AmbiguousSolutionError, InputError, NoSolutionError } from "../../support/errors.ts";
import { DATA_OPTIONS, type MpcSituation, type MpcSolveOptions } from "./options.ts";
import type { MpcPlan, MpcStats, MpcStatus } from "./plan.ts";
import { readSettings } from "./problem/by_step.ts";
import type { ControlProblem } from "./problem/problem.ts";

/** What the inputs are applied to: a model with the same states and inputs, or a function that gives the next state. */
export type MpcPlant<State = Values, Input = Values, Output = Values> =
  | { step(point: { state: Given<State>; input: Given<Input> }): { readonly next: State; readonly output: Output } }
  | { next(state: State, input: Input, step: number): State }["next"];

/** How far a closed loop has got. */
export interface ClosedLoopProgress<State = Values, Input = Values, Output = Values> {
  /** Steps completed. */
  readonly step: number;
  /** Steps asked for. */
  readonly steps: number;
  /** Time since the start. */
  readonly seconds: number;
  /** The plan whose first input has just been applied. The run does not keep it. */
  readonly plan: MpcPlan<State, Input, Output>;
}

/** Options of `Controller.simulate`. */
export interface ClosedLoopOptions<State = Values, Input = Values, Output = Values>
  extends Omit<MpcSituation<State, Input>, "step"> {
  /** The initial state. */
  readonly state: GivenValues<State>;
  /** The most steps to take. */
  readonly steps: number;
  /** Ends the run, as done, at the first state for which it returns true. */
  until?(state: State, step: number): boolean;
  /** Default: the controller's own model. */
  readonly plant?: MpcPlant<State, Input, Output>;
  /** Starts each solve from the last plan and its search. Default: true. */
  readonly warmStart?: boolean;
  /** Called after each step, and awaited. */
  onProgress?(progress: ClosedLoopProgress<State, Input, Output>): unknown;
  /** Seconds for the whole run, which then keeps what it has. Each solve has its own limit too. Default: no limit. */
  readonly timeLimit?: number;
  /** Ends the run, and keeps what it has. */
  readonly signal?: AbortSignal;
}

/** Why a closed loop ended. */
export interface ClosedLoopStop extends DiscreteStop {
  /** `infeasible` and `unknown` are the controller's verdicts; `no-solution` and `ambiguous` are the plant's. */
  readonly reason: "done" | "infeasible" | "unknown" | "no-solution" | "ambiguous" | "time-limit" | "aborted";
}

/** One solve of a closed loop. */
export interface ClosedLoopSolve extends MpcStats {
  /** `optimal` or `suboptimal`. */
  readonly status: MpcStatus;
  /** The cost of the plan. */
  readonly cost: number;
  /** The fraction of that cost by which another plan may be better. */
  readonly gap: number;
}

/**
 * A run of a controller and a plant: the plant's states and outputs, the inputs that were applied, and the model's
 * modes. If the plant is a function, the outputs are the model's.
 */
export class ClosedLoop<State = Values, Input = Values, Output = Values>
  extends Trajectory<State, Input, Output, ClosedLoopStop> {
  /** The targets at each step that are not 0. */
  readonly references: readonly Readonly<Record<string, number>>[];
  /** How each solve went. */
  readonly solves: readonly ClosedLoopSolve[];
  /** The warnings of the plans, each with the first step that had it. */
  readonly warnings: readonly string[];

  /** @internal */
  constructor(parts: Omit<ClosedLoop<State, Input, Output>, "view" | "toString" | "toCsv" | "trajectory">) {
    super(parts);
    this.references = parts.references;
    this.solves = parts.solves;
    this.warnings = parts.warnings;
  }

  /** The same run, with its stop in the words of `Dha.simulate`. */
  get trajectory(): Trajectory<State, Input, Output> {
    const { reason: own } = this.stop;
    const reason = own === "time-limit" ? "limit" : own === "infeasible" ? "no-solution" : own;
    return new Trajectory<State, Input, Output>({ ...this, stop: { ...this.stop, reason } });
  }

  /** The run as a table. */
  override view(): View {
    const { stop, solves } = this;
    const early = solves.filter(({ status }) => status !== "optimal").length;
    return {
      title: `Closed loop of ${this.ports.name}: ${countOf(stop.step, "step")}`,
      notes: [
        ...(stop.reason === "done" ? [] : [stop.message]),
        ...(early > 0 ? [`${countOf(early, "plan")} not proved optimal`] : []),
        ...this.warnings.map((text) => `Warning: ${text}`),
      ],
      tables: super.view().tables,
    };
  }
}

function checkLoopOptions(options: ClosedLoopOptions): void {
  const keys = ["state", "steps", "until", "plant", "previousInput", "warmStart", ...DATA_OPTIONS, ...WORK_OPTIONS];
  checkOptions("simulate", options, keys);
  const { plant, until, onProgress, warmStart } = options;
  checkCount("steps", options.steps);
  const checks = [
    ["plant", plant, "a model or a function", typeof plant === "function" || typeof plant?.step === "function"],
    ["until", until, "a function", typeof until === "function"],
    ["onProgress", onProgress, "a function", typeof onProgress === "function"],
    ["warmStart", warmStart, "true or false", typeof warmStart === "boolean"],
  ] as const;
  for (const [name, value, wanted, isRight] of checks) {
    if (value !== undefined && !isRight) throw new InputError(`${name} must be ${wanted}, but is ${showValue(value)}`);
  }
}

/** The plant's answer to the first input of a plan. The model's own is in the plan, which was replayed on it. */
function advance(
  { ports, states, inputs, exactInputs, outputs, step }: MpcPlan,
  plant?: MpcPlant,
): { next: Values; output: Values } {
  if (!plant) return { next: states[1], output: outputs[0] };
  const { next, output } = typeof plant === "function"
    ? { next: plant({ ...states[0] }, { ...inputs[0] }, step), output: outputs[0] }
    : plant.step({ state: states[0], input: exactInputs[0] });
  return { next: nameValues(ports.states, readValues(ports, ports.states, next, "state")), output };
}

/** The work of `Controller.simulate`. `solve` gets `step`, `warmStart`, and those of the other options that are in use. */
export async function closeLoop(
  controller: { readonly model: Dha; solve(state: Values, options: MpcSolveOptions): MpcPlan },
  { formulas, data, horizon, previous }: Pick<ControlProblem, "formulas" | "data" | "horizon" | "previous">,
  options: ClosedLoopOptions,
): Promise<ClosedLoop> {
  checkLoopOptions(options);
  const { flat } = controller.model;
  const { steps, plant, warmStart = true, timeLimit, signal } = options;
  const budget = new Budget({ timeLimit, signal }, {});
  const given = Object.fromEntries(
    DATA_OPTIONS.flatMap((key) => options[key] === undefined ? [] : [[key, options[key]]]),
  );
  const targetsAt = readSettings(formulas, "reference", options.reference ?? data.reference);
  const states = [nameValues(flat.states, readValues(flat, flat.states, options.state, "state"))];
  const forecast = options.forecast ?? data.forecast;
  // A forecast that is too short is refused now, and not after most of the run.
  if (steps > 0 && !options.until && typeof forecast !== "function") {
    readSettings(formulas, "forecast", forecast)(steps + horizon - 2, states[0]);
  }
  const inputs: Values[] = [];
  const outputs: Values[] = [];
  const modes: string[] = [];
  const solves: ClosedLoopSolve[] = [];
  const references: Record<string, number>[] = [];
  const firstSteps = new Map<string, number>();
  const finish = (reason: ClosedLoopStop["reason"], why: string): ClosedLoop => {
    const stop = stopAt(inputs.length, reason, why);
    const warnings = [...firstSteps].map(([text, step]) => step === 0 ? text : `${text} (first at step ${step})`);
    return new ClosedLoop({ ports: flat, states, inputs, outputs, modes, references, solves, warnings, stop });
  };
  let last: MpcPlan | undefined;
  for (let step = 0; !options.until?.(states[step], step); step++) {
    if (step === steps) return finish("done", "All steps were completed");
    const previousInput = !last ? options.previousInput : previous.length > 0 ? last.exactInputs[0] : undefined;
    const situation = {
      ...given,
      ...previousInput && { previousInput },
      step,
      warmStart: warmStart ? last : undefined,
    };
    const plan = budget.attempt(() => controller.solve(states[step], situation));
    if (!plan) return finish(budget.interruption!, budget.describe(budget.interruption!));
    const { status, cost, gap, stats } = plan;
    for (const text of plan.warnings) if (!firstSteps.has(text)) firstSteps.set(text, step);
    if (status === "infeasible" || status === "unknown") return finish(status, plan.message);
    try {
      const { next, output } = advance(plan, plant);
      states.push(next);
      outputs.push(output);
    } catch (error) {
      if (error instanceof NoSolutionError) return finish("no-solution", error.message);
      if (error instanceof AmbiguousSolutionError) return finish("ambiguous", error.message);
      throw error;
    }
    const targets = targetsAt(step, states[step]).filter(({ value }) => value !== 0);
    references.push(Object.fromEntries(targets.map(({ signal, value }) => [formulas.nameOf(signal), value])));
    inputs.push(plan.inputs[0]);
    modes.push(plan.modes[0]);
    solves.push({ status, cost, gap, ...stats });
    last = plan;
    await options.onProgress?.({ step: step + 1, steps, seconds: budget.seconds, plan });
    if (budget.isDue) await budget.rest();
  }
  return finish("done", "The condition until was met");
}
