import { checkOptions, isRecord, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { checkSameSpace, Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { chart } from "../canvas/chart.ts";
import { checkFigureOptions, type Figure, framed } from "../canvas/figure.ts";
import { windowOn, type WindowOptions } from "./outline.ts";
import { fillColor, tint } from "../canvas/palette.ts";
import { patchChart, patchesOf, TRANSLUCENCY } from "./shapes.ts";

/** A set to draw, with words for it. */
export interface LabelledPolyhedron {
  /** The set. */
  readonly polyhedron: Polyhedron;
  /** Written on the set. */
  readonly label?: string;
  /** Sets of one group share a colour and a line of the legend. */
  readonly group?: string;
}

/** What `plotPolyhedra` takes. */
export interface PolyhedraPlotOptions extends WindowOptions {
  /** The names of all coordinates; z1, z2 and so on by default. */
  readonly names?: readonly string[];
  /** The one or two coordinates, counted from 0, on which the sets are projected; the first two by default. */
  readonly axes?: readonly number[];
}

/** The names of the coordinates of a space, and the one or two of them to draw. */
export function readAxes(dimension: number, options: PolyhedraPlotOptions): { names: string[]; axes: number[] } {
  const { names = Array.from({ length: dimension }, (_, j) => `z${j + 1}`), axes = [0, 1].slice(0, dimension) } =
    options;
  if (!Array.isArray(names) || names.length !== dimension) {
    throw new InputError(`names must be a list of ${dimension}, one for each coordinate, but is ${showValue(names)}`);
  }
  const isValid = Array.isArray(axes) && [1, 2].includes(axes.length) && axes[0] !== axes[1] &&
    axes.every((j) => Number.isInteger(j) && j >= 0 && j < dimension);
  if (isValid) return { names: names.map(String), axes: [...axes] };
  throw new InputError(`axes must list one or two different coordinates among ${dimension}, counted from 0`);
}

function readSet(item: unknown): LabelledPolyhedron {
  if (item instanceof Polyhedron) return { polyhedron: item };
  if (!isRecord(item) || !(item.polyhedron instanceof Polyhedron)) {
    throw new InputError(`plotPolyhedra takes polyhedra, or { polyhedron, label, group }, but got ${showValue(item)}`);
  }
  // Cells, regions and findings have a polyhedron too, and many other keys.
  if (item.constructor === Object && !("witness" in item)) {
    checkOptions("A set", item, ["polyhedron", "label", "group"]);
  }
  return { polyhedron: item.polyhedron, label: item.label?.toString(), group: item.group?.toString() };
}

/**
 * Draws polyhedra on a line or in the plane: areas, segments and points, with unbounded ones clipped. Sets of more
 * dimensions are projected.
 *
 * @example
 * ```ts
 * import { plotPolyhedra, Polyhedron } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const polyhedron = Polyhedron.from({ A: [[1, 1]], b: [1], box: [[0, 1], [0, 1]] });
 * const figure = await plotPolyhedra([{ polyhedron, label: "safe" }], { names: ["x", "v"] });
 * assert.match(figure.svg, />safe</);
 * ```
 */
export async function plotPolyhedra(
  sets: Polyhedron | readonly (Polyhedron | LabelledPolyhedron)[],
  options: PolyhedraPlotOptions = {},
): Promise<Figure> {
  checkFigureOptions("plotPolyhedra", options, ["names", "axes", "x", "y"]);
  const items = (Array.isArray(sets) ? sets : [sets]).map(readSet);
  const ambientDimension = items[0]?.polyhedron.ambientDimension ?? options.names?.length ?? 2;
  const { names, axes } = readAxes(ambientDimension, options), shown = axes.map((j) => names[j]);
  const groups = [...new Set(items.map(({ group }, i) => group ?? i))];
  const shapes = items.map(({ polyhedron, label, group }, i) => ({
    polyhedron: checkSameSpace({ ambientDimension }, polyhedron).project(axes),
    color: fillColor(groups.indexOf(group ?? i)),
    label,
    translucent: true,
  }));
  const { ranges, note } = windowOn(shapes.map(({ polyhedron }) => polyhedron), axes.length, options);
  const projection = axes.length < ambientDimension ? `Projected on ${shown.join(" and ")}.` : "";
  const legend = groups.flatMap((label, i) => typeof label === "string" ? [{ label, color: fillColor(i) }] : []);
  return await chart({
    ...patchChart(patchesOf(shapes, ranges), shown, ranges),
    ...framed(options, "", [projection, note]),
    legend: legend.map((entry) => ({ ...entry, color: tint(entry.color, TRANSLUCENCY) })),
  });
}
