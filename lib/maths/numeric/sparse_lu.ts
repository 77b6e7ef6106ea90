/**
 * Gaussian elimination in doubles, whose work follows the entries that are not zero. It takes the sparsest column
 * first, and the largest pivot in it. One instance is filled, factored and cleared again and again without allocating.
 */
export class SparseLu {
  readonly #n: number;
  readonly #values: Float64Array;
  readonly #present: Uint8Array;
  /** The columns present in row `i` are `inRow[i n .. i n + rowLength[i])`, and likewise for columns. */
  readonly #inRow: Int32Array;
  readonly #inColumn: Int32Array;
  readonly #rowLength: Int32Array;
  readonly #columnLength: Int32Array;
  readonly #pivotRows: Int32Array;
  readonly #pivotColumns: Int32Array;
  readonly #rowDone: Uint8Array;
  readonly #columnDone: Uint8Array;
  readonly #work: Float64Array;

  /** A zero matrix of order `n`. */
  constructor(n: number) {
    this.#n = n;
    this.#values = new Float64Array(n * n);
    this.#present = new Uint8Array(n * n);
    this.#inRow = new Int32Array(n * n);
    this.#inColumn = new Int32Array(n * n);
    this.#rowLength = new Int32Array(n);
    this.#columnLength = new Int32Array(n);
    this.#pivotRows = new Int32Array(n);
    this.#pivotColumns = new Int32Array(n);
    this.#rowDone = new Uint8Array(n);
    this.#columnDone = new Uint8Array(n);
    this.#work = new Float64Array(n);
  }

  /** Makes the matrix zero again. */
  clear(): void {
    const n = this.#n;
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < this.#rowLength[i]; k++) this.#present[i * n + this.#inRow[i * n + k]] = 0;
      for (let k = 0; k < this.#columnLength[i]; k++) this.#present[this.#inColumn[i * n + k] * n + i] = 0;
      this.#rowLength[i] =
        this.#columnLength[i] =
        this.#rowDone[i] =
        this.#columnDone[i] =
          0;
    }
  }

  /** Adds to the entry in row `i` and column `j`. */
  add(i: number, j: number, value: number): void {
    const n = this.#n;
    const at = i * n + j;
    if (this.#present[at]) this.#values[at] += value;
    else if (value !== 0) {
      this.#present[at] = 1;
      this.#values[at] = value;
      this.#inRow[i * n + this.#rowLength[i]++] = j;
      this.#inColumn[j * n + this.#columnLength[j]++] = i;
    }
  }

  /** Factors in place. False if the matrix is singular or not finite. */
  factor(): boolean {
    for (let step = 0; step < this.#n; step++) {
      const column = this.#sparsestColumn();
      const row = this.#largestIn(column);
      if (row < 0) return false;
      this.#pivotRows[step] = row;
      this.#pivotColumns[step] = column;
      this.#rowDone[row] = this.#columnDone[column] = 1;
      this.#eliminate(row, column);
    }
    return true;
  }

  /** Overwrites `b` with the solution of `A x = b`, and returns it. */
  solve(b: Float64Array): Float64Array {
    const n = this.#n;
    const values = this.#values;
    const inRow = this.#inRow;
    const inColumn = this.#inColumn;
    const work = this.#work;
    for (let step = 0; step < n; step++) {
      const column = this.#pivotColumns[step];
      const entry = work[step] = b[this.#pivotRows[step]];
      for (let k = column * n, end = k + this.#columnLength[column]; k < end; k++) {
        b[inColumn[k]] -= values[inColumn[k] * n + column] * entry;
      }
    }
    for (let step = n - 1; step >= 0; step--) {
      const row = this.#pivotRows[step];
      const column = this.#pivotColumns[step];
      let rest = work[step];
      for (let k = row * n, end = k + this.#rowLength[row]; k < end; k++) {
        rest -= values[row * n + inRow[k]] * b[inRow[k]];
      }
      b[column] = rest / values[row * n + column];
    }
    return b;
  }

  #sparsestColumn(): number {
    let best = -1;
    let fewest = Infinity;
    for (let j = 0; j < this.#n; j++) {
      if (this.#columnDone[j] || this.#columnLength[j] >= fewest) continue;
      best = j;
      fewest = this.#columnLength[j];
    }
    return best;
  }

  #largestIn(column: number): number {
    const n = this.#n;
    let best = -1;
    let largest = 0;
    for (let k = 0; k < this.#columnLength[column]; k++) {
      const i = this.#inColumn[column * n + k];
      const size = Math.abs(this.#values[i * n + column]);
      if (!(size < Infinity)) return -1;
      if (this.#rowDone[i] || size <= largest) continue;
      best = i;
      largest = size;
    }
    return best;
  }

  /** Leaves in the pivot row's list its part of U, and in the pivot column's list its part of L. */
  #eliminate(row: number, column: number): void {
    const n = this.#n;
    const values = this.#values;
    const inRow = this.#inRow;
    const inColumn = this.#inColumn;
    const width = this.#rowLength[row] = this.#dropDone(inRow, row * n, this.#rowLength[row], this.#columnDone);
    const height = this.#columnLength[column] = this.#dropDone(
      inColumn,
      column * n,
      this.#columnLength[column],
      this.#rowDone,
    );
    // The pivot has left both lists, so `clear` would not find it.
    this.#present[row * n + column] = 0;
    for (let k = 0; k < height; k++) {
      const i = inColumn[column * n + k];
      const multiplier = values[i * n + column] /= values[row * n + column];
      for (let m = row * n; m < row * n + width; m++) this.add(i, inRow[m], -multiplier * values[row * n + inRow[m]]);
    }
  }

  #dropDone(list: Int32Array, start: number, length: number, done: Uint8Array): number {
    let kept = 0;
    for (let k = start; k < start + length; k++) if (!done[list[k]]) list[start + kept++] = list[k];
    return kept;
  }
}
