import { checkpoint } from "../../../support/budget.ts";
import { Rational } from "../../numeric/rational.ts";
import { cancelOut, missOnBox } from "./certificate.ts";
import { ExactCell } from "./exact_cell.ts";
import { FloatBasis } from "./float_basis.ts";
import { type Conflict, type FloatRow, type Seat, UNDERFLOW } from "./float_row.ts";
import { FINITE, floatRowOf } from "../halfspace.ts";
import { StackBox } from "./stack_box.ts";
import { exactOf, type Face } from "./face.ts";

/** What a half-space leaves of a set: some interior, nothing, or at most points on its own boundary. */
export type Remainder = "solid" | "empty" | "boundary";

/** A row that was taken off the stack, with the marks of the basis before and after its pivots. */
export interface Parked {
  readonly face: Face;
  readonly row: FloatRow;
  readonly before: number;
  readonly after: number;
  readonly hasWitness: boolean;
}

const MOST_CONFLICTS_KEPT = 6;

/** The exact value of a double, which is not its shortest decimal. */
function binaryValue(value: number): Rational {
  let shift = 0n;
  for (; !Number.isInteger(value); shift += 32n) value *= 2 ** 32;
  return Rational.of(BigInt(value), 1n << shift);
}

/**
 * A stack of half-spaces whose intersection has an interior. A simplex method in plain doubles proposes each answer,
 * and the answer is then proved: a witness by error bounds on the rows' values, a miss by `cancelOut`. What cannot be
 * proved so is decided in BigInt. Proved misses are remembered on the half-space.
 */
export class SolidStack {
  /** The half-spaces up to `size`. The first is `FINITE`. */
  readonly faces: Face[] = [FINITE];
  size = 1;
  readonly #rows: FloatRow[] = [floatRowOf(FINITE)];
  readonly #basis: FloatBasis;
  readonly #box: StackBox;
  /** For each position: the basis's mark before that push, and whether its point was a proved witness after it. */
  readonly #marks: number[] = [0];
  readonly #hasWitness: boolean[] = [true];
  /** The exact form of the first so many prefixes, made only when doubles fail. */
  readonly #exact: ExactCell[] = [];

  constructor(dimension: number) {
    this.#basis = new FloatBasis(dimension + 1);
    this.#box = new StackBox(dimension + 1);
  }

  /** Whether the row is known to be on the stack. Another stack that uses it can make this a false no. */
  holds(seat: Seat): boolean {
    return seat.position < this.size && this.#rows[seat.position].seat === seat;
  }

