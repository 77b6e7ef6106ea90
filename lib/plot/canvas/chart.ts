import { type Box, column, type Drawing, type Xy } from "./drawing.ts";
import { type Figure, figureOf, type Framing, withUnit } from "./figure.ts";
import { drawTips, type Tip } from "./finish/tooltips.ts";
import { drawLabels, type Label, placeLabels } from "./labels.ts";
import { loadPlot, type Mark, type PlotModule, renderPlot, type ScaleOptions } from "./observable_plot.ts";
import { FAINT, INK } from "./palette.ts";
import { boxAround } from "./planar.ts";
import { FONT_SIZE, svgText, textWidth, truncate } from "./text.ts";
import { formatTick, type Range, ticksIn } from "./ticks.ts";
import { renderUserMarks } from "./user_marks.ts";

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
  /** Turns the texts of a horizontal axis upright, where they would touch. */
  readonly upright?: boolean;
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
  /** SVG that is drawn under the marks. */
  readonly underlay?: (canvas: Canvas) => string;
  /** Further SVG, drawn over the marks and under the labels. */
  readonly overlay?: (canvas: Canvas) => string;
  readonly labels?: readonly Label[];
  /** What pointing at an area shows. Later ones lie on top. */
  readonly tips?: readonly Tip[];
  /** Lines and dots that the labels keep clear of; `radius` is that of a dot, in pixels. */
  readonly avoid?: {
    readonly lines?: readonly (readonly Xy[])[];
    readonly points?: readonly Xy[];
    readonly radius?: number;
  };
}

/** A figure of one plot. `width` and `height` include the axes. */
export interface ChartSpec extends Framing, Pane {
  readonly x: Axis;
  readonly width?: number;
  /** Makes a unit as long on one axis as on the other, by shrinking the frame. */
  readonly equalScales?: boolean;
}

