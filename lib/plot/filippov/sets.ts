import { countOf } from "../../support/display/view.ts";
import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { type HomogeneousSet, HomogeneousSetMap } from "../../continuous/filippov/discretization/set_map.ts";
import { type Canvas, chart } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, type FigureOptions, framed } from "../canvas/figure.ts";
import type { Label } from "../canvas/labels.ts";
import { FILL_COLORS, fillColor, INK, LINE_COLORS } from "../canvas/palette.ts";
import { element } from "../canvas/text.ts";
import { simplified } from "../runs/common.ts";
import { axesOf, checkAxisCount, clipped, type FlowPlotRuns, heldNote, runLayer } from "./plane.ts";

/** Options of `plotHomogeneousSets`. */
export interface HomogeneousSetPlotOptions extends FigureOptions {
  /** Runs to draw, continuous or sampled, by their labels. */
  readonly runs?: FlowPlotRuns;
}

const MOST_ROWS = 512;
const MOST_COLUMNS = 1024;
const MOST_TRACE_DOTS = 400;
const SMOOTHING_ROWS = 3;
/** The place of a fill that is too near the orange one for areas with no border between them. */
const SKIPPED_FILL = 6;
const TRACE_COLORS = [INK, ...LINE_COLORS.slice(1, 4)];

/** The part of one row that one set takes, in shares of the axes. */
interface Span {
  readonly set: HomogeneousSet;
  readonly from: number;
  readonly to: number;
  readonly height: number;
}

function spansAt(map: HomogeneousSetMap, height: number): Span[] {
  const { resolution } = map;
  const columns = Math.min(resolution, MOST_COLUMNS);
  const spans: Span[] = [];
  for (let column = 0; column < columns; column++) {
    const indices = [(column + 0.5) / columns, height].slice(0, map.axes.length).map((share) =>
      Math.floor(share * resolution)
    );
    const set = map.atIndices(indices);
    const from = spans.at(-1)?.set === set ? spans.pop()!.from : column / columns;
    spans.push({ set, from, to: (column + 1) / columns, height });
  }
  return spans;
}

/** The spans of all rows, joined into stacks where those of one set touch from row to row. */
function stacksOf(map: HomogeneousSetMap, rows: number): Span[][] {
  const stacks: Span[][] = [];
  let open: Span[][] = [];
  for (let row = 0; row < rows; row++) {
    const waiting = new Set(open);
    open = spansAt(map, (row + 0.5) / rows).map((span) => {
      const touches = ({ set, from, to }: Span): boolean =>
        set === span.set && from <= span.to + 1 / rows && to >= span.from - 1 / rows;
      const stack = [...waiting].find((earlier) => touches(earlier.at(-1)!)) ?? [];
      if (!waiting.delete(stack)) stacks.push(stack);
      stack.push(span);
      return stack;
    });
  }
  return stacks;
}

/** A side of a stack without its steps. The true border lies within half a cell of each, and no point moves further. */
function smoothed(side: readonly number[], cell: number): number[] {
  return side.map((place, k) => {
    const reach = Math.min(SMOOTHING_ROWS, k, side.length - 1 - k);
    const mean = side.slice(k - reach, k + reach + 1).reduce((sum, value) => sum + value) / (2 * reach + 1);
    return Math.min(place + cell / 2, Math.max(place - cell / 2, mean));
  });
}

function outlineOf(stack: readonly Span[], rows: number): Xy[] {
  const [first, last] = [stack[0], stack[stack.length - 1]];
  const spans = [{ ...first, height: first.height - 0.5 / rows }, ...stack, {
    ...last,
    height: last.height + 0.5 / rows,
  }];
  const [left, right] = (["from", "to"] as const).map((side) =>
    smoothed(spans.map((span) => span[side]), 1 / rows).map((place, k): Xy => [place, spans[k].height])
  );
  return [...left, ...right.reverse()];
}

/** A convex area in the middle of a set's largest stack, for its label. */
function roomIn(stacks: readonly (readonly Span[])[], rows: number): Xy[] {
  const size = (stack: readonly Span[]): number => stack.reduce((sum, { from, to }) => sum + to - from, 0);
  const stack = stacks.reduce((largest, other) => size(other) > size(largest) ? other : largest);
  const [low, high] = [0.2, 0.8].map((share) => stack[Math.floor(share * stack.length)]);
  const [bottom, top] = [low.height - 0.5 / rows, high.height + 0.5 / rows];
  return [[low.from, bottom], [low.to, bottom], [high.to, top], [high.from, top]];
}

