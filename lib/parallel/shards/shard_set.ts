// The shards of one run: which jobs each gets, and how they come together again.

import { FileFormatError, PolymodeError } from "../../support/errors.ts";
import { groupBy } from "../../support/collections.ts";
import { batchesOf, readShard, type Shard, type ShardBatch, type ShardId, type ShardSource } from "./shard_file.ts";

const JOBS_PER_SHARD = 256;
const FEWEST_JOBS_PER_SHARD = 32;
const MOST_JOBS = 16_384;
const MOST_FAULTS_LISTED = 20;

/** How many jobs to plan. Every shard plans them all, so with very many shards each gets fewer. */
export function jobCountOfShards(count: number): number {
  return Math.max(Math.min(JOBS_PER_SHARD * count, MOST_JOBS), FEWEST_JOBS_PER_SHARD * count);
}

function scrambled(number: number): number {
  const mixed = Math.imul(number, 0x9e3779b1);
  return Math.imul(mixed ^ mixed >>> 15, 0x85ebca6b) >>> 8;
}

/**
 * The positions of a shard's jobs, ascending. They are dealt in rounds, the heaviest to the shard that has least. Ties
 * are broken anew in each round, or one shard would get the same branch of every repeated subtree.
 */
export function dealJobs(weights: readonly number[], { index, count }: ShardId): number[] {
  const deck = [...weights.keys()].sort((a, b) => weights[b] - weights[a]);
  const own: number[] = [];
  const loads = new Array<number>(count).fill(0);
  const share = weights.reduce((a, b) => a + b, 0) / count;
  for (let dealt = 0; dealt < deck.length;) {
    const turn = [...loads.keys()].map((i) => (i + scrambled(dealt)) % count).sort((a, b) => loads[a] - loads[b]);
    for (const shard of turn.filter((shard, i) => i === 0 || loads[shard] < share).slice(0, deck.length - dealt)) {
      if (shard === index) own.push(deck[dealt]);
      loads[shard] += weights[deck[dealt++]];
    }
  }
  return own.sort((a, b) => a - b);
}

/** Indices as `0,3-5`, which `sbatch --array` reads. */
function ranges(indices: readonly number[]): string {
  const runs = groupBy(indices.entries(), ([position, index]) => index - position).values();
  return [...runs].map((run) => run.length > 1 ? `${run[0][1]}-${run.at(-1)![1]}` : run[0][1]).join();
}

function foreignFault({ source, header }: Shard, usual: Shard): string {
  const difference = header.count !== usual.header.count
    ? `it is one of ${header.count} shards, not of ${usual.header.count}`
    : "its input, its options or its version of Polymode differ";
  return `${source.name}: The shard is foreign, from another run than ${usual.source.name}: ${difference}`;
}

/** What keeps whole shards from being exactly one run. The run is the one that most of them belong to. */
function faultsAmong(shards: readonly Shard[]): string[] {
  const runs = [...groupBy(shards, ({ header }) => `${header.count} ${header.fingerprint}`).values()];
  const [usual, ...foreign] = runs.sort((a, b) => b.length - a.length);
  if (!usual) return [];
  const { count } = usual[0].header;
  const byIndex = groupBy(usual, ({ header }) => header.index);
  const missing = Array.from({ length: count }, (_, index) => index).filter((index) => !byIndex.has(index));
  const absence = missing.length === 1
    ? `Shard ${missing[0]}/${count} is missing`
    : `Shards ${ranges(missing)} of ${count} are missing`;
  return [
    ...foreign.flat().map((shard) => foreignFault(shard, usual[0])),
    ...[...byIndex].flatMap(([index, [first, ...repeats]]) =>
      repeats.map(({ source }) =>
        `${source.name}: Shard ${index}/${count} is repeated: ${first.source.name} is the same`
      )
    ),
    ...(missing.length > 0 ? [absence] : []),
  ];
}

/** Reads and checks the files of a run. One error names all that is damaged, foreign, repeated or missing. */
export async function readShardSet(sources: readonly ShardSource[]): Promise<Shard[]> {
  const shards: Shard[] = [];
  const unread: string[] = [];
  for (const source of sources) {
    try {
      shards.push(await readShard(source));
    } catch (error) {
      if (!(error instanceof PolymodeError)) throw error;
      unread.push(error.message);
    }
  }
  const faults = [...unread, ...faultsAmong(shards)];
  const unlisted = faults.length - MOST_FAULTS_LISTED;
  if (faults.length === 0) return shards.sort((a, b) => a.header.index - b.header.index);
  if (unlisted > 1) faults.splice(MOST_FAULTS_LISTED - 1, unlisted, `and ${unlisted} more files`);
  throw new FileFormatError(faults.length === 1 ? faults[0] : ["The shards cannot be joined:", ...faults].join("\n  "));
}

/** The batches of all shards, in the order of the unsplit search. */
export async function* mergeBatches<Batch>(shards: readonly Shard[]): AsyncGenerator<ShardBatch<Batch>, void> {
  const streams = shards.map(batchesOf);
  const fronts: (ShardBatch | void)[] = [];
  for (const stream of streams) fronts.push((await stream.next()).value);
  for (;;) {
    const jobs = fronts.map((front) => front?.[0] ?? Infinity);
    const job = jobs.reduce((a, b) => Math.min(a, b));
    if (job === Infinity) return;
    for (const i = jobs.indexOf(job); fronts[i]?.[0] === job; fronts[i] = (await streams[i].next()).value) {
      yield fronts[i] as ShardBatch<Batch>;
    }
  }
}
