// MPC on the paperboy and the car: the default controller and the cuts against the plain big-M model, in CPU time.
// Then the memory of a long closed loop. `--full` adds more variants.
import assert from "node:assert/strict";
import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { readFileSync } from "node:fs";
import { controllerFor, measure, starts, variants, warmUp } from "../../data/paperboy_mpc.ts";
import rotation from "../../data/rotation.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { loadSolver } from "../../lib/maths/solver/highs.ts";
import { mpc, parseHysdel } from "../../mod.ts";

const car = parseHysdel(readFileSync(new URL("../../data/car.hys", import.meta.url), "utf8"), { params: { Ts: 1 } });
const CRUISE = {
  stateWeight: { speed: 1 },
  terminalWeight: { speed: 1 },
  inputWeight: { torque: 1e-5, brake: 1e-5, gear1: 0.04, gear2: 0.03, gear3: 0.02, gear4: 0.01 },
  constraints: "!gearR",
  reference: { speed: 25 },
};
const PROBLEMS = [
  { name: "Paperboy", horizon: 16, target: 15, starts, controllerFor },
  ...[2, 5].map((horizon) => ({
    name: "Car",
    horizon,
    target: 3,
    starts: [2, 10, 20, 35].map((speed) => ({ position: 0, speed })),
    controllerFor: (horizon, options) => mpc(car, { ...CRUISE, horizon, ...options }),
  })),
];
const MORE_VARIANTS = {
  "geometric, across steps": { formulation: "big-m", cutsAcrossSteps: true },
  "tight, HiGHS alone": { quickSearch: false },
  "big-m, quick search": { formulation: "big-m", quickSearch: true },
  "default with geometric cuts": { cuts: "geometric" },
};

async function compareVariants({ name: problem, horizon, target, starts, controllerFor }) {
  const rows = [], total = (solves, field) => solves.reduce((sum, solve) => sum + solve[field], 0);
  const runs = [];
  for (const [name, options] of Object.entries({ ...variants, ...Deno.args.includes("--full") && MORE_VARIANTS })) {
    runs.push({ name, controller: await controllerFor(horizon, options), solves: [] });
  }
  const quadratic = await controllerFor(horizon, { norm: 2 });
  for (const controller of [quadratic, runs.find(({ name }) => name === "default").controller]) {
    for (const start of [...starts, ...starts]) controller.solve(start);
  }
  // Variants take turns, so that a change of load during the run falls on all alike.
  for (const start of starts) for (const { controller, solves } of runs) solves.push(measure(controller, start));
  const plain = runs[0].solves;
  for (const { name, solves } of runs) {
    solves.forEach(({ cost }, i) =>
      assert.ok(Math.abs(cost / plain[i].cost - 1) < 1e-5, `${name} has another optimum`)
    );
    const ratio = total(plain, "seconds") / total(solves, "seconds");
    const least = Math.min(...solves.map(({ seconds }, i) => plain[i].seconds / seconds));
    rows.push([
      name,
      (total(solves, "seconds") / starts.length).toFixed(3),
      ...["nodes", "rows", "binaries"].map((field) => Math.round(total(solves, field) / starts.length)),
      ratio.toFixed(2),
      least.toFixed(2),
      name === "default" ? `${target}: ${ratio >= target ? "met" : "MISSED"}` : "",
    ]);
  }
  const squared = starts.map((start) => measure(quadratic, start));
  assert.ok(squared.every(({ limited }) => !limited));
  const means = ["nodes", "rows", "binaries"].map((field) => Math.round(total(squared, field) / starts.length));
  rows.push([
    "default, with a quadratic cost",
    (total(squared, "seconds") / starts.length).toFixed(3),
    ...means,
    "",
    "",
    "",
  ]);
  const columns = ["variant", "seconds", "nodes", "rows", "binaries", "speed-up", "on the worst start", "target"];
  return { title: `${problem} MPC at N = ${horizon}, means over ${starts.length} starts`, tables: [{ columns, rows }] };
}

async function watchMemory() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc"), solver = await loadSolver(), rows = [];
  const reference = (step) => ({ x2: Math.sin(step / 5) });
  const controller = await mpc(rotation, { horizon: 3, stateWeight: 1, inputWeight: 0.1, reference });
  const onProgress = ({ step }) => {
    if (step % 250 !== 0) return;
    collect();
    rows.push([
      step,
      ...[process.memoryUsage().heapUsed, solver.memoryBytes].map((bytes) => (bytes / 2 ** 20).toFixed(1)),
    ]);
  };
  assert.equal((await controller.simulate({ state: { x1: 4, x2: 0 }, steps: 1000, onProgress })).stop.step, 1000);
  return {
    title: "Memory in a closed loop (target: no growth beyond the record of the run)",
    tables: [{ columns: ["step", "JavaScript heap, MiB", "HiGHS, MiB"], rows }],
  };
}

await warmUp();
for (const part of [...PROBLEMS.map((problem) => () => compareVariants(problem)), watchMemory]) {
  console.log(`${viewToText(await part(), Infinity)}\n`);
}