  /** A remembered conflict between the row and the stack. */
  knownConflict({ conflicts }: FloatRow): Conflict | undefined {
    search: for (let c = 0; c < conflicts.length; c++) {
      const { seats, boxSize, boxMark } = conflicts[c];
      for (let k = 0; k < seats.length; k++) if (!this.holds(seats[k])) continue search;
      if (this.#box.keeps(boxSize, boxMark)) return conflicts[c];
    }
  }

  /** Pushes the half-space, whose row in doubles is `row`, if and only if it leaves the set solid. */
  push(face: Face, row: FloatRow): Remainder {
    const basis = this.#basis;
    const position = this.size;
    const keepsWitness = this.#hasWitness[position - 1] && row.isPositiveAt(basis.data, basis.point);
    const conflict = keepsWitness ? undefined : this.knownConflict(row);
    if (conflict) return conflict.isEmpty ? "empty" : "boundary";
    if (!keepsWitness && this.#box.excludes(row)) return "empty";
    this.#place(face, row, basis.changes, true);
    let remainder: Remainder | undefined;
    try {
      remainder = keepsWitness ? "solid" : this.#solveInFloats(position) ?? this.#solveExactly(position);
    } finally {
      // A checkpoint may throw, and the stack must then be as it was.
      if (remainder !== "solid") basis.undo(this.#marks[position]);
    }
    if (remainder === "solid") this.#accept(row);
    return remainder;
  }

  pop(): void {
    this.#basis.undo(this.#remove());
  }

  /** Pops a row, but keeps the work that pushing it took. The stack must come back here for `resume` or `discard`. */
  park(): Parked {
    const after = this.#basis.changes;
    const before = this.#remove();
    const { size } = this;
    this.#basis.revert(before);
    return { face: this.faces[size], row: this.#rows[size], before, after, hasWitness: this.#hasWitness[size] };
  }

  /** Pushes a parked row again. */
  resume({ face, row, before, after, hasWitness }: Parked): void {
    this.#basis.undo(after);
    this.#place(face, row, before, hasWitness);
    this.#accept(row);
  }

  /** Frees the room that a parked row takes. */
  discard({ before }: Parked): void {
    this.#basis.undo(before);
  }

  #place(face: Face, row: FloatRow, mark: number, hasWitness: boolean): void {
    const position = this.size;
    this.faces[position] = face;
    this.#rows[position] = row;
    this.#marks[position] = mark;
    this.#hasWitness[position] = hasWitness;
  }

  #accept(row: FloatRow): void {
    row.seat.position = this.size;
    this.#box.push(row, this.size);
    this.size++;
  }

  /** Takes the top row off, and gives its mark. */
  #remove(): number {
    this.size--;
    this.#box.pop(this.size);
    if (this.#exact.length > this.size) this.#exact.length = this.size;
    return this.#marks[this.size];
  }

  /** An interior point in homogeneous coordinates, if doubles hold one. */
  floatWitness(): Float64Array | undefined {
    const { data, point, width } = this.#basis;
    const witness = data.slice(point, point + width);
    return this.#hasWitness[this.size - 1] && witness.every(Number.isFinite) ? witness : undefined;
  }

  /** An interior point. */
  witness(): Rational[] {
    const floats = this.floatWitness();
    if (!floats) return this.#exactCell().witness();
    const [w, ...point] = Array.from(floats, binaryValue);
    return point.map((entry) => entry.div(w));
  }

  #solveInFloats(newest: number): Remainder | undefined {
    const basis = this.#basis;
    basis.resetCosts();
    for (let entering = newest, pivots = 30 + 4 * basis.width; pivots > 0; pivots--) {
      checkpoint();
      const column = basis.express(this.#rows[entering]);
      if (column < 0) return this.#proveMiss(entering, newest);
      // An owner that seems violated means that rounding has swamped the cell.
      if (basis.owners[column] === entering) return undefined;
      basis.pivot(column, entering);
      entering = this.#mostViolated(newest);
      if (entering < 0) return "solid";
    }
  }

  /** The position of the row that is furthest from positive at the basis's point, or -1 if all are proved to be. */
  #mostViolated(newest: number): number {
    const { data, point } = this.#basis;
    const rows = this.#rows;
    let worst = -1;
    let lowest = Infinity;
    for (let position = newest; position >= 0; position--) {
      const { indices, values, tolerance } = rows[position];
      let sum = 0;
      let size = 0;
      for (let k = 0; k < indices.length; k++) {
        const term = values[k] * data[point + indices[k]];
        sum += term;
        size += Math.abs(term);
      }
      if (sum > size * tolerance + UNDERFLOW) continue;
      if (worst < 0 || sum < lowest) {
        worst = position;
        lowest = sum;
      }
    }
    return worst;
  }

  /** Checks the certificate of a row that rises on no column, and remembers it. */
  #proveMiss(falling: number, newest: number): Remainder | undefined {
    const basis = this.#basis;
    const columns: number[] = [];
    const rows: FloatRow[] = [];
    for (let j = 0; j < basis.width; j++) {
      if (basis.coordinates[j] === 0) continue;
      if (!(basis.coordinates[j] < 0)) return undefined;
      columns.push(j);
      rows.push(this.#rows[basis.owners[j]]);
    }
    rows.push(this.#rows[falling]);
    const box = this.#box;
    const needsBox = box.size > 0 && missOnBox(rows, columns, basis, box);
    if (!needsBox && !cancelOut(rows, columns, basis)) return undefined;
    const pushed = this.#rows[newest];
    const isEmpty = needsBox || rows.some(({ strict }) => strict);
    const seats: Seat[] = [];
    for (const row of rows) if (row !== pushed) seats.push(row.seat);
    const conflict = { seats, isEmpty, boxSize: needsBox ? box.size : 0, boxMark: box.mark };
    if (pushed.conflicts.unshift(conflict) > MOST_CONFLICTS_KEPT) pushed.conflicts.pop();
    return isEmpty ? "empty" : "boundary";
  }

  #solveExactly(newest: number): Remainder {
    this.#basis.undo(this.#marks[newest]);
    this.#hasWitness[newest] = false;
    const cell = this.#exactCell().intersect([exactOf(this.faces[newest])]);
    if (!cell) return "empty";
    if (cell.dimension < this.#basis.width - 1) return "boundary";
    this.#exact.push(cell);
    return "solid";
  }

  #exactCell(): ExactCell {
    const exact = this.#exact;
    if (exact.length === 0) exact.push(ExactCell.wholeSpace(this.#basis.width - 1));
    while (exact.length < this.size) exact.push(exact.at(-1)!.intersect([exactOf(this.faces[exact.length])])!);
    return exact[this.size - 1];
  }
}
