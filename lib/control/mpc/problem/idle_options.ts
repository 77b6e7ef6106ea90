// Warnings of options that can have no effect, since a notebook cell would not otherwise show it.

import { listNames } from "../../../support/suggest.ts";
import type { MpcOptions } from "../options.ts";
import { longestList, readSettings, type Setting } from "./by_step.ts";
import type { Formulas } from "./formulas.ts";
import { WEIGHED, type Weight } from "./weights.ts";

/** What the warnings need of a problem. */
interface Problem {
  readonly formulas: Formulas;
  readonly weights: readonly Weight[];
  readonly boundPrices: readonly (number | undefined)[];
}

/** Warns of targets for signals that no weight reads. */
export function idleTargetWarnings({ formulas, weights }: Problem, targets: Iterable<Setting>): string[] {
  const isWeighed = (signal: number): boolean =>
    weights.some((weight) => weight.name !== "inputRateWeight" && weight.mayRead(signal));
  const idle = new Set([...targets].filter(({ value }) => value !== 0).map(({ signal }) => signal));
  const names = [...idle].filter((signal) => !isWeighed(signal)).map((signal) => formulas.nameOf(signal));
  if (names.length === 0) return [];
  return [
    `The reference of ${listNames(names)} has no effect, since no weight reads it. ` +
    "To fix an input to known values, use forecast",
  ];
}

/** The warning for `terminalSet: "lqr"` with a reference that is not 0. */
export const LQR_SET_OFF_TARGET = 'The terminal set "lqr" lies around the origin, and not around the reference';

/** A weight of one number leaves Booleans out, which is easy to overlook when that leaves nothing. */
function emptyWeightWarnings({ formulas: { model }, weights }: Problem): string[] {
  return weights.filter(({ isConstant }) => isConstant).flatMap((weight) => {
    const { name } = weight;
    const given = weight.valueAt(0);
    const ports = model[WEIGHED[name]];
    if (typeof given !== "number" || given === 0 || ports.some(({ type }) => type === "real")) return [];
    const remedy = ports.length > 0 ? `. Weigh a Boolean by name, as in { "${ports[0].name}": ${given} }` : "";
    return [`${name} has no effect: one number weighs the real ${WEIGHED[name]}, and there are none${remedy}`];
  });
}

/** The warnings about the options of `mpc`. */
export function idleOptionWarnings(problem: Problem, options: MpcOptions): string[] {
  const { formulas, boundPrices } = problem;
  const { horizon, controlHorizon = horizon, reference, softBounds } = options;
  const targetsAt = readSettings(formulas, "reference", reference);
  const steps = typeof reference === "function" ? 0 : Math.max(1, longestList(reference));
  const soft = formulas.model.states.filter((_, i) => boundPrices[i] !== undefined);
  const unbounded = soft.filter(({ lower, upper }) => !lower && !upper).map(({ name }) => name);
  const isIdle = unbounded.length > 0 && (typeof softBounds !== "number" || unbounded.length === soft.length);
  return [
    ...emptyWeightWarnings(problem),
    ...idleTargetWarnings(problem, Array.from({ length: steps }, (_, step) => targetsAt(step, {})).flat()),
    ...controlHorizon > horizon ? [`controlHorizon has no effect, since it is above the horizon of ${horizon}`] : [],
    ...isIdle ? [`softBounds has no effect on ${listNames(unbounded)}, for which the model declares no bounds`] : [],
  ];
}
