// Shards of a mode search. Each holds the model's source, its counts and, unless they are too many, its leaves.

import { Dha } from "../../discrete/dha/dha.ts";
import { FileFormatError } from "../../support/errors.ts";
import { MOST_LEAVES_STORED } from "../../discrete/pwa/enumeration/enumerator.ts";
import { productOf } from "../../discrete/pwa/product.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import type { LeafCounts } from "../../discrete/pwa/tree.ts";
import type { AsyncPwaOptions, ModelSummary } from "./models.ts";
import { runJobs } from "../threads/pool.ts";
import { fingerprintOf, type PlannedShard, type Shard, type ShardBatch, type ShardId } from "../shards/shard_file.ts";
import { dealJobs, jobCountOfShards, mergeBatches } from "../shards/shard_set.ts";
import { sourceFromText, sourceToText } from "./source_text.ts";
import { SplitModel, type Tally } from "./split_model.ts";
import { threadCount } from "../threads/options.ts";
import type { WorkOptions } from "../../support/budget.ts";
import { toPwa } from "../../discrete/pwa/to_pwa.ts";
import type { EnumerationProgress } from "../../discrete/pwa/enumeration/region_budget.ts";

/** A shard stops writing leaves at this many times an even share of the limit, since the whole is then likely past it. */
const MOST_SHARES_STORED = 4;
const MOST_CHARACTERS_OF_DYNAMICS = 2 ** 26;

/** What a shard says of its model. */
export interface ModelTask {
  readonly kind: "model";
  /** The PWA model, only its counts, or the markings of its full-dimensional regions. */
  readonly goal: "pwa" | "counts" | "markings";
  readonly source: string;
}

interface ModelTotals {
  /** One for each factor. */
  readonly tallies: readonly Tally[];
  readonly hasAllLeaves: boolean;
  /** For each factor, the dynamics of the leaves that the file lacks. Absent if even those were too many. */
  readonly otherDynamics?: readonly (readonly string[])[];
}

/** A shard of a mode search. */
export type ModelShard = Shard<ModelTask, ModelTotals>;

/** The distinct dynamics of each factor. They are compared exactly, and given up when they take too much memory. */
class DynamicsSets {
  sets: Set<string>[] | undefined;
  #characters = 0;

  constructor(factorCount: number) {
    this.sets = Array.from({ length: factorCount }, () => new Set());
  }

