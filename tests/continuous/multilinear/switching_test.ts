import assert from "node:assert/strict";
import { near } from "../ode/support.ts";
import { model, times } from "./support.ts";

const XZ = { state: "x", binary: "z" };
const thermostat = (low, high) => model(XZ, "der(x) = 30*z - x", `(${low} - x)*(1 - z) <= 0`, `(x - ${high})*z <= 0`);

Deno.test("A thermostat switches at the times of the closed form, in any units", () => {
  const [first, heating, cooling] = [20 / 18, 12 / 8, 22 / 18].map(Math.log);
  for (const [unit, weight] of [[1, 1], [1e-12, 1], [1e12, 1], [1, 1e-20], [1, 1e20]]) {
    const run = model(
      XZ,
      `der(x) = 30*${unit}*z - x`,
      `${weight}*(18*${unit} - x)*(1 - z) <= 0`,
      `(x - 22*${unit})*z <= 0`,
    )
      .simulate({ state: { x: 20 * unit }, until: 0.8 });
    near(times(run), [first, first + heating, first + heating + cooling]);
  }
});

Deno.test("Binaries that are not given are found; one that is given wrongly switches at once", () => {
  const room = thermostat(18, 22), from = (binary) => room.simulate({ state: { x: 10 }, binary, until: 0.1 });
  assert.deepEqual([from().at(0, 0).binary, from().jumps], [{ z: true }, []]);
  assert.deepEqual(from({ z: false }).jumps.map(({ time, from, to }) => [time, from, to]), [[0, "{}", "{z}"]]);
  assert.equal(room.simulate({ state: { x: 20 }, binary: { z: 1 }, until: 0.1 }).final.binary.z, true);
  assert.equal(room.simulate({ state: { x: 18 }, until: 0.1 }).at(0, 0).binary.z, true);
  const pair = model({ state: "x", binary: "a b" }, "der(x) = a - b", "1 - a - b <= 0");
  assert.deepEqual(pair.simulate({ state: { x: 0 }, binary: { a: false }, until: 1 }).at(0, 0).binary, {
    a: false,
    b: true,
  });
});

Deno.test("A fast hysteresis is neither Zeno nor chatter", () => {
  for (const width of [1e-3, 1e-6, 1e-8]) {
    const run = thermostat(20, 20 + width).simulate({ state: { x: 20 }, until: 30.01 * width });
    assert.equal(run.stop.reason, "done", run.stop.message);
    assert.equal(run.jumps.length, 400);
  }
});

Deno.test("Modes that push against each other are Zeno, as in Remark 3.1", () => {
  const split = ["(x - 0.5)*(1 - z) <= 0", "(0.5 - x)*z <= 0"];
  for (const inequalities of [["(x - 0.5)*(1 - 2*z) <= 0"], split]) {
    for (const x of [0, 0.5, 2]) {
      const { stop } = model(XZ, "der(x) = 1 - 2*z", ...inequalities).simulate({ state: { x }, until: 3 });
      assert.deepEqual([stop.reason, stop.involved.toSorted()], ["zeno", inequalities.toSorted()]);
      near([stop.time, stop.state.x], [Math.abs(x - 0.5), 0.5]);
    }
  }
});

Deno.test("Switches that accumulate end at their limit", () => {
  const tanks = model(
    { state: "a b", binary: "z" },
    "der(a) = 0.75*(1 - z) - 0.5",
    "der(b) = 0.75*z - 0.5",
    "(1 - b)*(1 - z) <= 0",
    "(1 - a)*z <= 0",
  );
  const { stop } = tanks.simulate({ state: { a: 2, b: 3 }, until: 20 });
  assert.deepEqual([stop.reason, stop.involved.length], ["zeno", 2]);
  near([stop.time, stop.state.a, stop.state.b], [12, 1, 1], 1e-7);
  const spiral = model(
    { state: "a b", binary: "p q" },
    "der(a) = -(2*p - 1) + 2*(2*q - 1)",
    "der(b) = -2*(2*p - 1) - (2*q - 1)",
    "a*(1 - 2*p) <= 0",
    "b*(1 - 2*q) <= 0",
  )
    .simulate({ state: { a: 2, b: 1 }, until: 5 });
  assert.equal(spiral.stop.reason, "zeno");
  near(spiral.stop.time, 1.5, 1e-7);
});

