// Properties of seeded switching systems. The expected crossings come from the classical Runge-Kutta method.

import assert from "node:assert/strict";
import { seeded } from "../../random.ts";
import { near, timesOf, toggle } from "../automata/support.ts";
import { switchedModels } from "./support.ts";

// More trials: deno test -A tests/continuous/run/properties_test.ts -- 100
const UNTIL = 12;
const TRIALS = Number(Deno.args[0] ?? 4);

/**
 * A lightly damped oscillator under a pulse train, whose force jumps where `x` passes `level`. The rate of `x` is the
 * same on both sides, so it never slides.
 */
function randomPlant(random) {
  const draw = (low, high) => Math.round(64 * (low + (high - low) * random())) / 64;
  const side = () => ({ stiffness: draw(1, 6), damping: draw(0, 0.2), force: draw(-0.4, 0.4) });
  return {
    sides: [side(), side()],
    level: draw(-0.3, 0.3),
    start: [draw(0.8, 1.5), draw(-1, 1)],
    period: draw(0.5, 2),
    width: draw(0.02, 0.2),
  };
}

/** The crossings, their least speed, how near any turn comes to the level, and the last state. */
function reference({ sides, level, start, period, width }) {
  const step = ([x, v], h, { stiffness, damping, force }, u) => {
    const rate = ([x, v]) => [v, force + u - stiffness * x - damping * v];
    const stage = (k, part) => rate([x + part * h * k[0], v + part * h * k[1]]);
    const a = rate([x, v]), b = stage(a, 0.5), c = stage(b, 0.5), d = stage(c, 1);
    return [x, v].map((value, i) => value + h * (a[i] + 2 * b[i] + 2 * c[i] + d[i]) / 6);
  };
  const h = 1 / 256, times = [];
  let state = start, clearance = Infinity;
  for (let t = 0; t < UNTIL; t += h) {
    const u = Number(t % period < width), isAbove = state[0] > level, own = sides[Number(isAbove)];
    let next = step(state, h, own, u);
    if (next[0] > level !== isAbove) {
      let [low, high] = [0, h];
      while (high - low > 1e-14) {
        const middle = (low + high) / 2;
        if (step(state, middle, own, u)[0] > level === isAbove) low = middle;
        else high = middle;
      }
      times.push(t + high);
      next = step(step(state, high, own, u), h - high, sides[Number(!isAbove)], u);
    }
    if (next[1] * state[1] <= 0) clearance = Math.min(clearance, Math.abs(next[0] - level));
    state = next;
  }
  return { times, state, isClear: clearance > 0.1 && UNTIL - times.at(-1) > 0.1 && Math.abs(state[0] - level) > 0.1 };
}

/** The plant in the state `shift + scale x` and the time `pace t`. */
function written({ sides, level, start, period, width }, { shift = 0, scale = 1, pace = 1 } = {}) {
  const [below, above] = sides.map(({ stiffness, damping, force }) => ({
    x: `${scale / pace}*v`,
    v: `(${force} + u - ${stiffness}*(x - ${shift})/${scale} - ${damping}*v)/${pace}`,
  }));
  const surface = shift + scale * level;
  const options = {
    state: [shift + scale * start[0], start[1]],
    input: [`mod(t, ${pace * period}) < ${pace * width}`],
    until: pace * UNTIL,
  };
  return { models: Object.entries(switchedModels(`x - ${surface}`, below, above, ["u"])), options, surface };
}

const random = seeded(12);
const CASES = [];
while (CASES.length < TRIALS) {
  const plant = randomPlant(random), expected = reference(plant);
  if (expected.isClear) CASES.push({ plant, ...expected });
}

Deno.test("one random switching system gives one trajectory in all three classes", () => {
  for (const { plant, times, state } of CASES) {
    const { models, options } = written(plant);
    for (const [, model] of models) {
      const run = model.simulate(options);
      near([...timesOf(run), ...Object.values(run.final.state)], [...times, ...state], 1e-6);
    }
  }
});

Deno.test("no shift, scale or tolerance changes the crossings, and each run keeps to its invariants and guards", () => {
  const pick = (...values) => values[Math.floor(random() * values.length)];
  for (const { plant, times } of [...CASES, ...CASES, ...CASES]) {
    const scale = pick(1, 2 ** -30, 2 ** 20);
    const change = { scale, shift: scale * pick(0, 300, -1e5, 1e7), pace: pick(1, 2 ** -20, 2 ** 14) };
    const tolerance = pick(undefined, 1e-6, 1e-4, 1e-3);
    const { models, options, surface } = written(plant, change);
    const rounding = 1e-13 * (Math.abs(surface) + scale);
    for (const [name, model] of models) {
      const run = model.simulate({ ...options, tolerance });
      const what = `${name}, ${JSON.stringify({ ...change, tolerance, plant })}: ${run.stop.message}`;
      assert.deepEqual([run.stop.reason, run.jumps.length], ["done", times.length], what);
      assert.ok(run.jumps.every(({ before }) => Math.abs(before.x - surface) <= rounding), what);
      for (const { state, j } of run.sample({ period: options.until / 64 })) {
        assert.ok((j % 2 ? -1 : 1) * (state.x - surface) >= -rounding, what);
      }
    }
  }
});

Deno.test("a strict guard holds as it is written at each of its jumps", () => {
  for (let trial = 0; trial < 2 * TRIALS; trial++) {
    const [a, b, c] = [0.5 + random(), random(), 0.4 * random()];
    const gap = ({ x, v }) => a * x + b * v * v * v - c;
    const text = `${a}*x + ${b}*v*v*v - ${c}`;
    const run = toggle({ x: "v", v: "-x" }, `${text} < 0`, `${text} > 0`).simulate({ state: [1, 0], until: 20 });
    assert.ok(run.jumps.length >= 6 && run.jumps.every(({ before, j }) => (j % 2 ? 1 : -1) * gap(before) > 0), text);
  }
});
