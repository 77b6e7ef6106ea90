// The speed-up of threads over the blocking forms. Run it on idle cores; `--workers=N` sets their number (default 2).
// Both forms are timed warm, as the best of a few runs. The first call of a process also pays for starting its threads.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { coupledTanks, saturationLoop } from "../../data/families.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { enumerateCells } from "../../lib/maths/geometry/mod.ts";
import { countRegionsAsync, enumerateCellsAsync, toPwaAsync } from "../../lib/parallel/mod.ts";
import { parseHysdel, unroll } from "../../mod.ts";
import { countRegions, toPwa } from "../../lib/discrete/pwa/mod.ts";

const workers = Number(Deno.args.find((word) => word.startsWith("--workers="))?.split("=")[1] ?? 2);
const resonance6 = JSON.parse(
  Deno.readTextFileSync(new URL("../../data/arrangements/resonance6.json", import.meta.url)),
);
const tanks = coupledTanks(19);
const loop = saturationLoop(10);
const car = unroll(parseHysdel(Deno.readFileSync(new URL("../../data/car.hys", import.meta.url))), 4);

/** Reads one sign of each marking, so that both sides pay for making them. */
function countPluses(markings) {
  let pluses = 0;
  for (const marking of markings) if ((marking.marking ?? marking)[7] === "+") pluses++;
  return pluses;
}

async function listOnThreads() {
  let pluses = 0;
  for await (const batch of enumerateCellsAsync(resonance6, { workers }).markings()) pluses += countPluses(batch);
  return pluses;
}

const modelCases = (name, model) => [
  [`${name}, count`, "1.5", 4, () => countRegions(model), () => countRegionsAsync(model, { workers })],
  [
    `${name}, toPwa`,
    "1.5",
    4,
    () => toPwa(model).exactCounts,
    async () => (await toPwaAsync(model, { workers })).exactCounts,
  ],
];
const cases = [
  [
    "resonance6, count",
    "1.6",
    5,
    () => enumerateCells(resonance6).count(),
    () => enumerateCellsAsync(resonance6, { workers }).count(),
  ],
  ["resonance6, list", "", 3, () => countPluses(enumerateCells(resonance6)), listOnThreads],
  ...modelCases("19 tanks", tanks),
  ...modelCases("10 blocks in a loop", loop),
  ...modelCases("car over 4 steps", car),
];

const plainOrder = createHash("sha256"), threadedOrder = createHash("sha256");
for (const { marking } of enumerateCells(resonance6)) plainOrder.update(marking);
for await (const batch of enumerateCellsAsync(resonance6, { workers }).markings()) threadedOrder.update(batch.join(""));
assert.equal(threadedOrder.digest("hex"), plainOrder.digest("hex"), "The markings or their order differ");

const rows = [];
for (const [name, target, rounds, ...forms] of cases) {
  const best = [Infinity, Infinity], results = [];
  for (let round = 0; round < rounds; round++) {
    for (const [i, form] of forms.entries()) {
      const start = performance.now();
      results[i] = await form();
      best[i] = Math.min(best[i], performance.now() - start);
    }
    assert.deepEqual(results[1], results[0], name);
  }
  rows.push([name, ...best.map((ms) => ms.toFixed(0)), (best[0] / best[1]).toFixed(2), target]);
}
const columns = ["case", "blocking ms", `${workers} workers ms`, "ratio", "target"];
console.log(
  viewToText({
    title: `Threads, best of a few runs, on ${navigator.hardwareConcurrency} cores`,
    tables: [{ columns, rows }],
  }),
);
