import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import cascade from "../../data/example_4_8.ts";
import {
  automaton,
  dha,
  FIGURE_COLORS,
  panels,
  plotBlockDiagram,
  plotChart,
  plotHeatMap,
  plotPartition,
  plotRun,
  plotTrajectory,
  toPwa,
} from "../../mod.ts";
import { channelsOf } from "../../lib/plot/canvas/palette.ts";
import { textWidth, wrap } from "../../lib/plot/canvas/text.ts";
import { filesIn, read } from "../project/support.ts";
import { assertTidy, elementsOf, textsOf } from "./support.ts";

const pwa = toPwa(cascade);
const spring = automaton("spring").state("x").state("v").mode("free", { flow: { x: "v", v: "-x" } }).build()
  .simulate({ state: { x: 1, v: 0 }, until: 3 });
const paints = ({ svg }) => [...svg.matchAll(/(?:fill|stroke)="(#\w+)"/g)].map(([, color]) => color);

Deno.test("labels and the legend can be set, and a wish that a plot cannot meet is refused", async () => {
  const figure = assertTidy(await plotPartition(pwa, { xLabel: "angle", yLabel: "", legend: ["first", ""] }));
  assert.ok(textsOf(figure).includes("angle") && !textsOf(figure).includes("u1"));
  assert.deepEqual([textsOf(figure, "legend")[0], textsOf(figure, "legend").length], ["first", 4]);
  const bare = await plotPartition(pwa, { legend: false });
  assert.deepEqual([textsOf(bare, "legend"), textsOf(bare, "key")], [[], []]);
  assert.ok(assertTidy(await plotPartition(pwa, { legendPosition: "right" })).width > bare.width);
  assert.deepEqual(textsOf(await plotRun(spring, { yLabel: ["p", "q"] })).filter((it) => /^[a-z]$/.test(it)), [
    "p",
    "q",
  ]);
  await assert.rejects(plotPartition(pwa, { zLabel: "z" }), /takes no zLabel/);
  await assert.rejects(plotPartition(pwa, { yLabel: ["a", "b"] }), /2 labels, but the figure has 1/);
  await assert.rejects(plotBlockDiagram(cascade, { marks: () => [] }), /takes no marks/);
  await assert.rejects(plotPartition(pwa, { preset: "colum" }), /Did you mean "column"/);
  await assert.rejects(plotPartition(pwa, { palette: ["rde"] }), /such as "#0072b2"/);
});

Deno.test("maths is typeset in any text, and prices and units are left alone", async () => {
  const marks = (Plot) => Plot.text([[5, 5]], { text: () => "$\\beta$" });
  const subtitle = "$5 to $8, in ($/h) or ($)";
  const figure = await plotPartition(pwa, { xLabel: "angle $\\theta_1$", legend: ["$a + b$"], subtitle, marks });
  assert.deepEqual(textsOf(figure).filter((text) => /\$|\\|angle/.test(text)), [subtitle, "angle"]);
  for (const tex of ["\\theta_1", "a + b", "\\beta"]) {
    assert.ok(elementsOf(figure.svg).some(({ name, group }) => name === "path" && group === tex), tex);
  }
  assert.match((await plotPartition(pwa, { title: "$\\thet$" })).svg, />\$\\thet\$<\/text>/);
  await assert.rejects(plotPartition(pwa, { xLabel: "$\\thet$" }), { name: "InputError", message: /\\thet/ });
  for (const title of ["$x_\theta$", "$\theta$", "$\nu_1$", "a $\rho$"]) {
    await assert.rejects(plotPartition(pwa, { title }), /each backslash twice/);
  }
  const lines = (Plot) => Plot.text([[5, 5]], { text: () => "$\\bm{x}$\nand $y$" });
  assert.doesNotMatch((await plotChart(lines)).svg, /\$/);
  assert.match((await plotChart(lines, { title: "In k$\nor M$" })).svg, /or M\$/);
});

