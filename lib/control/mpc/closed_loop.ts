import type { Ports } from "../../discrete/dha/flat.ts";
import { type Given, nameValues, readValues, type Values } from "../../discrete/dha/stepping/point.ts";
import { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import { countOf, Displayable, type View } from "../../support/display/view.ts";
import { checkCount, checkOptions, checkPositive, showValue } from "../../support/check.ts";
import { AmbiguousSolutionError, InputError, NoSolutionError } from "../../support/errors.ts";
import type { Controller } from "./controller.ts";
import { targetsAt } from "./problem/cost.ts";
import type { MpcReference } from "./options.ts";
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
  readonly state: Given<State>;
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
export interface ClosedLoopStop {
  /** `infeasible` and `unknown` are the controller's verdicts; `no-solution` and `ambiguous` are the plant's. */
  readonly reason: "done" | "infeasible" | "unknown" | "no-solution" | "ambiguous" | "time-limit" | "aborted";
  /** The number of steps that were completed. */
  readonly step: number;
  /** The same in a sentence, with the constraint at fault. */
  readonly message: string;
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

/** A run of a controller and a plant. After N steps it has N + 1 states, and N of everything else. */
export class ClosedLoop<State = Values, Input = Values, Output = Values> extends Displayable {
  /** The names and types of the model's states, inputs and outputs. */
  declare readonly ports: Ports;
  /** The plant's state at each step, and the final one. */
  declare readonly states: readonly State[];
  /** The input that was applied at each step. */
  declare readonly inputs: readonly Input[];
  /** The plant's output at each step, or the model's if the plant is a function. */
  declare readonly outputs: readonly Output[];
  /** The label of the model's mode at each step. */
  declare readonly modes: readonly string[];
  /** The targets at each step that are not 0. */
  declare readonly references: readonly Readonly<Record<string, number>>[];
  /** How each solve went. */
  declare readonly solves: readonly ClosedLoopSolve[];
  /** Why the run ended. */
  declare readonly stop: ClosedLoopStop;

  /** @internal */
  constructor(data: Omit<ClosedLoop<State, Input, Output>, "view" | "toString" | "toCsv" | "trajectory">) {
    super();
    Object.assign(this, data);
  }

  /** The states, inputs and outputs as a plain run, for figures. */
  get trajectory(): Trajectory<State, Input, Output> {
    const reason = this.stop.reason === "done" || this.stop.reason === "ambiguous" ? this.stop.reason : "no-solution";
    return new Trajectory({ ...this, stop: { ...this.stop, reason } });
  }

  /** One row for each step, with every digit. */
  toCsv(): string {
    return this.trajectory.toCsv();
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
      tables: this.trajectory.view().tables,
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
  controller: Controller,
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
  const finish = (reason: ClosedLoopStop["reason"], cause: string): ClosedLoop => {
    const step = inputs.length, message = reason === "done" ? cause : `Stopped at step ${step}. ${cause}`;
    const ports = { name: flat.name, states: flat.states, inputs: flat.inputs, outputs: flat.outputs };
    return new ClosedLoop({
      ports,
      states,
      inputs,
      outputs,
      modes,
      references,
      solves,
      stop: { reason, step, message },
    });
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
