// Hulls, vertices, sums and projections beside Qhull, which needs python3-scipy.
//   deno run -A tests/bench/polytopes.ts [PATTERN]     only the cases whose names match
// Both times are the best of warm passes, from plain numbers to the answer. Facets are found exactly, but their integer
// rows are made only when read; the last column reads them all too.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { viewToText } from "../../lib/support/display/view.ts";
import { CASES, FOLDER, isRight, solve } from "../maths/geometry/polytope_cases.ts";

const PYTHON = existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3";
const TIME_QHULL = fileURLToPath(new URL("peers/time_qhull.py", import.meta.url));
const WARM_UP_MS = 200;
const PASSES = 5;
const MEAN_TARGET = 5;
const WORST_TARGET = 25;

function bestMilliseconds(work) {
  for (const began = performance.now(); performance.now() - began < WARM_UP_MS;) work();
  return Math.min(...Array.from({ length: PASSES }, () => {
    const began = performance.now();
    work();
    return performance.now() - began;
  }));
}

function qhullMilliseconds(cases) {
  const paths = cases.map(({ name }) => fileURLToPath(new URL(`${name}.json`, FOLDER)));
  const { status, stdout } = spawnSync(PYTHON, [TIME_QHULL, ...paths]);
  return status === 0 ? String(stdout).trim().split("\n").map((line) => 1000 * JSON.parse(line).seconds) : [];
}

const pattern = new RegExp(process.argv.slice(2).find((word) => !word.startsWith("-")) ?? "");
const cases = CASES.filter(({ name }) => pattern.test(name));
const theirs = qhullMilliseconds(cases);
const rows = cases.map((data, i) => {
  if (!isRight(data, solve(data))) throw new Error(`The answer to ${data.name} is wrong`);
  const ours = bestMilliseconds(() => solve(data));
  const withRows = bestMilliseconds(() => solve(data).halfspaces?.map(({ row }) => row));
  const figures = [ours, theirs[i] ?? NaN, ours / theirs[i], withRows / theirs[i]];
  return [data.name, data.answer, ...figures.map((value) => Number(value.toPrecision(3)))];
});

const meanOf = (column) => Math.exp(rows.reduce((sum, row) => sum + Math.log(row[column]), 0) / rows.length);
const worstOf = (column) => Math.max(...rows.map((row) => row[column]));
const verdict = (value, target) => `${value.toFixed(1)} (target ${target}, ${value <= target ? "met" : "MISSED"})`;
console.log(viewToText({
  title: theirs.length === 0
    ? "Our times alone, since Qhull is missing"
    : `Our time over Qhull's: geometric mean ${verdict(meanOf(4), MEAN_TARGET)}, worst ${
      verdict(worstOf(4), WORST_TARGET)
    }`,
  notes: [`With every integer row read: geometric mean ${meanOf(5).toFixed(1)}, worst ${worstOf(5).toFixed(1)}`],
  tables: [{ columns: ["case", "answer", "ours (ms)", "Qhull (ms)", "ratio", "with rows"], rows }],
}));
