import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Factor } from "../enumeration/factor.ts";
import { type BinaryValue, Branch, type Leaf, type Part } from "../tree.ts";
import { groupBy } from "../../../support/collections.ts";

/** A region that is given as a set, and not found by a search. */
export interface ListedLeaf extends Pick<Leaf, "dimension" | "discrete" | "results" | "fault"> {
  /** Its faces, in the factor's coordinates. The bounds are added to them. */
  readonly halfspaces: readonly Halfspace[];
}

/** A part from a list of regions that may overlap. Each must fix all binaries, and be non-empty within the bounds. */
export function listedPart(
  factor: Factor,
  listed: readonly ListedLeaf[],
  rest: Pick<Part, "dimension" | "findGaps" | "isPartition">,
): Part {
  const root = new Branch(undefined, factor.bounds);
  const forks = new Map<ListedLeaf, Branch>();
  const bounds = new Set(factor.bounds.map(({ key }) => key));
  // One level of the tree for each binary, so that no step scans the values of all.
  const splitByBinary = (parent: Branch, items: readonly ListedLeaf[], i: number): void => {
    if (i === factor.binaries.length) return items.forEach((item) => forks.set(item, parent));
    for (const [value, group] of groupBy(items, ({ discrete }) => discrete[i])) {
      const binary: BinaryValue = [factor.binaries[i], value];
      splitByBinary(new Branch(parent, [], [binary]), group, i + 1);
    }
  };
  splitByBinary(root, listed, 0);
  const leaves = listed.map((item): Leaf => {
    const { halfspaces, dimension, discrete, results, fault } = item;
    const fork = forks.get(item)!;
    return {
      branch: new Branch(fork, halfspaces.filter(({ key }) => !bounds.has(key))),
      dimension,
      discrete,
      results,
      fork: rest.isPartition ? undefined : fork,
      fault,
    };
  });
  leaves.forEach(Branch.keep);
  return { factor, root, leaves, ...rest };
}
