import { InputError } from "../../support/errors.ts";
import type { Run } from "../../continuous/run/run.ts";
import type { Sample, SignalValue } from "../../continuous/run/run_types.ts";
import { type Canvas, type Pane, stackedChart } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { fillColor, INK, lineColor, lineDash, MUTED, tint } from "../canvas/palette.ts";
import { element, px } from "../canvas/text.ts";
import { type Range, rangeOf } from "../canvas/ticks.ts";
import {
  byInterval,
  checkRun,
  modeReaderOf,
  MOST_MODES,
  readerOf,
  STOP_COLOR,
  STOP_DASH,
  stopLegend,
  summaryOf,
} from "./common.ts";
import { chosenSignals } from "./series.ts";
import { drawGaps, drawLines, gapsBetween, thinned } from "./strokes.ts";

/** Options of `plotRun`. */
export interface RunPlotOptions extends FigureOptions {
  /** One plot for each entry; the variables of a list share one. Default: all, or the states alone if there are many. */
  readonly variables?: readonly (string | readonly string[])[];
  /** Another name for `variables`, as the plots of discrete-time runs call them. */
  readonly signals?: readonly (string | readonly string[])[];
  /** The component of a composition whose modes are shaded. Default: the modes of the whole, if there are few. */
  readonly component?: string;
  /** The range of time to show. Default: the whole run. */
  readonly during?: readonly [number, number];
}

const MOST_PANES = 6;
const MOST_BANDS = 600;
const MOST_NAMED_LINES = 12;
const WINDOW_POINTS = 1200;

/** What all the plots of one figure share. */
interface Backdrop {
  readonly run: Run;
  readonly intervals: readonly (readonly Sample[])[];
  readonly bands: readonly { from: number; to: number; color: string }[];
  readonly span: Range;
}

const shade = (index: number): string => tint(fillColor(index), 0.5);

function defaultVariables({ variables: { state, algebraic, binary, input, output } }: Run): (readonly string[])[] {
  const all = [...new Set([...state, ...algebraic, ...output, ...binary, ...input])];
  if (all.length <= MOST_PANES) return all.map((name) => [name]);
  return state.length <= MOST_PANES && state.length > 0
    ? state.map((name) => [name])
    : [state.length > 0 ? state : all];
}

function pointsDuring(run: Run, during: RunPlotOptions["during"]): Sample[] {
  if (during === undefined) return run.sample();
  const [from, to] = Array.isArray(during)
    ? [Math.max(during[0], run.start), Math.min(during[1], run.stop.time)]
    : [NaN, NaN];
  if (!(from < to)) {
    throw new InputError(`during must be [from, to] within the run, from ${run.start} to ${run.stop.time}`);
  }
  const times = Array.from(
    { length: WINDOW_POINTS + 1 },
    (_, k) => Math.min(to, from + (to - from) * k / WINDOW_POINTS),
  );
  return run.sample({ times, jumps: true }).filter(({ time }) => time >= from && time <= to);
}

/** One band for each stay in a mode. Bands that merely touched would show a seam at each jump within it. */
function bandsOf(intervals: Backdrop["intervals"], colorOf: (point: Sample) => string): Backdrop["bands"] {
  const bands: { from: number; to: number; color: string }[] = [];
  for (const points of intervals) {
    const color = colorOf(points[0]);
    const to = points.at(-1)!.time;
    const last = bands.at(-1);
    if (last?.color === color) last.to = to;
    else bands.push({ from: points[0].time, to, color });
  }
  return bands;
}

/** The shaded modes, a tick on the upper edge for each jump, and a line at an early end. */
function drawBackdrop({ run, intervals, bands, span }: Backdrop, { frame, toPixels }: Canvas): string {
  const at = (time: number): number => toPixels([time, 0])[0];
  const { top, bottom } = frame;
  const areas = bands.filter(({ from, to }) => at(to) - at(from) > 0.05).map(({ from, to, color }) =>
    element("rect", { x: at(from), y: top + 0.4, width: at(to) - at(from), height: bottom - top - 0.8, fill: color })
  );
  const ticks = new Set(intervals.slice(1).map(([{ time }]) => `M${Math.round(2 * at(time)) / 2},${px(top)}v5`));
  const hasStopped = run.stop.reason !== "done" && run.stop.time <= span[1];
  const stop = `M${px(at(run.stop.time))},${px(top)}V${px(bottom)}`;
  return areas.join("") + (ticks.size > 0 ? element("path", { d: [...ticks].join(""), stroke: MUTED }) : "") +
    (hasStopped ? element("path", { d: stop, stroke: STOP_COLOR, "stroke-dasharray": STOP_DASH }) : "");
}

