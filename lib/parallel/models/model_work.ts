// The mode search as work for threads and shards.

import { Dha } from "../../discrete/dha/dha.ts";
import { Enumerator, type PwaOptions } from "../../discrete/pwa/enumeration/enumerator.ts";
import type { Search } from "../../discrete/pwa/enumeration/search.ts";
import { Trace } from "../../discrete/pwa/storage/trace.ts";
import { addTo, kindOf, type LeafCounts, type LeafKind } from "../../discrete/pwa/tree.ts";
import type { Evidence } from "../../discrete/pwa/well_posedness/unique_loops.ts";
import { runSubtree } from "./model_jobs.ts";
import { sourceFromText } from "./source_text.ts";
import type { Work } from "../threads/work.ts";

const LEAVES_PER_BATCH = 1024;
const STEPS_PER_PAUSE = 16;

/** The options that decide what a search finds. */
export type SearchChoices = Pick<PwaOptions, "cutAt" | "flatRegions">;

/** What a thread needs to search a model. */
export interface ModelSetup {
  readonly kind: "model";
  readonly source: string;
  readonly choices: SearchChoices;
  /** The dimension of each factor's admissible set. */
  readonly dimensions: readonly number[];
  /** Whether the leaves are wanted, and not only their number. */
  readonly keepsLeaves: boolean;
}

/** A subtree of the search of one factor. */
export interface ModelJob {
  readonly factor: number;
  readonly path: readonly number[];
}

/** Some leaves that follow each other. */
export interface ModelBatch {
  readonly counts: LeafCounts;
  /** As `Trace.toText` gives them. */
  readonly leaves?: string;
  /** Comes with the last batch of a job. */
  readonly evidence?: Evidence;
}

function* runJob(
  search: Search<LeafKind>,
  path: readonly number[],
  dimension: number,
  keepsLeaves: boolean,
): Generator<ModelBatch | undefined> {
  let counts = { full: 0, flat: 0, singular: 0 };
  let unsent = new Trace(dimension);
  let found = 0;
  let steps = 0;
  const takeBatch = (): ModelBatch => {
    const batch = { counts, leaves: unsent.length > 0 ? unsent.toText() : undefined };
    if (unsent.length > 0) unsent = new Trace(dimension);
    counts = { full: 0, flat: 0, singular: 0 };
    return batch;
  };
  for (const leaf of runSubtree(search, path)) {
    if (leaf) addTo(counts, kindOf(leaf, dimension));
    if (leaf && keepsLeaves) unsent.add(search.at.path, leaf);
    if (leaf && ++found % LEAVES_PER_BATCH === 0) yield takeBatch();
    else if (++steps % STEPS_PER_PAUSE === 0) yield undefined;
  }
  yield { ...takeBatch(), evidence: search.evidence.data };
}

/** Runs the jobs of a model. A thread that has an enumerator for it already may pass that. */
export function modelRunner(
  { source, choices, dimensions, keepsLeaves }: ModelSetup,
  enumerator = new Enumerator(new Dha(sourceFromText(source)).flat, choices),
): Work<ModelJob, ModelBatch>["run"] {
  // One search serves all jobs of a factor, so that what it has cached stays of use.
  const searches: Search<LeafKind>[] = [];
  return ({ factor, path }) => {
    searches[factor] ??= enumerator.searchPaths(enumerator.plans[factor], dimensions[factor]);
    return runJob(searches[factor], path, dimensions[factor], keepsLeaves);
  };
}
