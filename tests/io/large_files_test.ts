import assert from "node:assert/strict";
import { saturationChain, saturationLoop } from "../../data/families.ts";
import { checksumOf } from "../../lib/io/json/print.ts";
import { checkWellPosed, dha, fromJson, load, mergeRegions, toJson, toPwa } from "../../mod.ts";
import { contentsOf } from "../parallel/support.ts";
import { fixtureText } from "./support.ts";

/** The file with its first part changed, and a checksum that fits. */
function edited(text, change) {
  const { format, version, kind, checksum: _, ...contents } = JSON.parse(text);
  change(contents.parts[0].search);
  return JSON.stringify({ format, version, kind, checksum: checksumOf(contents), ...contents });
}

/** 256 patterns of Boolean inputs, times a gap, a flat region and two others. */
function withFaults() {
  const names = Array.from({ length: 8 }, (_, i) => `b${i}`);
  return names.reduce((builder, name) => builder.boolInput(name), dha("m").state("x", [-2, 2]))
    .mode("x <= 0", { x: `(${names.join(" & ")}) ? 1 : 0` }).mode("x >= 1", { x: "x" }).event("top", "x >= 2").build();
}

Deno.test("a large PWA model is saved in a few bytes a region, and comes back the same", () => {
  const models = [
    toPwa(saturationLoop(5), { cutAt: ["B2.u"] }),
    toPwa(withFaults()),
    toPwa(withFaults(), { flatRegions: false }),
  ];
  for (const pwa of models) {
    const text = toJson(pwa);
    const { version, parts: [{ search }] } = JSON.parse(text);
    assert.equal(version, 2);
    assert.ok(search.answers.join("").length < 20 * pwa.regionCount);
    assert.deepEqual(contentsOf(fromJson(text)), contentsOf(pwa));
  }
  assert.equal(checkWellPosed(fromJson(toJson(models[1]))).gaps[0].polyhedron.describe(["x"]), "0 < x < 1");
});

Deno.test("on request every region is listed, in version 1", () => {
  const pwa = toPwa(saturationChain(5));
  const text = toJson(pwa, { listRegions: true });
  const { version, parts } = JSON.parse(text);
  assert.deepEqual([version, parts[0].regions.length], [1, 243]);
  assert.deepEqual(fromJson(text).regions.map(({ A }) => A), pwa.regions.map(({ A }) => A));
  assert.throws(() => toJson(pwa, { listRegions: "yes" }), { name: "InputError" });
});

Deno.test("a merged model keeps its large original", () => {
  const merged = fromJson(toJson(mergeRegions(fromJson(fixtureText("v2_pwa_answers")))));
  assert.equal(merged.original.regionCount, 243);
});

Deno.test("answers for another plan are set aside, and the regions are found again", () => {
  const text = edited(
    fixtureText("v2_pwa_answers"),
    (search) => Object.assign(search, { plan: "other", answers: ["0a "] }),
  );
  assert.equal(fromJson(text).regionCount, 243);
});

Deno.test("answers that are malformed, or do not fit their model, are refused by their place", () => {
  const text = toJson(toPwa(saturationChain(5)));
  for (const answers of [["0cc 0x "], ["0d ", "0c "], ["0a "], []]) {
    assert.throws(() => fromJson(edited(text, (search) => search.answers = answers)), {
      name: "FileFormatError",
      message: /^parts\[0\].search.answers/,
    });
  }
  assert.throws(() => fromJson(text.replace('"version": 2', '"version": 3')), /newer version 3.*up to version 2/);
});

Deno.test("a large file past a limit is refused before it is decoded, in any encoding", async () => {
  // The zero at the end would be the decoder's complaint.
  const text = `["[[\\"[", ${"[".repeat(200)}\0`;
  const padded = (bytes) => {
    const all = new Uint8Array(20_000_000).fill(32);
    all.set(bytes);
    return all;
  };
  const wide = [...text.padEnd(4096)].flatMap((character) => [0, character.charCodeAt(0)]);
  for (const contents of [text.padEnd(20_000_000), padded(new TextEncoder().encode(text)), padded(wide)]) {
    assert.throws(() => fromJson(contents), { name: "LimitError", message: /nests more than 100/ });
  }
  const path = await Deno.makeTempFile({ suffix: ".json" });
  await Deno.writeTextFile(path, `[${"0,".repeat(10_000_000)}\0`);
  await assert.rejects(load(path), { name: "LimitError", message: /more than 10,000,000 values/ }).finally(() =>
    Deno.remove(path)
  );
});
