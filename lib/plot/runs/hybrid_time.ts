import { checkCount } from "../../support/check.ts";
import type { Run } from "../../continuous/run/run.ts";
import { type Canvas, chart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import { lineColor } from "../canvas/palette.ts";
import { rangeOf } from "../canvas/ticks.ts";
import { checkRun, MOST_MODES, STOP_COLOR, STOP_DASH, stopLegend, summaryOf } from "./common.ts";
import { drawDots, drawLines } from "./strokes.ts";

/** Options of `plotHybridTime`. */
export interface HybridTimeOptions extends FigureOptions {
  /** The most jumps to show. Default: 1000. */
  readonly maxJumps?: number;
}

/**
 * Plots the hybrid time domain of a run: for each count `j` of jumps, the times `t` that it lasts. Zeno behaviour and
 * livelock both show as a tower.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton, plotHybridTime } from "@polymode/polymode";
 *
 * const clock = automaton("clock").state("x").mode("up", { flow: { x: 1 } })
 *   .jump("up", "up", { guard: "x >= 1", reset: { x: 0 } }).build();
 * assert.match((await plotHybridTime(clock.simulate({ state: { x: 0 }, until: 3.5 }))).title, /hybrid time/);
 * ```
 */
export async function plotHybridTime(run: Run, options: HybridTimeOptions = {}): Promise<Figure> {
  checkRun("plotHybridTime", run);
  checkFigureOptions("plotHybridTime", options, ["maxJumps"]);
  const { maxJumps = 1000 } = options;
  checkCount("maxJumps", maxJumps);
  const intervals = run.intervals.slice(0, maxJumps + 1);
  const last = intervals.at(-1)!;
  const isWhole = last.j === run.jumps.length;
  const modes = [...new Set(intervals.map(({ mode }) => mode))];
  const isColoured = modes.length > 1 && modes.length <= MOST_MODES;
  const groups = isColoured ? modes.map((mode) => intervals.filter((it) => it.mode === mode)) : [intervals];
  const times = rangeOf([run.start, last.end], 0.03);
  const counts = rangeOf([0, Math.max(1, last.j)], 0.06);
  const stop = isWhole && run.stop.reason !== "done" ? counts.map((j): Xy => [last.end, j]) : [];
  const overlay = (canvas: Canvas): string =>
    drawLines(canvas, [stop], { color: STOP_COLOR, width: 1, dash: STOP_DASH }) + groups.map((group, k) => {
      const lines = group.map(({ j, start, end }): Xy[] => [[start, j], [end, j]]);
      return drawLines(canvas, lines, { color: lineColor(k), width: 2 }) +
        drawDots(canvas, lines.flat(), "dot", lineColor(k), 2);
    }).join("");
  return await chart({
    height: 300,
    ...framed(options, `${run.name}: hybrid time`, [summaryOf(run), isWhole ? "" : `The first ${maxJumps} are shown.`]),
    x: { label: "time", domain: times },
    y: { label: "jumps j", domain: counts, whole: true, grid: true },
    overlay,
    legend: [
      ...(isColoured ? modes : []).map((label, k) => ({ label, color: lineColor(k), symbol: "line" as const })),
      ...isWhole ? stopLegend([run], "line") : [],
    ],
  });
}
