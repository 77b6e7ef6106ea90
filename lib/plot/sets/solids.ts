// Polyhedra in three dimensions: their facets, shaded and painted from the back to the front, in a box with axes.

import { checkpoint } from "../../support/budget.ts";
import { vectorOf } from "../../maths/geometry/halfspace.ts";
import { describeByRows } from "../../maths/geometry/sets/conversion/description.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import { quotientToNumber } from "../../maths/numeric/integer.ts";
import { type Drawing, pathThrough, type Xy } from "../canvas/drawing.ts";
import { pointSymbol } from "../canvas/legend.ts";
import { channelsOf, colorOf, FAINT, MUTED, tint } from "../canvas/palette.ts";
import { element, svgText, textWidth } from "../canvas/text.ts";
import { formatTick, type Range, ticksIn } from "../canvas/ticks.ts";

/** A set in three dimensions, and how it looks. */
export interface Solid {
  readonly polyhedron: Polyhedron;
  readonly color: string;
  readonly label?: string;
}

/** The box that is shown, and how. */
export interface Scene {
  readonly ranges: readonly Range[];
  readonly labels: readonly string[];
  /** Degrees round the third axis, and above the plane of the first two. */
  readonly view: readonly [azimuth: number, elevation: number];
  readonly width: number;
  readonly height: number;
}

/** A point of the box that is shown, scaled to run from -1 to 1 along each axis. */
type Point = readonly number[];

/** Some markup, and how near to the eye it is. */
interface Layer {
  readonly nearness: number;
  readonly markup: string;
}

const MARGIN_X = 70;
const MARGIN_Y = 44;
/** The hidden edges of a set with more facets are left out. */
const MOST_FACETS_SEEN_THROUGH = 30;
const TICK_GAP = 9;
/** Seen from the eye, the light is above and to the left. */
const LIGHT = [-0.4, 0.7, 0.59];

function inner(p: Point, q: Point): number {
  return p[0] * q[0] + p[1] * q[1] + p[2] * q[2];
}

function meanOf(points: readonly Point[]): Point {
  return [0, 1, 2].map((j) => points.reduce((sum, point) => sum + point[j], 0) / points.length);
}

/** A parallel projection that fits the box into the scene. */
class Camera {
  /** The directions to the right, upwards, and towards the eye. */
  readonly axes: readonly Point[];
  readonly #scene: Scene;
  readonly #scale: number;

  constructor(scene: Scene) {
    const [turn, lift] = scene.view.map((degrees) => degrees * Math.PI / 180);
    const level = [Math.sin(turn), -Math.cos(turn)];
    this.axes = [
      [Math.cos(turn), Math.sin(turn), 0],
      [...level.map((x) => -x * Math.sin(lift)), Math.cos(lift)],
      [...level.map((x) => x * Math.cos(lift)), Math.sin(lift)],
    ];
    const [across, up] = this.axes.map((axis) => inner(axis, axis.map(Math.sign)));
    this.#scene = scene;
    this.#scale = Math.max(1, Math.min((scene.width / 2 - MARGIN_X) / across, (scene.height / 2 - MARGIN_Y / 2) / up));
  }

