import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { convexUnion } from "../../../maths/geometry/sets/union.ts";
import { cellOf, meetingPairs } from "../../../maths/geometry/sets/overlay.ts";

/** Some polyhedra, by their indices, and the one polyhedron that they make up. */
export interface Union {
  readonly members: readonly number[];
  readonly polyhedron: Polyhedron;
}

/** The pairs of non-empty polyhedra whose closures meet. No other pair has a convex union. */
export function touchingPairs(polyhedra: readonly Polyhedron[], tick: () => void): [number, number][] {
  if (polyhedra.length < 2) return [];
  const closures = polyhedra.map((set) => (tick(), set.minimal().halfspaces.map(({ closure }) => closure)));
  return meetingPairs(cellOf(polyhedra[0].ambientDimension, []), closures, tick);
}

/** Joins touching polyhedra greedily, until no two have a union that is a polyhedron. */
export function joinPairs(
  polyhedra: readonly Polyhedron[],
  pairs: readonly (readonly [number, number])[],
  tick: () => void,
): Union[] {
  const unionOf = polyhedra.map((polyhedron, i): Union => ({ members: [i], polyhedron }));
  const refused = new WeakMap<Union, Set<Union>>();
  for (let joined = true; joined;) {
    joined = false;
    for (const [i, j] of pairs) {
      const first = unionOf[i], second = unionOf[j];
      if (first === second || refused.get(first)?.has(second) || refused.get(second)?.has(first)) continue;
      tick();
      const polyhedron = convexUnion(first.polyhedron, second.polyhedron);
      if (!polyhedron) {
        refused.set(first, (refused.get(first) ?? new Set<Union>()).add(second));
        continue;
      }
      const union = { members: [...first.members, ...second.members], polyhedron };
      for (const member of union.members) unionOf[member] = union;
      joined = true;
    }
  }
  return [...new Set(unionOf)];
}
