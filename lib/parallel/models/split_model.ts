import type { Dha } from "../../discrete/dha/dha.ts";
import { countOf } from "../../support/display/view.ts";
import {
  Enumerator,
  MOST_LEAVES_STORED,
  type PwaOptions,
  TOO_MANY_TO_STORE,
} from "../../discrete/pwa/enumeration/enumerator.ts";
import { Pwa, type RegionCounts } from "../../discrete/pwa/pwa.ts";
import type { Search } from "../../discrete/pwa/enumeration/search.ts";
import { combineCounts, type LeafCounts } from "../../discrete/pwa/stream.ts";
import { Branch, type Leaf } from "../../discrete/pwa/tree.ts";
import type { Evidence } from "../../discrete/pwa/well_posedness/unique_loops.ts";
import { cutSearch } from "./model_jobs.ts";
import { type ModelJob, type ModelPiece, modelRunner, type ModelSetup, type SearchChoices } from "./model_work.ts";
import { type PackedLeaves, unpackLeaves } from "./packed_leaves.ts";
import { sourceToText } from "./source_text.ts";
import type { Watch } from "../threads/watch.ts";
import type { Work } from "../threads/work.ts";

/** What some jobs found of one factor, apart from the leaves themselves. */
export interface Tally {
  readonly counts: LeafCounts;
  readonly evidence?: Evidence;
}

/** One factor, with the top of its search done. */
interface SplitFactor {
  readonly search: Search;
  readonly dimension: number;
  readonly counts: LeafCounts;
  readonly leaves: Leaf[];
}

/** A model whose search is cut into jobs. It gathers what they find, and makes the result of the unsplit search. */
export class SplitModel {
  readonly model: Dha;
  readonly jobs: ModelJob[] = [];
  readonly #choices: SearchChoices;
  readonly #maxRegions: number;
  readonly #watch: Watch<{ regions: number }>;
  readonly #enumerator: Enumerator;
  readonly #factors: SplitFactor[] = [];
  /** For each job, the branch that its next leaves were packed against. */
  readonly #previous: Branch[] = [];
  #stored = 0;

  private constructor(model: Dha, options: PwaOptions, watch: Watch<{ regions: number }>) {
    const { cutAt, flatRegions, timeLimit, maxRegions } = options;
    this.model = model;
    this.#choices = { cutAt, flatRegions };
    this.#enumerator = new Enumerator(model.flat, { cutAt, flatRegions, timeLimit, maxRegions });
    this.#maxRegions = maxRegions ?? Infinity;
    this.#watch = watch;
  }

  /** Cuts each factor into about `jobCount` jobs. The jobs are the same on every machine. */
  static async plan(
    model: Dha,
    jobCount: number,
    options: PwaOptions,
    watch: Watch<{ regions: number }>,
  ): Promise<SplitModel> {
    const split = new SplitModel(model, options, watch);
    await watch.finish(split.#cut(jobCount));
    return split;
  }

  *#cut(jobCount: number): Generator<void> {
    const enumerator = this.#enumerator;
    for (const [factor, plan] of enumerator.plans.entries()) {
      const dimension = yield* enumerator.findDimension(plan),
        newSearch = (): Search => enumerator.search(plan, dimension);
      const { search, subtrees } = dimension < 0
        ? { search: newSearch(), subtrees: [] }
        : yield* cutSearch(newSearch, plan.tasks.length, jobCount);
      this.#factors.push({ search, dimension, counts: { full: 0, flat: 0, singular: 0 }, leaves: [] });
      for (const { path, top } of subtrees) {
        this.jobs.push({ factor, path });
        this.#previous.push(top);
      }
    }
  }

  /** The dimension of each factor's admissible set. */
  get dimensions(): number[] {
    return this.#factors.map(({ dimension }) => dimension);
  }

  /** For each factor, all that has been tallied. */
  get tallies(): Tally[] {
    return this.#factors.map(({ counts, search }) => ({ counts, evidence: search.evidence.data }));
  }

  /** All jobs, ready to be run. */
  work(keepsLeaves: boolean): Work<ModelJob, ModelPiece> {
    const source = sourceToText(this.model.source), { dimensions, jobs } = this;
    const setup: ModelSetup = { kind: "model", source, choices: this.#choices, dimensions, keepsLeaves };
    return { setup, jobs, run: modelRunner(setup, this.#enumerator) };
  }

  /** Adds to the counts of a factor. The order does not matter. */
  tally(factor: number, found: Tally): void {
    const { counts, search } = this.#factors[factor];
    for (const kind of ["full", "flat", "singular"] as const) counts[kind] += found.counts[kind];
    if (found.evidence) search.evidence.absorb(found.evidence);
    this.#watch.counts.regions += found.counts.full;
    this.#checkRegions(counts.full);
  }

  /** Stores leaves of a job. They must come in order. */
  keep(job: number, packed: PackedLeaves): void {
    const { leaves } = this.#factors[this.jobs[job].factor];
    for (const leaf of unpackLeaves(packed, this.#previous[job])) {
      if (++this.#stored > MOST_LEAVES_STORED) this.#watch.stop(...TOO_MANY_TO_STORE);
      Branch.keep(leaf);
      leaves.push(leaf);
    }
    this.#previous[job] = leaves.at(-1)!.branch;
  }

  /** The counts of the whole model, once all jobs are tallied. This is the last report of progress. */
  async finish(): Promise<RegionCounts> {
    const counts = combineCounts(this.#factors.map(({ counts }) => counts));
    this.#checkRegions(this.#watch.counts.regions = Number(counts.regions));
    await this.#watch.report();
    return counts;
  }

  /** The PWA model, once all leaves are kept. */
  toPwa(): Pwa {
    const enumerator = this.#enumerator;
    const parts = this.#factors.map(({ search, leaves, dimension }, i) =>
      enumerator.partOf(enumerator.plans[i], search, leaves, dimension)
    );
    return new Pwa(this.model, parts, this.#watch.seconds);
  }

  /** Whether the model is well-posed, if the tallies alone decide that. */
  get wellPosed(): boolean | undefined {
    const factors = this.#factors, enumerator = this.#enumerator;
    if (factors.some(({ dimension }) => dimension < 0)) return true;
    if (factors.some(({ counts }) => counts.singular > 0 || counts.full === 0)) return false;
    return factors.every(({ search }, i) => enumerator.provesPartition(enumerator.plans[i], search)) || undefined;
  }

  #checkRegions(count: number): void {
    if (count <= this.#maxRegions) return;
    this.#watch.stop(
      `The model has more than ${countOf(this.#maxRegions, "region")}`,
      "Raise maxRegions, or tighten the bounds",
    );
  }
}