  add(factor: number, keys: Iterable<string>): void {
    const set = this.sets?.[factor];
    if (!set) return;
    for (const key of keys) if (set.size < set.add(key).size) this.#characters += key.length;
    if (this.#characters > MOST_CHARACTERS_OF_DYNAMICS) this.sets = undefined;
  }
}

function leafCount({ full, flat, singular }: LeafCounts): number {
  return full + flat + singular;
}

/** The jobs of all `count` shards, and what identifies the run. */
async function planRun(
  model: Dha,
  goal: ModelTask["goal"],
  count: number,
  options: AsyncPwaOptions,
): Promise<{ split: SplitModel; fingerprint: string }> {
  const split = await SplitModel.plan(model, jobCountOfShards(count), { ...options, flatRegions: goal !== "markings" });
  // Places and warnings hold the file's path, which may differ from machine to machine.
  const source = sourceToText(model.source, ["place", "warnings"]);
  return { split, fingerprint: fingerprintOf([goal, source, split.jobs, split.fingerprints]) };
}

/** Plans one shard. The limits apply to it alone. */
export async function planModelShard(
  model: Dha,
  goal: ModelTask["goal"],
  id: ShardId,
  options: AsyncPwaOptions,
  mostLeaves = MOST_LEAVES_STORED,
): Promise<PlannedShard> {
  const { split, fingerprint } = await planRun(model, goal, id.count, options);
  const keepsLeaves = goal !== "counts";
  async function* search(): AsyncGenerator<ShardBatch<string>, ModelTotals> {
    const own = dealJobs(split.jobs.map(() => 1), id);
    const threads = await threadCount(options);
    const work = { ...split.work(keepsLeaves), jobs: own.map((job) => split.jobs[job]) };
    const others = new DynamicsSets(split.dimensions.length);
    let room = mostLeaves * Math.min(MOST_SHARES_STORED / id.count, 1);
    for await (const { job, batch } of runJobs(work, { threads, inOrder: keepsLeaves }, split.budget)) {
      const { factor } = work.jobs[job];
      split.tally(factor, batch);
      if (!batch.leaves) continue;
      room -= leafCount(batch.counts);
      if (room >= 0) yield [own[job], batch.leaves];
      else others.add(factor, split.dynamicsIn(factor, batch.leaves));
    }
    await split.budget.report();
    const otherDynamics = keepsLeaves ? others.sets?.map((set) => [...set]) : undefined;
    return { tallies: split.tallies, hasAllLeaves: keepsLeaves && room >= 0, otherDynamics };
  }
  const task: ModelTask = { kind: "model", goal, source: sourceToText(model.source) };
  return { header: { ...id, fingerprint, task }, search };
}

async function countDynamics(shards: readonly ModelShard[], split: SplitModel): Promise<number | undefined> {
  if (shards.some(({ totals }) => !totals.otherDynamics)) return undefined;
  const { dimensions, jobs, budget } = split;
  const all = new DynamicsSets(dimensions.length);
  for (const { totals } of shards) totals.otherDynamics!.forEach((keys, factor) => all.add(factor, keys));
  for await (const [job, leaves] of mergeBatches<string>(shards)) {
    if (!all.sets) break;
    budget.run(() => all.add(jobs[job].factor, split.dynamicsIn(jobs[job].factor, leaves)));
    if (budget.isDue) await budget.pause();
  }
  return all.sets && Number(productOf(all.sets.map(({ size }) => size)));
}

function foreignShard({ source }: ModelShard): FileFormatError {
  return new FileFormatError(
    "The shard is foreign: it was made by a version of Polymode that reads the model in another way",
    {
      place: { file: source.name },
      hint: "Join with the version that made the shards",
    },
  );
}

/** Adds up the shards' counts. Says whether they hold all leaves, and those are few enough to store. */
function tallyAll(shards: readonly ModelShard[], split: SplitModel, mostLeaves: number): boolean {
  if (shards.some(({ totals }) => totals.tallies.length !== split.dimensions.length)) throw foreignShard(shards[0]);
  for (const { totals } of shards) totals.tallies.forEach((tally, factor) => split.tally(factor, tally));
  const leaves = split.tallies.reduce((total, { counts }) => total + leafCount(counts), 0);
  return leaves <= mostLeaves && shards.every(({ totals }) => totals.hasAllLeaves);
}

/**
 * Joins shards from a version that searches in another order, such as the first release. Their counts are used as they
 * are. Their leaves hang from another search tree, so regions that are few enough to store are found again, and must
 * agree with the counts.
 */
async function joinOtherVersion(
  shards: readonly ModelShard[],
  model: Dha,
  options: WorkOptions<EnumerationProgress>,
  mostLeaves: number,
): Promise<Pwa | ModelSummary> {
  const choices = { ...options, flatRegions: shards[0].header.task.goal !== "markings" };
  const split = await SplitModel.plan(model, 1, choices);
  const canStore = tallyAll(shards, split, mostLeaves);
  const counts = await split.finish();
  if (!canStore) return { model, counts, wellPosed: split.wellPosed };
  const pwa = toPwa(model, choices);
  if (Object.values(pwa.exactCounts).join() !== Object.values(counts).join()) throw foreignShard(shards[0]);
  return pwa;
}

/** The PWA model from all shards of a run, or its summary if the regions were not wanted or are too many to store. */
export async function joinModelShards(
  shards: readonly ModelShard[],
  options: WorkOptions<EnumerationProgress>,
  mostLeaves = MOST_LEAVES_STORED,
): Promise<Pwa | ModelSummary> {
  const [{ header }] = shards;
  const model = new Dha(sourceFromText(header.task.source));
  const { split, fingerprint } = await planRun(model, header.task.goal, header.count, options);
  if (fingerprint !== header.fingerprint) return await joinOtherVersion(shards, model, options, mostLeaves);
  const canStore = tallyAll(shards, split, mostLeaves);
  const counts = await split.finish();
  if (!canStore) return { model, counts, dynamics: await countDynamics(shards, split), wellPosed: split.wellPosed };
  for await (const [job, leaves] of mergeBatches<string>(shards)) {
    split.keep(job, leaves);
    if (split.budget.isDue) await split.budget.pause();
  }
  return split.toPwa();
}
