import assert from "node:assert/strict";
import * as polymode from "../../mod.ts";

const { automaton, checkWellPosed, compose, composeAutomata, continuousPwa, dha, fromJson, pwaModel, toJson } =
  polymode;

Deno.test("no builder ignores an argument in silence", () => {
  const flowing = automaton("a").state("x", [0, 1]).mode("on", { flow: { x: "1" } }).build();
  assert.match(flowing.warnings[0], /state x: An extra argument.*invariants/);
  assert.deepEqual(composeAutomata(flowing).build({ name: "outer" }).warnings, flowing.warnings);
  const stepping = dha("d").boolState("b", true).always({ b: "!b" }).build();
  assert.match(stepping.warnings[0], /boolState b: An extra argument, true, is ignored/);
  assert.equal(compose(stepping).output("b", "c", "d").build().warnings.length, 2);
  assert.match(pwaModel("p").state("x").region("true", { x: "x" }, "all", 1).build().warnings[0], /region all/);
  assert.match(continuousPwa("c").state("x", [0, 1], 2).always({ x: "1" }).build().warnings[0], /state x/);
  assert.match(polymode.multilinear("m").state("x").equation("der(x) = 1", "e", 1).build().warnings[0], /equation e/);
});

Deno.test("an output takes its formula in continuousPwa, and warns of bounds in pwaModel", () => {
  const run = continuousPwa("c").state("x").output("y", "2*x").always({ x: "0" }).build().simulate({
    state: { x: 3 },
    until: 1,
  });
  assert.equal(run.final.output.y, 6);
  const bounded = pwaModel("p").state("x").output("y", [0, 1]).region("true", { x: "x", y: "x" }).build();
  assert.match(bounded.warnings[0], /output y: An extra argument/);
});

Deno.test("a builder shows what it holds", () => {
  assert.match(
    String(dha("tank").state("h").state("v").param("g", 1)),
    /Builder of tank[^]*build\(\)[^]*state +2 +h, v/,
  );
});

const QUADRANTS = [["x >= 0 & y >= 0", 1], ["x <= 0", 2], ["x >= 0 & y <= 0", 3]];

Deno.test("with overlap first, the first active mode wins in every class, also after saving", () => {
  for (const [start, method] of [[dha, "mode"], [pwaModel, "region"]]) {
    const empty = start("m").state("x", [-1, 1]).state("y", [-1, 1]).output("k").param("p", 0).always({
      x: "p",
      y: "0",
    });
    const builder = QUADRANTS.reduce((it, [where, k]) => it[method](where, { k }), empty);
    assert.throws(() => builder.build().step({ state: [0, 0] }), polymode.AmbiguousSolutionError);
    const model = builder.build({ overlap: "first" });
    const others = start === dha ? [compose(builder.build()).build({ overlap: "first" })] : [];
    for (const variant of [model, fromJson(toJson(model)), fromJson(toJson(model)).withParams({ p: 1 }), ...others]) {
      assert.equal(checkWellPosed(variant).wellPosed, true);
      const points = [[0, 0], [0, 1], [0, -1], [1, 0], [1, -1], [-1, 0]];
      assert.deepEqual(points.map((state) => variant.step({ state }).output.k), [1, 1, 2, 1, 3, 2]);
    }
    if (start === pwaModel) assert.equal(model.regionCount, 3);
  }
});

Deno.test("pieces that meet but for rounding are reported with the size of the difference", () => {
  const meeting = (offset) =>
    dha("m").state("v", [0, 40]).mode("v <= 20", { v: "0.1*v" }).mode("v >= 20", { v: `0.2*v + ${offset}` });
  const [rounded] = checkWellPosed(meeting(-1.9999999999999996).build()).overlaps;
  assert.match(rounded.message, /differ there by 4e-16.*rounding.*overlap: "first"/);
  assert.doesNotMatch(checkWellPosed(meeting(-1.9).build()).overlaps[0].message, /rounding/);
});
