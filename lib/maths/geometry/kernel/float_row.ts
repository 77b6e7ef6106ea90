import { bitLength, quotientToNumber } from "../../numeric/integer.ts";

/** Twice the relative error of one rounding. */
export const EPSILON = Number.EPSILON;

/** Added to an error bound, this covers whatever underflow can have lost. */
export const UNDERFLOW = 2 ** -900;

/** The product of two numbers within this factor of 1 neither overflows nor underflows. */
export const WIDEST_RANGE = 2 ** 400;

/** Where a row last stood on a stack. Conflicts hold seats, not rows, so that they keep no old row alive. */
export interface Seat {
  position: number;
}

/** Rows that are known, exactly, to leave no interior together with the row that remembers them. */
export interface Conflict {
  readonly seats: readonly Seat[];
  /** Whether they leave no point at all; otherwise they may leave some on the row's boundary. */
  readonly isEmpty: boolean;
  /** The size and mark of the box that the proof needs too. The size is 0 if it needs none. */
  readonly boxSize: number;
  readonly boxMark: number;
}

/** A row that is known in doubles, and can be worked out exactly if a sign needs that. */
export interface Estimate {
  /** The places of the entries that are not zero, ascending. */
  readonly indices: readonly number[];
  /** Those entries of a positive multiple of the row, whose largest coefficient is about 1. */
  readonly values: readonly number[];
  /** A bound on the relative error of each entry that is not NaN. */
  readonly error: number;
}

/** The estimate of an exact row. */
export function estimateOf(row: readonly bigint[]): Estimate {
  const indices: number[] = [];
  const values: number[] = [];
  let largest = 0;
  for (let i = 0; i < row.length; i++) {
    if (row[i] === 0n) continue;
    const value = Number(row[i]);
    indices.push(i);
    values.push(value);
    if (i > 0 || row.length === 1) largest = Math.max(largest, Math.abs(value));
  }
  const overflows = largest === Infinity || Math.abs(values[0]) === Infinity;
  const divisor = overflows ? 1n << BigInt(Math.max(...row.slice(1).map(bitLength))) : 1n;
  for (let k = 0; k < values.length; k++) {
    const value = overflows ? quotientToNumber(row[indices[k]], divisor) : values[k] / largest;
    // NaN fails every later check, which leaves such a row to exact arithmetic.
    values[k] = Math.abs(value) < WIDEST_RANGE && Math.abs(value) > 1 / WIDEST_RANGE ? value : NaN;
  }
  return { indices, values, error: 2 * EPSILON };
}

/** A half-space's row in doubles, with what searches have learnt about it. */
export class FloatRow {
  readonly indices: readonly number[];
  readonly values: readonly number[];
  /** The error of the row's computed value at a vector is at most this times the sum of the sizes of its terms. */
  readonly tolerance: number;
  readonly strict: boolean;
  readonly seat: Seat = { position: 0 };
  readonly conflicts: Conflict[] = [];
  readonly #source: { readonly row: readonly bigint[] };

  /** The exact row of `source` is read only if no estimate is given, or when doubles cannot prove an answer. */
  constructor(
    source: { readonly row: readonly bigint[]; readonly strict: boolean },
    { indices, values, error }: Estimate = estimateOf(source.row),
  ) {
    this.indices = indices;
    this.values = values;
    this.tolerance = (indices.length + 2) * EPSILON + error;
    this.strict = source.strict;
    this.#source = source;
  }

  /** A positive multiple of the row, exactly. */
  get exact(): readonly bigint[] {
    return this.#source.row;
  }

  /** The length of the exact row. */
  get length(): number {
    return this.indices.length === 0 ? 0 : this.indices[this.indices.length - 1] + 1;
  }

  /** Whether the exact row is positive, beyond doubt, at the vector that starts at `data[start]`. */
  isPositiveAt(data: Float64Array, start: number): boolean {
    const { indices, values } = this;
    let sum = 0;
    let size = 0;
    for (let k = 0; k < indices.length; k++) {
      const term = values[k] * data[start + indices[k]];
      sum += term;
      size += Math.abs(term);
    }
    return sum > size * this.tolerance + UNDERFLOW;
  }
}
