// Linear dependences among the rows of an arrangement. They prove the zeros that rounding hides in a tableau.

import { checkpoint } from "../../../support/budget.ts";
import type { Halfspace } from "../halfspace.ts";

const MOST_SETS_KEPT = 1 << 16;

/** Says which sets of rows are dependent, and remembers that. A set is given as the first `size` ids of a list. */
export class Dependences {
  readonly #rows: readonly Halfspace[];
  readonly #width: number;
  readonly #byHash = new Map<number, { readonly ids: readonly number[]; readonly isDependent: boolean }>();

  constructor(rows: readonly Halfspace[], width: number) {
    this.#rows = rows;
    this.#width = width;
  }

  /** Whether the rows are dependent, if that has been decided. */
  recall(ids: Int32Array, size: number): boolean | undefined {
    const known = this.#byHash.get(hashOf(ids, size));
    if (known?.ids.length !== size) return undefined;
    let found = 0;
    for (let i = 0; i < size; i++) for (let k = 0; k < size; k++) found += +(ids[i] === known.ids[k]);
    return found === size ? known.isDependent : undefined;
  }

  /** Decides in BigInt whether the rows are dependent. */
  decide(ids: Int32Array, size: number): boolean {
    const set: number[] = [];
    for (let i = 0; i < size; i++) set.push(ids[i]);
    const isDependent = areDependent(set.map((id) => this.#rows[id].row), this.#width);
    if (this.#byHash.size >= MOST_SETS_KEPT) this.#byHash.clear();
    this.#byHash.set(hashOf(ids, size), { ids: set, isDependent });
    return isDependent;
  }
}

/** It does not depend on their order. */
function hashOf(ids: Int32Array, size: number): number {
  let hash = 0;
  for (let i = 0; i < size; i++) hash = hash + Math.imul(ids[i] * ids[i] + 0x3779b9, 0x2545f491 + ids[i]) & 0x3fffffff;
  return hash;
}

/** By fraction-free elimination (Bareiss). The constants come last, since they tend to have the most digits. */
function areDependent(rows: readonly (readonly bigint[])[], width: number): boolean {
  const pending = rows.map((row) => row.concat(new Array<bigint>(width - row.length).fill(0n)));
  let divisor = 1n;
  for (let top = pending.pop(); top; top = pending.pop()) {
    checkpoint();
    const column = top.findLastIndex((entry) => entry !== 0n);
    if (column < 0) return true;
    const pivot = top[column];
    for (const row of pending) {
      const factor = row[column];
      if (factor === 0n && pivot === divisor) continue;
      row[column] = 0n;
      for (let j = 0; j < width; j++) {
        if (j !== column && (row[j] !== 0n || top[j] !== 0n)) row[j] = (row[j] * pivot - factor * top[j]) / divisor;
      }
    }
    divisor = pivot;
  }
  return false;
}
