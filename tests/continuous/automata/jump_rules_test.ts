// Emitted events, jumps that wait or need their target's invariant, and flows that are matrices.

import assert from "node:assert/strict";
import {
  automaton,
  composeAutomata,
  fromJson,
  ModelError,
  plotAutomaton,
  sampleAutomaton,
  toJson,
} from "../../../mod.ts";
import { flowing, near, sequence, timesOf } from "./support.ts";

const clock = (name, period, emit) =>
  flowing({ c: 1 }, name).mode("m").jump("m", "m", { guard: `c >= ${period}`, reset: { c: 0 }, emit })
    .initial("m", { state: { c: 0 } }).build();
const counter = (name, on, emit) =>
  [on].flat().reduce(
    (builder, event) => builder.jump("m", "m", { on: event, reset: { n: "n + 1" }, emit }),
    flowing({ n: 0 }, name).mode("m").initial("m", { state: { n: 0 } }),
  ).build();
const forms = (model) => [model, model.product(), fromJson(toJson(model))];
const triangle = (rules, guard) =>
  automaton("triangle").state("x").allJumps(rules)
    .mode("up", { flow: { x: 1 }, invariant: "x <= 1" }).mode("down", { flow: { x: -1 }, invariant: "x >= 0" })
    .jump("up", "down", { guard }).jump("down", "up").initial("up", { state: { x: 0 } }).build();

Deno.test("an emitted event drives a sampled controller", () => {
  const hold = flowing({ x: "u", u: 0 }, "plant").mode("m").jump("m", "m", { on: "tick", reset: { u: "-x" } })
    .initial("m", { state: { x: 1, u: -1 } }).build();
  for (const model of forms(composeAutomata(clock("clock", 0.25, "tick"), hold).build())) {
    const run = model.simulate({ until: 2 });
    assert.deepEqual([model.warnings, run.notes, model.emits], [[], [], ["tick"]]);
    near(run.final.state.x, 0.75 ** 8);
  }
});

Deno.test("events of one instant are all delivered, and are passed on", () => {
  const parts = [clock("p", 1, "a"), clock("q", 2, ["b", "a"]), counter("both", ["a", "b"], "c"), counter("last", "c")];
  for (const model of forms(composeAutomata(...parts).build())) {
    const { state } = model.simulate({ until: 6.5 }).final;
    assert.deepEqual([state["both.n"], state["last.n"]], [12, 12]);
  }
  const echo = composeAutomata(clock("p", 1, "a"), counter("echo", "a", "a")).build().simulate({ until: 2 }).stop;
  assert.deepEqual([echo.reason, echo.time], ["livelock", 1]);
});

Deno.test("an event with no sender or no receiver earns a warning", () => {
  const model = composeAutomata(clock("clock", 1, "tock"), counter("counter", "tick")).build();
  assert.match(model.warnings.join(), /No jump emits tick.*emit: "tick".*No jump waits for the event tock/);
  assert.match(String(model.simulate({ until: 3 })), /No jump emits tick/);
  assert.deepEqual(model.simulate({ events: ["tick"] }).notes, []);
});

Deno.test("a sampled model delivers an event at the next sample", () => {
  const sampled = sampleAutomaton(composeAutomata(clock("clock", 1, "tick"), counter("counter", "tick")).build(), {
    period: 0.5,
  });
  let state = { c: 0, n: 0, on_tick: false };
  const counts = sequence(6, () => (state = sampled.step({ state }).next).n);
  assert.deepEqual(counts, [0, 0, 0, 1, 1, 2]);
});

Deno.test("a jump that is not urgent waits until the invariant ends", () => {
  assert.equal(triangle({}).simulate({ until: 5 }).stop.reason, "livelock");
  const composed = composeAutomata(triangle({ urgent: false }), counter("idle", [])).build();
  for (
    const model of [composed, ...[undefined, "x >= 0.5", "x == 1"].map((it) => triangle({ urgent: false }, it))]
      .flatMap(forms)
  ) {
    const run = model.simulate({ until: 4.25 });
    near([...timesOf(run), run.final.state.x], [1, 2, 3, 4, 0.25]);
  }
  const { stop } = triangle({ urgent: false }, "x <= 0.5").simulate({ until: 5 });
  assert.deepEqual([stop.reason, stop.time], ["blocked", 1]);
  assert.throws(() => flowing({}).mode("m").jump("m", "m", { on: "a", urgent: false }).build(), ModelError);
});

Deno.test("a jump that needs its target's invariant is taken once its reset leads into that", () => {
  const gate = (needsInvariant) =>
    flowing({ x: 1 }).mode("a").mode("b", { invariant: "x >= 6" }).initial("a", { state: { x: 0 } })
      .jump("a", "b", { guard: "x >= 1", reset: { x: "2*x" }, needsInvariant }).build();
  assert.equal(gate(false).simulate({ until: 5 }).stop.reason, "blocked");
  for (const model of forms(gate(true))) near(timesOf(model.simulate({ until: 5 })), [3]);
});

Deno.test("displays and diagrams show what jumps emit and wait for", async () => {
  const waiting = triangle({ urgent: false, needsInvariant: true });
  for (const text of [String(waiting), (await plotAutomaton(waiting)).svg]) {
    assert.match(text, /when the invariant ends[^]*only into the invariant/);
  }
  const model = composeAutomata(clock("clock", 1, "tick"), counter("counter", "tick")).build();
  assert.match(String(model), /emits +waits for/);
  const figure = await plotAutomaton(model, { width: 200, units: { c: "s" } });
  assert.match(figure.svg, /emit tick[^]*c in s/);
});

Deno.test("flows and outputs may be matrices", () => {
  const base = automaton("m").state("x").state("v").input("u").output("y").param("k", 4);
  const model = base.always({ flow: { B: [0, 1] }, output: { C: [1, 0], D: 1 } })
    .mode("spring", { flow: { A: [[0, 1], ["-k", 0]], f: [0, 1] } }).build();
  for (const it of forms(model)) {
    near(it.simulate({ state: { x: 0, v: 0 }, input: { u: 3 }, until: 1 }).final.output.y, 4 - Math.cos(2));
  }
  const scalar = automaton("m").state("x").mode("a", { flow: { A: -1 } }).build();
  near(scalar.simulate({ state: { x: 1 }, until: 1 }).final.state.x, Math.exp(-1));
  assert.throws(() => base.mode("a", { flow: { A: [[1]] } }).build(), /A must be 2 by 2/);
  assert.throws(() => base.mode("a", { flow: { C: [1, 0] } }), /no matrix "C"/);
  assert.throws(() => base.mode("a", { flow: { B: [1, 0], x: 1 } }).build(), /flow of "x" is given twice/);
});
