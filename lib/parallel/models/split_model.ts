import type { Dha } from "../../discrete/dha/dha.ts";
import { Enumerator, type PwaOptions } from "../../discrete/pwa/enumeration/enumerator.ts";
import type { RegionBudget } from "../../discrete/pwa/enumeration/region_budget.ts";
import type { Search } from "../../discrete/pwa/enumeration/search.ts";
import { Pwa, type RegionCounts } from "../../discrete/pwa/pwa.ts";
import { planFingerprint } from "../../discrete/pwa/storage/fingerprint.ts";
import { Trace } from "../../discrete/pwa/storage/trace.ts";
import { combineCounts } from "../../discrete/pwa/stream.ts";
import { dynamicsKey, kindOf, KINDS, type LeafCounts, type LeafKind } from "../../discrete/pwa/tree.ts";
import type { Evidence } from "../../discrete/pwa/well_posedness/unique_loops.ts";
import { FileFormatError } from "../../support/errors.ts";
import type { Work } from "../threads/work.ts";
import { cutSearch } from "./model_jobs.ts";
import { type ModelBatch, type ModelJob, modelRunner, type ModelSetup, type SearchChoices } from "./model_work.ts";
import { sourceToText } from "./source_text.ts";

/** What some jobs found of one factor, apart from the leaves themselves. */
export interface Tally {
  readonly counts: LeafCounts;
  readonly evidence?: Evidence;
}

/** One factor, with the top of its search done. */
interface SplitFactor {
  readonly search: Search<LeafKind>;
  readonly counts: LeafCounts;
  readonly trace: Trace;
}

/** A model whose search is cut into jobs. It gathers what they find, and makes the result of the unsplit search. */
export class SplitModel {
  readonly model: Dha;
  readonly jobs: ModelJob[] = [];
  readonly budget: RegionBudget;
  readonly #choices: SearchChoices;
  readonly #enumerator: Enumerator;
  readonly #factors: SplitFactor[] = [];

  private constructor(model: Dha, options: PwaOptions) {
    this.model = model;
    this.#choices = { cutAt: options.cutAt, flatRegions: options.flatRegions };
    this.#enumerator = new Enumerator(model.flat, options);
    this.budget = this.#enumerator.budget;
  }

  /** Cuts each factor into about `jobCount` jobs. The jobs are the same on every machine. */
  static async plan(model: Dha, jobCount: number, options: PwaOptions): Promise<SplitModel> {
    const split = new SplitModel(model, options);
    await split.budget.finish(split.#cut(jobCount));
    return split;
  }

  *#cut(jobCount: number): Generator<void> {
    const enumerator = this.#enumerator;
    for (const [factor, plan] of enumerator.plans.entries()) {
      const dimension = yield* enumerator.findDimension(plan);
      const newSearch = (): Search<LeafKind> => enumerator.searchPaths(plan, dimension);
      const { search, subtrees } = dimension < 0
        ? { search: newSearch(), subtrees: [] }
        : yield* cutSearch(newSearch, jobCount);
      this.#factors.push({ search, counts: { full: 0, flat: 0, singular: 0 }, trace: new Trace(dimension) });
      for (const path of subtrees) this.jobs.push({ factor, path });
    }
  }

  /** The dimension of each factor's admissible set. */
  get dimensions(): number[] {
    return this.#factors.map(({ trace }) => trace.dimension);
  }

  /** For each factor, what its leaves' answers refer to. */
  get fingerprints(): string[] {
    return this.#enumerator.plans.map(planFingerprint);
  }

  /** For each factor, all that has been tallied. */
  get tallies(): Tally[] {
    return this.#factors.map(({ counts, search }) => ({ counts, evidence: search.evidence.data }));
  }

  /** All jobs, ready to be run. */
  work(keepsLeaves: boolean): Work<ModelJob, ModelBatch> {
    const source = sourceToText(this.model.source);
    const { dimensions, jobs } = this;
    const setup: ModelSetup = { kind: "model", source, choices: this.#choices, dimensions, keepsLeaves };
    return { setup, jobs, run: modelRunner(setup, this.#enumerator) };
  }

  /** Adds to the counts of a factor. The order does not matter. */
  tally(factor: number, found: Tally): void {
    const { counts, search } = this.#factors[factor];
    for (const kind of KINDS) counts[kind] += found.counts[kind];
    if (found.evidence) search.evidence.absorb(found.evidence);
    this.budget.counts.regions += found.counts.full;
    this.budget.checkRegions(counts.full);
  }

  /** Stores leaves of a job. They must come in order. */
  keep(job: number, leaves: string): void {
    const { trace } = this.#factors[this.jobs[job].factor];
    const before = trace.length;
    extend(trace, leaves);
    this.#enumerator.noteStored(trace.length - before);
  }

  /** The key of the dynamics of each full-dimensional region among some leaves of a factor. */
  *dynamicsIn(factor: number, leaves: string): Generator<string> {
    const trace = new Trace(this.#factors[factor].trace.dimension);
    extend(trace, leaves);
    for (const leaf of this.#enumerator.partOf(this.#enumerator.plans[factor], trace, false).leaves) {
      if (kindOf(leaf, trace.dimension) === "full") yield dynamicsKey(leaf.results);
    }
  }

  /** The counts of the whole model, once all jobs are tallied. This is the last report of progress. */
  async finish(): Promise<RegionCounts> {
    const counts = combineCounts(this.#factors.map(({ counts }) => counts));
    this.budget.setTotal(Number(counts.regions));
    await this.budget.report();
    return counts;
  }

  /** The PWA model, once all leaves are kept. */
  toPwa(): Pwa {
    const enumerator = this.#enumerator;
    const parts = this.#factors.map(({ search, trace }, i) =>
      enumerator.partOf(enumerator.plans[i], trace, enumerator.provesPartition(enumerator.plans[i], search))
    );
    return new Pwa(this.model, parts, this.budget.seconds);
  }

  /** Whether the model is well-posed, if the tallies alone decide that. */
  get wellPosed(): boolean | undefined {
    const factors = this.#factors;
    const enumerator = this.#enumerator;
    if (factors.some(({ trace }) => trace.dimension < 0)) return true;
    if (factors.some(({ counts }) => counts.singular > 0 || counts.full === 0)) return false;
    return factors.every(({ search }, i) => enumerator.provesPartition(enumerator.plans[i], search)) || undefined;
  }
}

function extend(trace: Trace, leaves: string): void {
  if (typeof leaves !== "string" || !trace.addText(leaves)) {
    throw new FileFormatError("A shard holds regions that cannot be read");
  }
}
