import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as examples from "../../data/automata_examples.ts";
import { independentBlocks } from "../../data/families.ts";
import { dha, openLoops, upToBlock } from "../../lib/discrete/dha/mod.ts";
import { parseHysdel } from "../../lib/discrete/hysdel/mod.ts";
import { Entry } from "../../lib/io/json/entry.ts";
import { readPwa } from "../../lib/io/json/pwa.ts";
import { fromJson, toJson } from "../../lib/io/mod.ts";
import { toMld } from "../../lib/discrete/mld/mod.ts";
import { multilinear } from "../../lib/continuous/multilinear/mod.ts";
import { Rational } from "../../lib/maths/numeric/rational.ts";
import { mergeRegions } from "../../lib/discrete/analysis/mod.ts";
import { checkWellPosed, toPwa } from "../../lib/discrete/pwa/mod.ts";
import { unroll } from "../../lib/discrete/analysis/unroll.ts";
import { outcome, randomComposition, randomPoint } from "../discrete/pwa/random_models.ts";
import * as models from "./models.ts";
import { fixtureText } from "./support.ts";

const car = parseHysdel(readFileSync(new URL("../../data/car.hys", import.meta.url)));

function reopened(model) {
  const text = toJson(model), loaded = fromJson(text);
  assert.equal(loaded.constructor, model.constructor);
  assert.equal(toJson(loaded), text);
  assert.equal(String(loaded), String(model));
  return loaded;
}

function regionsOf({ regions, flatRegions, singularRegions }) {
  const describe = ({ polyhedron, events, binaries, modes, dimension, dynamicsKey }) => (
    {
      faces: polyhedron.halfspaces.filter(({ row }) => row.length > 1).map(({ key }) => key),
      events,
      binaries,
      modes,
      dimension,
      dynamicsKey,
    }
  );
  return [regions, flatRegions, singularRegions].map((list) => list.map(describe));
}

function findingsOf(pwa) {
  const { verdict, gaps, overlaps, singularLoops, escapes } = checkWellPosed(pwa);
  return [verdict, [gaps, overlaps, singularLoops, escapes].flat().map((it) => `${it.binaries} ${it.polyhedron}`)];
}

Deno.test("random compositions with loops keep their regions, verdicts and steps, enumerated and merged", () => {
  for (let seed = 1; seed <= 12; seed++) {
    const { model, random } = randomComposition(seed), pwa = toPwa(model);
    for (const original of [pwa, mergeRegions(pwa, { maxTrials: 0 })]) {
      const loaded = reopened(original);
      assert.deepEqual([regionsOf(loaded), findingsOf(loaded)], [regionsOf(original), findingsOf(original)], `${seed}`);
      assert.deepEqual(loaded.stats, original.stats);
      for (let i = 0; i < 10; i++) {
        const point = randomPoint(model, random);
        assert.deepEqual(outcome(loaded, point), outcome(model, point), `seed ${seed}`);
      }
    }
  }
});

Deno.test("independent parts stay apart, so that a model with a vast number of regions is a small file", () => {
  const pwa = toPwa(independentBlocks(40)), text = toJson(pwa);
  assert.ok(pwa.regionCount > 1e12 && text.length < 200_000);
  assert.deepEqual(fromJson(text).exactCounts, pwa.exactCounts);
});

Deno.test("loading does not enumerate again: flat regions that were switched off stay off", () => {
  assert.equal(reopened(toPwa(models.faulty, { flatRegions: false })).flatRegions.length, 0);
});

Deno.test("a saved PWA model does not depend on the order or the made-up names of the signals", () => {
  const { format: _, version: __, kind: ___, checksum: ____, ...saved } = JSON.parse(fixtureText("v1_pwa_enumerated"));
  saved.model.signals.reverse();
  saved.model.signals.find(({ name }) => name === "p").formula = "0 <= a & 0 >= a ? 7 : a";
  const pwa = readPwa(new Entry(saved, undefined));
  assert.deepEqual(pwa.variables, ["c", "b", "a"]);
  assert.deepEqual(pwa.step({ input: { a: 0, b: 2, c: -1 } }).output, { p: 7, q: 1, r: -1 });
});

Deno.test("an empty admissible set stays empty, and does not become a gap", () => {
  const pwa = reopened(toPwa(dha("none").state("x").always({ x: "x" }).constraint("1 > 2").build()));
  assert.match(checkWellPosed(pwa.toDha()).verdict, /vacuously/);
});

Deno.test("HYSDEL models and derived automata keep their parameters and warnings", () => {
  const loaded = reopened(car);
  assert.deepEqual([loaded.params, loaded.warnings], [car.params, car.warnings]);
  assert.deepEqual(loaded.withParams({ Ts: 0.1 }).flat.signals, car.withParams({ Ts: 0.1 }).flat.signals);
  const { loop, heater, awkward } = models;
  [unroll(loop, 3), openLoops(loop), upToBlock(loop, "limiter"), toPwa(heater).toDha(), awkward].forEach(reopened);
  assert.deepEqual(reopened(toPwa(awkward)).regions.map(({ label }) => label).sort(), models.AWKWARD_LABELS);
});

Deno.test("numbers that no double holds survive", () => {
  const step = Rational.of(10n ** 30n + 1n, 3n * 10n ** 30n);
  const model = dha("m").param("a").state("x").always({ x: "x > a ? 1 : 0" }).build({ params: { a: step } });
  for (const loaded of [reopened(model), reopened(toPwa(model))]) {
    assert.deepEqual([step, step.add(Rational.from("1e-60"))].map((x) => loaded.step({ state: { x } }).next.x), [0, 1]);
  }
});

Deno.test("an MLD model keeps its matrices, names and cuts", () => {
  for (const mld of [toMld(car, { cuts: "geometric" }), toMld(models.loop, { epsilon: 1e-9 })]) {
    const loaded = reopened(mld);
    assert.deepEqual([loaded.toJSON(), loaded.warnings], [mld.toJSON(), mld.warnings]);
  }
});

Deno.test("continuous-time models open as they were", () => {
  const chain = multilinear("chain").state("x").binary("z").equation("der(x) = z − x").inequality("0 <= x <= 1")
    .inequality("-1 <= x*z <= 2", "range").build();
  const matrices = multilinear("cp").state("x").matrices({ S: [[1, 0], [0, 0.25]], PhiF: [[1, 0.1]] }).build();
  [...Object.values(examples), examples.supervisedRoom.product(), models.filling.product()].forEach(reopened);
  for (const model of [chain, matrices]) {
    const loaded = fromJson(toJson(model)), labels = ({ source }) => source.inequalities.map(({ label }) => label);
    assert.deepEqual([loaded.toMatrices(), labels(loaded)], [model.toMatrices(), labels(model)]);
  }
});

Deno.test("what cannot be saved is refused by name", () => {
  const controlLaw = () => 0;
  assert.throws(() => toJson(controlLaw), { name: "InputError", message: /the function "controlLaw"/ });
  assert.throws(() => toJson(dha("m")), /class DhaBuilder. Call .build\(\)/);
  assert.throws(() => toJson(checkWellPosed(models.given)), /Pass its .pwa/);
  assert.throws(() => toJson(models.ball.simulate({ until: 0.1 })), /toCsv/);
});
