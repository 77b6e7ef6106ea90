// Leaves of a mode search as plain data. A leaf differs little from the one before it, so only the difference is kept,
// and unpacking takes no LP and no arithmetic.

import { Halfspace } from "../../maths/geometry/halfspace.ts";
import { Affine } from "../../maths/geometry/affine.ts";
import { type BinaryValue, Branch, dynamicsKey, type Leaf, type Result } from "../../discrete/pwa/tree.ts";

/** Some leaves of one job, which follow each other. */
export interface PackedLeaves {
  /** For each leaf: how many branches it shares with the previous one, its new branches, and the depth of its fork. */
  readonly branches: ArrayLike<number>;
  /** For each leaf: its dimension, its fault, and the changes to the discrete values and to the results. */
  readonly values: ArrayLike<number>;
  /** Here and in the results, cloning for another thread keeps the fields and loses the class. */
  readonly halfspaces: readonly Pick<Halfspace, "row" | "strict">[];
  readonly results: readonly (boolean | Pick<Affine, "row" | "denominator">)[];
  readonly faults: readonly Leaf["fault"][];
}

const NONE = -1;

/** The branches from the root down to this one. */
function lineTo(last: Branch): Branch[] {
  const line: Branch[] = [];
  for (let branch: Branch | undefined = last; branch; branch = branch.parent) line.push(branch);
  return line.reverse();
}

/** Numbers objects in order of first appearance. */
class Numbering<T> extends Map<T, number> {
  of(item: T): number {
    let number = this.get(item);
    if (number === undefined) this.set(item, number = this.size);
    return number;
  }
}

/** Appends the number of entries that differ from `previous`, and the position and code of each. */
function writeChanges<T>(
  codes: number[],
  previous: readonly T[],
  next: readonly T[],
  codeOf: (item: T) => number,
): void {
  const countAt = codes.push(0) - 1;
  for (let i = 0; i < next.length; i++) if (next[i] !== previous[i]) codes.push(i, codeOf(next[i]));
  codes[countAt] = (codes.length - countAt - 1) / 2;
}

/** Packs leaves. `previous` is the branch of the leaf before them, or else the one at which their job starts. */
export function packLeaves(leaves: readonly Leaf[], previous: Branch): PackedLeaves {
  const branches: number[] = [], values: number[] = [];
  const halfspaces = new Numbering<Halfspace>(), results = new Numbering<Result>(), faults: Leaf["fault"][] = [];
  const same = (value: number): number => value, resultCode = (result: Result): number => results.of(result);
  let line = lineTo(previous), lastDiscrete: readonly number[] = [], lastResults: readonly Result[] = [];
  for (const leaf of leaves) {
    const next = lineTo(leaf.branch);
    let kept = Math.min(line.length, next.length);
    while (line[kept - 1] !== next[kept - 1]) kept--;
    branches.push(kept, next.length - kept);
    for (line = next; kept < line.length; kept++) {
      branches.push(line[kept].halfspaces.length, line[kept].binaries.length);
      for (const halfspace of line[kept].halfspaces) branches.push(halfspaces.of(halfspace));
      for (const [signal, value] of line[kept].binaries) branches.push(signal, value);
    }
    branches.push(leaf.fork ? line.indexOf(leaf.fork) : NONE);
    values.push(leaf.dimension, leaf.fault ? faults.push(leaf.fault) - 1 : NONE);
    writeChanges(values, lastDiscrete, lastDiscrete = leaf.discrete, same);
    if (!leaf.fault) writeChanges(values, lastResults, lastResults = leaf.results, resultCode);
  }
  return {
    branches: Int32Array.from(branches),
    values: Int32Array.from(values),
    halfspaces: [...halfspaces.keys()],
    results: [...results.keys()],
    faults,
  };
}

class Reader {
  readonly #codes: ArrayLike<number>;
  #at = 0;

  constructor(codes: ArrayLike<number>) {
    this.#codes = codes;
  }

  get isDone(): boolean {
    return this.#at >= this.#codes.length;
  }

  next(): number {
    return this.#codes[this.#at++];
  }

