import assert from "node:assert/strict";
import example from "../../../data/sliding_example.ts";
import { InputError, NoSolutionError } from "../../../lib/support/errors.ts";
import { continuousPwa } from "../../../lib/continuous/filippov/mod.ts";
import { seeded } from "../../random.ts";
import { modesOf, near, randomRelays, regularised, relay, reversedFilippov, system } from "./support.ts";

const timesOf = (run) => run.jumps.map(({ time }) => time);

Deno.test("the relay slides from t = 0.5, exactly on its surface", () => {
  const run = relay.simulate({ state: { x: 0 }, until: 1e6 });
  assert.deepEqual(modesOf(run), ["1", "slide(1, 2)"]);
  near(timesOf(run), [0.5], 1e-14);
  assert.deepEqual([run.stop.reason, run.at(0.7).state.x, run.final.state.x], ["done", 0.5, 0.5]);
  assert.deepEqual(modesOf(relay.simulate({ state: { x: 0.5 }, until: 0 })), ["slide(1, 2)"]);
});

Deno.test("both variants of the paper's example meet the reference values", () => {
  const run = example.simulate({ state: { x1: 0, x2: 0 }, until: 2 });
  near(timesOf(run), [0.72474487, 1.36608334], 1e-8);
  near(run.jumps[1].after, [2.91464282, -0.34142872], 1e-8);
  const printed = example.withParams({ offset: 4 }).simulate({ state: { x1: 3.5, x2: 0 }, until: 0.7 });
  assert.deepEqual(modesOf(printed), ["3", "slide(2, 3)", "2"]);
  near(timesOf(printed), [0.33580854, 0.5949131], 1e-8);
  near(printed.jumps[1].after, [3.12, 0.48]);
});

Deno.test("a long slide on an oblique plane does not drift", () => {
  const s = "0.3*x - 0.7*y + 1.1*z - 0.1";
  const model = system(["x", "y", "z"], [["true", "y", "-x", `-5*sign(${s})`]]);
  const run = model.simulate({ state: { x: 1, y: 0, z: 0 }, until: 300 });
  for (const t of [1.234, 150.1, 300]) {
    const { x, y, z } = run.at(t).state;
    near(0.3 * x - 0.7 * y + 1.1 * z, 0.1, 1e-13);
    near([x, y], [Math.cos(t), -Math.sin(t)], 1e-8);
  }
});

Deno.test("dry friction loses twice its force in amplitude each swing, and then sticks", () => {
  const run = system(["x", "v"], [["v > 0", "v", "-x - 1"], ["v < 0", "v", "-x + 1"]]).simulate({
    state: { x: 6.5, v: 0 },
    until: 20,
  });
  near(timesOf(run), [Math.PI, 2 * Math.PI, 3 * Math.PI]);
  near(run.final.state, [-0.5, 0]);
  assert.deepEqual(modesOf(run), ["2", "1", "2", "slide(1, 2)"]);
});

Deno.test("stick and slip on a belt repeats, leaving the sliding set at a tangent", () => {
  const belt = system(["x", "v"], [["v > 1", "v", "-x - 2"], ["v < 1", "v", "-x + 2"]]);
  const run = belt.simulate({ state: { x: 0, v: 1 }, until: 40 });
  // After it slips at x = 2, the mass circles (2, 0) and only grazes the belt's speed.
  near(run.final.state, [2 + Math.sin(38), Math.cos(38)], 1e-8);
  assert.deepEqual(modesOf(run), ["slide(1, 2)", "2"]);
});

Deno.test("inputs end a slide, move a surface, or carry it off in a jump", () => {
  const forced = system(["x"], [["x < 0", "u + 1"], ["x > 0", "u - 1"]], ["u"]);
  for (const u of ["2*sin(t)", (t) => 2 * Math.sin(t)]) {
    const run = forced.simulate({ state: { x: 0 }, input: { u }, until: 2 });
    near(timesOf(run), [Math.PI / 6]);
    near(run.final.state.x, Math.sqrt(3) - 2 * Math.cos(2) - 2 + Math.PI / 6);
  }
  const tracker = system(["x"], [["x < u", 1], ["x > u", -1]], ["u"]);
  const follow = (u, until) => tracker.simulate({ state: { x: 0 }, input: { u }, until });
  for (const u of ["t^2/4", (t) => t * t / 4]) {
    const run = follow(u, 3);
    assert.deepEqual(modesOf(run), ["slide(1, 2)", "1"]);
    near([run.at(1.3).state.x, run.jumps[0].time, run.final.state.x], [1.69 / 4, 2, 2], 1e-8);
  }
  const step = follow({ times: [0, 1], values: [0, -0.5], interpolation: "hold" }, 2);
  assert.deepEqual(modesOf(step), ["slide(1, 2)", "2", "slide(1, 2)"]);
  near(timesOf(step), [1, 1.5]);
  near(follow({ times: [0, 1, 2], values: [0, 0.5, 3] }, 2).final.state.x, 1.5);
  near(follow((t) => t < 1.0037 ? 0 : 5, 2).final.state.x, 0.9963, 1e-6);
  near(
    tracker.simulate({ state: { x: 2 }, input: { u: (t) => t < 1.0037 ? 0 : 5 }, until: 2 }).final.state.x,
    1.9926,
    1e-8,
  );
});

