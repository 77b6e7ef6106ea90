// Whether one motion can start from a junction. First derivatives decide where they can; else a short look ahead does.

import type { Motion } from "./motion.ts";
import type { Facet, Plane } from "../partition.ts";
import { apply, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";

/** The looks ahead start at this share of the horizon, and each goes this many times further. */
const NEAREST_LOOK = 8 ** -10, LOOK_GROWTH = 8;
/** Ahead, a sign counts only this many times above the noise, so that it outweighs what was neglected at the start. */
const CLEAR = 8;

/** How a motion starts. */
export interface FeasibleDirection {
  readonly motion: Motion;
  readonly velocity: Float64Array;
  /** For each plane of the junction that bounds or holds it: the side that it leaves to, or 0 if it stays. */
  readonly departures: Map<Plane, number>;
  /** For each facet that it starts tangent to: how far noise may take it to the wrong side. */
  readonly allowances: Map<Plane, number>;
  /** Whether all its conditions become positive, and do not just stay at zero. */
  isFirm: boolean;
}

/** How a junction is examined. */
export interface DirectionTest {
  /** The planes through the point. */
  readonly planes: readonly Plane[];
  /** A value below this share of its terms is noise. */
  readonly slack: number;
  /** The longest time to look ahead. */
  readonly horizon: number;
}

/** A quantity that must not start negative, as its value and the size of its terms. */
interface LieDerivative {
  readonly facet?: Facet;
  measure(position: PhasePoint, velocity: Float64Array): [value: number, size: number];
}

function facetDerivative(motion: Motion, facet: Facet): LieDerivative {
  const { plane: { row }, side } = facet;
  return {
    facet,
    measure(position, velocity) {
      let rate = apply(row, position.inputRates), size = Math.abs(rate);
      for (let i = 0; i < position.n; i++) {
        if (row[i + 1] === 0) continue;
        rate += row[i + 1] * velocity[i];
        size += Math.abs(row[i + 1]) * motion.velocitySize(position, i);
      }
      return [side * rate, size];
    },
  };
}

/** Moves `ahead` to where one classical Runge-Kutta step of length `h` leads, and returns the velocity there. */
function lookAhead(
  { motion, velocity }: FeasibleDirection,
  position: PhasePoint,
  ahead: PhasePoint,
  h: number,
): Float64Array {
  const start = position.state, rate = velocity.slice(), sum = velocity.slice();
  const visit = (share: number, direction: Float64Array, divisor = 1): void =>
    motion.velocity(
      ahead.move(position.time + share * h, start.map((x, i) => x + share * h * direction[i] / divisor)),
      rate,
    );
  for (const [share, weight] of [[0.5, 2], [0.5, 2], [1, 1]]) {
    visit(share, rate);
    rate.forEach((value, i) => sum[i] += weight * value);
  }
  visit(1, sum, 6);
  ahead.measure(position.sizes);
  return rate;
}

/** How the motion starts from the point, or nothing if it would break a facet or a condition at once. */
export function feasibleDirection(
  motion: Motion,
  position: PhasePoint,
  { planes, slack, horizon }: DirectionTest,
): FeasibleDirection | undefined {
  if (motion.premises.some((row) => Math.abs(apply(row, position.point)) > slack * termSize(row, position.sizes))) {
    return;
  }
  const departures = new Map(motion.held.map((plane) => [plane, 0]));
  const direction = { motion, velocity: new Float64Array(position.n), departures, allowances: new Map(), isFirm: true };
  let open: LieDerivative[] = [
    ...motion.conditions.map((condition): LieDerivative => ({
      measure: (at) => [condition.value(at), condition.size(at)],
    })),
    ...motion.facets.filter(({ plane }) => planes.includes(plane)).map((facet) => facetDerivative(motion, facet)),
  ];
  /** Keeps the derivatives that are still noise after a time `h`. False if one has turned negative. */
  const settle = (at: PhasePoint, velocity: Float64Array, h: number): boolean => {
    const undecided: LieDerivative[] = [];
    for (const derivative of open) {
      const [value, size] = derivative.measure(at, velocity), noise = (h > 0 ? CLEAR : 1) * slack * size;
      if (!(value >= -noise)) return false;
      if (value <= noise) undecided.push(derivative);
      if (!derivative.facet) continue;
      departures.set(derivative.facet.plane, value > noise ? derivative.facet.side : 0);
      if (h > 0) direction.allowances.set(derivative.facet.plane, h * noise);
    }
    open = undecided;
    return true;
  };
  motion.velocity(position, direction.velocity);
  if (!settle(position, direction.velocity, 0)) return undefined;
  if (open.length === 0) return direction;
  const ahead = position.copy(), furthest = Math.min(horizon, 0.5 / motion.norm);
  for (let share = NEAREST_LOOK; share <= 1 && open.length > 0; share *= LOOK_GROWTH) {
    if (!settle(ahead, lookAhead(direction, position, ahead, share * furthest), share * furthest)) return undefined;
  }
  direction.isFirm = open.every(({ facet }) => facet);
  return direction;
}
