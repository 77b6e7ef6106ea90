// Fewer polyhedra for the same points.

import { checkpoint } from "../../../support/budget.ts";
import { readArray } from "../input.ts";
import { convexUnion } from "./convex_union.ts";
import { limited, type SetOptions, unlessIndex } from "./limits.ts";
import { cellOf, meetingPairs } from "./overlay.ts";
import { checkSameSpace, type Polyhedron } from "./polyhedron.ts";

/** Some polyhedra, by their indices, and the one polyhedron that they make up. */
export interface Joined {
  readonly members: readonly number[];
  readonly polyhedron: Polyhedron;
}

/** Joins polyhedra that touch in `pairs` greedily, until no two have a union that is a polyhedron. */
export function joinPairs(polyhedra: readonly Polyhedron[], pairs: readonly (readonly [number, number])[]): Joined[] {
  const unionOf = polyhedra.map((polyhedron, i): Joined => ({ members: [i], polyhedron }));
  const refused = new WeakMap<Joined, Set<Joined>>();
  for (let hasJoined = true; hasJoined;) {
    hasJoined = false;
    for (const [i, j] of pairs) {
      const first = unionOf[i];
      const second = unionOf[j];
      if (first === second || refused.get(first)?.has(second) || refused.get(second)?.has(first)) continue;
      checkpoint();
      const polyhedron = convexUnion(first.polyhedron, second.polyhedron);
      if (!polyhedron) {
        refused.set(first, (refused.get(first) ?? new Set<Joined>()).add(second));
        continue;
      }
      const union = { members: [...first.members, ...second.members], polyhedron };
      for (const member of union.members) unionOf[member] = union;
      hasJoined = true;
    }
  }
  return [...new Set(unionOf)];
}

/** The pairs of non-empty polyhedra whose closures meet. No other pair has a convex union. Quick if few overlap. */
export function touchingPairs(polyhedra: readonly Polyhedron[]): [number, number][] {
  if (polyhedra.length < 2) return [];
  const closures = polyhedra.map((set) => set.minimal().halfspaces.map(({ closure }) => closure));
  return meetingPairs(cellOf(polyhedra[0].ambientDimension, []), closures);
}

/** For each non-empty polyhedron, the others whose bounding boxes meet its own. Quick however they overlap. */
export function neighboursOf(sets: readonly Polyhedron[]): number[][] {
  const boxes = sets.map((set) => set.boundingBox());
  const spanOf = (i: number): readonly number[] => boxes[i][0] ?? [0, 0];
  const order = [...sets.keys()].sort((i, j) => spanOf(i)[0] - spanOf(j)[0] || 0);
  const neighbours = sets.map((): number[] => []);
  order.forEach((i, at) => {
    checkpoint();
    for (let next = at + 1; next < order.length && spanOf(order[next])[0] <= spanOf(i)[1]; next++) {
      const other = order[next];
      if (!boxes[other].every(([low, high], j) => low <= boxes[i][j][1] && boxes[i][j][0] <= high)) continue;
      neighbours[i].push(other);
      neighbours[other].push(i);
    }
  });
  return neighbours.map((list) => list.sort((i, j) => i - j));
}

/** The same points without the sets that the others cover, and with sets joined wherever two make one. */
export function fewerSets(nonEmpty: readonly Polyhedron[]): Polyhedron[] {
  const sets = nonEmpty.map((set) => set.minimal());
  if (sets.length <= 1) return sets;
  const neighbours = neighboursOf(sets);
  const kept = new Set(sets.keys());
  const around = (i: number): number[] => neighbours[i].filter((other) => kept.has(other));
  for (const i of sets.keys()) {
    if (sets[i].isSubsetOf(around(i).map((other) => sets[other]))) kept.delete(i);
  }
  const pairs = [...kept].flatMap((i) => around(i).filter((j) => j > i).map((j) => [i, j] as const));
  return joinPairs(sets, pairs).filter(({ members }) => kept.has(members[0]))
    .map(({ polyhedron }) => polyhedron.minimal());
}

/**
 * The same points in fewer polyhedra: pairs are joined, greedily, until no two have a union that is a polyhedron.
 * `PolyUnion.merge` also drops those that several others cover.
 *
 * @example
 * ```ts
 * import { mergeConvex, Polyhedron } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const pieces = [[0, 1], [2, 3], [1, 2], [5, 6]].map((ends) => Polyhedron.from({ box: [ends] }));
 * assert.deepEqual(mergeConvex(pieces).map((piece) => piece.describe(["x"])), ["0 <= x <= 3", "5 <= x <= 6"]);
 * ```
 */
export function mergeConvex(polyhedra: readonly Polyhedron[], options?: SetOptions): Polyhedron[] {
  return limited("mergeConvex", unlessIndex(options), () => {
    const sets = readArray("polyhedra", polyhedra).filter((set) => !checkSameSpace(polyhedra[0], set).isEmpty());
    // Each set in turn joins the latest before it that it can.
    const pairs = touchingPairs(sets).sort((a, b) => a[1] - b[1] || b[0] - a[0]);
    const lastOf = ({ members }: Joined): number => members.reduce((last, member) => Math.max(last, member));
    return joinPairs(sets, pairs).sort((a, b) => lastOf(a) - lastOf(b)).map(({ polyhedron }) => polyhedron);
  });
}
