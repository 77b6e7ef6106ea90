// The scale on which each signal moves when the inputs do. The quadratic program tells a slope from rounding noise on
// these scales, so they follow the coefficients, and change with the units in which a model is written.

import type { Design } from "../design.ts";
import { effectsOf, largestUsefulChange, widthOf } from "../problem/sizes.ts";

/** The signals that switch between constants, with their sizes. A relaxation moves them as it moves the inputs. */
function jumpsOf({ open, sizes }: Design): Map<number, number> {
  const jumps = new Map<number, number>();
  open.signals.forEach(({ definition }, signal) => {
    if (definition.kind !== "cases") return;
    const formulas = [definition.otherwise, ...definition.cases.map(({ value }) => value)];
    if (formulas.every(({ terms }) => terms.length === 0)) jumps.set(signal, sizes[signal]);
  });
  return jumps;
}

/**
 * Each input is scaled so that it moves no signal more than the jumps and the inputs before it do, and no further than
 * bounds allow.
 */
export function unitsOf(design: Design): number[] {
  const { open, sizes, previous } = design;
  const inputs = open.inputs.filter(({ type }) => type === "real").sort((a, b) => widthOf(a) - widthOf(b) || 0);
  let units = effectsOf(open, design.horizon, jumpsOf(design));
  for (const port of inputs) {
    const effects = effectsOf(open, design.horizon, new Map([[port.signal, 1]]));
    const shared = units.reduce((least, unit, i) => unit > 0 ? Math.min(least, unit / effects[i]) : least, Infinity);
    const width = widthOf(port) || Infinity;
    const scale = Math.min(shared, width < Infinity ? width : largestUsefulChange(open, effects));
    units = units.map((unit, i) => Math.max(unit, effects[i] * (scale < Infinity ? scale : sizes[port.signal])));
  }
  previous.forEach((signal, i) => units[signal] = units[open.inputs[i].signal]);
  return units.map((unit, signal) => unit || sizes[signal] || 1);
}
