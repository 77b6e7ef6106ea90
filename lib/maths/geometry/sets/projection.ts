// Shadows and sections of a polyhedron. This file chooses the method; conversion/ holds the methods.

import { abs } from "../../numeric/integer.ts";
import { overCommonDenominator, type Rational } from "../../numeric/rational.ts";
import { Halfspace } from "../halfspace.ts";
import {
  describeByRows,
  describeBySpan,
  type DoubleDescription,
  EMPTY,
  isListingCheaper,
  type MinimalRows,
  spanningVectors,
} from "./conversion/description.ts";
import {
  eliminateByIncidence,
  eliminateByPairs,
  eliminateFreely,
  selectEntries,
  substitute,
} from "./conversion/elimination.ts";
import { shadowBySupport } from "./conversion/shadow.ts";
import { minimalRows, stackOf } from "./redundancy.ts";

/** A shadow is built as a hull in at most this many dimensions. In more, even a box has too many vertices. */
const LARGEST_HULL = 6;

function countFrom(first: number, length: number): number[] {
  return Array.from({ length }, (_, i) => first + i);
}

/** The shadow of the closure on the coordinates `keep`: the hull of the shadows of its generators. */
export function projectGenerators(set: DoubleDescription, keep: readonly number[]): MinimalRows {
  const entries = [0, ...keep.map((i) => i + 1)];
  return describeBySpan(keep.length, spanningVectors(set).map((vector) => vector.select(entries)));
}

/** The shadow on the first `kept` coordinates, by linear programs. A margin on the strict rows is one more coordinate. */
function projectBySupport(dimension: number, rows: readonly Halfspace[], kept: number): MinimalRows {
  if (!stackOf(dimension, rows)) return EMPTY;
  const entries = countFrom(0, kept + 1);
  if (!rows.some(({ strict }) => strict)) return shadowBySupport(dimension, rows, entries);
  const withMargin = (row: readonly bigint[], weight: bigint): Halfspace =>
    new Halfspace([...countFrom(0, dimension + 1).map((k) => row[k] ?? 0n), weight], false);
  const lifted = rows.map(({ row, strict }) =>
    withMargin(row, strict ? -row.reduce((sum, x) => sum + abs(x), 0n) : 0n)
  );
  lifted.push(withMargin([], 1n), withMargin([1n], -1n));
  const { halfspaces } = shadowBySupport(dimension + 1, lifted, [...entries, dimension + 1]);
  return minimalRows(kept, halfspaces.map(({ row }) => new Halfspace(row.slice(0, kept + 1), row[kept + 1] < 0n)));
}

/** The shadow on the coordinates `keep`, in that order. */
export function projectRows(
  ambientDimension: number,
  halfspaces: readonly Halfspace[],
  keep: readonly number[],
): MinimalRows {
  const dropped = countFrom(1, ambientDimension).filter((k) => !keep.includes(k - 1));
  let remaining = halfspaces;
  let entries = dropped;
  for (let simpler: readonly Halfspace[] | undefined = halfspaces; simpler;) {
    remaining = simpler;
    entries = entries.filter((k) => remaining.some(({ row }) => row[k]));
    simpler = substitute(remaining, entries) ?? eliminateFreely(remaining, entries);
  }
  // From here on the kept coordinates come first, and each of the others is in use.
  const order = [0, ...keep.map((i) => i + 1), ...entries];
  const rows = order.every((k, at) => k === at) ? remaining : remaining.map((row) => selectEntries(row, order));
  const dimension = order.length - 1;
  const first = countFrom(0, keep.length);
  const others = countFrom(keep.length + 1, entries.length);
  if (others.length === 0) return minimalRows(dimension, rows);

  const canList = isListingCheaper(dimension, rows.length, "elimination");
  if (!canList && keep.length <= LARGEST_HULL && others.length > 1) {
    return projectBySupport(dimension, rows, keep.length);
  }
  const both = canList ? describeByRows(dimension, rows) : undefined;
  const set = both ?? minimalRows(dimension, rows);
  if (set.dimension < 0) return EMPTY;
  // The shadows on the way down to few coordinates have far more facets than either end.
  if (both && others.length > keep.length && !set.halfspaces.some(({ strict }) => strict)) {
    return projectGenerators(both, first);
  }
  const substituted = substitute(set.halfspaces, others);
  if (both && !substituted) return eliminateByIncidence(both, dimension + 1, keep.length + 1);
  return projectRows(dimension, substituted ?? eliminateByPairs(set.halfspaces, others), first);
}

/** The rows in the remaining coordinates, once some coordinates have values. */
export function sliceRows(halfspaces: readonly Halfspace[], fixed: ReadonlyMap<number, Rational>): Halfspace[] {
  const coordinates = [...fixed.keys()];
  const { integers, denominator } = overCommonDenominator([...fixed.values()]);
  return halfspaces.map(({ row, strict }) => {
    const rest = row.filter((_, k) => !fixed.has(k - 1)).map((entry) => entry * denominator);
    coordinates.forEach((i, at) => {
      if (row[i + 1]) rest[0] += row[i + 1] * integers[at];
    });
    return new Halfspace(rest, strict);
  }).filter((halfspace) => halfspace.row.length > 1 || !halfspace.holdsAt([1n]));
}
