import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import type { Affine } from "../../maths/geometry/affine.ts";
import type { Factor } from "./enumeration/factor.ts";
import { cellOf, Locator } from "../../maths/geometry/sets/overlay.ts";
import { appended } from "../../support/collections.ts";

/** With more children than this, a branch finds the right ones through a locator. */
const MOST_CHILDREN_SCANNED = 8;

/** A next state or an output in one region. */
export type Result = Affine | boolean;

/** A Boolean state or input, and its value as 0 or 1. */
export type BinaryValue = readonly [signal: number, value: number];

/** An end of the search: one region of one factor, or a set where the factor has no single answer. */
export interface Leaf {
  /** The half-spaces on the way here make up its polyhedron. */
  readonly branch: Branch;
  readonly dimension: number;
  /** The value of each of the factor's discrete signals, or -1 where it has no single one. */
  readonly discrete: readonly number[];
  /** The factor's results, in its coordinates. Empty if there is a fault. */
  readonly results: readonly Result[];
  /** The highest branch from which several ways lead on for the same point. Only leaves that share it can overlap. */
  readonly fork: Branch | undefined;
  /** No solution here, or infinitely many with different results. `reason` completes "Where …, ". */
  readonly fault: { readonly kind: "gap" | "singular"; readonly reason: string } | undefined;
}

/** All leaves of one factor. */
export interface Part {
  readonly factor: Factor;
  /** Holds the bounds. */
  readonly root: Branch;
  /** In the order of the search. None is a gap. */
  readonly leaves: readonly Leaf[];
  /** The dimension of the admissible set. Leaves below it are flat. */
  readonly dimension: number;
  /** True if it is already known that there is no gap and no overlap. */
  readonly isPartition?: boolean;
  /** True if flat leaves were left out, so that an overlap or a singular set may be missing. */
  readonly dropsFlat?: boolean;
  /** Finds the gaps, which enumeration does not need. `tick` is called often, and may throw. */
  readonly findGaps: (tick: () => void) => readonly Leaf[];
}

/** A node of the search tree: the conditions that it adds to those of its parent. */
export class Branch {
  readonly parent: Branch | undefined;
  readonly halfspaces: readonly Halfspace[];
  readonly binaries: readonly BinaryValue[];
  // Links downwards are made only by `keep`, so a search that streams holds on to nothing.
  #children: Branch[] | undefined;
  #leaves: Leaf[] | undefined;
  #locator: Locator | undefined;

  constructor(
    parent: Branch | undefined,
    halfspaces: readonly Halfspace[],
    binaries: readonly BinaryValue[] = NO_BINARIES,
  ) {
    this.parent = parent;
    this.halfspaces = halfspaces;
    this.binaries = binaries;
  }

  /** Links a leaf into the tree, so that `leavesAt` finds it. */
  static keep(leaf: Leaf): void {
    let branch = leaf.branch, linked = branch.#isLinked;
    branch.#leaves = appended(branch.#leaves, leaf);
    for (; !linked && branch.parent; branch = branch.parent) {
      linked = branch.parent.#isLinked;
      branch.parent.#children = appended(branch.parent.#children, branch);
    }
  }

  get #isLinked(): boolean {
    return this.#children !== undefined || this.#leaves !== undefined;
  }

  /** The half-spaces from below `ancestor`, or from the root, down to here. */
  path(ancestor?: Branch): Halfspace[] {
    const steps = [];
    // deno-lint-ignore no-this-alias
    for (let branch: Branch | undefined = this; branch && branch !== ancestor; branch = branch.parent) {
      steps.push(branch.halfspaces);
    }
    return steps.reverse().flat();
  }

  /** The kept leaves that hold a homogeneous point, at these values of the binaries. */
  leavesAt(point: readonly bigint[], discrete: ArrayLike<number>): Leaf[] {
    const found: Leaf[] = [], pending: Branch[] = [this];
    for (let branch = pending.pop(); branch; branch = pending.pop()) {
      if (!branch.binaries.every(([signal, value]) => discrete[signal] === value)) continue;
      if (!branch.halfspaces.every((halfspace) => halfspace.holdsAt(point))) continue;
      for (const leaf of branch.#leaves ?? []) found.push(leaf);
      const children = branch.#candidates(point);
      for (let i = children.length - 1; i >= 0; i--) pending.push(children[i]);
    }
    return found;
  }

  #candidates(point: readonly bigint[]): readonly Branch[] {
    const children = this.#children ?? [];
    if (children.length <= MOST_CHILDREN_SCANNED) return children;
    this.#locator ??= new Locator(cellOf(point.length - 1, this.path()), children.map(({ halfspaces }) => halfspaces));
    return this.#locator.candidates(point).map((i) => children[i]);
  }
}

const NO_BINARIES: readonly BinaryValue[] = [];

/** The values that a leaf gives the Boolean states and inputs of its factor, as text. */
export function binaryKey({ binaries }: Factor, leaf: Leaf): string {
  return leaf.discrete.slice(0, binaries.length).join();
}

/** Text that is the same for two leaves of a factor exactly when their dynamics are equal. */
export function dynamicsKey(results: readonly Result[]): string {
  return results.map((result) => typeof result === "boolean" ? result : result.key).join(" ");
}