function paneOf(
  backdrop: Backdrop,
  label: string,
  readers: readonly ((point: Sample) => SignalValue)[],
  firstColor: number,
): Pane {
  const values = readers.map((read) => backdrop.intervals.map((points) => points.map(read)));
  const seen = values.flat(2);
  const isDiscrete = seen.every((value) => typeof value !== "number");
  const names = typeof seen[0] === "boolean" ? ["true", "false"] : isDiscrete ? [...new Set(seen.map(String))] : [];
  const level = (value: SignalValue): number => isDiscrete ? names.indexOf(String(value)) : Number(value);
  const curves = values.map((curve) =>
    curve.map((line, j) => line.map((value, k): Xy => [backdrop.intervals[j][k].time, level(value)]))
  );
  const overlay = (canvas: Canvas): string =>
    drawBackdrop(backdrop, canvas) + curves.map((lines, k) => {
      const color = firstColor < 0 ? INK : lineColor(firstColor + k);
      const dash = firstColor < 0 || curves.length > MOST_NAMED_LINES ? undefined : lineDash(firstColor + k);
      const shown = thinned(canvas, lines);
      const width = curves.length > MOST_NAMED_LINES ? 0.7 : 1.5;
      return drawLines(canvas, shown, { color, dash, width }) + drawGaps(canvas, gapsBetween(canvas, shown), color);
    }).join("");
  const y = isDiscrete ? { label, names } : { label, domain: rangeOf(seen.map(Number), 0.1) };
  return { y, overlay, height: isDiscrete ? Math.max(50, 22 * names.length) : readers.length > 1 ? 180 : 110 };
}

/**
 * Plots a run over time. Modes are shaded, each jump has a tick on the upper edge, and a variable that jumps goes from
 * a ring to a dot.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton, plotRun } from "@polymode/polymode";
 *
 * const saw = automaton("saw").state("x").mode("up", { flow: { x: 1 } })
 *   .jump("up", "up", { guard: "x >= 1", reset: { x: 0 } }).build();
 * const figure = await plotRun(saw.simulate({ state: { x: 0 }, until: 3.5 }));
 * assert.equal(figure.subtitle, "3 jumps.");
 * ```
 */
export async function plotRun(run: Run, options: RunPlotOptions = {}): Promise<Figure> {
  checkRun("plotRun", run);
  checkFigureOptions("plotRun", options, ["variables", "signals", "component", "during"]);
  const variables = chosenSignals(options) ?? defaultVariables(run);
  const modeOf = modeReaderOf(run, options.component);
  const intervals = byInterval(pointsDuring(run, options.during));
  const lasting = intervals.filter((it) => it.at(-1)!.time > it[0].time);
  const modes = [...new Set(lasting.map(([first]) => modeOf(first)))];
  const isShaded = variables.length > 0 && modes.length > 1 && modes.length <= MOST_MODES &&
    lasting.length <= MOST_BANDS;
  const bands = bandsOf(isShaded ? lasting : [], (point) => shade(modes.indexOf(modeOf(point))));
  const [from, to] = rangeOf(intervals.flatMap((it) => [it[0].time, it.at(-1)!.time]));
  const span: Range = [from, run.stop.reason === "done" ? to : to + 0.02 * (to - from)];
  const backdrop = { run, intervals, bands, span };
  const lines: LegendEntry[] = [];
  const panes = variables.map((entry) => {
    const names: string[] = [entry].flat();
    const firstColor = names.length > 1 ? lines.length : options.palette ? 0 : -1;
    if (names.length > 1 && names.length <= MOST_NAMED_LINES) {
      lines.push(
        ...names.map((label, k) => ({
          label,
          color: lineColor(firstColor + k),
          dash: lineDash(firstColor + k),
          symbol: "line" as const,
        })),
      );
    }
    const label = names.length > MOST_NAMED_LINES ? `${names[0]} … ${names.at(-1)}` : names.join(", ");
    return paneOf(backdrop, label, names.map((name) => readerOf(run, name)), firstColor);
  });
  const areas = isShaded ? modes.map((label, k) => ({ label, color: shade(k) })) : [];
  return await stackedChart({
    ...framed(options, run.name, [summaryOf(run)]),
    x: { label: "time", domain: span },
    panes: panes.length > 0 ? panes : [paneOf(backdrop, "mode", [modeOf], -1)],
    legend: [...lines, ...areas, ...run.stop.time <= to ? stopLegend([run], "line") : []],
  });
}
