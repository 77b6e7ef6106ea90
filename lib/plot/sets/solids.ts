// Polyhedra in three dimensions: their facets, shaded, and painted from the back to the front.

import { checkpoint } from "../../support/budget.ts";
import { vectorOf } from "../../maths/geometry/halfspace.ts";
import { describeByRows } from "../../maths/geometry/sets/conversion/description.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { quotientToNumber } from "../../maths/numeric/integer.ts";
import { type Drawing, pathThrough, type Xy } from "../canvas/drawing.ts";
import { pointSymbol } from "../canvas/legend.ts";
import { channelsOf, colorOf, tint } from "../canvas/palette.ts";
import { element, svgText } from "../canvas/text.ts";
import type { Range } from "../canvas/ticks.ts";
import { type Camera, share, type Xyz } from "../three_d/camera.ts";
import { drawScene, type Scene } from "../three_d/scene.ts";

/** A set in three dimensions, and how it looks. */
export interface Solid {
  readonly polyhedron: Polyhedron;
  readonly color: string;
  readonly label?: string;
}

/** Some markup, and how near to the eye it is. */
interface Layer {
  readonly nearness: number;
  readonly markup: string;
}

/** The hidden edges of a set with more facets are left out. */
const MOST_FACETS_SEEN_THROUGH = 30;
/** Seen from the eye, the light is above and to the left. */
const LIGHT: Xyz = [-0.4, 0.7, 0.59];

function xyz(entry: (axis: number) => number): Xyz {
  return [entry(0), entry(1), entry(2)];
}

function inner(p: Xyz, q: Xyz): number {
  return p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
}

function unit(p: Xyz): Xyz {
  return xyz((j) => p[j] / Math.hypot(...p));
}

function meanOf(points: readonly Xyz[]): Xyz {
  return xyz((j) => points.reduce((sum, point) => sum + point[j], 0) / points.length);
}

/** The directions in the unit cube that point to the right, upwards, and towards the eye. */
function directionsOf({ toPixels }: Camera): Xyz[] {
  const step = (axis: number, k: number): number =>
    toPixels(xyz((j) => Number(j === axis)))[k] - toPixels([0, 0, 0])[k];
  const right = xyz((axis) => step(axis, 0));
  const up = xyz((axis) => -step(axis, 1));
  const eye = xyz((j) => right[(j + 1) % 3] * up[(j + 2) % 3] - right[(j + 2) % 3] * up[(j + 1) % 3]);
  return [right, up, eye].map(unit);
}

/** The outline of a convex polygon, whose corners may come in any order. */
function outlineOf(corners: readonly Xyz[], { toPixels }: Camera): string {
  const [x, y] = toPixels(meanOf(corners));
  const angleOf = (pixel: Xy): number => Math.atan2(pixel[1] - y, pixel[0] - x);
  return pathThrough(corners.map(toPixels).sort((p, q) => angleOf(p) - angleOf(q)), true);
}

/** The facets of a set within the box, or the set itself if it is flat. `opacity` is that of the facets in front. */
function layersOf(
  { polyhedron, color, label }: Solid,
  camera: Camera,
  ranges: readonly Range[],
  opacity: number,
): Layer[] {
  const clipped = polyhedron.intersect(Polyhedron.from({ box: ranges }));
  const { generators, faces, halfspaces, dimension } = describeByRows(3, clipped.halfspaces);
  if (dimension < 0) return [];
  const points = generators.map(({ exact }) => xyz((j) => share(quotientToNumber(exact[j + 1], exact[0]), ranges[j])));
  const directions = directionsOf(camera);
  // The front facets of one set never overlap, and a set that holds another has the nearer corner.
  const nearness = points.reduce((most, point) => Math.max(most, inner(directions[2], point)), -Infinity);
  const edge = colorOf(channelsOf(color).map((channel) => 0.6 * channel));
  const polygon = (corners: readonly Xyz[], look: Record<string, string | number | undefined>): Layer => ({
    nearness,
    markup: corners.length === 1
      ? pointSymbol("dot", camera.toPixels(corners[0]), edge)
      : element("path", { d: outlineOf(corners, camera), stroke: edge, "stroke-linejoin": "round", ...look }),
  });
  const isPlain = faces.length <= MOST_FACETS_SEEN_THROUGH;
  const facet = (face: readonly number[], i: number): Layer[] => {
    checkpoint();
    const corners = face.map((k) => points[k]);
    // A strict row may only take away an edge or a corner.
    if (corners.length < 3) return [];
    const { values } = vectorOf(halfspaces[i], 4);
    const outward = unit(xyz((j) => -values[j + 1] * (ranges[j][1] - ranges[j][0])));
    const facing = xyz((k) => inner(directions[k], outward));
    if (!(facing[2] > 0)) {
      return isPlain ? [{ ...polygon(corners, { fill: "none", "stroke-width": 0.4 }), nearness: -Infinity }] : [];
    }
    return [polygon(corners, {
      fill: tint(color, 1 - 0.7 * Math.max(0, inner(facing, LIGHT))),
      "fill-opacity": opacity,
      "stroke-width": isPlain ? 1 : 0.5,
      "stroke-dasharray": halfspaces[i].strict ? "4 3" : undefined,
    })];
  };
  const layers = dimension === 3
    ? faces.flatMap(facet)
    : [polygon(points, { fill: color, "fill-opacity": opacity, "stroke-width": dimension === 1 ? 3 : 1 })];
  const words = svgText(...camera.toPixels(meanOf(points)), label ?? "", { anchor: "middle", halo: true });
  return label ? [...layers, { nearness: Infinity, markup: words }] : layers;
}

/** The sets, clipped to the ranges of the scene. Several sets let each other show through. */
export function drawSolids(solids: readonly Solid[], scene: Scene): Drawing {
  const opacity = solids.length > 1 ? 0.6 : 0.8;
  return drawScene(scene, (camera) =>
    solids.flatMap((solid) => layersOf(solid, camera, scene.ranges, opacity))
      .sort((a, b) => a.nearness - b.nearness || 0).map(({ markup }) => markup).join(""));
}
