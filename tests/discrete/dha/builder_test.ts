import assert from "node:assert/strict";
import { dha } from "../../../lib/discrete/dha/mod.ts";
import { AmbiguousSolutionError, InputError, ModelError, NoSolutionError } from "../../../lib/support/errors.ts";
import { Rational } from "../../../lib/maths/numeric/rational.ts";

const base = dha("S").state("x", [0, 10]).input("u");

Deno.test("formulas and matrices give the same dynamics", () => {
  const declared = dha("S").state("p").boolState("on").state("q").input("u").output("y").always({ on: "!on" });
  const formulas = declared.mode("true", { p: "p + 2*q - u + 0.5", q: "3*q", y: "p - q + 4*u + 1" }).build();
  const matrices = declared.mode("true", {
    A: [[1, 2], [0, 3]],
    B: [[-1], [0]],
    f: [0.5, 0],
    C: [[1, -1]],
    D: [[4]],
    g: [1],
  }).build();
  for (const model of [formulas, matrices]) {
    const result = model.step({ state: { p: 1, q: 2, on: true }, input: { u: 3 } });
    assert.deepEqual(result, { next: { p: 2.5, on: false, q: 6 }, output: { y: 12 } });
  }
});

Deno.test("a builder and a model never change", () => {
  const open = base.param("a", 2).param("b", "a/4").always({ x: "b*x" }), model = open.build();
  open.constraint("x <= 1");
  const next = (built) => built.step({ state: { x: 4 }, input: { u: 0 } }).next.x;
  assert.deepEqual([model.withParams({ a: 1 }), model, open.build({ params: { b: 2 } })].map(next), [1, 2, 8]);
  assert.deepEqual(model.params, { a: 2, b: 0.5 });
});

Deno.test("a boundary belongs to the side that is written, in exact decimals", () => {
  const model = dha("S").input("a").input("b").boolOutput("ge").boolOutput("gt").always({
    ge: "a + b >= 0.3",
    gt: "a + b > 0.3",
  }).build();
  assert.deepEqual(model.step({ input: { a: 0.1, b: 0.2 } }).output, { ge: true, gt: false });
  assert.deepEqual(model.step({ input: { a: Rational.from("1/3"), b: Rational.from("-1/30") } }).output, {
    ge: true,
    gt: false,
  });
});

Deno.test("abs, min, max, conditionals and Booleans in sums switch by themselves", () => {
  const model = dha("S").input("u").boolInput("b").output("y").always({
    y: "abs(u) + 10*max(u, 0, 2*u - 1) + (b ? min(u, 1) : 7) + 100*b",
  }).build();
  for (const u of [-2, 0, 0.5, 1, 3]) {
    for (const b of [false, true]) {
      assert.equal(
        model.step({ input: { u, b } }).output.y,
        Math.abs(u) + 10 * Math.max(u, 0, 2 * u - 1) + (b ? Math.min(u, 1) + 100 : 7),
      );
    }
  }
});

Deno.test("a wrong declaration is refused with its place, cause and fix", () => {
  const faults = [
    [() => base.always({ x: "x*u" }), /^S, always, x, "x\*u": x\*u is a product of variables.*parameter/],
    [() => base.always({ x: "1/x" }), /divides by a variable/],
    [() => base.always({ x: "sin(x)" }), /function of a variable/],
    [() => base.param("gain", 1).always({ x: "gian*x" }), /Unknown name "gian". Did you mean "gain"/],
    [() => base.always({ xx: "x" }), /"xx" is not a state or an output. Did you mean "x"/],
    [() => base.always({ x: "x", u: "1" }), /"u" is not a state or an output/],
    [() => base.always({ x: "x" }).always({ x: "u" }), /assigned twice/],
    [() => base, /The state "x" has no update/],
    [
      () => base.mode("x >= 1", { x: "1" }).mode("x < 1", {}),
      /mode 2, "x < 1": The state "x" has no update in this mode/,
    ],
    [() => base.state("z", [1, 0]).always({ x: "x", z: "z" }), /state z: The bounds of "z" are reversed/],
    [() => base.state("z", [0, NaN]), /state z: .*NaN/],
    [() => base.param("k", NaN), /parameter k: .*NaN/],
    [() => base.always({ A: [[NaN]] }), /A holds NaN/],
    [() => base.always({ A: [[1, 2]] }), /A must be 1 by 1/],
    [() => base.param("k").always({ x: "k*x" }), /The parameter "k" has no value. Pass/],
    [() => base.param("a", "b").param("b", "a").always({ x: "x" }), /a → b → a/],
    [() => base.input("x").always({ x: "x" }), /"x" is declared twice/],
    [() => base.mode("x", { x: "x" }), /x is a number, but a truth value is needed/],
    [() => base.input("2u"), /not a valid name/],
    [() => base.input("__proto__"), /reserved/],
  ];
  for (const [declare, message] of faults) {
    assert.throws(
      () => declare().build(),
      (error) => error instanceof ModelError && message.test(error.message),
      String(message),
    );
  }
});

