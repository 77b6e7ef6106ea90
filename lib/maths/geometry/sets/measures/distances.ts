// Euclidean questions about the closure of a non-empty polyhedron: its largest ball, and its nearest point.

import { checkpoint } from "../../../../support/budget.ts";
import { bitLength, ceilSqrt, dot } from "../../../numeric/integer.ts";
import { NullSpace } from "../../../numeric/null_space.ts";
import { homogeneousPoint, overCommonDenominator, Rational } from "../../../numeric/rational.ts";
import { roundDown } from "../../../numeric/rounding.ts";
import { readableWitness } from "../../cells/witness.ts";
import { Halfspace } from "../../halfspace.ts";
import { sliceRows } from "../projection.ts";
import { Optimizer } from "./optimizer.ts";

/** A Euclidean ball. */
export interface Ball {
  /** Its centre. */
  readonly center: number[];
  /** Its radius. */
  readonly radius: number;
}

/** The length of a row's normal is rounded up to this many binary digits. */
const LENGTH_BITS = 64;

function normalOf({ row }: Halfspace, dimension: number): bigint[] {
  return Array.from({ length: dimension }, (_, j) => row[j + 1] ?? 0n);
}

/** Whether the rows that touch a largest ball form a simplex round it, so that it cannot move. */
function isHeldInPlace(touching: readonly Halfspace[], dimension: number): boolean {
  if (touching.length !== dimension + 1) return false;
  const space = new NullSpace(touching.length);
  for (let j = 1; j <= dimension; j++) space.add(touching.map(({ row }) => row[j] ?? 0n));
  return space.dimension === 1 && !space.vector(0).includes(0n);
}

/** The largest ball, and a central one if there are several. Its radius fits round the centre as that is rounded. */
export function largestBall(dimension: number, halfspaces: readonly Halfspace[]): Ball {
  const rows = halfspaces.filter(({ row }) => row.length > 1);
  const lifted = rows.map((halfspace) => {
    checkpoint();
    const normal = normalOf(halfspace, dimension);
    const square = dot(normal, normal);
    const shift = BigInt(Math.max(0, LENGTH_BITS - (bitLength(square) >> 1)));
    const length = ceilSqrt(square << 2n * shift);
    return new Halfspace([...[halfspace.row[0], ...normal].map((entry) => entry << shift), -length], false);
  });
  const best = new Optimizer(dimension + 1, lifted).maximizer([...new Array(dimension + 1).fill(0n), 1n]);
  const [w, ...optimum] = best;
  if (w === 0n) return { center: readableWitness(dimension, rows).map((value) => value.toNumber()), radius: Infinity };
  const values = optimum.map((entry) => Rational.of(entry, w));
  const exact = isHeldInPlace(lifted.filter(({ row }) => dot(row, best) === 0n), dimension)
    ? values.slice(0, dimension)
    : readableWitness(dimension, sliceRows(lifted, new Map([[dimension, values[dimension]]])));
  const center = exact.map((value) => value.toNumber());
  const point = homogeneousPoint(center.map(Rational.from));
  const distances = lifted.map(({ row }) => roundDown(Rational.of(dot(row, point), -row[dimension + 1] * point[0])));
  return { center, radius: Math.max(0, distances.reduce((least, distance) => Math.min(least, distance))) };
}

/** The weights of the combination of independent vectors that is nearest to `target`. */
function leastSquares(vectors: readonly (readonly bigint[])[], target: readonly bigint[]): Rational[] {
  const space = new NullSpace(vectors.length + 1);
  for (const vector of vectors) space.add([...vectors.map((other) => dot(vector, other)), -dot(vector, target)]);
  const solution = space.vector(0);
  return vectors.map((_, i) => Rational.of(solution[i], solution[vectors.length]));
}

function weightedSum(weights: readonly bigint[], values: readonly Rational[]): Rational {
  const { integers, denominator } = overCommonDenominator(values);
  return Rational.of(dot(weights, integers), denominator);
}

/** The row that the point breaks by the longest distance, roughly, if it breaks any. */
function mostBroken(halfspaces: readonly Halfspace[], point: readonly Rational[]): Halfspace | undefined {
  const at = homogeneousPoint(point);
  let worst: Halfspace | undefined;
  let furthest = 0;
  for (const halfspace of halfspaces) {
    checkpoint();
    const value = dot(halfspace.row, at);
    if (value >= 0n) continue;
    const distance = -Number(value / at[0]) / Math.hypot(...halfspace.row.slice(1).map(Number));
    if (!worst || distance > furthest) [worst, furthest] = [halfspace, distance];
  }
  return worst;
}

/** The nearest point, by the dual active-set method of Goldfarb and Idnani, in fractions. */
export function nearestPointIn(halfspaces: readonly Halfspace[], target: readonly Rational[]): Rational[] {
  const active: { readonly normal: readonly bigint[]; multiplier: Rational }[] = [];
  let point = [...target];
  let broken = mostBroken(halfspaces, point);
  let multiplier = Rational.ZERO;
  while (broken) {
    checkpoint();
    const normal = normalOf(broken, point.length);
    const weights = leastSquares(active.map((row) => row.normal), normal);
    const direction = normal.map((entry, j) =>
      Rational.of(entry).sub(weightedSum(active.map((row) => row.normal[j]), weights))
    );
    const rate = weightedSum(normal, direction);
    // The step ends where the broken row holds, or where the multiplier of an active row falls to zero.
    let step = rate.sign > 0 ? weightedSum(broken.row, [Rational.ONE, ...point]).neg().div(rate) : undefined;
    let leaving = -1;
    weights.forEach((weight, i) => {
      const limit = weight.sign > 0 ? active[i].multiplier.div(weight) : undefined;
      if (limit && (!step || limit.compare(step) < 0)) [step, leaving] = [limit, i];
    });
    point = point.map((value, j) => value.add(step!.mul(direction[j])));
    active.forEach((row, i) => row.multiplier = row.multiplier.sub(step!.mul(weights[i])));
    multiplier = multiplier.add(step!);
    if (leaving >= 0) active.splice(leaving, 1);
    else {
      active.push({ normal, multiplier });
      multiplier = Rational.ZERO;
      broken = mostBroken(halfspaces, point);
    }
  }
  return point;
}
