// The state of the active-set method: a point, and a basis of the directions in which it can move.
//
// In this basis the cost is `multipliers · s + |y|² / 2` plus a form in s alone, where s are the slacks of the active
// constraints and y the coordinates of the curved directions. With no curved direction it is a simplex tableau.

import { type RowStack, withRoom } from "./row_stack.ts";

/** Owns a direction that keeps the active constraints, and along which the cost has curvature 1. */
export const CURVED = -1;
/** Owns a direction that keeps the active constraints, and along which the cost is constant. */
export const FLAT = -2;

/** A variable's size is at least this fraction of any value it has had, since rounding errors follow the value. */
const SIZE_PER_VALUE = 1 / 16;

export class Tableau {
  variables = 0;
  columns = 0;
  /** The value of each variable. */
  point: Float64Array = new Float64Array(8);
  /** The size of each variable in its own units. Every tolerance is relative to these. */
  sizes: Float64Array = new Float64Array(8);
  /** For each direction: the active constraint that it leaves at unit speed, `CURVED` or `FLAT`. */
  owners: Int32Array = new Int32Array(8);
  /** For each direction that leaves a constraint, the slope of the cost. */
  multipliers: Float64Array = new Float64Array(8);
  /** The slope of one formula along each direction, as `differentiate` leaves it. */
  slopes: Float64Array = new Float64Array(8);
  /** One direction in the variables, as `selectColumn` or `selectDescent` leaves it. */
  direction: Float64Array = new Float64Array(8);
  /** The speed of variable i along direction c is at `i * stride + c`. */
  #entries: Float64Array = new Float64Array(8);
  #stride = 4;
  #curvedSlopes: Float64Array = new Float64Array(8);
  #otherSlopes: Float64Array = new Float64Array(8);

  /** The memory that a copy needs. */
  get bytes(): number {
    return Float64Array.BYTES_PER_ELEMENT * this.variables * this.#stride;
  }

  /** Becomes a copy of another tableau. */
  copy(other: Tableau): void {
    const { variables, columns } = other;
    this.#stride = other.#stride;
    this.#reserve(variables, columns);
    this.variables = variables;
    this.columns = columns;
    if (columns > 0) this.#entries.set(other.#entries.subarray(0, variables * other.#stride));
    for (let i = 0; i < variables; i++) {
      this.point[i] = other.point[i];
      this.sizes[i] = other.sizes[i];
    }
    for (let c = 0; c < columns; c++) {
      this.owners[c] = other.owners[c];
      this.multipliers[c] = other.multipliers[c];
    }
  }

  /** Adds a variable that no direction moves, or with `follows` one that moves at the present `slopes`. */
  addVariable(value: number, size: number, follows = false): number {
    const variable = this.variables++;
    this.#reserve(this.variables, this.columns);
    this.point[variable] = value;
    this.sizes[variable] = Math.max(size, SIZE_PER_VALUE * Math.abs(value));
    const first = variable * this.#stride;
    for (let c = 0; c < this.columns; c++) this.#entries[first + c] = follows ? this.slopes[c] : 0;
    return variable;
  }

  /** Adds a direction that moves only the last variable. */
  addColumn(speed: number, owner: number, multiplier = 0): void {
    if (this.columns === this.#stride) this.#widen();
    const column = this.columns++;
    this.#reserve(this.variables, this.columns);
    for (let i = 0; i < this.variables; i++) this.#entries[i * this.#stride + column] = 0;
    this.#entries[(this.variables - 1) * this.#stride + column] = speed;
    this.owners[column] = owner;
    this.multipliers[column] = multiplier;
  }

  /** Drops a direction for good. The last one takes its place. */
  removeColumn(column: number): void {
    const last = --this.columns;
    const entries = this.#entries;
    const stride = this.#stride;
    for (let at = 0, end = this.variables * stride; at < end; at += stride) entries[at + column] = entries[at + last];
    this.owners[column] = this.owners[last];
    this.multipliers[column] = this.multipliers[last];
  }

  /** Sets `slopes` to those of `factor` times a row, and says whether any is not 0. */
  differentiate({ starts, indices, values }: RowStack, row: number, factor = 1): boolean {
    const { slopes, columns } = this;
    for (let c = 0; c < columns; c++) slopes[c] = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) this.#addSlopes(indices[at], factor * values[at]);
    for (let c = 0; c < columns; c++) if (slopes[c] !== 0) return true;
    return false;
  }

  /** Sets `slopes` to those of a dense formula. */
  differentiateDense(coefficients: Float64Array): void {
    this.slopes.fill(0, 0, this.columns);
    for (let i = 0; i < this.variables; i++) if (coefficients[i] !== 0) this.#addSlopes(i, coefficients[i]);
  }

