import { InputError } from "../../../support/errors.ts";
import type { Exact } from "../../numeric/rational.ts";
import { checkedDimension, readArray, readVectors } from "../input.ts";
import { describeBySpan } from "./conversion/description.ts";
import { limited, type SetOptions } from "./limits.ts";
import { type Polyhedron, polyhedronOf } from "./polyhedron.ts";

/** Limits on a convex hull, whose facets can be very many. */
export interface HullOptions extends SetOptions {}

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
export function convexHull(points: readonly (readonly Exact[])[], options?: HullOptions): Polyhedron {
  return limited("convexHull", options, () => {
    if (readArray("points", points).length === 0) throw new InputError("convexHull needs at least one point");
    const dimension = checkedDimension(readArray("points[0]", points[0]).length);
    return polyhedronOf(dimension, describeBySpan(dimension, readVectors("points", points, dimension, 1)));
  });
}
