import assert from "node:assert/strict";
import { coupledTanks, independentBlocks, saturationLoop } from "../../data/families.ts";
import { InputError, LimitError } from "../../lib/support/errors.ts";
import { enumerateCells } from "../../lib/maths/geometry/mod.ts";
import { planCells } from "../../lib/parallel/arrangements/cell_jobs.ts";
import { cellWork } from "../../lib/parallel/arrangements/cell_work.ts";
import { countRegionsAsync, enumerateCellsAsync, toPwaAsync } from "../../lib/parallel/mod.ts";
import { runJobs } from "../../lib/parallel/threads/pool.ts";
import { SplitModel } from "../../lib/parallel/models/split_model.ts";
import { startThread } from "../../lib/parallel/threads/thread.ts";
import { sharedCounter } from "../../lib/parallel/threads/work.ts";
import { finish } from "../../lib/discrete/pwa/enumeration/enumerator.ts";
import { toPwa } from "../../lib/discrete/pwa/mod.ts";
import { arrangement, contentsOf } from "./support.ts";

const markingsOf = async (cells) => (await Array.fromAsync(cells)).map(({ marking }) => marking);
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The 2^40 orthants: a search that never ends. */
const orthants = {
  A: Array.from({ length: 40 }, (_, i) => Array.from({ length: 40 }, (_, j) => +(i === j))),
  b: Array(40).fill(0),
};

/** Yields the outputs of some work. The calling thread stalls in its first job until another is nearly done. */
function onHelper(work) {
  let isStalled = true;
  const stalling = {
    ...work,
    *run(job) {
      while (isStalled) yield undefined;
      yield* work.run(job);
    },
  };
  const pace = {
    get isDue() {
      return isStalled;
    },
    pause: () => sleep(5),
    iterate: (steps) => steps,
  };
  return (async function* () {
    for await (const output of runJobs(stalling, { threads: 2, inOrder: false }, pace)) {
      if (output.job >= work.jobs.length - 2) isStalled = false;
      yield output;
    }
  })();
}

const inJobOrder = async (outputs) => (await Array.fromAsync(outputs)).sort((a, b) => a.job - b.job);

Deno.test("enumerateCellsAsync gives the cells of enumerateCells in their order, for any number of workers", async () => {
  const edgeCases = [{ A: [], b: [], box: [[0, 1]] }, { A: [[1]], b: [0], domain: { A: [[0]], b: [-1] } }];
  for (const data of [...edgeCases, ...["nasty_dup", "nasty_decimal", "box_braid6"].map(arrangement)]) {
    const expected = await markingsOf(enumerateCells(data));
    for (const workers of [0, 2]) {
      assert.deepEqual(await markingsOf(enumerateCellsAsync(data, { workers })), expected);
    }
  }
  const data = arrangement("threshold5"), cells = enumerateCellsAsync(enumerateCells(data), { workers: 3 });
  const listed = (await Array.fromAsync(cells.markings())).flat();
  assert.equal(listed.join(), [...enumerateCells(data)].map(({ marking }) => marking).join());
  assert.equal(await cells.count(), 94_572);
  assert.match(cells.view().title, /^94,572 cells of 32 hyperplanes/);
});

Deno.test("a thread finds the same cells as the calling one, also when it is used again", async () => {
  for (const name of ["shi5", "catalan4", "shi5"]) {
    const cells = enumerateCells(arrangement(name));
    const outputs = await inJobOrder(onHelper(cellWork(cells, true, finish(planCells(cells, { jobs: 16 })))));
    assert.equal(outputs.map(({ batch }) => batch.signs).join(""), (await markingsOf(cells)).join(""));
  }
});

Deno.test("leaves that crossed threads make the model of toPwa", async () => {
  const model = saturationLoop(4), split = await SplitModel.plan(model, 16, {});
  for (const { job, batch } of await inJobOrder(onHelper(split.work(true)))) {
    split.tally(split.jobs[job].factor, batch);
    if (batch.leaves) split.keep(job, batch.leaves);
  }
  assert.deepEqual(contentsOf(split.toPwa()), contentsOf(toPwa(model)));
});

