import assert from "node:assert/strict";
import { compose, dha } from "../../../lib/discrete/dha/mod.ts";
import { AmbiguousSolutionError, NoSolutionError } from "../../../lib/support/errors.ts";
import { parseHysdel, toHysdel } from "../../../lib/discrete/hysdel/mod.ts";
import { seeded } from "../../random.ts";

/** Writes and reads again. The reader warns of each form that the compiler refuses, so there must be no warning. */
function roundTrip(model, options) {
  const text = toHysdel(model, options), copy = parseHysdel(text);
  assert.deepEqual(copy.warnings, [], text);
  return copy;
}

/** The result of a step by position, since names may differ, or the kind of failure. */
function outcome(model, values) {
  const at = (ports, offset) => Object.fromEntries(ports.map(({ name }, i) => [name, values[offset + i]]));
  try {
    const { next, output } = model.step({ state: at(model.states, 0), input: at(model.inputs, model.states.length) });
    return [...model.states.map(({ name }) => next[name]), ...model.outputs.map(({ name }) => output[name])];
  } catch (error) {
    if (error instanceof NoSolutionError || error instanceof AmbiguousSolutionError) return error.name;
    throw error;
  }
}

/** Whole coefficients, so that whole points often lie on thresholds. */
function randomBlock(random, name) {
  const pick = (items) => items[Math.floor(random() * items.length)], whole = () => pick([-2, -1, 0, 1, 2]);
  const affine = () => `${pick([-1, 1, 2])}*x + ${whole()}*u + ${whole()}`;
  const test = () => `${affine()} ${pick(["<", "<=", ">", ">="])} 0`;
  const real = () => pick([affine(), `(${affine()})/3`, `abs(${affine()})`, `${test()} ? u : x`, "x + 2*q"]);
  const logic = () => pick(["!q", "d <-> q", "q -> d", `q & ${test()}`, "d | x == 1"]);
  const dynamics = () => ({ x: real(), y: real(), q: logic() });
  return dha(name).state("x", [-3, 3]).boolState("q").input("u", [-20, 20]).output("y")
    .event("d", test()).event("e", test())
    .mode("d & e", dynamics()).mode("d & !e", dynamics()).mode(pick(["!d", "!d", "!d & q"]), dynamics())
    .constraint(pick(["true", "x < 3", "q -> x + u <= 2", "d -> x > -2", "q | e", "x != 0"])).build();
}

Deno.test("random blocks, cascades and loops step alike after a round trip, on thresholds too", () => {
  const random = seeded(2), counts = { solved: 0, NoSolutionError: 0, AmbiguousSolutionError: 0 };
  for (let trial = 0; trial < 45; trial++) {
    const a = randomBlock(random, "A"), b = randomBlock(random, "B");
    const cascade = compose(a, b).connect("A.y", "B.u").output("B.y");
    const model = [a, cascade.build(), cascade.connect("B.y", "A.u").build()][trial % 3];
    const copy = roundTrip(model, trial % 3 === 2 ? { bigM: 1e3 } : {});
    for (let sample = 0; sample < 20; sample++) {
      const values = [...model.states, ...model.inputs]
        .map(({ type }) => type === "real" ? Math.floor(random() * 7) - 3 : random() < 0.5);
      const expected = outcome(model, values);
      assert.deepEqual(outcome(copy, values), expected, `trial ${trial} at ${values}`);
      counts[Array.isArray(expected) ? "solved" : expected]++;
    }
  }
  assert.ok(counts.solved > 300 && counts.NoSolutionError > 30 && counts.AmbiguousSolutionError > 0, counts);
});

