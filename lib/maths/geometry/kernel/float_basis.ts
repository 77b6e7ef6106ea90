import type { FloatRow } from "./float_row.ts";

/** The owner of a column that is free in both directions. */
const LINE = -1;

/** A sum that is this small beside its terms is taken for rounding noise. A wrong guess only costs time. */
const NOISE = 2 ** -43;

/**
 * The generators of a simplicial cone in plain doubles, and a point inside it, with cheap undo. Nothing here is
 * trusted: it proposes witnesses and certificates, which are then checked against the rows themselves.
 */
export class FloatBasis {
  readonly width: number;
  /** Every vector, `width` entries each. A changed vector is written anew, so undoing copies nothing. */
  data: Float64Array;
  /** Where each column starts in `data`; after the last column comes the point. */
  readonly starts: number[] = [];
  /** For each column, the position of its row on the stack, or `LINE`. */
  readonly owners: number[] = [];
  /** The value on each column of the row last given to `express`. */
  readonly coordinates: number[] = [];
  /** The reduced costs of an objective that every pivot raises, which keeps the pivots from going in circles. */
  readonly #costs: number[] = [];
  /** Triples of column, earlier start and earlier owner, one for each vector written. */
  readonly #log: number[] = [];
  #changes = 0;

  /** The cone `w > 0`, whose one row has position 0. */
  constructor(width: number) {
    this.width = width;
    this.data = new Float64Array(4 * width * (width + 1));
    for (let j = 0; j <= width; j++) {
      this.starts.push(j * width);
      this.owners.push(j === 0 ? 0 : LINE);
      this.coordinates.push(NaN);
      this.#costs.push(NaN);
      this.data[j * width + j % width] = 1;
    }
  }

  /** A mark for `undo`. */
  get changes(): number {
    return this.#changes;
  }

  /** Where the point starts in `data`. */
  get point(): number {
    return this.starts[this.width];
  }

  /** Goes back to an earlier value of `changes`. */
  undo(changes: number): void {
    const log = this.#log;
    for (let at = 3 * this.#changes - 3; at >= 3 * changes; at -= 3) {
      this.starts[log[at]] = log[at + 1];
      this.owners[log[at]] = log[at + 2];
    }
    this.#changes = changes;
  }

  /** As `undo`, but as further changes, so that undoing those comes back here with no pivot. */
  revert(changes: number): void {
    const log = this.#log;
    for (let at = 3 * this.#changes - 3; at >= 3 * changes; at -= 3) {
      const j = log[at];
      this.#rewrite(j);
      this.starts[j] = log[at + 1];
      this.owners[j] = log[at + 2];
    }
  }

  /** Starts a run of pivots, with the sum of the owners as its objective. Uneven weights avoid ties. */
  resetCosts(): void {
    for (let j = 0; j < this.width; j++) this.#costs[j] = 1 + 1 / (j + 7);
  }

  /** Fills `coordinates`. Returns the column that the dual simplex method picks, or -1 if the row rises on none. */
  express({ indices, values }: FloatRow): number {
    const { data, starts, owners, coordinates, width } = this;
    const costs = this.#costs;
    let ray = -1;
    let rayValue = 0;
    let line = -1;
    let lineValue = 0;
    for (let j = 0; j < width; j++) {
      const start = starts[j];
      let sum = 0;
      let size = 0;
      for (let k = 0; k < indices.length; k++) {
        const term = values[k] * data[start + indices[k]];
        sum += term;
        size += Math.abs(term);
      }
      if (Math.abs(sum) <= NOISE * size) sum = 0;
      coordinates[j] = sum;
      if (owners[j] === LINE && Math.abs(sum) > lineValue) {
        line = j;
        lineValue = Math.abs(sum);
      } else if (owners[j] !== LINE && sum > rayValue * costs[j]) {
        ray = j;
        rayValue = sum / costs[j];
      }
    }
    return line >= 0 ? line : ray;
  }

  /** Makes the row last expressed the owner of column `c`, and moves the point to where all owners equal 1. */
  pivot(c: number, owner: number): void {
    const { starts, owners, coordinates, width } = this;
    this.#reserve();
    const data = this.data;
    const from = starts[c];
    const ray = this.#rewrite(c);
    const inverse = 1 / coordinates[c];
    for (let i = 0; i < width; i++) data[ray + i] = data[from + i] * inverse;
    let valueAtPoint = 0;
    for (let j = 0; j < width; j++) {
      if (owners[j] !== LINE) valueAtPoint += coordinates[j];
    }
    coordinates[width] = valueAtPoint - 1;
    if (owners[c] !== LINE) this.#updateCosts(c);
    owners[c] = owner;
    for (let j = 0; j <= width; j++) {
      const factor = coordinates[j];
      if (factor === 0 || j === c) continue;
      const source = starts[j];
      const target = this.#rewrite(j);
      for (let i = 0; i < width; i++) {
        const before = data[source + i];
        const after = before - factor * data[ray + i];
        data[target + i] = Math.abs(after) <= NOISE * Math.abs(before) ? 0 : after;
      }
    }
  }

  #updateCosts(c: number): void {
    const { coordinates, width } = this;
    const costs = this.#costs;
    const step = costs[c] / coordinates[c];
    for (let j = 0; j < width; j++) {
      const cost = costs[j] - step * coordinates[j];
      const least = NOISE * costs[j];
      costs[j] = cost > least ? cost : least;
    }
    costs[c] = step;
  }

  /** Gives a vector fresh room, and returns where that starts. */
  #rewrite(j: number): number {
    const log = this.#log;
    const at = 3 * this.#changes;
    log[at] = j;
    log[at + 1] = this.starts[j];
    log[at + 2] = this.owners[j];
    this.starts[j] = (this.width + 1 + this.#changes) * this.width;
    this.#changes++;
    return this.starts[j];
  }

  #reserve(): void {
    const needed = (2 * (this.width + 1) + this.#changes) * this.width;
    if (needed <= this.data.length) return;
    const larger = new Float64Array(2 * needed);
    larger.set(this.data);
    this.data = larger;
  }
}
