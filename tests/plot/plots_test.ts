import assert from "node:assert/strict";
import cascade from "../../data/example_4_8.ts";
import loop from "../../data/example_4_10.ts";
import paperboy from "../../data/paperboy.ts";
import {
  dha,
  modeCuts,
  openLoops,
  plotBlockDiagram,
  plotCutCube,
  plotFunction,
  plotHeatMap,
  plotPartition,
  plotTrajectory,
  toPwa,
  upToBlock,
} from "../../mod.ts";
import { backToFront, Camera } from "../../lib/plot/three_d/camera.ts";
import { loadPlot } from "../../lib/plot/canvas/observable_plot.ts";
import { COLORS } from "../../lib/plot/canvas/palette.ts";
import { assertTidy, car, elementsOf, textsOf } from "./support.ts";

Deno.test("a function of one variable has dots at closed ends and rings at open ones", async () => {
  const figure = assertTidy(await plotFunction(toPwa(loop)));
  const circles = elementsOf(figure.svg).filter(({ name }) => name === "circle").sort((a, b) =>
    a.cx - b.cx || a.cy - b.cy
  );
  // From left to right and downwards: [0, 4) twice, then [4, 7).
  assert.deepEqual(circles.map(({ fill }) => fill === "#fff"), [false, false, true, true, false, true]);
  assert.deepEqual(textsOf(figure, "legend"), ["1: y2 = 2", "2: y2 = 6", "3: y2 = -0.5·x1 + 3.5"]);
});

Deno.test("the surfaces of Figs. 5b and 7b have a bold line on each region that meets the level", async () => {
  const boldLines = (figure) =>
    elementsOf(assertTidy(figure).svg).filter((e) => e["stroke-width"] === "3.5" && e.group !== "legend").length;
  assert.equal(boldLines(await plotFunction(toPwa(upToBlock(cascade, "S1")), { meets: 0 })), 2);
  assert.equal(boldLines(await plotFunction(toPwa(openLoops(loop)), { meets: "u1", y: [-2, 7] })), 4);
});

Deno.test("a surface is tidy from every side", async () => {
  const pwa = toPwa(cascade);
  for (const azimuth of [-150, -90, -20, 0, 45, 120]) {
    assertTidy(await plotFunction(pwa, { view: { azimuth }, width: 400 }));
  }
});

Deno.test("a long face behind a short one is painted first, though its centre is nearer", () => {
  const face = (...corners) => ({ corners: corners.map(([x, y]) => [x, y, 0]) });
  const long = face([0, 0], [1, 0.9], [1, 1], [0, 0.1]), short = face([0.9, 0.6], [1, 0.6], [1, 0.7], [0.9, 0.7]);
  assert.deepEqual(backToFront([short, long], new Camera({ azimuth: 0, elevation: 30 }, 0, 0, 1, 1)), [long, short]);
});

Deno.test("a function on a slice has the fixed values folded in", async () => {
  const figure = await plotFunction(toPwa(cascade), { output: "S2.y2", at: { u1: 1 } });
  assert.deepEqual(textsOf(figure, "legend").map((text) => text.split(": ")[1]), [
    "y2 = 4",
    "y2 = -x1 + 6",
    "y2 = x1 - 6",
    "y2 = 2",
  ]);
  await assert.rejects(plotFunction(toPwa(cascade), { output: "y3" }), /Did you mean "y2"/);
  await assert.rejects(plotFunction(toPwa(cascade), { meets: "u" }), /name of an axis/);
});

Deno.test("each band of a heat map has the level of the function on it", async () => {
  const figure = await plotHeatMap(toPwa(cascade)), elements = elementsOf(figure.svg);
  assert.match(figure.svg, /linearGradient/);
  // The frame spans x1 from 0 to 10 and u1 from 0 to 7, and the function runs from 0 to 8.
  const frame = elements.find(({ group }) => group === "frame"),
    bands = elements.filter((e) => e.group === "bands" && e.d);
  const { apply } = (await loadPlot()).scale({ color: { type: "linear", scheme: "viridis", domain: [0, 8] } });
  assert.ok(bands.length > 30);
  for (const { d, fill } of bands) {
    const corners = d.slice(1, -1).split("L").map((corner) => corner.split(",").map(Number));
    const [across, down] = [0, 1].map((j) => corners.reduce((sum, corner) => sum + corner[j] / corners.length, 0));
    const [x, u] = [10 * (across - frame.x) / frame.width, 7 - 7 * (down - frame.y) / frame.height];
    const value = Math.abs(x < 4 ? 2 * u - 6 : x < 8 ? x + u - 7 : u + 1);
    assert.equal(fill, apply(Math.floor(2 * value) / 2 + 0.25));
  }
});

