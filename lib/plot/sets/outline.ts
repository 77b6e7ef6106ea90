// Exact sets in one or two dimensions, as the doubles that a figure needs.

import { checkpoint } from "../../support/budget.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Rational } from "../../maths/numeric/rational.ts";
import type { Xy } from "../canvas/drawing.ts";
import type { FigureOptions } from "../canvas/figure.ts";
import { areaOf } from "../canvas/planar.ts";
import { checkRange, type Range, rangeOf } from "../canvas/ticks.ts";

/** What plots of sets take. */
export interface WindowOptions extends FigureOptions {
  /** The range of the first axis. By default it shows every corner of the sets. */
  readonly x?: readonly [low: number, high: number];
  /** The range of the second axis. */
  readonly y?: readonly [low: number, high: number];
}

/** The part of the line or the plane that a figure shows. */
export interface Window {
  readonly ranges: readonly Range[];
  /** Says what is cut off, if the reader could not know. */
  readonly note: string;
}

/** One end of an interval. It is `clipped` where the interval runs on beyond the window. */
export interface End {
  readonly at: number;
  readonly kind: "closed" | "open" | "clipped";
}

const UNBOUNDED_MARGIN = 0.4;
const BOUNDED_MARGIN = 0.03;
const LEAST_SHARE_OF_BOUNDS = 0.4;
/** A window zooms in when this many corners crowd into so small a share of an axis. */
const CROWD = 4;
const CROWDED_SHARE = 1 / 6;

/** The share of the corners at each end of an unbounded axis that a zoom may leave out. */
const FAR_SHARE = 0.1;

/** The corners of some sets, and the directions in which they run on for ever. */
function skeletonOf(sets: readonly Polyhedron[]): { corners: number[][]; directions: number[][] } {
  const spans = sets.map((set) => set.exactGenerators());
  return {
    corners: spans.flatMap(({ vertices }) => vertices.map((vertex) => vertex.map((value) => value.toNumber()))),
    directions: spans.flatMap(({ rays }) => rays.map((ray) => ray.map(({ sign }) => sign))),
  };
}

/** Whether bounded plane sets reach every corner of a box, and together have its area. */
function areFilling(
  sets: readonly Polyhedron[],
  points: readonly (readonly number[])[],
  [xs, ys]: readonly Range[],
): boolean {
  const isReached = xs.every((x) => ys.every((y) => points.some((point) => point[0] === x && point[1] === y)));
  return isReached &&
    sets.reduce((total, set) => total + areaOf(outlineOf(set, [xs, ys])), 0) >=
      0.999 * (xs[1] - xs[0]) * (ys[1] - ys[0]);
}

/** The range around the corners between the ends of an axis, if they are so crowded that it takes a zoom to see them. */
function crowdIn(values: readonly number[], [low, high]: Range): Range | undefined {
  const inner = new Set(values.filter((value) => low < value && value < high));
  const [from, to] = rangeOf(inner, 0.2);
  if (inner.size < CROWD || to - from >= CROWDED_SHARE * (high - low)) return undefined;
  return [Math.max(low, from), Math.min(high, to)];
}

/** The range around most corners on an unbounded axis, if a few far ones would shrink the rest to a dot. */
function bulkOf(values: readonly number[], [low, high]: Range): Range | undefined {
  const sorted = [...new Set(values)].sort((a, b) => a - b);
  const far = Math.floor(sorted.length * FAR_SHARE);
  const [from, to] = rangeOf(sorted.slice(far, sorted.length - far), UNBOUNDED_MARGIN);
  return far > 0 && to - from < (high - low) / 2 ? [from, to] : undefined;
}

/**
 * A window on sets of one or two dimensions, and on the `marked` points. It takes in the declared `bounds` of an axis,
 * unless the sets would then be lost in it. Bounds, and sets that fill the window, lie flush with a frame in the plane.
 */
