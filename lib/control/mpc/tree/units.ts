// The scale on which each signal moves when the inputs do. The quadratic program tells a slope from rounding noise on
// these scales, so they follow the coefficients, and change with the units in which a model is written.

import type { Linear } from "../../../discrete/dha/flat.ts";
import { schedule } from "../../../discrete/dha/lowering/schedule.ts";
import { checkpoint } from "../../../support/budget.ts";
import type { Design } from "../design.ts";
import { largestOf, sizeOf, widthOf } from "../problem/sizes.ts";

/** The largest effect on each signal of a unit change in one input, by any one chain of terms. */
function effectsOf({ open, horizon }: Design, order: readonly number[], input: number): number[] {
  const effects = open.signals.map((_, signal) => Number(signal === input));
  const along = (value: Linear): number => sizeOf(value, effects);
  for (let step = 0; step <= Math.min(open.states.length, horizon); step++) {
    checkpoint();
    for (const signal of order) {
      const { definition } = open.signals[signal];
      if (definition.kind === "linear") effects[signal] = along(definition.value);
      if (definition.kind !== "cases") continue;
      effects[signal] = largestOf([along(definition.otherwise), ...definition.cases.map(({ value }) => along(value))]);
    }
    for (const { signal, next } of open.states) effects[signal] = Math.max(effects[signal], effects[next]);
  }
  return effects;
}

/** Each input is scaled so that it moves no signal more than the inputs before it do, and no further than its bounds. */
export function unitsOf(design: Design): number[] {
  const { open, sizes, previous } = design;
  const order = schedule(open).flatMap(({ signals }) => signals);
  const inputs = open.inputs.filter(({ type }) => type === "real").sort((a, b) => widthOf(a) - widthOf(b) || 0);
  let units = sizes.map(() => 0);
  for (const port of inputs) {
    const effects = effectsOf(design, order, port.signal);
    const shared = units.reduce((least, unit, i) => unit > 0 ? Math.min(least, unit / effects[i]) : least, Infinity);
    const scale = Math.min(shared, widthOf(port) || Infinity);
    units = units.map((unit, i) => Math.max(unit, effects[i] * (scale < Infinity ? scale : sizes[port.signal])));
  }
  previous.forEach((signal, i) => units[signal] = units[open.inputs[i].signal]);
  return units.map((unit, signal) => unit || sizes[signal] || 1);
}
