// Loops and unrolled models beside release 8d4886d, which is taken from git. Both get the same model, through JSON.
// The two take turns in one process, and each time is the best of several warm calls.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as present from "../../mod.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { coupledTanks, saturationChain, saturationLoop, saturationNetwork } from "../../data/families.ts";
import paperboy from "../../data/paperboy.ts";
import rotation from "../../data/rotation.ts";

const RELEASE = "8d4886d";
const TARGET = 3;
const ROUNDS = 4;
const ROOT = join(import.meta.dirname, "../..");

/** The release's library, or undefined if git does not have it. */
async function loadRelease(folder) {
  const archive = join(folder, "release.tar");
  const isThere = spawnSync("git", ["-C", ROOT, "archive", "-o", archive, RELEASE, "lib"]).status === 0 &&
    spawnSync("tar", ["-xf", archive, "-C", folder]).status === 0;
  if (!isThere) return undefined;
  // Its mod.ts would bring its plotting packages into our lock file.
  const part = (path) => import(pathToFileURL(join(folder, "lib", path)).href);
  return { ...await part("pwa/to_pwa.ts"), ...await part("io/json/document.ts") };
}

const enumerate = (library, model) => library.toPwa(model).regionCount;

function readAll(library, model) {
  let count = 0;
  for (const { A, polyhedron } of library.toPwa(model).regions) if (A && polyhedron.halfspaces) count++;
  return count;
}

/** The regions, and the best time in ms of each library. */
function race(work, libraries, text, rounds) {
  const best = libraries.map(() => Infinity);
  const counts = [];
  for (let round = 0; round < rounds; round++) {
    libraries.forEach((library, i) => {
      const model = library.fromJson(text);
      for (const end = performance.now() + 100; performance.now() < end;) {
        const start = performance.now();
        counts[i] = work(library, model);
        best[i] = Math.min(best[i], performance.now() - start);
      }
    });
  }
  assert.equal(counts[0], counts[1], "The releases find different numbers of regions");
  return [counts[0], ...best];
}

function compare(release) {
  const { parseHysdel, toJson, unroll } = present;
  const car = parseHysdel(Deno.readFileSync(join(ROOT, "data/car.hys")));
  const cases = [
    ["8 blocks in one loop", saturationLoop(8)],
    ["8 saturations in a loop with two cuts", saturationNetwork(8)],
    ["a loop of 3 over 4 steps", unroll(saturationLoop(3), 4)],
    ["car over 3 steps", unroll(car, 3)],
    ["rotation over 9 steps", unroll(rotation, 9)],
    ["paperboy over 3 steps", unroll(paperboy, 3)],
    ["3 tanks over 5 steps", unroll(coupledTanks(3), 5)],
    ["2 saturations over 5 steps", unroll(saturationChain(2), 5)],
  ];
  const rows = cases.map(([name, model]) => {
    const [regions, ours, theirs] = race(enumerate, [present, release], toJson(model), ROUNDS);
    const [, oursRead, theirsRead] = race(readAll, [present, release], toJson(model), 2);
    const ratios = [theirs / ours, theirsRead / oursRead].map((ratio) => ratio.toFixed(1));
    return [name, regions, ours.toFixed(1), theirs.toFixed(1), ...ratios, theirs / ours >= TARGET ? "met" : "MISSED"];
  });
  const columns = ["model", "regions", "toPwa ms", "release ms", "ratio", "with all regions read", "target"];
  console.log(
    viewToText({ title: `Beside release ${RELEASE} (target: ${TARGET} times)`, tables: [{ columns, rows }] }),
  );
}

const folder = Deno.makeTempDirSync();
try {
  const release = await loadRelease(folder);
  if (release) compare(release);
  else console.log(`Skipped: git does not have release ${RELEASE} here.`);
} finally {
  Deno.removeSync(folder, { recursive: true });
}