Deno.test("step names the value, bound, constraint or modes at fault", () => {
  const model = base.mode("x <= 2", { x: "x" }, "slow").mode("1 <= x <= 5", { x: "2" }, "fast").constraint(
    "x + u <= 12",
  ).build();
  const faults = [
    [{ state: { x: 11 }, input: { u: 0 } }, NoSolutionError, /x = 11 breaks the bound x <= 10/],
    [{ state: { x: 3 }, input: { u: 10 } }, NoSolutionError, /constraint "x \+ u <= 12"/],
    [{ state: { x: 6 }, input: { u: 0 } }, NoSolutionError, /no mode of S is active/],
    [
      { state: { x: 1 }, input: { u: 0 } },
      AmbiguousSolutionError,
      /mode slow of S .* and mode fast of S .* x\+ is 1 or 2/,
    ],
    [{ state: { x: NaN }, input: { u: 0 } }, InputError, /"x" must be a finite number, but is NaN/],
    [{ state: { x: 1 } }, InputError, /No value is given for the input u/],
    [{ state: { x: 1 }, input: { u: 0, v: 1 } }, InputError, /Unknown input "v"/],
    [{ states: { x: 1 } }, InputError, /Did you mean "state"/],
  ];
  for (const [point, Fault, message] of faults) {
    assert.throws(
      () => model.step(point),
      (error) => error instanceof Fault && message.test(error.message),
      String(message),
    );
  }
  assert.equal(model.step({ state: { x: 2 }, input: { u: 10 } }).next.x, 2);
});

Deno.test("names that objects inherit work", () => {
  const model = dha("toString").state("constructor").input("valueOf").always({ constructor: "constructor + valueOf" })
    .build();
  assert.deepEqual(model.step({ state: { constructor: 1 }, input: { valueOf: 2 } }).next, { constructor: 3 });
  assert.throws(() => model.step({ state: {}, input: { valueOf: 2 } }), InputError);
});

Deno.test("simulate takes inputs in every form, and keeps the run when it stops early", () => {
  const model = base.output("y").always({ x: "x + u", y: "2*x" }).build(), state = { x: 0 };
  for (const input of [{ u: 0.1 }, { u: [0.1, 0.1, 0.1] }, Array(3).fill({ u: 0.1 }), () => ({ u: 0.1 })]) {
    assert.deepEqual(model.simulate({ state, input, steps: 3 }).states.map(({ x }) => x), [0, 0.1, 0.2, 0.3]);
  }
  const run = model.simulate({ state, input: { u: 6 }, steps: 5 });
  assert.deepEqual([run.stop.reason, run.stop.step], ["no-solution", 2]);
  assert.equal(run.toCsv(), "step,x,u,y,mode\n0,0,6,0,none\n1,6,6,12,none\n2,12,,,\n");
  assert.throws(() => model.simulate({ state, input: { u: [1] }, steps: 2 }), /cover only 1 of 2 steps/);
  const growing = dha("S").state("x").always({ x: "1e200*x" }).build().simulate({ state: { x: 1 }, steps: 5 });
  assert.deepEqual([growing.stop.reason, growing.states.length], ["overflow", 2]);
});

Deno.test("a sum of 20,000 terms and a chain of 5,000 signals build and step", () => {
  const sum = dha("S").input("u").output("y").always({ y: Array(20_000).fill("0.5*u").join(" + ") }).build();
  assert.equal(sum.step({ input: { u: 1 } }).output.y, 10_000);
  let chain = dha("S").input("z0").output("y").always({ y: "z5000" });
  for (let i = 5000; i > 0; i--) chain = chain.aux(`z${i}`, `z${i - 1} + 1`);
  assert.equal(chain.build().step({ input: { z0: 0 } }).output.y, 5000);
});

Deno.test("simulate stops at its time limit or when aborted, and keeps what it has", () => {
  const counter = dha("counter").state("n").input("u").always({ n: "n + u" }).build();
  const controller = new AbortController();
  const input = (step) => {
    if (step === 2) controller.abort();
    return { u: 1 };
  };
  const run = counter.simulate({ state: { n: 0 }, input, steps: 10, signal: controller.signal });
  assert.deepEqual([run.stop.reason, run.states.at(-1)], ["aborted", { n: 3 }]);
  assert.equal(
    counter.simulate({ state: { n: 0 }, input: { u: 1 }, steps: 1e9, timeLimit: 0.005 }).stop.reason,
    "limit",
  );
});
