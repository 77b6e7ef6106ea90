// The volume of a polytope, as a sum of pyramids over its faces (Büeler, Enge and Fukuda, "Exact volume computation for
// polytopes: a practical study"). Each face is measured once, by its shadow on the first coordinates that tell its
// points apart, so no square root is needed.

import { checkpoint } from "../../../../support/budget.ts";
import { abs, bitLength } from "../../../numeric/integer.ts";
import { independentGroups } from "../../cells/witness.ts";
import type { Halfspace } from "../../halfspace.ts";
import { describeByRows, type DoubleDescription, isPolytope } from "../conversion/description.ts";
import { selectEntries } from "../conversion/elimination.ts";
import { neededFaces } from "../conversion/faces.ts";
import { includesAll, transpose } from "../conversion/index_lists.ts";
import { checkSize } from "../limits.ts";

/** A positive fraction, not always in lowest terms. */
export interface Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** A basis of a face in fraction-free echelon form: its last vector, and the basis before it. */
interface Echelon {
  readonly vector: readonly bigint[];
  /** The first place at which the vector is not zero. */
  readonly pivot: number;
  readonly before: Echelon | undefined;
}

/** A face of dimension k, with k! times the volume of its shadow on the pivots of its basis. */
interface Measured extends Fraction {
  readonly basis: Echelon | undefined;
}

const EMPTY_FACE: Measured = { numerator: 1n, denominator: 1n, basis: undefined };
/** Far more than a double has, so that the errors of all the sums stay below its last digit. */
const BITS_KEPT = 128;

/** Nearly the same fraction in fewer digits. */
export function shortened(numerator: bigint, denominator: bigint): Fraction {
  const spare = BigInt(Math.max(0, bitLength(numerator < denominator ? numerator : denominator) - BITS_KEPT));
  return { numerator: numerator >> spare, denominator: denominator >> spare };
}

function pivotOf(basis: Echelon | undefined): bigint {
  return basis ? basis.vector[basis.pivot] : 1n;
}

/** What the basis leaves of a vector, times its last pivot (Bareiss). */
function reduce(vector: readonly bigint[], basis: Echelon | undefined): readonly bigint[] {
  if (!basis) return vector;
  const rest = reduce(vector, basis.before);
  const scale = pivotOf(basis);
  const divisor = pivotOf(basis.before);
  const factor = rest[basis.pivot];
  return rest.map((entry, j) => {
    const other = basis.vector[j];
    return j === basis.pivot || (entry === 0n && other === 0n) ? 0n : (entry * scale - factor * other) / divisor;
  });
}

function pyramid(apex: readonly bigint[], base: Measured): Measured {
  const vector = reduce(apex, base.basis);
  const pivot = vector.findIndex((entry) => entry !== 0n);
  return {
    numerator: base.numerator * abs(vector[pivot]),
    denominator: base.denominator * abs(pivotOf(base.basis)) * apex[0],
    basis: { vector, pivot, before: base.basis },
  };
}

/** The facets of a face that miss its first vertex. A face is the rising list of its vertices. */
function basesOf(face: readonly number[], dimension: number, facetsAt: readonly (readonly number[])[]): number[][] {
  if (face.length === dimension + 1) return [face.slice(1)];
  const cuts = new Map<number, number[]>();
  for (const vertex of face) {
    checkpoint();
    for (const facet of facetsAt[vertex]) {
      const cut = cuts.get(facet);
      if (cut) cut.push(vertex);
      else cuts.set(facet, [vertex]);
    }
  }
  const proper = [...cuts.values()].filter(({ length }) => length >= dimension && length < face.length);
  const largest: number[][] = [];
  // The cuts of the whole polytope are its facets already.
  const isWhole = face.length === facetsAt.length;
  for (const cut of proper.sort((a, b) => b.length - a.length)) {
    checkpoint();
    if (isWhole || !largest.some((other) => includesAll(other, cut))) largest.push(cut);
  }
  return largest.filter((cut) => cut[0] !== face[0]);
}

/** Keeps a sum short: `Rational.of` does so exactly, and `shortened` nearly. */
export type Simplify = (numerator: bigint, denominator: bigint) => Fraction;

/** The volume of a full-dimensional set, or `undefined` if it is unbounded. */
export function volumeOf(set: DoubleDescription, simplify: Simplify): Fraction | undefined {
  if (!isPolytope(set)) return undefined;
  const { generators, faces } = set;
  // A strict row may only take away a smaller face.
  const facets = neededFaces(faces, generators.length, () => false).map((i) => faces[i]);
  const facetsAt = transpose(facets, generators.length);
  const width = set.dimension + 1;
  const known = new Map<string, Measured>();
  const measure = (face: readonly number[], dimension: number): Measured => {
    if (dimension < 0) return EMPTY_FACE;
    const key = face.join();
    const found = known.get(key);
    if (found) return found;
    checkSize("faces", known.size, width);
    let total: Measured | undefined;
    for (const base of basesOf(face, dimension, facetsAt)) {
      const part = pyramid(generators[face[0]].exact, measure(base, dimension - 1));
      total = total ? sum(total, part) : part;
    }
    known.set(key, total!);
    return total!;
  };
  const sum = (a: Measured, b: Measured): Measured => {
    const top = a.numerator * b.denominator + b.numerator * a.denominator;
    const { numerator, denominator } = simplify(top, a.denominator * b.denominator);
    return { numerator, denominator, basis: a.basis };
  };
  const { numerator, denominator } = measure([...generators.keys()], width - 1);
  let factorial = 1n;
  for (let k = 2; k < width; k++) factorial *= BigInt(k);
  return { numerator, denominator: denominator * factorial };
}

/** `volumeOf` from the rows. Coordinates that no row joins are measured apart, so a box needs none of its corners. */
export function volumeByRows(
  dimension: number,
  halfspaces: readonly Halfspace[],
  simplify: Simplify,
): Fraction | undefined {
  let product: Fraction = { numerator: 1n, denominator: 1n };
  for (const group of independentGroups(dimension, halfspaces)) {
    const entries = [0, ...group.map((j) => j + 1)];
    const rows = halfspaces.filter(({ row }) => group.includes(row.length - 2));
    const factor = volumeOf(
      describeByRows(group.length, rows.map((row) => selectEntries(row.closure, entries))),
      simplify,
    );
    if (!factor) return undefined;
    product = simplify(product.numerator * factor.numerator, product.denominator * factor.denominator);
  }
  return product;
}
