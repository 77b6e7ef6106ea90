// Whether one motion can start from a junction. First derivatives decide where they can; else a short look ahead does.

import type { Motion, SlidingCondition } from "./motion.ts";
import type { Facet, Plane } from "../partition.ts";
import { apply, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";
import { HALF_DIGITS, MARGIN } from "../../ode/tolerances.ts";

/** Each look ahead goes an order of magnitude further. The first is so near that only first derivatives show. */
const LOOKS = Math.ceil(-Math.log10(HALF_DIGITS / MARGIN));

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
  /** A value below this, relative to its terms, is noise. */
  readonly slack: number;
  /** The longest time to look ahead. */
  readonly horizon: number;
}

/** A quantity that must not start negative, as its value and the size of its terms. */
interface LieDerivative {
  readonly source: Facet | SlidingCondition;
  measure(position: PhasePoint, velocity: Float64Array): [value: number, size: number];
}

function facetDerivative(motion: Motion, facet: Facet): LieDerivative {
  const { plane: { row }, side } = facet;
  return {
    source: facet,
    measure(position, velocity) {
      let rate = apply(row, position.inputRates);
      let size = Math.abs(rate);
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
  const start = position.state;
  const rate = velocity.slice();
  const sum = velocity.slice();
  const visit = (fraction: number, direction: Float64Array, divisor = 1): void =>
    motion.velocity(
      ahead.move(position.time + fraction * h, start.map((x, i) => x + fraction * h * direction[i] / divisor)),
      rate,
    );
  for (const [fraction, weight] of [[0.5, 2], [0.5, 2], [1, 1]]) {
    visit(fraction, rate);
    rate.forEach((value, i) => sum[i] += weight * value);
  }
  visit(1, sum, 6);
  ahead.measure(position.sizes);
  return rate;
}

/** How a motion starts from a point. If it cannot, the facet or condition that it would break first, if that is why. */
export function testDirection(
  motion: Motion,
  position: PhasePoint,
  { planes, slack, horizon }: DirectionTest,
): { direction?: FeasibleDirection; broken?: Facet | SlidingCondition } {
  if (motion.premises.some((row) => Math.abs(apply(row, position.point)) > slack * termSize(row, position.sizes))) {
    return {};
  }
  const departures = new Map(motion.held.map((plane) => [plane, 0]));
  const direction = { motion, velocity: new Float64Array(position.n), departures, allowances: new Map(), isFirm: true };
  let open: LieDerivative[] = [
    ...motion.conditions.map((source): LieDerivative => ({
      source,
      measure: (at) => [source.value(at), source.size(at)],
    })),
    ...motion.facets.filter(({ plane }) => planes.includes(plane)).map((facet) => facetDerivative(motion, facet)),
  ];
  /** Keeps those that are still noise after a time `h`. Gives the first that has turned negative. */
  const settle = (at: PhasePoint, velocity: Float64Array, h: number): Facet | SlidingCondition | undefined => {
    const undecided: LieDerivative[] = [];
    for (const derivative of open) {
      const { source } = derivative;
      const [value, size] = derivative.measure(at, velocity);
      // Ahead, a sign must outweigh what was neglected at the start.
      const noise = (h > 0 ? MARGIN : 1) * slack * size;
      if (!(value >= -noise)) return source;
      if (value <= noise) undecided.push(derivative);
      if (!("plane" in source)) continue;
      departures.set(source.plane, value > noise ? source.side : 0);
      if (h > 0) direction.allowances.set(source.plane, h * noise);
    }
    open = undecided;
    return undefined;
  };
  motion.velocity(position, direction.velocity);
  let broken = settle(position, direction.velocity, 0);
  if (broken || open.length === 0) return broken ? { broken } : { direction };
  const ahead = position.copy();
  const furthest = Math.min(horizon, 0.5 / motion.norm);
  for (let look = LOOKS; look >= 0 && open.length > 0 && !broken; look--) {
    const h = furthest / MARGIN ** look;
    broken = settle(ahead, lookAhead(direction, position, ahead, h), h);
  }
  direction.isFirm = open.every(({ source }) => "plane" in source);
  return broken ? { broken } : { direction };
}
