import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { convexHull, Polyhedron } from "../../maths/geometry/mod.ts";
import { ModeCuts } from "../../discrete/mld/cuts/mode_cuts.ts";
import { pathThrough, type Xy } from "../canvas/drawing.ts";
import { checkFigureOptions, type Figure, figureOf, type FigureOptions, framed } from "../canvas/figure.ts";
import { pointSymbol } from "../canvas/legend.ts";
import { COLORS, INK, lineColor, MUTED, tint } from "../canvas/palette.ts";
import { element, svgText, truncate } from "../canvas/text.ts";

/** The inequality `coefficients · d <= bound`. */
export interface CubeCut {
  /** One number for each of the three variables. */
  readonly coefficients: readonly number[];
  /** The right-hand side. */
  readonly bound: number;
  /** Its line in the legend. */
  readonly text: string;
}

/** What `plotCutCube` takes. */
export interface CubePlotOptions extends FigureOptions {
  /** The cuts to draw, in place of those that were found. */
  readonly cuts?: readonly CubeCut[];
}

const CORNERS = Array.from({ length: 8 }, (_, i) => [i >> 2, (i >> 1) & 1, i & 1]);
/** Where a step along the second variable goes on the page, as shares of an edge. */
const DEPTH = [0.5, 0.32];
const HULL_COLOR = COLORS.orange;
const MARGIN_X = 48;
const MARGIN_Y = 34;

/** The corners of a convex polygon, in order round it. */
function inOrder(corners: readonly Xy[]): Xy[] {
  const [x, y] = [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
  return corners.toSorted((a, b) => Math.atan2(a[1] - y, a[0] - x) - Math.atan2(b[1] - y, b[0] - x));
}

/** The faces of the convex hull of some corners. A flat hull is its own only face. */
function hullFaces(corners: readonly number[][]): (readonly number[][])[] {
  if (corners.length === 0) return [];
  const hull = convexHull(corners).minimal();
  if (hull.dimension < 3) return [corners];
  return hull.halfspaces.map(({ row }) =>
    corners.filter((corner) =>
      corner.reduce((sum, value, j) => sum + BigInt(value) * (row[j + 1] ?? 0n), row[0]) === 0n
    )
  );
}

/** The corners of the polygon in which a cut's plane meets the cube, in order round it. */
function sectionOf({ coefficients, bound }: CubeCut, toPixels: (point: readonly number[]) => Xy): Xy[] {
  const plane = Polyhedron.from({ Aeq: [coefficients], beq: [bound], box: [[0, 1], [0, 1], [0, 1]] });
  return inOrder(plane.exactVertices().map((corner) => toPixels(corner.map((value) => value.toNumber()))));
}

/**
 * Draws the modes of a model with three binaries as corners of a cube, with their convex hull shaded and the
 * plane of each cut outlined. Cuts that are given are shaded in place of the hull.
 *
 * @example
 * ```ts
 * import { dha, modeCuts, plotCutCube } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const model = dha("m").input("u").event("a", "u >= 1").event("b", "u >= 2").event("c", "u >= 3").build();
 * assert.match((await plotCutCube(modeCuts(model))).svg, /4 of 8/);
 * ```
 */
export async function plotCutCube(found: ModeCuts, options: CubePlotOptions = {}): Promise<Figure> {
  if (!(found instanceof ModeCuts) || found.variables.length !== 3) {
    const given = found instanceof ModeCuts ? `${found.variables.length} variables` : showValue(found);
    throw new InputError(`plotCutCube takes the result of modeCuts over three variables, but got ${given}`);
  }
  checkFigureOptions("plotCutCube", options, ["cuts"]);
  const { variables } = found;
  const { cuts = found.cuts } = options;
  const names = variables.map((name) => truncate(name, 120));
  const framing = framed(options, `${found.name}: ${found.modeCount} of 8 modes are feasible`, [
    `Each corner reads ${names.join(", ")}: to the right, into the page, and up.`,
  ]);
  const { width = 400, height = 340 } = framing;
  if (!Array.isArray(cuts)) throw new InputError(`cuts must be a list, but is ${showValue(cuts)}`);
  const edge = Math.min((width - 2 * MARGIN_X) / (1 + DEPTH[0]), (height - 2 * MARGIN_Y) / (1 + DEPTH[1]));
  const toPixels = ([a, b, c]: readonly number[]): Xy => [
    MARGIN_X + edge * (a + DEPTH[0] * b),
    height - MARGIN_Y - edge * (c + DEPTH[1] * b),
  ];
  const isFeasible = (corner: number[]): boolean =>
    found.allows(Object.fromEntries(variables.map((name, j) => [name, corner[j]])));
  const edges = CORNERS.flatMap((corner) =>
    corner.flatMap((value, j) => value === 0 ? [pathThrough([corner, corner.with(j, 1)].map(toPixels))] : [])
  );
  const hull = hullFaces(options.cuts ? [] : CORNERS.filter(isFeasible)).map((face) => {
    const look = { fill: HULL_COLOR, "fill-opacity": 0.6, stroke: INK, "stroke-width": 0.75 };
    return element("path", { d: pathThrough(inOrder(face.map(toPixels)), true), ...look });
  });
  const planes = cuts.map((cut, i) => {
    const section = sectionOf(cut, toPixels);
    const color = lineColor(i);
    const look = {
      fill: options.cuts ? color : "none",
      "fill-opacity": 0.15,
      stroke: color,
      "stroke-width": 2,
      "stroke-linejoin": "round",
    };
    return section.length > 0 ? element("path", { d: `${pathThrough(section)}Z`, ...look }) : "";
  });
  const corners = CORNERS.map((corner) => {
    const [x, y] = toPixels(corner);
    const side = corner[0] ? 1 : -1;
    return pointSymbol(isFeasible(corner) ? "dot" : "ring", [x, y], INK, 6) +
      svgText(x + 20 * side, y + 13 * side, corner.join(""), { anchor: "middle" });
  });
  const body = [element("path", { d: edges.join(""), fill: "none", stroke: MUTED }), ...hull, ...planes, ...corners]
    .join("");
  return await figureOf({ body, width, height }, {
    ...framing,
    legend: [
      { label: "feasible", color: INK, symbol: "dot" },
      { label: "infeasible", color: INK, symbol: "ring" },
      ...hull.length > 0 ? [{ label: "convex hull", color: tint(HULL_COLOR, 0.6) }] : [],
      ...cuts.map(({ text }, i) => ({ label: text, color: lineColor(i), symbol: "line" as const })),
    ],
  });
}
