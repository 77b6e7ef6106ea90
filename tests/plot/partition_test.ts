import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import cascade from "../../data/example_4_8.ts";
import loop from "../../data/example_4_10.ts";
import { independentBlocks, saturationChain } from "../../data/families.ts";
import lines from "../../data/figure_1.ts";
import paperboy from "../../data/paperboy.ts";
import {
  checkWellPosed,
  compose,
  dha,
  plotArrangement,
  plotPartition,
  plotPolyhedra,
  plotWellPosedness,
  Polyhedron,
  toPwa,
} from "../../mod.ts";
import { outlineOf, windowOn } from "../../lib/plot/sets/outline.ts";
import { sectionOf } from "../../lib/plot/regions/section.ts";
import { laneOf, patchesOf } from "../../lib/plot/sets/shapes.ts";
import { seeded } from "../random.ts";
import { assertTidy, car, elementsOf, textsOf } from "./support.ts";

Deno.test("the picture in the docs is the partition of Example 4.8 as it is drawn today", async () => {
  const figure = assertTidy(await plotPartition(toPwa(cascade))),
    path = new URL("../../docs/images/example_4_8.svg", import.meta.url);
  if (Deno.env.get("UPDATE_FIGURES")) await figure.save(path);
  assert.equal(figure.svg, readFileSync(path, "utf8"), "look at the new figure, and keep it with UPDATE_FIGURES=1");
  assert.deepEqual(textsOf(figure, "labels").filter((text) => /[+-]/.test(text)).sort(), [
    "+++",
    "+-+",
    "+--",
    "--+",
    "---",
  ]);
});

Deno.test("a slice holds, at each of its points, the regions that the model finds there, under their numbers", () => {
  const random = seeded(3), pick = (low, high) => low + Math.floor(random() * (high - low + 1));
  const flag = dha("flag").boolState("on").state("w", [-3, 3]).always({ on: "!on", w: "on ? abs(w) : w" }).build();
  const pwa = toPwa(compose(saturationChain(3), flag).build()), { variables } = pwa;
  for (let trial = 0; trial < 12; trial++) {
    const first = pick(0, 4), axes = [first, (first + pick(1, 4)) % 5].map((j) => variables[j]);
    const at = {
      on: random() < 0.5,
      ...Object.fromEntries(variables.filter((name) => !axes.includes(name)).map((name) => [name, pick(-2, 2)])),
    };
    const [{ pieces }] = sectionOf(pwa, { axes, at }).facets;
    for (let probe = 0; probe < 15; probe++) {
      const point = [pick(-3, 3), pick(-3, 3)], { u, ...state } = { ...at, [axes[0]]: point[0], [axes[1]]: point[1] };
      const drawn = pieces.filter(({ polyhedron }) => polyhedron.contains(point)).map(({ name }) =>
        pwa.regions[name - 1].leaves
      );
      assert.deepEqual(drawn, pwa.regionsAt({ state, input: { u } }).map(({ leaves }) => leaves));
    }
  }
});

Deno.test("the car is drawn as speed against torque, per gear, with all 30 regions labelled", async () => {
  const figure = assertTidy(await plotPartition(toPwa(car))), texts = textsOf(figure);
  assert.deepEqual(
    textsOf(figure, "labels").map(Number).sort((a, b) => a - b),
    Array.from({ length: 30 }, (_, i) => i + 1),
  );
  assert.deepEqual(texts.filter((text) => /^gear/.test(text)), ["gear1", "gear2", "gear3", "gear4", "gear5", "gearR"]);
  assert.ok(texts.includes("speed") && texts.includes("torque"));
  assert.equal(textsOf(figure, "legend").length, 6);
});

Deno.test("a figure states its slice and its zoom", async () => {
  const figure = assertTidy(await plotPartition(toPwa(paperboy), { at: { d1: true, d2: false }, colorBy: "mode" }));
  assert.equal(figure.title, "paperboy: 42 of 168 regions");
  assert.match(
    figure.subtitle,
    /d1\s=\strue, d2\s=\sfalse\. The picture is the same for any v1, v2, F1 and F2\. Zoomed/,
  );
  assert.equal(textsOf(figure, "legend").length, 5);
});

