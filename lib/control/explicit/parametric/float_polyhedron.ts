// Polyhedra in doubles, for the many thousands of small questions that working out an explicit law asks.

import { checkpoint } from "../../../support/budget.ts";
import { type AffineRow, type Face, opposite, RESOLUTION, scaled, unitVector, valueAt } from "./rows.ts";
import { simplex } from "./simplex.ts";

/** A point, and the least value of some rows there. */
export interface Ball {
  readonly center: readonly number[];
  /** Negative if the rows have no point in common. At most 1. */
  readonly radius: number;
}

/** The point at which the least of the rows is greatest: for unit normals, the centre of the largest ball inside. */
export function largestBall(rows: readonly AffineRow[], start: readonly number[]): Ball {
  checkpoint();
  const least = (point: readonly number[]): number => rows.reduce((low, row) => Math.min(low, valueAt(row, point)), 1);
  const width = start.length + 2;
  simplex.load([...rows, unitVector(width - 1, 0)], [...start, least(start)], -1);
  simplex.climb(unitVector(width, width - 1));
  const center = simplex.point().slice(0, -1);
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

  /** The greatest value of a row, or the first above `enough`, and a point with it. If it has none, a far point. */
  maximize(goal: AffineRow, enough = Infinity): { value: number; point: readonly number[] } {
    simplex.load(this.faces.map(({ row }) => row), this.point);
    const value = simplex.climb(goal, enough);
    return { value, point: simplex.point() };
  }

  /** Whether some point lies more than `distance` outside a face. */
  crosses(face: Face, distance = RESOLUTION): boolean {
    return this.maximize(scaled(face.row, -1), distance).value > distance;
  }

  /** The bounding box. */
  get extent(): Extent {
    if (this.#extent) return this.#extent;
    simplex.load(this.faces.map(({ row }) => row), this.point);
    const points: number[][] = [];
    const [lower, upper] = [-1, 1].map((sign) =>
      this.point.map((_, j) => {
        const most = simplex.climb(unitVector(this.point.length + 1, j + 1, sign));
        points.push(simplex.point());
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
    checkpoint();
    simplex.load(near.map(({ row }) => row), this.point);
    const facets = near.filter(({ row }, i) => {
      simplex.setAside(i, true);
      simplex.restart(this.point);
      const isFacet = simplex.climb(scaled(row, -1), RESOLUTION / 10) > RESOLUTION / 10;
      simplex.setAside(i, !isFacet);
      return isFacet;
    });
    const result = new FloatPolyhedron(facets, this.point);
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
function leastOnBox(row: AffineRow, { lower, upper }: Extent): number {
  let sum = row[0];
  for (let j = 1; j < row.length; j++) {
    if (row[j] !== 0) sum += row[j] * (row[j] > 0 ? lower[j - 1] : upper[j - 1]);
  }
  return sum;
}