Deno.test("Where no mode lies beyond a boundary, the run says so", () => {
  const wall = model({ state: "x" }, "der(x) = 1", "x <= 1").simulate({ state: { x: 0 }, until: 2 }).stop;
  assert.deepEqual([wall.reason, wall.involved], ["no-consistent-mode", ["x <= 1"]]);
  near(wall.time, 1);
  const inequalities = ["(x - 1)*(1 - z) <= 0", "(2 - x)*z <= 0"], gap = model(XZ, "der(x) = 1", ...inequalities);
  for (const x of [0, 1.5]) {
    const { stop } = gap.simulate({ state: { x }, until: 3 });
    assert.deepEqual([stop.reason, stop.involved], ["no-consistent-mode", inequalities]);
  }
  const loop = model({ ...XZ, algebraic: "y" }, "der(x) = 1", "y = x - 2*z", "y*(1 - 2*z) <= 0");
  assert.equal(loop.simulate({ state: { x: -1 }, until: 3 }).stop.reason, "no-consistent-mode");
});

Deno.test("An integrator slides along its limit, and leaves it by the second derivative", () => {
  const limited = model({ ...XZ, input: "u" }, "der(x) = (1 - z)*u", "x <= 0.5", "-z*u <= 0");
  const inputs = ["cos(t)", (t) => Math.cos(t)];
  for (const u of inputs) {
    const options = { state: { x: 0 }, input: { u }, until: 3 }, run = limited.simulate(options);
    near(times(run), [Math.PI / 6, Math.PI / 2]);
    near(run.final.state.x, Math.sin(3) - 0.5);
    assert.deepEqual(run.passed.map(({ reason, involved }) => [reason, involved]), [["sliding", ["x <= 0.5"]]]);
    const { stop } = limited.simulate({ ...options, onSliding: "stop" });
    assert.deepEqual([stop.reason, stop.involved], ["sliding", ["x <= 0.5"]]);
    near(stop.time, Math.PI / 6);
  }
});

Deno.test("Sliding along a moving boundary survives the error of integration and other events", () => {
  const follower = model(
    { state: "x s c", binary: "z k" },
    "der(s) = c",
    "der(c) = -s",
    "der(x) = 1 - z + z*(c - x + s)",
    "x <= s",
    "c*(1 - 2*k) <= 0",
  );
  const run = follower.simulate({ state: { x: -Math.PI, s: 0, c: 1 }, until: 30 });
  assert.equal(run.stop.reason, "done", run.stop.message);
  near(run.final.state.x, Math.sin(30), 1e-7);
  assert.deepEqual([run.passed.length, run.jumps.length], [1, 11]);
});

Deno.test("A diode's equation holds its inequalities at zero without false events or sliding", () => {
  const rectifier = model(
    { state: "v", input: "u", algebraic: "i d", binary: "on" },
    "der(v) = i - v",
    "u = d + v + 0.1*i",
    "on*d + (1 - on)*i = 0",
    "i >= 0",
    "d <= 0",
  );
  const run = rectifier.simulate({ state: { v: 0 }, input: { u: "sin(t)" }, until: 20 });
  assert.deepEqual([run.stop.reason, run.jumps.length, run.passed], ["done", 6, []]);
  const charging = (t) => 10 * (11 * Math.sin(t) - Math.cos(t) + Math.exp(-11 * t)) / 122, [off, on] = times(run);
  near([charging(off), Math.sin(off) * Math.exp(off - on)], [Math.sin(off), Math.sin(on)]);
});

Deno.test("A block with Coulomb friction sticks where the closed form says", () => {
  const block = model(
    { state: "x v", algebraic: "f", binary: "up down" },
    "der(x) = v",
    "der(v) = -x - f",
    "f = up - down - (1 - up - down)*x",
    "up*down = 0",
    "-up*v <= 0",
    "down*v <= 0",
    "-1 <= f <= 1",
  );
  const run = block.simulate({ state: { x: 6.5, v: 0 }, until: 12 });
  assert.equal(run.stop.reason, "done", run.stop.message);
  near(times(run), [1, 2, 3].map((k) => k * Math.PI), 1e-7);
  near(run.final.state.x, -0.5, 1e-7);
});

Deno.test("Several roots in one step, a graze and a flat crossing are all handled", () => {
  const flagged = (rate) => model({ ...XZ, input: "u" }, "der(x) = u", "x*(1 - 2*z) <= 0").simulate(rate);
  near(times(flagged({ state: { x: -120 }, input: { u: "3*t^2 + 12*t - 4" }, start: -8, until: 4 })), [-6, -2, 2]);
  const graze = flagged({ state: { x: -1 }, input: { u: "2 - 2*t" }, until: 3 });
  assert.deepEqual([graze.stop.reason, graze.jumps], ["done", []]);
  const flat = flagged({ state: { x: -1 }, input: { u: "3*(t - 1)^2" }, until: 3 });
  assert.equal(flat.stop.reason, "done", flat.stop.message);
  near(times(flat), [1], 1e-3);
});

