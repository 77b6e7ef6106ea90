// How large each signal is in its own units, so that what counts as rounding noise does not depend on the units.

import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import type { Port } from "../../../model/ports.ts";
import { schedule } from "../../../discrete/dha/lowering/schedule.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import { checkpoint } from "../../../support/budget.ts";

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

/** The largest effect on each signal of these changes in some signals, by any one chain of terms. */
export function effectsOf(open: FlatModel, horizon: number, changes: ReadonlyMap<number, number>): number[] {
  const order = schedule(open).flatMap(({ signals }) => signals);
  const effects = open.signals.map((_, signal) => changes.get(signal) ?? 0);
  const along = (value: Linear): number => sizeOf(value, effects);
  for (let step = 0; step <= Math.min(open.states.length, horizon); step++) {
    checkpoint();
    for (const signal of order) {
      const { definition } = open.signals[signal];
      if (definition.kind === "linear") effects[signal] = along(definition.value);
      if (definition.kind !== "cases" || changes.has(signal)) continue;
      effects[signal] = largestOf([along(definition.otherwise), ...definition.cases.map(({ value }) => along(value))]);
    }
    for (const { signal, next } of open.states) effects[signal] = Math.max(effects[signal], effects[next]);
  }
  return effects;
}

/** The change of an input with these effects that takes some state across its bounds. Infinite if none does. */
export function largestUsefulChange({ states }: FlatModel, effects: readonly number[]): number {
  return states.reduce((least, port) => Math.min(least, widthOf(port) / effects[port.signal] || Infinity), Infinity);
}

/**
 * The size of each signal that the model suggests. A state or an input has the width of its bounds, and a state with
 * none has what the others add to it in a step. An input with none is small enough for the bounds of the states.
 * None gets more than 1, since wide bounds are often arbitrary.
 */
export function declaredSizes(model: FlatModel, horizon: number, previous: readonly number[]): number[] {
  const isBounded = (port: Port): boolean => widthOf(port) > 0 && widthOf(port) < Infinity;
  const fallback = Math.min(1, largestOf(model.states.filter(isBounded).map(widthOf)) || 1);
  const own = (port: Port): number => isBounded(port) ? Math.min(1, widthOf(port)) : fallback;
  const free = new Map([...model.states, ...model.inputs].map((port) => [port.signal, own(port)]));
  for (const { signal } of model.inputs.filter((port) => port.type === "real" && !isBounded(port))) {
    const effects = effectsOf(model, horizon, new Map([[signal, 1]]));
    free.set(signal, Math.min(fallback, largestUsefulChange(model, effects)));
  }
  previous.forEach((signal, i) => free.set(signal, free.get(model.inputs[i].signal)!));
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
