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

/** The entries of `sizes` and `units` for one variable. */
export interface Scale {
  readonly size: number;
  readonly unit: number;
}

function copyPart(target: Float64Array, source: Float64Array, start: number, end: number): void {
  // A view of an array costs as much as a loop over this many entries.
  if (end - start > 100) target.set(source.subarray(start, end), start);
  else for (let i = start; i < end; i++) target[i] = source[i];
}

export class Tableau {
  variables = 0;
  columns = 0;
  /** About how many multiplications were done: a measure of time that is the same on every machine. */
  work = 0;
  /** The value of each variable. */
  point: Float64Array = new Float64Array(8);
  /** How far each variable moves when the others move by theirs. The rounding errors of directions follow these. */
  units: Float64Array = new Float64Array(8);
  /** How large each variable is. The rounding errors of the point follow these. */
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
  /** The entries of so many variables are not kept. */
  #frozen = 0;
  /** The directions that a step works on, with a weight for each. */
  #chosen: Int32Array = new Int32Array(8);
  #weights: Float64Array = new Float64Array(8);
  #chosenCount = 0;
  #mirror: Float64Array = new Float64Array(8);

  /** The memory that a copy needs. */
  get bytes(): number {
    return Float64Array.BYTES_PER_ELEMENT * this.variables * this.#stride;
  }

