import assert from "node:assert/strict";
import { cli, withFiles } from "../cli/support.ts";

const SHI4 = "data/arrangements/shi4.json";

/** Writes all shards of a command, and gives their files. */
async function shards(folder, count, ...words) {
  const files = Array.from({ length: count }, (_, index) => `${folder}/part${index}.json`);
  for (const [index, file] of files.entries()) {
    const { code, out, err } = await cli(...words, "--shard", `${index}/${count}`, "--out", file);
    assert.deepEqual([code, out], [0, ""], err);
  }
  return files;
}

Deno.test("join and --workers print what the plain command prints", async () => {
  const runs = [
    [["cells", SHI4], ["--json"]],
    [["cells", SHI4, "--list"], ["--list"]],
    [["cells", "data/example_4_8.ts"], ["--list", "--json"]],
    [["pwa", "data/car.hys"], ["--json", "--list"]],
    [["pwa", "data/example_4_10.ts"], []],
    [["pwa", "data/paperboy.ts", "--count"], ["--json"]],
  ];
  for (const [words, flags] of runs) {
    await withFiles({}, async (folder) => {
      const plain = await cli(...words, ...flags), files = await shards(folder, 3, ...words);
      assert.equal(plain.code, 0, plain.err);
      assert.deepEqual(await cli("join", ...files.reverse(), ...flags), plain);
      assert.deepEqual(await cli(...words, ...flags, "--workers", "2"), plain);
    });
  }
});

// The files in fixtures/ must join in every release. Never make them again: add new ones beside them.
Deno.test("shards of the first release still join", async () => {
  const joined = async (name, ...flags) => {
    const { code, out, err } = await cli(
      "join",
      ...[0, 1].map((i) => `tests/parallel/fixtures/v1_${name}_${i}.json`),
      ...flags,
    );
    assert.equal(code, 0, err);
    return out;
  };
  assert.equal(
    await joined("regions", "--json", "--list"),
    (await cli("pwa", "data/example_4_10.ts", "--json", "--list")).out,
  );
  const { regions, wellPosed } = JSON.parse(await joined("counts", "--json"));
  assert.deepEqual([regions, wellPosed], [168, true]);
  assert.equal(new Set((await joined("cells", "--list")).match(/^[-+]+$/gm)).size, 125);
});

Deno.test("shards may go to the standard output, come from moved copies, and outlive the model's file", async () => {
  const text = await Deno.readTextFile(new URL("../../data/car.hys", import.meta.url));
  await withFiles({ "a.hys": text, "b.hys": text }, async (folder) => {
    for (const [index, name] of ["a", "b"].entries()) {
      const { out } = await cli("pwa", `${folder}/${name}.hys`, "--shard", `${index}/2`);
      await Deno.writeTextFile(`${folder}/${name}.json`, out);
      await Deno.remove(`${folder}/${name}.hys`);
    }
    const joined = await cli("join", `${folder}/a.json`, `${folder}/b.json`);
    assert.equal(joined.out, (await cli("pwa", "data/car.hys")).out);
  });
});

Deno.test("join refuses a missing, repeated, truncated, damaged or foreign shard by name", async () => {
  await withFiles({ "empty.json": "" }, async (folder) => {
    const [a, b, c] = await shards(folder, 3, "cells", SHI4), text = await Deno.readTextFile(c);
    const file = async (
      name,
      contents,
    ) => (await Deno.writeTextFile(`${folder}/${name}`, contents), `${folder}/${name}`);
    const other = async (name, ...words) => file(name, (await cli(...words)).out);
    const cases = [
      [[a, c], /Shard 1\/3 is missing/],
      [[c], /Shards 0-1 of 3 are missing/],
      [[a, b, c, await file("copy.json", text)], /copy.json: Shard 2\/3 is repeated: .*part2.json/],
      [[a, b, await file("cut.json", text.slice(0, -80))], /cut.json: .*truncated.*\n.*Shard 2\/3 is missing/],
      [[a, b, `${folder}/empty.json`], /empty.json: .*empty/],
      [[a, b, await file("edited.json", text.replace('"cells":', '"cells":1'))], /edited.json: .*checksum/],
      [[a, b, await file("twice.json", text + text)], /twice.json: .*after its end/],
      [[a, b, await file("new.json", text.replace('"version":1', '"version":2'))], /new.json: .*version 2/],
      [[await other("x.json", "cells", "data/arrangements/shi5.json", "--shard", "2/3"), a, b], /x.json: .*foreign/],
      [[a, b, await other("y.json", "cells", SHI4, "--shard", "2/4")], /y.json: .*foreign.*one of 4 shards/],
      [[a, b, await other("z.json", "cells", SHI4, "--shard", "2/3", "--list")], /z.json: .*foreign/],
      [[a, b, SHI4], /shi4.json: This is not a shard file/],
      [[a, b, `${folder}/none.json`], /none.json: Cannot be read/],
      [[a, b, c, folder], /is a folder/],
      [[
        await other("p.json", "pwa", "data/paperboy.ts", "--shard", "0/2"),
        await other("q.json", "pwa", "data/paperboy.ts", "--shard", "1/2", "--param", "mass=80"),
      ], /q.json: .*foreign/],
    ];
    for (const [files, message] of cases) {
      const { code, out, err } = await cli("join", ...files);
      assert.deepEqual([code, out], [1, ""]);
      assert.match(err, message);
    }
    assert.match((await cli("join", a, b, c, "--list")).err, /made without --list/);
  });
});

Deno.test("a shard that fails leaves the old file alone, and one that is done is not searched again", async () => {
  await withFiles({ "part.json": "old" }, async (folder) => {
    const file = `${folder}/part.json`, words = ["cells", SHI4, "--list", "--shard", "0/2", "--out", file];
    assert.equal((await cli(...words, "--max-cells", "5")).code, 1);
    assert.deepEqual([...Deno.readDirSync(folder)].map(({ name }) => name), ["part.json"]);
    assert.equal(await Deno.readTextFile(file), "old");
    assert.deepEqual(await cli(...words), { code: 0, out: "", err: "" });
    assert.match((await cli(...words)).err, /holds shard 0\/2 already/);
    assert.match((await cli(...words.slice(0, -1), folder)).err, /Cannot be written/);
  });
});

Deno.test("wrong flags for scale are usage errors", async () => {
  const cases = [
    [["cells", SHI4, "--shard", "3/3"], /numbered from 0\/3 to 2\/3/],
    ...["1", "1/0", "-1/2", "a/b", "0.5/2", "/8"].map((text) => [["cells", SHI4, `--shard=${text}`], /takes I\/N/]),
    [["cells", SHI4, "--out", "x.json"], /without --shard/],
    [["cells", SHI4, "--workers", "1.5"], /whole number/],
    [["pwa", "data/car.hys", "--shard", "0/2", "--report", "x.html"], /give it to `join`/],
    [["join"], /No shard file/],
  ];
  for (const [words, message] of cases) {
    const { code, err } = await cli(...words);
    assert.equal(code, 2, words.join(" "));
    assert.match(err, message);
  }
});
