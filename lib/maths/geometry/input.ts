import { checkCount, checkOptions, showValue } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { type Exact, overCommonDenominator, Rational } from "../numeric/rational.ts";
import { Halfspace } from "./halfspace.ts";

/** A polyhedron as matrices: `A z <= b`, `Aeq z = beq` and bounds. Numbers mean their shortest decimal. */
export interface PolyhedronData {
  /** One row of coefficients for each inequality. */
  readonly A?: readonly (readonly Exact[])[];
  /** The right-hand sides of the inequalities. */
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
}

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

/** The half-spaces `A z <= b`. */
export function readRows(
  [matrixName, vectorName]: readonly [string, string],
  A: PolyhedronData["A"] = [],
  b: PolyhedronData["b"] = [],
  dimension: number,
): Halfspace[] {
  const rows = readArray(matrixName, A), bounds = readVector(vectorName, b, rows.length);
  return Array.from(rows, (row, i) => atMost(readVector(`${matrixName}[${i}]`, row, dimension), bounds[i]));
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
export function dimensionOf({ A, Aeq, box, ambientDimension }: PolyhedronData): number {
  for (const [name, matrix] of [["A", A], ["Aeq", Aeq]] as const) {
    if (ambientDimension === undefined && matrix !== undefined && readArray(name, matrix).length > 0) {
      return readArray(`${name}[0]`, matrix[0]).length;
    }
  }
  return ambientDimension ?? (box ? readArray("box", box).length : 0);
}

/** Checks the matrices of a polyhedron and turns them into half-spaces. */
export function readPolyhedron(data: PolyhedronData): { dimension: number; halfspaces: Halfspace[] } {
  checkOptions("Polyhedron.from", data, ["A", "b", "strict", "Aeq", "beq", "box", "ambientDimension"]);
  const dimension = dimensionOf(data), { strict = false } = data;
  checkCount("ambientDimension", dimension);
  checkedDimension(dimension);
  const closed = readRows(["A", "b"], data.A, data.b, dimension);
  const flags = typeof strict === "boolean" ? closed.map(() => strict) : readArray("strict", strict, closed.length);
  const inequalities = closed.map((halfspace, i) => {
    if (typeof flags[i] === "boolean") return flags[i] ? halfspace.interior : halfspace;
    throw new InputError(`strict[${i}] must be true or false, but is ${showValue(flags[i])}`);
  });
  const equalities = readRows(["Aeq", "beq"], data.Aeq, data.beq, dimension)
    .flatMap((halfspace) => [halfspace, halfspace.complement.closure]);
  return { dimension, halfspaces: [...inequalities, ...equalities, ...readBox(data.box, dimension)] };
}
