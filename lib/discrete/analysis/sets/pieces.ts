// A set of states, or of states and inputs, is a union of pieces.

import type { Port } from "../../../model/ports.ts";
import type { ExactValue } from "../../../model/values.ts";
import { checkpoint } from "../../../support/budget.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { groupBy } from "../../../support/collections.ts";
import { neighboursOf, partOutside } from "./covering.ts";
import { joinPairs } from "../merging/join_pairs.ts";

/** Values of Boolean states and inputs, by signal. One that is left out may take either value. */
export type Truths = ReadonlyMap<number, boolean>;

/** A polyhedron over the real ports, at some values of the Boolean ones. */
export interface SetPiece {
  readonly truths: Truths;
  readonly polyhedron: Polyhedron;
}

/** Whether no signal has different values in the two. */
export function agree(first: Truths, second: Truths): boolean {
  for (const [signal, value] of first) if (second.get(signal) === !value) return false;
  return true;
}

/** Text that is equal for equal values. */
export function truthsKey({ truths }: SetPiece): string {
  return [...truths].sort(([a], [b]) => a - b).join();
}

/** The points in both, unless there are none. A piece of states serves as a piece of states and inputs. */
export function intersectPieces(wider: SetPiece, other: SetPiece): SetPiece | undefined {
  if (!agree(wider.truths, other.truths)) return undefined;
  const polyhedron = wider.polyhedron.intersect(other.polyhedron.halfspaces);
  return polyhedron.isEmpty() ? undefined : { truths: new Map([...wider.truths, ...other.truths]), polyhedron };
}

/** The same points without the sets that the others cover, and with sets joined wherever two make one. */
function fewerSets(sets: readonly Polyhedron[]): Polyhedron[] {
  if (sets.length === 1) return [...sets];
  const neighbours = neighboursOf(sets);
  const kept = new Set(sets.keys());
  const around = (i: number): number[] => neighbours[i].filter((other) => kept.has(other));
  for (const i of sets.keys()) {
    if (!partOutside(sets[i], around(i).map((other) => sets[other].halfspaces))) kept.delete(i);
  }
  const pairs = [...kept].flatMap((i) => around(i).filter((j) => j > i).map((j) => [i, j] as const));
  return joinPairs(sets, pairs, checkpoint).filter(({ members }) => kept.has(members[0])).map(({ polyhedron }) =>
    polyhedron
  );
}

/** The same points in few pieces. None of those given may be empty. */
export function tidy(pieces: readonly SetPiece[]): SetPiece[] {
  return [...groupBy(pieces, truthsKey).values()].flatMap((group) =>
    fewerSets(group.map(({ polyhedron }) => polyhedron.minimal()))
      .map((polyhedron) => ({ truths: group[0].truths, polyhedron: polyhedron.minimal() }))
  );
}

/** Whether one of the pieces holds these values of the ports. */
export function holdsPoint(pieces: readonly SetPiece[], ports: readonly Port[], point: readonly ExactValue[]): boolean {
  const reals = point.filter((value) => typeof value !== "boolean");
  const values = new Map(ports.map(({ signal }, i) => [signal, point[i] === true]));
  return pieces.some(({ truths, polyhedron }) => agree(truths, values) && polyhedron.contains(reals));
}

/** Values of the ports inside a piece. A Boolean that it leaves open is false. */
export function pointOf({ truths, polyhedron }: SetPiece, ports: readonly Port[]): ExactValue[] {
  const reals = polyhedron.exactWitness();
  return ports.map(({ type, signal }) => type === "real" ? reals.shift()! : truths.get(signal) === true);
}

/** Values by name as values by signal. */
export function truthsFrom(binaries: Readonly<Record<string, boolean>>, ports: readonly Port[]): Truths {
  return new Map(ports.filter(({ name }) => Object.hasOwn(binaries, name)).map((p) => [p.signal, binaries[p.name]]));
}

/** The same half-spaces in a space with further coordinates, which they leave free. */
export function widened(set: Polyhedron, dimension: number): Polyhedron {
  return set.ambientDimension === dimension ? set : new Polyhedron(dimension, set.halfspaces);
}
