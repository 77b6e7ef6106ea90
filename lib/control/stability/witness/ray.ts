// A proof that a cone holds an eigenvector of a matrix M with an eigenvalue above 1.
//
// The eigenvalue is seldom rational. So it is enclosed in an interval at whose ends the characteristic polynomial has
// opposite signs. The columns of adj(λI - M) are eigenvectors, and polynomials in λ, whose signs the interval decides.

import type { Affine } from "../../../maths/geometry/affine.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { spectralRadius } from "../../../maths/numeric/eigenvalues.ts";
import { dot, lcm, quotientToNumber } from "../../../maths/numeric/integer.ts";
import { type Exact, Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { linearPart } from "../cells.ts";
import { eigenvectorsIn } from "../equilibrium.ts";

/** The digits to which an eigenvalue in doubles is believed. */
const DIGITS = 11;

/** Coefficients, from the highest power down. */
type Polynomial = readonly bigint[];

/** `det(μI - N)` and the columns of `adj(μI - N)`, for the matrix of integers `N = scale M`. So μ is `scale λ`. */
interface Resolvent {
  readonly determinant: Polynomial;
  readonly columns: readonly (readonly Polynomial[])[];
  readonly scale: bigint;
}

/** An eigenvector and its eigenvalue, rounded if they are irrational. */
export interface Ray {
  readonly direction: readonly Rational[];
  readonly growth: number;
}

function valueAt(polynomial: Polynomial, { numerator, denominator }: Rational): Rational {
  let value = 0n;
  let power = 1n;
  for (const coefficient of polynomial) {
    power *= denominator;
    value = value * numerator + coefficient * power;
  }
  return Rational.of(value, power);
}

function negated(polynomial: Polynomial): Polynomial {
  return polynomial.map((coefficient) => -coefficient);
}

/** Whether a polynomial is certainly positive between two positive numbers. */
function isPositiveBetween(polynomial: Polynomial, low: Rational, high: Rational): boolean {
  checkpoint();
  const rising = polynomial.map((c) => c > 0n ? c : 0n);
  const falling = polynomial.map((c) => c < 0n ? -c : 0n);
  return valueAt(rising, low).compare(valueAt(falling, high)) > 0;
}

/** The resolvent of a linear map, by the method of Faddeev and LeVerrier. */
function resolventOf(map: readonly Affine[]): Resolvent {
  const scale = map.map(({ denominator }) => denominator).reduce(lcm, 1n);
  const M = map.map(({ row, denominator }) => map.map((_, j) => (row[j + 1] ?? 0n) * (scale / denominator)));
  const determinant = [1n];
  // Each matrix is a list of its columns.
  const terms: bigint[][][] = [];
  let product = M.map((row) => row.map(() => 0n));
  for (let k = 1; k <= M.length; k++) {
    const term = product.map((column, j) => column.with(j, column[j] + determinant[k - 1]));
    terms.push(term);
    product = term.map((column) => {
      checkpoint();
      return M.map((row) => dot(row, column));
    });
    determinant.push(product.reduce((trace, column, j) => trace + column[j], 0n) / BigInt(-k));
  }
  return { determinant, columns: M.map((_, j) => M.map((_, i) => terms.map((term) => term[j][i]))), scale };
}

/** Numbers between `low` and `high` among which are the real roots, multiple ones included. */
function rootCandidates(coefficients: readonly number[], low: number, high: number): number[] {
  const degree = coefficients.length - 1;
  if (degree < 1) return [];
  const turns = rootCandidates(coefficients.slice(0, -1).map((c, k) => c * (degree - k)), low, high);
  const isPositive = (x: number): boolean => coefficients.reduce((value, c) => value * x + c, 0) > 0;
  const ends = [low, ...turns, high];
  const roots = ends.slice(1).flatMap((end, k) => {
    let [a, b] = [ends[k], end];
    if (isPositive(a) === isPositive(b)) return [];
    for (let middle = (a + b) / 2; a < middle && middle < b; middle = (a + b) / 2) {
      if (isPositive(middle) === isPositive(a)) a = middle;
      else b = middle;
    }
    return [a];
  });
  return [...roots, ...turns].sort((a, b) => a - b);
}

/** A point of a set other than the origin, if it has one. */
export function nonZeroPoint(set: Polyhedron): Rational[] | undefined {
  if (set.isEmpty()) return undefined;
  const sides = Array.from({ length: set.ambientDimension }, (_, j) => new Array<bigint>(j + 1).fill(0n))
    .flatMap((zeros) => [1n, -1n].map((sign) => set.intersect([new Halfspace([...zeros, sign], true)])));
  return sides.find((side) => !side.isEmpty())?.exactWitness();
}

function radiusOf(map: readonly Affine[]): number {
  const floats = linearPart(map);
  return floats.flat().every(Number.isFinite) ? spectralRadius(floats) : 0;
}

/** Whether doubles find an eigenvalue of a linear map outside the unit circle. */
export function isExpanding(map: readonly Affine[]): boolean {
  return radiusOf(map) > 1 + 10 ** -DIGITS;
}

/** A ray of the cone that the linear map stretches, if one can be proved to exist. */
export function growingRay(cone: Polyhedron, map: readonly Affine[]): Ray | undefined {
  if (!isExpanding(map)) return undefined;
  const { determinant, columns, scale } = resolventOf(map);
  const scaled = (growth: Exact): Rational => Rational.from(growth).mul(Rational.of(scale));
  const vectors = columns.flatMap((column) => [column, column.map(negated)]);
  const coefficients = determinant.map((c, k) => quotientToNumber(c, scale ** BigInt(k)));
  for (const growth of rootCandidates(coefficients, 1, 2 * radiusOf(map)).reverse()) {
    const [low, high] = [-1, 1].map((side) => scaled(growth * (1 + side * 10 ** -DIGITS)));
    if (low.compare(scaled(1)) <= 0) continue;
    const short = Rational.from(growth.toPrecision(DIGITS + 1));
    const isRational = valueAt(determinant, scaled(short)).sign === 0;
    const exact = isRational ? nonZeroPoint(eigenvectorsIn(cone, map, short)) : undefined;
    if (exact) return { direction: exact, growth: short.toNumber() };
    if (valueAt(determinant, low).sign * valueAt(determinant, high).sign >= 0) continue;
    const isInside = (vector: readonly Polynomial[]): boolean =>
      cone.halfspaces.every(({ row, strict }) => {
        const slack = vector.map((_, k) => dot(row.slice(1), vector.map((entry) => entry[k])));
        return slack.every((c) => c === 0n) ? !strict : isPositiveBetween(slack, low, high);
      });
    const isNonZero = (vector: readonly Polynomial[]): boolean =>
      vector.some((entry) => isPositiveBetween(entry, low, high) || isPositiveBetween(negated(entry), low, high));
    const found = vectors.find((vector) => isInside(vector) && isNonZero(vector));
    if (found) return { direction: found.map((entry) => valueAt(entry, scaled(growth))), growth };
  }
}