  pixels(point: Point): Xy {
    const { width, height } = this.#scene;
    const [right, up] = this.axes.map((axis) => this.#scale * inner(axis, point));
    return [width / 2 + right, (height - MARGIN_Y) / 2 + 2 - up];
  }

  nearness(point: Point): number {
    return inner(this.axes[2], point);
  }

  /** The outline of a convex polygon, whose corners may come in any order. */
  outline(corners: readonly Point[]): string {
    const [x, y] = this.pixels(meanOf(corners));
    const angleOf = (pixel: Xy): number => Math.atan2(pixel[1] - y, pixel[0] - x);
    return pathThrough(corners.map((corner) => this.pixels(corner)).sort((p, q) => angleOf(p) - angleOf(q)), true);
  }
}

function scaled(value: number, [low, high]: Range): number {
  return 2 * (value - low) / (high - low) - 1;
}

/** The grid on the three far walls, and the ticks and label of each axis along an outer edge. */
function drawFrame(camera: Camera, { ranges, labels }: Scene): string {
  const far = camera.axes[2].map((entry): number => entry < 0 ? 1 : -1);
  const line = (points: readonly Point[], stroke: string): string =>
    element("path", { d: pathThrough(points.map((point) => camera.pixels(point))), fill: "none", stroke });
  const sides = [far.with(0, -far[0]), far.with(1, -far[1])];
  const leftmost = camera.pixels(sides[0])[0] < camera.pixels(sides[1])[0] ? sides[0] : sides[1];
  const edges = [sides[1].with(2, -1), sides[0].with(2, -1), leftmost];
  const axisLines = edges.map((edge, j) => line([edge.with(j, -1), edge.with(j, 1)], MUTED));
  const scales = ranges.map((range, j) => {
    const [a, b] = [(j + 1) % 3, (j + 2) % 3];
    const acrossWalls = (at: number): Point[] =>
      [far.with(a, -far[a]), far, far.with(b, -far[b])].map((p) => p.with(j, at));
    const [from, to] = [-1, 1].map((end) => camera.pixels(edges[j].with(j, end)));
    const ticks = ticksIn(range, Math.min(5, Math.hypot(to[0] - from[0], to[1] - from[1]) / 50));
    const texts = ticks.map(formatTick);
    const side = j === 2 ? -1 : Math.sign(inner(camera.axes[0], edges[j].with(j, 0))) || 1;
    const anchor = side < 0 ? "end" : "start";
    const marks = ticks.map((tick, k) => {
      const [x, y] = camera.pixels(edges[j].with(j, scaled(tick, range)));
      return line(acrossWalls(scaled(tick, range)), FAINT) +
        svgText(x + side * TICK_GAP * (j === 2 ? 0.7 : 0.3), y + (j === 2 ? 0 : TICK_GAP), texts[k], {
          anchor,
          color: MUTED,
        });
    });
    const [x, y] = camera.pixels(edges[j].with(j, 0));
    const clearance = Math.max(0, ...texts.map((text) => textWidth(text))) + 2 * TICK_GAP;
    const label = j === 2
      ? svgText(x - clearance, y, labels[j], { anchor: "middle", rotate: -90 })
      : svgText(x + side * clearance, y + 3.5 * TICK_GAP, labels[j], { anchor: "middle" });
    const borders = line(acrossWalls(-1), FAINT) + line(acrossWalls(1), FAINT);
    return borders + marks.join("") + label;
  });
  return [...scales, ...axisLines].join("");
}

/** The facets of a set within the box, or the set itself if it is flat. `opacity` is that of the facets in front. */
function layersOf(
  { polyhedron, color, label }: Solid,
  camera: Camera,
  ranges: readonly Range[],
  opacity: number,
): Layer[] {
  const { generators, faces, halfspaces, dimension } = describeByRows(
    3,
    polyhedron.intersect(Polyhedron.from({ box: ranges })).halfspaces,
  );
  if (dimension < 0) return [];
  const points = generators.map(({ exact }) =>
    ranges.map((range, j) => scaled(quotientToNumber(exact[j + 1], exact[0]), range))
  );
  const centre = meanOf(points);
  const edge = colorOf(channelsOf(color).map((channel) => 0.6 * channel));
  const stroke = { stroke: edge, "stroke-linejoin": "round" };
  const words = label
    ? [{ nearness: Infinity, markup: svgText(...camera.pixels(centre), label, { anchor: "middle", halo: true }) }]
    : [];
  if (dimension < 3) {
    const look = {
      fill: tint(color, 0.6),
      "fill-opacity": opacity,
      "stroke-width": dimension === 1 ? 3 : 1,
      ...stroke,
    };
    const markup = dimension === 0
      ? pointSymbol("dot", camera.pixels(centre), edge)
      : element("path", { d: camera.outline(points), ...look });
    return [{ nearness: camera.nearness(centre), markup }, ...words];
  }
  const facets = faces.flatMap((face, i) => {
    checkpoint();
    const corners = face.map((k) => points[k]);
    const { values } = vectorOf(halfspaces[i], 4);
    const outward = ranges.map(([low, high], j) => -values[j + 1] * (high - low));
    const facing = camera.axes.map((axis) => inner(axis, outward) / Math.hypot(...outward));
    const nearness = camera.nearness(meanOf(corners));
    if (!(facing[2] > 0)) {
      const hidden = {
        d: camera.outline(corners),
        fill: "none",
        "stroke-opacity": 0.5,
        "stroke-width": 0.5,
        ...stroke,
      };
      return faces.length <= MOST_FACETS_SEEN_THROUGH ? { nearness: -Infinity, markup: element("path", hidden) } : [];
    }
    const fill = tint(color, 1 - 0.7 * Math.max(0, inner(facing, LIGHT)));
    const dashes = halfspaces[i].strict ? "4 3" : undefined;
    const look = {
      fill,
      "fill-opacity": opacity,
      "stroke-width": faces.length > MOST_FACETS_SEEN_THROUGH ? 0.5 : 1,
      "stroke-dasharray": dashes,
    };
    return {
      nearness,
      markup: element("path", { d: camera.outline(corners), ...look, ...stroke }),
    };
  });
  return [...facets, ...words];
}

/** The sets, clipped to the ranges of the scene. Several sets let each other show through. */
export function drawSolids(solids: readonly Solid[], scene: Scene): Drawing {
  const camera = new Camera(scene);
  const opacity = solids.length > 1 ? 0.6 : 0.8;
  const layers = solids.flatMap((solid) => layersOf(solid, camera, scene.ranges, opacity));
  layers.sort((a, b) => a.nearness - b.nearness || 0);
  const body = drawFrame(camera, scene) + layers.map(({ markup }) => markup).join("");
  return { body, width: scene.width, height: scene.height };
}
