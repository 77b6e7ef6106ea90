import { checkCount, checkOptions, isList, isRecord, showValue } from "../../support/check.ts";
import { firstRepeat } from "../../support/collections.ts";
import { suggestName } from "../../support/suggest.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { type Exact, overCommonDenominator, Rational } from "../numeric/rational.ts";
import { checkpoint } from "../../support/budget.ts";
import { LazyVector } from "../numeric/lazy_vector.ts";
import { equalityOf, Halfspace, lazyHalfspace, NOWHERE } from "./halfspace.ts";

/** A polyhedron as matrices: `A z <= b`, `Aeq z = beq` and bounds. Numbers mean their shortest decimal. */
export interface PolyhedronData {
  /** One row of coefficients for each inequality. */
  readonly A?: readonly (readonly Exact[])[];
  /** The right-hand sides of the inequalities. A row with `Infinity` is dropped. */
  readonly b?: readonly Exact[];
  /** Which inequalities are strict: one flag for each, or one for all. None by default. */
  readonly strict?: boolean | readonly boolean[];
  /** One row of coefficients for each equality. */
  readonly Aeq?: readonly (readonly Exact[])[];
  /** The right-hand sides of the equalities. */
  readonly beq?: readonly Exact[];
  /** `[low, high]` for each coordinate, ends included. An end may be infinite. */
  readonly box?: readonly (readonly Exact[])[] | null;
  /** The number of coordinates. Needed only when nothing else tells it. */
  readonly ambientDimension?: number;
  /** Points whose convex hull the set lies in. With only `rays`, the origin. */
  readonly vertices?: readonly (readonly Exact[])[];
  /** Directions in which that hull runs on for ever. A line is two opposite rays. */
  readonly rays?: readonly (readonly Exact[])[];
  /** The names of the coordinates, for text and figures. Default: z1, z2 and so on. */
  readonly names?: readonly string[];
}

const POLYHEDRON_KEYS = ["A", "b", "strict", "Aeq", "beq", "box", "ambientDimension", "vertices", "rays", "names"];

/** A tableau grows with the square of the dimension, and setting it up with the cube. */
export const MOST_COORDINATES = 1000;

/** The number of coordinates, unless there are too many. */
export function checkedDimension(dimension: number): number {
  if (dimension <= MOST_COORDINATES) return dimension;
  throw new LimitError(`There are ${dimension} coordinates, but a space may have ${MOST_COORDINATES}`, {
    hint: "Each row or point lists its coordinates. Check that the matrix is not transposed",
  });
}

/** Refuses anything but an array, of `length` entries if that is given. Typed arrays pass too. */
export function readArray<T>(name: string, value: readonly T[] | undefined, length?: number): readonly T[] {
  const list = ArrayBuffer.isView(value) ? Array.from(value) : value;
  if (!Array.isArray(list)) throw new InputError(`${name} must be an array, but is ${showValue(value)}`);
  if (length !== undefined && list.length !== length) {
    throw new InputError(`${name} must have ${length} ${length === 1 ? "entry" : "entries"}, but has ${list.length}`);
  }
  return list;
}

/** Reads one number, and names it if it is none. */
export function readNumber(name: string, value: Exact): Rational {
  try {
    return Rational.from(value);
  } catch (cause) {
    throw new InputError(`${name} must be a finite number, but is ${showValue(value)}`, { cause });
  }
}

/** Reads a vector of a known length. */
export function readVector(name: string, values: readonly Exact[] | undefined, length: number): Rational[] {
  return Array.from(readArray(name, values, length), (value, i) => readNumber(`${name}[${i}]`, value));
}

/** The half-space `coefficients·z <= bound`, or `<`. */
export function atMost(coefficients: readonly Rational[], bound: Rational, strict = false): Halfspace {
  return new Halfspace(overCommonDenominator([bound, ...coefficients.map((entry) => entry.neg())]).integers, strict);
}

/** The vector `(first, sense * values)`. Plain numbers stay doubles until a sign needs more. */
function readLazily(
  name: string,
  i: number,
  first: Exact,
  values: readonly Exact[],
  length: number,
  sense: 1 | -1,
): LazyVector {
  checkpoint();
  if (typeof first === "number" && Array.isArray(values) && values.length === length) {
    const doubles = [first];
    for (let j = 0; j < length && Number.isFinite(values[j]); j++) doubles.push(sense * values[j]);
    if (doubles.length > length) return LazyVector.ofDecimals(doubles);
  }
  const entries = readVector(`${name}[${i}]`, values, length).map((entry) => sense < 0 ? entry.neg() : entry);
  return LazyVector.of(overCommonDenominator([Rational.from(first), ...entries]).integers);
}

/** Points, if `weight` is 1, or directions, if it is 0, in homogeneous coordinates. */
export function readVectors(
  name: string,
  list: readonly (readonly Exact[])[],
  dimension: number,
  weight: 0 | 1,
): LazyVector[] {
  return Array.from(readArray(name, list), (values, i) => readLazily(name, i, weight, values, dimension, 1));
}

/** The rows `(b, -A)`. */
function readRowVectors(
  [matrixName, vectorName]: readonly [string, string],
  A: PolyhedronData["A"] = [],
  b: PolyhedronData["b"] = [],
  dimension: number,
): LazyVector[] {
  const rows = readArray(matrixName, A);
  const bounds = Array.from(
    readArray(vectorName, b, rows.length),
    (bound, i) => Number.isFinite(bound) ? bound : readNumber(`${vectorName}[${i}]`, bound),
  );
  return Array.from(rows, (row, i) => readLazily(matrixName, i, bounds[i], row, dimension, -1));
}

