import assert from "node:assert/strict";
import {
  ball,
  hysteresis,
  machine,
  supervisedRoom,
  transmission,
  waterLevel,
} from "../../../data/automata_examples.ts";
import { thermostat } from "../../../data/thermostats.ts";
import {
  automaton,
  complementarity,
  InputError,
  inputsFromCsv,
  ModelError,
  sampleAutomaton,
  toPwa,
} from "../../../mod.ts";
import { flowing, near, sequence, timesOf } from "./support.ts";

const fork = flowing({ x: 1 }).mode("a").mode("b").initial("a", { state: { x: 0 } })
  .jump("a", "a", { guard: "x >= 1", reset: { x: 0 }, label: "again" })
  .jump("a", "b", { guard: "x >= 1", priority: 1, label: "leave" }).build();

Deno.test("each policy chooses among enabled jumps, and executions lists every choice", () => {
  const causes = (options) => fork.simulate({ until: 20.5, ...options }).jumps.map(({ cause }) => cause).join();
  assert.equal(causes({}), "leave");
  assert.equal(
    causes({ policy: (enabled, { time }) => enabled.find(({ to }) => to === (time < 2.5 ? "a" : "b")) }),
    "again,again,leave",
  );
  const drawn = () => sequence(200, (seed) => causes({ policy: "random", seed }));
  assert.deepEqual(drawn(), drawn());
  near(drawn().filter((it) => it === "leave").length, 100, 25);
  assert.deepEqual(fork.executions({ until: 9, depth: 3 }).map((run) => run.jumps.map(({ to }) => to).join("")), [
    "b",
    "ab",
    "aab",
    "aaa",
  ]);
});

Deno.test("a run reads both sides of a jump, and writes CSV", () => {
  const run = ball.withParams({ g: 2 }).simulate({ state: { h: 1, v: 0 }, until: 1.5 }), [{ time }] = run.jumps;
  near([run.at(time, 0).state.v, run.at(time).state.v, run.at(0.3).state.h], [-2, 1, 0.91], 1e-12);
  assert.deepEqual(run.toCsv({ period: 0.6 }).trim().split(/\r?\n/).map((line) => line.split(",").slice(0, 3).join()), [
    "time,j,mode",
    "0,0,fly",
    "0.6,0,fly",
    "1.2,1,fly",
    "1.5,1,fly",
  ]);
  assert.throws(() => run.at(2), /lasts from t = 0 to 1.5/);
  assert.match(String(run), /done at t = 1.5 after 1 jump/);
});

Deno.test("inputs come from CSV, and steps land on their breakpoints", () => {
  const model = flowing({ x: "u" }).input("u").mode("a").build(), csv = "t,u\n0,0\n500,0\n500.001,2\n500.002,0\n";
  near(model.simulate({ state: { x: 0 }, input: inputsFromCsv(csv), until: 1000 }).final.state.x, 0.002, 1e-11);
  near(
    model.simulate({ state: { x: 0 }, input: inputsFromCsv(csv, { interpolation: "hold" }), until: 1000 }).final.state
      .x,
    0.002,
    1e-12,
  );
});

Deno.test("names that objects have are ordinary names", () => {
  const model = automaton("toString").state("constructor").input("valueOf").param("Math", 2)
    .mode("__proto__", { flow: { constructor: "Math*valueOf" } }).build();
  near(model.simulate({ state: { constructor: 1 }, input: { valueOf: 3 }, until: 1 }).final.state.constructor, 7);
  assert.throws(() => model.simulate({ state: {}, input: { valueOf: 3 }, until: 1 }), /No value.*constructor/);
});

Deno.test("faulty models and options are refused with place, cause and fix", () => {
  const base = automaton("m").state("x"),
    good = base.mode("a", { flow: { x: 1 } }),
    drop = { state: { h: 1, v: 0 }, until: 1 };
  for (
    const [make, kind, message] of [
      [() => base.mode("a").build(), ModelError, /m, mode a: There is no flow for x/],
      [
        () => base.param("rate", 1).mode("a", { flow: { x: "rat" } }).build(),
        ModelError,
        /flow of x.*Did you mean "rate"/,
      ],
      [() => good.jump("a", "b").build(), ModelError, /Unknown mode "b"/],
      [() => good.jump("a", "a", { guard: "x - 1" }).build(), ModelError, /Expected a condition/],
      [() => good.jump("a", "a", { gaurd: "x > 1" }), InputError, /Did you mean "guard"/],
      [() => good.output("y").build(), ModelError, /no output for y/],
      [() => good.param("x", 1).build(), ModelError, /"x" is declared twice/],
      [
        () => good.mode("b", { flow: { x: 0 } }).build().simulate({ state: { x: 0 }, until: 1 }),
        InputError,
        /No mode is given/,
      ],
      [() => ball.simulate(), InputError, /object of options/],
      [() => ball.simulate({ ...drop, mode: "fyl" }), InputError, /Did you mean "fly"/],
      [() => ball.simulate({ ...drop, state: { h: NaN, v: 0 } }), InputError, /h must be a finite number/],
      [() => ball.simulate({ ...drop, until: undefined }), InputError, /until must be/],
      [() => ball.simulate({ ...drop, policy: "first" }), InputError, /policy must be/],
      [() => hysteresis.simulate({ until: 1 }), InputError, /No value is given for the input u/],
      [() => hysteresis.simulate({ until: 1, input: { u: { times: [1, 0], values: [0, 0] } } }), InputError, /rising/],
      [() => transmission.simulate({ until: 1, input: { u: 0, v: 5 } }), InputError, /one of 1, 2, 3, 4/],
      [() => machine.simulate({ events: ["alfa"] }), InputError, /No jump waits for the event "alfa"/],
      [() => complementarity("c").state("x").flow({ x: "x*z" }).pair("z", "x").build(), ModelError, /not affine/],
      [
        () => complementarity("c").state("x").input("u").flow({ x: "z" }).pair("z", "x - u").build().product(),
        ModelError,
        /derivative/,
      ],
      [() => sampleAutomaton(waterLevel, { period: 1 }), ModelError, /step over an equality/],
      [() => sampleAutomaton(flowing({ x: "x^2" }).mode("a").build(), { period: 1 }), ModelError, /not affine/],
      [() => sampleAutomaton(ball, { period: 0 }), InputError, /period/],
    ]
  ) assert.throws(make, (error) => error instanceof kind && message.test(error.message) || assert.fail(`${error}`));
});

