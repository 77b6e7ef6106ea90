// Finds a crossing that is too narrow for any sample to see, by interval bounds on the event function.

import { findRoot } from "../../ode/roots.ts";
import type { Trace } from "./trace.ts";
import { NEGLIGIBLE, NOISE } from "../../ode/tolerances.ts";

/** A pulse keeps a few ranges suspect. Bounds that are merely loose keep more and more, and are given up at this many. */
const MAX_SUSPECTS = 12;

/**
 * The first fraction of the step between `from` and `to` at which `g` leaves `side` by more than `depth`, or Infinity. It
 * halves the ranges in which the bounds allow a zero.
 */
export function findPulse(trace: Trace, side: number, depth: number, from: number, to: number): number {
  let suspects = [from];
  let width = to - from;
  let found = Infinity;
  while (suspects.length > 0 && suspects.length <= MAX_SUSPECTS && width > NOISE) {
    // The ends are often roots that are known already, and would stay suspect for ever.
    const margin = width < NEGLIGIBLE * (to - from) ? width : 0;
    suspects = suspects.filter((start) =>
      start >= from + 2 * margin && start <= Math.min(found, to - 3 * margin) && trace.mayVanish(start, start + width)
    );
    width /= 2;
    for (const start of suspects) {
      const atMiddle = trace.at(start + width);
      const atStart = trace.at(start);
      if (!(side * atMiddle < -depth && side * atStart > 0 && start < found)) continue;
      found = findRoot(trace, start, start + width, atStart, atMiddle);
    }
    suspects = suspects.flatMap((start) => [start, start + width]);
  }
  return found;
}
