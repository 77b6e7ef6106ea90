import assert from "node:assert/strict";
import * as slides from "../../../data/automata_examples.ts";
import { mendedDrive, printedDrive } from "../../../data/car_and_controller.ts";
import { seeded } from "../../random.ts";
import { near, sequence, timesOf } from "./support.ts";

const path = (run) => run.intervals.map(({ mode }) => mode).join(" ");

Deno.test("finite automata read words, block, and list next states and executions", () => {
  const { machine, nondeterministic } = slides;
  assert.equal(
    path(machine.simulate({ events: ["alpha", "beta", "alpha", "gamma", "delta"] })),
    "idle busy idle busy down idle",
  );
  const { stop } = machine.simulate({ events: ["alpha", "delta"] });
  assert.deepEqual([stop.reason, stop.time, stop.mode], ["blocked", 2, "busy"]);
  assert.deepEqual([nondeterministic.next("q1", "alpha"), nondeterministic.next("q2", "alpha")], [["q1", "q2"], []]);
  const runs = nondeterministic.executions({ events: ["alpha", "alpha"] });
  assert.deepEqual(runs.map((run) => `${path(run)}: ${run.stop.reason}`), [
    "q1 q1 q1: done",
    "q1 q1 q2: done",
    "q1 q2: blocked",
  ]);
  assert.deepEqual(sequence(6, (k) => nondeterministic.executions({ depth: k + 1 }).length), [2, 3, 5, 8, 13, 21]);
});

Deno.test("the hysteresis, the transmission and the supervisor follow their closed forms", () => {
  near(timesOf(slides.hysteresis.simulate({ input: { u: 0.5 }, until: 3.5 })), [1 / 3, 7 / 3, 3]);
  const drive = slides.transmission.simulate({
    input: { u: 10, v: { times: [0, 2, 5], values: [1, 2, 4] } },
    until: 9,
  });
  assert.deepEqual(timesOf(drive), [2, 5]);
  near(drive.final.state.x2, 20 * (1 - Math.exp(-0.5 * (2 / 2 + 3 / 3 + 4 / 5))));
  const run = slides.supervisedRoom.simulate({ until: 15 }), warm = 10 * Math.log(15 / 8), swing = 10 * Math.log(1.5);
  near(timesOf(run), [0, warm, warm + swing, warm + 2 * swing]);
  assert.deepEqual(run.at(1).output, { reading: "cold", heat: true });
});

Deno.test("the water level cycles between 1 and 12 with period 16.5", () => {
  const run = slides.waterLevel.simulate({ until: 165.5 }), levels = run.series("y").values;
  near(timesOf(run), sequence(40, (k) => 16.5 * Math.floor(k / 4) + [9, 11, 14.5, 16.5][k % 4]));
  near([Math.min(...levels), Math.max(...levels)], [1, 12]);
});

const cartState = ([x1, x2, x3, x4]) => ({ x1, x2, x3, x4 });

Deno.test("the two carts make the slides' three transitions in both forms", () => {
  for (const model of [slides.carts, slides.cartsComplementarity]) {
    const from = (mode, state) => model.simulate({ mode, state: cartState(state), until: 0.5 });
    const impact = from("unconstrained", [0, -1, -1, 0]), bounce = from("unconstrained", [0, 1, -1, 0]);
    assert.equal(path(impact), "unconstrained constrained");
    near(impact.final.output.z, Math.cos(0.5));
    assert.equal(path(from("constrained", [0, 0, 0, 1])), "constrained unconstrained");
    assert.equal(path(bounce), "unconstrained constrained unconstrained");
    assert.deepEqual([timesOf(bounce), bounce.at(0).state], [[0, 0], cartState([0, 1, 0, 0])]);
  }
});

Deno.test("the two forms of the carts agree from seeded starts", () => {
  const random = seeded(5);
  for (let trial = 0; trial < 30; trial++) {
    const options = { state: cartState([random(), ...sequence(3, () => 2 * random() - 1)]), until: 30 };
    const [a, b] = [slides.carts, slides.cartsComplementarity].map((model) => model.simulate(options));
    assert.deepEqual([a.stop.reason, b.stop.reason, path(a)], ["done", "done", path(b)]);
    near(Object.values(a.final.state), Object.values(b.final.state));
  }
});