Deno.test("a fault on a thread reaches the caller with its type", async () => {
  const split = await SplitModel.plan(coupledTanks(3), 8, {}), work = split.work(false);
  const broken = { ...work, setup: { ...work.setup, choices: { flatRegions: "no" } } };
  await assert.rejects(Array.fromAsync(onHelper(broken)), { name: "InputError", message: /flatRegions must be/ });
});

Deno.test("toPwaAsync and countRegionsAsync agree with the plain forms", async () => {
  const model = coupledTanks(10), expected = contentsOf(toPwa(model));
  for (const workers of [1, 2]) assert.deepEqual(contentsOf(await toPwaAsync(model, { workers })), expected);
  assert.equal((await countRegionsAsync(model, { workers: 2 })).regions, 2n ** 10n);
  assert.equal((await toPwaAsync(independentBlocks(30), { workers: 1 })).regionCount, 2 ** 30);
});

Deno.test("a timer can abort a search that would never end, also with no thread", async () => {
  const tanks = coupledTanks(40);
  const searches = [
    (options) => enumerateCellsAsync(orthants, options).count(),
    (options) => toPwaAsync(tanks, options),
  ];
  for (const search of searches) {
    for (const workers of [0, 2]) {
      await assert.rejects(search({ workers, signal: AbortSignal.timeout(40) }), { name: "TimeoutError" });
    }
    await assert.rejects(search({ signal: AbortSignal.abort(new RangeError("before")) }), RangeError);
    await assert.rejects(search({ workers: 1, timeLimit: 0.02 }), LimitError);
  }
});

Deno.test("a thread sleeps when it has used up its credit, and goes on when it gets more", async () => {
  const { setup, jobs } = cellWork(enumerateCells(orthants), true, { mostUndecided: 40, weights: [1] }),
    credit = sharedCounter(3);
  let received = 0;
  const thread = startThread({ setup, jobs, nextJob: sharedCounter(0), credit }, {
    onReport: ({ outputs }) => received += outputs.length,
    onCrash: assert.fail,
  });
  for (const expected of [3, 4]) {
    while (received < expected) await sleep(5);
    await sleep(50);
    assert.deepEqual([received, Atomics.add(credit, 0, 1)], [expected, 0]);
    Atomics.notify(credit, 0);
  }
  await thread.terminate();
});

Deno.test("progress rises to the count, and a promise from onProgress is awaited", async () => {
  const seen = [], onProgress = (progress) => sleep(1).then(() => seen.push(progress.cells ?? progress.regions));
  await enumerateCellsAsync(arrangement("shi4"), { onProgress }).count();
  assert.equal(seen.at(-1), 5 ** 3);
  await countRegionsAsync(independentBlocks(5), { onProgress });
  assert.equal(seen.at(-1), 2 ** 5);
  const controller = new AbortController(), stop = ({ cells }) => cells > 0 && controller.abort();
  const endless = enumerateCellsAsync(orthants, { workers: 1, signal: controller.signal, onProgress: stop });
  await assert.rejects(endless.count(), { name: "AbortError" });
});

Deno.test("limits end a pass after exactly so many cells, and not at an exact fit", async () => {
  const data = arrangement("shi4"), seen = [];
  await assert.rejects(async () => {
    for await (const { marking } of enumerateCellsAsync(data, { workers: 2, maxCells: 100 })) seen.push(marking);
  }, LimitError);
  assert.deepEqual(seen, (await markingsOf(enumerateCells(data))).slice(0, 100));
  assert.equal(await enumerateCellsAsync(data, { workers: 1, maxCells: 125 }).count(), 125);
  await assert.rejects(toPwaAsync(coupledTanks(4), { workers: 1, maxRegions: 15 }), LimitError);
  await assert.rejects(countRegionsAsync(independentBlocks(4), { workers: 1, maxRegions: 15 }), LimitError);
});

Deno.test("wrong options are refused", async () => {
  const data = arrangement("shi4"), model = coupledTanks(2);
  for (const options of [{ workers: -1 }, { workers: 1.5 }, { workers: "2" }, { worker: 2 }, { signal: {} }, null]) {
    assert.throws(() => enumerateCellsAsync(data, options), InputError);
    await assert.rejects(toPwaAsync(model, options), InputError);
  }
  assert.throws(() => enumerateCellsAsync(data, { maxCells: -1 }), InputError);
  await assert.rejects(countRegionsAsync(data), /countRegionsAsync takes a discrete hybrid automaton/);
});
