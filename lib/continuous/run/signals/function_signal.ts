// An input that is a JavaScript function. Nothing is known about it but its values, so its jumps are looked for by
// sampling, just ahead of each step, and become breakpoints.

import { countBefore } from "../../../support/collections.ts";
import type { Signal, TimeSpan } from "./signal.ts";
import { EPSILON, MARGIN, NOISE, timeResolution } from "../../ode/tolerances.ts";

/** A function is sampled this often within the longest step, which is as often as the explicit method samples it. */
const SAMPLES_PER_STEP = 16;

/**
 * The first double after a jump. It keeps the half that changes more: a jump keeps its size, and the change of a
 * continuous function soon falls.
 */
function bisect(
  value: (t: number) => number,
  from: number,
  to: number,
  atFrom: number,
  atTo: number,
): number | undefined {
  const least = Math.max(Math.abs(atTo - atFrom) / 3, MARGIN * NOISE * Math.abs(atFrom));
  while (Math.abs(atTo - atFrom) > least) {
    const middle = from + (to - from) / 2;
    if (middle === from || middle === to) return to;
    const between = value(middle);
    if (Math.abs(between - atFrom) > Math.abs(atTo - between)) [to, atTo] = [middle, between];
    else [from, atFrom] = [middle, between];
  }
  return undefined;
}

/** A function of time, with the breakpoints that were given and those that have been found. */
export class FunctionSignal implements Signal {
  readonly kind = "function";
  /** The spacing of the samples: at most half the shortest time between two jumps so far. */
  #spacing: number;
  /** A function that gives random values jumps everywhere, so it is left to the control of the steps. */
  #isRandom = false;

  constructor(readonly at: (t: number) => number, readonly breakpoints: number[], span: TimeSpan) {
    this.#spacing = span.longestStep / SAMPLES_PER_STEP;
  }

  value(t: number, piece: number): number {
    return this.at(this.#inside(t, piece));
  }

  /** By a central difference, whose error is least at the cube root of the rounding. */
  rate(t: number, piece: number): number {
    const h = Math.cbrt(EPSILON) * Math.max(1, Math.abs(t)) / MARGIN;
    const from = this.#inside(t - h, piece);
    const to = this.#inside(t + h, piece);
    return to > from ? (this.at(to) - this.at(from)) / (to - from) : 0;
  }

  /** A jump just after `t`, as of `t > 0` at the start, counts as one at `t`. */
  prepare(t: number): void {
    const piece = countBefore(this.breakpoints, t, true);
    if (this.breakpoints[piece - 1] === t) return;
    if (this.#firstJump(t, t + timeResolution(t), 1, piece) !== undefined) this.breakpoints.splice(piece, 0, t);
  }

  findBreakpoint(from: number, to: number, piece: number): number {
    const start = from + timeResolution(from);
    const cells = Math.min(Math.ceil((to - start) / this.#spacing), SAMPLES_PER_STEP ** 2);
    let jump = Infinity;
    // The samples may have passed over earlier pulses, so the time before a jump is searched again.
    for (let found = this.#firstJump(start, to, cells, piece); found !== undefined;) {
      jump = found;
      found = this.#firstJump(start, jump - timeResolution(jump), SAMPLES_PER_STEP, piece);
    }
    if (jump === Infinity) return jump;
    if (piece > 0) this.#spacing = Math.min(this.#spacing, (jump - this.breakpoints[piece - 1]) / 2);
    this.breakpoints.splice(piece, 0, jump);
    return jump;
  }

  #firstJump(from: number, to: number, cells: number, piece: number): number | undefined {
    const value = (t: number): number => this.value(t, piece);
    let start = from;
    let atStart = value(start);
    for (let cell = 1; cell <= cells && to > from && !this.#isRandom; cell++) {
      const end = cell === cells ? to : from + (to - from) * cell / cells;
      const atEnd = value(end);
      const jump = bisect(value, start, end, atStart, atEnd);
      if (jump !== undefined) {
        this.#isRandom = !Object.is(value(jump), value(jump));
        return this.#isRandom ? undefined : jump;
      }
      [start, atStart] = [end, atEnd];
    }
    return undefined;
  }

  /** Keeps a time strictly inside its piece, so that a step sees one side of a jump only. */
  #inside(t: number, piece: number): number {
    const { breakpoints } = this;
    const margin = timeResolution(t);
    if (piece > 0 && t < breakpoints[piece - 1] + margin) return breakpoints[piece - 1] + margin;
    return piece < breakpoints.length && t > breakpoints[piece] - margin ? breakpoints[piece] - margin : t;
  }
}
