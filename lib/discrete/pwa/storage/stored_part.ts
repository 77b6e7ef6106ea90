import { type Kind, kindOf, type Leaf, type List, type Part } from "../tree.ts";
import type { LeafStore } from "./leaf_store.ts";

/** What a part knows beyond its leaves. */
export type PartFacts = Pick<Part, "isPartition" | "dropsFlat" | "findGaps">;

/** It is not enumerable, so that a copy of a part with other leaves has no store. */
const STORE = Symbol("store");

/** The part whose leaves are in a store. */
export function storedPart(store: LeafStore, { isPartition, dropsFlat, findGaps }: PartFacts): Part {
  const part = {
    factor: store.plan.factor,
    root: store.root,
    dimension: store.trace.dimension,
    isPartition,
    dropsFlat,
    findGaps,
    get leaves(): readonly Leaf[] {
      return store.leaves;
    },
  };
  return Object.defineProperty(part, STORE, { value: store });
}

/** The store of a part, unless its leaves are listed. */
export function storeOf(part: Part): LeafStore | undefined {
  return (part as { [STORE]?: LeafStore })[STORE];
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
