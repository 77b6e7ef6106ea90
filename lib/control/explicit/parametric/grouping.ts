import { groupBy } from "../../../support/collections.ts";
import { type AffineRow, areClose, ROUNDING } from "./rows.ts";

/** Laws that differ by more than this are not the same. It is less than the margin of a strict face. */
const SAME_LAW = 10 * ROUNDING;

/** Groups items whose numbers are the same but for rounding. */
export function groupByNumbers<T>(items: readonly T[], numbersOf: (item: T) => AffineRow, tolerance = SAME_LAW): T[][] {
  // Sorted by a weighted sum, each item need only be compared with the groups just before it.
  const keyed = items.map((item, index) => {
    const numbers = numbersOf(item);
    const key = numbers.reduce((sum, entry, j) => sum + entry * Math.cos(j), 0);
    const slack = numbers.reduce((sum, entry) => sum + tolerance * Math.max(1, Math.abs(entry)), 0);
    return { item, index, numbers, key, slack };
  });
  const leaders: typeof keyed = [];
  const leaderOf: number[] = [];
  for (const entry of keyed.toSorted((a, b) => a.key - b.key)) {
    const isSame = (at: number): boolean => areClose(leaders[at].numbers, entry.numbers, tolerance);
    let at = leaders.length - 1;
    while (at >= 0 && leaders[at].key >= entry.key - entry.slack && !isSame(at)) at--;
    const isKnown = at >= 0 && isSame(at);
    leaderOf[entry.index] = isKnown ? at : leaders.push(entry) - 1;
  }
  return [...groupBy(keyed, ({ index }) => leaderOf[index]).values()].map((group) => group.map(({ item }) => item));
}
