// Counts the events of a Filippov solution, and finds the planes on which they accumulate.

import type { Engine } from "../../run/engine.ts";
import type { Accumulation } from "../../run/zeno.ts";
import type { Plane } from "../partition.ts";
import { apply, termSize } from "../rows.ts";
import type { PhasePoint } from "./point.ts";
import { HALF_DIGITS, NEGLIGIBLE, WIDE_MARGIN } from "../../ode/tolerances.ts";

/** The events of one run. */
export class Switches {
  count = 0;
  /** The number of the last event on each plane. */
  readonly #lastMet = new Map<Plane, number>();

  constructor(readonly engine: Engine, readonly planeCount: number) {}

  /** Notes an event on some planes. Gives the Zeno limit once it is certain. */
  record(position: PhasePoint, planes: readonly Plane[]): Accumulation | undefined {
    this.count++;
    for (const plane of planes) this.#lastMet.set(plane, this.count);
    // Most sampling periods have no more than two events, and are spared the making of a detector.
    return this.count > 2 ? this.engine.zenoDetector().record(position.time, position.state) : undefined;
  }

  /** The limit that explains why a run is stuck at this time, if there is one. */
  limitNear(time: number): Accumulation | undefined {
    return this.count > 2 ? this.engine.zenoDetector().limitNear(time) : undefined;
  }

  /**
   * The planes that the switches close in on, after a leap from the point `before` to their limit: those met lately
   * that the limit misses by no more than its extrapolation may be off.
   */
  planesAtLimit(before: Float64Array, { point, sizes }: PhasePoint, { period }: Accumulation): Plane[] {
    const reach = sizes.map((size, j) =>
      Math.abs(point[j] - before[j]) / NEGLIGIBLE + WIDE_MARGIN * HALF_DIGITS * size
    );
    const oldest = this.count - 2 * Math.max(period, this.planeCount);
    this.engine.zenoDetector().reset();
    return [...this.#lastMet].flatMap(([plane, event]) =>
      event > oldest && Math.abs(apply(plane.row, point)) <= termSize(plane.row, reach) ? [plane] : []
    );
  }
}
