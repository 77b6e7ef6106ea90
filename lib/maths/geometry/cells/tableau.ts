import { type Arrangement, PLUS } from "./arrangement.ts";
import { ExactBasis } from "../kernel/exact_basis.ts";

/**
 * A row's lean says how it stands to the cone on which the basis rows are positive. `POSITIVE` and `NEGATIVE`: it has
 * that sign throughout. Between them it crosses the cone, and the lean is its sign at the witness, where all basis
 * rows equal 1, growing with the share of the cone on that side. At 0 the sign at the witness is not known.
 */
export const POSITIVE = 1 << 20, NEGATIVE = -POSITIVE;

/** Not a lean: rounding hides whether the row crosses the cone, until `resolve` is called. */
export const UNRESOLVED = 2 * POSITIVE;

/** The lean of a row that crosses the cone, from the sum of its entries, which is not 0, and the sum of their sizes. */
export function leanOf(sum: number, size: number): number {
  return (sum / size * (POSITIVE - 2) | 0) + (sum > 0 ? 1 : -1);
}

/** Rows of an arrangement, each written in some basis, in one array. The first `slots` rows hold pivots for replay. */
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
  readonly slots: number;
  #exact: ExactBasis;

  /** `marks` is the search's record of the side that it has taken of each row. `stride` is the doubles in a row. */
  constructor(readonly arrangement: Arrangement, readonly marks: Uint8Array, readonly stride: number) {
    this.width = arrangement.basis.length;
    this.slots = 24 + 4 * this.width;
    this.#exact = ExactBasis.wholeSpace(this.width - 1);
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
    (this.data = new Float64Array(2 * rows * this.stride)).set(data);
    (this.ids = new Int32Array(2 * rows)).set(ids);
    (this.leans = new Int32Array(2 * rows)).set(leans);
  }

  /** Copies a row, times a sign. */
  copy(from: number, to: number, sign: number): void {
    const { data, stride, width } = this, source = from * stride, target = to * stride;
    for (let j = 0; j < width; j++) data[target + j] = sign * data[source + j];
    for (let j = width; j < stride; j++) data[target + j] = data[source + j];
    this.ids[to] = this.ids[from];
    this.leans[to] = sign * this.leans[from];
  }

  /** Rewrites a row for a basis in which one row has changed sides. Its lean is left to be measured. */
  negateEntry(row: number, column: number): void {
    this.data[row * this.stride + column] *= -1;
  }

  /** The exact row in the basis: entry j is `numerators[j] / denominators[j]`, and denominators are positive. */
  protected exactEntries(row: number, mark: number, basis: Int32Array): ExactEntries {
    const { rows } = this.arrangement, owners = Array.from(basis, (id) => rows[id]);
    // Searches move little between calls, so a few pivots bring the last exact basis up to date.
    for (const owner of owners) {
      const { columns } = this.#exact;
      if (columns.some((column) => column.owner === owner)) continue;
      const values = this.#exact.values(owner.row);
      const spare = values.findIndex((value, j) => value !== 0n && !owners.includes(columns[j].owner!));
      this.#exact = this.#exact.pivot(owner, spare, values);
    }
    this.exactRows++;
    const { columns, determinant } = this.#exact, values = this.#exact.values(rows[this.ids[row]].row);
    const order = owners.map((owner) => columns.findIndex((column) => column.owner === owner));
    return {
      numerators: order.map((c, j) => (mark === PLUS) === (this.marks[basis[j]] === PLUS) ? values[c] : -values[c]),
      denominators: order.map((c) => columns[c].scale),
      determinant,
    };
  }
}

/** A row as fractions, with the determinant of its basis. */
export interface ExactEntries {
  readonly numerators: readonly bigint[];
  readonly denominators: readonly bigint[];
  readonly determinant: bigint;
}