Deno.test("a complementarity system shares momentum, and follows a time-varying force", () => {
  const blocks = complementarity("blocks").state("p").state("q").state("v").state("w").param("m", 3).input("F")
    .flow({ p: "v", q: "w", v: "F - z", w: "z/m" }).pair("z", "q - p").build();
  const run = blocks.simulate({ state: { p: 0, q: 1, v: 1, w: 0 }, input: { F: "t < 2 ? 0 : sin(t - 2)" }, until: 6 });
  near([run.at(1.5).state.v, run.at(1.5).state.w, run.at(3).output.z], [0.25, 0.25, 0.75 * Math.sin(1)]);
  near([run.jumps.at(-1).time, run.final.state.w], [2 + Math.PI, 0.75]);
  near(
    blocks.withParams({ m: 1 }).simulate({ state: { p: 0, q: 1, v: 1, w: 0 }, input: { F: 0 }, until: 2 }).final.state
      .w,
    0.5,
  );
});

Deno.test("a stack of blocks lands one by one, and the floor carries them all", () => {
  const levels = [0, 1, 2, 3];
  const stack = levels.reduce(
    (builder, k) =>
      builder.state(`h${k}`).state(`v${k}`).pair(`z${k}`, k ? `h${k} - h${k - 1}` : "h0")
        .flow({ [`h${k}`]: `v${k}`, [`v${k}`]: `-10 + z${k} - ${k < 3 ? `z${k + 1}` : 0}` }).initial({
          [`h${k}`]: 5 * (k + 1) ** 2,
          [`v${k}`]: 0,
        }),
    complementarity("stack"),
  );
  const run = stack.build().simulate({ until: 5 });
  near([...timesOf(run), ...Object.values(run.final.output)], [1, 2, 3, 4, 40, 30, 20, 10]);
});

Deno.test("a sampled automaton is exact between jumps, and jumps at the next sample", () => {
  const sampled = sampleAutomaton(thermostat, { period: 0.5, bounds: { T: [10, 30] } });
  let state = { T: 22, in_off: true, in_on: false };
  for (let k = 0; k < 9; k++) state = sampled.step({ state }).next;
  near(state.T, 10 + 12 * Math.exp(-0.45), 1e-12);
  const { next } = sampled.step({ state });
  near(next.T, 30 + (state.T - 30) * Math.exp(-0.05), 1e-12);
  assert.deepEqual([state.in_off, next.in_off, next.in_on, toPwa(sampled).dynamicsCount > 1], [
    true,
    false,
    true,
    true,
  ]);
  assert.match(sampled.warnings[0], /up to 0.5 late/);
});

Deno.test("sampling takes discrete inputs, events and compositions", () => {
  const gears = { in_gear_1: true, in_gear_2: false, in_gear_3: false, in_gear_4: false };
  const input = { u: 10, v_1: false, v_2: false, v_3: true, v_4: false };
  const { next } = sampleAutomaton(transmission, { period: 2 }).step({ state: { x1: 0, x2: 0, ...gears }, input });
  near([next.x2, Number(next.in_gear_3)], [20 * (1 - Math.exp(-0.25)), 1], 1e-12);
  const events = { on_alpha: true, on_beta: false, on_gamma: false, on_delta: false };
  assert.ok(
    sampleAutomaton(machine, { period: 1 }).step({
      state: { in_idle: true, in_busy: false, in_down: false },
      input: events,
    }).next.in_busy,
  );
  const step = sampleAutomaton(supervisedRoom, { period: 1 }).step({
    state: { T: 15, in_run_idle: true, in_run_heating: false },
  });
  near([step.next.T, Number(step.output.reading_cold)], [30 - 15 * Math.exp(-0.1), 1], 1e-12);
});

Deno.test("an input may be rows of a time and a value, but not values alone", () => {
  const model = automaton("sum").state("x").input("u").mode("a", { flow: { x: "u" } }).build();
  const runWith = (u) => model.simulate({ state: { x: 0 }, input: { u }, until: 10 });
  near(runWith([[0, 0], [10, 5]]).final.state.x, 25, 1e-10);
  assert.throws(() => runWith([0, 5]), /input u have no times.*\{ times, values \}/);
});
