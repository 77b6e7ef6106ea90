// Multilinear models: the three tanks beside SciPy's BDF, which needs Debian's python3-scipy, and rows of tanks.
//   deno run -A tests/bench/multilinear.ts
// For each accuracy of the 37 switch times, both sides take their fastest power of ten as tolerance that reaches it. We
// solve the implicit form and keep the dense output; SciPy gets the explicit form. Times are the least CPU time of warm passes.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpuUsage } from "node:process";
import { fileURLToPath } from "node:url";
import { rowStart, tankRow } from "../../data/tank_row.ts";
import tanks, { start } from "../../data/three_tanks.ts";
import { viewToText } from "../../lib/support/display/view.ts";

const TARGET = 10;
const print = (title, columns, rows) => console.log(`${viewToText({ title, tables: [{ columns, rows }] })}\n`);

/** A run, and the least seconds for one in `passes` batches of `batch`. */
function fastest(simulate, passes, batch = 1) {
  let run;
  const seconds = Array.from({ length: passes }, () => {
    const began = cpuUsage();
    for (let k = 0; k < batch; k++) run = simulate();
    return Object.values(cpuUsage(began)).reduce((a, b) => a + b) / 1e6 / batch;
  });
  return { run, seconds: Math.min(...seconds) };
}

function compareWithScipy() {
  const script = fileURLToPath(new URL("peers/scipy_tanks.py", import.meta.url));
  const peer = spawnSync(existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3", [script], {
    encoding: "utf8",
  });
  if (peer.status !== 0) return console.log("The comparison with SciPy is skipped: install python3-scipy.\n");
  const { reference, runs } = JSON.parse(peer.stdout);
  const errorOf = ({ times }) =>
    times.length === reference.length ? Math.max(...times.map((t, k) => Math.abs(t - reference[k]))) : Infinity;
  const ours = [undefined, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4].map((tolerance) => {
    const { run, seconds } = fastest(
      () => tanks.simulate({ ...start, until: 1000, tolerance }),
      tolerance ? 10 : 30,
      5,
    );
    return { tolerance, seconds, times: run.jumps.map(({ time }) => time) };
  });
  const best = (candidates, accuracy) =>
    candidates.filter((it) => errorOf(it) <= accuracy).sort((a, b) => a.seconds - b.seconds)[0];
  const cells = (
    it,
  ) => [it.tolerance?.toExponential(0) ?? "default", errorOf(it).toExponential(1), (1000 * it.seconds).toFixed(1)];
  const row = (label, we, they) => {
    const ratio = they.seconds / we.seconds;
    return [label, ...cells(we), ...cells(they), ratio.toFixed(1), `${TARGET}: ${ratio >= TARGET ? "met" : "MISSED"}`];
  };
  print("Three tanks, 1000 s", [
    "accuracy",
    "tolerance",
    "error",
    "ms",
    "SciPy tolerance",
    "error",
    "ms",
    "ratio",
    "target",
  ], [
    ...[1e-4, 1e-6].map((accuracy) =>
      row(`${accuracy.toExponential(0)} s`, best(ours, accuracy), best(runs, accuracy))
    ),
    row("our default's", ours[0], best(runs, errorOf(ours[0])) ?? runs.at(-1)),
  ]);
}

function growRow() {
  const measured = [3, 6, 12, 25, 50, 100].map((count) => {
    const model = tankRow(count), until = Math.min(1000, 50_000 / count);
    const { run, seconds } = fastest(() => model.simulate({ ...rowStart(count), until }), count < 50 ? 3 : 1);
    if (run.stop.reason !== "done") throw new Error(run.stop.message);
    return { count, until, run, perEvent: seconds / run.jumps.length };
  });
  const rows = measured.map(({ count, until, run, perEvent }) => [
    count,
    `2^${2 * count}`,
    until,
    run.jumps.length,
    run.stats.mostCombinationsTried,
    (1000 * perEvent).toFixed(2),
  ]);
  print("A row of tanks", [
    "tanks",
    "modes",
    "simulated s",
    "events",
    "most combinations tried",
    "ms per event, integration included",
  ], rows);
  const power = Math.log2(measured.at(-1).perEvent / measured.at(-2).perEvent);
  console.log(
    `From 50 to 100 tanks, time per event grows with the power ${power.toFixed(1)} of the size. Target: below 3: ${
      power < 3 ? "met" : "MISSED"
    }`,
  );
}

compareWithScipy();
growRow();