/** A figure of plots, one below another, that share their x axis. */
export interface StackSpec extends Framing {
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
const SMALLEST_TITLE = 8;
/** The part of a band that a user's bar leaves free. */
const BAR_GAP = 0.25;
export const WIDEST_NAME = 150;
const [TOP, BETWEEN, UNDER_AXIS] = [7, 7, 40];

interface Ticks {
  readonly values: readonly (number | string)[];
  readonly texts: readonly string[];
}

function logTicks([low, high]: Range, count: number): number[] {
  const powers = ticksIn([Math.log10(low), Math.log10(high)], count, true).map((power) => Number(`1e${power}`));
  if (powers.length >= 3 || high / low > 1000) return powers;
  const first = Math.floor(Math.log10(low));
  const steps = [0, 1, 2, 3].flatMap((up) => [1, 2, 5].map((digit) => Number(`${digit}e${first + up}`)))
    .filter((tick) => low <= tick && tick <= high);
  return steps.length >= 3 ? steps : ticksIn([low, high], count);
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

function scaleOf({ names, domain = [0, 1], log }: Axis, gap = 0): ScaleOptions {
  return names
    ? { type: "band", domain: names, paddingInner: gap, paddingOuter: gap / 2, round: false, axis: null }
    : { type: log ? "log" : "linear", domain, axis: null };
}

/** The map from data to pixels along one axis. */
function projection({ names, domain = [0, 1], log }: Axis, from: number, to: number): (value: number) => number {
  if (names) return (index) => Math.min(from, to) + Math.abs(to - from) * (index + 0.5) / names.length;
  const warp = log ? Math.log : (value: number): number => value;
  const [low, high] = domain.map((end) => warp(end));
  return (value) => from + (to - from) * (warp(value) - low) / (high - low);
}

function drawPaneLabels({ labels = [], avoid = {} }: Pane, canvas: Canvas): string {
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
  return drawLabels(placeLabels(inPixels, frame, obstacles));
}

interface PaneLayout {
  readonly frame: Box;
  readonly width: number;
  readonly xTicks: Ticks;
  readonly yTicks: Ticks;
  readonly isLast: boolean;
  readonly userMarks?: (Plot: PlotModule) => unknown;
}

/** The room under the last frame. */
function roomUnder(x: Axis): number {
  return UNDER_AXIS + (x.upright ? widest(ticksOf(x, 1)) - TICK_FONT : 0) - (x.label ? 0 : FONT_SIZE + 4);
}

function axisMarks(Plot: PlotModule, x: Axis, y: Axis, { xTicks, yTicks, isLast }: PaneLayout): Mark[] {
  const grid = { stroke: FAINT, strokeOpacity: 1 };
  const axis = ({ values, texts }: Ticks, shown: boolean) => ({
    label: null,
    tickSize: 4,
    text: (value: number | string) => shown ? texts[values.indexOf(value)] : "",
  });
  return [
    x.grid ? Plot.gridX(xTicks.values, grid) : null,
    y.grid ? Plot.gridY(yTicks.values, grid) : null,
    Plot.axisX(xTicks.values, { ...axis(xTicks, isLast), ...x.upright && { tickRotate: -90 } }),
    Plot.axisY(yTicks.values, axis(yTicks, true)),
  ];
}

/** The label of an axis. One that is longer than its room gets smaller type, and is then cut short. */
function axisTitle(at: Xy, label: string, room: number, rotate?: number): string {
  const size = Math.max(SMALLEST_TITLE, Math.min(FONT_SIZE, Math.floor(FONT_SIZE * room / textWidth(label))));
  return svgText(...at, truncate(label, room, size), { anchor: "middle", size, rotate });
}

async function drawPane(x: Axis, pane: Pane, layout: PaneLayout): Promise<Drawing> {
  const { frame, width, isLast, userMarks } = layout;
  const { left, top, right, bottom } = frame;
  const { y } = pane;
  const height = bottom + (isLast ? roomUnder(x) : BETWEEN);
  const [alongX, alongY] = [projection(x, left, right), projection(y, bottom, top)];
  const canvas: Canvas = { frame, toPixels: ([u, v]) => [alongX(u), alongY(v)] };
  // Drawn before the first await, so that the caller's limits cover them.
  const [underlay, overlay] = [pane.underlay, pane.overlay].map((draw) => draw?.(canvas) ?? "");
  const notes = drawPaneLabels(pane, canvas) + drawTips(pane.tips ?? [], canvas.toPixels);
  const Plot = await loadPlot();
  const margins = { marginLeft: left, marginTop: top, marginRight: width - right, marginBottom: height - bottom };
  const shared = { width, height, ...margins, x: scaleOf(x), y: scaleOf(y) };
  const border = Plot.frame({ stroke: INK, strokeWidth: 0.75 });
  const marks = [...axisMarks(Plot, x, y, layout), ...pane.marks?.(Plot) ?? [], border];
  const plot = await renderPlot({ ...shared, color: { type: "identity" }, marks });
  const added = userMarks &&
    await renderUserMarks({ ...shared, x: scaleOf(x, BAR_GAP), y: scaleOf(y, BAR_GAP) }, userMarks(Plot));
  const titles = [
    isLast && x.label && axisTitle([(left + right) / 2, height - 8], x.label, right - left),
    y.label && axisTitle([7, (top + bottom) / 2], y.label, bottom - top + TOP + BETWEEN, -90),
  ];
  return {
    body: [underlay, plot.body, ...titles, overlay, added?.body, notes].filter(Boolean).join(""),
    width,
    height,
  };
}

/** The axes of a stack under their final labels: the user's, or else their names with units. */
function labelled({ x, panes, look, units }: StackSpec): Pick<StackSpec, "x" | "panes"> {
  const named = (axis: Axis, given?: string): Axis => (
    { ...axis, label: given ?? (axis.label && withUnit(axis.label, units)) }
  );
  return {
    x: named(x, look?.label("xLabel")),
    panes: panes.map((pane, i) => ({ ...pane, y: named(pane.y, look?.label("yLabel", i, panes.length)) })),
  };
}

function widthOf({ width, look }: Framing): number {
  return width ?? DEFAULT_WIDTH / (look?.scale ?? 1);
}

/** The plots of a stack with no heading or legend. `aspect`, if given, is the height of each frame over its width. */
async function drawStack(spec: StackSpec, aspect?: number): Promise<Drawing> {
  const { x, panes } = labelled(spec);
  const width = widthOf(spec);
  const wanted = panes.map(({ height = PANE_HEIGHT }) => height);
  const margins = panes.length * (TOP + BETWEEN) + roomUnder(x) - BETWEEN;
  const stretch = spec.height === undefined ? 1 : (spec.height - margins) / wanted.reduce((a, b) => a + b, 0);
  let heights = wanted.map((height) => Math.max(LEAST_FRAME, height * stretch));
  if (aspect) heights = heights.map((height) => Math.min(height, Math.max(LEAST_FRAME, (width - 70) * aspect)));
  const yTicks = panes.map(({ y }, i) => ticksOf(y, Math.max(3, Math.round(heights[i] / 55))));
  const left = Math.ceil(Math.max(12, ...panes.map(({ y }, i) => widest(yTicks[i]) + (y.label ? 29 : 9))));
  const overhang = Math.ceil(Math.max(8, x.names || x.upright ? 0 : widest(horizontalTicks(x, width - left)) / 2));
  const length = aspect ? heights[0] / aspect : Math.max(LEAST_FRAME, width - left - overhang);
  const shared = { width: left + length + overhang, xTicks: horizontalTicks(x, length) };
  const drawings = panes.map((pane, i) => {
    const frame = { left, right: left + length, top: TOP, bottom: TOP + heights[i] };
    const isLast = i === panes.length - 1;
    return drawPane(x, pane, { ...shared, frame, yTicks: yTicks[i], isLast, userMarks: spec.look?.nextMarks() });
  });
  return column(await Promise.all(drawings));
}

/** A figure of plots, one below another, with aligned frames and one x axis. */
export async function stackedChart(spec: StackSpec): Promise<Figure> {
  return await figureOf(await drawStack(spec), spec);
}

/** One plot with no heading or legend. */
export function drawChart(spec: ChartSpec): Promise<Drawing> {
  const span = ({ domain = [0, 1] }: Axis): number => domain[1] - domain[0];
  const aspect = spec.equalScales ? span(spec.y) / span(spec.x) : undefined;
  const height = spec.height ?? Math.min(DEFAULT_HEIGHT / (spec.look?.scale ?? 1), 0.8 * widthOf(spec));
  return drawStack({ ...spec, panes: [spec], height }, aspect);
}

/** A figure of one plot, with margins that fit its tick labels. */
export async function chart(spec: ChartSpec): Promise<Figure> {
  return await figureOf(await drawChart(spec), spec);
}