Deno.test("Inequalities may hold derivatives, products and inputs alone", () => {
  const swing = (inequality) =>
    model({ state: "s c", binary: "z" }, "der(s) = c", "der(c) = -s", inequality).simulate({
      state: { s: 0, c: 1 },
      until: 5,
    });
  near(times(swing("der(s)*(1 - 2*z) <= 0")), [0.5 * Math.PI, 1.5 * Math.PI]);
  near(times(swing("(s*c - 0.25)*(1 - 2*z) <= 0")), [1, 5, 13, 17].map((k) => k * Math.PI / 12));
  const sign = model({ input: "u", algebraic: "y", binary: "z" }, "y = 2*z - 1", "u*(1 - 2*z) <= 0");
  for (
    const u of ["1 - t", (t) => 1 - t, (t) => t < 1 ? 1 : -1, { times: [0, 2], values: [1, -1] }, {
      times: [0, 1, 2],
      values: [1, 0, -5],
    }, { times: [1, 1], values: [1, -1] }]
  ) {
    const run = sign.simulate({ input: { u }, until: 2 });
    near(times(run), [1], 1e-12);
    near([run.at(0.5).algebraic.y, run.at(1 + 1e-9).algebraic.y], [1, -1]);
  }
  near(times(model({ input: "u", binary: "z" }, "u*(1 - 2*z) <= 0").simulate({ input: { u: "cos(t)" }, until: 2 })), [
    Math.PI / 2,
  ]);
});

Deno.test("A start at rest on a boundary is decided by a high derivative, or else by the integration", () => {
  for (const length of [2, 4, 9]) {
    const names = Array.from({ length }, (_, i) => `x${i}`),
      chain = names.map((x, i) => `der(${x}) = ${names[i + 1] ?? 1}`);
    const run = model({ state: names.join(" "), binary: "z" }, ...chain, "x0*(1 - 2*z) <= 0")
      .simulate({ state: Object.fromEntries(names.map((x) => [x, 0])), until: 1 });
    assert.deepEqual([run.stop.reason, run.at(0.05).binary.z, run.final.binary.z], ["done", true, true]);
  }
});

Deno.test("A threshold far below the start, and one that is never quite reached, are handled", () => {
  const decay = (level) =>
    model(XZ, "der(x) = -x", `(${level} - x)*(1 - 2*z) <= 0`).simulate({ state: { x: 1 }, until: 100 });
  near(times(decay(1e-12)), [Math.log(1e12)], 1e-6);
  const approach = model(XZ, "der(x) = 1 - x", "x <= 1").simulate({ state: { x: 0 }, until: 1000 });
  assert.equal(approach.stop.reason, "done", approach.stop.message);
});

Deno.test("Equations of logic select modes", () => {
  const gate = model(
    { state: "x", input: "u", binary: "a b both" },
    "der(x) = both",
    "a = u",
    "both = (a & !b)",
    "(x - 1)*(1 - b) <= 0",
  );
  for (const u of [{ times: [0, 2], values: [false, true] }, (t) => t >= 2]) {
    const run = gate.simulate({ state: { x: 0 }, input: { u }, until: 5 });
    near(times(run), [2, 3]);
    assert.deepEqual(run.jumps.map(({ to }) => to), ["{a, both}", "{a, b}"]);
  }
});

Deno.test("An input that only touches its threshold switches nothing", () => {
  const peak = model({ ...XZ, input: "u" }, "der(x) = z", "(2*u - 2)*(1 - 2*z) <= 0");
  for (const u of ["sin(3*t)", "sin(0.37*t + 1)", (t) => Math.sin(3 * t)]) {
    const run = peak.simulate({ state: { x: 0 }, input: { u }, until: 30 });
    assert.deepEqual([run.stop.reason, run.jumps, run.passed], ["done", [], []]);
  }
});

Deno.test("A variable that is zero only by cancellation raises no false events", () => {
  const run = model(
    { state: "a b", input: "u", algebraic: "y gap", binary: "z" },
    "der(a) = 1 - b",
    "der(b) = 0.3*y",
    "y = 0.1*a - 0.7*b + u",
    "gap = y + 0.7*b - 0.1*a",
    "gap*(1 - 2*z) <= 0",
  )
    .simulate({ state: { a: 0, b: 0 }, input: { u: 0 }, until: 20 });
  assert.deepEqual([run.stop.reason, run.jumps], ["done", []]);
});

