// Fourier-Motzkin elimination. Entry k of a row belongs to coordinate k - 1.

import { checkpoint } from "../../../../support/budget.ts";
import { sign } from "../../../numeric/integer.ts";
import { blend, type LazyVector } from "../../../numeric/lazy_vector.ts";
import { Halfspace, lazyHalfspace, vectorOf } from "../../halfspace.ts";
import { checkSize } from "../limits.ts";
import { type DoubleDescription, isPoint, type MinimalRows } from "./description.ts";
import { neededFaces } from "./faces.ts";
import { intersection, transpose } from "./index_lists.ts";

/** The positive combination in which entry `k` cancels; it is positive in `lower` and negative in `upper`. */
function cancel(lower: Halfspace, upper: Halfspace, k: number): Halfspace {
  checkpoint();
  const row = Array.from(
    { length: Math.max(lower.row.length, upper.row.length) },
    (_, i) => (upper.row[i] ?? 0n) * lower.row[k] - (lower.row[i] ?? 0n) * upper.row[k],
  );
  return new Halfspace(row, lower.strict || upper.strict);
}

/** Substitutes one of the `entries` out through an equality among the rows, if there is one. */
export function substitute(rows: readonly Halfspace[], entries: readonly number[]): Halfspace[] | undefined {
  if (entries.length === 0) return undefined;
  const keys = new Set(rows.map(({ key }) => key));
  for (const above of rows) {
    checkpoint();
    const k = entries.find((entry) => above.row[entry] > 0n);
    if (k === undefined || above.strict || !keys.has(above.complement.closure.key)) continue;
    const below = above.complement.closure;
    return rows.map((h) => !h.row[k] ? h : h.row[k] > 0n ? cancel(h, below, k) : cancel(above, h, k))
      .filter(({ row, strict }) => strict || row.length > 0);
  }
}

/** The rows in three groups by the sign of the entry, among `entries`, whose elimination makes the fewest pairs. */
function cheapestSplit<Row>(
  rows: readonly Row[],
  entries: readonly number[],
  signAt: (row: Row, k: number) => number,
): { k: number; lower: Row[]; upper: Row[]; rest: Row[]; size: number } {
  const splits = entries.map((k) => {
    const [upper, rest, lower] = [-1, 0, 1].map((sign) => rows.filter((row) => signAt(row, k) === sign));
    return { k, lower, upper, rest, size: lower.length * upper.length + rest.length };
  });
  return splits.reduce((best, split) => split.size < best.size ? split : best);
}

function signOfEntry({ row }: Halfspace, k: number): number {
  return sign(row[k] ?? 0n);
}

/** Eliminates one of the `entries` by combining every pair of rows. Most of the result is redundant. */
export function eliminateByPairs(rows: readonly Halfspace[], entries: readonly number[]): Halfspace[] {
  const { k, lower, upper, rest } = cheapestSplit(rows, entries, signOfEntry);
  for (const low of lower) {
    for (const high of upper) checkSize("rows", rest.push(cancel(low, high, k)), low.row.length + high.row.length);
  }
  return rest;
}

/** `eliminateByPairs`, if that adds no row. */
export function eliminateFreely(rows: readonly Halfspace[], entries: readonly number[]): Halfspace[] | undefined {
  const free = entries.find((k) => cheapestSplit(rows, [k], signOfEntry).size <= rows.length);
  return free === undefined ? undefined : eliminateByPairs(rows, [free]);
}

/** An inequality with the generators on which it is zero. */
interface FacedRow {
  readonly vector: LazyVector;
  readonly strict: boolean;
  readonly face: readonly number[];
}

/** The pairs that can give a row of the shadow: those that meet in `ridgeSize` generators, or at all if one is strict. */
function meetingPairs(
  lower: readonly FacedRow[],
  upper: readonly FacedRow[],
  generatorCount: number,
  ridgeSize: number,
): [FacedRow, FacedRow][] {
  const upperAt = transpose(upper.map(({ face }) => face), generatorCount);
  const shared = new Array<number>(upper.length).fill(0);
  const pairs: [FacedRow, FacedRow][] = [];
  for (const low of lower) {
    const met: number[] = [];
    for (const generator of low.face) for (const j of upperAt[generator]) if (shared[j]++ === 0) met.push(j);
    for (const j of met) {
      if (shared[j] >= ridgeSize || low.strict || upper[j].strict) pairs.push([low, upper[j]]);
      shared[j] = 0;
    }
    checkSize("rows", pairs.length, 1 + Math.max(1, ridgeSize));
  }
  return pairs;
}

/**
 * The shadow on the first `keptWidth` entries, for a set whose equalities have no others. The shadows of the generators span it, and
 * a combination of two rows is zero where both are. So incidence alone picks the rows that are needed.
 */
export function eliminateByIncidence(set: DoubleDescription, width: number, keptWidth: number): MinimalRows {
  const { generators, halfspaces, faces, lines } = set;
  const arePoints = generators.map(isPoint);
  const equalityCount = 2 * (width - 1 - set.dimension);
  let rows: FacedRow[] = halfspaces.map((row, i) => ({
    vector: vectorOf(row, width),
    strict: row.strict,
    face: faces[i],
  })).slice(equalityCount);
  const kept = Array.from({ length: width }, (_, k) => k);
  let entries = kept.splice(keptWidth);
  let { dimension } = set;
  for (; entries.length > 0; dimension--) {
    const { k, lower, upper, rest } = cheapestSplit(rows, entries, ({ vector }, k) => vector.signAt(k));
    const pairs = meetingPairs(lower, upper, generators.length, dimension - 1 - lines.length);
    const met = pairs.map(([low, high]) => intersection(low.face, high.face));
    const candidates = [
      ...rest.map(({ face }) => face),
      ...met.map((face) => face.some((i) => arePoints[i]) ? face : []),
    ];
    const strict = [...rest.map((row) => row.strict), ...pairs.map(([low, high]) => low.strict || high.strict)];
    rows = neededFaces(candidates, generators.length, (i) => strict[i]).map((i) => {
      if (i < rest.length) return rest[i];
      const [low, high] = pairs[i - rest.length];
      return { vector: blend(low.vector, high.vector, k), strict: strict[i], face: candidates[i] };
    });
    entries = entries.filter((entry) => entry !== k);
  }
  const inequalities = rows.map(({ vector, strict }) => lazyHalfspace(vector.select(kept), strict));
  return { halfspaces: [...halfspaces.slice(0, equalityCount), ...inequalities], dimension };
}

/** The half-space with only some entries of its row, in that order. */
export function selectEntries({ row, strict }: Halfspace, entries: readonly number[]): Halfspace {
  return new Halfspace(entries.map((k) => row[k] ?? 0n), strict);
}
