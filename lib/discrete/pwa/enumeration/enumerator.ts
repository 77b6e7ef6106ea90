import { type FlatModel, realVariables } from "../../dha/flat.ts";
import type { LoopOptions } from "../../dha/lowering/schedule.ts";
import { showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { type Factor, factorsOf } from "./factor.ts";
import { type MonitorOptions, RegionBudget } from "./region_budget.ts";
import { WORK_OPTIONS } from "../../../support/budget.ts";
import { LeafStore } from "../storage/leaf_store.ts";
import { StoredPart } from "../storage/stored_part.ts";
import { Trace } from "../storage/trace.ts";
import { addTo, kindOf, type Leaf, type LeafCounts, type LeafKind, type Part } from "../tree.ts";
import { type Plan, planFactors } from "./plan.ts";
import { Search } from "./search.ts";
import { Workspace } from "./valuation.ts";

/** Options of `toPwa`, `streamRegions` and `countRegions`. */
export interface PwaOptions extends MonitorOptions, LoopOptions {
  /** Set to false to drop lower-dimensional regions, as the paper does; `step` then fails on them. Default: true. */
  readonly flatRegions?: boolean;
}

/** The keys of `PwaOptions`. */
export const PWA_OPTIONS: readonly string[] = [...WORK_OPTIONS, "maxRegions", "cutAt", "flatRegions"];

/** The most leaves that a PWA model holds. */
export const MOST_LEAVES_STORED = 2_000_000;

const defaultPlans = new WeakMap<FlatModel, readonly Plan[]>();

/** Plans the factors, or by default the model's own. A model never changes, so its usual plans are kept. */
function plansOf(model: FlatModel, { cutAt }: LoopOptions, factors?: readonly Factor[]): readonly Plan[] {
  if (factors || cutAt !== undefined) return planFactors(model, factors ?? factorsOf(model), { cutAt });
  if (!defaultPlans.has(model)) defaultPlans.set(model, planFactors(model, factorsOf(model)));
  return defaultPlans.get(model)!;
}

/** Runs the searches of one model under one set of limits. */
export class Enumerator {
  readonly plans: readonly Plan[];
  readonly budget: RegionBudget;
  readonly #model: FlatModel;
  readonly #keepsFlat: boolean;
  readonly #forSearches: Workspace;
  #forReplays: Workspace | undefined;
  #stored = 0;

  constructor(model: FlatModel, options: PwaOptions, factors?: readonly Factor[]) {
    const { flatRegions = true } = options;
    if (typeof flatRegions !== "boolean") {
      throw new InputError(`flatRegions must be true or false, but is ${showValue(flatRegions)}`);
    }
    this.budget = new RegionBudget(model.name, options);
    this.plans = this.budget.run(() => plansOf(model, options, factors));
    this.#model = model;
    this.#keepsFlat = flatRegions;
    this.#forSearches = new Workspace(model.signals.length);
  }

  /** The dimension of the set that bounds and constraints admit, gaps included; -1 if it is empty. It pauses often. */
  *findDimension(plan: Plan): Generator<void, number> {
    const { variables, constraints } = plan.factor;
    if (constraints.length === 0) {
      const ports = variables.map((position) => realVariables(this.#model)[position]);
      return ports.filter(({ lower, upper }) => !lower || !upper || !lower.equals(upper)).length;
    }
    const search = new Search(plan, this.#forSearches, "gaps");
    for (const leaf of search.run()) {
      this.budget.tick();
      if (leaf) search.at.leastDimension = leaf.dimension + 1;
      if (search.at.leastDimension > variables.length) break;
      yield;
    }
    return search.at.leastDimension - 1;
  }

  /** A search for the paths to the leaves of a factor whose admissible set has this dimension. */
  searchPaths(plan: Plan, dimension: number): Search<LeafKind> {
    return new Search(plan, this.#forSearches, "paths", this.#keepsFlat ? 0 : dimension);
  }

  /** As `searchPaths`, for the leaves themselves. */
  searchLeaves(plan: Plan, dimension: number): Search<Leaf> {
    return new Search(plan, this.#forSearches, "leaves", this.#keepsFlat ? 0 : dimension);
  }

  /** Counts the leaves of one factor. */
  count(plan: Plan): LeafCounts {
    return this.budget.run(() => this.#search(plan, finish(this.findDimension(plan))).counts);
  }

  /** Enumerates one factor and keeps its leaves. */
  collect(plan: Plan): Part {
    return this.budget.run(() => {
      const trace = new Trace(finish(this.findDimension(plan)));
      const { search } = this.#search(plan, trace.dimension, trace);
      return this.partOf(plan, trace, this.provesPartition(plan, search));
    });
  }

  /** Notes that so many more leaves are stored, and stops if that is too many. */
  noteStored(count: number): void {
    this.#stored += count;
    if (this.#stored <= MOST_LEAVES_STORED) return;
    this.budget.stop("The regions are too many to store", "Use streamRegions or countRegions, which store none");
  }

  /** Whether a finished search has shown that there is no gap and no overlap. */
  provesPartition(plan: Plan, search: Search<LeafKind>): boolean {
    return this.#keepsFlat && search.evidence.provesPartition(plan);
  }

  /** The part of a finished search. */
  partOf(plan: Plan, trace: Trace, isPartition: boolean): Part {
    this.#forReplays ??= new Workspace(this.#model.signals.length);
    return new StoredPart(new LeafStore(plan, trace, this.#forReplays), isPartition, !this.#keepsFlat);
  }

  #search(plan: Plan, dimension: number, trace?: Trace): { search: Search<LeafKind>; counts: LeafCounts } {
    const { budget } = this;
    const search = this.searchPaths(plan, dimension);
    const counts = { full: 0, flat: 0, singular: 0 };
    for (const leaf of dimension < 0 ? [] : search.run()) {
      budget.tick();
      if (!leaf) continue;
      const kind = kindOf(leaf, dimension);
      addTo(counts, kind);
      if (kind === "full") {
        budget.checkRegions(counts.full);
        budget.counts.regions++;
      }
      if (!trace) continue;
      this.noteStored(1);
      trace.add(search.at.path, leaf);
    }
    return { search, counts };
  }
}

/** Runs a generator to its end, and gives what it returns. */
export function finish<T>(work: Generator<unknown, T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
