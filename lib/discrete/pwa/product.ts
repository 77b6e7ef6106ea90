// The regions of a model are the combinations of one leaf from each factor. They are counted and indexed, never listed.

import { countOf } from "../../support/display/view.ts";
import { LimitError } from "../../support/errors.ts";

const LONGEST_ARRAY = 2 ** 32 - 1;
/** A longer list makes its items only when they are read. */
const LONGEST_EAGER_LIST = 200_000;

/** Combinations that can be reached by their index. */
export interface Combinations<T> {
  readonly count: bigint;
  at(index: bigint): T[];
}

/** The product of some counts. */
export function productOf(counts: readonly (number | bigint)[]): bigint {
  return counts.reduce((total: bigint, count) => total * BigInt(count), 1n);
}

/** All ways to take one item of each list. The last list turns fastest. */
export function allCombinations<T>(lists: readonly (readonly T[])[]): Combinations<T> {
  return {
    count: productOf(lists.map(({ length }) => length)),
    at(index: bigint): T[] {
      const items = new Array<T>(lists.length);
      for (let i = lists.length - 1; i >= 0; i--) {
        const length = BigInt(lists[i].length);
        items[i] = lists[i][Number(index % length)];
        index /= length;
      }
      return items;
    },
  };
}

/** The ways to take one item for each position, plain or special, of which at least one is special. */
export function withSpecial<T>(plain: readonly (readonly T[])[], special: readonly (readonly T[])[]): Combinations<T> {
  const either = plain.map((list, i) => special[i].length > 0 ? [...list, ...special[i]] : list);
  const byFirstSpecial = special.flatMap((list, i) =>
    list.length > 0 ? [allCombinations([...plain.slice(0, i), list, ...either.slice(i + 1)])] : []
  );
  return {
    count: byFirstSpecial.reduce((total, { count }) => total + count, 0n),
    at(index: bigint): T[] {
      let i = 0;
      while (index >= byFirstSpecial[i].count) index -= byFirstSpecial[i++].count;
      return byFirstSpecial[i].at(index);
    },
  };
}

/** A read-only array of `make` applied to each combination. A long one is a view that stores nothing. */
export function listOf<T, Item>({ count, at }: Combinations<T>, make: (parts: T[]) => Item): readonly Item[] {
  const length = Number(count), item = (index: number): Item => make(at(BigInt(index)));
  if (length <= LONGEST_EAGER_LIST) return Array.from({ length }, (_, index) => item(index));
  if (length > LONGEST_ARRAY) {
    throw new LimitError(`${countOf(count, "region")} are more than an array can hold`, {
      hint: "Read exactCounts, look regions up with regionsAt, or use streamRegions",
    });
  }
  const isIndex = (key: string | symbol): boolean =>
    typeof key === "string" && /^(0|[1-9]\d*)$/.test(key) && Number(key) < length;
  const sparse: Item[] = [];
  sparse.length = length;
  return new Proxy(sparse, {
    get: (target, key, receiver) => isIndex(key) ? item(Number(key)) : Reflect.get(target, key, receiver),
    has: (target, key) => isIndex(key) || Reflect.has(target, key),
    set: () => false,
  });
}
