// Where a factor has no solution. Enumeration does not need that, so it is a search of its own.

import { cellOf, uncovered } from "../../../maths/geometry/sets/overlay.ts";
import { groupBy } from "../../../support/collections.ts";
import { binaryKey, Branch, facesOf, fieldsOf, type Leaf } from "../tree.ts";
import type { Factor } from "./factor.ts";
import type { Plan } from "./plan.ts";
import { Search } from "./search.ts";
import { Workspace } from "./valuation.ts";

/** What is left of each of `sets` when the `covers` with the same binaries are taken away. */
export function subtractLeaves(
  factor: Factor,
  sets: readonly Leaf[],
  covers: readonly Leaf[],
  tick: () => void,
): Leaf[] {
  const byBinaries = groupBy(covers, (leaf) => binaryKey(factor, leaf));
  const width = factor.variables.length;
  return sets.flatMap((leaf) => {
    const faces = (byBinaries.get(binaryKey(factor, leaf)) ?? []).map(facesOf);
    return uncovered(cellOf(width, leaf.branch.path()), faces, tick).map((hole) => {
      const branch = new Branch(leaf.branch, hole);
      return { ...fieldsOf(leaf), branch, dimension: cellOf(width, branch.path()).dimension };
    });
  });
}

/** The admissible sets on which a factor has no solution. */
export function searchForGaps(plan: Plan, tick: () => void): Leaf[] {
  const search = new Search(plan, new Workspace(plan.model.signals.length), "gaps");
  const gaps: Leaf[] = [];
  const forked: Leaf[] = [];
  for (const leaf of search.run()) {
    tick();
    if (leaf?.fork) forked.push(leaf);
    else if (leaf?.fault?.kind === "gap") gaps.push(leaf);
  }
  // Below a fork, one branch may fail at points where another has a solution.
  return gaps.concat([...groupBy(forked, ({ fork }) => fork).values()].flatMap((leaves) => {
    const isGap = ({ fault }: Leaf): boolean => fault?.kind === "gap";
    return subtractLeaves(plan.factor, leaves.filter(isGap), leaves.filter((leaf) => !isGap(leaf)), tick);
  }));
}
