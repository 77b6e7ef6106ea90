import type { AnyDha } from "../../discrete/dha/building/compose.ts";
import { checkDha, type Dha } from "../../discrete/dha/dha.ts";
import { checkOptions } from "../../support/check.ts";
import { PWA_OPTIONS, type PwaOptions } from "../../discrete/pwa/enumeration/enumerator.ts";
import type { Pwa, RegionCounts } from "../../discrete/pwa/pwa.ts";
import { jobCountFor, runJobs } from "../threads/pool.ts";
import { SplitModel } from "./split_model.ts";
import { checkThreadOptions, threadCount, type ThreadOptions } from "../threads/options.ts";

/** Options of `toPwaAsync` and `countRegionsAsync`. They wait for a promise from `onProgress`. */
export interface AsyncPwaOptions extends PwaOptions, ThreadOptions {}

/** What is known of a model whose regions were counted and not stored. */
export interface ModelSummary {
  readonly model: Dha;
  readonly counts: RegionCounts;
  /** The number of distinct dynamics, if they were told apart. */
  readonly dynamics?: number;
  /** Absent if it takes the regions to decide. */
  readonly wellPosed?: boolean;
}

async function search(
  owner: string,
  model: unknown,
  options: AsyncPwaOptions,
  keepsLeaves: boolean,
): Promise<SplitModel> {
  checkDha(owner, model);
  checkOptions(owner, options, [...PWA_OPTIONS, "workers"]);
  checkThreadOptions(options);
  const threads = await threadCount(options);
  const split = await SplitModel.plan(model, jobCountFor(threads), options);
  const outputs = runJobs(split.work(keepsLeaves), { threads, inOrder: keepsLeaves }, split.budget);
  for await (const { job, batch } of outputs) {
    split.tally(split.jobs[job].factor, batch);
    if (batch.leaves) split.keep(job, batch.leaves);
  }
  return split;
}

/** The counts of a model, and its verdict where counting shows that too. */
export async function summarize(model: Dha, options: AsyncPwaOptions): Promise<ModelSummary> {
  const split = await search("countRegionsAsync", model, options, false);
  return { model, counts: await split.finish(), wellPosed: split.wellPosed };
}

/**
 * As `countRegions`, on several threads and without blocking the event loop.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { countRegionsAsync, dha } from "@polymode/polymode";
 *
 * const model = dha("sign").input("u").event("up", "u >= 0").event("down", "u <= 0").build();
 * const counts = await countRegionsAsync(model, { workers: 2, signal: AbortSignal.timeout(60_000) });
 * assert.deepEqual(counts, { regions: 2n, flatRegions: 1n, singularRegions: 0n });
 * ```
 */
export async function countRegionsAsync(model: AnyDha, options: AsyncPwaOptions = {}): Promise<RegionCounts> {
  return await (await search("countRegionsAsync", model, options, false)).finish();
}

/**
 * As `toPwa`, on several threads and without blocking the event loop. The regions and their order are the same for
 * any number of workers.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, toPwaAsync } from "@polymode/polymode";
 *
 * const limiter = dha("limiter").input("u").output("y").always({ y: "max(-1, min(u, 1))" }).build();
 * const pwa = await toPwaAsync(limiter, { workers: 2 });
 * assert.equal(pwa.regions.length, 3);
 * ```
 */
export async function toPwaAsync<State, Input, Output>(
  model: Dha<State, Input, Output>,
  options: AsyncPwaOptions = {},
): Promise<Pwa<State, Input, Output>> {
  const split = await search("toPwaAsync", model, options, true);
  await split.finish();
  return split.toPwa() as Pwa<State, Input, Output>;
}
