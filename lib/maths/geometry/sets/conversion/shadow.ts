// The shadow of a polyhedron with too many vertices to list, by the convex hull method (Lassez and Lassez, "Quantifier
// elimination for conjunctions of linear constraints via a convex hull algorithm").

import { primitive } from "../../../numeric/integer.ts";
import { LazyVector } from "../../../numeric/lazy_vector.ts";
import { dot, type Halfspace } from "../../halfspace.ts";
import { Optimizer } from "../measures/optimizer.ts";
import { describeBySpan, type MinimalRows } from "./description.ts";

/**
 * The shadow of the closure of a non-empty set on the entries `kept`. The hull of some of its points grows until a linear
 * program proves each of its rows, so the work follows the size of the shadow.
 */
export function shadowBySupport(
  dimension: number,
  halfspaces: readonly Halfspace[],
  kept: readonly number[],
): MinimalRows {
  const program = new Optimizer(dimension, halfspaces);
  const shadowOf = (generator: readonly bigint[]): readonly bigint[] => primitive(kept.map((k) => generator[k]));
  const found = [LazyVector.of(shadowOf(program.maximizer([])))];
  const proved = new Set<string>();
  for (;;) {
    const hull = describeBySpan(kept.length - 1, found);
    const known = found.length;
    for (const { row, key } of hull.halfspaces) {
      // A row that a new point breaks already needs no program.
      if (proved.has(key) || found.some(({ exact }, i) => i >= known && dot(row, exact) < 0n)) continue;
      const objective = new Array<bigint>(dimension + 1).fill(0n);
      row.forEach((entry, j) => objective[kept[j]] = -entry);
      const furthest = shadowOf(program.maximizer(objective));
      if (dot(row, furthest) < 0n) found.push(LazyVector.of(furthest));
      else proved.add(key);
    }
    if (found.length === known) return hull;
  }
}
