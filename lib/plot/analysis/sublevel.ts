// The part of a convex polygon on which a quadratic function of the plane is below a level.

import type { Xy } from "../canvas/drawing.ts";
import { between, sidesOf } from "../canvas/planar.ts";

/** The points on each arc of the border, between two places where its shape changes. */
const POINTS_PER_ARC = 14;

/** The real roots of the function of degree two or less that has these values at -1, 0 and 1. */
function rootsThrough(before: number, at: number, after: number): number[] {
  const a = (before + after) / 2 - at;
  const b = (after - before) / 2;
  // This form loses no digits when `a` is nearly zero.
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * at)) / 2;
  return [q / a, at / q].filter(Number.isFinite).sort((first, second) => first - second);
}

/** The points strictly between the ends of a segment at which the function is zero, in order. */
function zerosAlong(excess: (point: Xy) => number, from: Xy, to: Xy): Xy[] {
  return rootsThrough(excess(from), excess(between(from, to, 0.5)), excess(to))
    .filter((root) => Math.abs(root) < 1).map((root) => between(from, to, (root + 1) / 2));
}

/** The bottom and top of the polygon at x. */
function columnAt(polygon: readonly Xy[], x: number): [Xy, Xy] {
  const heights = sidesOf(polygon).filter(([[a], [b]]) => a !== b && Math.min(a, b) <= x && x <= Math.max(a, b))
    .map(([from, to]) => between(from, to, (x - from[0]) / (to[0] - from[0]))[1]);
  return [[x, Math.min(...heights)], [x, Math.max(...heights)]];
}

/** Polygons that make up the part of a convex polygon where `excess`, of degree two or less, is negative. */
export function partsBelow(polygon: readonly Xy[], excess: (point: Xy) => number): Xy[][] {
  const xs = polygon.map(([x]) => x);
  const ys = polygon.map(([, y]) => y);
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const [bottom, top] = [Math.min(...ys), Math.max(...ys)];
  /** The function along the vertical line at x, as `a t² + b t + c` for t from -1 at the bottom to 1 at the top. */
  const profileAt = (x: number): { a: number; b: number; c: number } => {
    const [low, c, high] = [bottom, (bottom + top) / 2, top].map((y) => excess([x, y]));
    return { a: (low + high) / 2 - c, b: (high - low) / 2, c };
  };
  const discriminant = ([x]: Xy): number => {
    const { a, b, c } = profileAt(x);
    return b * b - 4 * a * c;
  };
  // Between corners, crossings of a side and vertical tangents, each vertical line meets the border equally often.
  const turns = [
    ...polygon,
    ...sidesOf(polygon).flatMap(([from, to]) => zerosAlong(excess, from, to)),
    ...zerosAlong(discriminant, [left, 0], [right, 0]),
  ];
  const breaks = [...new Set(turns.map(([x]) => Math.min(right, Math.max(left, x))))].sort((a, b) => a - b);
  return breaks.slice(1).flatMap((end, k) => {
    const cutsAt = (fraction: number): Xy[] => {
      const [low, high] = columnAt(polygon, Math.min(end, breaks[k] + (end - breaks[k]) * fraction));
      return [low, ...zerosAlong(excess, low, high), high];
    };
    const middle = cutsAt(0.5);
    // The cosine crowds the points where a tangent may be vertical.
    const fractions = middle.length === 2
      ? [0, 1]
      : Array.from({ length: POINTS_PER_ARC }, (_, i) => 0.5 - 0.499999 * Math.cos(Math.PI * i / (POINTS_PER_ARC - 1)));
    const columns = fractions.map(cutsAt).map((cuts) => middle.length === 2 ? [cuts[0], cuts.at(-1)!] : cuts)
      .filter(({ length }) => length === middle.length);
    return middle.slice(1).flatMap((upper, i) =>
      excess(between(middle[i], upper, 0.5)) < 0
        ? [[...columns.map((cuts) => cuts[i]), ...columns.map((cuts) => cuts[i + 1]).reverse()]]
        : []
    );
  });
}
