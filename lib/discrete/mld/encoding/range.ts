// Exact intervals, whose ends may be missing.

import { Rational } from "../../../maths/numeric/rational.ts";

/** The numbers from `lower` to `upper`. An end that is left out is infinite. */
export interface Range {
  readonly lower?: Rational;
  readonly upper?: Rational;
}

export const UNIT_RANGE: Range = { lower: Rational.ZERO, upper: Rational.ONE };

function extreme(sign: number, a: Rational, b: Rational): Rational {
  return a.compare(b) * sign >= 0 ? a : b;
}

/** The numbers in both. The ends may cross. */
export function meet(a: Range, b: Range): Range {
  return {
    lower: a.lower && b.lower ? extreme(1, a.lower, b.lower) : a.lower ?? b.lower,
    upper: a.upper && b.upper ? extreme(-1, a.upper, b.upper) : a.upper ?? b.upper,
  };
}

/** The least range that holds all of these, of which there is at least one. */
export function span(ranges: readonly Range[]): Range {
  return ranges.reduce((a, b) => ({
    lower: a.lower && b.lower && extreme(-1, a.lower, b.lower),
    upper: a.upper && b.upper && extreme(1, a.upper, b.upper),
  }));
}

/** The range of `a + factor * b`. */
export function addScaled(a: Range, factor: Rational, b: Range): Range {
  const [low, high] = factor.sign > 0 ? [b.lower, b.upper] : [b.upper, b.lower];
  return { lower: low && a.lower?.add(low.mul(factor)), upper: high && a.upper?.add(high.mul(factor)) };
}

/** Whether the ends have crossed. */
export function isEmpty({ lower, upper }: Range): boolean {
  return lower !== undefined && upper !== undefined && lower.compare(upper) > 0;
}

/** The one number in a range, if there is just one. */
export function pointOf({ lower, upper }: Range): Rational | undefined {
  return lower && upper && lower.equals(upper) ? lower : undefined;
}

/** Whether `value >= 0`, or `value > 0` if strict, for all values in the range or for none; else undefined. */
export function verdictOn({ lower, upper }: Range, strict: boolean): boolean | undefined {
  if (lower && lower.sign >= Number(strict)) return true;
  return upper && upper.sign < Number(strict) ? false : undefined;
}

/** Both ends as doubles. */
export function toInterval({ lower, upper }: Range): [number, number] {
  return [lower?.toNumber() ?? -Infinity, upper?.toNumber() ?? Infinity];
}
