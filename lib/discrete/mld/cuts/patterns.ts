// Sets of 0/1 points: the patterns of binaries and events that a model allows.

import type { FlatModel } from "../../dha/flat.ts";
import type { PwaOptions } from "../../pwa/enumeration/enumerator.ts";
import { checkpoint } from "../../../support/budget.ts";
import { enumerateParts } from "../encoding/regions.ts";

/** The values that some Boolean signals can take together. */
export interface Patterns {
  readonly signals: readonly number[];
  /** Distinct, each with a 0 or 1 for each signal. */
  readonly points: readonly (readonly number[])[];
}

/** The values that some of the signals can take together. */
export function project({ signals, points }: Patterns, kept: readonly number[]): Patterns {
  const columns = kept.map((signal) => signals.indexOf(signal));
  const found = new Map<string, number[]>();
  for (const point of points) {
    checkpoint();
    const part = columns.map((j) => point[j]);
    found.set(part.join(""), part);
  }
  return { signals: kept, points: [...found.values()] };
}

/**
 * The finest split of a set into a product. Signals are added one at a time: a group that was independent without the
 * new signal, and is not with it, joins it. A group is independent when the numbers of points multiply.
 */
export function factorize(patterns: Patterns): Patterns[] {
  let groups: Patterns[] = [];
  patterns.signals.forEach((signal, i) => {
    const sofar = project(patterns, patterns.signals.slice(0, i + 1));
    const without = (group: Patterns): number[] => sofar.signals.filter((other) => !group.signals.includes(other));
    const free = groups.filter((group) =>
      group.points.length * project(sofar, without(group)).points.length === sofar.points.length
    );
    const tied = groups.filter((group) => !free.includes(group)).flatMap(({ signals }) => signals);
    groups = [...free, project(sofar, sofar.signals.filter((other) => other === signal || tied.includes(other)))];
  });
  return groups.sort((a, b) => a.signals[0] - b.signals[0]);
}

/** A signal with no single value in a region, as in a singular loop, may take both. */
function bothWays(point: readonly number[]): (readonly number[])[] {
  const open = point.indexOf(-1);
  return open < 0 ? [point] : [0, 1].flatMap((value) => bothWays(point.with(open, value)));
}

/** For each independent part of a model, the feasible values of those of its Boolean signals that are `wanted`. */
export function feasiblePatterns(model: FlatModel, options: PwaOptions, wanted: ReadonlySet<number>): Patterns[] {
  return enumerateParts(model, options).map(({ factor, leaves }) => {
    const signals = factor.discrete.filter((signal) => wanted.has(signal));
    const columns = signals.map((signal) => factor.discrete.indexOf(signal));
    return project(
      { signals, points: leaves.flatMap((leaf) => bothWays(columns.map((j) => leaf.discrete[j]))) },
      signals,
    );
  });
}
