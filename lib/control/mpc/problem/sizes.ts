// How large each signal is in its own units, so that what counts as rounding noise does not depend on the units.

import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { schedule } from "../../../discrete/dha/lowering/schedule.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";

/** The largest absolute value. */
export function largestOf(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** The size of the largest term of a formula, its constant aside. */
export function sizeOf({ terms }: Linear, sizes: readonly number[]): number {
  return largestOf(terms.map(({ signal, coefficient }) => coefficient.toNumber() * sizes[signal]));
}

/** The size of every signal of a loop-free model, from those of the free ones. */
export function spreadSizes(model: FlatModel, free: (signal: number) => number): number[] {
  const sizes: number[] = [];
  for (const signal of schedule(model).flatMap(({ signals }) => signals)) {
    const { type, definition } = model.signals[signal];
    if (definition.kind === "linear") sizes[signal] = sizeOf(definition.value, sizes);
    else if (definition.kind === "cases") {
      const formulas = [definition.otherwise, ...definition.cases.map(({ value }) => value)];
      sizes[signal] = largestOf(formulas.flatMap((value) => [sizeOf(value, sizes), value.constant.toNumber()]));
    } else sizes[signal] = type === "real" ? free(signal) : 1;
  }
  return sizes;
}

/** The distance between the bounds of a port, which may be infinite. */
export function widthOf(port: Port): number {
  const [lower, upper] = toInterval(port);
  return upper - lower;
}

/**
 * The size of each signal that the model suggests. A state or an input has the width of its bounds, and a state with
 * none has what the others add to it in a step. Neither gets more than 1, since wide bounds are often arbitrary.
 */
export function declaredSizes(model: FlatModel, previous: readonly number[]): number[] {
  const isBounded = (port: Port): boolean => widthOf(port) > 0 && widthOf(port) < Infinity;
  const fallback = Math.min(1, largestOf(model.states.filter(isBounded).map(widthOf)) || 1);
  const own = (port: Port): number => isBounded(port) ? Math.min(1, widthOf(port)) : fallback;
  const free = new Map([...model.states, ...model.inputs].map((port) => [port.signal, own(port)]));
  previous.forEach((signal, i) => free.set(signal, own(model.inputs[i])));
  let waiting = model.states.filter((port) => port.type === "real" && !isBounded(port));
  for (const { signal } of waiting) free.set(signal, 0);
  while (waiting.length > 0) {
    const sizes = spreadSizes(model, (signal) => free.get(signal)!);
    const reached = waiting.filter(({ next }) => sizes[next] > 0);
    const settled = reached.length > 0 ? reached : waiting;
    for (const { signal, next } of settled) free.set(signal, Math.min(1, sizes[next] || fallback));
    waiting = waiting.filter((port) => !settled.includes(port));
  }
  return spreadSizes(model, (signal) => free.get(signal)!);
}
