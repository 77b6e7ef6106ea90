// From rows in doubles to exact ones. A row that is small fractions but for rounding becomes those fractions.

import { Affine } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { largest } from "../../../maths/geometry/sets/describe.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { type AffineRow, CANCELLATION, type Face, scaled, translated } from "../parametric/rows.ts";

/** Rows are over coordinates divided by `scales`. They are most accurate near `origin`, in those coordinates. */
export interface Frame {
  readonly scales: readonly number[];
  readonly origin: readonly number[];
}

/** Few numbers lie this near to a fraction with so small a denominator by chance: about one in a thousand. */
const FRACTION_TOLERANCE = 1e-11;
const LARGEST_DENOMINATOR = 10_000;
/** The digits kept of the largest entry of any other row. */
const DIGITS = 16;

/** The first convergent of a number's continued fraction that is within `tolerance`, if its denominator is small. */
function smallFraction(value: number, tolerance: number): Rational | undefined {
  let [numerator, denominator, lastNumerator, lastDenominator] = [1, 0, 0, 1];
  for (let rest = value; Number.isFinite(rest); rest = 1 / (rest - Math.round(rest))) {
    const whole = Math.round(rest);
    [numerator, lastNumerator] = [whole * numerator + lastNumerator, numerator];
    [denominator, lastDenominator] = [whole * denominator + lastDenominator, denominator];
    if (Math.abs(denominator) > LARGEST_DENOMINATOR) return undefined;
    if (Math.abs(numerator / denominator - value) > tolerance) continue;
    return Rational.of(BigInt(numerator), BigInt(denominator));
  }
  return undefined;
}

/** A simple number within `tolerance`: a small fraction, or else the shortest decimal. */
export function simplestNear(value: number, tolerance: number): Rational {
  let digits = 1;
  while (Math.abs(Number(value.toPrecision(digits)) - value) > tolerance) digits++;
  const decimal = Rational.from(value.toPrecision(digits));
  const fraction = smallFraction(value, tolerance);
  // A fraction has two numbers to match with, so it is simpler only if its denominator has half the digits.
  return fraction && fraction.denominator ** 2n <= decimal.denominator ? fraction : decimal;
}

/** A row as an exact function of the unscaled coordinates. */
export function exactAffine(given: AffineRow, { scales, origin }: Frame): Affine {
  const row = translated(given, origin);
  const size = Math.max(...row.map(Math.abs)) || 1;
  const divisors = [1, ...scales];
  const fractions = row.map((entry, j) => smallFraction(entry / divisors[j], FRACTION_TOLERANCE * size / divisors[j]));
  const rounded = (entry: number, j: number): Rational => {
    if (j > 0 && Math.abs(entry) < CANCELLATION * size) return Rational.ZERO;
    const grid = Rational.from(`1e${Math.ceil(Math.log10(size / divisors[j])) - DIGITS}`);
    return grid.mul(Rational.from(Math.round(entry / divisors[j] / grid.toNumber())));
  };
  const { integers, denominator } = overCommonDenominator(
    fractions.every((it) => it !== undefined) ? fractions : row.map(rounded),
  );
  const offsets = origin.map((value, j) =>
    Affine.coordinate(j).minus(Affine.constant(Rational.from(value * scales[j])))
  );
  return Affine.combine(integers, offsets, denominator);
}

/** A face as an exact half-space over the unscaled coordinates. */
export function exactHalfspace({ row, strict }: Face, frame: Frame): Halfspace {
  const { scales } = frame;
  const steepest = scales.reduce((best, _, j) => Math.abs(row[j + 1]) > Math.abs(row[best + 1]) ? j : best, 0);
  return exactAffine(scaled(row, scales[steepest] / Math.abs(row[steepest + 1])), frame).halfspace(strict);
}

/** Faces as an exact polyhedron over the unscaled coordinates. */
export function exactPolyhedron(faces: readonly Face[], frame: Frame): Polyhedron {
  return new Polyhedron(frame.scales.length, faces.map((face) => exactHalfspace(face, frame)));
}

/** An exact function in doubles, with `width` entries. */
export function floatRow(exact: Affine, width: number): number[] {
  return Array.from({ length: width }, (_, j) => exact.coefficient(j).toNumber());
}

/** An exact half-space in doubles, with its largest entry 1. */
export function floatFace({ row, strict }: Halfspace, dimension: number): Face {
  return { row: floatRow(new Affine([...row], largest(row) || 1n), dimension + 1), strict };
}