export function windowOn(
  sets: readonly Polyhedron[],
  dimension: number,
  { x, y }: WindowOptions,
  marked: readonly (readonly number[])[] = [],
  bounds: readonly (Range | undefined)[] = [],
): Window {
  checkRange("x", x);
  checkRange("y", y);
  const { corners, directions } = skeletonOf(sets);
  const points = [...corners, ...marked];
  const notes = new Set<string>();
  const columns = [0, 1].slice(0, dimension).map((j) => points.map((point) => point[j]));
  const tight = columns.map((values) => rangeOf(values));
  const isFilled = dimension === 2 && (directions.length > 0 || areFilling(sets, points, tight));
  const ranges = tight.map(([low, high], j): Range => {
    const [down, up] = [directions.some((z) => z[j] < 0), directions.some((z) => z[j] > 0)];
    const given = [x, y][j];
    if (down || up) notes.add("Unbounded sets are clipped.");
    if (given) return given;
    const zoom = (down || up ? bulkOf : crowdIn)(columns[j], [low, high]);
    const declared = bounds[j];
    if (zoom) {
      notes.add("Zoomed in to where most sets meet.");
      return rangeOf([...zoom, ...marked.map((point) => point[j])]);
    }
    if (declared && declared[0] < declared[1] && high - low >= LEAST_SHARE_OF_BOUNDS * (declared[1] - declared[0])) {
      return rangeOf(declared, dimension === 1 ? BOUNDED_MARGIN : 0);
    }
    const isLevel = columns[j].every((value) => value === columns[j][0]);
    const [from, to] = isLevel && points.length > 0 && (down || up) ? [columns[j][0], columns[j][0]] : [low, high];
    const beyond = from === to ? Math.max(1, Math.abs(from) / 2) : UNBOUNDED_MARGIN * (to - from);
    const margin = (runsOn: boolean): number => runsOn ? beyond : isFilled ? 0 : BOUNDED_MARGIN * (to - from || beyond);
    return [from - margin(down), to + margin(up)];
  });
  return { ranges, note: [...notes].join(" ") };
}

/** A window on sets in space that shows every corner, along each axis that has no `given` range. */
export function windowInSpace(sets: readonly Polyhedron[], given: readonly (Range | undefined)[]): Window {
  const { corners, directions } = skeletonOf(sets);
  const ranges = given.map((range, j) => {
    const margin = directions.some((z) => z[j] !== 0) ? UNBOUNDED_MARGIN : BOUNDED_MARGIN;
    return range ?? rangeOf(corners.map((corner) => corner[j]), margin);
  });
  return { ranges, note: directions.length > 0 ? "Unbounded sets are clipped." : "" };
}

/** The corners, in order, of the part of a plane set within a window: two for a segment, one for a point, or none. */
export function outlineOf(set: Polyhedron, window: readonly Range[]): Xy[] {
  checkpoint();
  const inDoubles = (vertices: readonly (readonly Rational[])[]): Xy[] =>
    vertices.map(([x, y]) => [x.toNumber(), y.toNumber()]);
  const isInWindow = (corner: Xy): boolean => window.every(([low, high], j) => low <= corner[j] && corner[j] <= high);
  const { vertices, rays } = set.exactGenerators();
  if (rays.length === 0 && inDoubles(vertices).every(isInWindow)) return inDoubles(set.exactVertices());
  const within = (box: readonly Range[]): Rational[][] =>
    set.minimal().intersect(Polyhedron.from({ box })).exactVertices();
  const corners = within(window);
  // A flat set on an edge such as 1/3 may lie just outside that edge's double.
  return inDoubles(corners.length > 0 || set.dimension === 2 ? corners : within(window.map((it) => rangeOf(it, 1e-9))));
}

/** The ends of the part of a set on the line that lies within a range, if any does. */
export function intervalOf(set: Polyhedron, [low, high]: Range): readonly [End, End] | undefined {
  if (set.intersect(Polyhedron.from({ box: [[low, high]] })).isEmpty()) return undefined;
  const { min, max } = set.range([1]);
  const end = (value: Rational | undefined, edge: number): End =>
    value && low <= value.toNumber() && value.toNumber() <= high
      ? { at: value.toNumber(), kind: set.contains([value]) ? "closed" : "open" }
      : { at: edge, kind: "clipped" };
  return [end(min, low), end(max, high)];
}
