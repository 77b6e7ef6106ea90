// A program is solved with its strict constraints closed. That adds parameters on the boundary of the feasible set at
// which no plan exists: whole facets, but also single corners. Strict faces take them away again.

import { FloatPolyhedron } from "./float_polyhedron.ts";
import { type AffineRow, combine, type Face, identityRows, lengthOf, opposite, RESOLUTION, scaled } from "./rows.ts";

/** Whether all pairs (θ, z) break a strict constraint, if θ lies in the closure of some faces. */
export function hasNoPlan(pairs: FloatPolyhedron, faces: readonly Face[]): boolean {
  if (!pairs.faces.some(({ strict }) => strict)) return false;
  const zeros = scaled([0, ...pairs.point], 0);
  const lifted = faces.map(({ row }) => ({ row: combine([1, 1], [row, zeros]), strict: false }));
  return !FloatPolyhedron.nonEmpty([...pairs.faces, ...lifted], pairs.point, Infinity);
}

/** A region without the points that have no plan. They lie on the boundary, or where a strict constraint has no slack. */
export function withoutPlanless(
  region: { readonly set: FloatPolyhedron; readonly decisions: readonly AffineRow[] },
  pairs: FloatPolyhedron,
  boundary: readonly Face[],
): FloatPolyhedron {
  const solution = [...identityRows(region.set.point.length + 1), ...region.decisions];
  const slacks = pairs.faces.filter(({ strict }) => strict).map(({ row }) => combine(row, solution))
    .filter((row) => lengthOf(row, 1) > RESOLUTION).map((row) => scaled(row, 1 / lengthOf(row, 1)));
  let { set } = region;
  for (const row of [...boundary.filter(({ strict }) => strict).map(({ row }) => row), ...slacks]) {
    const face = { row, strict: true, isOuter: true };
    if (set.reaches(face) && hasNoPlan(pairs, [...set.faces, opposite(face)])) set = set.withFace(face);
  }
  return set;
}
