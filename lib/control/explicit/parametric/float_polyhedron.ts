// Polyhedra in doubles, for the many thousands of small questions that working out an explicit law asks.

import { checkpoint } from "../../../support/budget.ts";
import {
  type AffineRow,
  areClose,
  type Face,
  lengthOf,
  opposite,
  RESOLUTION,
  ROUNDING,
  scaled,
  unitVector,
  valueAt,
} from "./rows.ts";
import { simplex } from "./simplex.ts";

/** A point, and the least value of some rows there. */
export interface Ball {
  readonly center: readonly number[];
  /** Negative if the rows have no point in common. At most 1. */
  readonly radius: number;
}

/** The least of some rows at a point, or 1 if that is less. */
export function depthOf(rows: readonly AffineRow[], point: readonly number[]): number {
  let least = 1;
  for (let i = 0; i < rows.length; i++) least = Math.min(least, valueAt(rows[i], point));
  return least;
}

/** The point at which the least of the rows is greatest: for unit normals, the centre of the largest ball inside. */
export function largestBall(rows: readonly AffineRow[], start: readonly number[]): Ball {
  checkpoint();
  const width = start.length + 2;
  simplex.load([...rows, unitVector(width - 1, 0)], [...start, depthOf(rows, start)]);
  simplex.climb(unitVector(width, width - 1));
  const center = simplex.point().slice(0, -1);
  return { center, radius: depthOf(rows, center) };
}

/** Those of `candidates` that are negative somewhere in the polyhedron of `rows`, which holds `point`. */
export function rowsBroken(
  candidates: readonly AffineRow[],
  rows: readonly AffineRow[],
  point: readonly number[],
): AffineRow[] {
  simplex.load(rows, point);
  return candidates.filter((row) =>
    lengthOf(row, 1) > ROUNDING && simplex.climb(scaled(row, -1), RESOLUTION) > RESOLUTION
  );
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

  /** The polyhedron, flat or not, if a point meets its strict faces and misses the others by at most `slack`. */
  static nonEmpty<F extends Face>(
    faces: readonly F[],
    start: readonly number[],
    slack = ROUNDING,
  ): FloatPolyhedron<F> | undefined {
    const { center, radius } = largestBall(faces.map(({ row }) => row), start);
    if (radius < -slack) return undefined;
    const set = new FloatPolyhedron(faces, center);
    const isMet = (face: Face): boolean => !face.strict || set.crosses(opposite(face));
    return radius > RESOLUTION || faces.every(isMet) ? set : undefined;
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

  /** Whether some point lies on the plane of a face, or beyond it. Points on its own strict faces do not count. */
  reaches(face: Face): boolean {
    return this.crosses(face, -RESOLUTION) &&
      FloatPolyhedron.nonEmpty([...this.faces, opposite(face)], this.point, RESOLUTION) !== undefined;
  }

  /** With one more face, which only touches the set. It replaces any face on the same plane. */
  withFace<G extends Face>(face: G): FloatPolyhedron<F | G> {
    const others = this.faces.filter(({ row }) => !areClose(row, face.row));
    const result = new FloatPolyhedron<F | G>([...others, face], this.point);
    result.#extent = this.#extent;
    return result;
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
    for (let j = 0; j < lower.length; j++) {
      if (Math.min(upper[j], own.upper[j]) - Math.max(lower[j], own.lower[j]) <= thickness) return false;
    }
    return true;
  }

  /** Whether the bounding box alone shows that no part with an interior lies inside all of some faces. */
  missesByBox(faces: readonly Face[]): boolean {
    return faces.some(({ row }) => leastOnBox(row, this.extent, -1) >= -RESOLUTION);
  }

  /** The same set without the faces that the others imply. Of equal faces the later stays, or a strict one. */
  minimal(): FloatPolyhedron<F> {
    const { extent } = this;
    const near = this.faces.filter(({ row }) => leastOnBox(row, extent, 1) <= RESOLUTION);
    checkpoint();
    simplex.load(near.map(({ row }) => row), this.point);
    const facets = near.filter(({ row }, i) => {
      simplex.setAside(i, true);
      simplex.restart(this.point);
      const isFacet = simplex.climb(scaled(row, -1), RESOLUTION / 10) > RESOLUTION / 10;
      simplex.setAside(i, !isFacet);
      return isFacet;
    });
    let result = new FloatPolyhedron(facets, this.point);
    result.#extent = extent;
    // A strict face that is no facet may still take a corner away.
    for (const face of near) {
      if (face.strict && !facets.includes(face) && result.reaches(face)) result = result.withFace(face);
    }
    return result;
  }

  /** The parts with an interior that lie outside some faces; or just this, if no such part lies inside them. */
  subtract(this: FloatPolyhedron, hole: readonly Face[]): FloatPolyhedron[] {
    if (!FloatPolyhedron.solid([...this.faces, ...hole], this.point)) return [this];
    const inside = [...this.faces];
    return hole.flatMap((face) => {
      if (this.missesByBox([opposite(face)])) return [];
      const part = FloatPolyhedron.solid([...inside, opposite(face)], this.point);
      if (part) inside.push({ row: face.row, strict: false });
      return part ? [part.minimal()] : [];
    });
  }
}

/** The least value of `sign * row` on a box. */
function leastOnBox(row: AffineRow, { lower, upper }: Extent, sign: number): number {
  let sum = row[0];
  for (let j = 1; j < row.length; j++) {
    if (row[j] !== 0) sum += row[j] * (sign * row[j] > 0 ? lower[j - 1] : upper[j - 1]);
  }
  return sign * sum;
}
