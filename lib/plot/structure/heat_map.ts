import { Budget, checkpoint, WORK_OPTIONS } from "../../support/budget.ts";
import { InputError } from "../../support/errors.ts";
import { ExplicitLaw } from "../../control/explicit/law.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { type Canvas, drawChart } from "../canvas/chart.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { facetFigure } from "../canvas/facets.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import type { ColorScale } from "../canvas/legend.ts";
import { areaOf, partAbove } from "../canvas/planar.ts";
import { element } from "../canvas/text.ts";
import { rangeOf, ticksIn } from "../canvas/ticks.ts";
import { pwaToDraw } from "../explicit/as_pwa.ts";
import { cornerValues, graphOf, type GraphOptions, inDoubles, type Sheet } from "../regions/function_graph.ts";
import { mayOverlap } from "../regions/region_style.ts";
import { MOST_LABELS } from "../sets/shapes.ts";
import { colorsOver } from "./color_scale.ts";
import { mapMatrix, type MatrixPlotOptions } from "./matrix_map.ts";

const BANDS = 24;

/** A sheet cut along level lines. The function is affine on it, so the bands are exact, and jumps stay sharp. */
function bandsOf({ value, outline }: Sheet, levels: readonly number[]): { corners: readonly Xy[]; level: number }[] {
  checkpoint();
  const height = inDoubles(value);
  if (value.isConstant) return [{ corners: outline, level: height(outline[0]) }];
  const [least, greatest] = rangeOf(outline.map(height));
  return levels.slice(1).flatMap((high, i) => {
    const low = levels[i];
    if (high < least || low > greatest) return [];
    const corners = partAbove(partAbove(outline, (point) => height(point) - low), (point) => high - height(point));
    return areaOf(corners) > 0 ? [{ corners, level: (low + high) / 2 }] : [];
  });
}

function drawSheets(sheets: readonly Sheet[], { domain, colorAt }: ColorScale, { toPixels }: Canvas): string {
  const levels = [domain[0], ...ticksIn(domain, BANDS), domain[1]];
  const pathOf = (corners: readonly Xy[]): string => pathThrough(corners.map(toPixels), true);
  const bands = sheets.filter(({ outline }) => outline.length > 2).flatMap((sheet) => bandsOf(sheet, levels));
  // Each band is stroked in its own colour, which closes the hairlines between neighbours.
  const areas = bands.map(({ corners, level }) =>
    element("path", { d: pathOf(corners), fill: colorAt(level), stroke: colorAt(level) })
  );
  const border = { fill: "none", stroke: "#fff", "stroke-width": sheets.length > MOST_LABELS ? 0.25 : 1 };
  return element("g", { "aria-label": "bands", "stroke-width": 0.6, "stroke-linejoin": "round" }, areas.join("")) +
    element("path", { d: sheets.map(({ outline }) => pathOf(outline)).join(""), ...border });
}

async function mapFunction(model: Pwa | ExplicitLaw, options: GraphOptions): Promise<Figure> {
  checkFigureOptions("plotHeatMap", options, ["output", "axes", "at", "x", "y", ...WORK_OPTIONS]);
  const budget = new Budget(options, {}, model.name);
  const pwa = budget.run(() => pwaToDraw("plotHeatMap", model));
  const graph = budget.run(() => graphOf(pwa, options, false));
  const { name, section: { names, facets }, window, sheets } = graph;
  if (names.length < 2) {
    throw new InputError("A heat map needs two real states or inputs", { hint: "For one, use plotFunction" });
  }
  const domain = rangeOf(cornerValues(graph));
  const [x, y] = names.map((label, j) => ({ label, domain: window[j] }));
  const overlap = sheets.some(mayOverlap) ? "Where regions overlap, the last is shown." : "";
  const framing = framed(options, `${pwa.name}: ${name}`, [...graph.notes, overlap]);
  const colorAt = await colorsOver(domain, { scheme: "viridis", domain }, framing.look);
  const colorScale = { label: name, domain, colorAt };
  return await budget.run(() =>
    facetFigure(facets, { ...framing, colorScale, interactive: true }, (i, size) => {
      const tips = sheets[i].map(({ outline, name, formula }) => ({ outline, fields: { region: name, formula } }));
      return drawChart({ x, y, tips, underlay: (canvas) => drawSheets(sheets[i], colorScale, canvas), ...size });
    })
  );
}

/**
 * A heat map of a matrix, or of a function over two variables: an output or next state of a PWA model, or an input of
 * an explicit law. Pointing at it shows the entry or the formula.
 *
 * @example
 * ```ts
 * import { plotHeatMap } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const figure = await plotHeatMap([[0, 1], [0, 0]], { rows: ["plant", "sensor"], columns: ["plant", "sensor"] });
 * assert.match(figure.svg, />sensor</);
 * ```
 */
export async function plotHeatMap<S, I, O>(
  data: Pwa<S, I, O> | ExplicitLaw<S, I, O> | readonly (readonly number[])[],
  options: GraphOptions | MatrixPlotOptions = {},
): Promise<Figure> {
  const isFunction = data instanceof Pwa || data instanceof ExplicitLaw;
  return await (isFunction ? mapFunction(data as Pwa | ExplicitLaw, options) : mapMatrix(data, options));
}