Deno.test("toHysdel writes a plain model plainly", () => {
  const model = dha("tank").param("k", 0.1).state("h", [0, 2]).input("u", [0, 1]).boolInput("open").output("y")
    .event("full", "h >= 1.5").aux("flow", "open & !full ? u/3 : 0").always({ h: "h - k*h + flow", y: "h" })
    .constraint("h + u <= 2").build();
  const expected = `SYSTEM tank { INTERFACE {
    STATE { REAL h [0, 2]; } INPUT { REAL u [0, 1]; BOOL open; } OUTPUT { REAL y; } }
    IMPLEMENTATION { AUX { BOOL full; REAL flow; } AD { full = h >= 1.5; } DA { flow = {IF open & ~full THEN 1/3*u}; }
    CONTINUOUS { h = 0.9*h + flow; } OUTPUT { y = h; } MUST { h + u <= 2; } } }`;
  const words = (text) => text.replace(/\/\*.*\*\//g, "").trim().split(/\s+/).join(" ");
  assert.equal(words(toHysdel(model)), words(expected));
});

Deno.test("overlapping modes are refused, unless the first is to win", () => {
  const block = dha("m").state("x", [-2, 2]).mode("x <= 1", { x: "1" }, "low").mode("x >= 0", { x: "2" }, "high");
  assert.throws(() => toHysdel(block.build()), { name: "ModelError", message: /"low" and "high" overlap.*"first"/ });
  assert.match(toHysdel(block.build(), { overlap: "first" }), /^\/\* .*the first one wins/);
  const copy = roundTrip(block.build(), { overlap: "first" });
  assert.deepEqual([0.5, 1, 1.5].map((x) => outcome(copy, [x])), [[1], [1], [2]]);
});

Deno.test("modes overlap only at admissible points, however few", () => {
  const split = (first, second) =>
    dha("m").state("x", [-2, 2]).boolInput("a").boolInput("b").aux("z", "a ? x : -x")
      .mode(first, { x: "1" }).mode(second, { x: "2" });
  const overlapping = [split("x <= 0", "x >= 0"), split("a", "b"), split("z > 1", "x < 0"), split("x >= 2", "true")];
  for (const block of overlapping) assert.throws(() => toHysdel(block.build()), /overlap/);
  const exclusive = [
    split("x <= 0", "2*x > 0"),
    split("x > 2", "true"),
    split("a", "b").constraint("!(a & b)"),
    split("a", "b").constraint("a + b <= 1"),
    split("z > 1", "x < 0").constraint("a"),
  ];
  for (const block of exclusive) roundTrip(block.build());
});

Deno.test("a gap and a strict constraint keep their points out, and are noted", () => {
  const model = dha("m").state("x", [-2, 2]).mode("x <= 0", { x: "1" }).mode("x >= 1", { x: "2" }).constraint("x < 2")
    .build();
  assert.match(toHysdel(model), /a gap between modes counts as a broken constraint[^]*A strict constraint/);
  const copy = roundTrip(model);
  assert.deepEqual([0, 0.5, 1, 2].map((x) => outcome(copy, [x])), [[1], "NoSolutionError", [2], "NoSolutionError"]);
});

Deno.test("a bound that the compiler needs is asked for, and one that it does not need is not", () => {
  const block = dha("m").state("x", [0, Infinity]).input("u", [0, 1]).aux("z", "2*x + u");
  const linear = roundTrip(block.always({ x: "z" }).build());
  assert.deepEqual([-1, 1e9].map((x) => outcome(linear, [x, 0])), ["NoSolutionError", [2e9]]);
  const switched = block.always({ x: "z > 4 ? x : u" }).build();
  assert.throws(() => toHysdel(switched), { name: "ModelError", message: /"x" lacks a bound.*bigM/ });
  assert.match(toHysdel(switched, { bigM: 50 }), /within \+-50[^]*<= 0 \[-50, 50, 1e-6\];[^]*x \[-50, 50, 1e-6\]/);
  const copy = roundTrip(switched, { bigM: 50 });
  assert.deepEqual([2, 3].map((x) => outcome(copy, [x, 0])), [[0], [3]]);
});

Deno.test("a signal that reads itself goes through a copy", () => {
  const block = dha("m").state("x", [0, 9]).aux("z", "z/2 + x");
  assert.deepEqual(outcome(roundTrip(block.always({ x: "z" }).build()), [3]), [6]);
  assert.throws(() => toHysdel(block.always({ x: "abs(z)" }).build()), /"z" is in an algebraic loop/);
});

Deno.test("names that HYSDEL cannot hold are changed and noted, and labels stay in comments", () => {
  const model = dha("MUST").state("θ", [0, 1]).state("AD").state("v_AD").input("_u").output("constructor")
    .mode("θ >= 0.5", { θ: "0" }, "a */ b\nSYSTEM").mode("θ < 0.5", { θ: "1" })
    .always({ AD: "v_AD", v_AD: "_u", constructor: "AD" }).build();
  const copy = roundTrip(model);
  assert.deepEqual([...copy.states, ...copy.inputs].map(({ name }) => name), ["theta", "v_AD_2", "v_AD", "v_u"]);
  assert.match(toHysdel(model), /AD is renamed v_AD_2/);
  assert.deepEqual(outcome(copy, [0.5, 1, 2, 3]), [0, 2, 3, 1]);
});

Deno.test("toHysdel checks its arguments", () => {
  const block = dha("m").state("x").always({ x: "x" });
  assert.throws(() => toHysdel(block), { name: "InputError", message: /build/ });
  for (const options of [{ bigM: -1 }, { bigM: Infinity }, { overlap: "last" }, { bigm: 1 }]) {
    assert.throws(() => toHysdel(block.build(), options), { name: "InputError" });
  }
});