Deno.test("a boundary in the inputs alone belongs to the region that was written with it", () => {
  const model = system(["x"], [["u < 0", -1], ["u >= 0", 1]], ["u"]);
  const endOf = (u) => model.simulate({ state: { x: 0 }, input: { u }, until: 3 }).final.state.x;
  near([endOf(0), endOf("1 - t"), endOf("-t"), endOf("sin(pi*t)")], [3, -1, -3, 1]);
});

Deno.test("an output shows the equivalent control", () => {
  const model = continuousPwa("m").state("x").input("d").output("relay")
    .region("x < 0", { x: "d + 1", relay: "1" }).region("x > 0", { x: "d - 1", relay: "-1" }).build();
  const run = model.simulate({ state: { x: 0.1 }, input: { d: "0.5*sin(t)" }, until: 3 });
  near([run.at(0).output.relay, run.at(2).output.relay], [-1, -0.5 * Math.sin(2)]);
});

Deno.test("the reversed Filippov system reaches the origin at its Zeno time, and stays", () => {
  for (const [a, b] of [[1, 1], [2, 0], [-0.3, 0.9], [1e-6, 0], [4e5, -1e5]]) {
    const time = (Math.abs(a) + Math.abs(b)) / 2, run = reversedFilippov.simulate({ state: { a, b }, until: 2 * time });
    near(run.passed[0].time / time, 1);
    assert.deepEqual([run.stop.reason, run.final.state], ["done", { a: 0, b: 0 }]);
  }
  const { stop } = reversedFilippov.simulate({ state: { a: 1, b: 1 }, until: 2, continuePastLimit: false });
  assert.equal(stop.reason, "zeno");
  near(stop.time, 1);
});

Deno.test("a Zeno spiral around an oblique line goes on along it", () => {
  const [p, q] = ["sign(a + b - 0.3)", "sign(a - b - 0.1)"];
  // In the coordinates a + b and a - b this is the reversed Filippov system.
  const model = system(["a", "b", "c"], [["true", `(-3*${p} + ${q})/2`, `(${p} + 3*${q})/2`, "-c"]]);
  const run = model.simulate({ state: { a: 1.2, b: 0.1, c: 1 }, until: 3 });
  near([run.passed[0].time, ...Object.values(run.final.state)], [1, 0.2, 0.1, Math.exp(-3)]);
});

Deno.test("the twisting controller and a relay at rest slide in second order", () => {
  const twisting = system(["x", "v"], [["true", "v", "-2*sign(x) - sign(v)"]]).simulate({
    state: { x: 1, v: 0 },
    until: 9,
  });
  // Each half turn takes 4/3 sqrt(2 x), and leaves a third of x.
  near(twisting.passed[0].time, 4 / 3 * Math.SQRT2 / (1 - Math.sqrt(1 / 3)), 1e-8);
  near(twisting.final.state, [0, 0]);
  const rest = system(["x", "v", "w"], [["x < 0", "v", "1 + w", 1], ["x > 0", "v", "-1 + w", 1]]);
  const run = rest.simulate({ state: { x: 0, v: 0, w: 0 }, until: 2 });
  assert.deepEqual(modesOf(run), ["slide(1, 2)", "2"]);
  near(run.final.state, [1 / 6, 1 / 2, 2]);
  const focus = system(["x", "y"], [["x < 0", "y", 1], ["x > 0", "2*y", -3]]).simulate({
    state: { x: 0, y: 0 },
    until: 1,
  });
  assert.deepEqual([focus.stop.reason, focus.final.state], ["done", { x: 0, y: 0 }]);
});

