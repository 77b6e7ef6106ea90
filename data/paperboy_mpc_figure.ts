// Fig. 12 of Geyer, Torrisi and Morari, from the times that measure_paperboy_mpc.ts records.

import { type ChartOptions, type Figure, FIGURE_COLORS, plotChart } from "../mod.ts";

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
export interface SolveTimePlotOptions extends ChartOptions {
  /** The variant by whose time the others are divided. By default times are in seconds. */
  readonly relativeTo?: string;
}

function meanTimes(solves: readonly SolveTime[]): Map<number, { mean: number; limited: boolean }> {
  const groups = [...Map.groupBy(solves, ({ horizon }) => horizon)].sort(([a], [b]) => a - b);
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
  const { relativeTo, ...style } = options;
  const variants = Map.groupBy(solves, ({ variant }) => variant);
  const base = relativeTo === undefined ? undefined : meanTimes(variants.get(relativeTo)!);
  const points = [...variants].flatMap(([variant, own]) =>
    [...meanTimes(own)].filter(([horizon]) => !base || base.has(horizon)).map(([horizon, { mean, limited }]) => ({
      variant,
      horizon,
      time: mean / (base?.get(horizon)?.mean ?? 1),
      limited: limited || base?.get(horizon)?.limited,
    }))
  );
  const limited = points.filter((point) => point.limited);
  const place = { x: "horizon", y: "time" };
  return await plotChart((Plot) => [
    Plot.line(points, { ...place, stroke: "variant" }),
    Plot.dot(points, { ...place, fill: "variant", r: 3.5 }),
    Plot.dot(limited, { ...place, fill: "#fff", r: 2 }),
  ], {
    title: "Solve time against horizon",
    xLabel: "horizon N",
    yLabel: base ? `mean time / that of ${relativeTo}` : "mean time in seconds",
    x: { ticks: [...new Set(points.map(({ horizon }) => horizon))] },
    y: { log: true },
    entries: limited.length > 0 ? [{ label: "a time limit was hit", color: FIGURE_COLORS.ink, symbol: "ring" }] : [],
    ...style,
  });
}
