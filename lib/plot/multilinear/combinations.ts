import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { Run } from "../../continuous/run/run.ts";
import { chart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import { lineColor } from "../canvas/palette.ts";
import { rangeOf } from "../canvas/ticks.ts";

/**
 * Compares, for runs of multilinear models, the most combinations of binaries that any one event needed with all `2^q`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { multilinear, plotCombinationsTried } from "@polymode/polymode";
 *
 * const shuttle = multilinear("shuttle").state("x").binary("z").equation("der(x) = 1 - 2*z").inequality("0 <= x <= 1");
 * const figure = await plotCombinationsTried([shuttle.build().simulate({ state: { x: 0 }, until: 3 })]);
 * assert.match(figure.svg, /most tried at one event/);
 * ```
 */
export async function plotCombinationsTried(runs: Run | readonly Run[], options: FigureOptions = {}): Promise<Figure> {
  const all = [runs].flat();
  if (all.length === 0 || !all.every((run) => run instanceof Run && "mostCombinationsTried" in run.stats)) {
    throw new InputError(`plotCombinationsTried takes runs of multilinear models, but got ${showValue(runs)}`);
  }
  checkFigureOptions("plotCombinationsTried", options);
  // Exponents are plotted, since 2^q soon exceeds a double.
  const tried = all.map(({ variables, stats }): Xy => [
    variables.binary.length,
    Math.log2(Math.max(1, stats.mostCombinationsTried)),
  ]).sort((a, b) => a[0] - b[0]);
  const series = [tried.map(([q]): Xy => [q, q]), tried];
  const domain = rangeOf([0, 1, ...series.flat(2)], 0.05);
  return await chart({
    ...framed(options, "Combinations of binaries at an event"),
    x: { label: "binaries q", domain, whole: true },
    y: { label: "combinations", domain, whole: true, grid: true, format: (power) => power === 0 ? "1" : `2^${power}` },
    marks: (Plot) =>
      series.flatMap((points, k) => [
        Plot.line(points, { stroke: lineColor(1 - k) }),
        Plot.dot(points, { stroke: lineColor(1 - k), fill: k ? lineColor(0) : "#fff", r: 3.5 }),
      ]),
    legend: [
      { label: "all, 2^q", color: lineColor(1), symbol: "ring" },
      { label: "most tried at one event", color: lineColor(0), symbol: "dot" },
    ],
  });
}