  /** Undoes `writeChanges`. */
  changed<T>(previous: readonly T[], itemOf: (code: number) => T): readonly T[] {
    let count = this.next();
    if (count === 0) return previous;
    const next = previous.slice();
    for (; count > 0; count--) next[this.next()] = itemOf(this.next());
    return next;
  }
}

type LeafValues = Omit<Leaf, "branch" | "fork">;

function* valuesIn(packed: PackedLeaves): Generator<LeafValues> {
  const table = packed.results.map((result): Result =>
    typeof result === "boolean" || result instanceof Affine
      ? result
      : new Affine(result.row as bigint[], result.denominator)
  );
  const same = (value: number): number => value, resultOf = (code: number): Result => table[code];
  let discrete: readonly number[] = [], results: readonly Result[] = [];
  for (const codes = new Reader(packed.values); !codes.isDone;) {
    const dimension = codes.next(),
      faultAt = codes.next(),
      fault = faultAt === NONE ? undefined : packed.faults[faultAt];
    discrete = codes.changed(discrete, same);
    if (!fault) results = codes.changed(results, resultOf);
    yield { dimension, discrete, results: fault ? [] : results, fault };
  }
}

function readBranch(codes: Reader, parent: Branch, table: readonly Halfspace[]): Branch {
  const halfspaces = new Array<Halfspace>(codes.next()), binaryCount = codes.next();
  for (let i = 0; i < halfspaces.length; i++) halfspaces[i] = table[codes.next()];
  if (binaryCount === 0) return new Branch(parent, halfspaces);
  const binaries = new Array<BinaryValue>(binaryCount);
  for (let i = 0; i < binaryCount; i++) binaries[i] = [codes.next(), codes.next()];
  return new Branch(parent, halfspaces, binaries);
}

/** The leaves again, hung on this side's own copy of the `previous` that they were packed with. */
export function unpackLeaves(packed: PackedLeaves, previous: Branch): Leaf[] {
  const line = lineTo(previous), codes = new Reader(packed.branches), leaves: Leaf[] = [];
  const table = packed.halfspaces.map((data) =>
    data instanceof Halfspace ? data : new Halfspace(data.row, data.strict, true)
  );
  for (const { dimension, discrete, results, fault } of valuesIn(packed)) {
    let depth = codes.next();
    for (let added = codes.next(); added > 0; added--, depth++) line[depth] = readBranch(codes, line[depth - 1], table);
    const forkAt = codes.next(), fork = forkAt === NONE ? undefined : line[forkAt];
    leaves.push({ branch: line[depth - 1], dimension, discrete, results, fork, fault });
  }
  return leaves;
}

/** The key of the dynamics of each region of full `dimension`, but for some repeats. */
export function* dynamicsIn(packed: PackedLeaves, dimension: number): Generator<string> {
  let last: readonly Result[] | undefined;
  for (const leaf of valuesIn(packed)) {
    if (!leaf.fault && leaf.dimension >= dimension && leaf.results !== last) yield dynamicsKey(last = leaf.results);
  }
}

/** Packed leaves in a form that JSON can hold. */
export interface LeavesJson extends Pick<PackedLeaves, "faults"> {
  readonly branches: readonly number[];
  readonly values: readonly number[];
  /** Each is 1 if it is strict or else 0, and then its row. */
  readonly halfspaces: readonly string[];
  /** Each real one is its denominator and then its row. */
  readonly results: readonly (boolean | string)[];
}

/** For a shard file. */
export function leavesToJson({ branches, values, halfspaces, results, faults }: PackedLeaves): LeavesJson {
  return {
    branches: Array.from(branches),
    values: Array.from(values),
    halfspaces: halfspaces.map(({ strict, row }) => [Number(strict), ...row].join()),
    results: results.map((result) => typeof result === "boolean" ? result : [result.denominator, ...result.row].join()),
    faults,
  };
}

/** From a shard file. */
export function leavesFromJson(json: LeavesJson): PackedLeaves {
  const integers = (text: string): bigint[] => text.split(",").map(BigInt);
  return {
    ...json,
    halfspaces: json.halfspaces.map(integers).map((row) => ({ strict: row.shift() === 1n, row })),
    results: json.results.map((result) => {
      if (typeof result === "boolean") return result;
      const row = integers(result);
      return { denominator: row.shift()!, row };
    }),
  };
}
