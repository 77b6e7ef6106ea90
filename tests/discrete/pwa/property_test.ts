import assert from "node:assert/strict";
import { dha } from "../../../lib/discrete/dha/mod.ts";
import { schedule } from "../../../lib/discrete/dha/lowering/schedule.ts";
import { checkWellPosed, countRegions, streamRegions, toPwa } from "../../../lib/discrete/pwa/mod.ts";
import { seeded } from "../../random.ts";
import { outcome, randomComposition, randomPoint } from "./random_models.ts";

const SEEDS = Array.from({ length: Number(Deno.env.get("POLYMODE_SEEDS") ?? 60) }, (_, i) => i + 1);

const valuesOf = (model, point) =>
  new Map([...model.states, ...model.inputs].map((port) => [port, { ...point.state, ...point.input }[port.fullName]]));

function holds(finding, model, point) {
  const values = [...valuesOf(model, point)];
  return values.every(([{ name, type }, value]) => type === "real" || (finding.binaries[name] ?? value) === value) &&
    finding.polyhedron.contains(values.filter(([{ type }]) => type === "real").map(([, value]) => value));
}

/** A witness with its exact coordinates. */
function exactly(model, witness, coordinates) {
  const reals = [...coordinates];
  const fill = (ports, values) =>
    Object.fromEntries(ports.map(({ name, type }) => [name, type === "real" ? reals.shift() : values[name]]));
  return { state: fill(model.states, witness.state), input: fill(model.inputs, witness.input) };
}

Deno.test("a random composition and its PWA model step alike, on thresholds too", () => {
  const seen = new Set();
  for (const seed of SEEDS) {
    const { model, random } = randomComposition(seed), pwa = toPwa(model);
    const inRegions = [...pwa.regions.slice(0, 10), ...pwa.flatRegions.slice(0, 10)]
      .map((region) => exactly(model, region.witness, region.polyhedron.exactWitness()));
    for (const point of inRegions) assert.notEqual(outcome(model, point), "none", `seed ${seed}`);
    for (const point of [...inRegions, ...Array.from({ length: 25 }, () => randomPoint(model, random))]) {
      const expected = outcome(model, point);
      seen.add(typeof expected === "string" ? expected : "one");
      assert.deepEqual(outcome(pwa, point), expected, `seed ${seed} at ${JSON.stringify(point)}`);
    }
  }
  assert.deepEqual([...seen].sort(), ["many", "none", "one"]);
});

Deno.test("the findings are exactly where stepping the automaton fails", () => {
  for (const seed of SEEDS) {
    const constraints = seed % 2 === 0, { model, random } = randomComposition(seed, { constraints });
    const { wellPosed, gaps, overlaps, singularLoops, pwa } = checkWellPosed(model),
      rivals = [...overlaps, ...singularLoops];
    const atWitness = ({ witness, exactWitness }) => outcome(model, exactly(model, witness, exactWitness));
    for (const gap of gaps) assert.equal(atWitness(gap), "none", `seed ${seed}: ${gap.message}`);
    for (const rival of rivals) assert.equal(atWitness(rival), "many", `seed ${seed}: ${rival.message}`);
    for (let i = 0; i < 25; i++) {
      const point = randomPoint(model, random),
        result = outcome(model, point),
        where = `seed ${seed} at ${JSON.stringify(point)}`;
      const inGap = gaps.some((gap) => holds(gap, model, point));
      if (result === "many") assert.ok(!wellPosed && rivals.some((rival) => holds(rival, model, point)), where);
      if (inGap || !constraints) assert.equal(inGap, result === "none", where);
      if (typeof result !== "string") assert.ok(pwa.regionsAt(point).length > 0, where);
    }
  }
});

