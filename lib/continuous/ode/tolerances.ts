// The tolerance policy of all continuous-time runs. A value is compared with the size of the terms that it was computed
// from, never with a fixed number, so units do not matter. There are two sources of error, rounding and the tolerance
// of the integrator, and every test for zero is one of them times a margin. Which margin a test takes is a judgement,
// not a derivation: the property tests are what holds those choices.

/** The spacing of doubles near 1. */
export const EPSILON = Number.EPSILON;

/** The relative rounding error of one formula: half a unit for each of some sixteen operations. */
export const ROUNDING = 8 * EPSILON;

/** The relative rounding error of a long computation, such as a step or a linear solve: a quarter of the digits. */
export const NOISE: number = Math.sqrt(Math.sqrt(EPSILON)) ** 3;

/** What rounding leaves of a double root or of a difference quotient: half the digits. */
export const HALF_DIGITS = Math.sqrt(EPSILON);

/** An estimate of an error gives its order of magnitude, and may be off by this factor. */
export const MARGIN = 10;

/** The margin for an error that adds up over many steps, or that is estimated from another estimate. */
export const WIDE_MARGIN = MARGIN ** 2;

/** A part this small of a whole has no effect on it, even with both margins. */
export const NEGLIGIBLE = 1 / (MARGIN * WIDE_MARGIN);

/** Stands in for zero where a size must be positive. Its square does not underflow. */
export const TINY = 1e-100;

/** An iteration that should converge, or events that should let time pass, have failed after this many rounds. */
export const MAX_ROUNDS = 200;

/**
 * The default relative tolerances. The explicit method is held to what rounding allows. The steps of the implicit one
 * shrink with the fourth root of its tolerance, and its results are far better than that; it is held tighter when it
 * stands in for the explicit one than for a model that is implicit by nature.
 */
export const DEFAULT_TOLERANCE = { explicit: 1e-12, stiff: 1e-10, implicit: 1e-9 } as const;

/** The shortest time that doubles resolve near `t`: a step needs a few distinct times within it. */
export function timeResolution(t: number): number {
  return Math.max(ROUNDING / 2 * Math.abs(t), TINY);
}
