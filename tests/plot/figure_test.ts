import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { chart } from "../../lib/plot/canvas/chart.ts";
import { Figure } from "../../lib/plot/canvas/figure.ts";
import { dotAttributes, renderDot } from "../../lib/plot/canvas/graphviz.ts";
import { placeLabels } from "../../lib/plot/canvas/labels.ts";
import { FILL_COLORS } from "../../lib/plot/canvas/palette.ts";
import { panels } from "../../lib/plot/canvas/panels.ts";
import { boxesMeet, segmentMeetsBox } from "../../lib/plot/canvas/planar.ts";
import { rangeOf, ticksIn } from "../../lib/plot/canvas/ticks.ts";
import { seeded } from "../random.ts";
import { assertTidy, elementsOf, textsOf } from "./support.ts";

const AWKWARD = `<b a="1">&amp; \\N '`;

function sample(title = "Sample") {
  return chart({
    title,
    x: { label: title, domain: [0, 1] },
    y: { names: [title] },
    marks: (Plot) => [Plot.tickX([0.5], { clip: true, marker: "dot" })],
    legend: [{ label: title, color: "#000000" }],
  });
}

Deno.test("a figure shows as SVG in a notebook and as a line in the console", async () => {
  const figure = assertTidy(await sample()), line = `Figure: Sample (SVG, ${figure.width} × ${figure.height})`;
  assert.deepEqual(figure[Symbol.for("Jupyter.display")](), { "image/svg+xml": figure.svg, "text/plain": line });
  assert.deepEqual([Deno.inspect(figure), inspect(figure)], [line, line]);
});

Deno.test("a figure does not depend on those drawn before it, and shares no id with another", async () => {
  const [first, other, again] = [await sample(), await sample("A longer name"), await sample()];
  assert.equal(again.svg, first.svg);
  const ids = ({ svg }) => elementsOf(svg).flatMap(({ id }) => id ?? []);
  assert.ok(
    ids(first).length > 0 && ids(first).every((id) => first.svg.includes(`url(#${id})`) && !ids(other).includes(id)),
  );
});

Deno.test("users' text stays text", async () => {
  assert.equal(textsOf(await sample(AWKWARD)).filter((text) => text === AWKWARD).length, 4);
  assert.doesNotMatch((await sample("a\u0000b\ud800")).svg, /\0|\ud800/);
  assert.deepEqual(textsOf(new Figure(await renderDot(`digraph { 0 ${dotAttributes({ label: AWKWARD })} }`))), [
    AWKWARD,
  ]);
});

Deno.test("save writes the SVG into a new folder, and refuses other formats", async () => {
  const folder = mkdtempSync(join(tmpdir(), "figure")), figure = await sample();
  try {
    await figure.save(join(folder, "new", "a.svg"));
    await assert.rejects(figure.save(join(folder, "new", "a.eps")), { name: "InputError", message: /\.pdf or \.png/ });
    assert.deepEqual(readdirSync(join(folder, "new")), ["a.svg"]);
    assert.equal(readFileSync(join(folder, "new", "a.svg"), "utf8"), figure.svg);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

Deno.test("panels letters its figures, and lays them out in columns", async () => {
  const three = [sample("One"), sample("Two"), sample("Three")];
  const grid = assertTidy(await panels(three)), stack = await panels(three, { columns: 1, letters: false });
  assert.deepEqual(textsOf(grid).filter((text) => text.startsWith("(")), ["(a) One", "(b) Two", "(c) Three"]);
  assert.ok(stack.width < grid.width && stack.height > grid.height);
  await assert.rejects(panels([three[0], "two"]), /list of one or more figures, but got "two"/);
  await assert.rejects(panels(three, { colums: 1 }), /Did you mean "columns"/);
});

Deno.test("labels of crowded points touch neither one another nor a line", () => {
  const random = seeded(7), line = [[0, 0], [300, 200]], frame = { left: 0, top: 0, right: 300, bottom: 200 };
  const labels = Array.from(
    { length: 12 },
    (_, i) => ({ text: `p${i}`, at: [100 + 100 * random(), 60 + 80 * random()] }),
  );
  const boxes = placeLabels(labels, frame, { lines: [line] }).map(({ box }) => box);
  assert.equal(boxes.length, 12);
  boxes.forEach((box, i) =>
    assert.ok(!segmentMeetsBox(...line, box) && !boxes.slice(0, i).some((other) => boxesMeet(box, other)))
  );
});

Deno.test("ticks are round at any scale, and a range is never a point", () => {
  assert.deepEqual(ticksIn([0, 0.3], 3), [0, 0.1, 0.2, 0.3]);
  assert.deepEqual(ticksIn([1e9, 1e9 + 2], 2), [1e9, 1e9 + 1, 1e9 + 2]);
  assert.deepEqual(ticksIn([-49, 49], 3), [-40, -20, 0, 20, 40]);
  assert.deepEqual(ticksIn([0, 2], 10, true), [0, 1, 2]);
  assert.deepEqual([rangeOf([]), rangeOf([0, NaN]), rangeOf([10, Infinity])], [[0, 1], [-1, 1], [9, 11]]);
});

Deno.test("fill colours stay apart under full protanopia, deuteranopia and tritanopia", () => {
  // The matrices of Machado, Oliveira and Fernandes, on linear RGB.
  const eyes = [
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
  ];
  const toXyz = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]];
  const times = (matrix, v) => matrix.map((row) => Math.min(1, row[0] * v[0] + row[1] * v[1] + row[2] * v[2]));
  for (const eye of eyes) {
    const lab = FILL_COLORS.map((color) => {
      const linear = [1, 3, 5].map((at) => ((parseInt(color.slice(at, at + 2), 16) / 255 + 0.055) / 1.055) ** 2.4);
      const [x, y, z] = times(toXyz, times(eye, linear)).map(Math.cbrt);
      return [116 * y, 500 * (x - y), 200 * (y - z)];
    });
    lab.forEach((a, i) =>
      lab.slice(0, i).forEach((b) => assert.ok(Math.hypot(...a.map((value, j) => value - b[j])) > 10))
    );
  }
});