Deno.test("the default slice meets the model even when the plain values do not", async () => {
  const model = dha("m").state("x", [0, 1]).state("y", [0, 1]).state("z", [-9, 9]).event("e", "x >= y").constraint(
    "z >= 8",
  )
    .always({ x: "x", y: "y", z: "z" }).build();
  assert.match((await plotPartition(toPwa(model), { axes: ["x", "y"] })).subtitle, /z\s=\s(8|9)/);
});

Deno.test("a model with 2^40 regions is drawn from its parts", async () => {
  const figure = assertTidy(await plotPartition(toPwa(independentBlocks(40))));
  assert.equal(figure.title, "independent: 4 of 1,099,511,627,776 regions");
  assert.equal(figure.subtitle, "Slice where all other reals are 0.");
});

Deno.test("intervals are stacked only where they share a point", () => {
  const interval = (low, high, open) => ({
    polyhedron: Polyhedron.from({ A: [[-1], [1]], b: [-low, high], strict: [false, open] }),
  });
  const lanes = (...shapes) => patchesOf(shapes, [[0, 9]]).map(laneOf);
  assert.deepEqual(lanes(interval(0, 4, true), interval(4, 7, true)), [0, 0]);
  assert.deepEqual(lanes(interval(0, 4, false), interval(4, 7, true), interval(7, 7, false)), [0, 1, 0]);
});

Deno.test("unbounded sets are clipped beyond their corners, and flat ones keep their shape", () => {
  const wedge = Polyhedron.from({ A: [[-1, 0], [1, -1]], b: [-1, 0] }), { ranges, note } = windowOn([wedge], 2, {});
  assert.ok(ranges.every(([low, high]) => low <= 1 && high > 1) && note.includes("clipped"));
  assert.deepEqual(outlineOf(wedge, [[0, 2], [0, 2]]), [[1, 1], [2, 2], [1, 2]]);
  assert.deepEqual(outlineOf(Polyhedron.from({ Aeq: [[1, 0]], beq: [1] }), [[0, 2], [0, 2]]), [[1, 0], [1, 2]]);
});

Deno.test("flat regions are drawn, also on a bound that no double holds", async () => {
  const edge = dha("m").state("x", [0, "1/3"]).input("u", [0, 1]).always({ x: "x >= 1/3 ? u : x" }).build();
  assert.ok(textsOf(await plotPartition(toPwa(edge)), "labels").includes("flat"));
  const model = dha("m").state("x", [-1, 1]).input("u", [-1, 1]).always({ x: "x >= 0 & x <= 0 ? u : x" }).build();
  assert.ok(textsOf(assertTidy(await plotPartition(toPwa(model))), "labels").includes("flat"));
});

Deno.test("tooltips come as Vega-Lite, beside the same SVG", async () => {
  const pwa = toPwa(cascade),
    figure = await plotPartition(pwa, { tooltips: true }),
    bundle = figure[Symbol.for("Jupyter.display")]();
  assert.equal(bundle["image/svg+xml"], (await plotPartition(pwa)).svg);
  assert.match(JSON.stringify(bundle["application/vnd.vegalite.v5+json"]), /"where":"0 <= x1 < 4, 0 <= u1 < 3"/);
  // That they appear, and over the same picture, is tested in a browser.
  assert.equal(figure.vegaLite.layer[1].data.values.length, 5);
  const titles = ({ svg }) => elementsOf(svg).filter(({ name, group }) => name === "title" && group === "tooltips");
  assert.equal(titles(figure).length, 5);
  assert.equal(titles(await plotPartition(pwa, { tooltips: false })).length, 0);
});

/** A line cut into `count` intervals, each with dynamics of its own. */
function staircase(count) {
  let model = dha("stairs").input("u", [0, count]).output("y");
  for (let i = 0; i < count; i++) {
    model = model.mode(`u >= ${i}${i + 1 < count ? ` & u < ${i + 1}` : ""}`, { y: `${i}` });
  }
  return toPwa(model.build());
}

