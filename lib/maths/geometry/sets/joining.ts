// Fewer polyhedra for the same points.

import { checkpoint } from "../../../support/budget.ts";
import type { Polyhedron } from "./polyhedron.ts";
import { convexUnion } from "./union.ts";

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

/** For each non-empty polyhedron, the others whose bounding boxes meet its own. */
export function neighboursOf(sets: readonly Polyhedron[]): number[][] {
  const boxes = sets.map((set) => set.boundingBox());
  return boxes.map((box, i) => {
    checkpoint();
    const meets = (other: number): boolean =>
      boxes[other].every(([low, high], j) => low <= box[j][1] && box[j][0] <= high);
    return [...boxes.keys()].filter((other) => other !== i && meets(other));
  });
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
