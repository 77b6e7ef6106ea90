import { InputError } from "../../support/errors.ts";
import type { Run } from "../../continuous/run/run.ts";
import { type Canvas, chart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { INK, lineColor, MUTED } from "../canvas/palette.ts";
import { rangeOf } from "../canvas/ticks.ts";
import {
  byInterval,
  checkRun,
  modeReaderOf,
  MOST_MODES,
  readerOf,
  STOP_COLOR,
  stopLegend,
  summaryOf,
} from "./common.ts";
import { drawDots, drawGaps, drawLines, gapsBetween } from "./strokes.ts";

/** Options of `plotPhase`. */
export interface PhasePlotOptions extends FigureOptions {
  /** The variable along the horizontal axis. Default: the first state. */
  readonly x?: string;
  /** The variable along the vertical axis. Default: the next state. */
  readonly y?: string;
  /** The component of a composition whose modes colour the lines. Default: the modes of the whole, if there are few. */
  readonly component?: string;
  /** Whether a unit is as long on one axis as on the other. Default: false. */
  readonly equalScales?: boolean;
}

/**
 * Plots one run or several in the plane of two variables. Flows are coloured by mode, and jumps of the state are dotted.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton, plotPhase } from "@polymode/polymode";
 *
 * const spring = automaton("spring").state("x").state("v").mode("free", { flow: { x: "v", v: "-x" } }).build();
 * const figure = await plotPhase([1, 2].map((x) => spring.simulate({ state: { x, v: 0 }, until: 6 })));
 * assert.match(figure.svg, /^<svg/);
 * ```
 */
export async function plotPhase(runs: Run | readonly Run[], options: PhasePlotOptions = {}): Promise<Figure> {
  const all = [runs].flat();
  for (const run of all.length > 0 ? all : [runs]) checkRun("plotPhase", run);
  checkFigureOptions("plotPhase", options, ["x", "y", "component", "equalScales"]);
  const { state } = all[0].variables;
  const { x = state.find((it) => it !== options.y), y = state.find((it) => it !== x) } = options;
  if (x === undefined || y === undefined) {
    throw new InputError("A phase portrait needs two variables", {
      hint: 'Name them with "x" and "y", or use plotRun',
    });
  }
  const paths = all.map((run) => {
    const [across, up] = [x, y].map((name) => readerOf(run, name));
    const modeOf = modeReaderOf(run, options.component);
    return byInterval(run.sample()).map((it) => ({
      mode: modeOf(it[0]),
      line: it.map((point): Xy => [Number(across(point)), Number(up(point))]),
    }));
  });
  const flows = paths.flat().filter(({ line }) => line.length > 1);
  const modes = [...new Set(flows.map(({ mode }) => mode))];
  const isColoured = modes.length > 1 && modes.length <= MOST_MODES;
  const points = paths.flat().flatMap(({ line }) => line);
  const groups = isColoured ? modes.map((mode) => flows.filter((it) => it.mode === mode)) : [flows];
  const stops = paths.filter((_, k) => all[k].stop.reason !== "done").map((path) => path.at(-1)!.line.at(-1)!);
  const overlay = (canvas: Canvas): string =>
    groups.map((group, k) => drawLines(canvas, group.map(({ line }) => line), { color: lineColor(k) })).join("") +
    drawGaps(canvas, paths.flatMap((path) => gapsBetween(canvas, path.map(({ line }) => line))), MUTED) +
    drawDots(canvas, paths.map(([{ line }]) => line[0]), "diamond", INK, 4) +
    drawDots(canvas, stops, "cross", STOP_COLOR, 4);
  const hasResets = paths.some((path) =>
    path.some(({ line }, k) => k > 0 && `${line[0]}` !== `${path[k - 1].line.at(-1)}`)
  );
  const legend: LegendEntry[] = [
    ...(isColoured ? modes : []).map((label, k) => ({ label, color: lineColor(k), symbol: "line" as const })),
    ...hasResets ? [{ label: "jump", color: MUTED, symbol: "line" as const, dash: "2 2" }] : [],
    { label: "start", color: INK, symbol: "diamond" },
    ...stopLegend(all, "cross"),
  ];
  const [xAxis, yAxis] = [x, y].map((label, k) => ({
    label,
    domain: rangeOf(points.map((point) => point[k]), 0.06),
    grid: true,
  }));
  const heading = framed(options, `${all[0].name}: phase portrait`, all.length === 1 ? [summaryOf(all[0])] : []);
  return await chart({ ...heading, x: xAxis, y: yAxis, equalScales: options.equalScales, overlay, legend });
}
