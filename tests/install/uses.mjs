// What a user does with an installed Polymode, in Deno or Node. Runs the uses named as arguments, or all of them.
// The main job reads room.hys from the present folder, and the file use writes into out/.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import process from "node:process";
import { Worker } from "node:worker_threads";
import * as polymode from "@polymode/polymode";

const { automaton, complementarity, continuousPwa, dha, multilinear, toPwa } = polymode;

const fold = dha("fold").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "abs(x) + u" }).build();
const ball = automaton("ball").state("h").state("v")
  .mode("fly", { flow: { h: "v", v: "-10" }, invariant: "h >= 0" })
  .jump("fly", "fly", { guard: "h <= 0 & v < 0", reset: { v: "-0.5*v" } }).build();
const brick = complementarity("brick").state("h").state("v").flow({ h: "v", v: "force - 10" })
  .pair("force", "h").build();
const relay = continuousPwa("relay").state("x").region("x < 0.5", { x: "1" }).region("x > 0.5", { x: "-1" }).build();
const heater = multilinear("heater").state("x").binary("on").equation("der(x) = 30*on - x")
  .inequality("(18 - x)*(1 - on) <= 0").inequality("(x - 22)*on <= 0").build();

/** Each continuous-time class with a number from a run of it, and that number in closed form. */
const RUNS = [
  [ball, (model) => model.simulate({ mode: "fly", state: { h: 5, v: 0 }, until: 10 }).stop.time, 3],
  [brick, (model) => model.simulate({ state: { h: 5, v: 0 }, until: 2 }).final.output.force, 10],
  [relay, (model) => model.simulate({ state: { x: 0 }, until: 1 }).final.state.x, 0.5],
  [heater, (model) => model.simulate({ state: { x: 20 }, until: 1 }).jumps[0].time, Math.log(20 / 18)],
];

function assertClose(actual, expected) {
  assert.ok(Math.abs(actual - expected) < 1e-7, `${actual} is not ${expected}`);
}

/** Counts the messages of the helper threads that are started from now on. */
function watchThreads() {
  const heard = { messages: 0 }, { emit } = Worker.prototype;
  Worker.prototype.emit = function (event, ...args) {
    if (event === "message") heard.messages++;
    return emit.call(this, event, ...args);
  };
  return heard;
}

/** A model cut by n tangents of a parabola, of which no three meet and no two are parallel. */
function tangents(n) {
  let builder = dha("tangents").input("x").input("y");
  for (let k = 1; k <= n; k++) builder = builder.event(`d${k}`, `${k}*x + y >= ${k * k}`);
  return builder.build();
}

const USES = {
  hysdel() {
    const pwa = toPwa(polymode.parseHysdel(readFileSync("room.hys")));
    assert.equal(pwa.regions.length, 2);
    assert.equal(polymode.checkWellPosed(pwa).wellPosed, true);
    assert.equal(pwa.step({ state: { temp: 10 }, input: { boost: 1 } }).next.temp, 16);
  },

  models() {
    assert.equal(polymode.checkWellPosed(toPwa(fold)).wellPosed, true);
    const again = polymode.fromJson(polymode.toJson(polymode.parseHysdel(polymode.toHysdel(fold))));
    assert.equal(again.step({ state: { x: -3 }, input: { u: 1 } }).next.x, 4);
    assert.equal(polymode.toLatex(polymode.toMld(fold)).includes("\\"), true);
    for (const [model, measure, expected] of RUNS) assertClose(measure(model), expected);
  },

  async figure() {
    const { svg } = await polymode.plotPartition(toPwa(fold), { xLabel: "$x_1$" });
    assert.match(svg, /^<svg.*fold: 2 regions.*<path/s);
    assert.match((await polymode.plotAutomaton(ball)).svg, /fly/);
  },

  async heatMap() {
    const { svg } = await polymode.plotHeatMap([[0, 1], [0, 0]], { rows: ["plant", "sensor"], columns: ["a", "b"] });
    assert.match(svg, />sensor</);
  },

  async print() {
    const figure = await polymode.plotPartition(toPwa(fold), { xLabel: "$\\theta_1$", preset: "column" });
    assert.equal(new TextDecoder().decode((await figure.toPdf()).subarray(0, 4)), "%PDF");
    assert.equal(new TextDecoder().decode((await figure.toPng()).subarray(1, 4)), "PNG");
  },

  async mpc() {
    const plan = (await polymode.mpc(fold, { horizon: 3, stateWeight: { x: 1 } })).solve({ x: -3 });
    assert.equal(plan.status, "optimal");
    assertClose(plan.cost, 3 + 2 + 1);
    assertClose(plan.inputs[0].u, -1);
  },

  async threads() {
    // Short work is over before a helper has started, so the model grows until one has taken part.
    const heard = watchThreads();
    for (let n = 40; heard.messages === 0; n *= 2) {
      assert.ok(n <= 640, "no helper thread took part");
      assert.equal((await polymode.toPwaAsync(tangents(n), { workers: 2 })).regionCount, 1 + n * (n + 1) / 2);
    }
  },

  async files() {
    const reopened = async (model) => {
      await polymode.save(`out/${model.name}.json`, model);
      return await polymode.load(`out/${model.name}.json`);
    };
    for (const model of [fold, toPwa(fold)]) {
      assert.equal((await reopened(model)).step({ state: { x: -0.1 }, input: { u: 0.2 } }).next.x, 0.3);
    }
    for (const [model, measure, expected] of RUNS) assertClose(measure(await reopened(model)), expected);
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(USES);
for (const name of names) await USES[name]();
console.log(`Ran ${names.join(", ")}`);
