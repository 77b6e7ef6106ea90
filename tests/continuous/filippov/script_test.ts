import assert from "node:assert/strict";
import { parseHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { fromJson } from "../../../lib/io/mod.ts";
import { cli, withFiles } from "../../cli/support.ts";
import { near } from "./support.ts";

const example = (...words) => cli("discretize", "data/sliding_example.ts", "--period", "0.4", ...words);

Deno.test("cli discretize prints the boundaries, takes steps and maps the sets", async () => {
  assert.match((await example()).out, /sliding +2, 3[^]*\[1 0; -0.8 1\]/);
  assert.equal(JSON.parse((await example("--json", "--param", "offset=4")).out).boundaries.length, 6);
  const { states, modes } = JSON.parse((await example("--state", "x1=0,x2=0", "--steps", "5", "--json")).out);
  near(states[5], [2.61985483, -1.52058068], 1e-8);
  assert.equal(modes[1], "1 → 2");
  assert.match((await example("--sets", "--at", "x2=0", "--resolution", "40")).out, /3 → slide\(2, 3\)/);
});

Deno.test("cli discretize writes an approximation that can be read again", async () => {
  await withFiles({}, async (folder) => {
    for (const [file, read] of [["m.hys", parseHysdel], ["m.json", fromJson]]) {
      const words = [
        "--approximate",
        "0.3",
        "--method",
        "conventional",
        "--box",
        "x1=0:2",
        "--out",
        `${folder}/${file}`,
      ];
      assert.equal((await example(...words)).code, 0);
      near(read(await Deno.readTextFile(`${folder}/${file}`)).step({ state: { x1: 0, x2: 0 } }).next, [0.8, 0.88], 0.3);
    }
  });
});

Deno.test("cli discretize says what is wrong", async () => {
  const failures = [
    [await cli("discretize", "data/sliding_example.ts"), 2, /No period/],
    [await cli("discretize", "data/sliding_example.ts", "--period", "0"), 1, /period must be a number above 0/],
    [await cli("discretize", "data/car.hys", "--period", "1"), 1, /not a continuous-time PWA/],
    [await example("--steps", "3"), 2, /--steps does not apply/],
    [await example("--sets", "--box", "x1=3"), 2, /LOW:HIGH/],
    [
      await example("--approximate", "1e-9", "--max-regions", "1", "--method", "conventional"),
      1,
      /tolerance was not met/,
    ],
  ];
  for (const [{ code, err }, expected, message] of failures) {
    assert.match(err, message);
    assert.equal(code, expected);
  }
});
