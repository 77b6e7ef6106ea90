import { type Accumulation, ZenoDetector } from "../../run/zeno.ts";
import type { Plane } from "../partition.ts";
import { apply, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";

/** Most periods have no more events than this, and are spared the making of a detector. */
const UNWATCHED_EVENTS = 2;
/** A limit lies on a plane if it misses by less than this many leaps, and this share of the terms. */
const LEAPS = 1e3, SHARE = 1e-6;

/** Counts the events of a run, and finds where they accumulate. */
export class Switches {
  count = 0;
  #detector: ZenoDetector | undefined;
  /** The number of the last event on each plane. */
  readonly #lastMet = new Map<Plane, number>();

  constructor(readonly planeCount: number) {}

  /** Notes an event on some planes. Gives the Zeno limit once it is certain. */
  record(position: PhasePoint, planes: readonly Plane[]): Accumulation | undefined {
    this.count++;
    for (const plane of planes) this.#lastMet.set(plane, this.count);
    if (this.count <= UNWATCHED_EVENTS) return undefined;
    return (this.#detector ??= new ZenoDetector(position.n)).record(position.time, position.state);
  }

  /** The limit that explains why a run is stuck at this time, if there is one. */
  limitNear(time: number): Accumulation | undefined {
    return this.#detector?.limitNear(time);
  }

  /** Moves the point straight towards a limit, up to the time `end`. Gives the planes that the switches close in on. */
  leap(position: PhasePoint, limit: Accumulation, end: number): Plane[] {
    const before = position.point.slice(),
      share = end < limit.time ? (end - position.time) / (limit.time - position.time) : 1;
    position.move(end, position.state.map((x, i) => x + share * (limit.state[i] - x))).measure();
    const reach = position.sizes.map((size, j) => LEAPS * Math.abs(position.point[j] - before[j]) + SHARE * size);
    const oldest = this.count - 2 * Math.max(limit.period, this.planeCount);
    this.#detector!.reset();
    return [...this.#lastMet].flatMap(([plane, event]) =>
      event > oldest && Math.abs(apply(plane.row, position.point)) <= termSize(plane.row, reach) ? [plane] : []
    );
  }
}
