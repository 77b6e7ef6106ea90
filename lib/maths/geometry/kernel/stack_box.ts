import { EPSILON, type FloatRow, UNDERFLOW, WIDEST_RANGE } from "./float_row.ts";

let marksMade = 0;

/**
 * The first lower and upper bound of each coordinate that the rows of a stack give, rounded outwards. On a box, doubles
 * can prove that a row is negative, whatever its last digits are.
 */
export class StackBox {
  /** The lower bound of the coordinate at place k is at 2k, and its upper bound follows. */
  readonly #ends: number[] = [];
  /** For each bound, in the order of the stack: its row's position, its index in `#ends`, and the box's mark. */
  readonly #positions: number[] = [];
  readonly #indices: number[] = [];
  readonly #marks: number[] = [];

  constructor(width: number) {
    this.#ends.push(1, 1);
    for (let k = 1; k < width; k++) this.#ends.push(-Infinity, Infinity);
  }

  /** How many bounds there are. */
  get size(): number {
    return this.#marks.length;
  }

  /** A number that no other box has, nor this one after it has lost a bound. It is 0 if there is none. */
  get mark(): number {
    return this.size === 0 ? 0 : this.#marks[this.size - 1];
  }

  /** Whether it still has all the bounds that it had at this `size` and `mark`. */
  keeps(size: number, mark: number): boolean {
    return size === 0 || size <= this.size && this.#marks[size - 1] === mark;
  }

  /** Notes the row that was pushed at a position. It bounds a coordinate if its other terms are bounded above. */
  push({ indices, values, tolerance }: FloatRow, position: number): void {
    const ends = this.#ends;
    if (this.size === ends.length - 2) return;
    let largest = 0;
    let size = 0;
    let unbounded = -1;
    for (let k = 0; k < indices.length; k++) {
      const term = values[k] * ends[2 * indices[k] + (values[k] > 0 ? 1 : 0)];
      if (Number.isFinite(term)) {
        largest += term;
        size += Math.abs(term);
      } else if (unbounded < 0) unbounded = k;
      else return;
    }
    for (let k = 0; k < indices.length; k++) {
      const index = 2 * indices[k] + (values[k] > 0 ? 0 : 1);
      if (Number.isFinite(ends[index]) || unbounded >= 0 && k !== unbounded) continue;
      const others = unbounded >= 0 ? largest : largest - values[k] * ends[index ^ 1];
      const end = -(others + 4 * tolerance * size) / values[k];
      if (!(end === 0 ? size === 0 : Math.abs(end) < WIDEST_RANGE && Math.abs(end) > 1 / WIDEST_RANGE)) continue;
      ends[index] = end;
      this.#positions.push(position);
      this.#indices.push(index);
      marksMade++;
      this.#marks.push(marksMade);
    }
  }

  /** Notes that the row at a position was popped. */
  pop(position: number): void {
    while (this.size > 0 && this.#positions[this.size - 1] === position) {
      const index = this.#indices.pop()!;
      this.#ends[index] = index % 2 === 0 ? -Infinity : Infinity;
      this.#positions.pop();
      this.#marks.pop();
    }
  }

  /** Whether the row is negative on the whole box, beyond doubt. */
  excludes({ indices, values, tolerance }: FloatRow): boolean {
    let largest = 0;
    let size = 0;
    for (let k = 0; k < indices.length; k++) {
      const term = values[k] * this.#ends[2 * indices[k] + (values[k] > 0 ? 1 : 0)];
      largest += term;
      size += Math.abs(term);
    }
    return largest < -size * tolerance - UNDERFLOW;
  }

  /** Whether every row whose entries are within `errors` of `values` is negative on the whole box. */
  excludesAll(values: readonly number[], errors: readonly number[]): boolean {
    const ends = this.#ends;
    let largest = 0;
    let size = 0;
    for (let k = 0; 2 * k < ends.length; k++) {
      if (errors[k] === 0) continue;
      const term = (Math.abs(values[k]) + errors[k]) * Math.max(-ends[2 * k], ends[2 * k + 1]);
      largest += k === 0 ? values[0] + errors[0] : term;
      size += term;
    }
    return largest < -size * ends.length * EPSILON - UNDERFLOW;
  }
}
