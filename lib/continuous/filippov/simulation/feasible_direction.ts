// Whether one motion can start from a junction. First derivatives decide where they can; else a short look ahead does.

import type { Motion } from "./motion.ts";
import type { Plane, Wall } from "../partition.ts";
import { apply, termSize } from "../rows.ts";
import type { Site } from "./point.ts";

/** The looks ahead start at this share of the horizon, and each goes this many times further. */
const NEAREST_LOOK = 8 ** -10, LOOK_GROWTH = 8;
/** Ahead, a sign counts only this many times above the noise, so that it outweighs what was neglected at the start. */
const CLEAR = 8;

/** How a motion starts. */
export interface Outlook {
  readonly motion: Motion;
  readonly velocity: Float64Array;
  /** For each plane of the junction that bounds or holds it: the side that it leaves to, or 0 if it stays. */
  readonly departures: Map<Plane, number>;
  /** For each wall that it starts tangent to: how far noise may take it to the wrong side. */
  readonly allowances: Map<Plane, number>;
  /** Whether all its conditions become positive, and do not just stay at zero. */
  isFirm: boolean;
}

/** How a junction is examined. */
export interface Scrutiny {
  /** The planes through the site. */
  readonly planes: readonly Plane[];
  /** A value below this share of its terms is noise. */
  readonly slack: number;
  /** The longest time to look ahead. */
  readonly horizon: number;
}

/** A quantity that must not start negative, as its value and the size of its terms. */
interface Trend {
  readonly wall?: Wall;
  measure(site: Site, velocity: Float64Array): [value: number, size: number];
}

function wallTrend(motion: Motion, wall: Wall): Trend {
  const { plane: { row }, side } = wall;
  return {
    wall,
    measure(site, velocity) {
      let rate = apply(row, site.inputRates), size = Math.abs(rate);
      for (let i = 0; i < site.n; i++) {
        if (row[i + 1] === 0) continue;
        rate += row[i + 1] * velocity[i];
        size += Math.abs(row[i + 1]) * motion.velocitySize(site, i);
      }
      return [side * rate, size];
    },
  };
}

/** Moves `ahead` to where one classical Runge-Kutta step of length `h` leads, and returns the velocity there. */
function lookAhead({ motion, velocity }: Outlook, site: Site, ahead: Site, h: number): Float64Array {
  const start = site.state, rate = velocity.slice(), sum = velocity.slice();
  const visit = (share: number, direction: Float64Array, divisor = 1): void =>
    motion.velocity(
      ahead.move(site.time + share * h, start.map((x, i) => x + share * h * direction[i] / divisor)),
      rate,
    );
  for (const [share, weight] of [[0.5, 2], [0.5, 2], [1, 1]]) {
    visit(share, rate);
    rate.forEach((value, i) => sum[i] += weight * value);
  }
  visit(1, sum, 6);
  ahead.measure(site.sizes);
  return rate;
}

/** How the motion starts from the site, or nothing if it would break a wall or a condition at once. */
export function outlookOf(motion: Motion, site: Site, { planes, slack, horizon }: Scrutiny): Outlook | undefined {
  if (motion.premises.some((row) => Math.abs(apply(row, site.point)) > slack * termSize(row, site.sizes))) return;
  const departures = new Map(motion.held.map((plane) => [plane, 0]));
  const outlook = { motion, velocity: new Float64Array(site.n), departures, allowances: new Map(), isFirm: true };
  let open: Trend[] = [
    ...motion.conditions.map((condition): Trend => ({ measure: (at) => [condition.value(at), condition.size(at)] })),
    ...motion.walls.filter(({ plane }) => planes.includes(plane)).map((wall) => wallTrend(motion, wall)),
  ];
  /** Keeps the trends that are still noise after a time `h`. False if one has turned negative. */
  const settle = (at: Site, velocity: Float64Array, h: number): boolean => {
    const undecided: Trend[] = [];
    for (const trend of open) {
      const [value, size] = trend.measure(at, velocity), noise = (h > 0 ? CLEAR : 1) * slack * size;
      if (!(value >= -noise)) return false;
      if (value <= noise) undecided.push(trend);
      if (!trend.wall) continue;
      departures.set(trend.wall.plane, value > noise ? trend.wall.side : 0);
      if (h > 0) outlook.allowances.set(trend.wall.plane, h * noise);
    }
    open = undecided;
    return true;
  };
  motion.velocity(site, outlook.velocity);
  if (!settle(site, outlook.velocity, 0)) return undefined;
  if (open.length === 0) return outlook;
  const ahead = site.copy(), furthest = Math.min(horizon, 0.5 / motion.norm);
  for (let share = NEAREST_LOOK; share <= 1 && open.length > 0; share *= LOOK_GROWTH) {
    if (!settle(ahead, lookAhead(outlook, site, ahead, share * furthest), share * furthest)) return undefined;
  }
  outlook.isFirm = open.every(({ wall }) => wall);
  return outlook;
}