  /** Becomes a copy of another tableau, but for the units, which never change once a variable is made. */
  copy(other: Tableau): void {
    const { variables, columns } = other;
    this.#stride = other.#stride;
    this.#frozen = other.#frozen;
    this.#reserve(variables, columns);
    this.variables = variables;
    this.columns = columns;
    if (columns > 0) copyPart(this.#entries, other.#entries, this.#frozen * this.#stride, variables * this.#stride);
    copyPart(this.point, other.point, 0, variables);
    copyPart(this.sizes, other.sizes, 0, variables);
    for (let c = 0; c < columns; c++) {
      this.owners[c] = other.owners[c];
      this.multipliers[c] = other.multipliers[c];
    }
  }

  /** No direction moves the variables before this one. */
  get frozen(): number {
    return this.#frozen;
  }

  /** Spends no more work on the first `count` variables, which no direction moves. */
  freeze(count: number): void {
    this.#frozen = count;
    this.direction.fill(0, 0, count);
  }

  /** Adds a variable that no direction moves, or with `follows` one that moves at the present `slopes`. */
  addVariable(value: number, { size, unit }: Scale, follows = false): number {
    const variable = this.variables++;
    this.#reserve(this.variables, this.columns);
    this.point[variable] = value;
    this.units[variable] = unit;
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
    for (let i = this.#frozen; i < this.variables; i++) this.#entries[i * this.#stride + column] = 0;
    this.#entries[(this.variables - 1) * this.#stride + column] = speed;
    this.owners[column] = owner;
    this.multipliers[column] = multiplier;
  }

  /** Drops a direction for good. The last one takes its place. */
  removeColumn(column: number): void {
    const last = --this.columns;
    const entries = this.#entries;
    const stride = this.#stride;
    const end = this.variables * stride;
    for (let at = this.#frozen * stride; at < end; at += stride) entries[at + column] = entries[at + last];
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
    for (let i = this.#frozen; i < this.variables; i++) if (coefficients[i] !== 0) this.#addSlopes(i, coefficients[i]);
  }

  /** What the slope of a row along a direction of the basis is to be compared with. */
  slopeScale({ starts, indices, values }: RowStack, row: number, column: number): number {
    const { units, variables } = this;
    const entries = this.#entries;
    const stride = this.#stride;
    let length = 0;
    for (let i = this.#frozen; i < variables; i++) {
      const speed = Math.abs(entries[i * stride + column]);
      if (speed > length * units[i]) length = speed / units[i];
    }
    let size = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const isMoved = indices[at] >= this.#frozen && entries[indices[at] * stride + column] !== 0;
      if (isMoved) size += Math.abs(values[at]) * units[indices[at]];
    }
    return length * size;
  }

  /** The length of `direction`, relative to the units. */
  get length(): number {
    const { direction, units, variables } = this;
    let length = 0;
    for (let i = this.#frozen; i < variables; i++) {
      const speed = Math.abs(direction[i]);
      if (speed > length * units[i]) length = speed / units[i];
    }
    return length;
  }

  /** The size in units of those terms of a row that `direction` moves. An entry that is exactly 0 has no error. */
  movedSize({ starts, indices, values }: RowStack, row: number): number {
    let size = 0;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      if (this.direction[indices[at]] !== 0) size += Math.abs(values[at]) * this.units[indices[at]];
    }
    return size;
  }

  /** Sets `direction` to one of the basis. */
  selectColumn(column: number): void {
    const { direction, variables } = this;
    const entries = this.#entries;
    const stride = this.#stride;
    for (let i = this.#frozen; i < variables; i++) direction[i] = entries[i * stride + column];
  }

  /** Sets `direction` to the cheapest way to raise the formula of `slopes`. */
  selectDescent(): void {
    const { columns, variables, direction, slopes, owners } = this;
    const entries = this.#entries;
    const stride = this.#stride;
    const chosen = this.#chosen;
    const weights = this.#weights;
    let count = 0;
    for (let c = 0; c < columns; c++) {
      if (owners[c] !== CURVED || slopes[c] === 0) continue;
      chosen[count] = c;
      weights[count++] = slopes[c];
    }
    this.#chosenCount = count;
    this.work += variables * count;
    // Two variables at a time, since the loop is bound by its loads. There is always a spare row.
    for (let i = this.#frozen; i < variables; i += 2) {
      const first = i * stride;
      let upper = 0;
      let lower = 0;
      for (let j = 0; j < count; j++) {
        const at = first + chosen[j];
        upper += entries[at] * weights[j];
        lower += entries[at + stride] * weights[j];
      }
      direction[i] = upper;
      direction[i + 1] = lower;
    }
  }

  /** Moves the point along `direction`. */
  move(distance: number): void {
    const { point, sizes, direction, variables } = this;
    for (let i = this.#frozen; i < variables; i++) {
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
    let count = 0;
    for (let c = 0; c < columns; c++) {
      if (c === column || slopes[c] === 0) continue;
      this.#chosen[count] = c;
      this.#weights[count++] = slopes[c] / slopes[column];
    }
    this.#subtract(direction, count);
    for (let i = this.#frozen; i < variables; i++) entries[i * this.#stride + column] = scale * direction[i];
  }

  /**
   * After `selectDescent`: a Householder reflection of the curved directions, after which only one direction changes
   * the formula of `slopes`, at unit speed. Gives that one. `gain` is the sum of the squares of the curved slopes.
   */
  reflect(gain: number): number {
    const { columns, variables, direction, slopes, owners } = this;
    const entries = this.#entries;
    const stride = this.#stride;
    const chosen = this.#chosen;
    const weights = this.#weights;
    const mirror = this.#mirror;
    let column = chosen[0];
    for (let j = 1; j < this.#chosenCount; j++) if (Math.abs(weights[j]) > Math.abs(slopes[column])) column = chosen[j];
    const norm = Math.sign(slopes[column]) * Math.sqrt(gain);
    const perMirror = 1 / (norm * (norm + slopes[column]));
    for (let i = this.#frozen; i < variables; i++) {
      mirror[i] = (direction[i] + norm * entries[i * stride + column]) * perMirror;
    }
    this.#subtract(mirror, this.#chosenCount);
    const perGain = 1 / gain;
    let count = 0;
    for (let c = 0; c < columns; c++) {
      if (owners[c] === CURVED || slopes[c] === 0) continue;
      chosen[count] = c;
      weights[count++] = slopes[c] * perGain;
    }
    this.#subtract(direction, count);
    for (let i = this.#frozen; i < variables; i++) entries[i * stride + column] = direction[i] * perGain;
    return column;
  }

  /** Adds the square of the formula of `slopes`, whose value is `residual`, if it changes along this flat direction. */
  bend(column: number, residual: number): void {
    const slope = this.slopes[column];
    this.selectColumn(column);
    this.move(-residual / slope);
    this.pivot(column, Math.SQRT1_2 / slope);
    this.owners[column] = CURVED;
  }

  /** The same if it changes along none, by Potter's update. Does nothing, and says so, if a constraint would leave. */
  absorb(residual: number): boolean {
    const { columns, slopes, owners, multipliers } = this;
    let gain = 0;
    for (let c = 0; c < columns; c++) if (owners[c] === CURVED) gain += slopes[c] * slopes[c];
    const stiffening = 1 + 2 * gain;
    const pull = 2 * residual / stiffening;
    for (let c = 0; c < columns; c++) if (owners[c] >= 0 && multipliers[c] + pull * slopes[c] < 0) return false;
    this.selectDescent();
    this.move(-pull);
    const shrinking = 2 / (stiffening + Math.sqrt(stiffening));
    let count = 0;
    for (let c = 0; c < columns; c++) {
      if (slopes[c] === 0) continue;
      if (owners[c] >= 0) multipliers[c] += pull * slopes[c];
      this.#chosen[count] = c;
      this.#weights[count++] = slopes[c] * (owners[c] === CURVED ? shrinking : 2 / stiffening);
    }
    this.#subtract(this.direction, count);
    return true;
  }

  /** Takes from each of the first `count` chosen directions its weight times a vector. */
  #subtract(vector: Float64Array, count: number): void {
    const { variables } = this;
    const entries = this.#entries;
    const stride = this.#stride;
    const chosen = this.#chosen;
    const weights = this.#weights;
    vector[variables] = 0;
    let rows = 0;
    for (let i = this.#frozen; count > 0 && i < variables; i += 2) {
      const upper = vector[i];
      const lower = vector[i + 1];
      if (upper === 0 && lower === 0) continue;
      rows += 2;
      const first = i * stride;
      for (let j = 0; j < count; j++) {
        const at = first + chosen[j];
        const weight = weights[j];
        entries[at] -= upper * weight;
        entries[at + stride] -= lower * weight;
      }
    }
    this.work += rows * count;
  }

  #addSlopes(variable: number, coefficient: number): void {
    if (variable < this.#frozen) return;
    const { slopes, columns } = this;
    const entries = this.#entries;
    const first = variable * this.#stride;
    for (let c = 0; c < columns; c++) slopes[c] += coefficient * entries[first + c];
  }

  #reserve(variables: number, columns: number): void {
    const rows = variables + 1;
    if (rows * this.#stride > this.#entries.length) this.#entries = withRoom(this.#entries, rows * this.#stride);
    if (rows > this.point.length) {
      this.point = withRoom(this.point, rows);
      this.units = withRoom(this.units, rows);
      this.sizes = withRoom(this.sizes, rows);
      this.direction = withRoom(this.direction, rows);
      this.#mirror = withRoom(this.#mirror, rows);
    }
    if (columns > this.owners.length) {
      this.owners = withRoom(this.owners, columns);
      this.multipliers = withRoom(this.multipliers, columns);
      this.slopes = withRoom(this.slopes, columns);
      this.#chosen = withRoom(this.#chosen, columns);
      this.#weights = withRoom(this.#weights, columns);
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
