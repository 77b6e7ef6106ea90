// Sparse affine formulas in flat arrays. A search adds them on its way down, and drops them by cutting the stack back.

/** A sparse affine formula over variables, in doubles. */
export interface SparseRow {
  readonly indices: readonly number[];
  readonly values: readonly number[];
  readonly constant: number;
}

/** The formula 0. */
export const NO_TERMS: SparseRow = { indices: [], values: [], constant: 0 };

/** The value of a row at a point, or with `Math.abs` the size of its terms. */
export function evaluate(row: SparseRow, at: ArrayLike<number>, map = (term: number): number => term): number {
  return row.indices.reduce((total, j, i) => total + map(row.values[i] * at[j]), map(row.constant));
}

/** The same array if it has this many entries, or else a longer copy. */
export function withRoom<T extends Float64Array | Int32Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => T)(2 * length);
  longer.set(array);
  return longer;
}

export class RowStack {
  /** Lower it to drop the last rows. */
  count = 0;
  /** The terms of row r are those from `starts[r]` to just before `starts[r + 1]`. */
  starts: Int32Array = new Int32Array(16);
  indices: Int32Array = new Int32Array(16);
  values: Float64Array = new Float64Array(8);
  constants: Float64Array = new Float64Array(8);

  /** Adds `factor` times a row, and gives its number. */
  push({ indices, values, constant }: SparseRow, factor = 1): number {
    const row = this.count++;
    if (row + 2 > this.starts.length) this.starts = withRoom(this.starts, row + 2);
    if (row >= this.constants.length) this.constants = withRoom(this.constants, row + 1);
    this.constants[row] = factor * constant;
    this.starts[row + 1] = this.starts[row];
    for (let i = 0; i < indices.length; i++) this.extend(indices[i], factor * values[i]);
    return row;
  }

  /** Adds one term to the last row. */
  extend(index: number, value: number): void {
    const at = this.starts[this.count]++;
    if (at >= this.indices.length) this.indices = withRoom(this.indices, at + 1);
    if (at >= this.values.length) this.values = withRoom(this.values, at + 1);
    this.indices[at] = index;
    this.values[at] = value;
  }

  /** Adds `factor` times an earlier row to the last row. */
  extendByRow(row: number, factor = 1): void {
    this.constants[this.count - 1] += factor * this.constants[row];
    for (let at = this.starts[row]; at < this.starts[row + 1]; at++) {
      this.extend(this.indices[at], factor * this.values[at]);
    }
  }

  /** Whether a row reads only the first `count` variables. */
  isWithin(row: number, count: number): boolean {
    for (let at = this.starts[row]; at < this.starts[row + 1]; at++) if (this.indices[at] >= count) return false;
    return true;
  }

  /** The change of a row along a direction. */
  slope(row: number, direction: Float64Array): number {
    const { indices, values, starts } = this;
    let total = 0;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) total += values[at] * direction[indices[at]];
    return total;
  }

  /** The value of a row at a point. */
  value(row: number, point: Float64Array): number {
    return this.constants[row] + this.slope(row, point);
  }

  /** The size of a row's terms, given the size of each variable. */
  size(row: number, sizes: Float64Array): number {
    const { indices, values, starts } = this;
    let total = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) total += Math.abs(values[at]) * sizes[indices[at]];
    return total;
  }

  /** Adds `factor` times the coefficients of a row to a dense vector. */
  addTo(target: Float64Array, row: number, factor: number): void {
    const { indices, values, starts } = this;
    for (let at = starts[row]; at < starts[row + 1]; at++) target[indices[at]] += factor * values[at];
  }
}
