// Counts the distinct dynamics of a part exactly, in a few bytes for each.

import type { Affine } from "../../../maths/geometry/affine.ts";
import { mixed } from "../forms/form.ts";
import { kindOf, type Part, type Result } from "../tree.ts";
import { passingLeaves, storeOf } from "./stored_part.ts";

/** A prime whose square doubles hold exactly. */
const PRIME = 67_108_859;
const BIG_PRIME = BigInt(PRIME);
const BASE = 48_271;
const MOST_VALUES_KNOWN = 4096;

function residue(value: bigint): number {
  return value === 0n ? 0 : (Number(value % BIG_PRIME) + PRIME) % PRIME;
}

/** The inverse modulo the prime, by Euclid's algorithm; 0 for 0. */
function inverse(value: number): number {
  let rest = PRIME;
  let nextRest = value;
  let factor = 0;
  let nextFactor = 1;
  while (nextRest > 0) {
    const times = Math.floor(rest / nextRest);
    const remainder = rest - times * nextRest;
    const difference = factor - times * nextFactor;
    rest = nextRest;
    nextRest = remainder;
    factor = nextFactor;
    nextFactor = difference;
  }
  return (factor + PRIME) % PRIME;
}

/** A function's value at a fixed point, modulo the prime. Equal functions agree on it, in whatever terms they are. */
function valueOf(result: Affine): number {
  const { row, denominator } = residue(result.denominator) === 0 ? result.reduced() : result;
  const sum = row.reduceRight((total, entry) => (total * BASE + residue(entry)) % PRIME, 0);
  return sum * inverse(residue(denominator)) % PRIME;
}

/** A hash of some results. `known` holds the values of those that were met lately. */
function hashOf(results: readonly Result[], known: Map<Result, number>): number {
  if (known.size > MOST_VALUES_KNOWN + 4 * results.length) known.clear();
  let hash = 0;
  for (const result of results) {
    let value = typeof result === "boolean" ? Number(result) : known.get(result);
    if (value === undefined) {
      value = valueOf(result as Affine) | 0;
      known.set(result, value);
    }
    hash = mixed(hash, value);
  }
  return hash;
}

function isSame(first: Result, second: Result): boolean {
  return first === second || typeof first !== "boolean" && typeof second !== "boolean" && first.key === second.key;
}

/** The number of distinct dynamics among the full-dimensional regions of a part. */
export function countDynamics(part: Part): number {
  const leaves = passingLeaves(part);
  // A hash table of the first leaf with each dynamics, as its index plus 1, and of that leaf's hash.
  const size = 2 ** Math.ceil(Math.log2(2 * leaves.length + 1));
  const firsts = new Int32Array(size);
  const hashes = new Int32Array(size);
  const known = new Map<Result, number>();
  let count = 0;
  const visit = (results: readonly Result[], index: number): void => {
    const hash = hashOf(results, known);
    const matches = (slot: number): boolean =>
      hashes[slot] === hash && leaves.at(firsts[slot] - 1)!.results.every((result, i) => isSame(result, results[i]));
    let slot = hash & size - 1;
    while (firsts[slot] > 0 && !matches(slot)) slot = slot + 1 & size - 1;
    if (firsts[slot] > 0) return;
    firsts[slot] = index + 1;
    hashes[slot] = hash;
    count++;
  };
  const store = storeOf(part);
  if (store) store.forNewResults(visit);
  else part.leaves.forEach((leaf, index) => kindOf(leaf, part.dimension) === "full" && visit(leaf.results, index));
  return count;
}
