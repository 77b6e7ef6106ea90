// The regions of one independent part of a model, as the leaves of a tree whose branches add half-spaces.

import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import type { Affine } from "../../maths/geometry/affine.ts";
import type { Factor } from "./enumeration/factor.ts";
import { cellOf, Locator } from "../../maths/geometry/sets/overlay.ts";

/** With more children than this, a branch finds the right ones through a locator. */
const MOST_CHILDREN_SCANNED = 8;

/** A next state or an output in one region. */
export type Result = Affine | boolean;

/** A Boolean state or input, and its value as 0 or 1. */
export type BinaryValue = readonly [signal: number, value: number];

/** No solution, or infinitely many with different results. `reason` completes "Where …, ". */
export interface LeafFault {
  readonly kind: "gap" | "singular";
  readonly reason: string;
}

/**
 * An end of the search: one region of one factor, or a set where the factor has no single answer. Most leaves work
 * their fields out when they are read, so copy one with `fieldsOf`. A plain object with these fields is a leaf too.
 */
export abstract class Leaf {
  /** The half-spaces on the way here make up its polyhedron. */
  abstract get branch(): Branch;
  abstract get dimension(): number;
  /** The value of each of the factor's discrete signals, or -1 where it has no single one. */
  abstract get discrete(): readonly number[];
  /** The factor's results, in its coordinates. Empty if there is a fault. */
  abstract get results(): readonly Result[];
  /** The highest branch from which several ways lead on for the same point. Only leaves that share it can overlap. */
  abstract get fork(): Branch | undefined;
  abstract get fault(): LeafFault | undefined;
  /** For `facesOf`, where a leaf has a cheaper way than through `branch`. */
  findFaces?(): Halfspace[];
}

/** A leaf as a plain object. */
export type LeafFields = { [Key in "branch" | "dimension" | "discrete" | "results" | "fork" | "fault"]: Leaf[Key] };

/** The fields of a leaf, which can be spread into another. */
export function fieldsOf({ branch, dimension, discrete, results, fork, fault }: Leaf): LeafFields {
  return { branch, dimension, discrete, results, fork, fault };
}

/** The half-spaces of a leaf's polyhedron. Unlike `leaf.branch.path()`, it makes a stored leaf keep nothing. */
export function facesOf(leaf: Leaf): Halfspace[] {
  return leaf.findFaces?.() ?? leaf.branch.path();
}

/** A full-dimensional region, a flat one, or a set with infinitely many results. */
export type Kind = typeof KINDS[number];
export const KINDS = ["full", "flat", "singular"] as const;

/** How many leaves of each kind one factor has. */
export type LeafCounts = Record<Kind, number>;

/** Counts one more leaf of a kind. */
export function addTo(counts: LeafCounts, kind: Kind): void {
  if (kind === "full") counts.full++;
  else counts[kind]++;
}

/** What decides the kind of a leaf. */
export interface LeafKind {
  readonly dimension: number;
  readonly fault: unknown;
}

/** The kind of a leaf, in a factor whose admissible set has this dimension. */
export function kindOf(leaf: LeafKind, dimension: number): Kind {
  return leaf.fault ? "singular" : leaf.dimension < dimension ? "flat" : "full";
}

/** Items that can be read by their index, and need not be stored. */
export interface List<T> {
  readonly length: number;
  at(index: number): T | undefined;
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

/** What hangs directly from a branch. */
export interface Below {
  children: Branch[];
  leaves: Leaf[];
  locator?: Locator;
}

/** A node of the search tree: the conditions that it adds to those of its parent. */
export class Branch {
  readonly parent: Branch | undefined;
  readonly binaries: readonly BinaryValue[];
  #halfspaces: readonly Halfspace[] | undefined;
  /** Links downwards are made only when they are needed, so a search holds on to nothing. */
  #below: Below | undefined;

  /** A subclass that gives no half-spaces finds them when they are read. */
  constructor(
    parent: Branch | undefined,
    halfspaces: readonly Halfspace[] | undefined,
    binaries: readonly BinaryValue[] = NO_BINARIES,
  ) {
    this.parent = parent;
    this.binaries = binaries;
    this.#halfspaces = halfspaces;
  }

  get halfspaces(): readonly Halfspace[] {
    return this.#halfspaces ??= this.findHalfspaces();
  }

  protected findHalfspaces(): readonly Halfspace[] {
    return [];
  }

  protected findBelow(): Below {
    return { children: [], leaves: [] };
  }

  /** Links a leaf into the tree, so that `leavesAt` finds it. */
  static keep(leaf: Leaf): void {
    let { branch } = leaf;
    let isLinked = branch.#below !== undefined;
    branch.#linksDown.leaves.push(leaf);
    for (; !isLinked && branch.parent; branch = branch.parent) {
      isLinked = branch.parent.#below !== undefined;
      branch.parent.#linksDown.children.push(branch);
    }
  }

  get #linksDown(): Below {
    return this.#below ??= this.findBelow();
  }

  /** The half-spaces from below `ancestor`, or from the root, down to here. */
  path(ancestor?: Branch): Halfspace[] {
    const halfspaces: Halfspace[] = [];
    // deno-lint-ignore no-this-alias
    for (let branch: Branch | undefined = this; branch && branch !== ancestor; branch = branch.parent) {
      const own = branch.halfspaces;
      for (let i = own.length - 1; i >= 0; i--) halfspaces.push(own[i]);
    }
    return halfspaces.reverse();
  }

  /** The kept leaves that hold a homogeneous point, at these values of the binaries. */
  leavesAt(point: readonly bigint[], discrete: ArrayLike<number>): Leaf[] {
    const found: Leaf[] = [];
    const pending: Branch[] = [this];
    for (let branch = pending.pop(); branch; branch = pending.pop()) {
      if (!branch.binaries.every(([signal, value]) => discrete[signal] === value)) continue;
      if (!branch.halfspaces.every((halfspace) => halfspace.holdsAt(point))) continue;
      for (const leaf of branch.#linksDown.leaves) found.push(leaf);
      const children = branch.#candidates(point);
      for (let i = children.length - 1; i >= 0; i--) pending.push(children[i]);
    }
    return found;
  }

  #candidates(point: readonly bigint[]): readonly Branch[] {
    const below = this.#linksDown;
    const { children } = below;
    if (children.length <= MOST_CHILDREN_SCANNED) return children;
    below.locator ??= new Locator(cellOf(point.length - 1, this.path()), children.map(({ halfspaces }) => halfspaces));
    return below.locator.candidates(point).map((i) => children[i]);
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
