// A trace, read as a tree of branches and leaves. They are made when they are first asked for, and then keep their
// identity. What a leaf knows is replayed from its answers, and only the latest few leaves remember it.

import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { checkpoint } from "../../../support/budget.ts";
import { checkHeap, checkHeapFor } from "../../../support/heap.ts";
import { Path, PathBranch } from "../enumeration/path.ts";
import type { Plan } from "../enumeration/plan.ts";
import { type PendingResult, settled, type Workspace } from "../enumeration/valuation.ts";
import { mixed } from "../forms/form.ts";
import { type Below, Branch, type Kind, Leaf, type List, type Result } from "../tree.ts";
import { Replay } from "./replay.ts";
import type { Trace } from "./trace.ts";

/** How many leaves remember their replay. */
const MOST_REMEMBERED = 1024;

class StoredLeaf extends Leaf {
  readonly #store: LeafStore;
  readonly #index: number;
  #branch: Branch | undefined;

  constructor(store: LeafStore, index: number) {
    super();
    this.#store = store;
    this.#index = index;
  }

  get branch(): Branch {
    return this.#branch ??= this.#store.lasting(this.#index, this.#replayed.branch);
  }

  override findFaces(): Halfspace[] {
    return (this.#branch ?? this.#replayed.branch).path();
  }

  get dimension(): number {
    return this.#store.trace.dimensionOf(this.#index);
  }

  get discrete(): readonly number[] {
    return this.#replayed.discrete;
  }

  get results(): readonly Result[] {
    return this.#replayed.results;
  }

  get fork(): Branch | undefined {
    const { fork } = this.#replayed;
    return fork && this.#store.lasting(this.#index, fork);
  }

  get fault(): Leaf["fault"] {
    return this.#store.trace.isSingular(this.#index) ? this.#replayed.fault : undefined;
  }

  get #replayed(): Leaf {
    return this.#store.replayed(this.#index);
  }
}

class StoredBranch extends Branch {
  readonly #store: LeafStore;
  /** The first leaf below it, and how many answers lead to it. */
  readonly #first: number;
  readonly #depth: number;

  constructor(store: LeafStore, parent: Branch | undefined, like: Branch, first: number, depth: number) {
    super(parent, like.halfspaces, like.binaries);
    this.#store = store;
    this.#first = first;
    this.#depth = depth;
  }

  protected override findBelow(): Below {
    return this.#store.below(this.#first, this.#depth);
  }
}

/** Whether these very forms are not among some recent results, which they then join. */
function isNew(results: readonly PendingResult[], recent: Map<number, readonly PendingResult[]>): boolean {
  let hash = 0;
  for (const result of results) hash = mixed(hash, typeof result === "boolean" ? +result : result.hash);
  const known = recent.get(hash);
  if (known?.every((result, i) => result === results[i])) return false;
  if (recent.size >= MOST_REMEMBERED) recent.clear();
  recent.set(hash, results);
  return true;
}

/** The leaves of one factor, kept as a trace. */
export class LeafStore {
  readonly plan: Plan;
  readonly trace: Trace;
  readonly root: Branch;
  readonly #workspace: Workspace;
  #replay: Replay | undefined;
  readonly #path = new Path();
  readonly #branches = new Map<number, Branch>();
  #leaves: Leaf[] | undefined;
  #made = 0;
  /** The latest replays and their leaves, by the remainder of the leaf's index. */
  readonly #remembered: Leaf[];
  readonly #rememberedIndices: number[];

  /** The workspace must not be that of a search. */
  constructor(plan: Plan, trace: Trace, workspace: Workspace) {
    this.plan = plan;
    this.trace = trace;
    this.root = new StoredBranch(this, undefined, new Branch(undefined, plan.factor.bounds), 0, 0);
    this.#workspace = workspace;
    this.#remembered = new Array(Math.min(trace.length, MOST_REMEMBERED));
    this.#rememberedIndices = new Array(this.#remembered.length).fill(-1);
  }

