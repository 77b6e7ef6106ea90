// From a solver's plan in doubles to inputs that the model follows exactly.

import { solveAt } from "../../../discrete/dha/stepping/step.ts";
import { applyMatrix, type FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { roundDown, roundUp } from "../../../maths/numeric/rounding.ts";
import type { Port } from "../../../model/ports.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../support/errors.ts";
import { asDouble, asExact, type Value } from "../problem/exact_signals.ts";
import { largestOf } from "../problem/sizes.ts";
import { equationSolver, shortDecimals } from "./equations.ts";
import { trackingGains } from "./feedback.ts";
import { admitted, type Policy, type Replay, replay } from "./replay.ts";
import type { Task } from "./task.ts";

/** A plan as a solver gives it, with Booleans as 0 or 1. */
export interface RoughPlan {
  /** At steps 0 to N - 1. */
  readonly inputs: FloatMatrix;
  readonly states: FloatMatrix;
}

/** The best replay of some rough plans, and why the last one failed. */
export interface Realised {
  readonly plan?: Replay;
  readonly failure: string;
}

/** A rough plan that fails is followed by one that keeps this many times as far from its boundaries. */
export const PUSH_GROWTH = 100;
/** A flat region is hit only by the short decimal that was meant, which a solver may give to as few digits as this. */
export const FEWEST_DIGITS = 9;

const doubleBounds = new WeakMap<Port, readonly [number, number]>();

/** The value of an input that is nearest to a number. */
export function admissible(value: number, port: Port): number | boolean {
  if (port.type === "boolean") return value > 0.5;
  const { lower, upper } = port;
  if (!doubleBounds.has(port)) {
    doubleBounds.set(port, [lower ? roundUp(lower) : -Infinity, upper ? roundDown(upper) : Infinity]);
  }
  const [least, most] = doubleBounds.get(port)!;
  return Math.min(Math.max(value, least), most) + 0;
}

/** Plays inputs that are fixed beforehand. */
export function openLoop({ design: { model } }: Task, inputs: FloatMatrix): Policy {
  return (step) => model.inputs.map((port, j) => admissible(inputs[step][j], port));
}

/** The inputs all rounded at the same decimal place, so that sums of them stay exact. */
function shortened(task: Task, { inputs }: RoughPlan, digits?: number): Policy {
  const ports = task.design.model.inputs;
  const shorten = shortDecimals(
    largestOf(inputs.map((row) => largestOf(row.filter((_, j) => ports[j].type === "real")))),
    digits,
  );
  return openLoop(task, inputs.map((row) => row.map((value, j) => ports[j].type === "real" ? shorten(value) : value)));
}

function tracking(task: Task, { inputs, states }: RoughPlan): Policy {
  const gains = trackingGains(task, states, inputs);
  return (step, state) => {
    const changes = applyMatrix(gains[step], state.map((value, i) => asDouble(value) - states[step][i]));
    return task.design.model.inputs.map((port, j) => admissible(inputs[step][j] - (changes[j] || 0), port));
  };
}

/** Each way to play the rough plans, the plainest first. */
function* policiesFor(task: Task, rough: Iterable<RoughPlan>): Generator<Policy> {
  const seen: RoughPlan[] = [];
  for (const plan of rough) {
    seen.push(plan);
    yield shortened(task, plan);
    yield openLoop(task, plan.inputs);
  }
  const { states, inputs } = task.design.model;
  if (!inputs.some(({ type }) => type === "real")) return;
  const correct = equationSolver(task.design);
  for (const plan of seen) {
    yield shortened(task, plan, FEWEST_DIGITS);
    const policies = [openLoop(task, plan.inputs), ...states.length > 0 ? [tracking(task, plan)] : []];
    yield* policies.slice(1);
    for (const policy of correct ? policies : []) {
      yield (step, state, before): readonly Value[] =>
        correct!(state, admitted(task.stages[step], policy(step, state, before), before), task.stages[step]);
    }
  }
}

/** Whether the model as it was written follows a plan too, as far as the plan has a say. */
function keepsOffDisputedBorders({ design: { written, model } }: Task, { states, inputs }: Replay): boolean {
  try {
    for (let step = 1; written !== model && step < inputs.length; step++) {
      solveAt(written.flat, [...states[step], ...inputs[step]].map(asExact));
    }
    return true;
  } catch (error) {
    if (error instanceof NoSolutionError || error instanceof AmbiguousSolutionError) {
      return error instanceof NoSolutionError;
    }
    throw error;
  }
}

/** Replays rough plans of one optimum until one meets every condition exactly, at a cost that `isGood` accepts. */
export function realise(task: Task, rough: Iterable<RoughPlan>, isGood: (plan: Replay) => boolean): Realised {
  let plan: Replay | undefined;
  let failure = "the replay takes other modes, perhaps at a boundary that no double meets";
  for (const policy of policiesFor(task, rough)) {
    const outcome = replay(task, policy);
    if (typeof outcome === "string") failure = outcome;
    else if (outcome.exact && isGood(outcome) && keepsOffDisputedBorders(task, outcome)) {
      return { plan: outcome, failure };
    } else if (!plan || (!isGood(plan) && outcome.cost < plan.cost)) plan = outcome;
  }
  return { plan, failure };
}
