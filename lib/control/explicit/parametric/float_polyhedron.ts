// Polyhedra in doubles, for the many thousands of small linear programs that an explicit law takes. Coordinates are
// scaled to be of the order of 1, and rows to unit normals, so that the value of a row is a distance.

import { checkpoint } from "../../../support/budget.ts";

/** The affine function `row · (1, point)`. */
export type AffineRow = readonly number[];

/** The half-space where `row` is at least 0, or above 0 if strict. Linear programs take its closure. */
export interface Face {
  readonly row: AffineRow;
  readonly strict: boolean;
}

/** Distances below this count as zero. */
export const RESOLUTION = 1e-9;
/** What rounding may leave of a number that should be zero, relative to the numbers that it came from. */
export const ROUNDING = 1e-12;

/** The value of a row at a point. */
export function valueAt(row: AffineRow, point: ArrayLike<number>): number {
  let sum = row[0];
  for (let j = 1; j < row.length; j++) sum += row[j] * point[j - 1];
  return sum;
}

/** How fast a row grows along a direction. */
export function slopeAlong(row: AffineRow, direction: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 1; j < row.length; j++) sum += row[j] * direction[j - 1];
  return sum;
}

/** The Euclidean length of the entries from `first` on. */
export function lengthOf(vector: ArrayLike<number>, first = 0): number {
  let sum = 0;
  for (let j = first; j < vector.length; j++) sum += vector[j] * vector[j];
  return Math.sqrt(sum);
}

/** `first + factor * second`. */
export function addMultiple(first: readonly number[], factor: number, second: readonly number[]): number[] {
  return first.map((entry, j) => entry + factor * second[j]);
}

/** `factor * vector`. */
export function scaled(vector: readonly number[], factor: number): number[] {
  return vector.map((entry) => entry * factor);
}

/** A vector with `value` at `index`, and zeros elsewhere. */
export function unitVector(length: number, index: number, value = 1): number[] {
  const vector: number[] = [];
  for (let j = 0; j < length; j++) vector.push(j === index ? value : 0);
  return vector;
}

/** The closed half-space on the other side of a face. */
export function opposite({ row }: Face): Face {
  return { row: scaled(row, -1), strict: false };
}

/** Whether two rows are the same to within `RESOLUTION`. */
export function areClose(first: AffineRow, second: AffineRow): boolean {
  return first.every((entry, j) => Math.abs(entry - second[j]) <= RESOLUTION * Math.max(1, Math.abs(entry)));
}

/** The simplex method: a feasible point, and for each coordinate an edge that leaves one tight row or is free. */
class Simplex {
  readonly rows: (AffineRow | undefined)[];
  readonly point: number[];
  readonly edges: number[][];
  /** The row that each edge leaves, or -1 if it may be followed both ways. */
  readonly tight: number[];
  /** The direction in which the last climb found no end. */
  ray: readonly number[] | undefined;

  constructor(rows: (AffineRow | undefined)[], point: readonly number[]) {
    this.rows = rows;
    this.point = point.slice();
    this.edges = point.map((_, j) => unitVector(point.length, j));
    this.tight = point.map(() => -1);
  }

  /** The greatest value of `goal`, or the first that is found above `enough`. */
  climb(goal: AffineRow, enough = Infinity): number {
    const least = ROUNDING * lengthOf(goal, 1);
    this.ray = undefined;
    for (let pivots = 0;; pivots++) {
      const value = valueAt(goal, this.point);
      if (value > enough) return value;
      // The steepest edge can cycle at a degenerate vertex, and Bland's rule cannot.
      const isCareful = pivots > this.rows.length;
      if (isCareful) checkpoint();
      const edge = this.#risingEdge(goal, least, isCareful);
      if (edge < 0) return value;
      const row = this.#blockingRow(this.edges[edge], isCareful);
      if (row < 0) {
        this.ray = this.edges[edge];
        return Infinity;
      }
      this.#pivot(edge, row);
    }
  }

  #risingEdge(goal: AffineRow, least: number, byIndex: boolean): number {
    const { edges, tight } = this;
    let best = -1;
    let steepest = 0;
    for (let j = 0; j < edges.length; j++) {
      let slope = slopeAlong(goal, edges[j]);
      if (tight[j] < 0 && slope < 0) {
        for (let k = 0; k < edges.length; k++) edges[j][k] = -edges[j][k];
        slope = -slope;
      }
      if (slope <= least || (best >= 0 && (byIndex ? tight[j] > tight[best] : slope <= steepest))) continue;
      best = j;
      steepest = slope;
    }
    return best;
  }

  /** The first row in the way. Of rows that are met together, the one that is met most squarely is the best pivot. */
  #blockingRow(edge: readonly number[], byIndex: boolean): number {
    const { rows, point, tight } = this;
    let best = -1;
    let nearest = Infinity;
    let fastest = 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (row === undefined) continue;
      const speed = -slopeAlong(row, edge);
      if (speed <= ROUNDING) continue;
      const distance = Math.max(0, valueAt(row, point)) / speed;
      const isTie = Math.abs(distance - nearest) <= ROUNDING / 10;
      if ((isTie ? byIndex || speed <= fastest : distance > nearest) || tight.includes(i)) continue;
      best = i;
      nearest = distance;
      fastest = speed;
    }
    return best;
  }

  #pivot(leaving: number, index: number): void {
    const { point, edges } = this;
    const row = this.rows[index]!;
    const edge = edges[leaving];
    const slope = slopeAlong(row, edge);
    const step = Math.max(0, valueAt(row, point)) / -slope;
    for (let k = 0; k < point.length; k++) point[k] += step * edge[k];
    for (const other of edges) {
      const factor = other === edge ? 0 : slopeAlong(row, other) / slope;
      if (factor === 0) continue;
      for (let k = 0; k < point.length; k++) other[k] -= factor * edge[k];
      const length = lengthOf(other);
      for (let k = 0; k < point.length; k++) other[k] /= length;
    }
    for (let k = 0; k < point.length; k++) edge[k] = -edge[k];
    this.tight[leaving] = index;
  }
}

