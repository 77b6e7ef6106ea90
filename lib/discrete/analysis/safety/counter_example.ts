// From a search that meets the unsafe set to one run, which the automaton itself must then confirm.

import type { Port } from "../../../model/ports.ts";
import { type ExactValue, type Given, readValues, type Values, withoutRounding } from "../../../model/values.ts";
import { solveAt } from "../../dha/stepping/step.ts";
import type { Trajectory } from "../../dha/stepping/trajectory.ts";
import type { RunExit } from "../reach/exits.ts";
import type { SetDynamics } from "../reach/set_dynamics.ts";
import { holdsPoint, type SetPiece } from "../sets/pieces.ts";

/** A run into the unsafe set, as `simulate` takes it. */
export interface CounterExample {
  /** The initial state. */
  readonly state: Given<Values>;
  /** The input at each step. */
  readonly input: readonly Given<Values>[];
  /** The number of steps, after which the state is unsafe. */
  readonly steps: number;
  /** True only if rounding would miss the unsafe set. A value that no double holds is then a `Rational`. */
  readonly exact: boolean;
}

/** A counter-example and its simulation. */
export interface Confirmed {
  readonly counterExample: CounterExample;
  readonly trajectory: Trajectory;
}

/** Whether some run leads from the initial set into the unsafe set within some steps. */
export interface SafetyProblem {
  readonly dynamics: SetDynamics;
  readonly initial: readonly SetPiece[];
  readonly unsafe: readonly SetPiece[];
  readonly steps: number;
}

/** What a search for an unsafe state found. */
export interface Outcome {
  /** The last step at which it found new states. */
  readonly lastStep: number;
  /** Whether the step after that reaches nothing new. */
  readonly isExhausted: boolean;
  readonly confirmed?: Confirmed;
  /** The first step with an unsafe state, confirmed or not. */
  readonly firstHit?: number;
  readonly exits: readonly RunExit[];
  readonly warnings: readonly string[];
  /** The new states of each step, if the search worked them out. */
  readonly sets?: readonly (readonly SetPiece[])[];
}

/** A search that yields, before each part of its work, about how many small linear programs that is worth. */
export type SafetySearch = Generator<number, Outcome | undefined>;

function named(ports: readonly Port[], values: readonly ExactValue[], exact: boolean): Given<Values> {
  return Object.fromEntries(ports.map(({ name }, i) => {
    const value = values[i];
    if (typeof value === "boolean") return [name, value];
    const rounded = value.toNumber();
    return [name, exact || !Number.isFinite(rounded) ? withoutRounding(value) : rounded];
  }));
}

/** Simulates a candidate on the automaton, which knows nothing of regions, and checks it against all three sets. */
function confirm({ dynamics, initial, unsafe }: SafetyProblem, counterExample: CounterExample): Confirmed | undefined {
  const { pwa, model, allowed } = dynamics;
  const { states, inputs } = model;
  const trajectory = pwa.model.simulate(counterExample);
  let state = readValues(model, states, counterExample.state, "state");
  if (trajectory.stop.reason !== "done" || !holdsPoint(initial, states, state)) return undefined;
  for (const [step, input] of counterExample.input.entries()) {
    const point = [...state, ...readValues(model, inputs, input, "input")];
    if (!holdsPoint(allowed, [...states, ...inputs], point)) return undefined;
    // A trajectory shows only rounded states, even where it carries exact ones.
    state = counterExample.exact
      ? solveAt(model, point).results.slice(0, states.length)
      : readValues(model, states, trajectory.states[step + 1], "state");
  }
  return holdsPoint(unsafe, states, state) ? { counterExample, trajectory } : undefined;
}

/** Confirms the run from a state with these inputs: in doubles if that will do, and else in fractions. */
export function confirmRun(
  problem: SafetyProblem,
  state: readonly ExactValue[],
  input: readonly (readonly ExactValue[])[],
): Confirmed | undefined {
  const { states, inputs } = problem.dynamics.model;
  const candidate = (exact: boolean): CounterExample => ({
    state: named(states, state, exact),
    input: input.map((values) => named(inputs, values, exact)),
    steps: input.length,
    exact,
  });
  return confirm(problem, candidate(false)) ?? confirm(problem, candidate(true));
}
