// The memory of stored regions, the time to save and load them, and inputs of growing size.
// Each figure of memory comes from a process of its own, which this script starts with `--case=NAME`.
import { spawnSync } from "node:child_process";
import process from "node:process";
import { enumerateCells, LimitError, load, parseHysdel, save, toPwa, unroll } from "../../mod.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { coupledTanks, saturationChain, saturationLoop } from "../../data/families.ts";
import rotation from "../../data/rotation.ts";

const print = (title, columns, rows) => console.log(`${viewToText({ title, tables: [{ columns, rows }] })}\n`);
const verdict = (isMet) => isMet ? "met" : "MISSED";
const car = () => parseHysdel(Deno.readFileSync(new URL("../../data/car.hys", import.meta.url)));

/** The bytes in use after a collection, typed arrays included. */
function bytesInUse() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Stores a model's regions, and measures them as they are and once each has been taken from `regions`. */
function stored(model) {
  const before = bytesInUse();
  const pwa = toPwa(model);
  const fresh = bytesInUse() - before;
  let count = 0;
  for (const region of pwa.regions) if (!region.flat) count++;
  return { count, fresh, visited: bytesInUse() - before, regions: pwa.regionCount };
}

const refusal = (work) =>
  Promise.try(work).then(() => "none", (error) => error instanceof LimitError ? "LimitError" : `${error}`);

const CASES = {
  "chain of 12": () => stored(saturationChain(12)),
  "chain of 13": () => stored(saturationChain(13)),
  "3 tanks over 6 steps": () => stored(unroll(coupledTanks(3), 6)),
  "chain of 14, past the limit": async () => ({ error: await refusal(() => toPwa(saturationChain(14))) }),
  "chain of 13, all listed in a heap of 64 MB": async () => (
    { error: await refusal(() => Array.from(toPwa(saturationChain(13)).regions)) }
  ),
  "JSON of 100 MB, past its limit": async (path) => ({ error: await refusal(() => load(path)) }),
  unroll(steps) {
    const before = bytesInUse();
    const model = unroll(rotation, Number(steps));
    return { bytes: bytesInUse() - before, signals: model.flat.signals.length };
  },
};

function inOwnProcess(name, argument = "") {
  const flags = `--v8-flags=--expose-gc${name.includes("heap of 64") ? ",--max-old-space-size=64" : ""}`;
  const command = ["run", "--allow-all", flags, import.meta.filename, `--case=${name}`, argument];
  const { status, stdout } = spawnSync(Deno.execPath(), command);
  return status === 0 ? JSON.parse(stdout) : { error: "crash" };
}

async function bestTime(work) {
  let best = Infinity;
  for (let round = 0; round < 4; round++) {
    const start = performance.now();
    await work();
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

function measureMemory(path) {
  const stores = [["chain of 12", 300], ["chain of 13", 1024], ["3 tanks over 6 steps", 300]].map(([name, most]) => {
    const { count, fresh, visited, peak } = inOwnProcess(name);
    return [
      name,
      count,
      Math.round(fresh / count),
      Math.round(visited / count),
      peak,
      most,
      verdict(visited / count <= 300 && peak <= most),
    ];
  });
  const columns = ["model", "regions", "bytes each", "once visited", "peak MB", "allowed", "target"];
  print("Stored regions (target: 300 bytes each)", columns, stores);

  for (let i = 0; i < 500; i++) {
    Deno.writeTextFileSync(path, `${i === 0 ? "[" : ""}${"0,".repeat(100_000)}`, { append: true });
  }
  const refusals = Object.keys(CASES).filter((name) => name.includes(",")).map((name) => {
    const { error, peak = NaN } = inOwnProcess(name, path);
    return [name, error, peak, verdict(error === "LimitError" && peak <= 1024)];
  });
  print("Past a limit (target: a LimitError within 1 GB)", ["case", "error", "peak MB", "target"], refusals);
}

async function measureFiles(path) {
  const rows = [];
  const models = [
    ["chain of 10", saturationChain(10)],
    ["9 blocks in one loop", saturationLoop(9)],
    ["car over 4 steps", unroll(car(), 4)],
  ];
  for (const [name, model] of models) {
    const pwa = toPwa(model);
    const found = await bestTime(() => toPwa(model));
    const ratios = [await bestTime(() => save(path, pwa)) / found, await bestTime(() => load(path)) / found];
    const kilobytes = Math.round(Deno.statSync(path).size / 1024);
    const isMet = ratios.every((ratio) => ratio <= 2);
    rows.push([
      name,
      pwa.regionCount,
      found.toFixed(0),
      ...ratios.map((it) => it.toFixed(2)),
      kilobytes,
      verdict(isMet),
    ]);
  }
  const columns = ["model", "regions", "toPwa ms", "save", "load", "kB", "target"];
  print("Saving and loading, as multiples of the enumeration (target: at most 2)", columns, rows);
}

async function measureGrowth() {
  const unrolled = [4000, 16_000].map((steps) => {
    const { signals, bytes, peak } = inOwnProcess("unroll", String(steps));
    return [steps, signals, Math.round(bytes / signals), peak];
  });
  print("Unrolling (target: linear)", ["steps", "signals", "bytes each", "peak MB"], unrolled);
  const boxes = [];
  for (const dimension of [100, 200, 400]) {
    const A = [0, 1, 2].map((i) => Array(dimension).fill(0).with(i, 1));
    const time = await bestTime(() => enumerateCells({ A, b: [0, 0, 0], box: Array(dimension).fill([-1, 1]) }).count());
    boxes.push([dimension, time.toFixed(0), (1000 * time / dimension ** 2).toFixed(2)]);
  }
  print("Three planes in a box (target: quadratic, as its tableau is)", ["dimension", "ms", "µs an entry"], boxes);
}

const chosen = Deno.args[0]?.match(/^--case=(.*)/)?.[1];
if (chosen) {
  const result = await CASES[chosen](Deno.args[1]);
  console.log(JSON.stringify({ ...result, peak: Math.round(process.resourceUsage().maxRSS / 1024) }));
} else {
  const path = Deno.makeTempFileSync({ suffix: ".json" });
  try {
    // A child's peak starts at the size of this process, so that must still be small.
    measureMemory(path);
    await measureGrowth();
    await measureFiles(path);
  } finally {
    Deno.removeSync(path);
  }
}