  /** Sets `direction` to one of the basis, and gives its length relative to the sizes. */
  selectColumn(column: number): number {
    for (let i = 0; i < this.variables; i++) this.direction[i] = this.#entries[i * this.#stride + column];
    return this.#length();
  }

  /** Sets `direction` to the cheapest way to raise the formula of `slopes`, and gives its length likewise. */
  selectDescent(): number {
    const { columns, variables, direction, slopes, owners } = this;
    const entries = this.#entries;
    const curved = this.#curvedSlopes;
    for (let c = 0; c < columns; c++) curved[c] = owners[c] === CURVED ? slopes[c] : 0;
    for (let i = 0, first = 0; i < variables; i++, first += this.#stride) {
      let total = 0;
      for (let c = 0; c < columns; c++) total += entries[first + c] * curved[c];
      direction[i] = total;
    }
    return this.#length();
  }

  /** Moves the point along `direction`. */
  move(distance: number): void {
    const { point, sizes, direction, variables } = this;
    for (let i = 0; i < variables; i++) {
      point[i] += distance * direction[i];
      const least = SIZE_PER_VALUE * Math.abs(point[i]);
      if (least > sizes[i]) sizes[i] = least;
    }
  }

  /**
   * After `selectColumn`: a Gauss step, after which no other direction changes the formula of `slopes`, and this one
   * is `scale` times what it was.
   */
  pivot(column: number, scale: number): void {
    const { columns, variables, direction, slopes } = this;
    const entries = this.#entries;
    const inverse = 1 / slopes[column];
    for (let i = 0, first = 0; i < variables; i++, first += this.#stride) {
      if (direction[i] === 0) continue;
      const factor = direction[i] * inverse;
      for (let c = 0; c < columns; c++) entries[first + c] -= factor * slopes[c];
      entries[first + column] = scale * direction[i];
    }
  }

  /**
   * After `selectDescent`: a Householder reflection of the curved directions, after which only one direction changes
   * the formula of `slopes`, at unit speed. Gives that one. `gain` is the sum of the squares of the curved slopes.
   */
  reflect(gain: number): number {
    const { columns, variables, direction, slopes, owners } = this;
    const entries = this.#entries;
    const curved = this.#curvedSlopes;
    const others = this.#otherSlopes;
    let column = 0;
    for (let c = 0; c < columns; c++) {
      if (Math.abs(curved[c]) > Math.abs(curved[column])) column = c;
      others[c] = owners[c] === CURVED ? 0 : slopes[c];
    }
    const norm = Math.sign(curved[column]) * Math.sqrt(gain);
    const perMirror = 1 / (norm * (norm + curved[column]));
    const perGain = 1 / gain;
    for (let i = 0, first = 0; i < variables; i++, first += this.#stride) {
      const mirrored = (direction[i] + norm * entries[first + column]) * perMirror;
      const speed = direction[i] * perGain;
      if (mirrored === 0 && speed === 0) continue;
      for (let c = 0; c < columns; c++) entries[first + c] -= mirrored * curved[c] + speed * others[c];
      entries[first + column] = speed;
    }
    return column;
  }

  #addSlopes(variable: number, coefficient: number): void {
    const { slopes, columns } = this;
    const entries = this.#entries;
    const first = variable * this.#stride;
    for (let c = 0; c < columns; c++) slopes[c] += coefficient * entries[first + c];
  }

  #length(): number {
    const { direction, sizes, variables } = this;
    let longest = 0;
    for (let i = 0; i < variables; i++) {
      const speed = Math.abs(direction[i]);
      if (speed > longest * sizes[i]) longest = speed / sizes[i];
    }
    return longest;
  }

  #reserve(variables: number, columns: number): void {
    if (variables * this.#stride > this.#entries.length) {
      this.#entries = withRoom(this.#entries, variables * this.#stride);
    }
    if (variables > this.point.length) {
      this.point = withRoom(this.point, variables);
      this.sizes = withRoom(this.sizes, variables);
      this.direction = withRoom(this.direction, variables);
    }
    if (columns > this.owners.length) {
      this.owners = withRoom(this.owners, columns);
      this.multipliers = withRoom(this.multipliers, columns);
      this.slopes = withRoom(this.slopes, columns);
      this.#curvedSlopes = withRoom(this.#curvedSlopes, columns);
      this.#otherSlopes = withRoom(this.#otherSlopes, columns);
    }
  }

  /** Makes room for half as many directions again. */
  #widen(): void {
    const narrow = this.#stride;
    this.#stride += narrow >> 1;
    this.#reserve(this.variables, this.columns);
    const entries = this.#entries;
    for (let i = this.variables - 1; i > 0; i--) {
      for (let c = narrow - 1; c >= 0; c--) entries[i * this.#stride + c] = entries[i * narrow + c];
    }
  }
}
