// Section 3 of Schwarz, Kiencke, Hodrus and Krebs, "Time Discretization of Piecewise Affine Systems with Sliding Modes".

import { checkpoint } from "../../../support/budget.ts";
import { affineTransition } from "../../../maths/numeric/expm.ts";
import { applyMatrix, type FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { decide } from "../simulation/decide.ts";
import type { AuxiliaryInstants } from "./instants.ts";
import type { Motion, SlidingCondition } from "../simulation/motion.ts";
import type { FeasibleDirection } from "../simulation/feasible_direction.ts";
import type { Plane } from "../partition.ts";
import { apply, projectOnto, termSize } from "../rows.ts";
import type { PwaSystem } from "../simulation/simulate.ts";
import type { PhasePoint } from "../simulation/point.ts";
import { accurateTransit, addPassage, type Passage, type Transit } from "./transit.ts";
import { HALF_DIGITS, MARGIN, NEGLIGIBLE, NOISE, timeResolution } from "../../ode/tolerances.ts";

/** One of the paper's active hyperplanes: a function that turns negative when the discrete state ends. */
interface ActivePlane extends SlidingCondition {
  readonly plane?: Plane;
}

function activePlanesOf(motion: Motion, start: PhasePoint): ActivePlane[] {
  const watched = motion.watched.map((plane) => ({ plane, side: Math.sign(apply(plane.row, start.point)) }));
  const facets = [...motion.facets, ...watched].map(({ plane, side }): ActivePlane => {
    const row = plane.row.map((entry) => side * entry);
    return { plane, row, value: ({ point }) => apply(row, point), size: ({ sizes }) => termSize(row, sizes) };
  });
  return [...facets, ...motion.conditions];
}

/** The trajectory function, equations (5) and (7): `x(t) = x0 + Δ(t - t0) v`, with a sliding flow linearised at `x0`. */
class TrajectoryFunction {
  readonly #matrix: FloatMatrix;
  readonly #velocity: number[][];
  readonly #origin: Float64Array;
  #stride: { length: number; transition: FloatMatrix; forcing: FloatMatrix } | undefined;

  constructor({ motion, velocity }: FeasibleDirection, start: PhasePoint) {
    this.#matrix = motion.jacobian(start);
    this.#velocity = Array.from(velocity, (rate) => [rate]);
    this.#origin = start.state;
  }

  /** The point at another time on the trajectory through `from`. */
  advance(from: PhasePoint, time: number): PhasePoint {
    const length = time - from.time;
    if (!this.#stride || Math.abs(length - this.#stride.length) > timeResolution(time)) {
      this.#stride = { length, ...affineTransition(this.#matrix, this.#velocity, length) };
    }
    const { transition, forcing } = this.#stride;
    const moved = applyMatrix(transition, this.#offset(from));
    return from.copy().move(time, moved.map((offset, i) => this.#origin[i] + offset + forcing[i][0])).measure();
  }

  tangent(position: PhasePoint): number[] {
    return applyMatrix(this.#matrix, this.#offset(position)).map((change, i) => change + this.#velocity[i][0]);
  }

  #offset({ point }: PhasePoint): Float64Array {
    return this.#origin.map((x, i) => point[i + 1] - x);
  }
}

function shifted(position: PhasePoint, direction: readonly number[], length: number): PhasePoint {
  return position.copy().move(position.time, position.state.map((x, i) => x + length * direction[i]));
}

/** How long the tangent at a point takes to reach the limit's zero: `-f/f'`. */
function newtonStep(limit: ActivePlane, position: PhasePoint, tangent: readonly number[], width: number): number {
  const value = limit.value(position);
  const nudge = NEGLIGIBLE ** 2 * width;
  const slope = limit.row
    ? apply(tangent, limit.row.subarray(1))
    : (limit.value(shifted(position, tangent, nudge)) - value) / nudge;
  return -value / slope;
}

/** Section 3.3: one Newton step from the middle of the interval, and then a projection along the tangent. */
function estimateCrossing(
  path: TrajectoryFunction,
  limits: readonly ActivePlane[],
  from: PhasePoint,
  to: number,
): [ActivePlane, PhasePoint] {
  const width = to - from.time;
  const middle = path.advance(from, from.time + width / 2);
  const tangent = path.tangent(middle);
  const times = limits.map((limit) => {
    const step = newtonStep(limit, middle, tangent, width);
    // The crossing is known to lie in the interval. A step far beyond it says nothing.
    return Math.abs(step) <= width ? Math.min(to, Math.max(from.time, middle.time + step)) : middle.time;
  });
  const first = times.indexOf(Math.min(...times));
  const position = path.advance(from, times[first]);
  const direction = path.tangent(position);
  const length = newtonStep(limits[first], position, direction, width);
  return [limits[first], Math.abs(length) <= width ? shifted(position, direction, length) : position];
}

/** Follows one discrete state to the first interval whose ends lie on both sides of a limit, or to the period's end. */
function follow(
  direction: FeasibleDirection,
  start: PhasePoint,
  instants: readonly number[],
): [ActivePlane | undefined, PhasePoint] {
  const path = new TrajectoryFunction(direction, start);
  const limits = activePlanesOf(direction.motion, start);
  let position = start;
  for (const instant of instants) {
    checkpoint();
    if (instant <= start.time) continue;
    const next = path.advance(position, instant);
    const crossed = limits.filter((limit) => limit.value(next) < -NOISE * limit.size(next));
    if (crossed.length > 0) return estimateCrossing(path, crossed, position, instant);
    position = next;
  }
  projectOnto(direction.motion.surface, position.point, position.n);
  return [undefined, position];
}

/**
 * The paper assumes that events do not accumulate and that a discrete state follows each estimated crossing. Where
 * either fails, the rest of the period is resolved to tolerance.
 */
export function paperTransit(
  system: PwaSystem,
  start: PhasePoint,
  instants: AuxiliaryInstants,
  tolerance?: number,
): Transit {
  const { period } = instants;
  const passages: Passage[] = [];
  let position = start.copy();
  let { direction } = decide(system.junctions, position, { horizon: period });
  let crowded = 0;
  // Events accumulate if several in a row take next to no time.
  while (direction && crowded < MARGIN) {
    const { motion } = direction;
    addPassage(passages, motion, position);
    const [limit, end] = follow(direction, position, instants.of(motion, position));
    if (!limit || end.time >= period) return { passages, end };
    const arrival = limit.plane ? { met: [...motion.held, limit.plane] } : { met: motion.held, ended: [motion] };
    ({ direction } = decide(system.junctions, end, { ...arrival, horizon: period }));
    crowded = end.time - position.time < MARGIN * HALF_DIGITS * period ? crowded + 1 : 0;
    if (direction) position = end;
  }
  return accurateTransit(system, position, { period, tolerance }, passages);
}
