// A sequence of inputs played on the original model, exactly as `simulate` would, with its cost and what it breaks.

import {
  activeFormula,
  type Constraint,
  type FlatModel,
  type Linear,
  type Logic,
  logicHolds,
  signalsInLogic,
} from "../../../discrete/dha/flat.ts";
import type { Solution } from "../../../discrete/dha/stepping/point.ts";
import type { ExactValue } from "../../../model/values.ts";
import { solveAt } from "../../../discrete/dha/stepping/step.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../support/errors.ts";
import { valueAt } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Norm } from "../problem/cost.ts";
import type { Design } from "../problem/design.ts";
import type { MpcViolation } from "../plan.ts";
import { portsOf, type Requirement } from "../problem/requirements.ts";
import { largestOf } from "../problem/scaling.ts";
import { sizeOf, spreadSizes } from "../problem/sizes.ts";

/** One problem for a controller: the measured state, and the norms at each of the steps 0 to N. */
export interface Task {
  readonly design: Design;
  readonly start: readonly ExactValue[];
  readonly norms: readonly (readonly Norm[])[];
}

/** Changes an input by a hair, given the state to which it is applied. */
export type Correction = (state: readonly ExactValue[], input: readonly ExactValue[]) => readonly ExactValue[];

/** A plan that the model has been seen to follow. */
export interface Replay {
  readonly states: readonly (readonly ExactValue[])[];
  readonly inputs: readonly (readonly ExactValue[])[];
  readonly solutions: readonly Solution[];
  /** The signals at each of the steps 0 to N. */
  readonly signals: readonly Signals[];
  readonly cost: number;
  /** Of soft requirements. */
  readonly violations: readonly MpcViolation[];
  /** False if one of the controller's own hard constraints holds only to within rounding. */
  readonly exact: boolean;
}

/** An equation such as a terminal `x = 0` may hold for no double, so the controller's own rules get this much room. */
const SHARE_OF_SIZE = 1e-9, SHARE_OF_VALUE = 1e-12;

/** By how much a hard requirement may be missed on a run through these states; negative if it must hold exactly. */
export function roomFor(
  { constraint, ofModel, inRules }: Requirement,
  design: Design,
  states: Replay["states"],
): number {
  if (ofModel || constraint.kind === "logic" || constraint.strict) return -1;
  const { open, rules, sizes, model } = design, ports = portsOf(model.flat);
  const largest = new Map(
    open.states.map(({ signal }, i) => [signal, largestOf(states.map((state) => asNumber(state[i]).toNumber()))]),
  );
  const noise = spreadSizes(
    open,
    (signal) => sizes[signal] + (largest.get(signal) ?? 0) * SHARE_OF_VALUE / SHARE_OF_SIZE,
  );
  const size = sizeOf(constraint.value, inRules ? spreadSizes(rules, (port) => noise[ports[port].signal]) : noise);
  return SHARE_OF_SIZE * size + SHARE_OF_VALUE * constraint.value.constant.abs().toNumber();
}

/** A truth value as 0 or 1. */
export function asNumber(value: ExactValue): Rational {
  return typeof value === "boolean" ? (value ? Rational.ONE : Rational.ZERO) : value;
}

/** The nearest double, as a state is carried from one step to the next. */
export function rounded(value: Rational): Rational | undefined {
  const nearest = value.toNumber();
  return Number.isFinite(nearest) ? Rational.from(nearest) : undefined;
}

/** Whether a requirement applies at one of the steps 0 to N. */
export function appliesAt({ timing }: Requirement, step: number, horizon: number): boolean {
  return timing === "input" ? step < horizon : timing === "state" ? step > 0 : step === horizon;
}

/** The exact signals of a loop-free model at one point, each worked out when it is asked for. */
export class Signals {
  readonly #model: FlatModel;
  readonly #known: (signal: number) => Rational | undefined;
  readonly #values = new Map<number, Rational>();

  constructor(model: FlatModel, known: (signal: number) => Rational | undefined) {
    this.#model = model;
    this.#known = known;
  }