Deno.test("independent relays slide on their intersection, and leave it one by one", () => {
  const model = system(["x", "y", "z", "c"], [["true", "c - 3*sign(x)", "c - 4*sign(y)", "-sign(z)", 1]]);
  const run = model.simulate({ state: { x: 1, y: -1, z: 0.7, c: 0 }, until: 5 });
  near(timesOf(run), [Math.sqrt(18) - 4, 3 - Math.sqrt(7), 0.7, 3, 4]);
  near(run.final.state, [2, 0.5, 0, 5]);
  const diagonal = system(["x", "y"], [["true", "-sign(x)", "-sign(y)"]]).simulate({
    state: { x: 0.3, y: -0.3 },
    until: 1,
  });
  assert.deepEqual([diagonal.jumps.length, diagonal.final.state], [1, { x: 0, y: 0 }]);
});

Deno.test("at a T-junction a slide passes on, drops off, or stays on the corner", () => {
  const from = (right) =>
    system(["x", "y", "z"], [["y > 0", 1, -1, 0], ["y < 0 & x < 0", 1, 1, 0], ["y < 0 & x > 0", ...right]])
      .simulate({ state: { x: -2, y: 1, z: 0 }, until: 3 });
  assert.deepEqual(modesOf(from([3, 1, 0])), ["1", "slide(1, 2)", "slide(1, 3)"]);
  near(from([3, 1, 0]).final.state, [2, 0, 0]);
  near(from([1, -2, 0]).final.state, [1, -2, 0]);
  // The weights 1/2, 1/4 and 1/4 cancel the motion in x and y.
  assert.equal(from([-3, 1, 8]).final.mode, "slide(1, 2, 3)");
  near(from([-3, 1, 8]).final.state, [0, 0, 2]);
});

Deno.test("a motion that is not unique ends the run, with its time and cause", () => {
  const ends = (model, state, time, message) => {
    const { stop } = model.simulate({ state, until: 5 });
    assert.equal(stop.reason, "not-unique");
    assert.match(stop.message, message);
    near(stop.time, time, 1e-8);
  };
  ends(system(["x"], [["x < 0", -1], ["x > 0", 1]]), { x: 0 }, 0, /repelling/);
  ends(system(["x", "y"], [["x < 0", "-y", 1], ["x > 0", "y", 1]]), { x: 0, y: -1 }, 1, /repelling/);
  ends(system(["x"], [["x < 1", 1], ["x > 0", 2]]), { x: -1 }, 1, /overlap/);
  ends(system(["x", "v"], [["true", "v", "sign(x)"]]), { x: 0, v: 0 }, 0, /not unique/);
  ends(system(["a", "b"], [["true", "sign(a) - 2*sign(b)", "2*sign(a) + sign(b)"]]), { a: 0, b: 0 }, 0, /spiral/);
  ends(system(["x", "y"], [["x < 0", 0, -1], ["x > 0", "-1 - y", -1]]), { x: 0, y: 0 }, 1, /not unique/);
  const corner = (z) =>
    system(["x", "y", "z"], [["x > 0 & y > 0", -1, -1, z], ["x < 0 | y < 0", "-sign(x)", "-sign(y)", 1]]);
  ends(corner(2), { x: 1, y: 2, z: 0 }, 2, /many sliding velocities/);
  ends(corner("1 + z"), { x: 0, y: 0, z: 0 }, 0, /many sliding velocities/);
});

Deno.test("a continuous system is unique on its boundaries, and a wall that is only tended to is not crossed", () => {
  const kinked = system(["x", "y"], [["true", "-abs(x)", "1"]]).simulate({ state: { x: 0, y: 0 }, until: 2 });
  assert.deepEqual([kinked.stop.reason, kinked.jumps.length], ["done", 0]);
  near(kinked.final.state, [0, 2]);
  const tending = system(["x"], [["x < 1", "1 - x"], ["x > 1", 1]]).simulate({ state: { x: 0 }, until: 200 });
  assert.deepEqual([tending.stop.reason, modesOf(tending)], ["done", ["1"]]);
  const twice = system(["x"], [["x < 2", 1], ["x > 1", 1]]).simulate({ state: { x: 0 }, until: 3 });
  near(twice.final.state.x, 3);
});

Deno.test("stiff flows are followed into and along a sliding set", () => {
  const model = system(["x", "y", "z"], [["true", "y - 3*sign(x)", "-1e8*(y - z)", "-z"]]);
  const run = model.simulate({ state: { x: 2 + Math.exp(-1), y: 1, z: 1 }, until: 10 });
  near([run.jumps[0].time, ...Object.values(run.final.state)], [1, 0, Math.exp(-10), Math.exp(-10)], 1e-7);
  assert.ok(run.stats.steps < 1e4);
  const lagging = system(["x", "c"], [["x < 1", "1e9*(c - x)", 1], ["x > 1", "1e9*(c - x)", 2]]);
  near(lagging.simulate({ state: { x: 0, c: 0 }, until: 2 }).jumps[0].time, 1 + 1e-9, 1e-10);
});

