import assert from "node:assert/strict";
import example from "../../../data/sliding_example.ts";
import { AmbiguousSolutionError, InputError, LimitError, NoSolutionError } from "../../../lib/support/errors.ts";
import { continuousPwa, discretize } from "../../../lib/continuous/filippov/mod.ts";
import { seeded } from "../../random.ts";
import { near, randomRelays, relay, reversedFilippov, system } from "./support.ts";

const METHODS = ["accurate", "paper", "conventional"];
const SAMPLES = [[0.8, 0.88], [1.62141189, 0.95180221], [2.53522146, 0.03799264], [2.81252322, -0.74990712], [
  2.61985483,
  -1.52058068,
]];
const fromOrigin = (options, steps = 5) =>
  discretize(example, { period: 0.4, ...options }).simulate({ state: { x1: 0, x2: 0 }, steps });

Deno.test("the paper's example meets the reference samples, and each step names its discrete states", () => {
  const run = fromOrigin({});
  SAMPLES.forEach((sample, k) => near(run.states[k + 1], sample, 1e-8));
  assert.deepEqual(run.modes, ["1", "1 → 2", "2", "2 → slide(2, 3)", "slide(2, 3)"]);
  const step = discretize(example.withParams({ offset: 4 }), { period: 0.7 }).step({ state: { x1: 3.5, x2: 0 } });
  assert.deepEqual(step.sequence, ["3", "slide(2, 3)", "2"]);
  near(step.times, [0, 0.33580854, 0.5949131], 1e-8);
});

Deno.test("the conventional method chatters where the others slide", () => {
  assert.match(fromOrigin({ method: "conventional" }, 9).modes.join(""), /^11223.*2.*3/);
  const ends = (method) =>
    discretize(relay, { period: 0.4, method }).simulate({ state: { x: 0 }, steps: 4 }).states.map(({ x }) => x);
  near(ends("conventional"), [0, 0.4, 0.8, 0.4, 0.8]);
  for (const method of ["paper", "accurate"]) near(ends(method), [0, 0.4, 0.5, 0.5, 0.5], 1e-15);
});

Deno.test("the paper's method takes one Newton step from the middle of an interval, and projects along the tangent", () => {
  const model = system(["x"], [["x < 2", "x"], ["x > 2", 1]]);
  // x = exp(t) reaches 2 in (0.5, 1], so the step starts from 0.75.
  const time = 0.75 - (Math.exp(0.75) - 2) / Math.exp(0.75);
  for (const instants of [2, [0.5]]) {
    const sampled = discretize(model, { period: 1, method: "paper", instants }),
      step = sampled.step({ state: { x: 1 } });
    near([step.times[1], step.next.x], [time, 3 - time], 1e-14);
    assert.deepEqual(sampled.classify({ state: { x: 1 } }), { sequence: ["1", "2"], intervals: [[0.5, 1]] });
  }
  SAMPLES.forEach((sample, k) => near(fromOrigin({ method: "paper" }).states[k + 1], sample, 2e-3));
  near(fromOrigin({ method: "paper", instants: 200 }).states[3], SAMPLES[2], 1e-6);
});

Deno.test("the paper's method linearises a sliding flow at its start", () => {
  // On x = 0 the first flow has the weight 1/(1 + y), so y' = 1/(1 + y).
  const model = system(["x", "y"], [["x < 0", "y", 1], ["x > 0", -1, 0]]);
  const next = (method) => discretize(model, { period: 0.5, method }).step({ state: { x: 0, y: 1 } }).next;
  near(next("paper"), [0, 1 + 2 * (1 - Math.exp(-0.5 / 4))], 1e-14);
  near(next("accurate"), [0, Math.sqrt(5) - 1], 1e-11);
});

Deno.test("singular and defective matrices work in every method", () => {
  const chain = system(["x", "v", "w"], [["true", "v", "u + 1", "-w + v"]], ["u"]),
    jordan = system(["x", "y"], [["true", "-x + y", "-y"]]);
  for (const method of METHODS) {
    const { next } = discretize(chain, { period: 2, method }).step({ state: { x: 1, v: 0, w: 0 }, input: { u: 2 } });
    near(next, [7, 6, 3 + 3 * Math.exp(-2)], 1e-10);
    near(discretize(jordan, { period: 2, method }).step({ state: { x: 1, y: 1 } }).next, [
      3 * Math.exp(-2),
      Math.exp(-2),
    ], 1e-11);
  }
  const [{ A, B, f }] = discretize(system(["x", "v"], [["true", "v", "u + 1"]], ["u"]), { period: 2 }).regions;
  near([...A.flat(), ...B.flat(), ...f], [1, 2, 0, 1, 2, 2, 2, 2], 1e-14);
});

Deno.test("a plane that is crossed twice within a period is seen, however briefly", () => {
  // c counts the time that a thrown ball spends above 1.
  const ball = system(["h", "v", "c"], [["h < 1", "v", -2, 0], ["h > 1", "v", -2, 1]]);
  for (const excess of [0.5, 1e-4, 1e-8]) {
    const step = discretize(ball, { period: 3 }).step({ state: { h: excess, v: 2, c: 0 } });
    assert.deepEqual(step.sequence, ["1", "2", "1"]);
    near(step.next.c, 2 * Math.sqrt(excess), 1e-9);
  }
  assert.deepEqual(
    discretize(ball, { period: 3, method: "paper", instants: 1 }).step({ state: { h: 0.5, v: 2, c: 0 } }).sequence,
    ["1"],
  );
});

