// Merging of polyhedra that all carry the same dynamics.

import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { weakComponents } from "../../../maths/graph/components.ts";
import { FewestUnions } from "./fewest_unions.ts";
import { type Joined, joinPairs, touchingPairs } from "../../../maths/geometry/sets/joining.ts";
import { bit, bitsOf, envelopeIfFilled, Markings } from "./markings.ts";
import { splitAtBoundaries } from "./split_at_boundaries.ts";

/** How to merge. */
export interface MergeSettings {
  /** The dimension of the polyhedra that count. */
  readonly dimension: number;
  /** How many unions the search may try for each connected set of polyhedra. */
  readonly maxTrials: number;
}

/** Unions that make up the same points as some polyhedra, and how few full-dimensional ones could. */
export interface Merging {
  readonly unions: readonly Joined[];
  readonly lowerBound: number;
}

type Pairs = readonly (readonly [number, number])[];

/** The unions of parts, as unions of what the parts are made of. */
function expand(unions: readonly Joined[], parts: readonly Joined[]): Joined[] {
  return unions.map(({ members, polyhedron }) => ({ members: members.flatMap((i) => parts[i].members), polyhedron }));
}

function polyhedraOf(unions: readonly Joined[]): Polyhedron[] {
  return unions.map(({ polyhedron }) => polyhedron);
}

function singles(polyhedra: readonly Polyhedron[], indices: readonly number[]): Joined[] {
  return indices.map((i) => ({ members: [i], polyhedron: polyhedra[i] }));
}

function overlapping(polyhedra: readonly Polyhedron[], pairs: Pairs): bigint {
  let shared = 0n;
  for (const pair of pairs) {
    const { dimension } = polyhedra[pair[0]].minimal().intersect(polyhedra[pair[1]].minimal());
    for (const i of pair) if (dimension === polyhedra[i].dimension) shared |= bit(i);
  }
  return shared;
}

/** Searches for fewer than `known` full-dimensional unions. There are no `unions` if it finds none. */
function search(
  polyhedra: readonly Polyhedron[],
  known: number,
  { dimension, maxTrials }: MergeSettings,
): Partial<Merging> & Pick<Merging, "lowerBound"> {
  const markings = new Markings(polyhedra);
  const isFull = polyhedra.map((set) => set.dimension === dimension);
  const shared = overlapping(polyhedra, touchingPairs(polyhedra));
  const { best, lowerBound } = new FewestUnions({ markings, isFull, shared, known, maxTrials });
  if (!best) return { lowerBound };
  const used = best.reduce((all, { members }) => all | members, 0n);
  const parts = [
    ...best.map((envelope) => ({ members: bitsOf(envelope.members), polyhedron: markings.polyhedron(envelope) })),
    ...singles(polyhedra, [...polyhedra.keys()].filter((i) => !(used & bit(i)))),
  ];
  // Flat regions that were left over may still fit somewhere.
  const sets = polyhedraOf(parts);
  return { unions: expand(joinPairs(sets, touchingPairs(sets)), parts), lowerBound };
}

/** Merges a connected set of polyhedra, starting from `coarse` unions of them that touch in `pairs`. */
function mergeConnected(
  polyhedra: readonly Polyhedron[],
  coarse: readonly Joined[],
  pairs: Pairs,
  settings: MergeSettings,
): Merging {
  const { dimension, maxTrials } = settings;
  const members = coarse.flatMap(({ members }) => members);
  const whole = coarse.length > 2 ? envelopeIfFilled(polyhedraOf(coarse)) : undefined;
  const greedy = whole ? [{ members, polyhedron: whole }] : expand(joinPairs(polyhedraOf(coarse), pairs), coarse);
  const known = greedy.filter(({ polyhedron }) => polyhedron.dimension === dimension).length;
  if (known <= 1 || members.length === 2) return { unions: greedy, lowerBound: known };
  // A search among the greedy unions proves nothing about the polyhedra, but gets past where pairs are stuck.
  const isProof = members.length ** 2 <= maxTrials;
  const parts = isProof ? singles(polyhedra, members) : greedy;
  if (parts.length ** 2 > maxTrials) return { unions: greedy, lowerBound: 1 };
  const { unions, lowerBound } = search(polyhedraOf(parts), known, settings);
  return { unions: unions ? expand(unions, parts) : greedy, lowerBound: isProof ? lowerBound : 1 };
}

/** The same points in few polyhedra, each a union of the given ones. Sets that do not touch are merged apart. */
export function mergeSets(polyhedra: readonly Polyhedron[], settings: MergeSettings): Merging {
  const coarse = splitAtBoundaries(polyhedra);
  const neighbours = coarse.map((): number[] => []);
  for (const [i, j] of touchingPairs(polyhedraOf(coarse))) neighbours[i].push(j);
  const results = weakComponents(neighbours).map((component) => {
    const local = new Map(component.map((index, i) => [index, i]));
    const pairs = component.flatMap((index, i) => neighbours[index].map((other) => [i, local.get(other)!] as const));
    return mergeConnected(polyhedra, component.map((i) => coarse[i]), pairs, settings);
  });
  return {
    unions: results.flatMap(({ unions }) => unions),
    lowerBound: results.reduce((total, { lowerBound }) => total + lowerBound, 0),
  };
}
