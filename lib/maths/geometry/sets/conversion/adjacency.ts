// Which extreme rays of one facet of a pointed cone share an edge. It is decided from the rows that are zero on each,
// with no arithmetic. A ray is simple if it has no more such rows than it takes to fix it.

import { checkpoint } from "../../../../support/budget.ts";

/** For each ray of the facet, the rows that are zero on it, rising. The last is the facet's own. */
type Zeros = readonly (readonly number[])[];
type Link = (i: number, j: number) => void;

/** An open hash table of ridges: the hash, and then one more than the ray's index. It is kept between calls. */
let table = new Int32Array(256);

function hashOf(row: number): number {
  const mixed = Math.imul(row + 1, 0x9e3779b1);
  return Math.imul(mixed ^ mixed >>> 15, 0x85ebca6b) >> 2;
}

/** Whether the second list has every entry of the first but the one at `skipped`. */
function hasAllBut(first: readonly number[], skipped: number, second: readonly number[]): boolean {
  for (let i = 0, j = 0; i < first.length; i++) {
    if (i === skipped) continue;
    while (j < second.length && second[j] < first[i]) j++;
    if (j === second.length || second[j] !== first[i]) return false;
  }
  return true;
}

/** Two simple rays are neighbours if they differ in one row. Hashing the rest finds them in linear time. */
function linkSimple(zeros: Zeros, simple: number, link: Link): void {
  const slots = 2 ** (32 - Math.clz32(zeros.length * simple));
  if (table.length < 2 * slots) table = new Int32Array(2 * slots);
  else table.fill(0, 0, 2 * slots);
  for (let i = 0; i < zeros.length; i++) {
    const rows = zeros[i];
    if (rows.length !== simple) continue;
    if (i % 64 === 63) checkpoint();
    let total = 0;
    for (let k = 0; k < simple - 1; k++) total ^= hashOf(rows[k]);
    for (let k = 0; k < simple - 1; k++) {
      const hash = total ^ hashOf(rows[k]);
      let slot = hash >>> 4 & slots - 1;
      while (
        table[2 * slot + 1] !== 0 && (table[2 * slot] !== hash || !hasAllBut(rows, k, zeros[table[2 * slot + 1] - 1]))
      ) {
        slot = slot + 1 & slots - 1;
      }
      if (table[2 * slot + 1] !== 0) link(i, table[2 * slot + 1] - 1);
      table[2 * slot] = hash;
      table[2 * slot + 1] = i + 1;
    }
  }
}

/** For each row, one more than its bit in the masks being made, or 0. It is all zeros between calls. */
let bitOf = new Int32Array(256);

/** The rows of each ray as `words` words of bits, with a bit for each row that some ray has. */
function masksOf(zeros: Zeros): { masks: Int32Array; words: number } {
  const rowCount = zeros[0][zeros[0].length - 1] + 1;
  if (bitOf.length < rowCount) bitOf = new Int32Array(2 * rowCount);
  const present: number[] = [];
  for (const rows of zeros) {
    for (let k = 0; k < rows.length; k++) if (bitOf[rows[k]] === 0) bitOf[rows[k]] = present.push(rows[k]);
  }
  const words = Math.ceil(present.length / 32);
  const masks = new Int32Array(zeros.length * words);
  zeros.forEach((rows, i) => {
    for (let k = 0; k < rows.length; k++) {
      const bit = bitOf[rows[k]] - 1;
      masks[i * words + (bit >> 5)] |= 1 << (bit & 31);
    }
  });
  for (const row of present) bitOf[row] = 0;
  return { masks, words };
}

function countBits(word: number): number {
  const pairs = word - (word >>> 1 & 0x55555555);
  const nibbles = (pairs & 0x33333333) + (pairs >>> 2 & 0x33333333);
  return Math.imul(nibbles + (nibbles >>> 4) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Any two rays are neighbours if they share enough rows, and no third ray has all of those. */
function linkDegenerate(zeros: Zeros, simple: number, link: Link): void {
  const { masks, words } = masksOf(zeros);
  const hasCommonRows = (third: number, i: number, j: number): boolean => {
    for (let w = 0; w < words; w++) {
      if (masks[i * words + w] & masks[j * words + w] & ~masks[third * words + w]) return false;
    }
    return true;
  };
  for (let i = 0; i < zeros.length; i++) {
    if (zeros[i].length === simple) continue;
    checkpoint();
    const near: number[] = [];
    for (let j = 0; j < zeros.length; j++) {
      let shared = 0;
      for (let w = 0; w < words; w++) shared += countBits(masks[i * words + w] & masks[j * words + w]);
      if (shared >= simple - 1 && j !== i) near.push(j);
    }
    for (const j of near) {
      if (zeros[j].length === simple || (j > i && !near.some((k) => k !== j && hasCommonRows(k, i, j)))) link(i, j);
    }
  }
}

/** Calls `link` once for each edge among the rays of a facet. `rank` is that of the cone's rows. */
export function findEdges(zeros: Zeros, rank: number, link: Link): void {
  if (zeros.length === 2) link(0, 1);
  if (zeros.length <= 2) return;
  linkSimple(zeros, rank - 1, link);
  if (zeros.some((rows) => rows.length >= rank)) linkDegenerate(zeros, rank - 1, link);
}