/**
 * Draws a map of homogeneous sets or sigma sets over one or two axes. Sets on a sliding surface are bold lines.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { continuousPwa, discretize, plotHomogeneousSets } from "@polymode/polymode";
 *
 * const relay = continuousPwa("relay").state("x", [-1, 1]).region("x < 0", { x: "1" }).region("x > 0", { x: "-1" }).build();
 * const figure = await plotHomogeneousSets(discretize(relay, { period: 0.4 }).mapSets());
 * assert.match(figure.title, /5 homogeneous sets/);
 * ```
 */
export async function plotHomogeneousSets(
  map: HomogeneousSetMap,
  options: HomogeneousSetPlotOptions = {},
): Promise<Figure> {
  if (!(map instanceof HomogeneousSetMap)) {
    throw new InputError(`plotHomogeneousSets takes a map, but got ${showValue(map)}`, {
      hint: "Make one with discretize(…).mapSets()",
    });
  }
  checkFigureOptions("plotHomogeneousSets", options, map.axes.length === 2 ? ["runs"] : []);
  checkAxisCount("plotHomogeneousSets", map.axes.map(({ name }) => name), 1);
  const axes = axesOf(map);
  const isLine = map.axes.length === 1;
  const rows = isLine ? 1 : Math.min(map.resolution, MOST_ROWS);
  const toData = (shares: Xy): Xy => {
    const [x, y] = [axes.x, axes.y].map(({ domain }, k) => domain![0] + shares[k] * (domain![1] - domain![0]));
    return [x, y];
  };
  const stacks = stacksOf(map, rows);
  const runs = runLayer(options.runs, map);
  const [solid, flat] = [true, false].map((wanted) => map.sets.filter(({ trace }) => (trace.length === 0) === wanted));
  const areas = solid.map((set, k) => ({
    label: solid.length > FILL_COLORS.length ? `#${k + 1}: ${set.label}` : set.label,
    color: fillColor(k < SKIPPED_FILL ? k : k + 1),
    own: stacks.filter(([span]) => span.set === set),
  }));
  const traces = flat.map(({ label, trace }, k) => ({
    label,
    color: TRACE_COLORS[k % TRACE_COLORS.length],
    symbol: "bold" as const,
    dots: trace.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]).filter((_, at) =>
      at % Math.ceil(trace.length / MOST_TRACE_DOTS) === 0
    ).map(([x, y = 0.5]): Xy => [x, y]),
  }));
  const draw = (canvas: Canvas): string[] => [
    ...areas.map(({ color, own }) => {
      const d = own.map((stack) =>
        pathThrough(simplified(outlineOf(stack, rows).map((point) => canvas.toPixels(toData(point)))), true)
      ).join("");
      return element("path", { d, fill: color, stroke: color, "stroke-width": 1 });
    }),
    ...traces.map(({ color, dots }) => {
      const d = joined(dots.map(canvas.toPixels), 1.5 * (canvas.frame.right - canvas.frame.left) / map.resolution + 4);
      return element("path", { d, fill: "none", stroke: color, "stroke-width": 4, "stroke-linecap": "round" });
    }),
    runs.draw(canvas),
  ];
  const labels = areas.flatMap(({ label, own }, k): Label[] =>
    own.length === 0
      ? []
      : [{ text: solid.length > FILL_COLORS.length ? `#${k + 1}` : label, within: roomIn(own, rows).map(toData) }]
  );
  const kind = countOf(map.sets.length, map.sigma ? "sigma set" : "homogeneous set");
  return await chart({
    ...axes,
    height: isLine ? 130 : undefined,
    ...framed(options, `${map.model.name}: ${kind} at period ${map.period}`, [heldNote(map.held)]),
    overlay: (canvas) => clipped(canvas, draw(canvas).join("")),
    labels,
    avoid: { lines: runs.lines, points: traces.flatMap(({ dots }) => dots) },
    legend: [...areas, ...traces, ...runs.legend],
  });
}

/** A path that joins each dot to an earlier one within reach, if there is one. */
function joined(dots: readonly Xy[], reach: number): string {
  return dots.map((dot, k) => {
    const neighbour = dots.findLast(([x, y], at) => at < k && Math.hypot(x - dot[0], y - dot[1]) <= reach);
    return pathThrough([neighbour ?? dot, dot]);
  }).join("");
}