Deno.test("the two forms of the boost converter agree, in discontinuous conduction too", () => {
  const times = sequence(200, (k) => k * 5e-5), S = { times, values: times.map((_, k) => k % 2 === 0) };
  for (const state of [{ q: 0, phi: 0 }, { q: -1e-4, phi: 1e-4 }, { q: 1e-3, phi: -4e-4 }]) {
    const [a, b] = [slides.boost, slides.boostComplementarity].map((model) =>
      model.simulate({ state, input: { S }, until: 0.01 })
    );
    assert.deepEqual([a.stop.reason, b.stop.reason], ["done", "done"]);
    assert.ok(b.intervals.some(({ mode, start, end }) => mode === "open & blocking" && end - start > 1e-6));
    for (const name of ["q", "phi"]) {
      near(
        a.series(name, { period: 1.3e-5 }).values.slice(1),
        b.series(name, { period: 1.3e-5 }).values.slice(1),
        1e-12,
      );
    }
  }
});

Deno.test("Zeno times and limits of the slides' examples", () => {
  for (const e of [1e-4, 0.1, 0.5, 0.9, 0.99]) {
    const { stop } = slides.ball.withParams({ e }).simulate({ state: { h: 0, v: 3 }, until: 1000 });
    assert.equal(stop.reason, "zeno");
    near([stop.time, stop.state.h, stop.state.v], [6 / (9.81 * (1 - e)), 0, 0], 1e-9);
  }
  for (const [x1, x2] of [[2, 1], [-1, 3], [0, -5]]) {
    const { stop } = slides.reversedFilippov.simulate({ state: { x1, x2 }, until: 10 });
    assert.equal(stop.reason, "zeno");
    near([stop.time, stop.state.x1, stop.state.x2], [(Math.abs(x1) + Math.abs(x2)) / 2, 0, 0], 1e-9);
  }
  for (const w of [3.1, 4, 4.9]) {
    const { stop } = slides.twoTanks.withParams({ w }).simulate({ state: { x1: 3, x2: 4 }, until: 100 });
    assert.equal(stop.reason, "zeno");
    near([stop.time, stop.state.x1, stop.state.x2], [5 / (5 - w), 1, 1], 1e-9);
  }
});

Deno.test("the three balls livelock at t = 0, and can move on together", () => {
  const { stop } = slides.threeBalls.simulate({ until: 3 });
  assert.deepEqual([stop.reason, stop.kind, stop.time], ["livelock", "converging", 0]);
  near([stop.state.v1, stop.state.v2, stop.state.v3], [1 / 3, 1 / 3, 1 / 3], 1e-12);
  for (const push of [0, 2]) {
    const run = slides.threeBalls.withParams({ push }).simulate({ until: 3, continuePastLimit: true });
    assert.deepEqual([run.stop.reason, run.passed.length], ["done", 1]);
    near(Object.values(run.final.state), [...sequence(3, () => 1 + 1.5 * push), ...sequence(3, () => 1 / 3 + push)]);
  }
});

Deno.test("the printed car is diagnosed, and the mended one drives its cycle", () => {
  const blocked = printedDrive.simulate({ until: 30, closeStrictGuards: false }).stop;
  assert.deepEqual([blocked.reason, blocked.time, blocked.components], ["blocked", 10, ["controller"]]);
  assert.equal(
    printedDrive.simulate({ mode: { car: "low" }, state: { x1: 0, x2: 0 }, until: 30 }).stop.reason,
    "invalid-start",
  );
  const { stop } = printedDrive.simulate({ until: 30 });
  assert.deepEqual([stop.reason, stop.kind, stop.state.x1], ["livelock", "cycle", 100]);
  const run = mendedDrive.simulate({ until: 30 }), [start, shift, halt] = new Set(timesOf(run));
  near([start, shift, run.at(shift).state.x2, halt], [10, 10 + Math.sqrt(80 * Math.LN2), 20, stop.time]);
  assert.deepEqual([run.stop.reason, run.final.mode, run.final.state.x1, run.final.state.x2], [
    "done",
    "zero, stop",
    100,
    0,
  ]);
});
