import assert from "node:assert/strict";
import { saturationChain } from "../../../data/families.ts";
import { Trace } from "../../../lib/discrete/pwa/storage/trace.ts";
import { dha, streamRegions, toPwa } from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { randomComposition } from "./random_models.ts";

const contentsOf = ({ marking, dynamicsKey, polyhedron, flat }) =>
  [marking, dynamicsKey, polyhedron.halfspaces.map(({ key }) => key), flat].join(" ");

Deno.test("stored regions, read in any order, are those that a stream gives", () => {
  for (let seed = 0; seed < 40; seed++) {
    const { model } = randomComposition(seed);
    const random = seeded(seed);
    const streamed = [...streamRegions(model)].filter(({ flat }) => !flat);
    const { regions, dynamicsCount } = toPwa(model);
    assert.equal(dynamicsCount, new Set(streamed.map(({ dynamicsKey }) => dynamicsKey)).size, `seed ${seed}`);
    for (const i of [...regions.keys()].sort(() => random() - 0.5).slice(0, 30)) {
      assert.equal(contentsOf(regions[i]), contentsOf(streamed[i]), `seed ${seed}`);
    }
  }
});

Deno.test("a model with more regions than are remembered finds each one at its own witness", () => {
  const pwa = toPwa(saturationChain(7));
  assert.equal(pwa.dynamicsCount, 3 ** 7);
  for (let i = 0; i < 3 ** 7; i += 256) {
    const region = pwa.regions[i];
    assert.deepEqual(pwa.regionsAt(region.witness).map(({ leaves }) => leaves[0] === region.leaves[0]), [true]);
  }
});

Deno.test("equal dynamics count once, by whatever formulas they are reached", () => {
  const model = dha("m").state("x", [-1, 1]).aux("a", "x/67108859").aux("b", "x/3")
    .mode("x < 0", { x: "67108859*a" }).mode("x >= 0", { x: "3*b" }).build();
  assert.deepEqual([toPwa(model).regionCount, toPwa(model).dynamicsCount], [2, 1]);
});

Deno.test("a trace reads back its own text, and refuses leaves that are malformed or out of order", () => {
  const trace = new Trace(2);
  assert.ok(trace.addText("0cac 2d=1 ") && trace.addText("0cb!0 0d "));
  assert.deepEqual(trace.counts, { full: 2, flat: 1, singular: 1 });
  assert.deepEqual([trace.toText(), trace.toText(1, 3)], ["0cac 2d=1 1b!0 0d ", "0cad=1 1b!0 "]);
  for (const text of ["c ", "1c ", "0c", "0e ", "0c=3 ", "0c= ", "0d 0c ", "0c 0c ", "0c 1d "]) {
    assert.equal(new Trace(2).addText(text), false, text);
  }
});

Deno.test("a heap that runs short gives a LimitError, and the model is still of use", () => {
  const script = `
    import { toPwa } from "${new URL("../../../lib/discrete/pwa/mod.ts", import.meta.url)}";
    import { dha } from "${new URL("../../../lib/discrete/dha/mod.ts", import.meta.url)}";
    let builder = dha("m");
    for (let i = 0; i < 30; i++) builder = builder.input("u" + i).event("e" + i, "u" + i + " >= 0");
    const pwa = toPwa(builder.build());
    try {
      Array.from({ length: 1e6 }, (_, i) => pwa.regions[i].polyhedron);
    } catch (error) {
      console.log(error.name, pwa.regions[1].marking);
    }`;
  const args = ["eval", "--no-check", "--v8-flags=--max-old-space-size=48", script];
  const { stdout } = new Deno.Command(Deno.execPath(), { args }).outputSync();
  assert.equal(new TextDecoder().decode(stdout), `LimitError ${"-".repeat(29)}+\n`);
});
