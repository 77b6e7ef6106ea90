import { bitLength, quotientToNumber } from "../../numeric/integer.ts";

/** Twice the relative error of one rounding. */
export const EPSILON = Number.EPSILON;

/** Added to an error bound, this covers whatever underflow can have lost. */
export const UNDERFLOW = 2 ** -900;

const WIDEST_RANGE = 2 ** 400;

/** Where a row last stood on a stack. Conflicts hold seats, not rows, so that they keep no old row alive. */
export interface Seat {
  position: number;
}

/** Rows that are known, exactly, to leave no interior together with the row that remembers them. */
export interface Conflict {
  readonly seats: readonly Seat[];
  /** Whether they leave no point at all; otherwise they may leave some on the row's boundary. */
  readonly isEmpty: boolean;
}

/** A positive multiple of a half-space's row in doubles, with what searches have learnt about it. */
export class FloatRow {
  /** The places of the entries that are not zero. */
  readonly indices: number[] = [];
  /** Those entries, the largest coefficient being about 1. Each is within 2 EPSILON, relatively, or is NaN. */
  readonly values: number[] = [];
  readonly seat: Seat = { position: 0 };
  readonly conflicts: Conflict[] = [];

  constructor(readonly exact: readonly bigint[], readonly strict: boolean) {
    const row = exact, { indices, values } = this;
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
  }

  /** Whether the exact row is positive, beyond doubt, at the vector that starts at `data[start]`. */
  isPositiveAt(data: Float64Array, start: number): boolean {
    const { indices, values } = this;
    let sum = 0, size = 0;
    for (let k = 0; k < indices.length; k++) {
      const term = values[k] * data[start + indices[k]];
      sum += term;
      size += Math.abs(term);
    }
    return sum > size * (indices.length + 4) * EPSILON + UNDERFLOW;
  }
}