  /** All leaves. */
  get leaves(): readonly Leaf[] {
    for (let index = 0; this.#made < this.trace.length; index++) this.#leaf(index);
    return this.#leaves ?? [];
  }

  /** The leaves of one kind, each made when it is read. */
  ofKind(kind: Kind): List<Leaf> {
    const { trace } = this;
    const length = trace.counts[kind];
    if (length === 0 || length === trace.length) return { length, at: (index) => this.#leaf(index) };
    const indices = new Int32Array(length);
    for (let index = 0, found = 0; found < length; index++) {
      if (trace.kindAt(index) === kind) indices[found++] = index;
    }
    return { length, at: (index) => this.#leaf(indices[index]) };
  }

  /** A leaf with all that it knows. Neither it nor its branches keep their identity. */
  replayed(index: number): Leaf {
    const slot = index % MOST_REMEMBERED;
    if (this.#rememberedIndices[slot] === index) return this.#remembered[slot];
    this.#remembered[slot] = this.#aimAt(index).leaf(this.#path, this.trace.dimensionOf(index));
    this.#rememberedIndices[slot] = index;
    return this.#remembered[slot];
  }

  /** The results of each full-dimensional leaf, with its index. Many that are like a recent one are left out. */
  forNewResults(visit: (results: readonly Result[], index: number) => void): void {
    const { trace } = this;
    const recent = new Map<number, readonly PendingResult[]>();
    for (let index = 0; index < trace.length; index++) {
      if (trace.kindAt(index) !== "full") continue;
      const pending = this.#aimAt(index).results(this.#path);
      if (!pending) visit(this.replayed(index).results, index);
      else if (isNew(pending, recent)) visit(pending.map(settled), index);
    }
  }

  /** Whether some leaf comes from the projection of a singular loop. */
  hasProjections(): boolean {
    if (!this.plan.tasks.some(({ kind }) => kind === "close")) return false;
    for (let index = 0; index < this.trace.length; index++) if (!this.#aimAt(index).results(this.#path)) return true;
    return false;
  }

  #aimAt(index: number): Replay {
    checkpoint();
    checkHeap();
    this.#replay ??= new Replay(this.plan, this.#workspace);
    this.trace.read(index, this.#path);
    return this.#replay;
  }

  /** The branch of the tree that stands for one on the way of a replayed leaf. */
  lasting(index: number, replayed: Branch): Branch {
    const { trace } = this;
    const missing: Branch[] = [];
    let known: Branch | undefined;
    for (let branch = replayed; !known; branch = branch.parent!) {
      known = branch.parent ? this.#branches.get(trace.idOf(index, this.#depthOf(index, branch))) : this.root;
      if (!known) missing.push(branch);
    }
    for (const branch of missing.reverse()) {
      const depth = this.#depthOf(index, branch);
      checkHeap();
      known = new StoredBranch(this, known, branch, trace.firstWith(index, depth), depth);
      this.#branches.set(trace.idOf(index, depth), known);
    }
    return known;
  }

  /** What hangs directly from a branch, whose first leaf and depth are given. */
  below(first: number, depth: number): Below {
    const { trace } = this;
    const below: Below = { children: [], leaves: [] };
    for (let index = first; index < trace.length && (index === first || trace.sharedBy(index) >= depth);) {
      let child = this.replayed(index).branch;
      if (this.#depthOf(index, child) === depth) {
        below.leaves.push(this.#leaf(index++));
        continue;
      }
      while (this.#depthOf(index, child.parent!) > depth) child = child.parent!;
      below.children.push(this.lasting(index, child));
      const childDepth = this.#depthOf(index, child);
      do index++; while (index < trace.length && trace.sharedBy(index) >= childDepth);
    }
    return below;
  }

  /** The projection of a singular loop is no branch of a path, and comes after its last answer. */
  #depthOf(index: number, branch: Branch): number {
    return branch instanceof PathBranch ? branch.depth : this.trace.depthOf(index);
  }

  #leaf(index: number): Leaf {
    if (!this.#leaves) {
      checkHeapFor(8 * this.trace.length);
      this.#leaves = new Array(this.trace.length);
    }
    if (!this.#leaves[index]) {
      checkHeap();
      this.#leaves[index] = new StoredLeaf(this, index);
      this.#made++;
    }
    return this.#leaves[index];
  }
}
