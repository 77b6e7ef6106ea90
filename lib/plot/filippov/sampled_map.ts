import { Budget, checkpoint, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { formatNumber } from "../../support/display/view.ts";
import { checkChoice, checkCount, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { Discretization } from "../../continuous/filippov/discretization/discretize.ts";
import type { Slice } from "../../continuous/filippov/discretization/sweep.ts";
import type { ContinuousPwa } from "../../continuous/filippov/model.ts";
import { chart, type ChartSpec, drawChart } from "../canvas/chart.ts";
import { checkFigureOptions, type Figure, framed, withLegend } from "../canvas/figure.ts";
import { COLORS, tint } from "../canvas/palette.ts";
import { facetFigure } from "../canvas/facets.ts";
import { typeset } from "../canvas/text.ts";
import { rangeOf, ticksIn } from "../canvas/ticks.ts";
import { axesOf, boundaryLayer, clipped, type FlowPlaneOptions, heldNote, sliceFor } from "./plane.ts";

/** Options of `plotSampledMap`. */
export interface SampledMapPlotOptions extends FlowPlaneOptions, WorkOptions {
  /** The state whose next value is drawn. Default: a panel for each. */
  readonly state?: string;
  /** Points on each axis. Default: 200 for one axis, and 36 for two. */
  readonly resolution?: number;
}

const BANDS = 8;

/** The next values of one state along a line. A point without one breaks the curve. */
function curve(slice: Slice, values: readonly number[], name: string): ChartSpec {
  const points = values.map((value, k) => [slice.pointAt([k / (values.length - 1)])[slice.columns[0]], value]);
  return {
    x: axesOf(slice).x,
    y: { label: `next ${name}`, domain: rangeOf(values.filter(Number.isFinite), 0.05), grid: true },
    marks: (Plot) => [Plot.line(points, { stroke: COLORS.blue, strokeWidth: 2 })],
  };
}

/** The next values of one state on a square grid, as bands between level lines. */
function contours(
  model: ContinuousPwa,
  slice: Slice,
  values: readonly number[],
): ChartSpec {
  const [low, high] = rangeOf(values.filter(Number.isFinite));
  const size = Math.sqrt(values.length);
  const levels = [low, ...ticksIn([low, high], BANDS).filter((level) => low < level && level < high), high];
  const colorOf = (band: number): string => tint(COLORS.blue, 0.06 + 0.84 * band / Math.max(1, levels.length - 2));
  // Each value is drawn as the middle of a cell, so the grid reaches half a cell beyond the frame.
  const [[x1, x2], [y1, y2]] = slice.axes.map((
    { range: [from, to] },
  ) => [from - (to - from) / (size - 1) / 2, to + (to - from) / (size - 1) / 2]);
  const boundaries = boundaryLayer(model, slice);
  const show = (level: number): string => typeset(formatNumber(level, 3));
  return {
    ...axesOf(slice),
    marks: (Plot) =>
      levels.slice(0, -1).map((level, band) =>
        Plot.contour(values, {
          width: size,
          height: size,
          x1,
          x2,
          y1,
          y2,
          thresholds: [band > 0 ? level : level - (high - low)],
          fill: colorOf(band),
          stroke: "#fff",
          strokeWidth: 0.7,
          clip: true,
        })
      ),
    overlay: (canvas) => clipped(canvas, boundaries.draw(canvas)),
    legend: [
      ...levels.slice(1).map((level, band) => ({
        label: `${show(levels[band])} to ${show(level)}`,
        color: colorOf(band),
      })),
      ...boundaries.legend,
    ],
  };
}

/**
 * Draws the next state of a discretised system over one axis as a curve, or over two as level bands. Where the map is
 * affine, the bands are straight and evenly spaced.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { continuousPwa, discretize, plotSampledMap } from "@polymode/polymode";
 *
 * const relay = continuousPwa("relay").state("x", [-1, 1]).region("x < 0", { x: "1" }).region("x > 0", { x: "-1" }).build();
 * assert.match((await plotSampledMap(discretize(relay, { period: 0.4 }))).svg, />next x</);
 * ```
 */
export async function plotSampledMap<S, I, O>(
  sampled: Discretization<S, I, O>,
  options: SampledMapPlotOptions = {},
): Promise<Figure> {
  if (!(sampled instanceof Discretization)) {
    throw new InputError(`plotSampledMap takes a result of discretize, but got ${showValue(sampled)}`);
  }
  checkFigureOptions("plotSampledMap", options, ["at", "box", "state", "resolution", ...WORK_OPTIONS]);
  const model = sampled.model as ContinuousPwa;
  const slice = sliceFor("plotSampledMap", model, options, 1);
  const states = model.system.variables.state;
  const isLine = slice.axes.length === 1;
  const { resolution = isLine ? 200 : 36 } = options;
  checkChoice("state", options.state, states);
  checkCount("resolution", resolution, 2);
  const transitAt = (k: number) => {
    checkpoint();
    const indices = [k % resolution, Math.floor(k / resolution)];
    return sampled.sampler.transit(slice.pointAt(indices.map((index) => index / (resolution - 1))));
  };
  const transits = new Budget(options, {}, model.name)
    .run(() => Array.from({ length: resolution ** slice.axes.length }, (_, k) => transitAt(k)));
  const specOf = (name: string): ChartSpec => {
    const values = transits.map(({ ending, end }) => ending ? NaN : end.point[states.indexOf(name) + 1]);
    return isLine ? curve(slice, values, name) : contours(model, slice, values);
  };
  const shown = options.state === undefined ? states : [options.state];
  const note = [`Period ${sampled.period}, by the method "${sampled.method}".`, heldNote(slice.held)];
  const framing = framed(options, `${model.name}: next ${shown.join(" and ")}`, note);
  if (shown.length === 1) return await chart({ ...specOf(shown[0]), ...framing });
  return await facetFigure(shown.map((name) => ({ title: `next ${name}` })), framing, async (i, size) => {
    const spec = { ...specOf(shown[i]), ...size };
    return withLegend(await drawChart(spec), spec);
  });
}
