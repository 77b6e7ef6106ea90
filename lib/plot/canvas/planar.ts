import { type Box, pathThrough, type Xy } from "./drawing.ts";

/** The sides of a polygon. */
export function sidesOf(polygon: readonly Xy[]): [Xy, Xy][] {
  return polygon.map((corner, i) => [corner, polygon[(i + 1) % polygon.length]]);
}

/** The corners of a box, in order around it. */
export function cornersOf({ left, top, right, bottom }: Box): Xy[] {
  return [[left, top], [right, top], [right, bottom], [left, bottom]];
}

/** Twice the signed area of a triangle. */
export function turn(a: Xy, b: Xy, c: Xy): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** The point a fraction `t` of the way from `a` to `b`. */
export function between(a: Xy, b: Xy, t: number): Xy {
  return [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
}

/** The centre of mass of a convex polygon, a segment or a point. */
export function centroid(polygon: readonly Xy[]): Xy {
  const [first] = polygon;
  let area = 0;
  let x = 0;
  let y = 0;
  for (const [a, b] of sidesOf(polygon)) {
    const weight = Math.abs(turn(first, a, b));
    area += weight;
    x += weight * (first[0] + a[0] + b[0]) / 3;
    y += weight * (first[1] + a[1] + b[1]) / 3;
  }
  return area > 0 ? [x / area, y / area] : between(first, polygon[polygon.length >> 1], 0.5);
}

/** Whether a point lies in a convex polygon that has an area. */
export function isInside(point: Xy, polygon: readonly Xy[]): boolean {
  const turns = sidesOf(polygon).map(([a, b]) => turn(a, b, point));
  return turns.some((value) => value > 0) !== turns.some((value) => value < 0);
}

/** Whether two boxes share any area. */
export function boxesMeet(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/** Whether a segment passes through a box. */
export function segmentMeetsBox(a: Xy, b: Xy, box: Box): boolean {
  if (Math.max(a[0], b[0]) < box.left || Math.min(a[0], b[0]) > box.right) return false;
  if (Math.max(a[1], b[1]) < box.top || Math.min(a[1], b[1]) > box.bottom) return false;
  const turns = cornersOf(box).map((corner) => turn(a, b, corner));
  return turns.some((value) => value >= 0) && turns.some((value) => value <= 0);
}

/** The box of a given size about a point. */
export function boxAround([x, y]: Xy, width: number, height = width): Box {
  return { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
}

/** The area of a convex polygon. */
export function areaOf(polygon: readonly Xy[]): number {
  return sidesOf(polygon).reduce((total, [a, b]) => total + Math.abs(turn(polygon[0], a, b)), 0) / 2;
}

/** The part of a convex polygon on which an affine function is at least 0. */
export function partAbove(polygon: readonly Xy[], value: (point: Xy) => number): Xy[] {
  return sidesOf(polygon).flatMap(([a, b]) => {
    const [here, there] = [value(a), value(b)];
    return [...here >= 0 ? [a] : [], ...here * there < 0 ? [between(a, b, here / (here - there))] : []];
  });
}

/** The points of a convex polygon's rim at which an affine function is 0: the ends of a chord, as a rule. */
export function chordOf(polygon: readonly Xy[], value: (point: Xy) => number): Xy[] {
  return sidesOf(polygon).flatMap(([a, b]) => {
    const [here, there] = [value(a), value(b)];
    return here === 0 ? [a] : here * there < 0 ? [between(a, b, here / (here - there))] : [];
  });
}

/** The path data of parallel lines across a convex polygon, at an angle to the horizontal. */
export function hatching(polygon: readonly Xy[], degrees: number, spacing = 7): string {
  const across = ([x, y]: Xy): number => x * Math.sin(degrees * Math.PI / 180) + y * Math.cos(degrees * Math.PI / 180);
  const [low, high] = [Math.min(...polygon.map(across)), Math.max(...polygon.map(across))];
  let path = "";
  for (let level = Math.ceil(low / spacing) * spacing; level < high; level += spacing) {
    const chord = chordOf(polygon, (point) => across(point) - level);
    if (chord.length === 2) path += pathThrough(chord);
  }
  return path;
}

/** Whether two segments cross. */
export function segmentsCross([a, b]: readonly [Xy, Xy], [c, d]: readonly [Xy, Xy]): boolean {
  return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}
