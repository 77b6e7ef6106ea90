import type { Slice } from "../../continuous/filippov/discretization/sweep.ts";
import { checkContinuousPwa, type ContinuousPwa } from "../../continuous/filippov/model.ts";
import type { FlowCell } from "../../continuous/filippov/partition.ts";
import { apply } from "../../continuous/filippov/rows.ts";
import { type Canvas, chart } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { fillColor, MUTED, tint } from "../canvas/palette.ts";
import { isInside } from "../canvas/planar.ts";
import { element } from "../canvas/text.ts";
import {
  axesOf,
  boundaryLayer,
  clipped,
  type FlowPlaneOptions,
  type FlowPlotRuns,
  heldNote,
  outlineIn,
  runLayer,
  sliceFor,
} from "./plane.ts";

/** Options of `plotFlow`. */
export interface FlowPlotOptions extends FlowPlaneOptions {
  /** Runs to draw, continuous or sampled, by their labels. */
  readonly runs?: FlowPlotRuns;
}

/** Arrows on each axis, and half their length in pixels. */
const ARROWS = 14;
const REACH = 7;

interface Area {
  readonly cell: FlowCell;
  readonly outline: readonly Xy[];
}

function arrow([x, y]: Xy, [dx, dy]: Xy): string {
  const length = Math.hypot(dx, dy);
  if (!(length > 0)) return "";
  const at = (
    along: number,
    aside: number,
  ): Xy => [x + (along * dx - aside * dy) / length, y + (along * dy + aside * dx) / length];
  return pathThrough([at(-REACH, 0), at(REACH, 0)]) +
    pathThrough([at(REACH - 4, 2.5), at(REACH, 0), at(REACH - 4, -2.5)]);
}

/** The direction of the flow on a grid. An input does not move. */
function directionField(areas: readonly Area[], slice: Slice, canvas: Canvas): string {
  const arrows = Array.from({ length: ARROWS ** 2 }, (_, k) => {
    const point = slice.pointAt([k % ARROWS, Math.floor(k / ARROWS)].map((index) => (index + 0.5) / ARROWS));
    const [x, y] = slice.columns.map((j) => point[j]);
    const area = areas.find(({ outline }) => isInside([x, y], outline));
    if (!area) return "";
    const [dx, dy] = slice.columns.map((j) => j < area.cell.flow.length ? apply(area.cell.flow[j], [1, ...point]) : 0);
    const [from, to] = [canvas.toPixels([x, y]), canvas.toPixels([x + dx, y + dy])];
    return arrow(from, [to[0] - from[0], to[1] - from[1]]);
  });
  return element("path", { d: arrows.join(""), fill: "none", stroke: MUTED, "stroke-opacity": 0.55 });
}

/**
 * Draws the regions of a continuous-time PWA system with the direction of their flows, its boundaries by their kind,
 * and any runs.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { continuousPwa, plotFlow } from "@polymode/polymode";
 *
 * const friction = continuousPwa("friction").state("x", [-4, 4]).state("v", [-3, 3])
 *   .region("v > 0", { x: "v", v: "-x - 1" }).region("v < 0", { x: "v", v: "-x + 1" }).build();
 * const figure = await plotFlow(friction, { runs: { solution: friction.simulate({ state: { x: 3.5, v: 0 }, until: 9 }) } });
 * assert.match(figure.svg, />sliding set</);
 * ```
 */
export async function plotFlow<S, I, O>(
  system: ContinuousPwa<S, I, O>,
  options: FlowPlotOptions = {},
): Promise<Figure> {
  const model: unknown = system;
  checkContinuousPwa("plotFlow", model);
  checkFigureOptions("plotFlow", options, ["at", "box", "runs"]);
  const slice = sliceFor("plotFlow", model, options, 2);
  const { cells } = model.system.junctions.partition;
  const names = [...new Set(cells.map(({ name }) => name))];
  const areas = cells.map((cell) => ({ cell, outline: outlineIn(cell.polyhedron, slice) })).filter(({ outline }) =>
    outline.length > 2
  );
  const layers = [boundaryLayer(model, slice), runLayer(options.runs, slice)];
  const fill = (canvas: Canvas, { cell, outline }: Area): string =>
    element("path", {
      d: pathThrough(outline.map(canvas.toPixels), true),
      fill: tint(fillColor(names.indexOf(cell.name)), 0.5),
    });
  return await chart({
    ...axesOf(slice),
    ...framed(options, `${model.name}: regions and flows`, [heldNote(slice.held)]),
    overlay: (canvas) =>
      clipped(
        canvas,
        [
          ...areas.map((area) => fill(canvas, area)),
          directionField(areas, slice, canvas),
          ...layers.map((layer) => layer.draw(canvas)),
        ].join(""),
      ),
    labels: areas.map(({ cell, outline }) => ({ text: cell.name, within: outline, bold: true, boxed: true })),
    avoid: { lines: layers[1].lines },
    legend: layers.flatMap(({ legend }) => legend),
  });
}
