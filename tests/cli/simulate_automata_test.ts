import assert from "node:assert/strict";
import { near } from "../continuous/ode/support.ts";
import { cli, withFiles } from "./support.ts";

const simulate = (name, words, ...more) =>
  cli("simulate", "data/automata_examples.ts", "--export", name, ...words.split(" "), ...more);

Deno.test("simulate writes an automaton's run as JSON, CSV and a figure", () =>
  withFiles({}, async (folder) => {
    const drop = "--state h=5,v=0 --param g=10,e=0.8 --until 12";
    const files = ["--csv", `${folder}/run.csv`, "--plot", `${folder}/run.svg`];
    const { code, out } = await simulate("ball", `${drop} --json --period 0.5`, ...files), { stop } = JSON.parse(out);
    assert.deepEqual([code, stop.reason], [0, "zeno"]);
    near(stop.time, 9, 1e-6);
    const [header, , second] = (await Deno.readTextFile(`${folder}/run.csv`)).split(/\r?\n/);
    assert.equal(header, "time,j,mode,h,v");
    near(second.split(",").slice(3).map(Number), [3.75, -5], 1e-9);
    assert.match(await Deno.readTextFile(`${folder}/run.svg`), /Stopped at t = 9: zeno/);

    const { passed, final } = JSON.parse((await simulate("ball", `${drop} --json --continue`)).out);
    assert.deepEqual([passed.length, final.time, final.state], [1, 12, { h: 0, v: 0 }]);
  }));

Deno.test("simulate feeds an automaton with tables and events", () =>
  withFiles({ "u.csv": "t,u\n0,0\n1,4\n" }, async (folder) => {
    const words = "--mode up --state x=-0.5 --until 0.6 --json";
    const { jumps } = JSON.parse((await simulate("hysteresis", words, "--inputs", `${folder}/u.csv`)).out);
    // x = -0.5 + t + 2 t² reaches 0.5 at t = 0.5.
    near(jumps.map(({ time }) => time), [0.5], 1e-9);
    const run = JSON.parse((await simulate("machine", "--events alpha,gamma@2.5 --json")).out);
    assert.deepEqual(run.jumps.map(({ time, to }) => [time, to]), [[1, "busy"], [2.5, "down"]]);
  }));

Deno.test("simulate says what is wrong with an automaton's run", async () => {
  const cases = [
    ["--state h=-1,v=0 --until 1", 1, /t = 0 in mode fly.*invariant h >= 0/],
    ["--state h=1,v=0", 2, /needs --until/],
    ["--state h=1,v=0 --until 1 --period 0", 2, /--period must be above 0/],
    ["--state h=1,v=0 --events a@soon", 2, /NAME@TIME/],
  ];
  for (const [words, expected, message] of cases) {
    const { code, err } = await simulate("ball", words);
    assert.equal(code, expected);
    assert.match(err, message);
  }
});
