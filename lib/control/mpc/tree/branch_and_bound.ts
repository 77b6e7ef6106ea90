// Branch and bound in dives: from an open node it follows the cheaper child until that is closed, and leaves the other
// open. One program serves all nodes, by going back to where their paths part.

import { QpSnapshot } from "../../../maths/solver/active_set.ts";
import { checkpoint } from "../../../support/budget.ts";
import { checkHeap } from "../../../support/heap.ts";
import type { Stage } from "../problem/stages.ts";
import { MOST_KEPT, Node, OpenNodes } from "./open_nodes.ts";
import type { Bookmark, Halt, Path } from "./path.ts";
import { UNKNOWN } from "./valuation.ts";
import { returnWorkspace } from "./workspace.ts";

/** What a search is for. */
export interface Goal {
  /** Only what costs less than this is of interest. */
  cutoff: number;
  /** A bound below what the steps from this one on add, apart from the terms on this step's states. */
  costToCome(step: number): number;
  /** Takes a path on which everything is decided, at its optimum. Says whether a plan of that cost was seen. */
  accept(path: Path): boolean;
}

/** The path just before a decision. */
interface Fork {
  readonly bookmark: Bookmark;
  readonly snapshot: QpSnapshot;
}

/** Beyond this the forks nearest to the root are forgotten, and those decisions are made again when needed. */
const MOST_SNAPSHOT_BYTES = 2 ** 26;

export class BranchAndBound {
  readonly path: Path;
  /** The nodes that could be neither ruled out nor realised. */
  unresolved = 0;
  /** The most decisions that a path had. */
  deepest = 0;
  /** The decisions that were met. */
  nodes = 0;
  goal: Goal;
  readonly #open = new OpenNodes();
  readonly #spare: QpSnapshot[];
  readonly #start: Fork;
  /** The nodes from the root to the present one, and for each the fork at which its children part. */
  readonly #line: Node[] = [];
  readonly #forks: (Fork | undefined)[] = [];
  /** The node that is being worked on. */
  #present: Node | undefined;
  #bytes = 0;
  /** The least bound among the nodes that were realised or unresolved. */
  #closedAt = Infinity;
  /** The nodes that write the last step. */
  #endings: Node[] = [];

  constructor(path: Path, goal: Goal) {
    this.path = path;
    this.goal = goal;
    this.#spare = path.workspace.spare;
    this.#start = this.#fork();
    this.#open.add(new Node(undefined, UNKNOWN, 0));
  }

  /** No path costs less. */
  get bound(): number {
    return Math.min(this.#closedAt, this.#open.bound, this.#open.forgottenAt, this.#present?.bound ?? Infinity);
  }

  /** The size of the present program, and the most decisions that a path had. */
  get size(): { rows: number; columns: number; binaries: number } {
    const { rows, tableau } = this.path.qp;
    return { rows: rows.count, columns: tableau.variables, binaries: this.deepest };
  }

  /** Whether it has kept all that `lengthen` needs. */
  get canLengthen(): boolean {
    return this.path.canLengthen && this.unresolved === 0 && this.nodes < MOST_KEPT &&
      this.#open.forgottenAt === Infinity;
  }

  get isDone(): boolean {
    return this.#present === undefined && this.#open.bound >= this.goal.cutoff;
  }

  /** Takes an open node, and searches down from it until a node is closed. */
  dive(): void {
    checkHeap();
    const { node, isPromising } = this.#open.take(this.goal.cutoff);
    this.#present = node;
    this.#moveTo(node);
    let halt = this.#evaluate(node);
    if (!isPromising && halt !== "dead" && halt !== "leaf") {
      this.#open.add(node, false);
      halt = "dead";
    }
    while (halt === "decision" || halt === "end") {
      halt = halt === "end" ? this.#end(this.#present) : this.#branch(this.#present);
    }
    if (halt === "leaf") this.#close(this.#present, this.goal.accept(this.path));
    this.#present = undefined;
  }

  /** Goes on with two stages in place of the last, and with one more input fixed. All before the last step is kept. */
  lengthen(stages: readonly Stage[], applied: readonly number[], goal: Goal): void {
    this.path.lengthen(stages, applied);
    this.goal = goal;
    this.#closedAt = Infinity;
    for (const ending of this.#endings) {
      ending.isStale = true;
      this.#open.add(new Node(ending.parent, UNKNOWN, 0));
    }
    this.#endings = [];
  }

  /** Gives its memory back. */
  release(): void {
    this.#forget(0);
    this.#spare.push(this.#start.snapshot);
    returnWorkspace(this.path.workspace);
  }

  /** The last step is a node of its own, so that a longer horizon can put others in its place. */
  #end(parent: Node): Halt {
    const ending = new Node(parent, UNKNOWN, 0);
    this.#keepFork(parent.depth);
    if (this.path.isAtLastStep && this.canLengthen) this.#endings.push(ending);
    this.#line[ending.depth] = ending;
    this.#present = ending;
    return this.#enter(ending);
  }