Deno.test("random relay systems agree with a steep regularisation", () => {
  const random = seeded(6);
  let slides = 0;
  for (let trial = 0; trial < 24; trial++) {
    const count = 1 + trial % 3, plant = randomRelays(random, count + trial % 2 + Number(count === 1), count);
    const run = plant.model.simulate({ state: plant.start, until: 2 });
    assert.equal(run.stop.reason, "done", run.stop.message);
    near(
      run.final.state,
      regularised(plant, 2, 5e-5),
      1e-3 * Math.max(1, ...Object.values(run.final.state).map(Math.abs)),
      `trial ${trial}`,
    );
    slides += Number(modesOf(run).some((mode) => mode.startsWith("slide")));
  }
  assert.ok(slides >= 12);
});

Deno.test("a start in no region is refused, and a gap on the way blocks the run", () => {
  const model = system(["x"], [["x < 0", 1], ["x > 1", 1]]);
  assert.throws(
    () => model.simulate({ state: { x: 0.5 }, until: 1 }),
    (error) => error instanceof NoSolutionError && /x = 0.5 lies in no region/.test(error.message),
  );
  const { stop } = model.simulate({ state: { x: -1 }, until: 2 });
  assert.equal(stop.reason, "blocked");
  near(stop.time, 1);
  for (
    const options of [{ state: {} }, { state: { x: NaN } }, { state: { x: 0 }, mode: "1" }, {
      state: { x: 0 },
      continuePastLimit: 1,
    }]
  ) {
    assert.throws(() => relay.simulate({ until: 1, ...options }), InputError);
  }
  assert.equal(reversedFilippov.simulate({ state: { a: 1, b: 1 }, until: 2, maxJumps: 3 }).stop.reason, "limit");
  assert.equal(system(["x"], [["true", "100*x"]]).simulate({ state: { x: 1 }, until: 10 }).stop.reason, "blow-up");
});

Deno.test("a state that stays at zero only by cancellation does not stall the steps", () => {
  const model = system(["x", "y", "z"], [["x + y + z < 0", "2 - x - y", 0, "x + y + 1"], [
    "x + y + z > 0",
    "-y - z - 1",
    0,
    "x",
  ]]);
  const run = model.simulate({ state: { x: 0, y: 0, z: 0 }, until: 1, maxSteps: 200 });
  assert.equal(run.stop.reason, "done");
  near([run.final.state.y, run.final.state.x + run.final.state.z], [0, 0], 1e-14);
});

Deno.test("rest on a corner of oblique planes leaves no trace of rounding", () => {
  const [p, q] = ["sign(0.3*x + 0.7*y)", "sign(0.9*x - 0.1*y)"];
  const model = system(["x", "y"], [["true", `0.1 - 0.3*${p} - 0.9*${q}`, `0.2 - 0.7*${p} + 0.1*${q}`]]);
  assert.deepEqual(model.simulate({ state: { x: 1, y: 0.7 }, until: 50 }).final.state, { x: 0, y: 0 });
});

Deno.test("a spiral away from the meeting point of three surfaces is noticed", () => {
  const endOf = (pull) =>
    system(["x", "y", "z"], [[
      "true",
      ...["xy", "yz", "zx"].map(([own, next]) => `-${pull}*sign(${own}) - sign(${next})`),
    ]])
      .simulate({ state: { x: 0, y: 0, z: 0 }, until: 1 }).stop;
  // With little pull of their own, the relays form a ring oscillator.
  assert.match(endOf(0.1).message, /spiral/);
  assert.equal(endOf(2).reason, "done");
});

Deno.test("a sign or a condition may multiply or divide a variable", () => {
  const end = (y) =>
    system(["x", "y"], [["true", "-1", y]]).simulate({ state: { x: 1, y: 1 }, until: 3 }).final.state.y;
  near(
    ["sign(x)*y", "(2 + sign(x))*y/3", "(x > 0)*y", "y/(x > 0 ? 2 : -4)", "sign(x)*sign(y)"].map(end),
    [Math.exp(-1), Math.exp(5 / 3), Math.E, 1, 0],
  );
  assert.throws(() => end("sign(x)*x*y"), /not affine/);
});