Deno.test("A very stiff state crosses its threshold once", () => {
  for (const rate of [1e4, 1e8, 1e11]) {
    const run = model(
      { ...XZ, input: "u", algebraic: "y" },
      `der(x) = ${rate}*(u - x)`,
      "y = 3*x",
      "(y - 1.5)*(1 - 2*z) <= 0",
    )
      .simulate({ state: { x: 0 }, input: { u: "sin(t)" }, until: 10 });
    assert.deepEqual([run.stop.reason, run.passed], ["done", []]);
    near(times(run), [1, 5, 13, 17].map((k) => k * Math.PI / 6 + 1 / rate), 1e-7);
  }
});

Deno.test("A bridge of four diodes commutes through modes that have no solution", () => {
  const diodes = [1, 2, 3, 4].flatMap((k) => [`z${k}*d${k} + (1 - z${k})*i${k} = 0`, `i${k} >= 0`, `d${k} <= 0`]);
  const bridge = model(
    { state: "i", input: "u", algebraic: "p n i1 i2 i3 i4 d1 d2 d3 d4", binary: "z1 z2 z3 z4" },
    "der(i) = p - n - i",
    "d1 = u - p",
    "d2 = -p",
    "d3 = n - u",
    "d4 = n",
    "i1 + i2 = i",
    "i3 + i4 = i",
    ...diodes,
  );
  const run = bridge.simulate({ state: { i: 0.5 }, input: { u: "sin(t)" }, until: 7 });
  assert.deepEqual([run.at(0, 0).mode, ...run.jumps.map(({ to }) => to)], ["{z1, z4}", "{z2, z3}", "{z1, z4}"]);
  const halfWave = (i) => (i + 0.5) * Math.exp(-Math.PI) + 0.5;
  near(run.jumps.map(({ after }) => after.i), [halfWave(0.5), halfWave(halfWave(0.5))]);
});

Deno.test("An unannounced jump of an input ends sliding, at any tolerance", () => {
  const ramp = model({ ...XZ, input: "u", algebraic: "y" }, "y = u + x", "der(x) = z", "y*(1 - 2*z) <= 0");
  for (const tolerance of [undefined, 1e-6, 1e-4]) {
    const run = ramp.simulate({
      state: { x: 0 },
      input: { u: (t) => t < 1 ? 0 : t < 2 ? 1 : -3 },
      until: 3,
      tolerance,
    });
    near([...times(run), run.final.state.x], [1, 2, 1]);
  }
});

Deno.test("A tank that drains through a square root switches to empty", () => {
  const run = model(
    { state: "h", algebraic: "q r", binary: "empty" },
    "der(h) = -q",
    "empty*q + (1 - empty)*(q*r - h) = 0",
    "r = q",
    "q >= 0",
  )
    .simulate({ state: { h: 4 }, until: 6 });
  near([...times(run), run.final.state.h], [4, 0], 1e-4);
});

Deno.test("A diode that blocks by fixing its current is named as index 2, and runs with the mend", () => {
  const diode = (blocking) =>
    model(
      { state: "i", input: "u", algebraic: "s", binary: "off" },
      "der(i) = u - i - off*s",
      blocking,
      "s*(2*off - 1) <= 0",
    )
      .simulate({ state: { i: 0 }, input: { u: "sin(t)" }, until: 6.2 });
  const { stop } = diode("i = (1 - off)*s");
  near(stop.time, 3.9407, 1e-4);
  assert.match(stop.message, /Mode \{off\} has index 2.*constrains i/);
  const mended = diode("off*der(i) + (1 - off)*(i - s) = 0");
  near([...times(mended), mended.final.state.i], [stop.time, 0], 1e-8);
});

Deno.test("continuePastLimit goes on from a Zeno limit in a mode that is consistent there", () => {
  const spiral = model(
    { state: "a b", binary: "p q rest" },
    "der(a) = (1 - rest)*(2*(2*q - 1) - (2*p - 1))",
    "der(b) = (1 - rest)*(-2*(2*p - 1) - (2*q - 1))",
    ...["a*(1 - 2*p)", "b*(1 - 2*q)", "rest*a", "-rest*a", "rest*b", "-rest*b"].map((g) => `${g} <= 0`),
  );
  const options = { state: [1, 1], until: 2 };
  assert.equal(spiral.simulate(options).stop.reason, "zeno");
  const run = spiral.simulate({ ...options, continuePastLimit: true });
  assert.deepEqual([run.stop.reason, run.final.binary.rest], ["done", true]);
  near([run.passed[0].time, ...Object.values(run.final.state)], [1, 0, 0]);
});