Deno.test("a fast rotation is followed through all its crossings", () => {
  const turns = 100,
    w = 2 * Math.PI * turns,
    rotor = system(["x", "y", "c"], [["x < 0.5", `${w}*y`, `-${w}*x`, 0], ["x > 0.5", `${w}*y`, `-${w}*x`, 1]]);
  for (const [method, tolerance] of [["accurate", 1e-9], ["paper", 1e-3]]) {
    const step = discretize(rotor, { period: 1, method }).step({ state: { x: 0, y: 1, c: 0 } });
    assert.equal(step.sequence.length, 2 * turns + 1);
    near(step.next.c, 1 / 3, tolerance);
    near(step.next, [0, 1, 1 / 3], 100 * tolerance);
  }
});

Deno.test("a stiff flow meets its boundary in the first instants of the period", () => {
  const model = system(["x", "y"], [["x < 1", "1e7*(2 - x)", 0], ["x > 1", "1e7*(3 - x)", 1]]);
  near(discretize(model, { period: 1 }).step({ state: { x: 0, y: 0 } }).next, [3, 1 - Math.LN2 / 1e7], 1e-10);
  near(discretize(model, { period: 1, method: "paper" }).step({ state: { x: 0, y: 0 } }).next, [3, 1], 1e-4);
});

Deno.test("a period may hold a Zeno limit, or end on one", () => {
  for (const method of ["accurate", "paper"]) {
    for (const period of [0.5, 1, 1.7]) {
      const run = discretize(reversedFilippov, { period, method }).simulate({ state: { a: 1, b: 1 }, steps: 4 });
      run.states.forEach(({ a, b }, k) => near(Math.abs(a) + Math.abs(b), Math.max(0, 2 - 2 * k * period)));
      assert.equal(run.stop.reason, "done", run.stop.message);
    }
  }
});

Deno.test("two steps of T equal one of 2T", () => {
  const random = seeded(60);
  const check = (model, state, period) => {
    const twice = discretize(model, { period }).simulate({ state, steps: 2 }).states[2];
    near(
      discretize(model, { period: 2 * period }).step({ state }).next,
      twice,
      1e-9,
      JSON.stringify({ state, period }),
    );
  };
  for (const model of [example, example.withParams({ offset: 4 })]) {
    for (let trial = 0; trial < 60; trial++) {
      check(model, { x1: 3.5 * random(), x2: 4 * random() - 2 }, 0.02 + 0.4 * random());
    }
  }
  for (let trial = 0; trial < 24; trial++) {
    const { model, start } = randomRelays(random, 2 + trial % 3, 1 + trial % 2);
    check(model, start, 0.1 + random());
  }
});

Deno.test("outputs are those at the sample", () => {
  const model = continuousPwa("m").state("x").input("u").output("y").region("x < 0", { x: "u + 1", y: "1 + x" }).region(
    "x > 0",
    { x: "u - 1", y: "-1" },
  ).build();
  const outputAt = (x) => discretize(model, { period: 1 }).step({ state: { x }, input: { u: 0.25 } }).output.y;
  near([outputAt(-0.5), outputAt(0)], [0.5, -0.25]);
});

Deno.test("the conventional method gives a boundary to the region that was written with it", () => {
  const next = (left, right) =>
    discretize(system(["x"], [[left, 1], [right, -1]]), { period: 1, method: "conventional" }).step({ state: { x: 0 } })
      .next.x;
  assert.deepEqual([next("x <= 0", "x > 0"), next("x < 0", "x >= 0")], [1, -1]);
  assert.throws(() => next("x < 1", "x > -1"), AmbiguousSolutionError);
});

Deno.test("bad options and bad points are refused", () => {
  for (const period of [0, -1, NaN, Infinity, "0.4", undefined]) {
    assert.throws(
      () => discretize(relay, { period }),
      (error) => error instanceof InputError && /period/.test(error.message),
    );
  }
  for (
    const options of [{ method: "exact" }, { instants: 0 }, { instants: [0.5, 0.2] }, { instants: [2] }, {
      tolerance: 0,
    }, { step: 1 }]
  ) {
    assert.throws(() => discretize(relay, { period: 1, ...options }), InputError);
  }
  assert.throws(() => discretize(continuousPwa("m"), { period: 1 }), /Call .build\(\) first/);
  const gapped = system(["x"], [["x < 0", 1], ["x > 1", "1000*x"]]);
  for (const method of METHODS) {
    const sampled = discretize(gapped, { period: 1, method });
    assert.throws(
      () => sampled.step({ state: { x: 0.5 } }),
      (error) => error instanceof NoSolutionError && /no region/.test(error.message),
    );
    assert.throws(() => sampled.step({ state: { x: 2 } }), LimitError);
    assert.throws(() => sampled.step({ state: {} }), InputError);
    assert.equal(sampled.simulate({ state: { x: -1.5 }, steps: 5 }).stop.reason, "no-solution");
  }
  assert.throws(
    () => discretize(system(["x"], [["true", "sign(x)"]]), { period: 1 }).step({ state: { x: 0 } }),
    AmbiguousSolutionError,
  );
});
