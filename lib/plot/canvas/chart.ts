import { type Box, column, type Drawing, type Xy } from "./drawing.ts";
import { Figure, type FigureOptions, type Framing, withUnit } from "./figure.ts";
import { drawLabels, type Label, placeLabels } from "./labels.ts";
import { loadPlot, type Mark, type PlotModule, renderPlot, type ScaleOptions } from "./observable_plot.ts";
import { FAINT, INK } from "./palette.ts";
import { boxAround } from "./planar.ts";
import { svgText, textWidth, truncate } from "./text.ts";
import { formatTick, type Range, ticksIn } from "./ticks.ts";

/** An axis of numbers, or of names. */
export interface Axis {
  readonly label?: string;
  /** The range of a numeric axis; see `rangeOf`. */
  readonly domain?: Range;
  /** The rows or columns of an axis of names, first at the top or left. It is a band scale. */
  readonly names?: readonly string[];
  readonly log?: boolean;
  /** Ticks at whole numbers only. */
  readonly whole?: boolean;
  /** In place of round values; `[]` for none. */
  readonly ticks?: readonly number[];
  readonly format?: (value: number) => string;
  readonly grid?: boolean;
}

/** Where a plot lies on its drawing. */
export interface Canvas {
  readonly frame: Box;
  /** From data to pixels. On an axis of names, give the index of the name: that is the middle of its band. */
  toPixels(point: Xy): Xy;
}

/** One framed plot. All positions are in data coordinates. */
export interface Pane {
  readonly y: Axis;
  /** Height of the frame in pixels, in a stack. */
  readonly height?: number;
  /** Marks of Observable Plot. Colours are used as given: there is no colour scale. */
  readonly marks?: (Plot: PlotModule) => Mark[];
  /** Further SVG, drawn over the marks and under the labels. */
  readonly overlay?: (canvas: Canvas) => string;
  readonly labels?: readonly Label[];
  /** Lines and dots that the labels keep clear of; `radius` is that of a dot, in pixels. */
  readonly avoid?: {
    readonly lines?: readonly (readonly Xy[])[];
    readonly points?: readonly Xy[];
    readonly radius?: number;
  };
}

/** A figure of one plot. `width` and `height` include the axes. */
export interface ChartSpec extends Framing, Pane, Pick<FigureOptions, "units"> {
  readonly x: Axis;
  readonly width?: number;
  /** Makes a unit as long on one axis as on the other, by shrinking the frame. */
  readonly equalScales?: boolean;
}

/** A figure of plots, one below another, that share their x axis. */
export interface StackSpec extends Framing, Pick<FigureOptions, "units"> {
  readonly x: Axis;
  readonly panes: readonly Pane[];
  readonly width?: number;
  /** Of the whole stack; the panes then share it in proportion to their own heights. */
  readonly height?: number;
}

const DEFAULT_WIDTH = 600;
const DEFAULT_HEIGHT = 400;
const PANE_HEIGHT = 120;
const LEAST_FRAME = 16;
const TICK_FONT = 11;
export const WIDEST_NAME = 150;
const [TOP, BETWEEN, UNDER_AXIS] = [7, 7, 40];

interface Ticks {
  readonly values: readonly (number | string)[];
  readonly texts: readonly string[];
}

function logTicks([low, high]: Range, count: number): number[] {
  const powers = ticksIn([Math.log10(low), Math.log10(high)], count, true).map((power) => Number(`1e${power}`));
  return powers.length >= 2 ? powers : ticksIn([low, high], count);
}

function ticksOf(axis: Axis, count: number): Ticks {
  const { names, domain = [0, 1], format = formatTick } = axis;
  if (names) return { values: names, texts: names.map((name) => truncate(name, WIDEST_NAME, TICK_FONT)) };
  const values = axis.ticks ?? (axis.log ? logTicks(domain, count) : ticksIn(domain, count, axis.whole));
  return { values, texts: values.map((value) => format(value)) };
}

function widest({ texts }: Ticks): number {
  return Math.max(0, ...texts.map((text) => textWidth(text, TICK_FONT)));
}

/** As many ticks along a horizontal axis as leave room between their labels. */
function horizontalTicks(axis: Axis, length: number): Ticks {
  for (let count = Math.round(length / 70);; count--) {
    const ticks = ticksOf(axis, count);
    if (count <= 2 || (widest(ticks) + 14) * ticks.values.length <= length) return ticks;
  }
}

function scaleOf({ names, domain = [0, 1], log }: Axis): ScaleOptions {
  return names
    ? { type: "band", domain: names, padding: 0, round: false, axis: null }
    : { type: log ? "log" : "linear", domain, axis: null };
}

/** The map from data to pixels along one axis. */
function projection({ names, domain = [0, 1], log }: Axis, from: number, to: number): (value: number) => number {
  if (names) return (index) => Math.min(from, to) + Math.abs(to - from) * (index + 0.5) / names.length;
  const warp = log ? Math.log : (value: number): number => value, [low, high] = domain.map((end) => warp(end));
  return (value) => from + (to - from) * (warp(value) - low) / (high - low);
}