  /** Goes to the cheaper child that is open, and leaves the other for later. */
  #branch(parent: Node): Halt {
    const { path } = this;
    const { depth } = parent;
    const cell = path.signals.pending;
    const likely = path.leaning(cell);
    let chosen = new Node(parent, cell, likely);
    let other = new Node(parent, cell, 1 - likely);
    other.isUnlikely = true;
    other.bound = Math.max(other.bound, path.qp.bound + path.penalty(cell, other.value) + this.#costToCome());
    const fork = other.bound < this.goal.cutoff ? this.#keepFork(depth) : undefined;
    this.nodes++;
    this.deepest = Math.max(this.deepest, depth + 1);
    let halt = this.#enter(chosen);
    if (!fork || (halt !== "dead" && chosen.bound <= other.bound)) this.#open.add(other);
    else {
      const otherHalt = this.#enter(other, fork);
      const isOtherBetter = halt === "dead" || (otherHalt !== "dead" && other.bound < chosen.bound);
      if (halt !== "dead" && otherHalt !== "dead") this.#open.add(isOtherBetter ? chosen : other);
      if (isOtherBetter) [chosen, other] = [other, chosen];
      halt = isOtherBetter ? otherHalt : this.#enter(chosen, fork);
    }
    this.#line[depth + 1] = chosen;
    this.#present = chosen;
    return halt;
  }

  #enter(child: Node, from?: Fork): Halt {
    if (from) this.path.restore(from.bookmark, from.snapshot);
    this.path.decide(child.cell, child.value);
    return this.#evaluate(child);
  }

  /** Writes and solves the program of a node up to its next decision, and raises its bound. A closed node is `dead`. */
  #evaluate(node: Node): Halt {
    // A guard alone often rules a node out, before the next step is written.
    const { isUnlikely } = node;
    node.isUnlikely = false;
    if (isUnlikely && !this.#solve(node, false)) return "dead";
    for (;;) {
      checkpoint();
      const halt = this.path.advance();
      if (halt === "dead" || !this.path.keepsApplied() || !this.#solve(node, halt === "leaf")) return "dead";
      if (halt !== "step") return halt;
    }
  }

  #costToCome(): number {
    const { path } = this;
    return this.goal.costToCome(path.isBeforeInputs ? path.step : path.step + 1);
  }

  /** Says whether the node is still open. */
  #solve(node: Node, isLeaf: boolean): boolean {
    const { goal, path: { qp } } = this;
    const toCome = isLeaf ? 0 : this.#costToCome();
    const status = qp.solve(goal.cutoff - toCome);
    if (status !== "failed") node.bound = Math.max(node.bound, qp.bound + toCome);
    if (status === "cutoff") {
      // A later step of a closed loop may have a higher cutoff.
      node.bound = Math.max(node.bound, goal.cutoff);
      this.#open.add(node, false);
    } else if (status === "failed") this.#close(node, false);
    return status === "optimal" || status === "unbounded";
  }

  #close(node: Node, isResolved: boolean): void {
    this.#closedAt = Math.min(this.#closedAt, node.bound);
    if (!isResolved) this.unresolved++;
  }

  /** Makes the decisions of a node, from the last fork that it shares with the present one. */
  #moveTo(target: Node): void {
    const { path } = this;
    const line = this.#line;
    const ahead = [target];
    for (
      let node = target.parent;
      node && !(line[node.depth] === node && this.#forks[node.depth]);
      node = node.parent
    ) {
      ahead.push(node);
    }
    const { depth } = ahead.at(-1)!;
    const { bookmark, snapshot } = depth > 0 ? this.#forks[depth - 1]! : this.#start;
    path.restore(bookmark, snapshot);
    this.#forget(depth);
    for (const node of ahead.reverse()) {
      line[node.depth] = node;
      path.decide(node.cell, node.value);
      if (node === target) return;
      while (path.advance() === "step") checkpoint();
      this.#keepFork(node.depth);
    }
  }

  #fork(): Fork {
    const snapshot = this.#spare.pop() ?? new QpSnapshot();
    return { bookmark: this.path.save(snapshot), snapshot };
  }

  #keepFork(depth: number): Fork {
    const fork = this.#fork();
    this.#forks[depth] = fork;
    this.#bytes += fork.snapshot.tableau.bytes;
    for (let i = 0; this.#bytes > MOST_SNAPSHOT_BYTES && i < depth; i++) this.#drop(i);
    return fork;
  }

  /** Drops the forks from a depth on. */
  #forget(depth: number): void {
    for (let i = this.#forks.length - 1; i >= depth; i--) this.#drop(i);
    this.#forks.length = depth;
  }

  #drop(depth: number): void {
    const snapshot = this.#forks[depth]?.snapshot;
    if (!snapshot) return;
    this.#bytes -= snapshot.tableau.bytes;
    this.#spare.push(snapshot);
    this.#forks[depth] = undefined;
  }
}
