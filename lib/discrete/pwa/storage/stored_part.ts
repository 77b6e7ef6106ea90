// Ways to read the leaves of a part that suit a stored one, whose leaves are made on demand, and a listed one alike.

import { searchForGaps } from "../enumeration/gaps.ts";
import { type Kind, kindOf, type Leaf, type List, type Part } from "../tree.ts";
import type { LeafStore } from "./leaf_store.ts";

/** A getter made for each part would keep its store from being collected young. This one is copied by a spread. */
const LEAVES: PropertyDescriptor = {
  enumerable: true,
  get(this: StoredPart): readonly Leaf[] {
    return this.store.leaves;
  },
};

/** A part whose leaves are in a store. */
export class StoredPart implements Part {
  readonly factor: Part["factor"];
  readonly root: Part["root"];
  readonly dimension: number;
  readonly isPartition: boolean;
  readonly dropsFlat: boolean;
  declare readonly leaves: readonly Leaf[];
  readonly #store: LeafStore;

  constructor(store: LeafStore, isPartition: boolean, dropsFlat: boolean) {
    this.factor = store.plan.factor;
    this.root = store.root;
    this.dimension = store.trace.dimension;
    this.isPartition = isPartition;
    this.dropsFlat = dropsFlat;
    this.#store = store;
    Object.defineProperty(this, "leaves", LEAVES);
  }

  get store(): LeafStore {
    return this.#store;
  }

  readonly findGaps = (tick: () => void): Leaf[] => this.isPartition ? [] : searchForGaps(this.#store.plan, tick);
}

/** The store of a part, unless its leaves are listed. */
export function storeOf(part: Part): LeafStore | undefined {
  return part instanceof StoredPart ? part.store : undefined;
}

/** The leaves of one kind. Stored ones are made only when they are read. */
export function leavesOfKind(part: Part, kind: Kind): List<Leaf> {
  return storeOf(part)?.ofKind(kind) ?? part.leaves.filter((leaf) => kindOf(leaf, part.dimension) === kind);
}

/** How many leaves a part has. */
export function leafCount(part: Part): number {
  return (storeOf(part)?.trace ?? part.leaves).length;
}

/** Each leaf in turn, for a glance. Stored ones keep nothing, and their branches have no lasting identity. */
export function passingLeaves(part: Part): List<Leaf> {
  const store = storeOf(part);
  return store ? { length: store.trace.length, at: (index) => store.replayed(index) } : part.leaves;
}

/** The items of a list in turn. */
export function* eachOf<T>(list: List<T>): Generator<T> {
  for (let index = 0; index < list.length; index++) yield list.at(index)!;
}