function annotate({ overlay, labels = [], avoid = {} }: Pane, canvas: Canvas): string {
  const { toPixels, frame } = canvas;
  const inPixels = labels.map((label) => ({
    ...label,
    at: label.at && toPixels(label.at),
    within: label.within?.map(toPixels),
  }));
  const obstacles = {
    lines: avoid.lines?.map((line) => line.map(toPixels)),
    boxes: avoid.points?.map((point) => boxAround(toPixels(point), 2 * (avoid.radius ?? 6))),
  };
  return (overlay?.(canvas) ?? "") + drawLabels(placeLabels(inPixels, frame, obstacles));
}

interface PaneLayout {
  readonly frame: Box;
  readonly width: number;
  readonly xTicks: Ticks;
  readonly yTicks: Ticks;
  readonly isLast: boolean;
}

async function drawPane(x: Axis, pane: Pane, { frame, width, xTicks, yTicks, isLast }: PaneLayout): Promise<Drawing> {
  const Plot = await loadPlot(), { y } = pane, { left, top, right, bottom } = frame;
  const height = bottom + (isLast ? UNDER_AXIS : BETWEEN), grid = { stroke: FAINT, strokeOpacity: 1 };
  const axis = ({ values, texts }: Ticks, shown: boolean) => ({
    label: null,
    tickSize: 4,
    text: (value: number | string) => shown ? texts[values.indexOf(value)] : "",
  });
  const plot = await renderPlot({
    width,
    height,
    marginLeft: left,
    marginTop: top,
    marginRight: width - right,
    marginBottom: height - bottom,
    x: scaleOf(x),
    y: scaleOf(y),
    color: { type: "identity" },
    marks: [
      x.grid ? Plot.gridX(xTicks.values, grid) : null,
      y.grid ? Plot.gridY(yTicks.values, grid) : null,
      Plot.axisX(xTicks.values, axis(xTicks, isLast)),
      Plot.axisY(yTicks.values, axis(yTicks, true)),
      ...pane.marks?.(Plot) ?? [],
      Plot.frame({ stroke: INK, strokeWidth: 0.75 }),
    ],
  });
  const [alongX, alongY] = [projection(x, left, right), projection(y, bottom, top)];
  const titles = [
    isLast && x.label && svgText((left + right) / 2, height - 8, truncate(x.label, right - left), { anchor: "middle" }),
    y.label && svgText(7, (top + bottom) / 2, truncate(y.label, bottom - top + 10), { anchor: "middle", rotate: -90 }),
  ];
  const notes = annotate(pane, { frame, toPixels: ([u, v]) => [alongX(u), alongY(v)] });
  return { body: plot.body + titles.filter(Boolean).join("") + notes, width, height };
}

/** The plots of a stack with no heading or legend. `aspect`, if given, is the height of each frame over its width. */
async function drawStack(spec: StackSpec, aspect?: number): Promise<Drawing> {
  const { x, panes, width = DEFAULT_WIDTH } = spec, wanted = panes.map(({ height = PANE_HEIGHT }) => height);
  const margins = panes.length * (TOP + BETWEEN) + UNDER_AXIS - BETWEEN;
  const stretch = spec.height === undefined ? 1 : (spec.height - margins) / wanted.reduce((a, b) => a + b, 0);
  let heights = wanted.map((height) => Math.max(LEAST_FRAME, height * stretch));
  if (aspect) heights = heights.map((height) => Math.min(height, Math.max(LEAST_FRAME, (width - 70) * aspect)));
  const yTicks = panes.map(({ y }, i) => ticksOf(y, Math.max(3, Math.round(heights[i] / 55))));
  const left = Math.ceil(Math.max(12, ...panes.map(({ y }, i) => widest(yTicks[i]) + (y.label ? 29 : 9))));
  const overhang = Math.ceil(Math.max(8, x.names ? 0 : widest(horizontalTicks(x, width - left)) / 2));
  const length = aspect ? heights[0] / aspect : Math.max(LEAST_FRAME, width - left - overhang);
  const shared = { width: left + length + overhang, xTicks: horizontalTicks(x, length) };
  const labelled = (axis: Axis): Axis => ({ ...axis, label: axis.label && withUnit(axis.label, spec.units) });
  const drawings = panes.map((pane, i) => {
    const frame = { left, right: left + length, top: TOP, bottom: TOP + heights[i] };
    return drawPane(labelled(x), { ...pane, y: labelled(pane.y) }, {
      ...shared,
      frame,
      yTicks: yTicks[i],
      isLast: i === panes.length - 1,
    });
  });
  return column(await Promise.all(drawings));
}

/** A figure of plots, one below another, with aligned frames and one x axis. */
export async function stackedChart(spec: StackSpec): Promise<Figure> {
  return new Figure(await drawStack(spec), spec);
}

/** One plot with no heading or legend. */
export function drawChart(spec: ChartSpec): Promise<Drawing> {
  const span = ({ domain = [0, 1] }: Axis): number => domain[1] - domain[0];
  const aspect = spec.equalScales ? span(spec.y) / span(spec.x) : undefined;
  const height = spec.height ?? Math.min(DEFAULT_HEIGHT, 0.8 * (spec.width ?? DEFAULT_WIDTH));
  return drawStack({ ...spec, panes: [spec], height }, aspect);
}

/** A figure of one plot, with margins that fit its tick labels. */
export async function chart(spec: ChartSpec): Promise<Figure> {
  return new Figure(await drawChart(spec), spec);
}
