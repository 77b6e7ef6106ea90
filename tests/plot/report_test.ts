import assert from "node:assert/strict";
import loop from "../../data/example_4_10.ts";
import { independentBlocks } from "../../data/families.ts";
import { checkWellPosed, dha, pwaReport, showProgress, toPwa } from "../../mod.ts";
import { referenceModels, referenceTest } from "../discrete/hysdel/shared_cases.ts";
import { car } from "./support.ts";

async function reportOn(model) {
  const page = await pwaReport(toPwa(model));
  assert.doesNotMatch(page.replaceAll("http://www.w3.org/2000/svg", ""), /NaN|undefined|<link|src=|https?:/);
  return page;
}

const rowsUnder = (page, heading) => page.split(`<h2>${heading}</h2>`)[1].split("<h2>")[0].match(/<tr><td>/g).length;

Deno.test("the car's report has its counts, verdict, figures and tables, and loads nothing", async () => {
  const page = await reportOn(car);
  assert.match(page, /<dt>regions<\/dt><dd>30<\/dd>.*<dt>distinct dynamics<\/dt><dd>6<\/dd>/);
  assert.match(page, /car is well-posed/);
  assert.deepEqual([
    page.match(/<svg /g).length,
    rowsUnder(page, "Regions"),
    rowsUnder(page, "Dynamics of these regions"),
  ], [3, 30, 6]);
  assert.equal(await reportOn(car), page);
});

Deno.test("an ill-posed model's report lists the findings", async () => {
  const page = await reportOn(loop);
  assert.equal(rowsUnder(page, "Findings"), 3);
  assert.match(page, /Where 7 &#60; x1 ≤ 10/);
  await assert.rejects(pwaReport(toPwa(loop), { wellPosedness: checkWellPosed(car) }), /this very PWA model/);
});

Deno.test("a report needs no real variable, no region and no list of all regions", async () => {
  assert.equal(rowsUnder(await reportOn(dha("m").boolState("a").mode("a", { a: "!a" }).build()), "Findings"), 1);
  assert.match(
    await reportOn(dha("m").input("u", [0, 1]).constraint("u >= 2").build()),
    /vacuously[^]*no region to draw/,
  );
  assert.match(await reportOn(independentBlocks(33)), /the first \d+ of 8,589,934,592/);
});

Deno.test("a report names units, and scales each inequality to its first variable", async () => {
  const model = dha("m").state("v", [0, 9]).input("f", [0, 9]).event("e", "4*v + f >= 10").always({ v: "v" }).build();
  const page = await pwaReport(toPwa(model), { units: { v: "m/s" } });
  assert.match(page, /<td>v \+ 0\.25·f ≥ 2\.5<[^]*<td>v \(m\/s\)</);
});

Deno.test("a report keeps markup in a name as text, and a sliver's ends apart", async () => {
  const model = dha("m").input("u", [0, 9]).output("y").event("e", "u >= 4.00000001")
    .mode("u < 4", { y: "0" }, "<script>").mode("u >= 4", { y: "1" }).build();
  assert.equal((await reportOn(model)).match(/<script/g).length, 2);
  assert.match(await reportOn(model), /4 ≤ u &#60; 4\.00000001[^]*&#60;script&#62;[^]*u ≥ 4\.00000001/);
});

referenceTest("every reference model has a report", async () => {
  for (const { file, model, regions } of referenceModels()) {
    const page = await reportOn(model);
    if (regions) assert.equal(rowsUnder(page, "Regions"), regions, file);
  }
});

/** What a script that reports three times in quick succession writes. */
function progressOf(prelude) {
  const code = `import { showProgress } from "${new URL("../../lib/plot/progress.ts", import.meta.url)}"; ${prelude}
    const report = showProgress("Work");
    for (const regions of [1, 20, 3000]) report({ regions, seconds: 0.25 * regions });
    console.log("returned");`;
  const { stdout, stderr } = new Deno.Command(Deno.execPath(), { args: ["eval", code] }).outputSync();
  return [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
}

Deno.test("progress into a pipe gives the first line and the last", () => {
  assert.equal(progressOf("")[1], "Work — regions: 1, 0.3 s\nWork — regions: 3,000, 750.0 s\n");
  assert.throws(() => showProgress({ regions: 1 }), /Call it/);
});

Deno.test("progress in a notebook is sent before the work returns, and then updated in place", () => {
  const kernel = `{ broadcast: (type, { data }) => console.log(type, data["text/plain"]) }`;
  assert.deepEqual(progressOf(`Object.defineProperty(globalThis, "Deno", { value: { jupyter: ${kernel} } });`), [
    "display_data Work — regions: 1, 0.3 s\nreturned\nupdate_display_data Work — regions: 3,000, 750.0 s\n",
    "",
  ]);
});
