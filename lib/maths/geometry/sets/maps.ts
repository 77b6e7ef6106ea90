// Affine maps and Minkowski sums.

import { InputError } from "../../../support/errors.ts";
import { type Exact, overCommonDenominator, Rational } from "../../numeric/rational.ts";
import { Affine, composeHalfspace } from "../affine.ts";
import { checkpoint } from "../../../support/budget.ts";
import { dot, lcm } from "../../numeric/integer.ts";
import { blend, LazyVector } from "../../numeric/lazy_vector.ts";
import { independentGroups } from "../cells/witness.ts";
import { equalityOf, type Halfspace } from "../halfspace.ts";
import {
  describeBySpan,
  type DoubleDescription,
  isPoint,
  type MinimalRows,
  spanningVectors,
  withGenerators,
} from "./conversion/description.ts";
import { checkSize } from "./limits.ts";
import { readArray, readVector } from "../input.ts";
import { projectRows } from "./projection.ts";

/** A matrix, as a list of rows. Numbers mean their shortest decimal. */
export type ExactMatrix = readonly (readonly Exact[])[];

/** The entries of `M z + t`, where `z` has `columns` coordinates. */
export function readMap(M: ExactMatrix, t: readonly Exact[] | undefined, columns: number): Affine[] {
  const rows = readArray("M", M);
  const shift = t === undefined ? rows.map(() => Rational.ZERO) : readVector("t", t, rows.length);
  return Array.from(rows, (row, i) => {
    const { integers, denominator } = overCommonDenominator([shift[i], ...readVector(`M[${i}]`, row, columns)]);
    return new Affine(integers, denominator);
  });
}

/** The number of columns of a matrix that maps into a space of `dimension` coordinates. */
export function columnsOf(M: ExactMatrix, dimension: number): number {
  if (readArray("M", M).length !== dimension) {
    throw new InputError(`M must have ${dimension} rows, one for each coordinate of the set, but has ${M.length}`);
  }
  return dimension === 0 ? 0 : readArray("M[0]", M[0]).length;
}

/** The image of a set: the graph of the map, projected. So the map need not be invertible. */
export function imageOf(dimension: number, halfspaces: readonly Halfspace[], map: readonly Affine[]): MinimalRows {
  const equations = map.flatMap((value, j) =>
    equalityOf(value.minus(Affine.coordinate(dimension + j)).halfspace(false))
  );
  return projectRows(dimension + map.length, [...equations, ...halfspaces], map.map((_, j) => dimension + j));
}

/** The images of the vectors that span the closure of a set. */
export function spanningImages(set: DoubleDescription, map: readonly Affine[]): LazyVector[] {
  const common = map.reduce((multiple, { denominator }) => lcm(multiple, denominator), 1n);
  return spanningVectors(set).map(({ exact }) => {
    checkpoint();
    return LazyVector.of([
      common * exact[0],
      ...map.map(({ row, denominator }) => dot(row, exact) * (common / denominator)),
    ]);
  });
}

/** The image of the closure of a set: the hull of the images of its generators. */
export function imageOfGenerators(set: DoubleDescription, map: readonly Affine[]): MinimalRows {
  return describeBySpan(map.length, spanningImages(set, map));
}

/** A Minkowski sum: the points `z` for which some `y` of the second set has `z - y` in the first. */
export function sumOf(dimension: number, first: readonly Halfspace[], second: readonly Halfspace[]): MinimalRows {
  const keep = Array.from({ length: dimension }, (_, j) => j);
  const y = keep.map((j) => Affine.coordinate(dimension + j));
  const rest = keep.map((j) => Affine.coordinate(j).minus(y[j]));
  const rows = [...first.map((row) => composeHalfspace(row, rest)), ...second.map((row) => composeHalfspace(row, y))];
  return projectRows(2 * dimension, rows, keep);
}

/** Up to this dimension even two boxes have few sums of vertices. */
const LARGEST_PLAIN_SUM = 4;

/** Whether both sets are products over the same groups of coordinates, as boxes are. Then `sumOf` is the quicker. */
export function areProducts(dimension: number, first: readonly Halfspace[], second: readonly Halfspace[]): boolean {
  return dimension > LARGEST_PLAIN_SUM && independentGroups(dimension, [...first, ...second]).length > 1;
}

/** Few sums of two vertices are vertices, so the others are dropped after each batch. */
const SUMS_PER_BATCH = 30_000;

/** The Minkowski sum of two closures: the hull of the sums of their vertices, with the rays of both. */
export function sumOfGenerators(dimension: number, first: DoubleDescription, second: DoubleDescription): MinimalRows {
  const others = second.generators.filter(isPoint);
  let points: LazyVector[] = [];
  let room = SUMS_PER_BATCH;
  for (const p of first.generators.filter(isPoint)) {
    if (points.length > room) {
      points = [...withGenerators(describeBySpan(dimension, points))?.generators ?? points];
      room = 2 * points.length + SUMS_PER_BATCH;
    }
    for (const q of others) checkSize("points", points.push(sumOfPoints(p, q)), dimension + 1);
  }
  const rays = [first, second].flatMap(spanningVectors).filter((vector) => !isPoint(vector));
  return describeBySpan(dimension, [...points, ...rays]);
}

/** Blending two points gives their midpoint, whose weight is then halved. */
function sumOfPoints(p: LazyVector, q: LazyVector): LazyVector {
  const middle = blend(p, q, 0);
  const compute = (): bigint[] => middle.exact.map((entry, k) => k === 0 ? entry / 2n : entry);
  if (!(middle.doubt >= 0)) return LazyVector.of(compute());
  return new LazyVector(middle.values.with(0, middle.values[0] / 2), middle.errors.slice(), compute);
}
