// A box with three axes, seen obliquely, around whatever a plot draws in the unit cube.

import { Camera, type Direction, share, type Xyz } from "./camera.ts";
import { type Box, type Drawing, pathThrough, placeAt, type Xy } from "../canvas/drawing.ts";
import type { Size } from "../canvas/facets.ts";
import { withUnit } from "../canvas/figure.ts";
import { FAINT, INK } from "../canvas/palette.ts";
import { boxAround, boxesMeet } from "../canvas/planar.ts";
import { element, FONT_SIZE, svgText, textWidth, truncate } from "../canvas/text.ts";
import { formatTick, type Range, rangeOf, ticksIn } from "../canvas/ticks.ts";

/** The axes, and from where they are seen. The ranges are those of the data that the unit cube stands for. */
export interface Scene extends Direction, Size {
  readonly names: readonly string[];
  readonly ranges: readonly Range[];
}

const TICK_FONT = 11;
const TICK_LENGTH = 4;
const WIDEST_NAME = 170;
const LABEL_OPTIONS = ["xLabel", "yLabel", "zLabel"] as const;

/** Lines through points of the unit cube, as one path. */
export function stroke(
  lines: readonly (readonly Xyz[])[],
  camera: Camera,
  look: Record<string, string | number>,
): string {
  const d = lines.map((line) => pathThrough(line.map(camera.toPixels))).join("");
  return d && element("path", { d, fill: "none", "stroke-linecap": "round", "stroke-linejoin": "round", ...look });
}

/** An axis along an edge of the box. Its text is pushed away from the box in the direction `outwards`. */
interface Edge {
  readonly axis: number;
  readonly start: Xyz;
  readonly outwards: Xy;
  readonly ticks: readonly number[];
}

/** Draws an axis. A tick label that would touch one in `taken` is left out; the others, and the name, are added to it. */
function drawAxis(
  scene: Scene,
  camera: Camera,
  { axis, start, outwards: [dx, dy], ticks }: Edge,
  taken: Box[],
): string {
  const along = (t: number): Xy => camera.toPixels(start.with(axis, t) as unknown as Xyz);
  const out = ([x, y]: Xy, length: number, text = ""): Xy => [
    x + dx * (length + textWidth(text, TICK_FONT) / 2),
    y + dy * (length + (text ? TICK_FONT : 0)),
  ];
  const spots = ticks.map((tick) => along(share(tick, scene.ranges[axis])));
  const texts = ticks.map(formatTick);
  const d = pathThrough([along(0), along(1)]) +
    spots.map((spot) => pathThrough([spot, out(spot, TICK_LENGTH)])).join("");
  const labels = texts.map((text, i) => {
    const centre = out(spots[i], 8, text);
    const box = boxAround(centre, textWidth(text, TICK_FONT) + 3, TICK_FONT + 1);
    if (taken.some((other) => boxesMeet(box, other))) return "";
    taken.push(box);
    return svgText(...centre, text, { anchor: "middle", size: TICK_FONT });
  });
  const name = truncate(scene.names[axis], WIDEST_NAME);
  const widest = Math.max(0, ...texts.map((text) => textWidth(text, TICK_FONT)));
  const place = axis === 2 ? out(along(0.5), widest + 20) : out(along(0.5), 28 + widest * Math.abs(dx), name);
  taken.push(axis === 2 ? boxAround(place, FONT_SIZE, textWidth(name)) : boxAround(place, textWidth(name), FONT_SIZE));
  return element("path", { d, stroke: INK, "stroke-width": 0.9 }) + labels.join("") +
    svgText(...place, name, { anchor: "middle", rotate: axis === 2 ? -90 : 0 });
}

/** The floor, the two far walls with their grid, and the axes along the near edges. Their text is added to `taken`. */
function drawBox(scene: Scene, camera: Camera, count: number, taken: Box[]): string {
  const nearness = (point: Xyz): number => -camera.ground(point)[1];
  const floor: Xyz[] = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]];
  const [nearX, nearY] = floor.reduce((a, b) => nearness(b) > nearness(a) ? b : a);
  const [farX, farY] = [1 - nearX, 1 - nearY];
  const [leftX, leftY] = floor.reduce((a, b) => camera.ground(b)[0] < camera.ground(a)[0] ? b : a);
  const edgeLength = (axis: number): number => {
    const [[x0, y0], [x1, y1]] = [0, 1].map((t) => camera.toPixels([0, 0, 0].with(axis, t) as unknown as Xyz));
    return Math.hypot(x1 - x0, y1 - y0);
  };
  const ticks = scene.ranges.map((range, axis) => ticksIn(range, Math.min(count, edgeLength(axis) / 34)));
  const [xs, ys, zs] = ticks.map((values, axis) => [0, 1, ...values.map((tick) => share(tick, scene.ranges[axis]))]);
  const grid: Xyz[][] = [
    ...xs.map((x): Xyz[] => [[x, nearY, 0], [x, farY, 0], [x, farY, 1]]),
    ...ys.map((y): Xyz[] => [[nearX, y, 0], [farX, y, 0], [farX, y, 1]]),
    ...zs.map((z): Xyz[] => [[nearX, farY, z], [farX, farY, z], [farX, nearY, z]]),
  ];
  const direction = (from: Xyz, to: Xyz): Xy => {
    const [[x0, y0], [x1, y1]] = [from, to].map(camera.toPixels);
    const length = Math.hypot(x1 - x0, y1 - y0);
    return [(x1 - x0) / length, (y1 - y0) / length];
  };
  const edges: Edge[] = [
    { axis: 2, start: [leftX, leftY, 0], outwards: [-1, 0], ticks: ticks[2] },
    { axis: 0, start: [0, nearY, 0], outwards: direction([0, farY, 0], [0, nearY, 0]), ticks: ticks[0] },
    { axis: 1, start: [nearX, 0, 0], outwards: direction([farX, 0, 0], [nearX, 0, 0]), ticks: ticks[1] },
  ];
  return stroke(grid, camera, { stroke: FAINT }) + edges.map((edge) => drawAxis(scene, camera, edge, taken)).join("");
}

/** The box, and in it what `draw` gives. `page` is the room in pixels. */
export function drawScene(scene: Scene, draw: (camera: Camera, page: Box) => string): Drawing {
  const { ranges, look, width = 560 / (look?.scale ?? 1), height = Math.round(0.76 * width) } = scene;
  const names = scene.names.map((name, axis) => look?.label(LABEL_OPTIONS[axis]) ?? withUnit(name, scene.units));
  const count = Math.max(3, Math.round(width / 90));
  const room = (axis: number): number =>
    Math.max(0, ...ticksIn(ranges[axis], count).map((tick) => textWidth(formatTick(tick), TICK_FONT)));
  const left = 30 + Math.max(room(1), room(2));
  const right = 14 + Math.max(room(0), room(1));
  const camera = new Camera(scene, left, 8, width - left - right, height - 40);
  const page = boxAround([width / 2, height / 2], width, height);
  const taken: Box[] = [];
  const body = drawBox({ ...scene, names }, camera, count, taken) + draw(camera, page);
  // From some sides a name reaches beyond the page, which then grows.
  const [from, to] = rangeOf([page, ...taken].flatMap((box) => [box.left, box.right]));
  const [, bottom] = rangeOf([page, ...taken].flatMap((box) => [box.top, box.bottom]));
  return { body: placeAt({ body, width, height }, -from, 0), width: to - from, height: bottom };
}
