// The vectors on which some rows are zero: exactly, and in doubles with error bounds.

import { checkpoint } from "../../support/budget.ts";
import { type LazyVector, LEAST_ERROR, ROUNDING } from "./lazy_vector.ts";

/** A basis of the vectors on which all rows so far are zero, kept by fraction-free elimination (Bareiss). */
export class NullSpace {
  readonly #width: number;
  /** The columns that rows have used up. */
  readonly #pivots: number[] = [];
  /** Each basis vector is the determinant in a column of its own, has `entries` in the used columns, and no others. */
  readonly #vectors: { readonly column: number; readonly entries: bigint[] }[];
  #determinant = 1n;

  /** Starts with all vectors of `width` entries that are zero outside `columns`. */
  constructor(width: number, columns: readonly number[] = Array.from({ length: width }, (_, j) => j)) {
    this.#width = width;
    this.#vectors = columns.map((column) => ({ column, entries: [] }));
  }

  /** The number of basis vectors. */
  get dimension(): number {
    return this.#vectors.length;
  }

  /** A basis vector. They are in the order of their own columns. */
  vector(index: number): bigint[] {
    const { column, entries } = this.#vectors[index];
    const vector = new Array<bigint>(this.#width).fill(0n);
    vector[column] = this.#determinant;
    for (let k = 0; k < entries.length; k++) vector[this.#pivots[k]] = entries[k];
    return vector;
  }

  /** Takes in a row, and uses up the first vector on which it is not zero. False if it depends on the earlier rows. */
  add(row: readonly bigint[]): boolean {
    const vectors = this.#vectors;
    const pivots = this.#pivots;
    const divisor = this.#determinant;
    const values = vectors.map(({ column, entries }) => {
      let value = (row[column] ?? 0n) * divisor;
      for (let k = 0; k < pivots.length; k++) value += (row[pivots[k]] ?? 0n) * entries[k];
      return value;
    });
    const used = values.findIndex((value) => value !== 0n);
    if (used < 0) return false;
    const spent = vectors[used];
    const pivot = values[used];
    for (let i = 0; i < vectors.length; i++) {
      if (i === used) continue;
      const { entries } = vectors[i];
      for (let k = 0; k < pivots.length; k++) {
        entries[k] = (entries[k] * pivot - values[i] * spent.entries[k]) / divisor;
      }
      entries.push(-values[i]);
    }
    vectors.splice(used, 1);
    pivots.push(spent.column);
    this.#determinant = pivot;
    return true;
  }
}

/** A pivot must exceed its own error by this factor, or the result would decide few signs. */
const LEAST_CLARITY = 2 ** 16;

/** Finds the one direction on which some rows are zero, by Gaussian elimination that carries an error bound along. */
export class NullVectorSolver {
  readonly #width: number;
  readonly #columns: readonly number[];
  /** The reduced rows, each scaled so that its pivot is 1, one after another. */
  readonly #values: number[];
  readonly #errors: number[];
  /** The columns in the order in which they became pivots, then the others. */
  readonly #order: number[];

  /** The direction is zero outside `columns`. */
  constructor(width: number, columns: readonly number[]) {
    this.#width = width;
    this.#columns = columns;
    this.#values = new Array(width * columns.length).fill(0.5);
    this.#errors = this.#values.slice();
    this.#order = [...columns];
  }

  /** The direction, of either sense, for the rows with these indices. `undefined` if doubles cannot find it. */
  estimate(
    rows: readonly LazyVector[],
    indices: readonly number[],
  ): { values: number[]; errors: number[] } | undefined {
    const wanted = this.#columns.length - 1;
    let rank = 0;
    for (let i = 0; i < indices.length && rank < wanted; i++) if (this.#reduce(rows[indices[i]], rank)) rank++;
    return rank === wanted ? this.#substitute() : undefined;
  }

  /** The direction in integers, of either sense. */
  exact(rows: readonly LazyVector[], indices: readonly number[]): bigint[] {
    const space = new NullSpace(this.#width, this.#columns);
    for (let i = 0; space.dimension > 1; i++) {
      checkpoint();
      space.add(rows[indices[i]].exact);
    }
    return space.vector(0);
  }

  /** Makes a row the reduced row number `rank`, unless it has no clear pivot. */
  #reduce(row: LazyVector, rank: number): boolean {
    const values = this.#values;
    const errors = this.#errors;
    const order = this.#order;
    const width = this.#width;
    const at = rank * width;
    if (!(row.doubt >= 0)) return false;
    for (let j = 0; j < width; j++) {
      values[at + j] = row.values[j];
      errors[at + j] = row.errors[j];
    }
    for (let k = 0; k < rank; k++) {
      const factor = values[at + order[k]];
      const factorError = errors[at + order[k]];
      if (factorError === 0) continue;
      for (let c = k + 1; c < order.length; c++) {
        const j = order[c];
        const other = values[k * width + j];
        const otherError = errors[k * width + j];
        if (otherError === 0) continue;
        const value = values[at + j] - factor * other;
        values[at + j] = value;
        errors[at + j] += Math.abs(factor) * otherError + factorError * (Math.abs(other) + otherError) +
          ROUNDING * Math.abs(value) + LEAST_ERROR;
      }
    }
    let best = rank;
    for (let c = rank + 1; c < order.length; c++) {
      if (Math.abs(values[at + order[c]]) > Math.abs(values[at + order[best]])) best = c;
    }
    const column = order[best];
    const pivot = values[at + column];
    const pivotError = errors[at + column];
    if (!(Math.abs(pivot) > LEAST_CLARITY * pivotError)) return false;
    order[best] = order[rank];
    order[rank] = column;
    const inverse = 1 / pivot;
    const largestInverse = 1 / (Math.abs(pivot) - pivotError);
    for (let c = rank + 1; c < order.length; c++) {
      const j = at + order[c];
      if (errors[j] === 0) continue;
      values[j] *= inverse;
      // The bound also covers the rounding of each later product with this entry.
      const magnitude = Math.abs(values[j]);
      errors[j] = (errors[j] + magnitude * pivotError) * largestInverse + 2 * ROUNDING * magnitude + LEAST_ERROR;
    }
    return true;
  }

  /** Sets the entry of the one free column to 1, and solves for the others. */
  #substitute(): { values: number[]; errors: number[] } {
    const order = this.#order;
    const width = this.#width;
    const values = this.#values.slice(0, width);
    const errors = this.#values.slice(0, width);
    for (let j = 0; j < width; j++) {
      values[j] = 0;
      errors[j] = 0;
    }
    values[order[order.length - 1]] = 1;
    for (let k = order.length - 2; k >= 0; k--) {
      let sum = 0;
      let error = 0;
      for (let c = k + 1; c < order.length; c++) {
        const j = order[c];
        const entry = this.#values[k * width + j];
        const entryError = this.#errors[k * width + j];
        if (entryError === 0 || (values[j] === 0 && errors[j] === 0)) continue;
        sum -= entry * values[j];
        error += Math.abs(entry) * errors[j] + entryError * (Math.abs(values[j]) + errors[j]) +
          ROUNDING * Math.abs(sum) + LEAST_ERROR;
      }
      values[order[k]] = sum;
      errors[order[k]] = error;
    }
    return { values, errors };
  }
}
