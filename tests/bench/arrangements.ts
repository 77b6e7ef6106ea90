// Cell enumeration beside the C++ baselines in peers/, which need python3, g++, libppl-dev and libcdd-dev.
//   deno run -A tests/bench/arrangements.ts [PATTERN]     only the cases whose names match
// Our time is the median of warm passes on one thread, from the matrices to every cell's marking.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { viewToText } from "../../lib/support/display/view.ts";
import { enumerateCells } from "../../lib/maths/geometry/mod.ts";

const FOLDER = new URL("../../data/arrangements/", import.meta.url);
const TIME_PEERS = fileURLToPath(new URL("peers/time_peers.py", import.meta.url));
const PASSES = 7, MEMORY_TARGET_MB = 300;

const stored = readdirSync(FOLDER).map((file) => file.replace(".json", "")).sort();
const STANDARD =
  "gen_d2_n100 gen_d3_n50 gen_d4_n30 gen_d8_n16 braid8 shi6 catalan5 resonance5 typeB6 grid_d6_k4 box_d3_n50";
const GROUPS = [
  { title: "Standard cases", names: STANDARD.split(" "), peers: ["ppl", "cdd"], mean: 50, least: 8 },
  {
    title: "Decimal and full-precision cases",
    names: stored.filter((name) => /^(decimal|full)_/.test(name)),
    peers: ["ppl", "cdd"],
    mean: 50,
    least: 8,
  },
  {
    title: "Nasty cases",
    names: stored.filter((name) => name.startsWith("nasty_")),
    peers: ["ppl"],
    mean: 1,
    least: 1,
  },
];

const pathOf = (name) => fileURLToPath(new URL(`${name}.json`, FOLDER));
const load = (name) => JSON.parse(readFileSync(pathOf(name), "utf8"));

/** The seconds of one pass, which reads every marking. */
function timePass(data) {
  const began = performance.now();
  let cells = 0;
  for (const { marking } of enumerateCells(data)) if (marking.charCodeAt(data.A.length - 1) > 0) cells++;
  if (cells !== data.cells) throw new Error(`${data.name} has ${data.cells} cells, but ${cells} were found`);
  return (performance.now() - began) / 1000;
}

/** The peer's result, or undefined if it takes longer than `timeout` seconds. */
function runPeer(peer, name, timeout) {
  const run = spawnSync("python3", [TIME_PEERS, "--only", peer, "--timeout", String(timeout), pathOf(name)]);
  if (run.status !== 0) {
    throw new Error(`The baselines need python3, g++, libppl-dev and libcdd-dev: ${run.error ?? run.stderr}`);
  }
  return run.stdout.length > 0 ? JSON.parse(String(run.stdout)) : undefined;
}

/** The fastest peer that counts rightly. A slower one is stopped once it has clearly lost. */
function fastestPeer(peers, data) {
  for (let timeout = 5;; timeout *= 3) {
    let best;
    for (const peer of data.A.length < 2 * data.A[0].length + 1 ? peers.toReversed() : peers) {
      const result = runPeer(peer, data.name, best ? 1.3 * best.seconds + 0.05 : timeout);
      if (result?.cells === data.cells && !(best?.seconds < result.seconds)) best = result;
    }
    if (best) return best;
    if (timeout > 100) throw new Error(`No baseline finds the ${data.cells} cells of ${data.name}`);
  }
}

function report({ title, peers, mean, least }, names) {
  const rows = names.map(load).map((data) => {
    for (let warm = 0; warm < 0.15;) warm += timePass(data);
    const ours = Array.from({ length: PASSES }, () => timePass(data)).sort((a, b) => a - b)[PASSES >> 1];
    const { peer, seconds } = fastestPeer(peers, data), round = (value) => Number(value.toPrecision(3));
    return [data.name, data.cells, round(1000 * ours), peer, round(1000 * seconds), round(seconds / ours)];
  });
  const ratios = rows.map((row) => row.at(-1)), lowest = Math.min(...ratios);
  const geometricMean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const verdict = (value, target) => `${value.toFixed(1)} (target ${target}, ${value >= target ? "met" : "MISSED"})`;
  console.log(
    viewToText({
      title: `${title}: geometric mean ${verdict(geometricMean, mean)}, lowest ${verdict(lowest, least)}`,
      tables: [{ columns: ["case", "cells", "ours (ms)", "peer", "peer (ms)", "ratio"], rows }],
    }) + "\n",
  );
}

const pattern = new RegExp(process.argv[2] ?? "");
// First, so that the peak belongs to this case alone.
if (pattern.test("resonance6")) {
  const seconds = timePass(load("resonance6")), megabytes = process.resourceUsage().maxRSS / 1024;
  console.log(
    `resonance6: 1,066,044 cells streamed in ${seconds.toFixed(2)} s, peak memory ${megabytes.toFixed(0)} MB ` +
      `(target under ${MEMORY_TARGET_MB}, ${megabytes < MEMORY_TARGET_MB ? "met" : "MISSED"})\n`,
  );
}
for (const group of GROUPS) {
  const names = group.names.filter((name) => pattern.test(name));
  if (names.length > 0) report(group, names);
}
