// Fig. 12 of Geyer, Torrisi and Morari, from the times that measure_paperboy_mpc.ts records.

import { chart } from "../lib/plot/canvas/chart.ts";
import type { Xy } from "../lib/plot/canvas/drawing.ts";
import { type Figure, type FigureOptions, framed } from "../lib/plot/canvas/figure.ts";
import { INK, lineColor } from "../lib/plot/canvas/palette.ts";
import { rangeOf } from "../lib/plot/canvas/ticks.ts";
import { groupBy } from "../lib/support/collections.ts";

/** The time of one solve. */
export interface SolveTime {
  /** The controller's name, which has one line in the figure. */
  readonly variant: string;
  /** Its horizon. */
  readonly horizon: number;
  /** The time. */
  readonly seconds: number;
  /** Whether a time limit ended the solve, so that the true time is longer. */
  readonly limited?: boolean;
}

/** What `plotSolveTimes` takes. */
export interface SolveTimePlotOptions extends FigureOptions {
  /** The variant by whose time the others are divided. By default times are in seconds. */
  readonly relativeTo?: string;
}

function meanTimes(solves: readonly SolveTime[]): Map<number, { mean: number; limited: boolean }> {
  const groups = [...groupBy(solves, ({ horizon }) => horizon)].sort(([a], [b]) => a - b);
  return new Map(groups.map(([horizon, group]) => [horizon, {
    mean: group.reduce((sum, { seconds }) => sum + seconds, 0) / group.length,
    limited: group.some(({ limited }) => limited),
  }]));
}

/** Draws the mean solve time of several controllers against the horizon, on a logarithmic scale. */
export async function plotSolveTimes(
  solves: readonly SolveTime[],
  options: SolveTimePlotOptions = {},
): Promise<Figure> {
  const variants = groupBy(solves, ({ variant }) => variant), { relativeTo } = options;
  const base = relativeTo === undefined ? undefined : meanTimes(variants.get(relativeTo)!);
  const lines = [...variants].map(([label, own], i) => {
    const points = [...meanTimes(own)].filter(([horizon]) => !base || base.has(horizon)).map((
      [horizon, { mean, limited }],
    ) => (
      { at: [horizon, mean / (base?.get(horizon)?.mean ?? 1)] as Xy, limited: limited || base?.get(horizon)?.limited }
    ));
    return { label, color: lineColor(i), points };
  });
  const all = lines.flatMap(({ points }) => points), heights = all.map(({ at }) => at[1]);
  const domain = [Math.min(...heights) / 1.4, Math.max(...heights) * 1.4] as const,
    decade = Math.floor(Math.log10(domain[0]));
  const ticks = [0, 1, 2, 3].flatMap((up) => [1, 2, 5].map((digit) => Number(`${digit}e${decade + up}`)));
  return await chart({
    ...framed(options, "Solve time against horizon"),
    x: { label: "horizon N", domain: rangeOf(all.map(({ at }) => at[0]), 0.04), whole: true },
    y: {
      label: base ? `mean time / that of ${relativeTo}` : "mean time in seconds",
      ...{ domain, log: true, grid: true },
      ticks: domain[1] / domain[0] < 1000 ? ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]) : undefined,
    },
    marks: (Plot) =>
      lines.flatMap(({ color, points }) => [
        Plot.line(points.map(({ at }) => at), { stroke: color, strokeWidth: 1.6 }),
        Plot.dot(points.map(({ at }) => at), {
          r: 3.2,
          stroke: color,
          fill: (_, i) => points[i].limited ? "white" : color,
        }),
      ]),
    legend: [
      ...lines.map(({ label, color }) => ({ label, color, symbol: "line" as const })),
      ...all.some(({ limited }) => limited)
        ? [{ label: "a time limit was hit", color: INK, symbol: "ring" as const }]
        : [],
    ],
  });
}
