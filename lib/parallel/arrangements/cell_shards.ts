// Shards of a cell search.

import type { Cells } from "../../maths/geometry/cells/cells.ts";
import { planCells } from "./cell_jobs.ts";
import { type CellBatch, cellWork, markingsIn } from "./cell_work.ts";
import { type AsyncCellOptions, limitCells } from "./cells.ts";
import { runJobs } from "../threads/pool.ts";
import { fingerprintOf, type PlannedShard, type Shard, type ShardBatch, type ShardId } from "../shards/shard_file.ts";
import { dealJobs, jobCountOfShards, mergeBatches } from "../shards/shard_set.ts";
import { threadCount } from "../threads/options.ts";
import { Budget } from "../../support/budget.ts";

/** Raise this whenever the search may come to other jobs, so that shards from before and after are never mixed. */
const ORDER_OF_SEARCH = 2;

/** What a shard says of its arrangement. */
export interface CellTask {
  readonly kind: "arrangement";
  readonly hyperplanes: number;
  readonly dimension: number;
  /** Whether it holds the markings, and not only their number. */
  readonly lists: boolean;
}

/** A shard of a cell search. */
export type CellShard = Shard<CellTask, { readonly cells: number }>;

/** Plans one shard. The limits apply to it alone. */
export async function planCellShard(
  cells: Cells,
  lists: boolean,
  id: ShardId,
  options: AsyncCellOptions,
): Promise<PlannedShard> {
  const budget = new Budget(options, { cells: 0 });
  const { planes, ambientDimension: dimension } = cells;
  // These jobs are cheaper to plan than those of a model, and differ more in size.
  const plan = await budget.finish(planCells(cells, { jobs: 4 * jobCountOfShards(id.count), atAnyCost: true }));
  async function* search(): AsyncGenerator<ShardBatch<CellBatch>, CellShard["totals"]> {
    const work = { ...budget.run(() => cellWork(cells, lists, plan)), jobs: dealJobs(plan.weights, id) };
    const threads = await threadCount(options);
    const outputs = limitCells(runJobs(work, { threads, inOrder: lists }, budget), budget, options.maxCells);
    for await (const { job, batch } of outputs) if (lists) yield [work.jobs[job], batch];
    return budget.counts;
  }
  const task: CellTask = { kind: "arrangement", hyperplanes: planes.length, dimension, lists };
  return { header: { ...id, fingerprint: fingerprintOf([task, cells.problem, plan, ORDER_OF_SEARCH]), task }, search };
}

/** The markings in all shards of a run, in batches and in the order of the unsplit search. */
export async function* joinMarkings(shards: readonly CellShard[]): AsyncGenerator<string[], void> {
  for await (const [, batch] of mergeBatches<CellBatch>(shards)) yield markingsIn(batch);
}
