import assert from "node:assert/strict";
import { compose, dha } from "../../../lib/discrete/dha/mod.ts";
import { LimitError } from "../../../lib/support/errors.ts";
import { Polyhedron } from "../../../lib/maths/geometry/mod.ts";
import { checkWellPosed, countRegions, pwaModel, streamRegions, toPwa } from "../../../lib/discrete/pwa/mod.ts";
import { coupledTanks, independentBlocks, saturationChain, saturationLoop } from "../../../data/families.ts";
import { seeded } from "../../random.ts";
import { outcome, randomPoint } from "./random_models.ts";

const line = dha("S").state("x", [-2, 2]), plane = dha("S").input("a", [0, 1]).input("b", [0, 1]);
const counts = (builder, options) => {
  const pwa = toPwa(builder.build(), options);
  return [pwa.regions.length, pwa.flatRegions.length];
};

Deno.test("a pattern that holds on a lower-dimensional set is a flat region, and step finds it", () => {
  const model = line.mode("x > 0", { x: "1" }).mode("x < 0", { x: "-1" }).mode("x == 0", { x: "0.5" });
  assert.deepEqual([counts(model), counts(model, { flatRegions: false })], [[2, 1], [2, 0]]);
  assert.deepEqual([-1, 0, 1e-300].map((x) => toPwa(model.build()).step({ state: { x } }).next.x), [-1, 0.5, 1]);
  assert.deepEqual(counts(line.event("edge", "x >= 2").always({ x: "x" })), [1, 1]);
});

Deno.test("dimension is judged within a domain that equalities flatten", () => {
  assert.deepEqual(counts(plane.constraint("a + b == 1").event("d", "a >= b").event("e", "a <= b")), [2, 1]);
  assert.deepEqual(counts(plane.constraint("max(a, b) == 0.5")), [2, 0]);
  assert.deepEqual(counts(dha("S").input("a", [1, 1]).input("b").event("d", "b >= a")), [2, 0]);
});

Deno.test("constraints trim regions without splitting them, and a constant threshold splits nothing", () => {
  assert.deepEqual(counts(plane.boolInput("on").constraint("on -> a <= 0.5").constraint("abs(a - b) <= 0.5")), [2, 0]);
  assert.deepEqual(counts(plane.aux("z", "a + b").event("d", "z - a - b >= 0")), [1, 0]);
  assert.deepEqual(counts(plane.event("d", "a >= 0.1 + 0.2").event("e", "a >= 0.3")), [2, 0]);
  assert.deepEqual(counts(plane.constraint("0*a <= -9")), [0, 0]);
});

Deno.test("slivers and an empty domain are warned of", () => {
  assert.match(
    toPwa(plane.event("d", `a >= ${0.1 + 0.2}`).event("e", "a >= 0.3").build()).warnings[0],
    /1 region is a sliver/,
  );
  assert.deepEqual(toPwa(plane.event("d", "a >= 0.3000001").event("e", "a >= 0.3").build()).warnings, []);
  assert.match(toPwa(plane.constraint("a >= 2").build()).warnings[0], /No state and input meet/);
});

Deno.test("one of 60 binaries is found without trying 2^60 values", () => {
  const names = Array.from({ length: 60 }, (_, i) => `g${i}`);
  const declared = names.reduce((builder, name) => builder.boolInput(name), dha("S"));
  assert.deepEqual(counts(declared.constraint(`${names.join(" + ")} == 1`), { timeLimit: 60 }), [60, 0]);
  assert.deepEqual(counts(declared.constraint(`!(${names.join(" | ")})`), { timeLimit: 60 }), [1, 0]);
});

Deno.test("growing families have their closed-form counts, and step as their automata", () => {
  const random = seeded(2);
  for (const [model, regions] of [[saturationChain(5), 243], [saturationLoop(5), 243], [coupledTanks(7), 128]]) {
    const pwa = toPwa(model);
    assert.deepEqual([pwa.regionCount, checkWellPosed(pwa).wellPosed], [regions, true]);
    for (let i = 0; i < 30; i++) {
      for (const point of [randomPoint(model, random), pwa.regions[i * 4].witness]) {
        assert.deepEqual(outcome(pwa, point), outcome(model, point));
      }
    }
  }
});

