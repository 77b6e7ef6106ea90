// A user's own chart, in the style of the other figures.

import { checkChoice, checkOptions, isRecord, showValue } from "../support/check.ts";
import { InputError } from "../support/errors.ts";
import { type Axis, chart } from "./canvas/chart.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "./canvas/figure.ts";
import type { LegendEntry } from "./canvas/legend.ts";
import type { PlotMarks } from "./canvas/look.ts";
import { loadPlot, type RenderedPlot } from "./canvas/observable_plot.ts";
import { FILL_COLORS, INK, LINE_COLORS } from "./canvas/palette.ts";
import { checkRange, type Range, rangeOf } from "./canvas/ticks.ts";
import { readMarks, renderUserMarks } from "./canvas/user_marks.ts";

/** An axis of `plotChart`. */
export interface ChartAxis {
  /** Its two ends. By default they take in all marks. */
  readonly domain?: readonly [low: number, high: number];
  /** Whether it is logarithmic. Default: false. */
  readonly log?: boolean;
  /** Where the ticks stand. By default at round values. */
  readonly ticks?: readonly number[];
  /** Whether each tick has a grid line. Default: only on the second axis. */
  readonly grid?: boolean;
}

/** What `plotChart` takes. */
export interface ChartOptions extends Omit<FigureOptions, "marks"> {
  /** The first axis, or just its two ends. */
  readonly x?: ChartAxis | readonly [low: number, high: number];
  /** The second axis, or just its two ends. */
  readonly y?: ChartAxis | readonly [low: number, high: number];
  /** Entries of the legend, after those of the names that the marks give as colours. */
  readonly entries?: readonly LegendEntry[];
  /** Whether a unit is as long on one axis as on the other. Default: false. */
  readonly equalScales?: boolean;
}

/** The colours of the figures. Marks that use them follow the options `palette` and `preset`. */
export const FIGURE_COLORS: {
  /** Eight strong colours, for lines and dots. */
  readonly lines: readonly string[];
  /** Eight light colours, for areas. */
  readonly areas: readonly string[];
  /** The colour of text and axes. */
  readonly ink: string;
} = Object.freeze({ lines: Object.freeze([...LINE_COLORS]), areas: Object.freeze([...FILL_COLORS]), ink: INK });

const MARGIN = 0.04;

function readAxis(name: string, given: unknown = {}): ChartAxis {
  const axis: ChartAxis = Array.isArray(given) ? { domain: given as unknown as Range } : given as ChartAxis;
  checkOptions(name, axis, ["domain", "log", "ticks", "grid"]);
  checkRange(name, axis.domain);
  for (const key of ["log", "grid"] as const) checkChoice(key, axis[key], [true, false]);
  if (axis.ticks !== undefined && !(Array.isArray(axis.ticks) && axis.ticks.every(Number.isFinite))) {
    throw new InputError(`The ticks of ${name} must be a list of numbers, but are ${showValue(axis.ticks)}`);
  }
  if (axis.log && axis.domain && axis.domain[0] <= 0) throw new InputError(`A logarithmic ${name} must lie above 0`);
  return axis;
}

function checkEntries(entries: unknown): void {
  const isEntry = (it: unknown): boolean =>
    isRecord(it) && typeof it.label === "string" && typeof it.color === "string";
  if (!Array.isArray(entries) || !entries.every(isEntry)) {
    throw new InputError(`entries must be a list of { label, color }, but is ${showValue(entries)}`);
  }
  for (const entry of entries) {
    checkOptions("An entry", entry, ["label", "color", "symbol", "dash", "angle"]);
    checkChoice("symbol", entry.symbol, ["area", "hatch", "line", "bold", "dot", "ring", "cross", "diamond"]);
  }
}

/** An axis that takes in what a trial rendering put along it. */
function fitted(name: "x" | "y", axis: ChartAxis, trial: RenderedPlot): Axis {
  const { type, domain: found = [] } = trial.scale(name) ?? {};
  const values = [...found];
  if (type === "band" || type === "point") return { names: values };
  if (values.some((value) => typeof value !== "number")) {
    throw new InputError(`The ${name} axis takes numbers or names`);
  }
  const padded = axis.log ? rangeOf(values.map(Math.log), MARGIN).map(Math.exp) : rangeOf(values, MARGIN);
  const domain = axis.domain ?? [padded[0], padded[1]];
  const ticks = axis.ticks?.filter((tick) => domain[0] <= tick && tick <= domain[1]);
  return { grid: name === "y", ...axis, domain, ticks };
}

