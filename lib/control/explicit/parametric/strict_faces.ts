// A program is solved with its strict constraints closed. On the boundary of a region, be it a facet or a single corner,
// its decisions may then break one. Such points leave the region. If they have a plan, they make a flat region.

import { shortestShift } from "./basis.ts";
import type { ParametricConstraint } from "./conditions.ts";
import { FloatPolyhedron } from "./float_polyhedron.ts";
import { type AffineRow, combine, type Face, lengthOf, opposite, RESOLUTION, scaled } from "./rows.ts";

/** A set of parameters, and what to add to the decisions there to leave each constraint its margin. */
export interface ShiftedSet {
  readonly set: FloatPolyhedron;
  readonly inwardShift: readonly number[];
}

/** What a program's regions have in common. */
export interface StrictSetting {
  /** The feasible pairs (θ, z). */
  readonly pairs: FloatPolyhedron;
  /** The constraints that the decisions affect. */
  readonly constraints: readonly ParametricConstraint[];
  /** The faces of the feasible set. */
  readonly boundary: readonly Face[];
}

/** Whether all pairs (θ, z) break a strict constraint, if θ lies in the closure of some faces. */
export function hasNoPlan(pairs: FloatPolyhedron, faces: readonly Face[]): boolean {
  if (!pairs.faces.some(({ strict }) => strict)) return false;
  const zeros = scaled([0, ...pairs.point], 0);
  const lifted = faces.map(({ row }) => ({ row: combine([1, 1], [row, zeros]), strict: false }));
  return !FloatPolyhedron.nonEmpty([...pairs.faces, ...lifted], pairs.point, Infinity);
}

/** A region without the points at which its decisions break a strict constraint, and then the flat regions of those. */
export function* strictParts(
  { set: closed, inwardShift }: ShiftedSet,
  decisions: readonly AffineRow[],
  setting: StrictSetting,
): Generator<ShiftedSet> {
  const { pairs, constraints, boundary } = setting;
  const slackOf = ({ row, normal }: ParametricConstraint): AffineRow => combine([1, ...normal], [row, ...decisions]);
  const isTight = (set: FloatPolyhedron, row: AffineRow): boolean => set.maximize(row, RESOLUTION).value <= RESOLUTION;
  const rows = [
    ...boundary.filter(({ strict }) => strict).map(({ row }) => row),
    ...constraints.filter(({ strict }) => strict).map(slackOf).filter((row) => lengthOf(row, 1) > RESOLUTION),
  ];
  const flats: FloatPolyhedron[] = [];
  let set = closed;
  for (const row of rows) {
    const face = { row: scaled(row, 1 / lengthOf(row, 1)), strict: true };
    if (!set.reaches(face) || isTight(set, face.row)) continue;
    const touched = FloatPolyhedron.nonEmpty([...set.faces, opposite(face)], set.point, RESOLUTION)!;
    if (!hasNoPlan(pairs, touched.faces)) flats.push(touched);
    set = set.withFace(face);
  }
  yield { set, inwardShift };
  for (const flat of flats) {
    const tight = constraints.filter((constraint) => isTight(flat, slackOf(constraint)));
    yield* strictParts({ set: flat, inwardShift: shortestShift(tight, decisions.length) }, decisions, setting);
  }
}
