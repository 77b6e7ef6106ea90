// Roots and turning points within one step.

import { horner, shiftOrigin } from "./step_polynomial.ts";
import { EPSILON, MAX_ROUNDS, WIDE_MARGIN } from "./tolerances.ts";

/** The highest degree that `turningPoints` takes. */
export const MOST_DEGREE = 10;

/** A function of one number. An object, not a closure, so that searching allocates nothing. */
export interface Curve {
  at(s: number): number;
}

/** A polynomial with its coefficients lowest first. */
export class Polynomial implements Curve {
  readonly coefficients: Float64Array = new Float64Array(MOST_DEGREE + 1);
  degree = 0;

  at(s: number): number {
    return horner(this.coefficients, 0, this.degree, s);
  }

  /** A bound on how far the value moves from that at 0, on [0, 1]. */
  motion(): number {
    let sum = 0;
    for (let k = 1; k <= this.degree; k++) sum += Math.abs(this.coefficients[k]);
    return sum;
  }

  /** A bound from below on `side` times the value, on [0, 1]. By Abel summation it is the least partial sum. */
  least(side: number): number {
    let sum = side * this.coefficients[0];
    let least = sum;
    for (let k = 1; k <= this.degree; k++) {
      sum += side * this.coefficients[k];
      least = Math.min(least, sum);
    }
    return least;
  }
}

/**
 * The root between `from` and `to`, where the curve has opposite signs, by the method of Anderson and Björck with
 * bisection as a safeguard. The result is the first double found at the root or on the side of `to`.
 */
export function findRoot(curve: Curve, from: number, to: number, atFrom: number, atTo: number): number {
  let a = from;
  let b = to;
  let fa = atFrom;
  let fb = atTo;
  let lastMoved = 0;
  let width = b - a;
  for (let iteration = 1; iteration < MAX_ROUNDS && fb !== 0; iteration++) {
    const resolution = EPSILON * Math.abs(b);
    if (b - a <= 2 * resolution) break;
    let s = a + (b - a) * fa / (fa - fb);
    if (iteration % 4 === 0) {
      if (b - a > width / 4) s = (a + b) / 2;
      width = b - a;
    }
    s = Number.isNaN(s) ? (a + b) / 2 : Math.min(Math.max(s, a + EPSILON * Math.abs(s)), b - resolution);
    const value = curve.at(s);
    if (value * Math.sign(atFrom) > 0) {
      if (lastMoved < 0) fb *= value / fa < 1 ? 1 - value / fa : 0.5;
      a = s;
      fa = value;
      lastMoved = -1;
    } else {
      if (lastMoved > 0) fa *= value / fb < 1 ? 1 - value / fb : 0.5;
      b = s;
      fb = value;
      lastMoved = 1;
    }
  }
  return b;
}

const SLOPES = Array.from({ length: MOST_DEGREE + 1 }, () => new Polynomial());

/** Writes, in order, the points of (0, 1) where a polynomial turns, and returns how many there are. */
export function turningPoints({ coefficients, degree }: Polynomial, out: Float64Array): number {
  if (degree < 2) return 0;
  const slope = SLOPES[degree];
  slope.degree = degree - 1;
  for (let k = 1; k <= degree; k++) slope.coefficients[k - 1] = k * coefficients[k];
  if (slope.least(1) >= 0 || slope.least(-1) >= 0) return 0;
  // The slope is monotone between its own turning points, which are overwritten no sooner than they are read.
  const bends = turningPoints(slope, out);
  let count = 0;
  let from = 0;
  let atFrom = slope.coefficients[0];
  for (let k = 0; k <= bends; k++) {
    const to = k < bends ? out[k] : 1;
    const atTo = slope.at(to);
    if (Math.sign(atFrom) * Math.sign(atTo) < 0) out[count++] = findRoot(slope, from, to, atFrom, atTo);
    from = to;
    atFrom = atTo;
  }
  return count;
}

const TAYLOR = new Float64Array(MOST_DEGREE + 1);

/** If three or more roots lie within a hundredth of the step from `s`: their centre, and the sign of the polynomial beyond. */
export function multipleRootNear(
  { coefficients, degree }: Polynomial,
  s: number,
): { at: number; heading: number } | undefined {
  if (degree < 3) return undefined;
  for (let k = 0; k <= degree; k++) TAYLOR[k] = coefficients[k];
  shiftOrigin(TAYLOR, degree, s);
  let order = 1;
  let largest = 0;
  for (let k = 1, power = 1; k <= degree; k++, power /= WIDE_MARGIN) {
    if (Math.abs(TAYLOR[k]) * power <= largest) continue;
    order = k;
    largest = Math.abs(TAYLOR[k]) * power;
  }
  return order < 3
    ? undefined
    : { at: s - TAYLOR[order - 1] / (order * TAYLOR[order]), heading: Math.sign(TAYLOR[order]) };
}
