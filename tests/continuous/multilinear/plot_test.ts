import assert from "node:assert/strict";
import { tankRow } from "../../../data/tank_row.ts";
import tanks, { start } from "../../../data/three_tanks.ts";
import { InputError } from "../../../lib/support/errors.ts";
import { multilinear } from "../../../lib/continuous/multilinear/mod.ts";
import { plotCombinationsTried, plotPhase3d, plotSparsity } from "../../../lib/plot/multilinear/mod.ts";
import { assertTidy, elementsOf, textsOf } from "../../plot/support.ts";

const run = tanks.simulate({ ...start, until: 130 });

Deno.test("plotSparsity draws each entry, and names the rows where there is room", async () => {
  const figure = assertTidy(await plotSparsity(tanks));
  assert.ok(["lower 1", "shared flow", "der(x3)"].every((text) => textsOf(figure).includes(text)));
  assert.equal(elementsOf(figure.svg).find(({ name }) => name === "path").d.match(/M/g).length, 25);
  assert.ok(!textsOf(assertTidy(await plotSparsity(tankRow(30).sparsity()))).includes("lower 1"));
  const marked = multilinear("m").state("x").equation("der(x) = 1", "<b>&").build();
  assert.ok(textsOf(assertTidy(await plotSparsity(marked, { width: 200 }))).includes("<b>&"));
});

Deno.test("plotPhase3d and plotCombinationsTried label their axes", async () => {
  const texts = textsOf(assertTidy(await plotPhase3d(run, { axes: ["x1", "y1", "x3"] })));
  assert.ok(["x1", "y1", "x3", "switch"].every((text) => texts.includes(text)));
  assertTidy(await plotPhase3d(tanks.simulate({ ...start, until: 0 })));
  assert.ok(textsOf(assertTidy(await plotCombinationsTried(run))).includes("2^6"));
});

Deno.test("The plots refuse what they cannot draw", async () => {
  await assert.rejects(plotSparsity(run), InputError);
  await assert.rejects(plotCombinationsTried([tanks]), InputError);
  await assert.rejects(plotPhase3d(run, { axes: ["x1", "x2"] }), /needs three variables/);
  await assert.rejects(plotPhase3d(run, { axes: ["x1", "x2", "x9"] }), InputError);
});