Deno.test("independent blocks are combined lazily", () => {
  const model = independentBlocks(30), pwa = toPwa(model);
  assert.deepEqual([pwa.regions.length, pwa.dynamicsCount, checkWellPosed(pwa).wellPosed], [2 ** 30, 2 ** 30, true]);
  const region = pwa.regions[123_456_789];
  assert.equal(region.marking, (123_456_789).toString(2).padStart(30, "0").replaceAll("0", "-").replaceAll("1", "+"));
  assert.deepEqual(pwa.step(region.witness), model.step(region.witness));
  assert.match(String(pwa), /1,073,741,824 regions/);
  assert.equal(streamRegions(model).next().value.marking, "-".repeat(30));
  assert.equal(countRegions(independentBlocks(70)).regions, 2n ** 70n);
  assert.throws(() => toPwa(independentBlocks(70)).regions, LimitError);
});

Deno.test("a run past a limit stops, and says how far it got", () => {
  const model = saturationChain(30);
  assert.throws(
    () => toPwa(model, { maxRegions: 50 }),
    (error) => error instanceof LimitError && error.reached.regions === 50,
  );
  assert.throws(
    () => toPwa(model, { timeLimit: 0.02 }),
    /time limit of 0.02 s was reached: stopped with [\d,]+ regions? found/,
  );
  assert.throws(() => toPwa(independentBlocks(10), { maxRegions: 1000 }), LimitError);
  const reports = [];
  toPwa(saturationChain(2), { maxRegions: 9, onProgress: ({ regions }) => reports.push(regions) });
  assert.equal(reports.at(-1), 9);
  assert.throws(() => toPwa(model, { maxRegion: 5 }), /Did you mean "maxRegions"/);
});

Deno.test("a PWA model that is given directly keeps its regions, and turns into an equivalent automaton", () => {
  const upperRight = Polyhedron.from({ A: [[-1, 0], [0, -1]], b: [0, 0] });
  const declared = pwaModel("T").state("x", [-2, 2]).input("u", [-2, 2]).boolOutput("left")
    .region("x < 0", { x: "-x", left: true }).region(upperRight, { A: [[0.5]], B: [[1]], left: false });
  const pwa = declared.region("x >= 0 & u < 0", { x: "0", left: false }).build(), random = seeded(1);
  assert.deepEqual([pwa.regions.length, pwa.regions[1].B, pwa.regions[0].boolOutput], [3, [[1]], { left: true }]);
  assert.ok(checkWellPosed(pwa).wellPosed);
  const back = compose(pwa.toDha()).build();
  for (let i = 0; i < 60; i++) {
    const point = randomPoint(pwa, random), { state: { x }, input: { u } } = point;
    const expected = { next: { x: x < 0 ? -x : u >= 0 ? 0.5 * x + u : 0 }, output: { left: x < 0 } };
    assert.deepEqual([pwa.step(point), back.step(point)], [expected, expected]);
  }
  assert.equal(checkWellPosed(declared.build()).gaps[0].polyhedron.describe(["x", "u"]), "0 <= x <= 2, -2 <= u < 0");
  assert.ok(checkWellPosed(declared.constraint("u >= 0").build()).wellPosed);
});

Deno.test("one fault among 400 given regions is found, and every region is located", () => {
  let grid = pwaModel("grid").input("a", [0, 20]).input("b", [0, 20]).output("y").constraint("a < 20 & b < 20");
  for (let i = 0; i < 400; i++) {
    const [a, b] = [i % 20, Math.floor(i / 20)];
    grid = grid.region(`${a} <= a ${i === 123 ? "<=" : "<"} ${a + 1} & ${b} <= b < ${b + 1}`, { y: i });
  }
  const pwa = grid.build(), { gaps, overlaps } = checkWellPosed(pwa);
  assert.deepEqual([gaps, overlaps.map(({ polyhedron }) => polyhedron.describe(["a", "b"]))], [[], [
    "a = 4, 6 <= b < 7",
  ]]);
  for (let i = 0; i < 400; i++) {
    assert.equal(pwa.step({ input: { a: i % 20 + 0.5, b: Math.floor(i / 20) } }).output.y, i);
  }
});

Deno.test("withParams finds the regions of a PWA model anew", () => {
  const enumerated = toPwa(dha("m").state("x", [0, 1]).param("a", 2).always({ x: "min(x, a)" }).build());
  const changed = enumerated.withParams({ a: 0.5 });
  assert.deepEqual([enumerated.regionCount, changed.regionCount, changed.params], [1, 2, { a: 0.5 }]);
  assert.equal(JSON.parse(JSON.stringify(changed)).regions, 2);
  const given = pwaModel("m").state("x", [0, 1]).param("a", 2).region("x < a", { x: "x" }).region("x >= a", { x: "a" });
  const moved = given.build().withParams({ a: 0.5 });
  assert.deepEqual([moved.origin, moved.step({ state: { x: 1 } }).next.x], ["given", 0.5]);
});
