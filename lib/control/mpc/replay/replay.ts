// A sequence of inputs played on the model, exactly as `simulate` would, with its cost and what it breaks.

import { blockOfSelector } from "../../../discrete/dha/stepping/mode_names.ts";
import { solveAt } from "../../../discrete/dha/stepping/step.ts";
import type { Ports } from "../../../model/ports.ts";
import type { ExactValue } from "../../../model/values.ts";
import { checkpoint } from "../../../support/budget.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../support/errors.ts";
import type { Design } from "../design.ts";
import type { MpcViolation } from "../plan.ts";
import { asDouble, asExact, ExactSignals, type Value } from "../problem/exact_signals.ts";
import type { Requirement } from "../problem/requirements.ts";
import { largestOf, sizeOf, spreadSizes } from "../problem/sizes.ts";
import type { CostTerm, Stage } from "../problem/stages.ts";
import type { Task } from "./task.ts";

/** Chooses the input at a step, from the state that the replay has reached and the input before. */
export type Policy = (step: number, state: readonly Value[], before: Task["previous"]) => readonly Value[];

/** States and inputs that the model has been seen to follow. */
export interface Run {
  readonly states: readonly (readonly Value[])[];
  readonly inputs: readonly (readonly Value[])[];
  /** The signals at each step, the one after the last input too. */
  readonly signals: readonly ExactSignals[];
}

/** A run that meets every hard requirement. */
export interface Replay extends Run {
  readonly cost: number;
  /** Its part at each step. */
  readonly costs: readonly number[];
  /** The sum of the sizes of the terms of the cost, which is the cost unless some are negative. */
  readonly turnover: number;
  /** Of soft requirements. */
  readonly violations: readonly MpcViolation[];
  /** False if one of the controller's own hard constraints holds only to within rounding. */
  readonly exact: boolean;
}

/** An equation such as a terminal `x = 0` may hold for no double, so the controller's own constraints get this room. */
const ROOM_PER_SIZE = 1e-9;
const ROOM_PER_VALUE = 1e-12;

/** By how much a hard requirement may be missed on a run through these states; negative if it must hold exactly. */
export function roomFor({ constraint, ofModel }: Requirement, { open, sizes }: Design, states: Run["states"]): number {
  if (ofModel || constraint.kind === "logic" || constraint.strict) return -1;
  const largest = new Map(open.states.map(({ signal }, i) => [signal, largestOf(states.map((x) => asDouble(x[i])))]));
  const noise = spreadSizes(
    open,
    (signal) => sizes[signal] + (largest.get(signal) ?? 0) * ROOM_PER_VALUE / ROOM_PER_SIZE,
  );
  return ROOM_PER_SIZE * sizeOf(constraint.value, noise) + ROOM_PER_VALUE * constraint.value.constant.abs().toNumber();
}

/** A loop is known to have one solution only within the constraints, so they are dropped only where they are broken. */
function solveLoops(
  [constrained, unconstrained]: Design["loops"],
  point: readonly ExactValue[],
): readonly ExactValue[] {
  try {
    return solveAt(constrained, point).results;
  } catch (error) {
    if (!(error instanceof NoSolutionError)) throw error;
    return solveAt(unconstrained, point).results;
  }
}

/** The signals at a state and an input, whatever the constraints. Gives the reason if a loop has no one solution. */
export function signalsAt(
  { open, free, previous, loops }: Design,
  point: readonly Value[],
  before: readonly (Value | undefined)[] = [],
): ExactSignals | string {
  const values = previous.length > 0 ? [...point, ...previous.map((_, i) => before[i] ?? 0)] : point;
  if (open.cuts.length === 0) return new ExactSignals(open, free, values);
  try {
    const cuts = solveLoops(loops, point.map(asExact)).slice(open.states.length);
    return new ExactSignals(open, free, [...values, ...cuts]);
  } catch (error) {
    if (error instanceof NoSolutionError || error instanceof AmbiguousSolutionError) return error.reason;
    throw error;
  }
}

/** A policy's input, with what is forecast or held put in. */
export function admitted({ inputs }: Stage, wanted: readonly Value[], before: readonly (Value | undefined)[]): Value[] {
  return inputs.map((rule, i) => rule === "free" ? wanted[i] : rule === "held" ? before[i]! : rule);
}

/** The next state, rounded to doubles as `simulate` rounds it. */
export function nextState({ states }: Ports, signals: ExactSignals): Value[] {
  return states.map(({ type, next }) => type === "real" ? signals.rounded(next) : signals.discrete[next] === 1);
}

/** Plays a policy, and checks only that the model has a next state. Gives the reason if not. */
function play(task: Task, policy: Policy): Run | string {
  const { design, stages } = task;
  const { open, free, selectors } = design;
  const steps = stages.length - 1;
  const states = [task.start];
  const inputs: Value[][] = [];
  const signals: ExactSignals[] = [];
  for (let step = 0; step < steps; step++) {
    checkpoint();
    const before = inputs[step - 1] ?? task.previous;
    inputs.push(admitted(stages[step], policy(step, states[step], before), before));
    const here = signalsAt(design, [...states[step], ...inputs[step]], before);
    if (typeof here === "string") return `step ${step} fails. ${here}`;
    const gap = selectors.find((signal) => here.discrete[signal] < 0);
    if (gap !== undefined) return `no mode of ${blockOfSelector(open, gap)} is active at step ${step}`;
    const next = nextState(open, here);
    if (next.includes(Infinity) || next.includes(-Infinity)) {
      return `the state at step ${step + 1} is too large for a double`;
    }
    states.push(next);
    signals.push(here);
  }
  signals.push(new ExactSignals(open, free, states[steps]));
  return { states, inputs, signals };
}

function costOf({ rows }: CostTerm, signals: ExactSignals, norm: number): number {
  let total = 0;
  for (const { value, weight } of rows) {
    const size = Math.abs(signals.approximate(value));
    total = norm === Infinity ? Math.max(total, weight * size) : total + weight * (norm === 2 ? size * size : size);
  }
  return total;
}

/** Plays a policy from the measured state. Gives the reason if a hard requirement does not allow it. */
export function replay(task: Task, policy: Policy): Replay | string {
  const { design, stages } = task;
  const run = play(task, policy);
  if (typeof run === "string") return run;
  const violations: MpcViolation[] = [];
  const costs: number[] = [];
  let turnover = 0;
  let exact = true;
  for (const [step, signals] of run.signals.entries()) {
    const { terms, price, requirements } = stages[step];
    const broken = step < run.inputs.length && design.inputBounds.find((bound) => signals.excess(bound) !== undefined);
    if (broken) return `${broken.label} is broken at step ${step}`;
    let penalties = 0;
    for (const term of terms) penalties += costOf(term, signals, design.norm);
    for (const requirement of requirements) {
      const { constraint, penalty } = requirement;
      const amount = signals.excess(constraint);
      if (amount === undefined) continue;
      if (penalty !== undefined) {
        penalties += penalty * amount;
        if (amount > 0) violations.push({ constraint: constraint.label, step, amount });
      } else if (amount <= roomFor(requirement, design, run.states)) exact = false;
      else return `${constraint.label} is missed by ${amount} at step ${step}`;
    }
    const paid = price.terms.length > 0 ? signals.approximate(price) : 0;
    costs.push(penalties + paid);
    turnover += penalties + Math.abs(paid);
  }
  const cost = costs.reduce((sum, part) => sum + part);
  return turnover < Infinity
    ? { ...run, cost, costs, turnover, violations, exact }
    : "the cost is too large for a double";
}
