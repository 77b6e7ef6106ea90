import type { Dha } from "../../dha/dha.ts";
import type { ParameterValues } from "../../../model/parameters.ts";
import type { Values } from "../../../model/values.ts";
import { countOf, type View } from "../../../support/display/view.ts";
import { checkOptions } from "../../../support/check.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { type ListedLeaf, listedPart } from "../../pwa/given/listed_part.ts";
import { Budget, checkLimit, WORK_OPTIONS } from "../../../support/budget.ts";
import { productOf } from "../../pwa/product.ts";
import { Pwa } from "../../pwa/pwa.ts";
import { binaryKey, dynamicsKey, fieldsOf, type Leaf, type Part } from "../../pwa/tree.ts";
import { groupBy } from "../../../support/collections.ts";
import { type AnalysisOptions, asPwa } from "../arguments.ts";
import { mergeSets } from "./merge_sets.ts";

/** Options of `mergeRegions`. */
export interface MergeOptions extends AnalysisOptions {
  /**
   * How many unions the search for the fewest may try, for each connected set of regions with equal dynamics. With 0
   * the merging is only greedy; with `Infinity` the result is always the fewest. Default: 100,000.
   */
  readonly maxTrials?: number;
}

/** A PWA model from `mergeRegions`, with what is known about how few its regions are. */
export class MergedPwa<State = Values, Input = Values, Output = Values> extends Pwa<State, Input, Output> {
  /** The model whose regions were merged. */
  readonly original: Pwa<State, Input, Output>;
  /** `fewest` if the number of regions is proved to be least, in the sense of `guarantee`; else `greedy`. */
  readonly method: "fewest" | "greedy";
  /** No merging in the sense of `guarantee` gives fewer full-dimensional regions. */
  readonly lowerBound: number;

  /** @internal */
  constructor(original: Pwa<State, Input, Output>, parts: readonly Part[], seconds: number, lowerBound: bigint) {
    super(original.model, parts, seconds, "merged");
    this.original = original;
    this.method = this.exactCounts.regions <= lowerBound ? "fewest" : "greedy";
    this.lowerBound = Math.min(Number(lowerBound), this.regionCount);
  }

  /** What is proved about the number of regions, in words. */
  get guarantee(): string {
    const switching = this.original.parts.filter(({ leaves }) => leaves.length > 1).length;
    const ways = "way to share the original regions out, uncut, among polyhedra that are bounded by planes of their " +
      `faces and have one dynamics and one value of the binaries${
        switching > 1 ? ", taking each independent part of the model by itself," : ""
      }`;
    return this.method === "fewest"
      ? `Provably fewest: no ${ways} gives fewer full-dimensional regions`
      : `Greedy, since the search reached maxTrials: fewer regions may do, but no ${ways} gives fewer than ` +
        this.lowerBound.toLocaleString("en-US");
  }

  /** The original model with other values for some parameters, merged again with the default options. */
  override withParams(params: ParameterValues): MergedPwa<State, Input, Output> {
    return mergeRegions(this.original.withParams(params));
  }

  /** The counts before and after, the guarantee, and a table of the first regions. */
  override view(): View {
    const view = super.view();
    const before = countOf(this.original.exactCounts.regions, "region");
    return { ...view, notes: [`Merged from ${before}. ${this.guarantee}`, ...view.notes ?? []] };
  }
}

/** One leaf for several. A discrete signal on which they differ has no value in it. */
function joinLeaves(leaves: readonly Leaf[], polyhedron: Polyhedron): ListedLeaf {
  const [first] = leaves;
  const patterns = leaves.map(({ discrete }) => discrete);
  return {
    results: first.results,
    fault: first.fault,
    halfspaces: polyhedron.minimal().halfspaces,
    dimension: polyhedron.dimension,
    discrete: first.discrete.map((value, i) => patterns.every((discrete) => discrete[i] === value) ? value : -1),
  };
}

function mergePart(
  part: Part,
  maxTrials: number,
  budget: Budget<{ regions: number }>,
): { part: Part; lowerBound: number } {
  const { factor, dimension, findGaps, isPartition, dropsFlat } = part;
  const listed: ListedLeaf[] = [];
  const keyOf = (leaf: Leaf): string | Leaf =>
    leaf.fault ? leaf : `${binaryKey(factor, leaf)} ${dynamicsKey(leaf.results)}`;
  let lowerBound = 0;
  for (const leaves of groupBy(part.leaves, keyOf).values()) {
    budget.tick();
    if (leaves.length === 1) {
      listed.push({ ...fieldsOf(leaves[0]), halfspaces: leaves[0].branch.path() });
      lowerBound += Number(!leaves[0].fault && leaves[0].dimension === dimension);
    } else {
      const sets = leaves.map(({ branch }) => new Polyhedron(factor.variables.length, branch.path()));
      const merging = mergeSets(sets, { dimension, maxTrials });
      for (const { members, polyhedron } of merging.unions) {
        listed.push(joinLeaves(members.map((i) => leaves[i]), polyhedron));
      }
      lowerBound += merging.lowerBound;
    }
    budget.counts.regions += leaves.length;
  }
  // The search tree finds points faster than a list does, so it stays if nothing was merged.
  if (listed.length === part.leaves.length) return { part, lowerBound };
  return { part: { ...listedPart(factor, listed, { dimension, findGaps }), isPartition, dropsFlat }, lowerBound };
}

/**
 * Joins regions with equal dynamics and equal binaries into as few polyhedra as it can. The result steps the same at
 * every point, and its `method` says whether the count is provably the fewest. An automaton is enumerated first.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, mergeRegions, toPwa } from "@polymode/polymode";
 *
 * const corner = dha("corner").input("a").input("b").output("y").always({ y: "a >= 0 & b >= 0 ? 1 : 0" }).build();
 * const merged = mergeRegions(toPwa(corner));
 * assert.deepEqual([merged.original.regionCount, merged.regionCount, merged.method], [4, 3, "fewest"]);
 * ```
 */
export function mergeRegions<State, Input, Output>(
  model: Pwa<State, Input, Output> | Dha<State, Input, Output>,
  options: MergeOptions = {},
): MergedPwa<State, Input, Output> {
  checkOptions("mergeRegions", options, ["maxTrials", ...WORK_OPTIONS]);
  const { maxTrials = 100_000 } = options;
  const budget = new Budget(options, { regions: 0 }, String(model?.name));
  checkLimit("maxTrials", maxTrials);
  return budget.run(() => {
    const pwa = asPwa("mergeRegions", model) as Pwa<State, Input, Output>;
    const merged = pwa.parts.map((part) => mergePart(part, maxTrials, budget));
    budget.report();
    const lowerBound = productOf(merged.map(({ lowerBound }) => lowerBound));
    return new MergedPwa(pwa, merged.map(({ part }) => part), budget.seconds, lowerBound);
  });
}
