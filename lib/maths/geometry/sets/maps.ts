// Affine maps and Minkowski sums, on rows.

import { InputError } from "../../../support/errors.ts";
import { type Exact, overCommonDenominator, Rational } from "../../numeric/rational.ts";
import { Affine, composeHalfspace } from "../affine.ts";
import type { Halfspace } from "../halfspace.ts";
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

/** The rows of the image of a set: the graph of the map, projected. So the map need not be invertible. */
export function imageRows(dimension: number, halfspaces: readonly Halfspace[], map: readonly Affine[]): Halfspace[] {
  const equations = map.map((value, j) => value.minus(Affine.coordinate(dimension + j)))
    .flatMap((difference) => [difference.halfspace(false), difference.halfspace(true).complement]);
  return projectRows(dimension + map.length, [...equations, ...halfspaces], map.map((_, j) => dimension + j));
}

/** The rows of a Minkowski sum: the points `z` for which some `y` of the second set has `z - y` in the first. */
export function sumRows(dimension: number, first: readonly Halfspace[], second: readonly Halfspace[]): Halfspace[] {
  const keep = Array.from({ length: dimension }, (_, j) => j);
  const y = keep.map((j) => Affine.coordinate(dimension + j));
  const rest = keep.map((j) => Affine.coordinate(j).minus(y[j]));
  const rows = [...first.map((row) => composeHalfspace(row, rest)), ...second.map((row) => composeHalfspace(row, y))];
  return projectRows(2 * dimension, rows, keep);
}