  /** A real signal, a truth value as 0 or 1, or the index of a selector's mode. */
  value(signal: number): Rational {
    if (!this.#values.has(signal)) this.#values.set(signal, this.#known(signal) ?? this.#evaluate(signal));
    return this.#values.get(signal)!;
  }

  linear(formula: Linear): Rational {
    return valueAt(formula, (signal) => this.value(signal));
  }

  /** By how much a constraint is broken, which is 1 for logic and may be 0 if it is strict; undefined if it holds. */
  excess(constraint: Constraint): Rational | undefined {
    if (constraint.kind === "logic") return this.holds(constraint.value) ? undefined : Rational.ONE;
    if (!this.holds(constraint.when)) return undefined;
    const value = this.linear(constraint.value);
    return value.sign >= Number(constraint.strict) ? undefined : value.neg();
  }

  #discrete(formulas: readonly Logic[]): number[] {
    const discrete: number[] = [];
    for (const logic of formulas) {
      for (const signal of signalsInLogic(logic)) discrete[signal] = this.value(signal).toNumber();
    }
    return discrete;
  }

  holds(logic: Logic): boolean {
    return logicHolds(logic, this.#discrete([logic]));
  }

  #evaluate(signal: number): Rational {
    const { definition, name } = this.#model.signals[signal];
    switch (definition.kind) {
      case "linear":
        return this.linear(definition.value);
      case "cases":
        return this.linear(activeFormula(definition, this.#discrete(definition.cases.map(({ when }) => when))));
      case "threshold":
        return asNumber(this.linear(definition.value).sign >= Number(definition.strict));
      case "logic":
        return asNumber(this.holds(definition.value));
      case "selector":
        return Rational.from(definition.modes.findIndex(({ when }) => this.holds(when)));
      case "free":
        throw new TypeError(`${name} has no value here`);
    }
  }
}

/** The signals of the open model, given the values of its first ports. */
export function signalsAt({ model, open }: Design, values: readonly ExactValue[]): Signals {
  const ports = portsOf(model.flat), known = new Map(values.map((value, i) => [ports[i].signal, asNumber(value)]));
  return new Signals(open, (signal) => known.get(signal));
}

function normOf(rows: readonly Rational[], norm: number): number {
  const sizes = rows.map((value) => Math.abs(value.toNumber()));
  return norm === 1 ? sizes.reduce((a, b) => a + b) : Math.max(...sizes);
}

function judge(
  { design, norms }: Task,
  run: Pick<Replay, "states" | "inputs" | "solutions" | "signals">,
): Replay | string {
  const { horizon, requirements, rules, model } = design, ports = portsOf(model.flat), violations: MpcViolation[] = [];
  let cost = 0, exact = true;
  for (const [step, signals] of run.signals.entries()) {
    const ruleSignals = new Signals(rules, (port) => ports[port] && signals.value(ports[port].signal));
    for (const { rows } of norms[step]) cost += normOf(rows.map((row) => signals.linear(row)), design.norm);
    for (const requirement of requirements) {
      const { constraint, inRules, ofModel, penalty, timing } = requirement;
      // The model's step has checked its own constraints.
      if (!appliesAt(requirement, step, horizon) || (ofModel && timing === "input")) continue;
      const amount = (inRules ? ruleSignals : signals).excess(constraint)?.toNumber();
      if (amount === undefined) continue;
      if (penalty !== undefined) {
        cost += penalty * amount;
        if (amount > 0) violations.push({ constraint: constraint.label, step, amount });
        continue;
      }
      if (amount > roomFor(requirement, design, run.states)) {
        return `${constraint.label} is missed by ${amount} at step ${step}`;
      }
      exact = false;
    }
  }
  return { ...run, cost, violations, exact };
}

/** Plays inputs from the measured state. Gives the reason if the model does not allow them. */
export function replay(task: Task, given: readonly (readonly ExactValue[])[], correct?: Correction): Replay | string {
  const { design, start } = task, states = [start], solutions: Solution[] = [], signals: Signals[] = [];
  const inputs = [...given];
  for (const step of inputs.keys()) {
    if (correct) inputs[step] = correct(states[step], inputs[step]);
    const point = [...states[step], ...inputs[step]];
    try {
      solutions.push(solveAt(design.unbounded, point));
    } catch (error) {
      if (!(error instanceof NoSolutionError || error instanceof AmbiguousSolutionError)) throw error;
      return `step ${step} fails. ${error.reason}`;
    }
    const { results } = solutions[step];
    const next = results.slice(0, start.length).map((value) => typeof value === "boolean" ? value : rounded(value));
    if (next.includes(undefined)) return `the state at step ${step + 1} is too large for a double`;
    states.push(next as ExactValue[]);
    signals.push(signalsAt(design, [...point, ...results.slice(start.length)]));
  }
  signals.push(signalsAt(design, states[inputs.length]));
  return judge(task, { states, inputs, solutions, signals });
}