Deno.test("a signal may have the name of a member of every object", async () => {
  const model = dha("m").state("constructor", [-1, 1]).input("toString", [-1, 1])
    .always({ constructor: "abs(constructor + toString)/2" }).build();
  const figure = await plotHeatMap(toPwa(model)), texts = textsOf(figure);
  assert.ok(["constructor", "toString", "constructor+"].every((name) => texts.includes(name)));
  assert.ok(elementsOf(figure.svg).filter(({ group }) => group === "bands").length > 10);
});

Deno.test("a heat map of a matrix writes its entries under any names", async () => {
  const texts = textsOf(
    await plotHeatMap([[1.5, -2], [NaN, 7]], { rows: ["same", "same"], columns: ["constructor", '"<&'] }),
  );
  assert.deepEqual(texts.sort(), ['"<&', "-2", "1.5", "7", "NaN", "constructor", "same", "same"]);
  await assert.rejects(plotHeatMap([[1, 2], [3]]), /rows of numbers of one length/);
  await assert.rejects(plotHeatMap([[1]], { rows: ["a", "b"] }), /rows must be a list of 1/);
});

const saw = dha("saw").state("x", [0, 5000]).input("u").param("top", 3)
  .mode("x < top", { x: "x + u" }, "rise").mode("x >= top", { x: "0" }, "drop").build();

Deno.test("a run has a bar for each stay in a mode, and says why it stopped", async () => {
  const figure = assertTidy(await plotTrajectory(saw.simulate({ state: { x: 0 }, input: { u: 1 }, steps: 9 })));
  assert.equal(elementsOf(figure.svg).filter(({ name, group }) => name === "rect" && group === "bar").length, 5);
  assert.deepEqual(textsOf(figure, "y-axis tick label").slice(-2), ["rise", "drop"]);
  assert.match((await plotTrajectory(saw.simulate({ state: { x: 0 }, input: { u: -1 }, steps: 9 }))).subtitle, /bound/);
  assertTidy(await plotTrajectory(saw.simulate({ state: { x: 0 }, input: { u: 1 }, steps: 0 })));
});

Deno.test("a long run is thinned, but keeps a single spike", async () => {
  const run = saw.simulate({ state: { x: 0 }, input: (k) => ({ u: k === 4321 ? 1000 : 0 }), steps: 10_000 });
  const { d } = elementsOf((await plotTrajectory(run, { signals: ["x"] })).svg).find(({ name, group }) =>
    name === "path" && group === "line"
  );
  const heights = d.slice(1).split("L").map((point) => point.split(",")[1]);
  assert.ok(heights.length <= 4000);
  assert.equal(new Set(heights).size, 2);
});

Deno.test("a block diagram marks the feedback arc, wherever the loop is cut, and no wire from a state", async () => {
  const marked = async (...args) =>
    elementsOf((await plotBlockDiagram(...args)).svg).filter(({ name, fill }) =>
      name === "text" && fill === COLORS.vermilion
    ).map(({ text }) => text);
  assert.deepEqual(await marked(loop), ["y2 → u1"]);
  assert.deepEqual(await marked(loop, { cutAt: ["S2.u2"] }), ["y1 → u2"]);
  assert.deepEqual(await marked(paperboy), []);
});

Deno.test("the cube of Example 5.1 shades the triangle of its three modes", async () => {
  const elements = elementsOf((await plotCutCube(modeCuts(loop, { flatRegions: false }))).svg);
  const dots = elements.filter((e) => e.name === "circle" && e.fill !== "#fff" && e.group !== "legend");
  const shaded = elements.filter(({ name, fill }) => name === "path" && fill?.startsWith("#"));
  assert.deepEqual(shaded.map(({ d }) => d.slice(1, -1).split("L").sort()), [
    dots.map((e) => `${e.cx},${e.cy}`).sort(),
  ]);
});

Deno.test("a legend cites only numbers that are drawn, and no name that openLoops made up", async () => {
  const legend = textsOf(await plotPartition(toPwa(openLoops(loop)), { label: "none" }), "legend");
  assert.equal(legend.length, 6);
  assert.ok(legend.every((text) => text.startsWith("y2 = ")), legend.join());
});

Deno.test("a single block is drawn signal by signal, its own loop included", async () => {
  const texts = textsOf(await plotBlockDiagram(car));
  assert.ok(["gear1", "above4", "traction", "speed+"].every((name) => texts.includes(name)));
  const inner = dha("inner").input("u").aux("v", "u - 0.5*v").build();
  assert.ok(textsOf(await plotBlockDiagram(inner), "legend").includes("feedback arc"));
});
