// The way from the top of a search to one of its ends, as the answers that were given on it. With them the way can be
// gone again without asking any geometric question, so a region is stored as its answers and nothing else.

import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { exactOf, type Face } from "../../../maths/geometry/kernel/face.ts";
import { type BinaryValue, Branch } from "../tree.ts";

/**
 * An answer is a number from 0 to 3. Its bit `YES` is the truth of a threshold or a binary, and its bit `SPLITS` says
 * that it starts a branch. The choice of alternative k among several is k times `YES`, and then 0.
 */
export const YES = 1;
export const SPLITS = 2;

/** The answers on the way to where a search stands. */
export class Path {
  /** Those up to `length` count. */
  answers = new Uint8Array(64);
  length = 0;
  /** At least this many have stayed the same since the reader last set it to `length`. */
  unchanged = 0;

  /** Gives the answer at this depth, and forgets later ones. */
  set(depth: number, answer: number): void {
    if (depth >= this.answers.length) this.answers = longer(this.answers, depth + 1);
    this.answers[depth] = answer;
    this.length = depth + 1;
    if (depth < this.unchanged) this.unchanged = depth;
  }

  /** Adds an answer. */
  add(answer: number): void {
    this.set(this.length, answer);
  }

  /** Gives the choice of an alternative, from this depth on. */
  choose(depth: number, alternative: number): void {
    for (let k = 0; k < alternative; k++) this.set(depth + k, YES);
    this.set(depth + alternative, 0);
  }
}

/** A longer copy of an array, with room for at least so many entries. */
export function longer<Entries extends Uint8Array | Int32Array>(array: Entries, least: number): Entries {
  // A short array costs more to make than to fill, so it grows faster.
  const length = Math.max(least, array.length < 4096 ? 8 * array.length : 1.5 * array.length | 0);
  const copy = new (array.constructor as new (length: number) => Entries)(length);
  copy.set(array);
  return copy;
}

/** Faces, or a way to find them when they are read. */
export type LazyFaces = readonly Face[] | (() => readonly Face[]);

/** A branch on the way of a search. Its half-spaces are worked out exactly only when they are read. */
export class PathBranch extends Branch {
  #faces: LazyFaces;
  /** How many answers lead to it. */
  readonly depth: number;

  constructor(
    parent: PathBranch | undefined,
    depth: number,
    faces: LazyFaces,
    binaries?: readonly BinaryValue[],
  ) {
    super(parent, undefined, binaries);
    this.#faces = faces;
    this.depth = depth;
  }

  get faces(): readonly Face[] {
    if (typeof this.#faces === "function") this.#faces = this.#faces();
    return this.#faces;
  }

  protected override findHalfspaces(): readonly Halfspace[] {
    return this.faces.map(exactOf);
  }

  /** The faces from here up to below `ancestor`, or to the root: the reverse of `path`. */
  facesUpTo(ancestor?: PathBranch): Face[] {
    const faces: Face[] = [];
    // deno-lint-ignore no-this-alias
    for (let branch: PathBranch = this; branch !== ancestor; branch = branch.parent as PathBranch) {
      const own = branch.faces;
      for (let i = own.length - 1; i >= 0; i--) faces.push(own[i]);
    }
    return faces;
  }
}
