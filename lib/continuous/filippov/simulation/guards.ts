// The event functions of one motion.

import { EventFunction } from "../../run/events/event_function.ts";
import type { FeasibleDirection } from "./feasible_direction.ts";
import type { Plane } from "../partition.ts";
import { type AffineRow, apply, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";
import { MARGIN, NOISE } from "../../ode/tolerances.ts";

/** The surfaces whose events end a motion, each with its plane. That of a sliding condition has none. */
export type Guards = Map<EventFunction, Plane | undefined>;

/** The guards of a motion that starts at `position`. They are evaluated by moving `scratch`. */
export function guardsOf(
  { motion, velocity, allowances, isFirm }: FeasibleDirection,
  position: PhasePoint,
  scratch: PhasePoint,
): Guards {
  const { n, inputs } = position;
  const guards: Guards = new Map();
  const slopesOf = (row: AffineRow | undefined, readsInputRates = false): EventFunction["slopes"] => {
    if (!row || inputs.varies && (readsInputRates || row.some((entry, j) => j > n && entry !== 0))) return undefined;
    const indices: number[] = [];
    const weights: number[] = [];
    for (let i = 0; i < n; i++) {
      if (row[i + 1] === 0) continue;
      indices.push(i);
      weights.push(row[i + 1]);
    }
    return { indices, weights, time: 0 };
  };
  const watch = (plane: Plane, side: number): void => {
    const hints = { slopes: slopesOf(plane.row), tolerance: allowances.get(plane) };
    guards.set(new EventFunction((t, x) => apply(plane.row, scratch.move(t, x).point), hints).watch(side), plane);
  };
  for (const { plane, side } of motion.facets) watch(plane, side);
  for (const plane of motion.watched) watch(plane, sideAhead(plane, position, velocity));
  for (const condition of motion.conditions) {
    const slopes = slopesOf(condition.row, condition.readsInputRates);
    const tolerance = isFirm && slopes ? 0 : MARGIN * NOISE * condition.size(position);
    guards.set(
      new EventFunction((t, x) => condition.value(scratch.move(t, x)), { slopes, tolerance }).watch(1),
      undefined,
    );
  }
  return guards;
}

/** The side of a plane that the state is on, or else is heading for. */
function sideAhead({ row }: Plane, { point, sizes, inputRates }: PhasePoint, velocity: Float64Array): number {
  const value = apply(row, point);
  const rate = apply(velocity, row.subarray(1)) + apply(row, inputRates);
  return Math.sign(Math.abs(value) > MARGIN * NOISE * termSize(row, sizes) ? value : rate);
}
