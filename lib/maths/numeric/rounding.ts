// From fractions to doubles on a chosen side. As everywhere, a double means its shortest decimal.

import { Rational } from "./rational.ts";

const DOUBLE = new Float64Array(1);
const BITS = new BigInt64Array(DOUBLE.buffer);

/** The next double above a finite one. */
export function nextUp(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  DOUBLE[0] = value;
  BITS[0] += value > 0 ? 1n : -1n;
  return DOUBLE[0];
}

/** The least double that is not below the fraction. */
export function roundUp(value: Rational): number {
  const nearest = value.toNumber();
  if (!Number.isFinite(nearest)) return nearest > 0 ? Infinity : -Number.MAX_VALUE;
  return Rational.from(nearest).compare(value) >= 0 ? nearest : nextUp(nearest);
}

/** The greatest double that is not above the fraction. */
export function roundDown(value: Rational): number {
  return 0 - roundUp(value.neg());
}
