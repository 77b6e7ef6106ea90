// Section 3 of Schwarz, Kiencke, Hodrus and Krebs, "Time Discretization of Piecewise Affine Systems with Sliding Modes".

import { affineTransition } from "../../../maths/numeric/expm.ts";
import { applyMatrix, type FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { decide } from "../simulation/decide.ts";
import type { AuxiliaryInstants } from "./instants.ts";
import type { Condition, Motion } from "../simulation/motion.ts";
import type { Outlook } from "../simulation/feasible_direction.ts";
import type { Plane } from "../partition.ts";
import { apply, projectOnto, termSize } from "../rows.ts";
import type { System } from "../simulation/simulate.ts";
import type { Site } from "../simulation/point.ts";
import { accurateTransit, addPassage, type Passage, type Transit } from "./transit.ts";

/** A function has changed sides once it is this share of its terms below zero. */
const CROSSED = 1e-12;
/** Events accumulate if this many follow one another within this share of the period. */
const MOST_CROWDED_EVENTS = 8, CROWDED = 1e-7;

/** One of the paper's active hyperplanes: a function that turns negative when the discrete state ends. */
interface Limit extends Condition {
  readonly plane?: Plane;
}

function limitsOf(motion: Motion, start: Site): Limit[] {
  const watched = motion.watched.map((plane) => ({ plane, side: Math.sign(apply(plane.row, start.point)) }));
  const walls = [...motion.walls, ...watched].map(({ plane, side }): Limit => {
    const row = plane.row.map((entry) => side * entry);
    return { plane, row, value: ({ point }) => apply(row, point), size: ({ sizes }) => termSize(row, sizes) };
  });
  return [...walls, ...motion.conditions];
}

/** The trajectory function, equations (5) and (7): `x(t) = x0 + Δ(t - t0) v`, with a sliding flow linearised at `x0`. */
class TrajectoryFunction {
  readonly #matrix: FloatMatrix;
  readonly #velocity: number[][];
  readonly #origin: Float64Array;
  #stride: { length: number; transition: FloatMatrix; forcing: FloatMatrix } | undefined;

  constructor({ motion, velocity }: Outlook, start: Site) {
    this.#matrix = motion.jacobian(start);
    this.#velocity = Array.from(velocity, (rate) => [rate]);
    this.#origin = start.state;
  }

  /** The site at another time on the trajectory through `from`. */
  advance(from: Site, time: number): Site {
    const length = time - from.time;
    if (!this.#stride || Math.abs(length - this.#stride.length) > 4 * Number.EPSILON * time) {
      this.#stride = { length, ...affineTransition(this.#matrix, this.#velocity, length) };
    }
    const { transition, forcing } = this.#stride, moved = applyMatrix(transition, this.#offset(from));
    return from.copy().move(time, moved.map((offset, i) => this.#origin[i] + offset + forcing[i][0])).measure();
  }

  tangent(site: Site): number[] {
    return applyMatrix(this.#matrix, this.#offset(site)).map((change, i) => change + this.#velocity[i][0]);
  }

  #offset({ point }: Site): Float64Array {
    return this.#origin.map((x, i) => point[i + 1] - x);
  }
}

function shifted(site: Site, direction: readonly number[], length: number): Site {
  return site.copy().move(site.time, site.state.map((x, i) => x + length * direction[i]));
}

/** How long the tangent at a site takes to reach the limit's zero: `-f/f'`. */
function newtonStep(limit: Limit, site: Site, tangent: readonly number[], width: number): number {
  const value = limit.value(site), nudge = 1e-6 * width;
  const slope = limit.row
    ? apply(tangent, limit.row.subarray(1))
    : (limit.value(shifted(site, tangent, nudge)) - value) / nudge;
  return -value / slope;
}

/** Section 3.3: one Newton step from the middle of the interval, and then a projection along the tangent. */
function estimateCrossing(path: TrajectoryFunction, limits: readonly Limit[], from: Site, to: number): [Limit, Site] {
  const width = to - from.time, middle = path.advance(from, from.time + width / 2), tangent = path.tangent(middle);
  const times = limits.map((limit) => {
    const step = newtonStep(limit, middle, tangent, width);
    // The crossing is known to lie in the interval. A step far beyond it says nothing.
    return Math.abs(step) <= width ? Math.min(to, Math.max(from.time, middle.time + step)) : middle.time;
  });
  const first = times.indexOf(Math.min(...times)), site = path.advance(from, times[first]);
  const direction = path.tangent(site), length = newtonStep(limits[first], site, direction, width);
  return [limits[first], Math.abs(length) <= width ? shifted(site, direction, length) : site];
}

/** Follows one discrete state to the first interval whose ends lie on both sides of a limit, or to the period's end. */
function follow(outlook: Outlook, start: Site, instants: readonly number[]): [Limit | undefined, Site] {
  const path = new TrajectoryFunction(outlook, start), limits = limitsOf(outlook.motion, start);
  let site = start;
  for (const instant of instants) {
    if (instant <= start.time) continue;
    const next = path.advance(site, instant);
    const crossed = limits.filter((limit) => limit.value(next) < -CROSSED * limit.size(next));
    if (crossed.length > 0) return estimateCrossing(path, crossed, site, instant);
    site = next;
  }
  projectOnto(outlook.motion.surface, site.point, site.n);
  return [undefined, site];
}

/**
 * The paper assumes that events do not accumulate and that a discrete state follows each estimated crossing. Where
 * either fails, the rest of the period is resolved to tolerance.
 */
export function paperTransit(system: System, start: Site, instants: AuxiliaryInstants, tolerance: number): Transit {
  const { period } = instants, passages: Passage[] = [];
  let site = start.copy(), { outlook } = decide(system.junctions, site, { horizon: period }), crowded = 0;
  while (outlook && crowded < MOST_CROWDED_EVENTS) {
    const { motion } = outlook;
    addPassage(passages, motion, site);
    const [limit, end] = follow(outlook, site, instants.of(motion, site));
    if (!limit || end.time >= period) return { passages, end };
    const arrival = limit.plane ? { met: [...motion.held, limit.plane] } : { met: motion.held, ended: [motion] };
    ({ outlook } = decide(system.junctions, end, { ...arrival, horizon: period }));
    crowded = end.time - site.time < CROWDED * period ? crowded + 1 : 0;
    if (outlook) site = end;
  }
  return accurateTransit(system, site, { period, tolerance }, passages);
}
