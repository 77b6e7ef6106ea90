// Moves a state onto the surfaces of constraints, and tells whether it was near enough to them for that to be right.

import { dot } from "../../../maths/numeric/float_matrix.ts";
import { EPSILON, HALF_DIGITS, MARGIN, MAX_ROUNDS, NOISE, WIDE_MARGIN } from "../../ode/tolerances.ts";
import type { Threshold } from "../network/threshold.ts";
import type { Motion } from "../simulation/motion.ts";
import type { ActiveConstraint } from "./active_constraints.ts";
import { leastNorm } from "./least_norm.ts";

/** The gradient of a threshold over all states. At a cusp it is taken as zero, which leaves the state to other surfaces. */
export function gradientOf({ u }: Motion, threshold: Threshold, t: number, y: Float64Array): Float64Array {
  const slopes = new Float64Array(threshold.indices.length + 1);
  const gradient = new Float64Array(y.length);
  threshold.gradient(t, y, u, slopes);
  if (slopes.every(Number.isFinite)) threshold.indices.forEach((i, k) => gradient[i] = slopes[k]);
  return gradient;
}

/**
 * The state on the surfaces at time `t`, by Newton's method. The speed at a contact is cancelled in the direction of its
 * impacts, which keeps the momentum; every other zero is approached along its gradient.
 */
export function projected(
  motion: Motion,
  constraints: readonly ActiveConstraint[],
  t: number,
  start: Float64Array,
): Float64Array {
  const zeros = [...new Set(constraints.flatMap((it) => it.zeros))];
  const impacts = zeros.map((zero) =>
    constraints.find(({ impact, balanced }) => impact && balanced[0] === zero)?.impact
  );
  motion.makeRoom();
  motion.writeInputs(t);
  let y = start.slice();
  let lastStep = Infinity;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const values = zeros.map((zero) => -zero.value(t, y, motion.u));
    if (values.every((value) => value === 0)) break;
    const gradients = zeros.map((zero) => gradientOf(motion, zero, t, y));
    const directions = gradients.map((gradient, r) => {
      const direction = impacts[r] ? new Float64Array(y.length) : gradient;
      impacts[r]?.direction(t, y, motion.u, direction);
      const length = Math.hypot(...direction) || 1;
      return direction.map((entry) => entry / length);
    });
    const rows = gradients.map((gradient) => Float64Array.from(directions, (direction) => dot(gradient, direction)));
    const weights = leastNorm(rows, values, zeros.length);
    const step = Math.hypot(...weights);
    if (!(step < lastStep)) break;
    lastStep = step;
    y = y.map((value, i) => {
      const moved = directions.reduce((sum, direction, r) => sum + weights[r] * direction[i], value);
      return Math.abs(moved) <= NOISE * Math.abs(start[i]) + EPSILON * motion.stepper.weights.peakOf(i) &&
          moved !== start[i]
        ? 0
        : moved;
    });
  }
  return y;
}

/**
 * What the integrator leaves of a motion of some order that shrinks to a point, relative to its size. The surface is
 * resolved to the tolerance, and so its last derivative only to that root of it.
 */
export function unresolvedPart({ integrator }: Motion, order: number): number {
  return (WIDE_MARGIN * Math.max(integrator.fineTolerance, NOISE)) ** (1 / order);
}

/** How many derivatives of its surfaces a constraint keeps at zero, the surfaces included. */
export function orderOf({ zeros, balanced }: ActiveConstraint): number {
  return Math.ceil(zeros.length / balanced.length);
}

/**
 * Whether a state is all but on the surfaces of a constraint. At a limit it may be off by its last `swings`, and by
 * what is not resolved. If it is further off, the jumps only cross the surfaces, and nothing is to hold.
 */
export function isNear(
  motion: Motion,
  constraint: ActiveConstraint,
  t: number,
  y: Float64Array,
  swings?: Float64Array,
): boolean {
  const atLimit = constraint.impact
    ? WIDE_MARGIN * HALF_DIGITS
    : unresolvedPart(motion, Math.max(2, orderOf(constraint)));
  const part = swings ? atLimit : HALF_DIGITS;
  const onSurface = projected(motion, [constraint], t, y);
  const sizes = y.map((value, i) => Math.max(Math.abs(value), motion.stepper.weights.peakOf(i)));
  const noise = NOISE * Math.max(...sizes);
  const slack = sizes.map((size, i) => noise + part * size + MARGIN * (swings?.[i] ?? 0));
  return y.every((value, i) => Math.abs(onSurface[i] - value) <= slack[i]) &&
    constraint.zeros.every((zero) =>
      Math.abs(zero.value(t, onSurface, motion.u)) <= dot(gradientOf(motion, zero, t, onSurface).map(Math.abs), slack)
    );
}
