// As released in 0.1.0, and kept as an oracle: Fourier-Motzkin elimination with a linear program for each row.
import { Halfspace } from "../../../../lib/maths/geometry/halfspace.ts";
import { withoutRedundancy } from "./redundancy.ts";

/** The positive combination in which entry `k` cancels; it is positive in `lower` and negative in `upper`. */
function cancel(lower: Halfspace, upper: Halfspace, k: number): Halfspace {
  const row = Array.from(
    { length: Math.max(lower.row.length, upper.row.length) },
    (_, i) => (upper.row[i] ?? 0n) * lower.row[k] - (lower.row[i] ?? 0n) * upper.row[k],
  );
  return new Halfspace(row, lower.strict || upper.strict);
}

function bySign(rows: readonly Halfspace[], k: number): { lower: Halfspace[]; upper: Halfspace[]; rest: Halfspace[] } {
  return {
    lower: rows.filter(({ row }) => row[k] > 0n),
    upper: rows.filter(({ row }) => row[k] < 0n),
    rest: rows.filter(({ row }) => !row[k]),
  };
}

/** Substitutes one of the `entries` out through an equality among the rows, if there is one. */
function substitute(rows: readonly Halfspace[], entries: readonly number[]): Halfspace[] | undefined {
  const keys = new Set(rows.map(({ key }) => key));
  for (const above of rows) {
    const k = entries.find((entry) => above.row[entry] > 0n);
    if (k === undefined || above.strict || !keys.has(above.complement.closure.key)) continue;
    const below = above.complement.closure;
    return rows.map((h) => !h.row[k] ? h : h.row[k] > 0n ? cancel(h, below, k) : cancel(above, h, k))
      .filter(({ row, strict }) => strict || row.length > 0);
  }
}

/** One step of Fourier-Motzkin elimination, on the entry that makes the fewest new rows. */
function combine(rows: readonly Halfspace[], entries: readonly number[]): Halfspace[] {
  const choices = entries.map((k) => {
    const groups = bySign(rows, k);
    return { k, ...groups, size: groups.lower.length * groups.upper.length + groups.rest.length };
  });
  const { k, lower, upper, rest } = choices.reduce((best, choice) => choice.size < best.size ? choice : best);
  return [...rest, ...lower.flatMap((low) => upper.map((high) => cancel(low, high, k)))];
}

/** The rows of the shadow on the coordinates `keep`, in that order. */
export function projectRows(dimension: number, halfspaces: readonly Halfspace[], keep: readonly number[]): Halfspace[] {
  const dropped = Array.from({ length: dimension }, (_, i) => i + 1).filter((k) => !keep.includes(k - 1));
  let rows = halfspaces, pruned = false;
  for (;;) {
    const entries = dropped.filter((k) => rows.some(({ row }) => row[k]));
    const substituted = substitute(rows, entries);
    if (substituted) [rows, pruned] = [substituted, false];
    else if (!pruned) [rows, pruned] = [withoutRedundancy(dimension, rows), true];
    else if (entries.length > 0) [rows, pruned] = [combine(rows, entries), false];
    else return rows.map(({ row, strict }) => new Halfspace([row[0], ...keep.map((i) => row[i + 1] ?? 0n)], strict));
  }
}
