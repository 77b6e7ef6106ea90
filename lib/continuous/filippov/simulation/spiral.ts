// Whether a solution can leave an intersection of surfaces through infinitely many switches, which no single flow
// shows. Near the intersection the flows are as good as constant, and only the motion across it matters.

import type { FeasibleDirection } from "./feasible_direction.ts";
import { apply } from "../rows.ts";
import type { PhasePoint } from "./point.ts";
import { HALF_DIGITS, MAX_ROUNDS, WIDE_MARGIN } from "../../ode/tolerances.ts";

/** So many trials are made, each from another cone. */
const MAX_TRIALS = 8;

/** A cell as a cone around the intersection: the inward normals of its facets, and its velocity. */
interface Cone {
  readonly normals: readonly (readonly number[])[];
  readonly velocity: readonly number[];
}

function velocityAt(cones: readonly Cone[], point: readonly number[]): readonly number[] | undefined {
  return cones.find(({ normals }) => normals.every((normal) => apply(normal, point) >= 0))?.velocity;
}

/** Around two surfaces: whether the flows all turn one way, and a full turn ends further out. */
function widens(cones: readonly Cone[]): boolean {
  const angles = cones.flatMap(({ normals }) => normals).flatMap(([a, b]) => [Math.atan2(a, -b), Math.atan2(-a, b)]);
  const rays = angles.sort((a, b) => a - b);
  let growth = 1;
  let turning = 0;
  for (const [k, from] of rays.entries()) {
    const to = rays[k + 1] ?? rays[0] + 2 * Math.PI;
    const middle = (from + to) / 2;
    if (to - from < HALF_DIGITS) continue;
    const velocity = velocityAt(cones, [Math.cos(middle), Math.sin(middle)]);
    if (!velocity) return false;
    const [entry, exit] = [from, to].map((angle) => Math.cos(angle) * velocity[1] - Math.sin(angle) * velocity[0]);
    turning ||= Math.sign(entry);
    if (!(turning * entry > 0 && turning * exit > 0)) return false;
    // Along a straight line the distance from the centre times the speed around it is constant.
    growth *= (entry / exit) ** turning;
  }
  return growth > 1 + HALF_DIGITS;
}

/** Around more surfaces there is no formula: whether Euler's method, from inside a cone, runs away.
 * Each stride is a hundredth of the distance, and a hundredfold change of that distance decides. */
function runsAway(cones: readonly Cone[], { normals, velocity: { length } }: Cone): boolean {
  const point = Array.from(
    { length },
    (_, j) => normals.reduce((sum, normal, k) => sum + normal[j] * (2 + Math.sin(k)), 0),
  );
  const start = Math.hypot(...point);
  for (let stride = 0; stride < MAX_ROUNDS * WIDE_MARGIN; stride++) {
    const distance = Math.sqrt(apply(point, point));
    const velocity = velocityAt(cones, point);
    if (!velocity || !(distance > start / WIDE_MARGIN)) return false;
    if (distance > start * WIDE_MARGIN) return true;
    const time = distance / WIDE_MARGIN / Math.sqrt(apply(velocity, velocity));
    for (let j = 0; j < length; j++) point[j] += time * velocity[j];
  }
  return false;
}

/** Whether the flows wind outwards around a motion on several surfaces. */
export function spiralsOut({ motion, velocity }: FeasibleDirection, position: PhasePoint): boolean {
  const { surface, held, premises, neighbours } = motion;
  if (surface.length < 2 || held.length < 2 || premises.length > 0) return false;
  const across = (entry: (i: number) => number): number[] =>
    surface.map((unit) => velocity.reduce((sum, _, i) => sum + unit[i + 1] * entry(i), 0));
  const cones = neighbours.map(({ facets, flow }) => ({
    normals: facets.filter(({ plane }) => held.includes(plane)).map(({ plane, side }) =>
      across((i) => side * plane.row[i + 1])
    ),
    velocity: across((i) => apply(flow[i], position.point) - velocity[i]),
  }));
  if (surface.length === 2) return widens(cones);
  const spacing = Math.ceil(cones.length / MAX_TRIALS);
  return cones.some((cone, k) => k % spacing === 0 && runsAway(cones, cone));
}
