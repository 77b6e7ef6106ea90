// Tells whether a state blows up where the steps collapse.

import { MARGIN, NOISE, WIDE_MARGIN } from "./tolerances.ts";

/**
 * Tells a slow blow-up, such as `-log(1 - t)`, from a singularity at a finite value, such as `sqrt(1 - t)`. Both are
 * small when the steps collapse, but only the first gains as much in each decade of the time left as in the one before.
 */
export class GrowthWatch {
  #points: { t: number; y: Float64Array }[] = [];
  #step = 0;

  /** Forgets the steps so far. */
  reset(): void {
    this.#step = 0;
    if (this.#points.length > 0) this.#points = [];
  }

  /** Notes the end of a step of length `h`. A point is kept for each order of magnitude that the steps shrink by. */
  note(t: number, y: Float64Array, h: number): void {
    if (h > MARGIN * this.#step) this.reset();
    if (h < this.#step / MARGIN) this.#points.push({ t, y: y.slice() });
    else if (this.#points.length > 0 || h < this.#step) return;
    this.#step = h;
  }

  /** Whether component `i` grows without bound towards the time `end`, at which the steps have collapsed. */
  isUnbounded(i: number, end: number): boolean {
    const marks: { left: number; value: number }[] = [];
    for (const { t, y } of this.#points.toReversed()) {
      const least = marks.length > 0 ? WIDE_MARGIN * marks[marks.length - 1].left : NOISE * Math.abs(end);
      if (end - t > least) marks.push({ left: end - t, value: y[i] });
    }
    if (marks.length < 3) return false;
    const pace = (k: number): number =>
      (marks[k].value - marks[k + 1].value) / Math.log(marks[k + 1].left / marks[k].left);
    // A finite limit loses most of its pace from one mark to the next.
    return pace(0) / pace(1) > 0.5;
  }
}
