import { countOf } from "../../../support/display/view.ts";
import { checkOptions, checkPositive } from "../../../support/check.ts";
import { InputError, LimitError } from "../../../support/errors.ts";
import { type Exact, overCommonDenominator } from "../../numeric/rational.ts";
import { generatorsOf } from "./double_description.ts";
import { Halfspace } from "../halfspace.ts";
import { checkedDimension, readArray, readVector } from "../input.ts";
import { Polyhedron } from "./polyhedron.ts";
import { comparePoints } from "./vertices.ts";

/** Limits on a convex hull, whose facets can be very many. */
export interface HullOptions {
  /** Seconds after which a `LimitError` is thrown. No limit by default. */
  readonly timeLimit?: number;
}

/**
 * The convex hull of points, exactly and with no redundant row. If they are flat, the rows start with their
 * equalities, as pairs of opposite rows.
 *
 * @example
 * ```ts
 * import { convexHull } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const hull = convexHull([[0, 0, 0], [0, 0, 1], [1, 0, 0]]);
 * assert.equal(hull.describe(["a", "b", "c"]), "a >= 0, b = 0, c >= 0, a + c <= 1");
 * ```
 */
export function convexHull(points: readonly (readonly Exact[])[], options: HullOptions = {}): Polyhedron {
  checkOptions("convexHull", options, ["timeLimit"]);
  const { timeLimit = Infinity } = options, began = performance.now();
  checkPositive("timeLimit", timeLimit);
  if (readArray("points", points).length === 0) throw new InputError("convexHull needs at least one point");
  const dimension = checkedDimension(readArray("points[0]", points[0]).length);
  // In sorted order each point is a new vertex, and the hulls on the way tend to stay small.
  const rows = Array.from(points, (point, i) => readVector(`points[${i}]`, point, dimension)).sort(comparePoints)
    .map(overCommonDenominator).map(({ integers, denominator }) => [denominator, ...integers]);
  const { lines, rays } = generatorsOf(dimension + 1, rows, (done, facets) => {
    const seconds = (performance.now() - began) / 1000;
    if (seconds <= timeLimit) return;
    throw new LimitError(`Stopped at timeLimit = ${timeLimit}, with ${countOf(facets, "facet")} after ${done} points`, {
      hint: "Raise timeLimit, or use fewer coordinates",
      reached: { points: done, facets, seconds },
    });
  });
  const equalities = lines.map((line) => new Halfspace(line, false)).flatMap((row) => [row, row.complement.closure]);
  const facets = lines.length === dimension ? [] : rays.map((ray) => new Halfspace(ray, false));
  return new Polyhedron(dimension, [...equalities, ...facets]);
}
