import { Budget, WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { checkCount, checkOptions, isList, isRecord } from "../../../support/check.ts";
import { AmbiguousSolutionError, InputError, LimitError, NoSolutionError } from "../../../support/errors.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { isScalar, isVector } from "../../../model/arrays.ts";
import type { Ports } from "../../../model/ports.ts";
import { nameResults, type Solution } from "./point.ts";
import {
  type ExactValue,
  type GivenValues,
  type GivenWithVectors,
  nameValues,
  readValues,
  type Values,
  vectorOfPorts,
} from "../../../model/values.ts";
import { stopAt, Trajectory, type TrajectoryStop } from "./trajectory.ts";

/** The inputs of a run: one record for each step, a feedback law, or by name a constant or a value for each step. */
export type InputSequence<State = Values, Input = Values> =
  | readonly GivenValues<Input>[]
  // Declared as a method, so that a model with typed names can stand where any model is wanted.
  | { law(step: number, state: State): GivenValues<Input> }["law"]
  | { readonly [K in keyof Input]: Input[K] | Rational | readonly (Input[K] | Rational)[] }
  | { readonly [K in keyof Input]: GivenWithVectors<Input>[K] | readonly GivenWithVectors<Input>[K][] };

/** What to simulate in discrete time. A run ends at its limit and keeps its steps; it reports every thousand. */
export interface TrajectoryOptions<State = Values, Input = Values>
  extends WorkOptions<{ readonly steps: number; readonly seconds: number }> {
  /** The initial state. */
  readonly state?: GivenValues<State>;
  /** The inputs. */
  readonly input?: InputSequence<State, Input>;
  /** The number of steps. Default: the length of the inputs, if they are lists. */
  readonly steps?: number;
  /** Carries the state as exact fractions, which grow with each step. Default: false, it is rounded after each. */
  readonly exact?: boolean;
}

const STEPS_PER_REPORT = 1000;

/** How many levels of lists one value of an input has: 1 for a vector, 2 for a matrix, and else 0. */
function levelsOfInput(model: Ports, name: string): number {
  const shape = vectorOfPorts(model, model.inputs, name);
  if (!shape || isScalar(shape)) return 0;
  return isVector(shape) ? 1 : 2;
}

function levelsOfList(value: unknown): number {
  return isList(value) ? 1 + levelsOfList(value[0]) : 0;
}

function inputLaw(
  model: Ports,
  input: InputSequence,
): { at: (step: number, state: Values) => unknown; lengths: number[] } {
  if (typeof input === "function") return { at: input, lengths: [] };
  if (Array.isArray(input)) return { at: (step) => input[step], lengths: [input.length] };
  if (!isRecord(input)) return { at: () => input, lengths: [] };
  const byStep = Object.entries(input as Record<string, unknown>)
    .filter((entry): entry is [string, ArrayLike<unknown>] => levelsOfList(entry[1]) > levelsOfInput(model, entry[0]));
  return {
    at: (step) => ({ ...input, ...Object.fromEntries(byStep.map(([name, values]) => [name, values[step]])) }),
    lengths: byStep.map(([, values]) => values.length),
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

function stopFor(error: unknown, step: number): TrajectoryStop {
  if (error instanceof NoSolutionError) return stopAt(step, "no-solution", error.message);
  if (error instanceof AmbiguousSolutionError) return stopAt(step, "ambiguous", error.message);
  if (error instanceof LimitError && !error.limit) return stopAt(step, "overflow", error.message);
  throw error;
}

/** Steps a model again and again. Where it has no unique next state, the run ends and keeps what it has. */
export function simulate(
  model: Ports,
  solve: (point: readonly ExactValue[], budget: Budget<{ steps: number }>) => Solution | undefined,
  options: TrajectoryOptions,
): Trajectory {
  checkOptions("simulate", options, ["state", "input", "steps", "exact", ...WORK_OPTIONS]);
  const budget = new Budget(options, { steps: 0 }, model.name);
  const law = inputLaw(model, options.input ?? {});
  const steps = countSteps(model, options.steps, law.lengths);
  let state: readonly ExactValue[] = readValues(model, model.states, options.state ?? {}, "state");
  const states = [nameValues(model.states, state)];
  const inputs: Values[] = [];
  const outputs: Values[] = [];
  const modes: string[] = [];
  let stop: TrajectoryStop = stopAt(steps, "done", "All steps were completed");
  for (let step = 0; step < steps && stop.reason === "done"; step++) {
    budget.counts.steps = step;
    if (step > 0 && step % STEPS_PER_REPORT === 0) budget.report();
    const interruption = budget.poll();
    if (interruption) {
      stop = stopAt(step, interruption === "aborted" ? "aborted" : "limit", budget.describe(interruption));
      break;
    }
    const input = readValues(model, model.inputs, law.at(step, states[step]), "input");
    try {
      const solution = solve([...state, ...input], budget);
      // The budget has interrupted a long step. The next round says why.
      if (!solution) {
        step--;
        continue;
      }
      const { next, output } = nameResults(model, solution);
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