/** A point, and the least value of some rows there. */
export interface Ball {
  readonly center: readonly number[];
  /** Negative if the rows have no point in common. At most 1. */
  readonly radius: number;
}

/** The point at which the least of the rows is greatest: for unit normals, the centre of the largest ball inside. */
export function largestBall(rows: readonly AffineRow[], start: readonly number[]): Ball {
  checkpoint();
  const width = start.length + 2;
  const lifted = rows.map((row) => [...row, -1]);
  lifted.push(unitVector(width, width - 1, -1).with(0, 1));
  const least = (point: readonly number[]): number => rows.reduce((low, row) => Math.min(low, valueAt(row, point)), 1);
  const simplex = new Simplex(lifted, [...start, least(start)]);
  simplex.climb(unitVector(width, width - 1));
  const center = simplex.point.slice(0, -1);
  return { center, radius: least(center) };
}

/** The least and the greatest value of each coordinate, and points that attain them or lie far that way. */
export interface Extent {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  readonly points: readonly (readonly number[])[];
}

/** A polyhedron that is not empty, with a point of it. */
export class FloatPolyhedron<F extends Face = Face> {
  readonly faces: readonly F[];
  /** The centre of the largest ball, if it came from `solid`. */
  readonly point: readonly number[];
  #extent: Extent | undefined;

  constructor(faces: readonly F[], point: readonly number[]) {
    this.faces = faces;
    this.point = point;
  }

  /** The polyhedron, if it holds a ball of more than this radius. `start` is any point, at best a near one. */
  static solid<F extends Face>(
    faces: readonly F[],
    start: readonly number[],
    least = RESOLUTION,
  ): FloatPolyhedron<F> | undefined {
    const { center, radius } = largestBall(faces.map(({ row }) => row), start);
    return radius > least ? new FloatPolyhedron(faces, center) : undefined;
  }

  /** The greatest value of a row, or the first above `enough`, and a point with it. With no end, one a unit along. */
  maximize(goal: AffineRow, enough = Infinity): { value: number; point: readonly number[] } {
    const simplex = new Simplex(this.faces.map(({ row }) => row), this.point);
    const value = simplex.climb(goal, enough);
    if (!simplex.ray) return { value, point: simplex.point };
    const shortfall = Math.max(0, -valueAt(goal, simplex.point)) / slopeAlong(goal, simplex.ray);
    return { value, point: addMultiple(simplex.point, 1 + shortfall, simplex.ray) };
  }

  /** Whether some point lies more than `distance` outside a face. */
  crosses(face: Face, distance = RESOLUTION): boolean {
    return this.maximize(scaled(face.row, -1), distance).value > distance;
  }

  /** The bounding box. */
  get extent(): Extent {
    if (this.#extent) return this.#extent;
    const simplex = new Simplex(this.faces.map(({ row }) => row), this.point);
    const points: number[][] = [];
    const [lower, upper] = [-1, 1].map((sign) =>
      this.point.map((_, j) => {
        const most = simplex.climb(unitVector(this.point.length + 1, j + 1, sign));
        points.push(simplex.ray ? addMultiple(simplex.point, 1, simplex.ray) : simplex.point.slice());
        return sign * most;
      })
    );
    return this.#extent = { lower, upper, points };
  }

  /** Whether the bounding boxes share more than a layer of this thickness. A negative one lets them merely touch. */
  mayMeet(other: FloatPolyhedron, thickness: number): boolean {
    const { lower, upper } = other.extent;
    const own = this.extent;
    return lower.every((low, j) => Math.min(upper[j], own.upper[j]) - Math.max(low, own.lower[j]) > thickness);
  }

  /** The same set without the faces that the others imply. Of two equal faces, the later stays. */
  minimal(): FloatPolyhedron<F> {
    const { extent } = this;
    const near = this.faces.filter(({ row }) => leastOnBox(row, extent) <= RESOLUTION);
    const rows: (AffineRow | undefined)[] = near.map(({ row }) => row);
    near.forEach(({ row }, i) => {
      checkpoint();
      rows[i] = undefined;
      const beyond = new Simplex(rows, this.point).climb(scaled(row, -1), RESOLUTION / 10);
      if (beyond > RESOLUTION / 10) rows[i] = row;
    });
    const result = new FloatPolyhedron(near.filter((_, i) => rows[i]), this.point);
    result.#extent = extent;
    return result;
  }

  /** The parts with an interior that lie outside some faces; or just this, if no such part lies inside them. */
  subtract(this: FloatPolyhedron, hole: readonly Face[]): FloatPolyhedron[] {
    if (!FloatPolyhedron.solid([...this.faces, ...hole], this.point)) return [this];
    const inside = [...this.faces];
    return hole.flatMap((face) => {
      const part = FloatPolyhedron.solid([...inside, opposite(face)], this.point);
      if (part) inside.push({ row: face.row, strict: false });
      return part ? [part.minimal()] : [];
    });
  }
}

/** The least value of a row on a box. */
export function leastOnBox(row: AffineRow, { lower, upper }: Extent): number {
  let sum = row[0];
  for (let j = 1; j < row.length; j++) {
    if (row[j] !== 0) sum += row[j] * (row[j] > 0 ? lower[j - 1] : upper[j - 1]);
  }
  return sum;
}
