// The nodes of branch and bound that wait to be searched.

/** A decision, after those of its ancestors. */
export class Node {
  readonly parent: Node | undefined;
  /** The event or Boolean input, as a cell of the `Valuation`. */
  readonly cell: number;
  readonly value: number;
  readonly depth: number;
  /** No path through it costs less. */
  bound: number;
  /** Whether it goes against the optimum of its parent, and has not been solved yet. */
  isUnlikely = false;
  /** Set once the step that it writes is no longer the last. */
  isStale = false;

  constructor(parent: Node | undefined, cell: number, value: number) {
    this.parent = parent;
    this.cell = cell;
    this.value = value;
    this.depth = parent ? parent.depth + 1 : 0;
    this.bound = parent?.bound ?? -Infinity;
  }
}

/** A node that waits. The node itself may be taken, and come back with a higher bound. */
interface Entry {
  readonly node: Node;
  readonly bound: number;
  isTaken: boolean;
}

/** The newest node is cheap to reach, so it is taken if its bound lies in this first part of the gap. */
const NEAR_BEST = 0.5;

/** Up to this many nodes, those beyond the cutoff are kept too, for the next step of a closed loop. */
export const MOST_KEPT = 10_000;
/** With more nodes below the cutoff than this, the search goes depth first, which opens no more than it closes. */
const MOST_OPEN = 200_000;

function comesBefore(a: Entry, b: Entry): boolean {
  return a.bound < b.bound || (a.bound === b.bound && a.node.depth > b.node.depth);
}

function isGone({ isTaken, node }: Entry): boolean {
  return isTaken || node.isStale;
}

export class OpenNodes {
  /** The least bound of a node that was forgotten for lying beyond the cutoff. */
  forgottenAt = Infinity;
  /** A binary heap by bound. Like the stack, it may still hold entries that were taken from the other. */
  #heap: Entry[] = [];
  #stack: Entry[] = [];
  /** How many were left by the last `#tidy`. */
  #left = 0;

  /** The least bound of any. */
  get bound(): number {
    const heap = this.#heap;
    while (heap.length > 0 && isGone(heap[0])) this.#pop();
    return heap.length > 0 ? heap[0].bound : Infinity;
  }

  /** A node that is not `isNew` waits for its turn by bound. */
  add(node: Node, isNew = true): void {
    const heap = this.#heap;
    const entry = { node, bound: node.bound, isTaken: false };
    let at = heap.length;
    for (; at > 0 && comesBefore(entry, heap[(at - 1) >> 1]); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = entry;
    if (isNew) this.#stack.push(entry);
  }

  /**
   * The next node to search, of which there must be one below the cutoff. One that is not `isPromising` is taken only to
   * be solved while it is near, since most such nodes are then closed.
   */
  take(cutoff: number): { node: Node; isPromising: boolean } {
    if (Math.max(this.#heap.length, this.#stack.length) > Math.max(MOST_KEPT, 2 * this.#left)) this.#tidy(cutoff);
    const { bound } = this;
    const isCrowded = this.#left > MOST_OPEN;
    const stack = this.#stack;
    while (stack.length > 0 && (isGone(stack.at(-1)!) || stack.at(-1)!.bound >= cutoff)) stack.pop();
    const newest = cutoff < Infinity || isCrowded ? stack.at(-1) : undefined;
    const isNear = newest !== undefined && (isCrowded || !(newest.bound - bound > NEAR_BEST * (cutoff - bound)));
    const isUnsolved = !isNear && newest?.node.isUnlikely;
    const entry = isNear || isUnsolved ? newest! : this.#heap[0];
    entry.isTaken = true;
    return { node: entry.node, isPromising: !isUnsolved };
  }

  #tidy(cutoff: number): void {
    const isWanted = (entry: Entry): boolean => !isGone(entry) && entry.bound < cutoff;
    for (const entry of this.#heap) {
      if (!isGone(entry) && !isWanted(entry)) this.forgottenAt = Math.min(this.forgottenAt, entry.bound);
    }
    // A sorted list is a heap.
    this.#heap = this.#heap.filter(isWanted).sort((a, b) => comesBefore(a, b) ? -1 : Number(comesBefore(b, a)));
    this.#stack = this.#stack.filter(isWanted);
    this.#left = this.#heap.length;
  }

  #pop(): void {
    const heap = this.#heap;
    const last = heap.pop()!;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && comesBefore(heap[child + 1], heap[child])) child++;
      if (!comesBefore(heap[child], last)) break;
      heap[at] = heap[child];
      at = child;
    }
    if (heap.length > 0) heap[at] = last;
  }
}
