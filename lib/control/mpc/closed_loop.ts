import type { Dha } from "../../discrete/dha/dha.ts";
import { type Given, nameValues, readValues, type ValueList, type Values } from "../../model/values.ts";
import { type DiscreteStop, stopAt, Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { countOf, type View } from "../../support/display/view.ts";
import { checkCount, checkOptions, checkPositive, showValue } from "../../support/check.ts";
import { AmbiguousSolutionError, InputError, NoSolutionError } from "../../support/errors.ts";
import type { MpcReference, MpcSolveOptions } from "./options.ts";
import { targetsAt } from "./problem/cost.ts";
import type { MpcPlan, MpcStats, MpcStatus } from "./plan.ts";
import { portsOf } from "./problem/requirements.ts";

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
export interface ClosedLoopOptions<State = Values, Input = Values, Output = Values> {
  /** The initial state. */
  readonly state: Given<State> | ValueList;
  /** The most steps to take. */
  readonly steps: number;
  /** Ends the run, as done, at the first state for which it returns true. */
  until?(state: State, step: number): boolean;
  /** Default: the controller's own model. */
  readonly plant?: MpcPlant<State, Input, Output>;
  /** Replaces the controller's reference. */
  readonly reference?: MpcReference<State>;
  /** Starts each solve from the last plan. Default: true. */
  readonly warmStart?: boolean;
  /** Called after each step, and awaited. */
  onProgress?(progress: ClosedLoopProgress<State, Input, Output>): unknown;
  /** Seconds after which no new step is begun. Each solve has the controller's own limit. Default: no limit. */
  readonly timeLimit?: number;
  /** Ends the run between two steps, and keeps what it has. */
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
  /** The share of that cost by which another plan may be better. */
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

  /** @internal */
  constructor(parts: Omit<ClosedLoop<State, Input, Output>, "view" | "toString" | "toCsv" | "trajectory">) {
    super(parts);
    this.references = parts.references;
    this.solves = parts.solves;
  }

  /** The same run, with its stop in the words of `Dha.simulate`. */
  get trajectory(): Trajectory<State, Input, Output> {
    const { reason: own } = this.stop;
    const reason = own === "time-limit" ? "limit" : own === "infeasible" ? "no-solution" : own;
    return new Trajectory<State, Input, Output>({ ...this, stop: { ...this.stop, reason } });
  }

  /** The run as a table. */
  override view(): View {
    const { stop, solves } = this, early = solves.filter(({ status }) => status !== "optimal").length;
    return {
      title: `Closed loop of ${this.ports.name}: ${countOf(stop.step, "step")}`,
      notes: [
        ...(stop.reason === "done" ? [] : [stop.message]),
        ...(early > 0 ? [`${countOf(early, "plan")} not proved optimal`] : []),
      ],
      tables: super.view().tables,
    };
  }
}

/** The loop lets other work run, such as an abort, at least this often. */
const MILLISECONDS_PER_PAUSE = 50;

function checkLoopOptions(options: ClosedLoopOptions): void {
  const keys = ["state", "steps", "until", "plant", "reference", "warmStart", "onProgress", "timeLimit", "signal"];
  checkOptions("simulate", options, keys);
  const { plant, until, onProgress, signal, warmStart } = options;
  checkCount("steps", options.steps);
  checkPositive("timeLimit", options.timeLimit ?? Infinity);
  const checks = [
    ["plant", plant, "a model or a function", typeof plant === "function" || typeof plant?.step === "function"],
    ["until", until, "a function", typeof until === "function"],
    ["onProgress", onProgress, "a function", typeof onProgress === "function"],
    ["signal", signal, "an AbortSignal", signal instanceof AbortSignal],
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

/** The work of `Controller.simulate`. */
export async function closeLoop(
  controller: { readonly model: Dha; solve(state: Values, options: MpcSolveOptions): MpcPlan },
  given: MpcReference,
  options: ClosedLoopOptions,
): Promise<ClosedLoop> {
  checkLoopOptions(options);
  const { flat } = controller.model,
    began = performance.now(),
    seconds = (): number => (performance.now() - began) / 1000;
  const { steps, plant, reference = given, warmStart = true, timeLimit = Infinity } = options;
  const states = [nameValues(flat.states, readValues(flat, flat.states, options.state, "state"))];
  const inputs: Values[] = [], outputs: Values[] = [], modes: string[] = [], solves: ClosedLoopSolve[] = [];
  const references: Record<string, number>[] = [];
  const finish = (reason: ClosedLoopStop["reason"], why: string): ClosedLoop => {
    const stop = stopAt(inputs.length, reason, why);
    return new ClosedLoop({ ports: flat, states, inputs, outputs, modes, references, solves, stop });
  };
  let plan: MpcPlan | undefined, lastPause = began;
  for (let step = 0; !options.until?.(states[step], step); step++) {
    if (step === steps) return finish("done", "All steps were completed");
    if (options.signal?.aborted) return finish("aborted", "The run was aborted");
    if (seconds() > timeLimit) return finish("time-limit", `The time limit of ${timeLimit} s was reached`);
    plan = controller.solve(states[step], { step, reference, warmStart: warmStart ? plan : undefined });
    const { status, cost, gap, stats } = plan;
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
    const targets = targetsAt(flat, reference, step, states[step]);
    references.push(Object.fromEntries(portsOf(flat).flatMap(({ name }, i) => targets[i] ? [[name, targets[i]]] : [])));
    inputs.push(plan.inputs[0]);
    modes.push(plan.modes[0]);
    solves.push({ status, cost, gap, ...stats });
    await options.onProgress?.({ step: step + 1, steps, seconds: seconds(), plan });
    if (performance.now() - lastPause < MILLISECONDS_PER_PAUSE) continue;
    await new Promise((resume) => setTimeout(resume));
    lastPause = performance.now();
  }
  return finish("done", "The condition until was met");
}
