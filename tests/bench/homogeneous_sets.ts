// Trajectories that the adaptive map of homogeneous sets takes, beside a uniform grid of 1024 points a side.
//   deno run -A tests/bench/homogeneous_sets.ts [--full]
// The map is compared with direct classification at random grid points, or with --full at all of them (minutes).
import process from "node:process";
import servo from "../../data/relay_servo.ts";
import example from "../../data/sliding_example.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { discretize } from "../../mod.ts";
import { seeded } from "../random.ts";

const RESOLUTION = 1024, TARGET = 10, UNIFORM = RESOLUTION ** 2;
const checks = process.argv.includes("--full") ? UNIFORM : 10_000, random = seeded(1);
const CASES = [
  ["example, homogeneous sets", example, {}],
  ["example, sigma sets", example, { sigma: true }],
  ["example with offset 4", example.withParams({ offset: 4 }), {}],
  ["servo at position 0", servo, { at: { position: 0 } }],
];

const rows = CASES.map(([name, model, options]) => {
  const sampled = discretize(model, { period: 0.4 }), start = performance.now();
  const map = sampled.mapSets({ resolution: RESOLUTION, ...options }), seconds = (performance.now() - start) / 1000;
  let wrong = 0;
  for (let check = 0; check < checks; check++) {
    const index = checks === UNIFORM ? check : Math.floor(random() * UNIFORM),
      indices = [index % RESOLUTION, Math.floor(index / RESOLUTION)];
    const values = Object.fromEntries(
      map.axes.map(({ name, range: [low, high] }, k) => [name, low + (high - low) * ((indices[k] + 0.5) / RESOLUTION)]),
    );
    const pick = (ports) => Object.fromEntries(ports.map(({ name }) => [name, values[name] ?? map.held[name]]));
    const direct = sampled.classify({ state: pick(model.states), input: pick(model.inputs) }), set = map.at(values);
    wrong += Number(
      String(direct.sequence) !== String(set.sequence) ||
        map.sigma && String(direct.intervals) !== String(set.intervals),
    );
  }
  const ratio = UNIFORM / map.trajectories;
  return [
    name,
    map.sets.length,
    map.trajectories,
    ratio.toFixed(1),
    TARGET,
    ratio >= TARGET ? "met" : "MISSED",
    `${wrong} of ${checks}`,
    seconds.toFixed(1),
  ];
});
const columns = ["case", "sets", "trajectories", "times fewer", "target", "", "points wrong", "seconds"];
console.log(viewToText({ title: `Homogeneous sets at ${RESOLUTION} points a side`, tables: [{ columns, rows }] }));
