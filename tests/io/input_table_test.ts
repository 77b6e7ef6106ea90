import assert from "node:assert/strict";
import { automaton, continuousPwa, dha, inputsFromCsv, LimitError } from "../../mod.ts";

const stepping = dha("m").state("T").input("u").boolInput("on").always({ T: "T + (on ? u : 0)" }).build();
const flowing = continuousPwa("m").state("x").input("u").always({ x: "u" }).build();

Deno.test("a column of times in a table of steps is used, or else named", () => {
  const csv = "t,u,on\n0,1,yes\n5,2,no\n10,3,yes\n";
  assert.throws(() => inputsFromCsv(csv, { model: stepping }), /line 3: The column "t" does not count the steps/);
  assert.deepEqual(inputsFromCsv(csv, { model: stepping, period: 5 }).u, [1, 2, 3]);
  assert.deepEqual(inputsFromCsv(csv, { model: stepping, period: 2 }).u, [1, 1, 1, 2, 2, 3]);
  assert.deepEqual(
    inputsFromCsv("t,u,on\n0,1,1\n0.1,2,1\n0.30000000000000004,3,1\n", { model: stepping, period: 0.1 }).u,
    [1, 2, 2, 3],
  );
});

Deno.test("an empty row between two steps, and a header alone, are refused with the line", () => {
  for (const gap of ["", ","]) {
    assert.throws(() => inputsFromCsv(`u,on\n1,1\n${gap}\n3,1\n`, { model: stepping }), /line 3: The row is empty/);
  }
  assert.deepEqual(inputsFromCsv('\nk,u,on,note\n\n1,1,1,"two\nlines"\n\n2,3,1,\n\n', { model: stepping }).u, [1, 3]);
  assert.deepEqual(inputsFromCsv('u,on,note\n1,1,\n3,1,"two\nlines"\n', { model: stepping }).u, [1, 3]);
  for (const model of [stepping, flowing]) {
    assert.throws(() => inputsFromCsv("\nt,u,on\n", { model }), /line 2: .*no values/);
  }
});

Deno.test("both kinds of time take remarks, extra columns and another case", () => {
  const csv = "Time;U;ON;remark;spare\n0;1,5;1;start;7\n1;2;0;all fine;8\n";
  assert.deepEqual(inputsFromCsv(csv, { model: stepping }), { u: [1.5, 2], on: [1, 0] });
  assert.deepEqual(inputsFromCsv(csv, { model: flowing }), { u: { times: [0, 1], values: [1.5, 2] } });
  assert.deepEqual(inputsFromCsv("seconds,u\n0,1\n", { model: flowing }), { u: { times: [0], values: [1] } });
});

Deno.test("the CSV of a run, read as inputs, gives the same run", () => {
  const first = stepping.simulate({ state: [0], input: { u: [0.1, 0.2, 0.3], on: [true, false, true] } });
  const again = stepping.simulate({ state: [0], input: inputsFromCsv(first.toCsv(), { model: stepping }) });
  assert.equal(again.toCsv(), first.toCsv());

  const valve = automaton("m").state("x").input("u").discreteInput("valve", ["on", "off"])
    .mode("a", { flow: { x: "valve == on ? u : 0" } }).build();
  const u = { times: [0, 1, 1, 3], values: [0, 2, 5, 5] };
  for (const [model, input, area] of [[flowing, { u }, 11], [valve, { u, valve: [[0, "on"], [2, "off"]] }, 6]]) {
    const run = model.simulate({ state: { x: 0 }, input, until: 3 });
    const replay = model.simulate({ state: { x: 0 }, input: inputsFromCsv(run.toCsv(), { model }), until: 3 });
    assert.ok(Math.abs(replay.final.state.x - area) < 1e-9, `${replay.final.state.x} for ${area}`);
  }
});

Deno.test("a table on one very long line is refused before it is split", () => {
  assert.throws(() => inputsFromCsv("1,".repeat(2_000_000)), LimitError);
});

const adder = dha("m").state("x").input("u").always({ x: "x + u" }).build();

Deno.test("times that were rounded or summed in doubles keep their steps, and finer ones are sampled", () => {
  const read = (times, period) =>
    inputsFromCsv(`t,u\n${times.map((t, k) => `${t},${k}\n`).join("")}`, { model: adder, period }).u;
  const summed = [0];
  while (summed.length < 1000) summed.push(summed.at(-1) + 0.1);
  assert.deepEqual(read(summed, 0.1), [...summed.keys()]);
  assert.deepEqual(read([0, 0.333, 0.667, 1, 1.333], 1 / 3), [0, 1, 2, 3, 4]);
  assert.deepEqual(read(Array.from({ length: 2001 }, (_, k) => k / 1000), 1), [0, 1000, 2000]);
  assert.deepEqual(read([0, 1, 1, 2], 1), [0, 2, 3]);
});

Deno.test("step numbers are not taken for times", () => {
  assert.throws(() => inputsFromCsv("step,u\n0,1\n1,2\n", { model: adder, period: 0.1 }), /counts steps/);
  assert.deepEqual(inputsFromCsv("k,u\n0,1\n2,2\n", { model: adder, period: 1 }).u, [1, 1, 2]);
});

Deno.test("only the CSV of a run may leave its last input out", () => {
  assert.throws(() => inputsFromCsv("k,u,note\n0,1,a\n1,,b\n", { model: adder }), /line 3.*The cell is empty/);
});

Deno.test("a column of times is known by a header with a unit too", () => {
  for (const header of ["t (s)", "Time [min]", "time_s"]) {
    const csv = `u,${header}\n1,0\n2,5\n`;
    assert.throws(() => inputsFromCsv(csv, { model: adder }), /does not count the steps/);
    assert.deepEqual(inputsFromCsv(csv, { model: adder, period: 2.5 }).u, [1, 1, 2]);
    assert.deepEqual(inputsFromCsv(csv, { model: flowing }).u.times, [0, 5]);
  }
});
