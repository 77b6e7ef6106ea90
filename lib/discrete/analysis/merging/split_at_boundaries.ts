// A first, greedy merging from the top down: split the regions along planes that bound their union, until each lot is
// convex. Joining pairs from the bottom up soon gets stuck among planes that bound nothing.

import { checkpoint } from "../../../support/budget.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { cellOf, meets, within } from "../../../maths/geometry/sets/overlay.ts";
import type { Joined } from "../../../maths/geometry/sets/joining.ts";
import { envelopeIfFilled } from "./markings.ts";

/** Each plane that is tried costs a look at every region. */
const MOST_PLANES_TRIED = 24;

/** The planes with more faces on one side than on the other, which must bound the union. The best are first. */
function boundaryPlanes(polyhedra: readonly Polyhedron[]): Halfspace[] {
  const faces = new Map<string, { face: Halfspace; count: number }>();
  for (const face of polyhedra.flatMap((set) => set.minimal().halfspaces)) {
    const { key } = face.closure;
    faces.set(key, { face, count: (faces.get(key)?.count ?? 0) + 1 });
  }
  // Among equals the middle one is taken, which keeps the recursion shallow.
  return [...faces.values()]
    .map(({ face, count }, i) => {
      const opposite = faces.get(face.complement.closure.key)?.count ?? 0;
      return { face, excess: count - opposite, offCentre: Math.abs(i - faces.size / 2) };
    })
    .filter(({ excess }) => excess > 0)
    .sort((a, b) => b.excess - a.excess || a.offCentre - b.offCentre)
    .map(({ face }) => face);
}

/** For each polyhedron, whether it is on the side of the half-space; undefined if one is cut, or all agree. */
function sidesOf(polyhedra: readonly Polyhedron[], plane: Halfspace): boolean[] | undefined {
  const space = cellOf(polyhedra[0].ambientDimension, []);
  const sides: boolean[] = [];
  for (const set of polyhedra) {
    checkpoint();
    const [above, below] = within(
      space,
      set.minimal().halfspaces,
      () => [meets(space, plane.interior), meets(space, plane.closure.complement)],
    )!;
    if (above && below) return undefined;
    sides.push(above || (!below && !plane.strict));
  }
  return sides.includes(true) && sides.includes(false) ? sides : undefined;
}

/** Shares the polyhedra out among convex unions. Those that no plane separates stay as they are. */
export function splitAtBoundaries(polyhedra: readonly Polyhedron[]): Joined[] {
  const unions: Joined[] = [];
  const pending = [[...polyhedra.keys()]];
  for (let members = pending.pop(); members; members = pending.pop()) {
    const lot = members.map((i) => polyhedra[i].minimal());
    const whole = lot.length > 1 ? envelopeIfFilled(lot) : lot[0];
    if (whole) {
      unions.push({ members, polyhedron: whole });
      continue;
    }
    let sides: boolean[] | undefined;
    for (const plane of boundaryPlanes(lot).slice(0, MOST_PLANES_TRIED)) sides ??= sidesOf(lot, plane);
    if (sides) pending.push(members.filter((_, i) => !sides![i]), members.filter((_, i) => sides![i]));
    else members.forEach((member, i) => unions.push({ members: [member], polyhedron: lot[i] }));
  }
  return unions;
}