Deno.test("every sign and colour of a partition is explained, however many the dynamics", async () => {
  const key = textsOf(await plotPartition(toPwa(cascade)), "key").join(" ");
  assert.match(key, /\(1\) d1: x1 ≥ 4; \(2\) d2: x1 ≥ 8; \(3\) d3: u2 ≥ 0\./);
  const colours = ({ svg }) => new Set(elementsOf(svg).flatMap((e) => e.group === "areas" && e.fill || [])).size;
  const thirty = assertTidy(await plotPartition(staircase(30)));
  assert.deepEqual([colours(thirty), textsOf(thirty, "legend").length], [30, 30]);
  const many = staircase(101), plain = await plotPartition(many), listed = await plotPartition(many, { legend: true });
  assert.deepEqual([colours(plain), colours(listed), textsOf(listed, "legend").length], [1, 101, 101]);
  assert.match(textsOf(plain, "key").join(" "), /101 groups, too many for colours/);
});

Deno.test("bad options are refused with the likely fix", async () => {
  const pwa = toPwa(car);
  for (
    const [options, message] of [
      [{ axis: ["speed"] }, /Did you mean "axes"/],
      [{ axes: ["sped"] }, /Did you mean "speed"/],
      [{ axes: ["speed"], at: { speed: 1 } }, /speed is named twice/],
      [{ at: { gear1: "yes" } }, /gear1 must be true or false/],
      [{ at: { brake: NaN } }, /brake must be a finite number/],
      [{ at: { gear1: true, gear2: true } }, /No region meets the slice/],
      [{ x: [3, 1] }, /low < high, but is \[3, 1\]/],
      [{ colorBy: "modes" }, /Did you mean "mode"/],
      [{ width: 0 }, /width of plotPartition/],
    ]
  ) await assert.rejects(plotPartition(pwa, options), { name: "InputError", message });
  await assert.rejects(plotPartition(car), /Make one with toPwa/);
});

Deno.test("Example 4.10 shows its gap, overlap and singular point", async () => {
  const labels = textsOf(assertTidy(await plotWellPosedness(checkWellPosed(loop))), "labels");
  assert.deepEqual(labels.sort(), ["1", "2", "3", "gap", "overlap", "singular"]);
});

Deno.test("the slice of an ill-posed model passes through the witness", async () => {
  const model = dha("m").input("x", [0, 1]).input("y", [0, 1]).input("z", [0, 9]).boolInput("on").output("w")
    .mode("!on | x + y < 1.9 | z < 8.99", { w: "x" }).build();
  const figure = assertTidy(await plotWellPosedness(toPwa(model)));
  assert.match(figure.subtitle, /on\s=\strue/);
  assert.deepEqual(textsOf(figure, "legend"), ["region", "gap: no solution", "witness"]);
});

Deno.test("Fig. 1 carries the marking of each of its 11 cells", async () => {
  const labels = textsOf(assertTidy(await plotArrangement(lines)), "labels"), seen = new Set();
  for (let x = -9.01; x < 9; x += 0.25) {
    for (let y = -9; y < 9; y += 0.25) {
      seen.add(lines.A.map(([a, b], i) => a * x + b * y <= lines.b[i] ? "-" : "+").join(""));
    }
  }
  assert.deepEqual(labels.sort(), [...seen, "H1", "H2", "H3", "H4"].sort());
  assert.equal(seen.size, 11);
});

Deno.test("an arrangement in space is sliced, and a plane parallel to the slice keeps its sign", async () => {
  const figure = await plotArrangement({ A: [[1, 0, 0], [0, 0, 1]], b: [0, 1] }, { at: [0, 0, 2] });
  assert.deepEqual(textsOf(figure, "labels").sort(), ["++", "-+", "H1"]);
  assert.match(figure.subtitle, /z3 = 2/);
});

Deno.test("polyhedra are projected, labelled and grouped", async () => {
  const cube = (low) => Polyhedron.from({ box: [0, 1, 2].map(() => [low, low + 1]) });
  const sets = [{ polyhedron: cube(0), label: "a", group: "safe" }, { polyhedron: cube(2), label: "b", group: "safe" }];
  const figure = assertTidy(await plotPolyhedra(sets, { names: ["p", "q", "r"], axes: [2, 0] }));
  assert.deepEqual([figure.subtitle, textsOf(figure, "labels"), textsOf(figure, "legend")], ["Projected on r and p.", [
    "a",
    "b",
  ], ["safe"]]);
  await assert.rejects(plotPolyhedra([{ polyhedron: cube(0), lable: "a" }]), /Did you mean "label"/);
});
