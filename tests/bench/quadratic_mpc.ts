// Quadratic MPC: the long cases of data/control against a search that replays nothing, and the cart-pole in closed loop
// with and without reuse. The baseline is not part of the project; name its file as the first argument.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { MPC_CASES, mpcCase } from "../../data/mpc_cases.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { mpc } from "../../mod.ts";

const BASELINE = Deno.args.find((word) => !word.startsWith("-")) ??
  fileURLToPath(new URL("../../../shared/peers/miqp_prototype.ts", import.meta.url));
const ROUNDS = 4;
const MILLISECONDS_PER_ROUND = 250;

const verdict = (ratio, target) =>
  `${ratio.toFixed(2)}; the target of ${target} is ${ratio >= target ? "met" : "MISSED"}`;

function cpuMilliseconds() {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}

/** The least mean time of each piece of work over some rounds. They take turns, so that load falls on all alike. */
async function race(works) {
  const best = works.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, work] of works.entries()) {
      const start = cpuMilliseconds();
      let count = 0;
      for (; cpuMilliseconds() - start < MILLISECONDS_PER_ROUND; count++) await work();
      best[i] = Math.min(best[i], (cpuMilliseconds() - start) / count);
    }
  }
  return best;
}

async function longCases() {
  const { prototype } = existsSync(BASELINE) ? await import(pathToFileURL(BASELINE).href) : {};
  const rows = [];
  const ratios = [];
  for (const name of MPC_CASES.filter((name) => name.endsWith("_long"))) {
    const { file, model, options, starts } = mpcCase(name);
    const controller = await mpc(model, options);
    for (const { x0, feasible, cost } of starts) {
      const plan = controller.solve(x0);
      assert.equal(plan.status, feasible ? "optimal" : "infeasible", name);
      assert.ok(!feasible || Math.abs(plan.cost / cost - 1) < 2e-6, `${name} costs ${plan.cost}, not ${cost}`);
    }
    const solvers = [(x0) => controller.solve(x0), ...prototype ? [prototype(file)] : []];
    const [ours, theirs = NaN] = await race(solvers.map((solve) => () => starts.forEach(({ x0 }) => solve(x0))));
    ratios.push(theirs / ours);
    rows.push([name, ...[ours, theirs, theirs / ours].map((value) => value ? value.toFixed(2) : "")]);
  }
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  return {
    title: "Quadratic MPC: all five starts of each case, with the replay and the cause of infeasibility",
    notes: [
      prototype ? `Geometric mean of the speed-up: ${verdict(mean, 1.5)}` : `The baseline ${BASELINE} is missing`,
    ],
    tables: [{ columns: ["case", "ms", "baseline, ms", "speed-up"], rows }],
  };
}

async function closedLoop() {
  const { model, options, starts: [{ x0: state }] } = mpcCase("cartpole_damped");
  const controller = await mpc(model, options);
  const pushed = (x, input, step) => {
    const { next } = model.step({ state: x, input });
    return { ...next, x4: next.x4 + (step % 10 === 9 ? 0.005 : 0) };
  };
  const rows = [];
  for (const [name, plant] of [["the model", undefined], ["pushed at every tenth step", pushed]]) {
    const run = async (warmStart) => {
      assert.equal((await controller.simulate({ state, steps: 50, plant, warmStart })).stop.reason, "done");
    };
    const [cold, warm] = await race([() => run(false), () => run(true)]);
    rows.push([name, cold.toFixed(1), warm.toFixed(1), plant ? (cold / warm).toFixed(2) : verdict(cold / warm, 3)]);
  }
  return {
    title: "The cart-pole between soft walls at N = 20, over 50 steps",
    tables: [{ columns: ["plant", "cold, ms", "warm, ms", "speed-up"], rows }],
  };
}

for (const part of [longCases, closedLoop]) console.log(`${viewToText(await part(), Infinity)}\n`);
