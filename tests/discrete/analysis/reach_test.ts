import assert from "node:assert/strict";
import loop from "../../../data/example_4_10.ts";
import {
  backwardReach,
  checkSafety,
  compose,
  dha,
  forwardReach,
  InputError,
  LimitError,
  mergeRegions,
  Polyhedron,
  Rational,
  toPwa,
} from "../../../mod.ts";
import { seeded } from "../../random.ts";
import { grid, outcome, randomSystem, range } from "./models.ts";

const scalar = (x, bounds?) => dha("m").state("x", bounds).input("u", [-1, 1]).always({ x });
const described = ({ sets }) => sets.map((set) => set.describe());
const STATES = grid({ x: range(-3, 3), y: range(-3, 3), on: [false, true] });
const INPUTS = grid({ u: [-1, 0, 1], go: [false, true] }), WHOLE_INPUTS = "u == -1 | u == 0 | u == 1";
const successors = (model, state) => INPUTS.flatMap((input) => outcome(model, { state, input }).next ?? []);
const distinct = (states) => [...new Map(states.map((state) => [JSON.stringify(state), state])).values()];

Deno.test("reachable sets keep open and closed ends apart", () => {
  const model = dha("m").state("x").always({ x: "x >= 1 ? x + 10 : -x" }).build();
  const [, next] = forwardReach(model, { initial: "0 < x <= 2", steps: 1 }).sets;
  assert.equal(next.describe(), "-1 < x < 0 or 11 <= x <= 12");
  assert.deepEqual(next.range("x"), [-1, 12]);
  assert.equal(backwardReach(model, { target: next, steps: 1 }).sets[1].describe(), "0 < x <= 2 or -12 <= x <= -11");
});

Deno.test("a singular map flattens a set forwards, and gives a strip backwards", () => {
  const model = dha("m").state("x").state("y").always({ x: "x + y", y: "x + y" }).build();
  const [{ polyhedron }] = forwardReach(model, { initial: "0 <= x < 1 & 0 <= y <= 1", steps: 1 }).sets[1].pieces;
  assert.equal(polyhedron.dimension, 1);
  assert.deepEqual([[0, 0], [1.9, 1.9], [2, 2]].map((point) => polyhedron.contains(point)), [true, true, false]);
  const { sets } = backwardReach(model, { target: { x: [0, 2], y: [1, Infinity] }, steps: 1 });
  assert.ok(sets[1].pieces[0].polyhedron.equals(Polyhedron.from({ A: [[1, 1], [-1, -1]], b: [2, -1] })));
});

Deno.test("on whole points and inputs, all three analyses match brute force", () => {
  const random = seeded(6), statuses = new Set();
  for (let trial = 0; trial < 8; trial++) {
    const model = randomSystem(random), pwa = trial % 2 ? mergeRegions(model) : toPwa(model);
    const initial = STATES.filter(() => random() < 0.04).concat(STATES[50]), layers = [initial];
    for (let k = 0; k < 3; k++) layers.push(distinct(layers[k].flatMap((state) => successors(model, state))));
    const options = { initial, input: WHOLE_INPUTS, steps: 3 };
    forwardReach(pwa, options).sets.forEach((set, k) => {
      assert.equal(set.pieces.length, distinct(layers[k]).length);
      assert.ok(layers[k].every((state) => set.contains(state)));
    });

    const unsafe = "x + y > 3 & on", isUnsafe = ({ x, y, on }) => x + y > 3 && on;
    const first = layers.findIndex((states) => states.some(isUnsafe));
    const isStuck = layers.slice(0, 3).flat().some((state) => successors(model, state).length === 0);
    const { status, counterExample } = checkSafety(pwa, { ...options, unsafe });
    assert.equal(status, first >= 0 ? "unsafe" : isStuck ? "inconclusive" : "safe");
    if (counterExample) assert.ok(isUnsafe(model.simulate(counterExample).states[first]));
    statuses.add(status);

    const { sets } = backwardReach(pwa, { target: unsafe, input: WHOLE_INPUTS, steps: 2 });
    const reaches = (state, k) => k ? successors(model, state).some((next) => reaches(next, k - 1)) : isUnsafe(state);
    for (const state of STATES.filter((_, i) => i % 5 === trial % 5)) {
      sets.forEach((set, k) => assert.equal(set.contains(state), reaches(state, k)));
    }
  }
  assert.equal(statuses.size, 3);
});

