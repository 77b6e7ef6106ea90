// The motion that starts at a point: the only one among those of its junction, or the reason why there is no such one.

import { checkpoint } from "../../../support/budget.ts";
import { listNames } from "../../../support/suggest.ts";
import type { Ending } from "../../run/recorder.ts";
import type { Intersection, Junctions } from "./junction.ts";
import type { Motion } from "./motion.ts";
import { type FeasibleDirection, testDirection } from "./feasible_direction.ts";
import type { Partition, Plane } from "../partition.ts";
import { projectOnto } from "../rows.ts";
import type { PhasePoint } from "./point.ts";
import { spiralsOut } from "./spiral.ts";
import { NEGLIGIBLE, NOISE } from "../../ode/tolerances.ts";

/** The relative sizes below which a value counts as zero. The looser ones serve only if no motion passes the first. */
export const SLACKS = [NOISE, NOISE / NEGLIGIBLE, NOISE / NEGLIGIBLE ** 2];

/** The ending for an input that has no finite value. */
export const NOT_A_NUMBER: Ending = { reason: "nan", message: "An input is not a finite number" };

/** What is known on arrival at a point. */
export interface Arrival {
  /** The longest time to look ahead. */
  readonly horizon: number;
  /** Planes that the point lies on, whatever rounding says. */
  readonly met?: readonly Plane[];
  /** Motions that have just ended here. */
  readonly ended?: readonly Motion[];
}

/** The motion that follows, or why none can be named. A touch keeps the last motion without a look at the others. */
export type Decision =
  & { readonly junction: Intersection; readonly isTouch?: boolean }
  & ({ readonly direction: FeasibleDirection; readonly ending?: undefined } | {
    readonly ending: Ending;
    readonly direction?: undefined;
  });

/** Chooses the motions of one model. */
export interface MotionSelector {
  readonly partition: Pick<Partition, "n" | "width" | "planes">;
  /** Whether it is known that only one motion leads on from any point. */
  readonly isUnique: boolean;
  /** The planes through a point. Those in `met` count as such, whatever rounding says. */
  at(position: PhasePoint, met?: readonly Plane[]): Intersection;
  /** Chooses the motion from a point, and moves the point exactly onto the planes that it lies on. */
  decide(position: PhasePoint, arrival: Arrival): Decision;
}

/** The general method, which tests every motion of a junction. */
export function selectorOf(junctions: Junctions): MotionSelector {
  return {
    partition: junctions.partition,
    isUnique: false,
    at: (position, met) => junctions.at(position, met),
    decide: (position, arrival) => decide(junctions, position, arrival),
  };
}

function overlap(partition: Partition, first: FeasibleDirection, second: FeasibleDirection): boolean {
  const isInside = ({ departures }: FeasibleDirection): boolean => ![...departures.values()].includes(0);
  return isInside(first) && isInside(second) &&
    partition.rivalsOf(first.motion.cells[0]).includes(second.motion.cells[0]);
}

function differ(first: FeasibleDirection, second: FeasibleDirection, position: PhasePoint, slack: number): boolean {
  const flows = ({ motion }: FeasibleDirection): string => motion.cells.map(({ flowId }) => flowId).sort().join();
  if (first.motion.held.length + second.motion.held.length === 0 && flows(first) === flows(second)) return false;
  const size = (i: number): number => first.motion.velocitySize(position, i) + second.motion.velocitySize(position, i);
  return first.velocity.some((rate, i) => Math.abs(rate - second.velocity[i]) > slack / NEGLIGIBLE * size(i)) ||
    [...first.departures].some(([plane, side]) => (second.departures.get(plane) ?? side) !== side);
}

/** Regions whose boundary is a matter of the inputs alone own it as they were written. */
function asWritten(directions: readonly FeasibleDirection[]): readonly FeasibleDirection[] {
  const owners = directions.filter(({ motion, departures }) =>
    !motion.facets.some(({ plane, strict }) => strict && !plane.readsState && departures.get(plane) === 0)
  );
  return owners.length > 0 ? owners : directions;
}

/** Why the motion is not unique, if it is not. */
function doubtAbout(
  directions: readonly FeasibleDirection[],
  partition: Partition,
  position: PhasePoint,
  slack: number,
): string | undefined {
  const [first, ...others] = directions;
  const rival = others.find((other) => overlap(partition, first, other));
  if (rival) return `regions ${first.motion.name} and ${rival.motion.name} overlap here, with different flows`;
  const firm = directions.filter(({ isFirm }) => isFirm);
  const repelling = firm.find(({ motion }) => motion.isRepelling);
  if (repelling) {
    const [a, b] = repelling.motion.cells;
    return `the state is on a repelling set, and may leave it at any time into region ${a.name} or ${b.name}`;
  }
  if (others.some((other) => differ(first, other, position, slack))) {
    return `it may go on in any of ${listNames([...new Set(directions.map(({ motion }) => motion.name))])}`;
  }
  const loose = firm.find(({ motion }) => !motion.isDetermined(position));
  if (loose) return `the flows of ${loose.motion.name} allow many sliding velocities on this intersection of surfaces`;
  return firm.some((direction) => spiralsOut(direction, position))
    ? "the state may stay on this intersection of surfaces, or spiral away from it at any time"
    : undefined;
}

/** Chooses the motion from a point, and moves the point exactly onto the planes that it lies on. */
export function decide(junctions: Junctions, position: PhasePoint, { horizon, met, ended = [] }: Arrival): Decision {
  const junction = junctions.at(position, met);
  const { planes, cells } = junction;
  if (!position.point.every(Number.isFinite)) return { junction, ending: NOT_A_NUMBER };
  const involved = (): string[] => [...new Set(cells.map(({ name }) => name))];
  projectOnto(junction.surface, position.point, position.n);
  for (const slack of SLACKS) {
    const directions: FeasibleDirection[] = [];
    for (const motion of junction.motions) {
      checkpoint();
      const direction = ended.includes(motion)
        ? undefined
        : testDirection(motion, position, { planes, slack, horizon }).direction;
      if (direction) directions.push(direction);
    }
    if (directions.length === 0) continue;
    const possible = asWritten(directions);
    const doubt = doubtAbout(possible, junctions.partition, position, slack);
    if (doubt === undefined) {
      projectOnto(possible[0].motion.surface, position.point, position.n);
      return { junction, direction: possible[0] };
    }
    const message = `The motion is not unique: ${doubt}`;
    return { junction, ending: { reason: "not-unique", message, involved: involved() } };
  }
  if (cells.length === 0) return { junction, ending: { reason: "blocked", message: "The state lies in no region" } };
  const message = junction.isSurrounded
    ? `No one flow or sliding mode leads on from where regions ${listNames(involved())} meet. ` +
      "The motion need not be unique at such a singular point"
    : `The flow leaves region ${listNames(involved())} for a gap, where the state lies in no region`;
  return {
    junction,
    ending: { reason: junction.isSurrounded ? "not-unique" : "blocked", message, involved: involved() },
  };
}
