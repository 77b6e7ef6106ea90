// Exact quadratic functions of z, affine ones included, as symmetric matrices over (1, z).

import type { Affine } from "../../../maths/geometry/affine.ts";
import { dot } from "../../../maths/geometry/halfspace.ts";
import type { FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { lcm, quotientToNumber } from "../../../maths/numeric/integer.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";

function square<T>(size: number, entry: (i: number, j: number) => T): T[][] {
  return Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));
}

/** The function `(1, z)' entries (1, z) / denominator`. */
export class QuadraticForm {
  readonly entries: readonly (readonly bigint[])[];
  /** Positive. */
  readonly denominator: bigint;

  constructor(entries: readonly (readonly bigint[])[], denominator: bigint = 1n) {
    this.entries = entries;
    this.denominator = denominator;
  }

  /** The product of two affine functions of `dimension` coordinates. */
  static product(a: Affine, b: Affine, dimension: number): QuadraticForm {
    const term = (i: number, j: number): bigint => (a.row[i] ?? 0n) * (b.row[j] ?? 0n);
    return new QuadraticForm(
      square(dimension + 1, (i, j) => term(i, j) + term(j, i)),
      2n * a.denominator * b.denominator,
    );
  }

  /** `constant + weight |z|²`. */
  static round(dimension: number, constant: Rational, weight: Rational): QuadraticForm {
    const diagonal = [constant.numerator * weight.denominator, weight.numerator * constant.denominator];
    const entries = square(dimension + 1, (i, j) => i === j ? diagonal[Math.min(i, 1)] : 0n);
    return new QuadraticForm(entries, constant.denominator * weight.denominator);
  }

  /** `z' P z` for a symmetric matrix, with its entries rounded to some decimal places. */
  static ofMatrix(P: FloatMatrix, places: number): QuadraticForm {
    const scale = Rational.of(10n ** BigInt(places));
    const entry = (i: number, j: number): bigint =>
      i * j === 0 ? 0n : Rational.from(P[i - 1][j - 1]).mul(scale).floor();
    return new QuadraticForm(square(P.length + 1, entry), scale.numerator);
  }

  /** The weighted sum of one form or more. */
  static sum(terms: readonly (readonly [Rational, QuadraticForm])[]): QuadraticForm {
    const denominators = terms.map(([weight, form]) => weight.denominator * form.denominator);
    const common = denominators.reduce(lcm);
    const factors = terms.map(([weight], k) => weight.numerator * (common / denominators[k]));
    const entry = (i: number, j: number): bigint =>
      terms.reduce((total, [, form], k) => total + factors[k] * form.entries[i][j], 0n);
    return new QuadraticForm(square(terms[0][1].entries.length, entry), common);
  }

  /** The number of coordinates. */
  get dimension(): number {
    return this.entries.length - 1;
  }

  /** The difference. */
  minus(other: QuadraticForm): QuadraticForm {
    return QuadraticForm.sum([[Rational.ONE, this], [Rational.ONE.neg(), other]]);
  }

  /** The function with a constant added. */
  plus(constant: Rational): QuadraticForm {
    return this.minus(QuadraticForm.round(this.dimension, constant.neg(), Rational.ZERO));
  }

  /** The function of the image under a map. */
  after(map: readonly Affine[]): QuadraticForm {
    const common = map.map(({ denominator }) => denominator).reduce(lcm, 1n);
    const columns = this.entries.map((_, j) => [
      j === 0 ? common : 0n,
      ...map.map(({ row, denominator }) => (row[j] ?? 0n) * (common / denominator)),
    ]);
    const images = columns.map((column) => {
      checkpoint();
      return this.apply(column);
    });
    const entries = square(columns.length, (i, j) => dot(columns[i], images[j]));
    return new QuadraticForm(entries, this.denominator * common * common);
  }

  /** The integer matrix times a vector. */
  apply(vector: readonly bigint[]): bigint[] {
    return this.entries.map((row) => dot(row, vector));
  }

  /** The value at a homogeneous integer point `(w, w z)`. */
  at(point: readonly bigint[]): Rational {
    return Rational.of(dot(point, this.apply(point)), this.denominator * point[0] * point[0]);
  }

  /** The matrix in doubles. */
  toDoubles(): number[][] {
    return this.entries.map((row) => row.map((entry) => quotientToNumber(entry, this.denominator)));
  }

  /** Whether the matrix is positive definite from row `first` on and zero before, by its leading minors (Bareiss). */
  isDefiniteFrom(first: number): boolean {
    if (this.entries.slice(0, first).some((row) => row.some((entry) => entry !== 0n))) return false;
    let rows = this.entries.map((row, i) => row.slice(i)).slice(first);
    for (let previous = 1n; rows.length > 0;) {
      const [[pivot, ...top], ...rest] = rows;
      if (pivot <= 0n) return false;
      // The matrix is symmetric, so each row is kept from its diagonal on.
      rows = rest.map((row, i) => {
        checkpoint();
        return row.map((entry, j) => (entry * pivot - top[i] * top[i + j]) / previous);
      });
      previous = pivot;
    }
    return true;
  }
}
