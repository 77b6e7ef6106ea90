// Small helpers on lists and maps.

/** Starts as a literal, since the first `push` on an empty array reserves room for many. */
export function appended<T>(list: T[] | undefined, item: T): T[] {
  if (!list) return [item];
  if (list.length === 1) return [list[0], item];
  list.push(item);
  return list;
}

/** Groups items by a key, in order of first appearance. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.set(key, appended(groups.get(key), item));
  }
  return groups;
}

/** How many of the rising `times` lie before `t`, or also at it. */
export function countBefore(times: ArrayLike<number>, t: number, orAt: boolean, length = times.length): number {
  let low = 0, high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < t || orAt && times[middle] === t) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first item whose key an earlier item has too. */
export function firstRepeat<T>(items: Iterable<T>, keyOf: (item: T) => unknown = (item) => item): T | undefined {
  const seen = new Set<unknown>();
  for (const item of items) {
    const key = keyOf(item);
    if (seen.has(key)) return item;
    seen.add(key);
  }
  return undefined;
}

/** At most `count` items, evenly spread. */
export function evenlySpread<T>(items: readonly T[], count: number): readonly T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.floor((i + 0.5) * items.length / count)]);
}
