// The order in which lattice points enter a hull. Taking the furthest first suits points in general position. But a
// scattered part of the corners of a cube has far more facets than the cube, and a part in lexicographic order has few.

import type { LazyVector } from "../../../numeric/lazy_vector.ts";

/** In fewer dimensions no order gives very many facets, and the furthest points make most others needless. */
const LEAST_DIMENSION = 6;
/** Vectors are taken for lattice points if their entries have no more different values than this. */
const MOST_VALUES = 16;

/** The indices of the vectors in lexicographic order, if they are lattice points in many dimensions. */
export function sweepOrder(width: number, vectors: readonly LazyVector[]): number[] | undefined {
  if (width <= LEAST_DIMENSION) return undefined;
  const seen = new Set<number>();
  const points: number[][] = [];
  for (const { values, size } of vectors) {
    const point = values.map((value) => Math.fround(value / (Math.abs(values[0]) || size || 1)));
    for (const value of point) seen.add(value);
    if (seen.size > MOST_VALUES) return undefined;
    points.push(point);
  }
  return [...points.keys()].sort((a, b) => {
    const j = points[a].findIndex((value, j) => value !== points[b][j]);
    return j < 0 ? 0 : points[a][j] - points[b][j];
  });
}
