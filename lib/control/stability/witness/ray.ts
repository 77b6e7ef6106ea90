// A proof that a cone holds an eigenvector of a matrix M with an eigenvalue above 1.
//
// The eigenvalue is seldom rational. So it is enclosed in an interval at whose ends the characteristic polynomial has
// opposite signs. The columns of adj(λI - M) are eigenvectors, and polynomials in λ, whose signs the interval decides.

import type { Affine } from "../../../maths/geometry/affine.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { spectralRadius } from "../../../maths/numeric/eigenvalues.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { eigenvectorsIn } from "../equilibrium.ts";
import { floatMap } from "./walks.ts";

/** The digits to which an eigenvalue in doubles is believed. */
const DIGITS = 11;

/** Coefficients, from the highest power down. */
type Polynomial = readonly Rational[];

/** An eigenvector and its eigenvalue, rounded if they are irrational. */
export interface Ray {
  readonly direction: readonly Rational[];
  readonly growth: number;
}

function sum(values: readonly Rational[]): Rational {
  return values.reduce((total, value) => total.add(value), Rational.ZERO);
}

function valueAt(polynomial: Polynomial, x: Rational): Rational {
  return polynomial.reduce((value, coefficient) => value.mul(x).add(coefficient), Rational.ZERO);
}

/** Whether a polynomial is certainly positive between two positive numbers. */
function isPositiveBetween(polynomial: Polynomial, low: Rational, high: Rational): boolean {
  const part = (sign: number): Polynomial => polynomial.map((c) => c.sign === sign ? c : Rational.ZERO);
  return valueAt(part(1), low).add(valueAt(part(-1), high)).sign > 0;
}

/** `det(λI - M)` and the columns of `adj(λI - M)`, by the method of Faddeev and LeVerrier. */
function resolventOf(M: readonly (readonly Rational[])[]): { determinant: Polynomial; columns: Polynomial[][] } {
  const determinant = [Rational.ONE];
  const terms: Rational[][][] = [];
  let product = M.map((row) => row.map(() => Rational.ZERO));
  for (let k = 1; k <= M.length; k++) {
    checkpoint();
    const term = product.map((row, i) => row.with(i, row[i].add(determinant[k - 1])));
    terms.push(term);
    product = M.map((row) => row.map((_, j) => sum(row.map((entry, l) => entry.mul(term[l][j])))));
    determinant.push(sum(product.map((row, i) => row[i])).div(Rational.of(BigInt(-k))));
  }
  return { determinant, columns: M.map((_, j) => M.map((_, i) => terms.map((term) => term[i][j]))) };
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

/** A ray of the cone that the linear map stretches, if one can be proved to exist. */
export function growingRay(cone: Polyhedron, map: readonly Affine[]): Ray | undefined {
  const floats = floatMap(map).map((row) => row.slice(1));
  const radius = floats.flat().every(Number.isFinite) ? spectralRadius(floats) : 0;
  if (!(radius > 1 + 10 ** -DIGITS)) return undefined;
  const { determinant, columns } = resolventOf(map.map((value) => map.map((_, j) => value.coefficient(j + 1))));
  const vectors = columns.flatMap((column) => [column, column.map((entry) => entry.map((c) => c.neg()))]);
  for (const growth of rootCandidates(determinant.map((c) => c.toNumber()), 1, 2 * radius).reverse()) {
    const [low, high] = [-1, 1].map((side) => Rational.from(growth * (1 + side * 10 ** -DIGITS)));
    if (low.compare(Rational.ONE) <= 0) continue;
    const short = Rational.from(growth.toPrecision(DIGITS + 1));
    const exact = valueAt(determinant, short).sign === 0 ? nonZeroPoint(eigenvectorsIn(cone, map, short)) : undefined;
    if (exact) return { direction: exact, growth: short.toNumber() };
    if (valueAt(determinant, low).sign * valueAt(determinant, high).sign >= 0) continue;
    const isInside = (vector: readonly Polynomial[]): boolean =>
      cone.halfspaces.every(({ row, strict }) => {
        const slack = vector.map((_, k) => sum(vector.map((entry, i) => entry[k].mul(Rational.of(row[i + 1] ?? 0n)))));
        return slack.every(({ sign }) => sign === 0) ? !strict : isPositiveBetween(slack, low, high);
      });
    const isNonZero = (vector: readonly Polynomial[]): boolean =>
      vector.some((entry) => [entry, entry.map((c) => c.neg())].some((it) => isPositiveBetween(it, low, high)));
    const found = vectors.find((vector) => isInside(vector) && isNonZero(vector));
    if (found) return { direction: found.map((entry) => valueAt(entry, Rational.from(growth))), growth };
  }
}
