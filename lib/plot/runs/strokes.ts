// Lines and dots in pixels. A run can have a million points, so only those that show are drawn.

import type { Canvas } from "../canvas/chart.ts";
import type { Xy } from "../canvas/drawing.ts";
import { type PointSymbol, pointSymbol } from "../canvas/legend.ts";
import { element, px } from "../canvas/text.ts";
import { simplified } from "./common.ts";

/** Beyond this many points, a line over time keeps only the extremes of each column of pixels. */
const MOST_POINTS = 4000;
const MOST_DOTS = 120;

/** How a line looks. */
export interface Stroke {
  readonly color: string;
  readonly width?: number;
  readonly dash?: string;
}

/** Lines through data points, as one path. Pieces that would be drawn over an earlier one are left out. */
export function drawLines(
  { toPixels }: Canvas,
  lines: readonly (readonly Xy[])[],
  { color, width = 1.5, dash }: Stroke,
): string {
  const pieces = lines.map((line) => simplified(line.filter((it) => it.every(Number.isFinite)).map(toPixels)))
    .filter((line) => line.length > 1).map((line) =>
      `M${line.map((point) => point.map((it) => px(Math.round(10 * it) / 10))).join("L")}`
    );
  const look = {
    fill: "none",
    stroke: color,
    "stroke-width": width,
    "stroke-dasharray": dash,
    "stroke-linejoin": "round",
  };
  return pieces.length > 0 ? element("path", { d: [...new Set(pieces)].join(""), ...look }) : "";
}

/** Marks at data points, one for each place. If there are too many to tell apart, none is drawn. */
export function drawDots(
  { toPixels }: Canvas,
  points: readonly Xy[],
  symbol: PointSymbol,
  color: string,
  radius = 2.5,
): string {
  const places = new Map(
    points.map(toPixels).filter((it) => it.every(Number.isFinite)).map((it) => [
      `${it.map((v) => Math.round(v / 2))}`,
      it,
    ]),
  );
  return places.size > MOST_DOTS
    ? ""
    : Array.from(places.values(), (place) => pointSymbol(symbol, place, color, radius)).join("");
}

/** Lines over time as they are, or if they are dense as one line through the extremes of each column of pixels. */
export function thinned({ toPixels }: Canvas, lines: readonly (readonly Xy[])[]): readonly (readonly Xy[])[] {
  if (lines.reduce((count, line) => count + line.length, 0) <= MOST_POINTS) return lines;
  const columns = new Map<number, [Xy, Xy]>();
  for (const point of lines.flat()) {
    const column = Math.round(2 * toPixels(point)[0]);
    const [low, high] = columns.get(column) ?? [point, point];
    columns.set(column, [point[1] < low[1] ? point : low, point[1] > high[1] ? point : high]);
  }
  return [[...columns.values()].flatMap((extremes) => extremes.sort((a, b) => a[0] - b[0]))];
}

/** The moves from the end of each line to the start of the next that are long enough to see. */
export function gapsBetween({ toPixels }: Canvas, lines: readonly (readonly Xy[])[]): [Xy, Xy][] {
  return lines.slice(1).map((line, k): [Xy, Xy] => [lines[k].at(-1)!, line[0]]).filter((ends) => {
    const [from, to] = ends.map(toPixels);
    return Math.hypot(to[0] - from[0], to[1] - from[1]) > 2;
  });
}

/** The jumps of a variable: dotted moves, from a ring to a dot. */
export function drawGaps(canvas: Canvas, gaps: readonly (readonly [Xy, Xy])[], color: string): string {
  return drawLines(canvas, gaps, { color, width: 1, dash: "2 2" }) +
    drawDots(canvas, gaps.map(([from]) => from), "ring", color) +
    drawDots(canvas, gaps.map(([, to]) => to), "dot", color);
}