Deno.test("a palette replaces colours in order, and greyscale leaves none", async () => {
  const coloured = paints(await plotPartition(pwa, { palette: ["#ff0000", "#00ff00"] }));
  const uses = (color) => coloured.filter((it) => it === color).length;
  // Once in the plot, and once in the legend.
  assert.deepEqual(["#ff0000", "#00ff00", ...FIGURE_COLORS.areas.slice(0, 3)].map(uses), [2, 2, 0, 0, 2]);
  const grey = await plotPartition(pwa, { preset: "greyscale" });
  assert.deepEqual(paints(grey).filter((color) => !/^#(fff|(..)\2\2)$/.test(color)), []);
  assert.equal(new Set(elementsOf(grey.svg).flatMap((e) => e.group === "areas" && e.fill || [])).size, 5);
  const lines = await plotRun(spring, { variables: [["x", "v"]], preset: "greyscale" });
  assert.equal(lines.svg.match(/stroke-dasharray="6 3"/g).length, 2);
  const marks = (Plot) => Plot.line([[0, 0], [1, 1]], { stroke: FIGURE_COLORS.lines[1] });
  assert.match((await plotChart(marks, { preset: "greyscale" })).svg, /stroke-dasharray="6 3"/);
});

Deno.test("colours may have any notation of CSS, and reach plots that do not start at our first", async () => {
  const marks = (Plot) => ["red", "#0f0", "hsl(240,100%,50%)"].map((fill) => Plot.dot([[1, 1]], { fill }));
  // The lumas of red, green and blue are 0.299, 0.587 and 0.114.
  const grey = paints(await plotChart(marks, { preset: "greyscale" }));
  assert.ok(["#4c4c4c", "#969696", "#1d1d1d"].every((color) => grey.includes(color)));
  const late = (Plot) => Plot.dot([[1, 1]], { fill: FIGURE_COLORS.areas[5] });
  assert.ok(paints(await plotChart(late, { palette: ["teal"] })).includes("#008080"));
  const { svg } = await plotHeatMap([[0, 1, 2]], { palette: ["red", "blue"] });
  assert.match(svg, /rgb\(255, 0, 0\)[^]*rgb\(128, 0, 128\)[^]*rgb\(0, 0, 255\)/);
  const dark = elementsOf((await plotPartition(pwa, { palette: ["navy"], label: "number" })).svg);
  assert.equal(dark.filter(({ group, stroke }) => group === "labels" && stroke === "#fff").length, 5);
});

Deno.test("marks far beyond the axes, and symbols that the font lacks, can be printed", async () => {
  const far = [[1e3, 0], [1e3, 1]];
  const layered = { opacity: () => 1, mixBlendMode: "darken" };
  const marks = (Plot) => [Plot.line(far, { marker: true }), Plot.dot(far, layered)];
  const figure = await plotChart(marks, { x: [0, 1], xLabel: "x ∈ ℝ" });
  assert.ok((await figure.toPng({ dpi: 20 })).length > 0);
});

Deno.test("a text is not broken next to a relation, or after a sign", () => {
  assert.deepEqual(wrap("where x1 ≥ 4 holds", textWidth("where x1 ≥")), ["where", "x1 ≥ 4", "holds"]);
  assert.deepEqual(wrap("2·a + 3·b − 4", textWidth("2·a + 3·b −")), ["2·a + 3·b", "− 4"]);
});

Deno.test("a column is 3.5 inches wide in 8 point type, as a PDF in vectors and as a PNG", async () => {
  const figure = await plotPartition(pwa, { preset: "column" });
  const [root] = elementsOf(figure.svg), points = 0.75 * root["font-size"] * root.width / root.viewBox.split(" ")[2];
  assert.ok(Math.abs(points - 8) < 0.01);
  assert.deepEqual([figure.title, figure.caption], ["", "cascade: 5 regions."]);
  const pdf = Buffer.from(await figure.toPdf()).toString("latin1");
  assert.match(pdf, /^%PDF[^]*\/MediaBox \[0 0 252 /);
  assert.ok(pdf.includes("/FontFile2") && !pdf.includes("/Subtype /Image"));
  const png = Buffer.from(await figure.toPng({ dpi: 100 }));
  assert.deepEqual([png.readUInt32BE(16), png.toString("latin1", 37, 41), png.readUInt32BE(41)], [350, "pHYs", 3937]);
  assert.equal((await panels([figure, figure, figure], { columns: 3, preset: "page" })).width, 687);
  await assert.rejects(figure.toPng({ dpi: 1e5 }), { name: "LimitError" });
  await assert.rejects((await plotPartition(pwa, { title: "冷却" })).toPdf(), /has no "冷"/);
});

Deno.test("the picture of a column in the docs is as it is drawn today", async () => {
  const marks = (Plot) => Plot.ruleY([5], { strokeDasharray: "4 3" });
  const labels = { xLabel: "state $x_1$", yLabel: "input $u_1$", label: "number" };
  const figure = await plotPartition(pwa, { preset: ["column", "greyscale"], ...labels, marks });
  if (Deno.env.get("UPDATE_FIGURES")) await figure.save(new URL("../../docs/images/column.svg", import.meta.url));
  assert.equal(figure.svg, read("docs/images/column.svg"), "look at the new figure, and keep it with UPDATE_FIGURES=1");
});

Deno.test("a user's mark lies at its coordinates, over the plot", async () => {
  const elements = elementsOf((await plotPartition(pwa, { marks: (Plot) => Plot.dot([[5, 3.5]]) })).svg);
  const frame = elements.find(({ group }) => group === "frame"), dot = elements.find(({ name }) => name === "circle");
  assert.deepEqual([+dot.cx, +dot.cy], [+frame.x + frame.width / 2, +frame.y + frame.height / 2]);
  assert.ok(elements.indexOf(dot) > elements.findLastIndex(({ group }) => group === "areas"));
});

Deno.test("a user's own chart finds its axes and its legend", async () => {
  const rows = [1, 2].flatMap((k) => [1, 10, 100].map((n) => ({ n, time: n ** k, law: `order ${k}` })));
  const marks = (Plot) => Plot.line(rows, { x: "n", y: "time", stroke: "law" });
  const figure = assertTidy(await plotChart(marks, { y: { log: true }, units: { time: "s" } }));
  assert.deepEqual(textsOf(figure, "legend"), ["order 1", "order 2"]);
  assert.deepEqual(textsOf(figure, "y-axis tick label"), ["1", "10", "100", "1000", "10000"]);
  assert.ok(textsOf(figure).includes("time (s)") && paints(figure).includes(FIGURE_COLORS.lines[1]));
  await assert.rejects(plotChart(marks, { y: { log: true, domain: [0, 1] } }), /must lie above 0/);
  await assert.rejects(plotChart(() => {}), /must return marks of Observable Plot, but gave undefined/);
  await assert.rejects(plotChart([]), /takes a function/);
  await assert.rejects(plotChart((Plot) => Plot.barY([1, 10]), { y: { log: true } }), /No bar can be drawn/);
  await assert.rejects(plotChart((Plot) => Plot.dot(rows, { x: "n", fx: "law" })), /cannot have fx/);
});

Deno.test("each of many lines has its own colour, in the order of their numbers", async () => {
  const names = Array.from({ length: 12 }, (_, k) => `N = ${k}`);
  const rows = names.flatMap((name, k) => [0, 1].map((x) => ({ x, y: k * x, name })));
  const figure = await plotChart((Plot) => Plot.line(rows, { x: "x", y: "y", stroke: "name" }));
  assert.deepEqual(textsOf(figure, "legend"), names);
  const symbols = elementsOf(figure.svg).filter(({ name, group }) => name === "path" && group === "legend");
  assert.equal(new Set(symbols.map(({ stroke }) => stroke)).size, 12);
});

Deno.test("plots of runs take signals and variables alike", async () => {
  const run = cascade.simulate({ state: { x1: 1 }, input: { u1: 1 }, steps: 1 });
  for (const [plot, result, name] of [[plotRun, spring, "v"], [plotTrajectory, run, "x1"]]) {
    assert.equal((await plot(result, { signals: [name] })).svg, (await plot(result, { variables: [name] })).svg);
    await assert.rejects(plot(result, { signals: [name], variables: [name] }), /not both/);
  }
});

Deno.test("every plot finishes through figureOf, which loads the typesetter", () => {
  const builders = filesIn("lib", ".ts").filter((path) => read(path).includes("new Figure("));
  assert.deepEqual(builders, ["lib/plot/canvas/figure.ts"]);
});

Deno.test("no notebook or model imports from lib/", () => {
  const files = [...filesIn("notebooks", ".ipynb"), ...filesIn("data", ".ts")];
  assert.deepEqual(files.filter((path) => /from \\?"[./]*lib\//.test(read(path))), []);
});

Deno.test("many dynamics get colours far apart, and keys only where there are both labels and a legend", async () => {
  const steps = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11].map((k) => `abs(x - ${k})`).join(" + ");
  const many = toPwa(dha("many").state("x", [0, 12]).always({ x: steps }).build());
  const tagged = await plotPartition(many, { label: () => "r" });
  assert.ok(textsOf(tagged, "labels").includes("#9"));
  for (const options of [{ label: "none" }, { label: () => "r", legend: false }]) {
    assert.deepEqual(textsOf(await plotPartition(many, options)).filter((text) => text.includes("#")), []);
  }
  const colors = elementsOf(tagged.svg).flatMap((e) => e.group === "areas" && e.fill || []).map(channelsOf);
  const gap = (a, b) => Math.hypot(...a.map((level, k) => level - b[k]));
  assert.equal(colors.length, 12);
  assert.ok(colors.every((a, i) => colors.slice(0, i).every((b) => gap(a, b) > 40)));
});

Deno.test("tall maths gets room in a legend, and at the edge of a figure", async () => {
  const heightWith = async (options) => (await plotPartition(pwa, { preset: "column", ...options })).height;
  const [low, tall] = ["$a$", "$\\dfrac{a}{b_j}$"];
  assert.ok(await heightWith({ legend: [tall] }) > await heightWith({ legend: [low] }) + 6);
  assert.notEqual(await heightWith({ xLabel: tall }), await heightWith({ xLabel: low }));
});
