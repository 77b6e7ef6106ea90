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
  /** Whether it goes against the optimum of its parent. */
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

function comesBefore(a: Entry, b: Entry): boolean {
  return a.bound < b.bound || (a.bound === b.bound && a.node.depth > b.node.depth);
}

function isGone({ isTaken, node }: Entry): boolean {
  return isTaken || node.isStale;
}

export class OpenNodes {
  /** A binary heap by bound. Like the stack, it may still hold entries that were taken from the other. */
  readonly #heap: Entry[] = [];
  #stack: Entry[] = [];

  /** The least bound of any. */
  get bound(): number {
    const heap = this.#heap;
    while (heap.length > 0 && isGone(heap[0])) this.#pop();
    return heap.length > 0 ? heap[0].bound : Infinity;
  }

  add(node: Node): void {
    const heap = this.#heap;
    const entry = { node, bound: node.bound, isTaken: false };
    let at = heap.length;
    for (; at > 0 && comesBefore(entry, heap[(at - 1) >> 1]); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = entry;
    this.#stack.push(entry);
  }

  /** The next node to search, of which there must be one below the cutoff. */
  take(cutoff: number): Node {
    const { bound } = this;
    const stack = this.#stack;
    while (stack.length > 0 && (isGone(stack.at(-1)!) || stack.at(-1)!.bound >= cutoff)) stack.pop();
    const newest = stack.at(-1);
    const isNear = newest && cutoff < Infinity && !(newest.bound - bound > NEAR_BEST * (cutoff - bound));
    const entry = isNear ? newest : this.#heap[0];
    entry.isTaken = true;
    if (stack.length > 2 * this.#heap.length) this.#stack = stack.filter((other) => !isGone(other));
    return entry.node;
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
