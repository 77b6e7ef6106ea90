// Shorter coefficients for the faces of a set, with the error all on one side.

import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { abs } from "../../../maths/numeric/integer.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";

/** Whether a face has a coefficient of more than `digits` digits, when all are whole numbers. */
export function isLong({ row }: Halfspace, digits: number): boolean {
  const limit = 10n ** BigInt(digits);
  return row.some((entry) => abs(entry) >= limit);
}

/** The power of ten that is the last of `digits` significant digits of a positive number. */
function lastDigitOf(value: Rational, digits: number): Rational {
  return Rational.from(`1e${String(value.numerator).length - String(value.denominator).length - digits}`);
}

/** Rounds faces inside one non-empty polyhedron. */
export class FaceRounder {
  /** For each coordinate, a power of two above its magnitude in the polyhedron, if it has one. */
  readonly #radii: readonly (Rational | undefined)[];
  readonly #digits: number;

  constructor(around: Polyhedron, digits: number) {
    this.#radii = around.boundingBox().map(([low, high]) => {
      const radius = 2 ** Math.ceil(Math.log2(Math.max(-low, high)) + Number.EPSILON ** 0.5);
      return Number.isFinite(radius) ? Rational.from(radius) : undefined;
    });
    this.#digits = digits;
  }

  /**
   * A nearby face that, inside the polyhedron, lies wholly to one side of the given one. A face that slopes along an
   * unbounded coordinate has none, and stays as it is.
   */
  round(face: Halfspace, side: "inwards" | "outwards"): Halfspace {
    const [constant, ...slopes] = face.row.map((entry) => Rational.of(entry));
    if (slopes.some((slope, j) => slope.sign !== 0 && !this.#radii[j])) return face;
    const radii = slopes.map((_, j) => this.#radii[j] ?? Rational.ZERO);
    const terms = slopes.map((slope, j) => slope.abs().mul(radii[j]));
    const largest = terms.reduce((best, term, j) => term.compare(terms[best]) > 0 ? j : best, 0);
    if (slopes.length === 0 || terms[largest].sign === 0) return face;
    // With the largest term's slope at 1, the others and the constant are rounded to the same part of that term.
    const unit = slopes[largest].abs();
    const half = Rational.of(1n, 2n);
    let error = Rational.ZERO;
    const rounded = slopes.map((slope, j) => {
      if (terms[j].sign === 0) return Rational.ZERO;
      const exact = slope.div(unit);
      const step = lastDigitOf(radii[largest].div(radii[j]), this.#digits);
      const near = j === largest ? exact : Rational.of(exact.div(step).add(half).floor()).mul(step);
      error = error.add(near.sub(exact).abs().mul(radii[j]));
      return near;
    });
    const step = lastDigitOf(radii[largest], this.#digits);
    const down = (value: Rational): Rational => Rational.of(value.div(step).floor()).mul(step);
    const offset = constant.div(unit);
    const moved = side === "inwards" ? down(offset.sub(error)) : down(offset.add(error).neg()).neg();
    return new Halfspace(overCommonDenominator([moved, ...rounded]).integers, face.strict);
  }
}