Deno.test("forward sets hold every sampled run, and a simulation reaches each of their pieces", () => {
  const random = seeded(7), initial = "-1 <= x < 1 & 0 < y <= 1";
  for (let trial = 0; trial < 6; trial++) {
    const model = randomSystem(random), pwa = toPwa(model), { sets } = forwardReach(pwa, { initial, steps: 2 });
    for (const state of grid({ x: [-1, 0, 0.75], y: [0.25, 1], on: [false, true] })) {
      for (const next of successors(model, state)) {
        assert.ok(sets[1].contains(next) && successors(model, next).every((last) => sets[2].contains(last)));
      }
    }
    for (const { binaries, polyhedron } of sets[2].pieces.slice(0, 3)) {
      const [x, y] = polyhedron.exactWitness();
      assert.equal(checkSafety(pwa, { initial, unsafe: { x, y, ...binaries }, steps: 2 }).status, "unsafe");
    }
  }
});

Deno.test("the verdict turns on the boundary of the unsafe set", () => {
  const check = (unsafe) => checkSafety(scalar("2*x + u").build(), { initial: { x: 0 }, unsafe, steps: 3 });
  assert.deepEqual([check("x > 7").status, check("x > 7").forever], ["safe", false]);
  assert.deepEqual(check("x >= 7").counterExample, {
    state: { x: 0 },
    input: [{ u: 1 }, { u: 1 }, { u: 1 }],
    steps: 3,
    exact: false,
  });
  assert.equal(check("x <= 0").counterExample.steps, 0);
});

Deno.test("a counter-example that no double holds is given in fractions", () => {
  const model = scalar("x + 3*u").build();
  const { counterExample, trajectory } = checkSafety(model, { initial: { x: 0 }, unsafe: { x: 1 }, steps: 1 });
  assert.ok(counterExample.exact && counterExample.input[0].u.equals(Rational.of(1n, 3n)));
  assert.deepEqual(trajectory.states, [{ x: 0 }, { x: 1 }]);
});

Deno.test("a step that reaches nothing new proves safety for ever", () => {
  const result = checkSafety(scalar("x/2 + u").build(), { initial: { x: [-2, 2] }, unsafe: "x > 2", steps: 1e9 });
  assert.ok(result.safe && result.forever);
});

Deno.test("a run that the model cannot follow makes the verdict inconclusive", () => {
  const check = (model, steps = 9, unsafe = "x >= 20") => {
    const { status, exits } = checkSafety(model, { initial: { x: 0 }, unsafe, steps });
    return [status, ...exits.map(({ kind, step }) => `${kind} ${step}`)];
  };
  const bounded = scalar("x + 3", [0, 5]).build();
  assert.deepEqual(check(bounded), ["inconclusive", "bounds 2"]);
  assert.deepEqual(check(bounded, 2), ["safe"]);
  assert.deepEqual(check(bounded, 9, "x > 5"), ["unsafe"]);
  assert.deepEqual(check(scalar("x + 3").constraint("x + u <= 4").build()), ["inconclusive", "blocked 2"]);
  assert.deepEqual(check(dha("m").state("x").input("u").mode("u != 1", { x: "0" }).build()), ["inconclusive", "gap 0"]);
  const free = dha("m").state("x").aux("v", "v").always({ x: "v" }).build();
  assert.deepEqual(check(free), ["inconclusive", "singular 0"]);
});

Deno.test("every result of an overlap is followed, and a counter-example goes round it", () => {
  const forked = dha("m").state("x").input("u", [0, 2]).mode("u >= 0", { x: "u" }).mode("u >= 1", { x: "-u" }).build();
  const check = (unsafe) => checkSafety(forked, { initial: { x: 0 }, unsafe, steps: 2 });
  assert.equal(check("x < 0").status, "inconclusive");
  assert.ok(check("x > 0.9").counterExample.input[0].u < 1);
  assert.match(String(check("x > 2")), /is safe[^]*overlap/);
  assert.match(backwardReach(loop, { target: "x1 < 5", steps: 1 }).warnings[0], /not well-posed/);
});

Deno.test("runs through flat regions are found even if those were switched off", () => {
  const pwa = toPwa(scalar("u == 0 ? 9 : 0").build(), { flatRegions: false });
  for (const model of [pwa, mergeRegions(pwa)]) {
    assert.equal(checkSafety(model, { initial: { x: 0 }, unsafe: "x > 1", steps: 1 }).status, "unsafe");
  }
});