Deno.test("the choice of feedback arcs and the order of blocks change nothing", () => {
  let loops = 0;
  const summary = (pwa) => {
    const { wellPosed, gaps } = checkWellPosed(pwa);
    const describe = ({ binaries, events }) =>
      JSON.stringify([binaries, events].map((values) => Object.entries(values).sort()));
    return {
      wellPosed,
      hasGaps: gaps.length > 0,
      dynamics: pwa.dynamicsCount,
      ...pwa.exactCounts,
      singularRegions: pwa.singularRegions.length > 0,
      patterns: new Set(pwa.regions.map(describe)),
    };
  };
  for (const seed of SEEDS) {
    const { model, blocks, build, random } = randomComposition(seed), expected = summary(toPwa(model));
    const inLoops = schedule(model.flat).flatMap(({ signals, cuts }) => cuts.length > 0 ? signals : [])
      .map((signal) => model.flat.signals[signal]).filter(({ role }) => role !== "derived").map(({ name }) => name);
    const cutAt = inLoops.filter(() => random() < 0.4);
    loops += Number(cutAt.length > 0);
    for (const other of [toPwa(model, { cutAt }), toPwa(build(blocks.toReversed()))]) {
      assert.deepEqual(summary(other), expected, `seed ${seed}, cut at ${cutAt}`);
      const point = randomPoint(model, random);
      assert.deepEqual(outcome(other, point), outcome(model, point), `seed ${seed}`);
    }
  }
  assert.ok(loops > SEEDS.length / 3);
});

Deno.test("a PWA model turned back into an automaton steps alike, and keeps its verdict", () => {
  for (const seed of SEEDS.slice(0, SEEDS.length / 2)) {
    const { model, random } = randomComposition(seed), pwa = toPwa(model);
    if (pwa.parts.some(({ leaves }) => leaves.some(({ fault }) => fault))) {
      assert.throws(() => pwa.toDha(), /infinitely many solutions/);
      continue;
    }
    const back = pwa.toDha();
    for (let i = 0; i < 20; i++) {
      const point = randomPoint(model, random);
      assert.deepEqual(outcome(back, point), outcome(model, point), `seed ${seed} at ${JSON.stringify(point)}`);
    }
    if (back.flat.signals.length < 25) {
      assert.equal(checkWellPosed(back).wellPosed, checkWellPosed(pwa).wellPosed, `seed ${seed}`);
    }
  }
});

Deno.test("streaming, counting and dropping flat regions agree with the stored model", () => {
  const keys = (regions) =>
    regions.map((region) => `${region.marking} ${region.dynamicsKey} ${JSON.stringify(region.binaries)}`);
  for (const seed of SEEDS) {
    const { model } = randomComposition(seed, { loops: seed % 2 === 0 }),
      pwa = toPwa(model),
      streamed = [...streamRegions(model)];
    assert.deepEqual(countRegions(model), pwa.exactCounts, `seed ${seed}`);
    assert.deepEqual(keys(streamed.filter(({ flat }) => !flat)), keys(pwa.regions), `seed ${seed}`);
    assert.deepEqual(keys(streamed.filter(({ flat }) => flat)).sort(), keys(pwa.flatRegions).sort(), `seed ${seed}`);
    const solid = toPwa(model, { flatRegions: false });
    assert.deepEqual([keys(solid.regions), solid.flatRegions], [keys(pwa.regions), []], `seed ${seed}`);
  }
});

Deno.test("a loop that is proved to have one solution has no gap and no overlap by the long way either", () => {
  const verdicts = new Set();
  for (const seed of SEEDS) {
    const random = seeded(seed), pick = (list) => list[Math.floor(random() * list.length)];
    const gain = () => pick([-1.5, -1, -0.5, -0.25, 0.25, 0.5, 1, 2]);
    const bend = (v) =>
      pick([
        `abs(${v})`,
        `max(${v}, x)`,
        `min(${v}, 1)`,
        `(${v} >= 0 ? 1 : 0)`,
        `(on ? ${v} : x)`,
        `(${v} > x ? ${v} : x)`,
      ]);
    const model = dha("loop").state("x", [-2, 2]).boolInput("on").output("a").output("b")
      .always({
        x: "a",
        a: `${gain()}*${bend("b")} + ${pick([0, 0.25])}*a + x`,
        b: `${gain()}*${bend("a")} + ${pick([0, -0.5])}*b - 1`,
      }).build();
    // Dropping flat regions switches the proof off.
    const pwa = toPwa(model), proved = pwa.parts.every(({ isPartition }) => isPartition);
    const long = checkWellPosed(toPwa(model, { flatRegions: false }));
    if (proved) assert.ok(long.wellPosed, `seed ${seed}: ${long}`);
    verdicts.add(`${proved} ${long.wellPosed}`);
  }
  assert.ok(verdicts.has("true true") && verdicts.has("false false"));
});
