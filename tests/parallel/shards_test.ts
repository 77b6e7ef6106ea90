import assert from "node:assert/strict";
import { coupledTanks, saturationChain } from "../../data/families.ts";
import { dha } from "../../lib/discrete/dha/mod.ts";
import { enumerateCells } from "../../lib/maths/geometry/mod.ts";
import { planCellShard } from "../../lib/parallel/arrangements/cell_shards.ts";
import { joinModelShards, planModelShard } from "../../lib/parallel/models/model_shards.ts";
import { readShard } from "../../lib/parallel/shards/shard_file.ts";
import { dealJobs, readShardSet } from "../../lib/parallel/shards/shard_set.ts";
import { sourceFromText, sourceToText } from "../../lib/parallel/models/source_text.ts";
import { SplitModel } from "../../lib/parallel/models/split_model.ts";
import { checkWellPosed, toPwa } from "../../lib/discrete/pwa/mod.ts";
import { randomComposition } from "../discrete/pwa/random_models.ts";
import { arrangement, contentsOf, inMemory } from "./support.ts";

const SEEDS = Number(Deno.env.get("SEEDS") ?? 25), ONE_THREAD = { workers: 1 };

async function modelShards(model, goal, count, mostLeaves) {
  const files = [];
  for (let index = 0; index < count; index++) {
    files.push(await inMemory(await planModelShard(model, goal, { index, count }, ONE_THREAD, mostLeaves)));
  }
  return await readShardSet(files.reverse());
}

Deno.test("random models, cut at any depth and sent through JSON, come out as from toPwa", async () => {
  const viaJson = (value) => JSON.parse(JSON.stringify(value));
  for (let seed = 0; seed < SEEDS; seed++) {
    const { model } = randomComposition(seed), options = { flatRegions: seed % 5 > 0 }, pwa = toPwa(model, options);
    const split = await SplitModel.plan(model, 2 ** (1 + seed % 7), options);
    const { jobs, run } = split.work(true);
    // Backwards, since a thread may get any job after any other.
    jobs.toReversed().map((job) => [...run(job)].filter(Boolean)).reverse().forEach((batches, job) => {
      for (const { counts, evidence, leaves } of batches) {
        split.tally(jobs[job].factor, viaJson({ counts, evidence }));
        if (leaves) split.keep(job, viaJson(leaves));
      }
    });
    assert.deepEqual(contentsOf(split.toPwa()), contentsOf(pwa), `seed ${seed}`);
    assert.deepEqual(await split.finish(), pwa.exactCounts);
    if (split.wellPosed !== undefined) assert.equal(split.wellPosed, checkWellPosed(pwa).wellPosed, `seed ${seed}`);
  }
});

Deno.test("a loop whose slope changes sign between two jobs is not taken to be well-posed", async () => {
  const model = dha("fold").input("u").output("y").mode("y >= 0", { y: "2*y + u" }).mode("y < 0", { y: "u" }).build();
  const joined = await joinModelShards(await modelShards(model, "pwa", 2), {});
  assert.equal(checkWellPosed(joined).wellPosed, false);
  assert.equal((await joinModelShards(await modelShards(model, "counts", 2), {})).wellPosed, undefined);
});

Deno.test("a source survives its text", () => {
  const { source } = dha("m").param("k", 0.1).state("constructor", [0, 1e-30]).always({ constructor: "k/3" }).build();
  const revived = sourceFromText(sourceToText(source));
  assert.equal(sourceToText(revived), sourceToText(source));
  assert.deepEqual(revived.signals[0].upper, source.signals[0].upper);
});

Deno.test("a model too large to store still gives its counts, dynamics and verdict", async () => {
  const model = saturationChain(4), { dynamicsCount } = toPwa(model);
  // First only the whole is too large, then each shard too.
  for (const [shardLimit, joinLimit] of [[81, 80], [10, 10]]) {
    const { counts, dynamics, wellPosed } = await joinModelShards(
      await modelShards(model, "pwa", 3, shardLimit),
      {},
      joinLimit,
    );
    assert.deepEqual([counts.regions, dynamics, wellPosed], [3n ** 4n, dynamicsCount, true]);
  }
});

Deno.test("every job goes to exactly one shard", () => {
  for (const [jobs, count] of [[0, 2], [3, 7], [100, 1], [100, 7]]) {
    const weights = Array.from({ length: jobs }, (_, job) => job % 5);
    const hands = Array.from({ length: count }, (_, index) => dealJobs(weights, { index, count }));
    assert.deepEqual(hands.flat().sort((a, b) => a - b), [...weights.keys()]);
  }
});

Deno.test("shards are balanced", async () => {
  const cells = enumerateCells(arrangement("shi6")), sizes = [];
  for (let index = 0; index < 3; index++) {
    sizes.push(
      (await readShard(await inMemory(await planCellShard(cells, false, { index, count: 3 }, ONE_THREAD)))).totals
        .cells,
    );
  }
  const regions = (await modelShards(coupledTanks(9), "counts", 3)).map(({ totals }) => totals.tallies[0].counts.full);
  for (const [parts, total] of [[sizes, 7 ** 5], [regions, 2 ** 9]]) {
    assert.equal(parts[0] + parts[1] + parts[2], total);
    assert.ok(Math.max(...parts) < 1.15 * total / 3, `${parts}`);
  }
});

Deno.test("a shard file is refused if it is cut anywhere, or any byte is changed", async () => {
  const cells = enumerateCells({ A: [[1], [1]], b: [0, 1] });
  const bytes = (await inMemory(await planCellShard(cells, true, { index: 0, count: 1 }, ONE_THREAD))).read(
    0,
    Infinity,
  );
  const read = (bytes) => readShard({ name: "a.json", read: (offset) => bytes.subarray(offset, offset + 64) });
  assert.equal((await read(bytes)).totals.cells, 3);
  assert.equal(JSON.parse(new TextDecoder().decode(bytes)).totals.cells, 3);
  for (let i = 0; i < bytes.length; i++) {
    await assert.rejects(read(bytes.slice(0, i)), { name: "FileFormatError", message: /^a.json: .*(truncated|empty)/ });
    await assert.rejects(read(bytes.with(i, bytes[i] ^ 1)), { name: "FileFormatError", message: /^a.json: / });
  }
});
