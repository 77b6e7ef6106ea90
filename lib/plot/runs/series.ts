// The signals of a discrete-time run as lines, for plain runs and closed loops alike.

import type { Port } from "../../model/ports.ts";
import type { Values } from "../../model/values.ts";
import type { DiscreteStop, Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import type { Axis } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { rangeOf } from "../canvas/ticks.ts";
import { findPort } from "../regions/slice.ts";
import { checkPositive, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";

/** A discrete-time run of any kind. */
export type DiscreteRun<S = Values, I = Values, O = Values> = Trajectory<S, I, O, DiscreteStop>;

/** One signal of a run. */
export interface Series extends Port {
  readonly role: "state" | "input" | "output";
  readonly values: readonly number[];
}

/** A figure has about this many columns that the eye can tell apart. */
export const COLUMNS = 1000;

/** The signals of a run that have these roles, in the order of the roles. */
export function seriesOf(run: DiscreteRun, roles: readonly Series["role"][]): Series[] {
  return roles.flatMap((role) => {
    const group = `${role}s` as const;
    return run.ports[group].map((port) => ({
      ...port,
      role,
      values: run[group].map((step) => Number(step[port.name])),
    }));
  });
}

/** The list that a plot was given as `signals` or as `variables`, which mean the same. */
export function chosenSignals<Entry>(
  { signals, variables }: { readonly signals?: readonly Entry[]; readonly variables?: readonly Entry[] },
): readonly Entry[] | undefined {
  if (signals !== undefined && variables !== undefined) throw new InputError("Give signals or variables, but not both");
  const chosen = signals === undefined ? variables : signals;
  if (chosen === undefined || Array.isArray(chosen)) return chosen;
  const option = signals === undefined ? "variables must be an array" : "signals must be a list";
  throw new InputError(`${option} of names, but is ${showValue(chosen)}`);
}

/** The series that the option `signals` names, if it is given. */
export function namedSeries(
  run: DiscreteRun,
  all: readonly Series[],
  signals?: readonly string[],
): Series[] | undefined {
  return signals?.map((name) => findPort(all, name, "signal", run.ports.name));
}

/** The axis of steps, or of time if there is a sampling period. */
export function stepAxis({ stop }: DiscreteRun, period: number | undefined): Axis {
  if (period !== undefined) checkPositive("period", period === Infinity ? NaN : period);
  const domain = rangeOf([0, Math.max(1, stop.step) * (period ?? 1)], 0.01);
  return { label: period ? "time" : "step", domain, whole: !period };
}

/** The points of a line through the values. A value that is held lasts until the next step. */
export function pointsOf(values: readonly number[], period: number, isHeld: boolean): Xy[] {
  const points = visibleSteps(values).map((k): Xy => [k * period, values[k]]);
  if (isHeld && values.length > 0) points.push([values.length * period, values.at(-1)!]);
  return points;
}

/** The steps that shape the line: in each thin column of the figure, the first and last, the lowest and the highest. */
function visibleSteps(values: readonly number[]): number[] {
  const steps: number[] = [];
  const stride = Math.ceil(values.length / COLUMNS);
  for (let first = 0; first < values.length; first += stride) {
    const last = Math.min(first + stride, values.length) - 1;
    let lowest = first;
    let highest = first;
    for (let k = first; k <= last; k++) {
      if (values[k] < values[lowest]) lowest = k;
      if (values[k] > values[highest]) highest = k;
    }
    steps.push(...new Set([first, lowest, highest, last].sort((a, b) => a - b)));
  }
  return steps;
}
