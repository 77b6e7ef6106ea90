// Whole models: the paperboy against one LP for each combination of binaries, and time per region as models grow.
// `--full` takes every family to about a million regions, which needs several minutes.
import loader from "npm:highs@1.15.3";
import { checkWellPosed, parseHysdel, streamRegions, toPwa, unroll } from "../../mod.ts";
import { realVariables } from "../../lib/discrete/dha/flat.ts";
import { viewToText } from "../../lib/support/display/view.ts";
import { coupledTanks, independentBlocks, saturationChain, saturationLoop } from "../../data/families.ts";
import paperboy from "../../data/paperboy.ts";

const full = Deno.args.includes("--full");
const print = (title, columns, rows) =>
  console.log(`${viewToText({ title, tables: [{ columns, rows }] }, Infinity)}\n`);

/** The median time in ms of at least `seconds` of calls, and the last result. */
function measure(work, seconds = 1) {
  const times = [];
  let result;
  for (const end = performance.now() + 1000 * seconds; times.length === 0 || performance.now() < end;) {
    const start = performance.now();
    result = work();
    times.push(performance.now() - start);
  }
  return { ms: times.sort((a, b) => a - b)[times.length >> 1], result };
}

/** One kept HiGHS model, warm-started in Gray-code order: each LP differs from the last in one row's bounds at most. */
async function oneLpPerCombination({ flat }) {
  const highs = await loader(), variables = realVariables(flat), margin = 1e-6;
  const columnOf = (signal) =>
    flat.signals[signal].role === "wire"
      ? columnOf(flat.signals[signal].definition.value.terms[0].signal)
      : variables.findIndex((port) => port.signal === signal);
  const planes = flat.signals.filter(({ definition }) => definition.kind === "threshold").map(({ definition }) =>
    definition.value
  );
  const bits = planes.length + flat.states.filter(({ type }) => type === "boolean").length,
    terms = planes.flatMap((plane) => plane.terms);
  const model = highs.createModel({
    numCols: variables.length,
    numRows: planes.length,
    colCost: variables.map(() => 0),
    colLower: variables.map(({ lower }) => lower.toNumber()),
    colUpper: variables.map(({ upper }) => upper.toNumber()),
    rowLower: planes.map(() => -Infinity),
    rowUpper: planes.map(() => Infinity),
    matrix: {
      format: "csr",
      numRows: planes.length,
      numCols: variables.length,
      starts: planes.reduce((starts, plane) => [...starts, starts.at(-1) + plane.terms.length], [0]),
      indices: terms.map(({ signal }) => columnOf(signal)),
      values: terms.map(({ coefficient }) => coefficient.toNumber()),
    },
  });
  model.options.set({ output_flag: false, presolve: "off" });
  const setSide = (row, truth) => {
    const offset = -planes[row].constant.toNumber();
    model.changeRowBounds(row, truth ? offset + margin : -Infinity, truth ? Infinity : offset - margin);
  };
  return () => {
    let feasible = 0;
    planes.forEach((_, row) => setSide(row, false));
    for (let i = 0; i < 2 ** bits; i++) {
      const row = 31 - Math.clz32(i & -i);
      if (i > 0 && row < planes.length) setSide(row, (i ^ i >> 1) >> row & 1);
      if (model.run().modelStatus === highs.constants.modelStatus.optimal) feasible++;
    }
    return feasible;
  };
}

const enumerate = () => {
  const pwa = toPwa(paperboy);
  return [pwa.regions.length, pwa.dynamicsCount][0];
};
const baseline = await oneLpPerCombination(paperboy);
measure(enumerate), baseline();
const ours = measure(enumerate), theirs = measure(baseline, 3);
if (ours.result !== theirs.result) throw new Error(`The counts differ: ${ours.result} and ${theirs.result}`);
print("The paperboy, warm (target: 1,000 times)", ["regions", "toPwa ms", "one LP each ms", "ratio"], [
  [ours.result, ours.ms.toFixed(3), theirs.ms.toFixed(0), (theirs.ms / ours.ms).toFixed(0)],
]);

const car = parseHysdel(Deno.readFileSync(new URL("../../data/car.hys", import.meta.url)));
const families = [
  ["chain of k saturations", saturationChain, [8, 10, 13]],
  ["k coupled tanks", coupledTanks, [13, 17, 20]],
  ["k blocks in one loop", saturationLoop, full ? [8, 10, 13] : [5, 7, 10]],
  ["car over k steps", (steps) => unroll(car, steps), full ? [3, 4, 5] : [2, 3, 4]],
];
const rows = [];
for (const [name, make, sizes] of families) {
  let smallest;
  for (const size of sizes) {
    const model = make(size);
    let heap = 0;
    const stream = () => {
      let regions = 0;
      for (const region of streamRegions(model)) {
        if (!region.flat && regions++ % 4096 === 0) heap = Math.max(heap, Deno.memoryUsage().heapUsed);
      }
      return regions;
    };
    const { ms, result } = measure(stream), perRegion = 1000 * ms / result;
    smallest ??= perRegion;
    rows.push([
      name,
      size,
      result,
      perRegion.toFixed(1),
      (perRegion / smallest).toFixed(2),
      (heap / 2 ** 20).toFixed(0),
    ]);
  }
}
print("Streaming (target: nearly flat over a 100-fold range)", [
  "family",
  "k",
  "regions",
  "µs a region",
  "to smallest",
  "heap MB",
], rows);

print(
  "Well-posedness of k blocks in one loop (all pairs would grow with the regions)",
  ["k", "regions", "check µs a region"],
  [4, 6, 8].map((size) => {
    const pwa = toPwa(saturationLoop(size));
    return [
      size,
      pwa.regionCount,
      (1000 * measure(() => checkWellPosed(pwa), 0.3).ms / pwa.regionCount).toFixed(1),
    ];
  }),
);

const blocks = independentBlocks(30), lazy = measure(() => toPwa(blocks).regions.length, 0.3);
print("30 independent blocks", ["regions", "ms"], [[lazy.result, lazy.ms.toFixed(2)]]);
