// The generators of a polyhedron as users read them: in order, as fractions or as doubles.

import { checkpoint } from "../../../support/budget.ts";
import { dot, primitive, quotientToNumber, sign } from "../../numeric/integer.ts";
import { LazyVector, productSign, roughProduct, sureSign } from "../../numeric/lazy_vector.ts";
import { Rational } from "../../numeric/rational.ts";
import { vectorOf } from "../halfspace.ts";
import { type DoubleDescription, isPoint, spanningVectors } from "./conversion/description.ts";
import { largest, leadingPowerOfTen } from "./describe.ts";

/** A point `(w, w z)`, and the doubles nearest to `z`. */
interface Vertex {
  readonly exact: readonly bigint[];
  readonly nearest: number[];
}

/** Orders points by their first coordinate that differs. */
function compareVertices(p: Vertex, q: Vertex): number {
  for (let j = 0; j < p.nearest.length; j++) {
    const order = p.nearest[j] - q.nearest[j] || sign(p.exact[j + 1] * q.exact[0] - q.exact[j + 1] * p.exact[0]);
    if (order !== 0) return order;
  }
  return 0;
}

/** The sorted corners of a polygon, anticlockwise from the first: out below its diagonal, and back above. */
function anticlockwise(sorted: readonly Vertex[]): Vertex[] {
  const [w, x, y] = sorted[0].exact;
  const [W, X, Y] = sorted[sorted.length - 1].exact;
  const diagonal = [x * Y - y * X, y * W - w * Y, w * X - x * W];
  const isAbove = ({ exact }: Vertex): boolean => dot(diagonal, exact) > 0n;
  return [...sorted.filter((vertex) => !isAbove(vertex)), ...sorted.filter(isAbove).reverse()];
}

function orderedVertices({ generators }: DoubleDescription): Vertex[] {
  const vertices = generators.filter(isPoint).map(({ exact }) => {
    checkpoint();
    const nearest: number[] = [];
    for (let j = 1; j < exact.length; j++) nearest.push(quotientToNumber(exact[j], exact[0]));
    return { exact, nearest };
  });
  vertices.sort((p, q) => {
    checkpoint();
    return compareVertices(p, q);
  });
  return vertices[0]?.nearest.length === 2 ? anticlockwise(vertices) : vertices;
}

/** The vertices of the closure: anticlockwise in the plane, else sorted. */
export function exactVerticesOf(set: DoubleDescription): Rational[][] {
  return orderedVertices(set).map(({ exact: [w, ...point] }) => {
    checkpoint();
    return point.map((entry) => Rational.of(entry, w));
  });
}

/** A ray keeps whole entries up to this size. A longer one is scaled to entries below 10. */
const LARGEST_WHOLE_ENTRY = 1000n;

/** The extreme rays and both senses of each line. */
export function exactRaysOf(set: DoubleDescription): Rational[][] {
  return spanningVectors(set).filter((vector) => !isPoint(vector)).map(({ exact }) => {
    checkpoint();
    const ray = primitive(exact.slice(1));
    // Dividing by a power of ten keeps the rays of decimal data exact in doubles.
    const divisor = largest(ray) > LARGEST_WHOLE_ENTRY ? leadingPowerOfTen(largest(ray)) : 1n;
    return ray.map((entry) => Rational.of(entry, divisor));
  });
}

/** A vertex is moved by at most this fraction of its way to the centre. */
const LARGEST_NUDGE = 2 ** -30;
/** Up to this fraction it is moved a little further than it must be, so that doubles alone can prove it inside. */
const LARGEST_QUICK_NUDGE = 2 ** -42;

function meanOf(points: readonly Vertex[]): number[] {
  return points[0].nearest.map((_, j) => points.reduce((sum, { nearest }) => sum + nearest[j] / points.length, 0));
}

/** The first point on the way to the centre, by growing steps up to a fraction, at which `signOf` no row is negative. */
function nudged(
  point: readonly number[],
  centre: readonly number[],
  rows: readonly LazyVector[],
  signOf: typeof productSign,
  largestFraction: number,
): number[] | undefined {
  for (let fraction = Number.EPSILON; fraction <= largestFraction; fraction *= 4) {
    const moved = [1];
    for (let j = 0; j < point.length; j++) moved.push(point[j] + (fraction * centre[j] - fraction * point[j]));
    const vector = LazyVector.ofDecimals(moved);
    if (rows.every((row) => signOf(row, vector) >= 0)) return moved.slice(1);
  }
}

/**
 * The vertices as doubles that the closure contains. One that rounding pushes out is nudged towards the middle: if that
 * is enough, then within the face on which its exact coordinates stay. On a tilted flat set no double may be inside.
 */
export function roundedVerticesOf(set: DoubleDescription): number[][] {
  const vertices = orderedVertices(set);
  if (vertices.length === 0 || !vertices.every(({ nearest }) => nearest.every(Number.isFinite))) {
    return vertices.map(({ nearest }) => nearest);
  }
  const rows = set.halfspaces.map((row) => vectorOf(row, vertices[0].exact.length));
  const middle = meanOf(vertices);
  const middles = new Map<string, number[]>();
  const middleOfFace = (point: readonly number[], isFixed: readonly boolean[]): number[] => {
    const key = point.map((x, j) => isFixed[j] ? x : "").join();
    if (!middles.has(key)) {
      const face = vertices.filter(({ nearest }) => nearest.every((x, j) => !isFixed[j] || x === point[j]));
      middles.set(key, meanOf(face).map((x, j) => isFixed[j] ? point[j] : x));
    }
    return middles.get(key)!;
  };
  return vertices.map(({ exact, nearest }) => {
    checkpoint();
    const rounded = LazyVector.ofDecimals([1, ...nearest]);
    const isExact = nearest.map((_, j) => rounded.exact[j + 1] * exact[0] === exact[j + 1] * rounded.exact[0]);
    if (!isExact.includes(false)) return nearest;
    // The closure holds every centre, to within rounding, so a row that is clearly positive here stays so on the way.
    const near = rows.filter((row) => !(roughProduct(row, rounded) > LARGEST_NUDGE * row.size * rounded.size));
    if (near.every((row) => productSign(row, rounded) >= 0)) return nearest;
    const onFace = isExact.includes(true)
      ? nudged(nearest, middleOfFace(nearest, isExact), near, productSign, LARGEST_NUDGE)
      : undefined;
    return onFace ?? nudged(nearest, middle, near, sureSign, LARGEST_QUICK_NUDGE) ??
      nudged(nearest, middle, near, productSign, LARGEST_NUDGE) ?? nearest;
  });
}
