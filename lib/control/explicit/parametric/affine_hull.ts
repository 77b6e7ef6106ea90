// The planes in which a flat polyhedron, or its shadow on the first coordinates, lies.

import { seededRandom } from "../../../maths/numeric/random.ts";
import type { FloatPolyhedron } from "./float_polyhedron.ts";
import {
  addMultiple,
  type AffineRow,
  combine,
  type Face,
  lengthOf,
  onPlanes,
  raised,
  RESOLUTION,
  scaled,
  unitVector,
  valueAt,
} from "./rows.ts";

/** The same planes, with normals as near to the axes as they can be. Simple equations then have simple numbers. */
function alongAxes(equations: readonly AffineRow[], dimension: number): AffineRow[] {
  const shadows = Array.from({ length: dimension }, (_, j) => combine(equations.map((row) => row[j + 1]), equations));
  const aligned: AffineRow[] = [];
  while (aligned.length < equations.length) {
    const longest = shadows.map((row) => onPlanes(row, aligned))
      .reduce((best, row) => lengthOf(row, 1) > lengthOf(best, 1) + RESOLUTION ? row : best);
    aligned.push(scaled(longest, 1 / lengthOf(longest, 1)));
  }
  return aligned;
}

/** The equations that the first coordinates of all points meet, with orthogonal unit normals, and a random point. */
export function affineHull(
  set: FloatPolyhedron,
  dimension = set.point.length,
): { equations: AffineRow[]; start: number[] } {
  const random = seededRandom(3);
  const origin = set.point.slice(0, dimension);
  const padding = unitVector(set.point.length - dimension, -1);
  const known: AffineRow[] = [];
  const equations: AffineRow[] = [];
  const newRow = (direction: readonly number[]): AffineRow => {
    const row = onPlanes([0, ...direction], known);
    const unit = scaled(row, 1 / lengthOf(row, 1));
    return raised(unit, -valueAt(unit, origin));
  };
  let start = origin;
  for (let j = 0; j < dimension; j++) {
    const row = newRow(origin.map(() => random() - 0.5));
    const [high, low] = [1, -1].map((sign) => set.maximize([...scaled(row, sign), ...padding]));
    const isFixed = high.value + low.value <= 2 * RESOLUTION;
    known.push(isFixed ? row : newRow(addMultiple(high.point.slice(0, dimension), -1, low.point)));
    if (isFixed) equations.push(row);
    for (const { point } of isFixed ? [] : [high, low]) {
      const towards = origin.map((from, k) => point[k] - from);
      start = addMultiple(start, (1 + random()) / (4 * dimension), towards);
    }
  }
  return { equations: alongAxes(equations, dimension), start };
}

/** Each equation as two closed faces. */
export function facesOfEquations(equations: readonly AffineRow[]): Face[] {
  return equations.flatMap((row) => [1, -1].map((sign) => ({ row: scaled(row, sign), strict: false })));
}
