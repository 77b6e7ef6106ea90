import { checkOptions, isRecord, showValue } from "../../support/check.ts";
import { WORK_OPTIONS } from "../../support/budget.ts";
import { InputError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import { limited, type SetOptions } from "../../maths/geometry/sets/limits.ts";
import { PolyUnion } from "../../maths/geometry/sets/poly_union.ts";
import { checkSameSpace, Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { StateSet } from "../../discrete/analysis/sets/state_set.ts";
import { chart } from "../canvas/chart.ts";
import { checkFigureOptions, type Figure, figureOf, framed } from "../canvas/figure.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { fillColor, tint } from "../canvas/palette.ts";
import { checkRange } from "../canvas/ticks.ts";
import { readView, USUAL_VIEW } from "../three_d/camera.ts";
import { windowInSpace, windowOn, type WindowOptions } from "./outline.ts";
import { patchChart, patchesOf, TRANSLUCENCY } from "./shapes.ts";
import { drawSolids, type Solid } from "./solids.ts";

/** A set that can be drawn. The pieces of a union share a colour. */
export type DrawableSet = Polyhedron | PolyUnion | StateSet;

/** A set to draw, with words for it. */
export interface LabelledPolyhedron<Set extends DrawableSet = Polyhedron> {
  /** The set. */
  readonly polyhedron: Set;
  /** Written on the set. */
  readonly label?: string;
  /** Sets of one group share a colour and a line of the legend. */
  readonly group?: string;
}

/** What plots of polyhedra in the plane take. */
export interface PolyhedraPlotOptions extends WindowOptions {
  /** The names of all coordinates; by default those of the sets, or z1, z2 and so on. */
  readonly names?: readonly string[];
  /** The one or two coordinates, counted from 0, on which the sets are projected; the first two by default. */
  readonly axes?: readonly number[];
}

/** What `plotPolyhedra` takes. */
export interface SetPlotOptions extends Omit<PolyhedraPlotOptions, "axes">, SetOptions {
  /** One, two or three coordinates, by name or counted from 0, on which the sets are projected. Default: the first two. */
  readonly axes?: readonly (number | string)[];
  /** The range of a third axis. */
  readonly z?: readonly [low: number, high: number];
  /** The direction from which three axes are seen, in degrees. Default: azimuth -35 and elevation 28. */
  readonly view?: { readonly azimuth?: number; readonly elevation?: number };
}

/** The names of the coordinates of a space, and those to draw, of which there may be `most`. */
export function readAxes(
  dimension: number,
  options: Pick<SetPlotOptions, "names" | "axes">,
  most = 2,
): { names: string[]; axes: number[] } {
  const { names = Array.from({ length: dimension }, (_, j) => `z${j + 1}`), axes = [0, 1].slice(0, dimension) } =
    options;
  if (!Array.isArray(names) || names.length !== dimension) {
    throw new InputError(`names must be a list of ${dimension}, one for each coordinate, but is ${showValue(names)}`);
  }
  const found = Array.isArray(axes) ? axes.map((axis) => typeof axis === "string" ? names.indexOf(axis) : axis) : [];
  const isValid = found.length > 0 && found.length <= most && new Set(found).size === found.length &&
    found.every((j) => Number.isInteger(j) && j >= 0 && j < dimension);
  if (isValid) return { names: names.map(String), axes: found };
  const count = most === 2 ? "one or two" : "one, two or three";
  throw new InputError(`axes must list ${count} different coordinates among ${dimension}, counted from 0`, {
    hint: `They may also be named: ${listNames(names.map(String))}`,
  });
}

/** A set as it is drawn. */
interface Item {
  readonly set: Polyhedron | PolyUnion;
  readonly label?: string;
  readonly group?: string;
}

function isDrawable(item: unknown): item is DrawableSet {
  return item instanceof Polyhedron || item instanceof PolyUnion || item instanceof StateSet;
}

function readItem(item: unknown): Item {
  if (isDrawable(item)) return { set: item instanceof StateSet ? item.toPolyUnion() : item };
  if (!isRecord(item) || !isDrawable(item.polyhedron)) {
    throw new InputError(`plotPolyhedra takes polyhedra, or { polyhedron, label, group }, but got ${showValue(item)}`);
  }
  // Cells, regions and findings have a polyhedron too, and many other keys.
  if (item.constructor === Object && !("witness" in item) && !("binaries" in item)) {
    checkOptions("A set", item, ["polyhedron", "label", "group"]);
  }
  return { ...readItem(item.polyhedron), label: item.label?.toString(), group: item.group?.toString() };
}

/** The projected sets, with the names of their axes and the words that go with them. */
interface Picture {
  readonly shapes: readonly Solid[];
  readonly names: readonly string[];
  readonly legend: readonly LegendEntry[];
  readonly projection: string;
}

function pictureOf(items: readonly Item[], options: SetPlotOptions): Picture {
  const ambientDimension = items[0]?.set.ambientDimension ?? options.names?.length ?? 2;
  const given = options.names ?? items.find(({ set }) => set.names?.length === ambientDimension)?.set.names;
  const { names, axes } = readAxes(ambientDimension, { names: given, axes: options.axes }, 3);
  const shown = axes.map((j) => names[j]);
  const groups = [...new Set(items.map(({ group }, i) => group ?? i))];
  const shapes = items.flatMap(({ set, label, group }, i) =>
    (set instanceof PolyUnion ? set.pieces : [set]).map((piece, k) => ({
      polyhedron: checkSameSpace({ ambientDimension }, piece).project(axes),
      color: fillColor(groups.indexOf(group ?? i)),
      label: k === 0 ? label : undefined,
    }))
  );
  const legend = groups.flatMap((label, i) =>
    typeof label === "string" ? [{ label, color: tint(fillColor(i), TRANSLUCENCY) }] : []
  );
  const listed = shown.join(", ").replace(/, ([^,]*)$/, " and $1");
  return { shapes, names: shown, legend, projection: axes.length < ambientDimension ? `Projected on ${listed}.` : "" };
}

function drawPlane({ shapes, names, legend, projection }: Picture, options: SetPlotOptions): Promise<Figure> {
  const spare = (["z", "view"] as const).find((key) => options[key] !== undefined);
  if (spare) throw new InputError(`${spare} needs three axes`, { hint: "Give axes: [0, 1, 2]" });
  const { ranges, note } = windowOn(shapes.map(({ polyhedron }) => polyhedron), names.length, options);
  return chart({
    ...patchChart(patchesOf(shapes.map((shape) => ({ ...shape, translucent: true })), ranges), names, ranges),
    ...framed(options, "", [projection, note]),
    legend,
  });
}

function drawSpace({ shapes, names, legend, projection }: Picture, options: SetPlotOptions): Promise<Figure> {
  const { x, y, z } = options;
  Object.entries({ x, y, z }).forEach(([name, range]) => checkRange(name, range));
  const { ranges, note } = windowInSpace(shapes.map(({ polyhedron }) => polyhedron), [x, y, z]);
  const framing = framed(options, "", [projection, note]);
  const scene = { ...framing, names, ranges, ...readView(options.view) ?? USUAL_VIEW };
  return figureOf(drawSolids(shapes, scene), { ...framing, legend });
}

/**
 * Draws polyhedra, unions and sets of states on a line, in the plane, or in space if `axes` lists three coordinates.
 * Unbounded sets are clipped, and sets of more dimensions are projected.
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
  sets: DrawableSet | readonly (DrawableSet | LabelledPolyhedron<DrawableSet>)[],
  options: SetPlotOptions = {},
): Promise<Figure> {
  checkFigureOptions("plotPolyhedra", options, ["names", "axes", "x", "y", "z", "view", "maxSize", ...WORK_OPTIONS]);
  const { timeLimit, signal, onProgress, maxSize } = options;
  return await limited("plotPolyhedra", { timeLimit, signal, onProgress, maxSize }, () => {
    const picture = pictureOf((Array.isArray(sets) ? sets : [sets]).map(readItem), options);
    return picture.names.length === 3 ? drawSpace(picture, options) : drawPlane(picture, options);
  });
}
