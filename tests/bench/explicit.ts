// Explicit MPC: the time for a region against HiGHS, its growth with the count, and evaluation against the online
// solve. Then every horizon of the cases in data/control. `--full` compares more random laws with the online controller.
import loadHighs from "npm:highs@1.15.3";
import { viewToText } from "../../lib/support/display/view.ts";
import { mpc } from "../../mod.ts";
import { randomProblem } from "../control/explicit/random_problems.ts";
import {
  assertHorizon,
  CASES,
  compareWithOnline,
  lawOf,
  optionsOf,
  randomValues,
} from "../control/explicit/support.ts";
import { seeded } from "../random.ts";

const MOST_LPS = 2;
const MOST_GROWTH = 2;
const LEAST_SPEED_UP = 10;
const ROUNDS = 5;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const verdict = (target, isMet) => `${target}: ${isMet ? "met" : "MISSED"}`;

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { result, milliseconds: performance.now() - start };
}

/** Solves the LP of the largest ball in a region of two_masses at N = 6 again and again, with its faces moved. */
async function warmLp() {
  const [numRows, numCols] = [68, 5];
  const highs = await loadHighs();
  const random = seeded(1);
  const rows = Array.from({ length: numRows }, () => Array.from({ length: numCols - 1 }, () => random() - 0.5));
  const lower = rows.map(() => -Infinity);
  const offsets = () => rows.map(() => 1 + random());
  const model = highs.createModel({
    numCols,
    numRows,
    colCost: [0, 0, 0, 0, -1],
    colLower: Array(numCols).fill(-Infinity),
    colUpper: Array(numCols).fill(Infinity),
    rowLower: lower,
    rowUpper: offsets(),
    matrix: {
      format: "csr",
      numRows,
      numCols,
      starts: Array.from({ length: numRows + 1 }, (_, i) => i * numCols),
      indices: rows.flatMap(() => [0, 1, 2, 3, 4]),
      values: rows.flatMap((row) => [...row, Math.hypot(...row)]),
    },
  });
  model.options.set({ output_flag: false, presolve: "off" });
  return (count) => {
    for (let i = 0; i < count; i++) {
      model.changeRowsBounds({ kind: "set", indices: [...rows.keys()] }, lower, offsets());
      if (model.run().modelStatus !== highs.constants.modelStatus.optimal) throw new Error("The baseline failed");
    }
  };
}

async function againstHighs() {
  const solveLps = await warmLp();
  const rounds = [];
  // The two take turns, so that a change of load falls on both alike.
  for (let i = 0; i <= ROUNDS; i++) {
    const { result: law, milliseconds } = await timed(() => lawOf("two_masses", 6));
    const count = law.regions.length;
    rounds.push({ count, ours: milliseconds / count, lp: (await timed(() => solveLps(count))).milliseconds / count });
  }
  const row = (name, list) => {
    const [ours, lp] = ["ours", "lp"].map((key) => median(list.map((round) => round[key])));
    const target = list.length > 1 ? verdict(`under ${MOST_LPS}`, ours < MOST_LPS * lp) : "";
    return [name, list[0].count, ours.toFixed(3), lp.toFixed(3), (ours / lp).toFixed(2), target];
  };
  const columns = ["run", "regions", "ms for a region", "ms for an LP", "LPs for a region", "target"];
  const rows = [row("first", rounds.slice(0, 1)), row(`median of ${ROUNDS} more`, rounds.slice(1))];
  return { title: "Two masses at N = 6, with the search tree, against warm HiGHS LPs", tables: [{ columns, rows }] };
}

/** Microseconds for one call at each of some states. */
async function timeAt(states, call) {
  states.forEach(call);
  return 1000 * (await timed(() => states.forEach(call))).milliseconds / states.length;
}

async function scaling() {
  const growth = [];
  const evaluation = [];
  const masses = [6, 8, 10, 12].map((horizon) => ["two_masses", horizon]);
  for (const [name, horizon] of [...masses, ["double_integrator_lqr", 5], ["rotation_norm_inf_n2", 5]]) {
    const known = CASES[name];
    const { result: law, milliseconds } = await timed(() => lawOf(name, horizon));
    const { length } = law.data.cells;
    if (name === "two_masses") growth.push([horizon, length, milliseconds / length, law.cover.complete]);
    const controller = await mpc(known.model, optionsOf(known, horizon));
    const random = seeded(2);
    const states = Array.from({ length: 20_000 }, () => randomValues(law.model.states, random))
      .filter((state) => law.evaluate(state).input);
    const ours = await timeAt(states, (state) => law.evaluate(state));
    const online = await timeAt(states.slice(0, 100), (state) => controller.solve(state));
    const ratio = online / ours;
    const target = verdict(LEAST_SPEED_UP, ratio >= LEAST_SPEED_UP);
    evaluation.push([name, horizon, length, ours.toFixed(2), online.toFixed(0), ratio.toFixed(0), target]);
  }
  const rows = growth.map(([horizon, count, each, isCovered]) => {
    const ratio = each / growth[0][2];
    return [
      horizon,
      count,
      isCovered,
      each.toFixed(3),
      ratio.toFixed(2),
      verdict(`under ${MOST_GROWTH}`, ratio < MOST_GROWTH),
    ];
  });
  return {
    title: "Two masses at longer horizons, and evaluation at random feasible states",
    tables: [
      { columns: ["N", "regions", "covered", "ms for a region", "against N = 6", "target"], rows },
      { columns: ["case", "N", "regions", "evaluate, µs", "solve, µs", "speed-up", "target"], rows: evaluation },
    ],
  };
}

async function checkCases() {
  let count = 0;
  for (const [name, { answers }] of Object.entries(CASES)) {
    for (const known of answers.byHorizon ?? []) {
      assertHorizon(await lawOf(name, known.horizon), known);
      count++;
    }
  }
  return { title: `All ${count} horizons of the cases have their known counts and volumes` };
}

async function checkRandomLaws() {
  const seeds = Deno.args.includes("--full") ? 50 : 2;
  for (const kind of ["linear", "switched", "boolean", "tracking"]) {
    for (let seed = 0; seed < 3 * seeds; seed++) {
      const { model, options, signalsOf, random } = randomProblem(100 + seed, kind, [1, 2, Infinity][seed % 3]);
      await compareWithOnline(model, options, random, 6, signalsOf);
    }
  }
  return { title: `${12 * seeds} random laws equal the online controller` };
}

for (const part of [againstHighs, scaling, checkCases, checkRandomLaws]) {
  console.log(`${viewToText(await part(), Infinity)}\n`);
}
