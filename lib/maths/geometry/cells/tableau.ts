import { type Arrangement, PLUS } from "./arrangement.ts";
import { ExactBasis } from "../kernel/exact_basis.ts";

/**
 * A row's lean says how it stands to the cone on which the basis rows are positive. `POSITIVE` and `NEGATIVE`: it has
 * that sign throughout. Between them it crosses the cone, and the lean is its sign at the witness, where all basis
 * rows equal 1, growing with the fraction of the cone on that side. At 0 the sign at the witness is not known.
 */
export const POSITIVE = 1 << 20;
export const NEGATIVE = -POSITIVE;

/** Not a lean: rounding hides whether the row crosses the cone, until `resolve` is called. */
export const UNRESOLVED = 2 * POSITIVE;

/**
 * The lean of a row from the sums of its positive entries and of the sizes of its negative ones, which must differ.
 * It has no branch, since none could be predicted.
 */
export function leanOf(above: number, below: number): number {
  const graded = (above - below) / (above + below) * (POSITIVE - 2) | 0;
  return graded + 2 * +(above > below) - 1 + +(below === 0) - +(above === 0);
}

/** A step along a ray is made longer by this factor and this amount, which outweigh its rounding and underflow. */
const STRETCH = 1 + 2 ** -20;
const LEAST_STEP = 2 ** -400;

/**
 * Rows of an arrangement, each written in some basis, in one array. The first `slots` rows hold pivots for replay.
 * A row is its entries, then their errors if it has any, then its value at the witness and a bound on that one's error.
 */
export abstract class Tableau {
  data = new Float64Array(0);
  /** For each row: which row of the arrangement it is. For a slot: the pivot's column. */
  ids = new Int32Array(0);
  leans = new Int32Array(0);
  /** The determinant of the basis that is being worked on, where the arithmetic needs it. */
  determinant = 1;
  /** How many rows have been worked out in BigInt. */
  exactRows = 0;
  readonly width: number;
  /** The doubles in a row. */
  readonly stride: number;
  readonly slots: number;
  #exact: ExactBasis;
  /** The id of the row that owns each column of `#exact`, or -1; and by id, the column that a row last owned. */
  readonly #exactIds: Int32Array;
  readonly #exactColumns: Int32Array;

  /** `marks` is the search's record of the side that it has taken of each row. */
  constructor(readonly arrangement: Arrangement, readonly marks: Uint8Array, readonly hasErrors: boolean) {
    this.width = arrangement.basis.length;
    this.stride = (hasErrors ? 2 : 1) * this.width + 2;
    this.slots = 24 + 4 * this.width;
    this.#exact = ExactBasis.wholeSpace(this.width - 1);
    this.#exactIds = new Int32Array(this.width).fill(-1);
    this.#exactColumns = new Int32Array(arrangement.rows.length);
  }

  /** The row's lean. */
  abstract measure(row: number): number;

  /**
   * Chooses a column on which the row is positive and saves that pivot in a slot. The row becomes the basis row that
   * is about to leave. Returns the column, or -1, changing nothing, if none is accurate enough.
   */
  abstract stagePivot(row: number, slot: number): number;

  /** Writes row `from`, after the slot's pivot, to row `to`, and returns its lean. */
  abstract applyPivot(slot: number, from: number, to: number): number;

  /** Works the row out afresh in BigInt, as the side `mark` of its plane, and returns its lean. */
  abstract load(row: number, mark: number, basis: Int32Array): number;

  /** Settles a row whose lean is `UNRESOLVED`. */
  resolve(row: number, mark: number, basis: Int32Array): number {
    return this.load(row, mark, basis);
  }

  /** Makes room for so many rows. */
  reserve(rows: number): void {
    if (rows <= this.ids.length) return;
    const { data, ids, leans } = this;
    this.data = new Float64Array(2 * rows * this.stride);
    this.data.set(data);
    this.ids = new Int32Array(2 * rows);
    this.ids.set(ids);
    this.leans = new Int32Array(2 * rows);
    this.leans.set(leans);
  }

  /** Copies a row, times a sign. */
  copy(from: number, to: number, sign: number): void {
    const { data, stride, width } = this;
    const source = from * stride;
    const target = to * stride;
    for (let j = 0; j < width; j++) data[target + j] = sign * data[source + j];
    for (let j = width; j < stride; j++) data[target + j] = data[source + j];
    data[target + stride - 2] *= sign;
    this.ids[to] = this.ids[from];
    this.leans[to] = sign * this.leans[from];
  }

  /**
   * Whether a point is found, with no pivot, at which `sign` times the row is positive, and so are the rows `from` to
   * `to`, which are positive at the witness. It is looked for on the lines from the witness along each column.
   */
  reaches(row: number, sign: number, from: number, to: number): boolean {
    const { data, stride, width } = this;
    const start = row * stride;
    const end = to * stride;
    const doubt = this.hasErrors ? 2 : 0;
    const errors = this.hasErrors ? width : 0;
    const shortfall = data[start + stride - 1] - sign * data[start + stride - 2];
    columns: for (let j = 0; j < width; j++) {
      const slope = sign * data[start + j];
      const rise = Math.abs(slope) - doubt * data[start + errors + j];
      const step = shortfall / rise * STRETCH + LEAST_STEP;
      // A step of 1 backwards would leave the basis's own cone.
      if (!(rise > 0) || slope < 0 && !(step < 1)) continue;
      const direction = slope > 0 ? 1 : -1;
      for (let at = from * stride; at < end; at += stride) {
        const fall = doubt * data[at + errors + j] - direction * data[at + j];
        if (!(fall <= 0 || step * fall < data[at + stride - 2] - data[at + stride - 1])) continue columns;
      }
      return true;
    }
    return false;
  }

  /** Rewrites a row for a basis in which one row has changed sides. Its lean is left to be measured. */
  negateEntry(row: number, column: number): void {
    this.data[row * this.stride + column] *= -1;
  }

  /** The exact row in the basis: entry j is `numerators[j] / denominators[j]`, and denominators are positive. */
  protected exactEntries(row: number, mark: number, basis: Int32Array): ExactEntries {
    const { rows } = this.arrangement;
    const held = this.#exactIds;
    const order = this.#exactColumns;
    // Searches move little between calls, so a few pivots bring the last exact basis up to date.
    for (const id of basis) {
      if (held[order[id]] === id) continue;
      const values = this.#exact.values(rows[id].row);
      const spare = values.findIndex((value, c) => value !== 0n && !basis.includes(held[c]));
      this.#exact = this.#exact.pivot(rows[id], spare, values);
      held[spare] = id;
      order[id] = spare;
    }
    this.exactRows++;
    const { columns, determinant } = this.#exact;
    const values = this.#exact.values(rows[this.ids[row]].row);
    const numerators: bigint[] = [];
    const denominators: bigint[] = [];
    for (const id of basis) {
      numerators.push((mark === PLUS) === (this.marks[id] === PLUS) ? values[order[id]] : -values[order[id]]);
      denominators.push(columns[order[id]].scale);
    }
    return { numerators, denominators, determinant };
  }
}

/** A row as fractions, with the determinant of its basis. */
interface ExactEntries {
  readonly numerators: readonly bigint[];
  readonly denominators: readonly bigint[];
  readonly determinant: bigint;
}