/** The half-spaces `A z <= b`. */
export function readRows(
  names: readonly [string, string],
  A: PolyhedronData["A"],
  b: PolyhedronData["b"],
  dimension: number,
): Halfspace[] {
  return readRowVectors(names, A, b, dimension).map(({ exact }) => new Halfspace(exact, false));
}

/** The half-spaces of the finite ends of a box. */
export function readBox(box: PolyhedronData["box"], dimension: number): Halfspace[] {
  if (box === undefined || box === null) return [];
  return Array.from(readArray("box", box, dimension)).flatMap((ends, i) => {
    const [low, high] = Array.from(
      readArray(`box[${i}]`, ends, 2),
      (end, side) => end === (side ? Infinity : -Infinity) ? undefined : readNumber(`box[${i}][${side}]`, end),
    );
    if (low && high && low.compare(high) > 0) {
      throw new InputError(`box[${i}] is reversed: ${low} is above ${high}`, { hint: "Write it as [low, high]" });
    }
    const bound = (end: Rational, sign: bigint): Halfspace =>
      new Halfspace([-sign * end.numerator, ...new Array<bigint>(i).fill(0n), sign * end.denominator], false);
    return [...(low ? [bound(low, 1n)] : []), ...(high ? [bound(high, -1n)] : [])];
  });
}

/** The number of coordinates, from the first piece of the data that tells it. */
export function dimensionOf(data: PolyhedronData): number {
  const { box, names, ambientDimension } = data;
  for (const name of ["A", "Aeq", "vertices", "rays"] as const) {
    const matrix = data[name];
    if (ambientDimension === undefined && matrix !== undefined && readArray(name, matrix).length > 0) {
      return readArray(`${name}[0]`, matrix[0]).length;
    }
  }
  return ambientDimension ?? (box ? readArray("box", box).length : readArray("names", names ?? []).length);
}

/** Checks the matrices of a polyhedron and turns them into half-spaces. */
export function readPolyhedron(data: PolyhedronData): { dimension: number; halfspaces: Halfspace[] } {
  checkOptions("Polyhedron.from", data, POLYHEDRON_KEYS);
  const dimension = dimensionOf(data);
  const { strict = false } = data;
  checkCount("ambientDimension", dimension);
  checkedDimension(dimension);
  const repeated = firstRepeat(readArray("names", data.names ?? []));
  if (repeated !== undefined) throw new InputError(`The name ${showValue(repeated)} is given to two coordinates`);
  const bounds = readArray("b", data.b ?? []);
  const finite = bounds.map((bound) => bound === Infinity || bound === -Infinity ? 0 : bound);
  const rows = readRowVectors(["A", "b"], data.A, finite, dimension);
  const flags = typeof strict === "boolean" ? rows.map(() => strict) : readArray("strict", strict, rows.length);
  const inequalities = rows.map((row, i) => {
    if (typeof flags[i] === "boolean") return bounds[i] === -Infinity ? NOWHERE : lazyHalfspace(row, flags[i]);
    throw new InputError(`strict[${i}] must be true or false, but is ${showValue(flags[i])}`);
  }).filter((_, i) => bounds[i] !== Infinity);
  const equalities = readRows(["Aeq", "beq"], data.Aeq, data.beq, dimension).flatMap(equalityOf);
  return { dimension, halfspaces: [...inequalities, ...equalities, ...readBox(data.box, dimension)] };
}

/** The vertices and rays in the data, if it has either. */
export function readSpan({ vertices, rays }: PolyhedronData, dimension: number): LazyVector[] | undefined {
  if (vertices === undefined && rays === undefined) return undefined;
  const points = readVectors(
    "vertices",
    vertices === undefined ? [new Array(dimension).fill(0)] : vertices,
    dimension,
    1,
  );
  if (points.length === 0 && rays?.length) {
    throw new InputError("There are rays, but no vertex for them to start from", {
      hint: "For a cone, leave vertices out",
    });
  }
  return [...points, ...readVectors("rays", rays ?? [], dimension, 0)];
}

/** Checks the names of the coordinates of a space. */
export function readNames(names: readonly string[], dimension: number): readonly string[] {
  const wrong = readArray("names", names, dimension).findIndex((name) => typeof name !== "string");
  if (wrong >= 0) throw new InputError(`names[${wrong}] must be text, but is ${showValue(names[wrong])}`);
  return names;
}

/** A point: its coordinates in order, or by name if the set has names. */
export type SetPoint = readonly Exact[] | Readonly<Record<string, Exact>>;

/** The coordinates of a point in order. */
export function readPoint(point: SetPoint, dimension: number, names: readonly string[] | undefined): Rational[] {
  if (!names || isList(point) || !isRecord(point)) return readVector("point", point as readonly Exact[], dimension);
  checkOptions("A point of this set", point, names);
  return names.map((name) => readNumber(name, point[name]));
}

/** The positions of some different coordinates, which are counted from 0 or named. */
export function readCoordinates(
  coordinates: readonly (number | string)[],
  dimension: number,
  names: readonly string[] | undefined,
): number[] {
  const positions = Array.from(coordinates, (given) => {
    const i = typeof given === "string" ? names?.indexOf(given) ?? -1 : given;
    if (Number.isInteger(i) && i >= 0 && i < dimension) return i;
    throw new InputError(`There is no coordinate ${showValue(given)} among ${dimension}, counted from 0`, {
      hint: names && typeof given === "string" ? suggestName(given, names) : undefined,
    });
  });
  const repeated = firstRepeat(positions);
  if (repeated !== undefined) throw new InputError(`Coordinate ${names?.[repeated] ?? repeated} is listed twice`);
  return positions;
}
