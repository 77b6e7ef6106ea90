import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { load, save, toJson } from "../../lib/io/mod.ts";
import { writeWhole } from "../../lib/support/text/files.ts";
import { cli, withFiles } from "../cli/support.ts";
import * as models from "./models.ts";

const fixture = (name) => `tests/io/fixtures/v1_${name}.json`;
const json = async (...words) => JSON.parse((await cli(...words, "--json")).out);

Deno.test("save makes the folder, follows a link and keeps a file private", () =>
  withFiles({}, async (folder) => {
    const path = `${folder}/new/m.json`, link = `${folder}/link.json`;
    await save(pathToFileURL(path), models.heater);
    await Deno.chmod(path, 0o600);
    await Deno.symlink(path, link);
    await save(link, models.ball);
    assert.equal(toJson(await load(path)), toJson(models.ball));
    assert.deepEqual([(await Deno.stat(path)).mode & 0o777, readdirSync(`${folder}/new`)], [0o600, ["m.json"]]);
  }));

Deno.test("a write that fails leaves the old file, and nothing else", () =>
  withFiles({ "m.json": "old" }, async (folder) => {
    async function* interrupted() {
      yield "half";
      throw new Error("interrupted");
    }
    await assert.rejects(writeWhole(`${folder}/m.json`, interrupted()), /interrupted/);
    await assert.rejects(save(`${folder}/m.json`, {}), /save takes a model/);
    await assert.rejects(save(models.heater, `${folder}/m.json`), /takes the path of a file first/);
    await assert.rejects(save(folder, models.heater), /not a regular file/);
    await assert.rejects(save(`${folder}/m.json/m.json`, models.heater), /not a folder/);
    await assert.rejects(save(`${folder}/m.mat`, models.heater), /toMat/);
    await assert.rejects(load(`${folder}/m.json`), { name: "FileFormatError", message: /m.json:1:1/ });
    assert.deepEqual([readdirSync(folder), await Deno.readTextFile(`${folder}/m.json`)], [["m.json"], "old"]);
  }));

Deno.test("the scripts accept saved files", async () => {
  assert.equal((await json("pwa", fixture("pwa_merged"))).regions, 3);
  assert.equal((await json("cells", fixture("dha"))).cells, 3);
  const steps = ["--state", "x=4", "--steps", "1"];
  assert.equal((await json("simulate", fixture("pwa_loop"), ...steps)).states[1].x, 3);
  assert.equal((await json("simulate", fixture("pwa_loop"), "--param", "top=2", ...steps)).states[1].x, 2);
  const { stop } = await json("simulate", fixture("automaton"), "--param", "g=40", "--until", "5");
  assert.ok(Math.abs(stop.time - 1.5) < 1e-6);
});

Deno.test("export writes each format and form", () =>
  withFiles({}, async (folder) => {
    for (const [file, ...words] of [["car.json", "--as", "pwa"], ["car.hys"], ["car.mat", "--as", "mld"], ["car.c"]]) {
      assert.equal((await cli("export", "data/car.hys", "--out", `${folder}/${file}`, ...words)).code, 0);
    }
    assert.equal((await load(`${folder}/car.json`)).regionCount, 30);
    assert.equal((await json("pwa", `${folder}/car.hys`)).regions, 30);
    assert.match(await Deno.readTextFile(`${folder}/car.mat`), /^MATLAB 5.0.*MLDisvalid/s);
    assert.equal(
      (await cli("export", `${folder}/car.json`, "--to", "c")).out,
      await Deno.readTextFile(`${folder}/car.c`),
    );
    assert.match((await cli("export", fixture("complementarity"), "--to", "latex")).out, /\\perp/);
  }));

Deno.test("export says what it cannot do", async () => {
  const faults = [
    [[fixture("dha")], 2, /No format/],
    [[fixture("dha"), "--to", "latx"], 2, /Did you mean "latex"/],
    [[fixture("dha"), "--to", "c", "--as", "mld"], 2, /takes --as pwa/],
    [[fixture("dha"), "--to", "mat"], 2, /Add --out/],
    [[fixture("dha"), "--to", "json", "--digits", "3"], 2, /does not apply/],
    [["absent.json", "--out", "./absent.json"], 2, /would replace/],
    [[fixture("automaton"), "--to", "c"], 1, /continuous-time model has no PWA form/],
    [[fixture("mld"), "--to", "hysdel"], 1, /MLD model has no DHA form/],
    [["data/arrangements/shi4.json", "--to", "json"], 1, /not a model/],
  ];
  for (const [words, expected, message] of faults) {
    const { code, err } = await cli("export", ...words);
    assert.match(err, message);
    assert.equal(code, expected);
  }
});