Deno.test("a forward step does not list the regions of independent blocks", () => {
  const block = dha("b").state("x").always({ x: "abs(x) + 1" }).build(), names = range(1, 30).map((i) => `b${i}`);
  const pwa = toPwa(compose(...names.map((name) => block.named(name))).build());
  const initial = Object.fromEntries(names.map((name) => [`${name}.x`, [-2, -1]]));
  assert.deepEqual(forwardReach(pwa, { initial, steps: 1 }).sets[1].range("b7.x"), [2, 3]);
  assert.throws(() => backwardReach(pwa, { target: initial, steps: 1 }), LimitError);
});

Deno.test("sets are formulas, boxes, polyhedra or unions, and inputs can be narrowed", () => {
  const model = dha("m").param("top", 4).state("x", [0, 9]).boolState("on").input("u", [-1, 1])
    .always({ x: "x + u", on: "on" }).build();
  const reach = (initial, input?) => forwardReach(model, { initial, input, steps: 1 });
  assert.deepEqual(described(reach("x >= top & on")), ["on, 4 <= x <= 9", "on, 3 <= x <= 10"]);
  assert.equal(reach([{ x: [1, 2], on: false }, "!on & abs(x - 3) < 1"]).sets[0].describe(), "!on, 1 <= x < 4");
  const interval = (low, high) => Polyhedron.from({ box: [[low, high]] });
  assert.deepEqual(reach(interval(1, 2), interval(0, 0.5)).union.range("x"), [1, 2.5]);
  assert.deepEqual(reach({ x: [0, 2] }, "u == -x/2").sets[1].range("x"), [0, 1]);
  assert.deepEqual(reach({ x: [-1, 2] }).warnings, ["The initial set was cut to the state bounds"]);
  assert.deepEqual(reach("x > 1").warnings, []);
  assert.deepEqual(described(backwardReach(model, { target: "false", steps: 1 })), ["nowhere", "nowhere"]);

  const refused = [
    ["x > 10", /outside the state bounds/],
    ["x > 1 & x < 1", /is empty/],
    ["u > 0", /"u" cannot stand in this set/],
    ["z > 0", /Unknown name "z"/],
    [{ x: [2, 1] }, /reversed/],
    [{ x: NaN }, /number or an interval/],
    [{ on: [0, 1] }, /true or false/],
    [Polyhedron.from({ box: [[0, 1], [0, 1]] }), /R\^1/],
    [undefined, /Expected a set/],
  ];
  for (const [set, message] of refused) assert.throws(() => reach(set), { name: "InputError", message });
  assert.throws(() => forwardReach(model, { initial: {} }), /steps must be/);
  assert.throws(() => checkSafety(model, { initial: {}, steps: 1 }), InputError);
});

Deno.test("the analyses take a model with no real signal", () => {
  const counter = dha("counter").boolState("low").boolState("high").boolInput("tick")
    .always({ low: "low != tick", high: "high != (low & tick)" }).build();
  const { counterExample } = checkSafety(counter, { initial: "!low & !high", unsafe: "low & high", steps: 9 });
  assert.deepEqual(counterExample.input, [{ tick: true }, { tick: true }, { tick: true }]);
  assert.ok(checkSafety(counter, { initial: "!high", input: { tick: false }, unsafe: "high", steps: 9 }).forever);
  const { sets } = backwardReach(mergeRegions(counter), { target: "!low & high", steps: 1 });
  assert.deepEqual(sets[1].describe().split(" or ").sort(), ["!low, high", "low, !high"]);
});

Deno.test("reachability stops at its limits", () => {
  const cantor = dha("m").state("x").boolInput("right").always({ x: "x/3 + (right ? 2/3 : 0)" }).build();
  const options = { initial: { x: [0, 1] }, steps: 50 };
  assert.equal(forwardReach(cantor, { ...options, steps: 4 }).sets[4].pieces.length, 16);
  assert.throws(() => forwardReach(cantor, { ...options, maxPieces: 50 }), {
    name: "LimitError",
    message: /maxPieces/,
  });
  assert.throws(() => forwardReach(toPwa(cantor), { ...options, timeLimit: 1e-9 }), LimitError);
});
