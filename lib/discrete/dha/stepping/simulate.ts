import { checkCount, checkLongWork, checkOptions, isRecord } from "../../../support/check.ts";
import { AmbiguousSolutionError, InputError, LimitError, NoSolutionError } from "../../../support/errors.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import type { Ports } from "../flat.ts";
import {
  type ExactValue,
  type Given,
  nameResults,
  nameValues,
  readValues,
  type Solution,
  type Values,
} from "./point.ts";
import { Trajectory, type TrajectoryStop } from "./trajectory.ts";

/** The inputs of a run: one record for each step, a feedback law, or by name a constant or a value for each step. */
export type InputSequence<State = Values, Input = Values> =
  | readonly Given<Input>[]
  // Declared as a method, so that a model with typed names can stand where any model is wanted.
  | { law(step: number, state: State): Given<Input> }["law"]
  | { readonly [K in keyof Input]: Input[K] | Rational | readonly (Input[K] | Rational)[] };

/** What to simulate in discrete time. */
export interface TrajectoryOptions<State = Values, Input = Values> {
  /** The initial state. */
  readonly state?: Given<State>;
  /** The inputs. */
  readonly input?: InputSequence<State, Input>;
  /** The number of steps. Default: the length of the inputs, if they are lists. */
  readonly steps?: number;
  /** Carries the state as exact fractions, which grow with each step. Default: false, it is rounded after each. */
  readonly exact?: boolean;
  /** Ends the run after this many seconds. Default: no limit. */
  readonly timeLimit?: number;
  /** Ends the run once it is aborted, for example from `onProgress` or a feedback law. */
  readonly signal?: AbortSignal;
  /** Called every thousand steps. */
  readonly onProgress?: (progress: { readonly steps: number; readonly seconds: number }) => void;
}

const STEPS_PER_REPORT = 1000;

function inputLaw(input: InputSequence): { at: (step: number, state: Values) => unknown; lengths: number[] } {
  if (typeof input === "function") return { at: input, lengths: [] };
  if (Array.isArray(input)) return { at: (step) => input[step], lengths: [input.length] };
  if (!isRecord(input)) return { at: () => input, lengths: [] };
  const entries = Object.entries(input);
  return {
    at: (step) =>
      Object.fromEntries(entries.map(([name, value]) => [name, Array.isArray(value) ? value[step] : value])),
    lengths: entries.flatMap(([, value]) => Array.isArray(value) ? [value.length] : []),
  };
}

function countSteps(model: Ports, steps: number | undefined, lengths: readonly number[]): number {
  const place = { block: model.name };
  if (steps === undefined && new Set(lengths).size !== 1) {
    const reason = lengths.length > 0 ? "The lists of inputs differ in length" : "The number of steps is not given";
    throw new InputError(reason, { place, hint: "Pass { steps: … }" });
  }
  const count = steps ?? lengths[0];
  checkCount("steps", count);
  if (lengths.some((length) => length < count)) {
    throw new InputError(`The inputs cover only ${Math.min(...lengths)} of ${count} steps`, { place });
  }
  return count;
}

function stopAt(step: number, reason: TrajectoryStop["reason"], cause: string): TrajectoryStop {
  return { reason, step, message: `Stopped at step ${step}. ${cause}` };
}

function stopFor(error: unknown, step: number): TrajectoryStop {
  if (error instanceof NoSolutionError) return stopAt(step, "no-solution", error.message);
  if (error instanceof AmbiguousSolutionError) return stopAt(step, "ambiguous", error.message);
  if (error instanceof LimitError) return stopAt(step, "overflow", error.message);
  throw error;
}

/** Steps a model again and again. Where it has no unique next state, the run ends and keeps what it has. */
export function simulate(
  model: Ports,
  solve: (point: readonly ExactValue[]) => Solution,
  options: TrajectoryOptions,
): Trajectory {
  checkOptions("simulate", options, ["state", "input", "steps", "exact", "timeLimit", "signal", "onProgress"]);
  const { timeLimit = Infinity, signal } = options;
  checkLongWork(options);
  const law = inputLaw(options.input ?? {}), steps = countSteps(model, options.steps, law.lengths);
  let state: readonly ExactValue[] = readValues(model, model.states, options.state ?? {}, "state");
  const states = [nameValues(model.states, state)], inputs: Values[] = [], outputs: Values[] = [], modes: string[] = [];
  const start = performance.now();
  let stop: TrajectoryStop = { reason: "done", step: steps, message: "All steps were completed" };
  for (let step = 0; step < steps && stop.reason === "done"; step++) {
    const seconds = (performance.now() - start) / 1000;
    if (step > 0 && step % STEPS_PER_REPORT === 0) options.onProgress?.({ steps: step, seconds });
    if (signal?.aborted || seconds > timeLimit) {
      stop = signal?.aborted
        ? stopAt(step, "aborted", "The run was aborted")
        : stopAt(step, "limit", `The time limit of ${timeLimit} s was reached`);
      break;
    }
    const input = readValues(model, model.inputs, law.at(step, states[step]), "input");
    try {
      const solution = solve([...state, ...input]), { next, output } = nameResults(model, solution);
      state = options.exact ? solution.results.slice(0, state.length) : readValues(model, model.states, next, "state");
      states.push(next);
      inputs.push(nameValues(model.inputs, input));
      outputs.push(output);
      modes.push(solution.mode());
    } catch (error) {
      stop = stopFor(error, step);
    }
  }
  return new Trajectory({ ports: model, states, inputs, outputs, modes, stop });
}
