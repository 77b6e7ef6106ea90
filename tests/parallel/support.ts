import { readFileSync } from "node:fs";
import { checkWellPosed } from "../../lib/discrete/pwa/mod.ts";
import { shardText } from "../../lib/parallel/shards/shard_file.ts";

/** One of the arrangement files. */
export function arrangement(name) {
  return JSON.parse(readFileSync(new URL(`../../data/arrangements/${name}.json`, import.meta.url), "utf8"));
}

/** Everything in a PWA model that can be told apart: its leaves in order, the shape of its trees, and its verdict. */
export function contentsOf(pwa) {
  const numbers = new Map(),
    numberOf = (branch) => numbers.get(branch) ?? numbers.set(branch, numbers.size).get(branch);
  const line = (branch) =>
    branch
      ? `${line(branch.parent)} ${numberOf(branch)}:${branch.halfspaces.map(({ key }) => key)}:${branch.binaries}`
      : "";
  const parts = pwa.parts.map(({ leaves, dimension, isPartition }) => ({
    dimension,
    isPartition,
    leaves: leaves.map(({ branch, fork, dimension, discrete, results, fault }) =>
      [line(branch), fork && numberOf(fork), dimension, discrete, results.map((r) => r.key ?? r), fault?.reason].join(
        " | ",
      )
    ),
  }));
  return { parts, dynamics: pwa.dynamicsCount, check: pwa.regionCount < 200 && checkWellPosed(pwa).toJSON() };
}

/** Searches a shard into a file in memory. */
export async function inMemory(shard) {
  let text = "";
  for await (const line of shardText(shard)) text += line;
  const bytes = new TextEncoder().encode(text);
  return { name: `part${shard.header.index}`, read: (offset, length) => bytes.subarray(offset, offset + length) };
}
