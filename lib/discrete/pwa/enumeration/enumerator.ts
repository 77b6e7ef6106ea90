import type { FlatModel } from "../../dha/flat.ts";
import type { LoopOptions } from "../../dha/lowering/schedule.ts";
import { showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { type Factor, factorsOf } from "./factor.ts";
import { type MonitorOptions, RegionBudget } from "./region_budget.ts";
import { cellOf, uncovered } from "../../../maths/geometry/sets/overlay.ts";
import { type Plan, planFactors } from "./plan.ts";
import { Search, Workspace } from "./search.ts";
import { binaryKey, Branch, type Leaf, type Part } from "../tree.ts";
import { groupBy } from "../../../support/collections.ts";
import { WORK_OPTIONS } from "../../../support/budget.ts";

/** Options of `toPwa`, `streamRegions` and `countRegions`. */
export interface PwaOptions extends MonitorOptions, LoopOptions {
  /** Set to false to drop lower-dimensional regions, as the paper does; `step` then fails on them. Default: true. */
  readonly flatRegions?: boolean;
}

/** The keys of `PwaOptions`. */
export const PWA_OPTIONS: readonly string[] = [...WORK_OPTIONS, "maxRegions", "cutAt", "flatRegions"];

/** The most leaves that a PWA model holds. */
export const MOST_LEAVES_STORED = 2_000_000;

/** The reason and the hint of the error for more. */
export const TOO_MANY_TO_STORE = [
  "The regions are too many to store",
  "Use streamRegions or countRegions, which store none",
] as const;

/** Whether a leaf is a full-dimensional region, a flat one, or a set with infinitely many results. */
export function kindOf(leaf: Leaf, dimension: number): "full" | "flat" | "singular" {
  return leaf.fault ? "singular" : leaf.dimension < dimension ? "flat" : "full";
}

/** Runs the searches of one model under one set of limits. */
export class Enumerator {
  readonly plans: readonly Plan[];
  readonly budget: RegionBudget;
  readonly #values: Workspace;
  readonly #keepsFlat: boolean;
  #stored = 0;

  constructor(model: FlatModel, options: PwaOptions, factors: readonly Factor[] = factorsOf(model)) {
    const { flatRegions = true } = options;
    if (typeof flatRegions !== "boolean") {
      throw new InputError(`flatRegions must be true or false, but is ${showValue(flatRegions)}`);
    }
    this.budget = new RegionBudget(model.name, options);
    this.plans = planFactors(model, factors, options);
    this.#values = new Workspace(model.signals.length);
    this.#keepsFlat = flatRegions;
  }

  /** The dimension of the set that bounds and constraints admit, gaps included; -1 if it is empty. */
  dimensionOf(plan: Plan): number {
    return finish(this.findDimension(plan));
  }

  /** The work of `dimensionOf`, which pauses often so that a caller can let other work run. */
  *findDimension(plan: Plan): Generator<void, number> {
    const { tick } = this.budget, search = new Search(plan, this.#values, { gaps: true, leastDimension: 0, tick });
    for (const leaf of search.run()) {
      tick();
      if (leaf) search.leastDimension = leaf.dimension + 1;
      if (search.leastDimension > plan.factor.variables.length) break;
      yield;
    }
    return search.leastDimension - 1;
  }

  /** A search for the leaves of a factor whose admissible set has this dimension. */
  search(plan: Plan, dimension: number): Search {
    const leastDimension = this.#keepsFlat ? 0 : dimension;
    return new Search(plan, this.#values, { gaps: false, leastDimension, tick: this.budget.tick });
  }

  /** Yields the leaves of a search and undefined at its dead ends, under the limits. */
  *watch(search: Search, dimension: number): Generator<Leaf | undefined> {
    const { budget } = this;
    let regions = 0;
    for (const leaf of dimension < 0 ? [] : search.run()) {
      budget.tick();
      if (leaf && kindOf(leaf, dimension) === "full") {
        budget.checkRegions(++regions);
        budget.counts.regions++;
      }
      yield leaf;
    }
  }

  /** Enumerates one factor and keeps its tree. It pauses often, so that the caller can let other work run. */
  *collect(plan: Plan): Generator<void, Part> {
    const dimension = this.dimensionOf(plan), search = this.search(plan, dimension), leaves: Leaf[] = [];
    for (const leaf of this.watch(search, dimension)) {
      if (leaf) {
        if (++this.#stored > MOST_LEAVES_STORED) this.budget.stop(...TOO_MANY_TO_STORE);
        Branch.keep(leaf);
        leaves.push(leaf);
      }
      yield;
    }
    return this.partOf(plan, search, leaves, dimension);
  }

  /** Whether a finished search has shown that there is no gap and no overlap. */
  provesPartition(plan: Plan, search: Search): boolean {
    return this.#keepsFlat && search.evidence.provesPartition(plan);
  }

  /** The part of a finished search, whose leaves are kept in its tree. */
  partOf(plan: Plan, search: Search, leaves: readonly Leaf[], dimension: number): Part {
    const isPartition = this.provesPartition(plan, search);
    const findGaps = (tick: () => void): Leaf[] => isPartition ? [] : searchForGaps(plan, tick);
    return {
      factor: plan.factor,
      root: search.root,
      leaves,
      dimension,
      findGaps,
      isPartition,
      dropsFlat: !this.#keepsFlat,
    };
  }
}

/** Runs a generator to its end, and gives what it returns. */
export function finish<T>(work: Generator<unknown, T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** What is left of each of `sets` when the `covers` with the same binaries are taken away. */
export function subtractLeaves(
  factor: Factor,
  sets: readonly Leaf[],
  covers: readonly Leaf[],
  tick: () => void,
): Leaf[] {
  const byBinaries = groupBy(covers, (leaf) => binaryKey(factor, leaf)), width = factor.variables.length;
  return sets.flatMap((leaf) => {
    const faces = (byBinaries.get(binaryKey(factor, leaf)) ?? []).map(({ branch }) => branch.path());
    return uncovered(cellOf(width, leaf.branch.path()), faces, tick).map((hole) => {
      const branch = new Branch(leaf.branch, hole);
      return { ...leaf, branch, dimension: cellOf(width, branch.path()).dimension };
    });
  });
}

function searchForGaps(plan: Plan, tick: () => void): Leaf[] {
  const search = new Search(plan, new Workspace(plan.model.signals.length), { gaps: true, leastDimension: 0, tick });
  const gaps: Leaf[] = [], forked: Leaf[] = [];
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
