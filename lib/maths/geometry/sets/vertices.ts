import { InputError } from "../../../support/errors.ts";
import { overCommonDenominator, Rational } from "../../numeric/rational.ts";
import { generatorsOf } from "./double_description.ts";
import { FINITE, Halfspace, NOWHERE } from "../halfspace.ts";
import { type PolyhedronData, readVector } from "../input.ts";
import { survives } from "../cells/witness.ts";

/** Orders points by their first coordinate that differs. */
export function comparePoints(p: readonly Rational[], q: readonly Rational[]): number {
  const i = p.findIndex((value, i) => !value.equals(q[i]));
  return i < 0 ? 0 : p[i].compare(q[i]);
}

/** The corners of a polygon, anticlockwise from the first, which is a leftmost one. */
function anticlockwise([first, ...others]: Rational[][]): Rational[][] {
  const [x, y] = first;
  return [first, ...others.sort((p, q) => p[1].sub(y).mul(q[0].sub(x)).compare(q[1].sub(y).mul(p[0].sub(x))))];
}

/** The vertices of the closure of a non-empty polyhedron: anticlockwise in the plane, else sorted. */
export function verticesOf(dimension: number, halfspaces: readonly Halfspace[]): Rational[][] {
  const { lines, rays } = generatorsOf(dimension + 1, [FINITE, ...halfspaces].map(({ row }) => row));
  if (lines.length > 0 || rays.some(([w]) => w === 0n)) {
    throw new InputError("An unbounded polyhedron is not spanned by vertices", {
      hint: "Intersect it with a box first",
    });
  }
  const points = rays.map(([w, ...point]) => point.map((entry) => Rational.of(entry, w))).sort(comparePoints);
  return dimension === 2 ? anticlockwise(points) : points;
}

/** A vertex is moved by at most this share of its way to the centre. */
const LARGEST_NUDGE = 2 ** -30;

/**
 * The vertices as doubles that `contains` accepts. One that rounding pushes out is nudged towards the middle: if that
 * is enough, then within the face on which its exact coordinates stay. On a tilted flat set no double may be inside.
 */
export function roundInwards(vertices: readonly Rational[][], contains: (point: number[]) => boolean): number[][] {
  const nearest = vertices.map((vertex) => vertex.map((value) => value.toNumber()));
  return nearest.map((point, at) => {
    const isExact = vertices[at].map(survives);
    if (isExact.every(Boolean) || !nearest.every((other) => other.every(Number.isFinite)) || contains(point)) {
      return point;
    }
    for (const face of [nearest.filter((other) => other.every((x, i) => !isExact[i] || x === point[i])), nearest]) {
      const way = point.map((x, i) => face.reduce((sum, other) => sum + (other[i] / 2 - x / 2) / face.length, 0));
      for (let share = Number.EPSILON; share <= LARGEST_NUDGE && face.length > 1; share *= 2) {
        const nudged = point.map((x, i) => x + share * way[i]);
        if (contains(nudged)) return nudged;
      }
    }
    return point;
  });
}

/** The rows of the hull of vertices and rays. */
export function spanRows(dimension: number, data: PolyhedronData): Halfspace[] {
  const { vertices = [new Array(dimension).fill(0)], rays = [] } = data;
  if (vertices.length === 0) return [NOWHERE];
  const read = (list: typeof rays, w: Rational): bigint[][] =>
    list.map((point) => overCommonDenominator([w, ...readVector("vertices", point, dimension)]).integers);
  const found = generatorsOf(dimension + 1, [...read(vertices, Rational.ONE), ...read(rays, Rational.ZERO)]);
  const equalities = found.lines.map((line) => new Halfspace(line, false)).flatMap((
    row,
  ) => [row, row.complement.closure]);
  return [...equalities, ...found.rays.map((ray) => new Halfspace(ray, false))];
}
