// The regions of a model are the combinations of one leaf from each factor. They are counted and indexed, never listed.

import { countOf } from "../../support/display/view.ts";
import { LimitError } from "../../support/errors.ts";
import { checkHeap } from "../../support/heap.ts";
import type { List } from "./tree.ts";

const LONGEST_ARRAY = 2 ** 32 - 1;
/** A longer list makes its items only when they are read. */
const LONGEST_EAGER_LIST = 200_000;

/** Combinations that can be reached by their index. */
export interface Combinations<T> {
  readonly count: bigint;
  at(index: bigint | number): T[];
}

/** The product of some counts. */
export function productOf(counts: readonly (number | bigint)[]): bigint {
  return counts.reduce((total: bigint, count) => total * BigInt(count), 1n);
}

/** All ways to take one item of each list. The last list turns fastest. */
export function allCombinations<T>(lists: readonly List<T>[]): Combinations<T> {
  return {
    count: productOf(lists.map(({ length }) => length)),
    at(index: bigint | number): T[] {
      const items = new Array<T>(lists.length);
      for (let i = lists.length - 1; i >= 0; i--) {
        const { length } = lists[i];
        items[i] = lists[i].at(typeof index === "number" ? index % length : Number(index % BigInt(length)))!;
        index = typeof index === "number" ? Math.floor(index / length) : index / BigInt(length);
      }
      return items;
    },
  };
}

/** One list after another. */
export function joined<T>(first: List<T>, second: List<T>): List<T> {
  const at = (index: number): T | undefined => index < first.length ? first.at(index) : second.at(index - first.length);
  return { length: first.length + second.length, at };
}

/** The ways to take one item for each position, plain or special, of which at least one is special. */
export function withSpecial<T>(plain: readonly List<T>[], special: readonly List<T>[]): Combinations<T> {
  const either = plain.map((list, i) => joined(list, special[i]));
  const byFirstSpecial = special.flatMap((list, i) =>
    list.length > 0 ? [allCombinations([...plain.slice(0, i), list, ...either.slice(i + 1)])] : []
  );
  return {
    count: byFirstSpecial.reduce((total, { count }) => total + count, 0n),
    at(index: bigint | number): T[] {
      let rest = BigInt(index);
      let i = 0;
      while (rest >= byFirstSpecial[i].count) rest -= byFirstSpecial[i++].count;
      return byFirstSpecial[i].at(rest);
    },
  };
}

/** A read-only array of `make` applied to each combination. A long one is a view that stores nothing. */
export function listOf<T, Item>({ count, at }: Combinations<T>, make: (parts: T[]) => Item): readonly Item[] {
  const length = Number(count);
  const item = (index: number): Item => {
    const parts = at(index);
    checkHeap(parts.length);
    return make(parts);
  };
  if (length <= LONGEST_EAGER_LIST) {
    const items = new Array<Item>(length);
    for (let index = 0; index < length; index++) {
      items[index] = item(index);
    }
    return items;
  }
  if (length > LONGEST_ARRAY) {
    throw new LimitError(`${countOf(count, "region")} are more than an array can hold`, {
      hint: "Read exactCounts, look regions up with regionsAt, or use streamRegions",
    });
  }
  const isIndex = (key: string | symbol): boolean =>
    typeof key === "string" && /^(0|[1-9]\d*)$/.test(key) && Number(key) < length;
  // An item at the far end makes the array sparse, so that no room is set aside for the others.
  const sparse: Item[] = [];
  sparse[length - 1] = item(length - 1);
  delete sparse[length - 1];
  return new Proxy(sparse, {
    get: (target, key, receiver) => isIndex(key) ? item(Number(key)) : Reflect.get(target, key, receiver),
    has: (target, key) => isIndex(key) || Reflect.has(target, key),
    set: () => false,
  });
}