/** An entry for each name that the marks give as a colour, with the symbol of the first mark that has it. */
function entriesOf(trial: RenderedPlot): LegendEntry[] {
  const scale = trial.scale("color");
  if (scale?.type !== "ordinal") return [];
  const drawn = trial.body.split(' aria-label="');
  return [...scale.domain!].map((name) => {
    const color = scale.apply(name);
    const mark = drawn.find((markup) => markup.includes(`"${color}"`)) ?? "";
    const symbol = /^(line|rule|link|arrow|tick|vector)"/.test(mark) ? "line" : /^dot"/.test(mark) ? "dot" : "area";
    return { label: String(name), color, symbol };
  });
}

/** Plot leaves out whatever reaches 0 on a logarithmic axis, and bars, areas and stems start there by default. */
function checkLogarithms(marks: readonly unknown[], trial: RenderedPlot): void {
  const lost = (marks as readonly { ariaLabel?: string; data?: { length?: number } }[])
    .find(({ ariaLabel, data }) => data?.length && !trial.body.includes(` aria-label="${ariaLabel}"`));
  if (lost === undefined) return;
  throw new InputError(`No ${lost.ariaLabel} can be drawn, since a logarithmic axis holds only numbers above 0`, {
    hint: 'Say where each starts and ends, as in { x: "solver", y1: 0.1, y2: "time" }',
  });
}

/**
 * Draws your own marks of Observable Plot on axes like those of the other figures, with all their options. A mark that
 * gives names as its `stroke` or `fill` gets a colour and a legend entry for each, and one that gives numbers a colour scale.
 *
 * @example
 * ```ts
 * import { plotChart } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const times = [{ n: 2, ms: 1 }, { n: 4, ms: 30 }, { n: 6, ms: 800 }];
 * const figure = await plotChart((Plot) => Plot.line(times, { x: "n", y: "ms" }), { xLabel: "horizon", y: { log: true } });
 * assert.match(figure.svg, />horizon</);
 * ```
 */
export async function plotChart(
  marks: PlotMarks,
  options: ChartOptions = {},
): Promise<Figure> {
  if (typeof marks !== "function") {
    throw new InputError(`plotChart takes a function that gives marks, but got ${showValue(marks)}`, {
      hint: "Write plotChart((Plot) => [Plot.line(points)])",
    });
  }
  checkFigureOptions("plotChart", options, ["x", "y", "entries", "equalScales"]);
  if ("marks" in options) throw new InputError("plotChart takes its marks as the first argument");
  const { entries = [], equalScales } = options;
  checkEntries(entries);
  checkChoice("equalScales", equalScales, [true, false]);
  const [x, y] = [readAxis("x", options.x), readAxis("y", options.y)];
  const scaleOf = ({ log }: ChartAxis) => ({ axis: null, ...log && { type: "log" as const } });
  const own = readMarks(marks(await loadPlot(), 0));
  const trial = await renderUserMarks({ width: 600, height: 400, x: scaleOf(x), y: scaleOf(y) }, own);
  if (x.log || y.log) checkLogarithms(own, trial);
  const labelOf = (name: string): string | undefined =>
    own
      .map((mark) => (mark as { channels?: Record<string, { value?: unknown }> })?.channels?.[name]?.value)
      .find((field) => typeof field === "string");
  const colors = trial.scale("color");
  const colorScale = colors?.type === "linear"
    ? { label: labelOf("fill") ?? labelOf("stroke") ?? "", domain: rangeOf(colors.domain!), colorAt: colors.apply }
    : undefined;
  return await chart({
    ...framed({ ...options, marks }, ""),
    colorScale,
    x: { label: labelOf("x"), ...fitted("x", x, trial) },
    y: { label: labelOf("y"), ...fitted("y", y, trial) },
    equalScales,
    legend: [...entriesOf(trial), ...entries],
  });
}
