// Shards of a mode search. Each holds the model's source, its counts and, unless they are too many, its leaves.

import { Dha } from "../../discrete/dha/dha.ts";
import { FileFormatError } from "../../support/errors.ts";
import { MOST_LEAVES_STORED } from "../../discrete/pwa/enumeration/enumerator.ts";
import { productOf } from "../../discrete/pwa/product.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import type { LeafCounts } from "../../discrete/pwa/stream.ts";
import type { AsyncPwaOptions, ModelSummary } from "./models.ts";
import { dynamicsIn, leavesFromJson, type LeavesJson, leavesToJson } from "./packed_leaves.ts";
import { runJobs } from "../threads/pool.ts";
import { fingerprintOf, type PlannedShard, type Shard, type ShardId, type ShardPiece } from "../shards/shard_file.ts";
import { dealJobs, jobCountOfShards, mergePieces } from "../shards/shard_set.ts";
import { sourceFromText, sourceToText } from "./source_text.ts";
import { SplitModel, type Tally } from "./split_model.ts";
import { type Pace, threadCount, Watch } from "../threads/watch.ts";

/** A shard with this many times its share of the leaves that can be stored takes it that the whole has too many. */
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
): Promise<{ split: SplitModel; watch: Watch<{ regions: number }>; fingerprint: string }> {
  const watch = new Watch(options, { regions: 0 }), jobCount = jobCountOfShards(count);
  const split = await SplitModel.plan(model, jobCount, { ...options, flatRegions: goal !== "markings" }, watch);
  // Places and warnings hold the file's path, which may differ from machine to machine.
  const fingerprint = fingerprintOf([goal, sourceToText(model.source, ["place", "warnings"]), split.jobs]);
  return { split, watch, fingerprint };
}

/** Plans one shard. The limits apply to it alone. */
export async function planModelShard(
  model: Dha,
  goal: ModelTask["goal"],
  id: ShardId,
  options: AsyncPwaOptions,
  mostLeaves = MOST_LEAVES_STORED,
): Promise<PlannedShard> {
  const { split, watch, fingerprint } = await planRun(model, goal, id.count, options), keepsLeaves = goal !== "counts";
  async function* search(): AsyncGenerator<ShardPiece<LeavesJson>, ModelTotals> {
    const own = dealJobs(split.jobs.map(() => 1), id), threads = await threadCount(options), { dimensions } = split;
    const work = { ...split.work(keepsLeaves), jobs: own.map((job) => split.jobs[job]) };
    const others = new DynamicsSets(dimensions.length);
    let room = mostLeaves * Math.min(MOST_SHARES_STORED / id.count, 1);
    for await (const { job, piece } of runJobs(work, { threads, inOrder: keepsLeaves }, watch)) {
      const { factor } = work.jobs[job];
      split.tally(factor, piece);
      if (!piece.leaves) continue;
      if ((room -= leafCount(piece.counts)) >= 0) yield [own[job], leavesToJson(piece.leaves)];
      else others.add(factor, dynamicsIn(piece.leaves, dimensions[factor]));
    }
    await watch.report();
    const otherDynamics = keepsLeaves ? others.sets?.map((set) => [...set]) : undefined;
    return { tallies: split.tallies, hasAllLeaves: keepsLeaves && room >= 0, otherDynamics };
  }
  const task: ModelTask = { kind: "model", goal, source: sourceToText(model.source) };
  return { header: { ...id, fingerprint, task }, search };
}

async function countDynamics(
  shards: readonly ModelShard[],
  split: SplitModel,
  watch: Pace,
): Promise<number | undefined> {
  if (shards.some(({ totals }) => !totals.otherDynamics)) return undefined;
  const { dimensions, jobs } = split, all = new DynamicsSets(dimensions.length);
  for (const { totals } of shards) totals.otherDynamics!.forEach((keys, factor) => all.add(factor, keys));
  for await (const [job, leaves] of mergePieces<LeavesJson>(shards)) {
    if (!all.sets) break;
    all.add(jobs[job].factor, dynamicsIn(leavesFromJson(leaves), dimensions[jobs[job].factor]));
    if (watch.isDue) await watch.pause();
  }
  return all.sets && Number(productOf(all.sets.map(({ size }) => size)));
}

/** The PWA model from all shards of a run, or its summary if the regions were not wanted or are too many to store. */
export async function joinModelShards(
  shards: readonly ModelShard[],
  options: Pick<AsyncPwaOptions, "onProgress" | "timeLimit">,
  mostLeaves = MOST_LEAVES_STORED,
): Promise<Pwa | ModelSummary> {
  const [{ header, source }] = shards, model = new Dha(sourceFromText(header.task.source));
  const { split, watch, fingerprint } = await planRun(model, header.task.goal, header.count, options);
  if (fingerprint !== header.fingerprint) {
    throw new FileFormatError(
      "The shard is foreign: it was made by a version of Polymode that searches in another order",
      {
        place: { file: source.name },
        hint: "Join with the version that made the shards",
      },
    );
  }
  for (const { totals } of shards) totals.tallies.forEach((tally, factor) => split.tally(factor, tally));
  const leaves = split.tallies.reduce((total, { counts }) => total + leafCount(counts), 0),
    counts = await split.finish();
  if (leaves > mostLeaves || shards.some(({ totals }) => !totals.hasAllLeaves)) {
    return { model, counts, dynamics: await countDynamics(shards, split, watch), wellPosed: split.wellPosed };
  }
  for await (const [job, packed] of mergePieces<LeavesJson>(shards)) {
    split.keep(job, leavesFromJson(packed));
    if (watch.isDue) await watch.pause();
  }
  return split.toPwa();
}
