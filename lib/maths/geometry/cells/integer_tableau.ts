import type { Arrangement } from "./arrangement.ts";
import { leanOf, NEGATIVE, POSITIVE, Tableau } from "./tableau.ts";

/** For small arrangements: entries are minors, which doubles hold exactly, and pivots are fraction-free. */
export class IntegerTableau extends Tableau {
  /** For each slot, the determinant before and after its pivot. */
  readonly #determinants: Float64Array;

  constructor(arrangement: Arrangement, marks: Uint8Array) {
    super(arrangement, marks, arrangement.basis.length);
    this.#determinants = new Float64Array(2 * this.slots);
  }

  measure(row: number): number {
    const { data, width } = this;
    let sum = 0, size = 0;
    for (let at = row * width, end = at + width; at < end; at++) {
      sum += data[at];
      size += Math.abs(data[at]);
    }
    return this.leans[row] = this.#lean(row, sum, size);
  }

  stagePivot(row: number, slot: number): number {
    const { data, width, determinant } = this, source = row * width, target = slot * width;
    let column = 0, pivot = 0;
    for (let j = 0; j < width; j++) {
      const entry = data[target + j] = data[source + j];
      data[source + j] = 0;
      if (entry > pivot) column = j, pivot = entry;
    }
    data[source + column] = this.#determinants[2 * slot] = determinant;
    this.determinant = this.#determinants[2 * slot + 1] = pivot;
    // With this entry the general formula leaves the pivot's own column as it is.
    data[target + column] = pivot - determinant;
    return this.ids[slot] = column;
  }

  applyPivot(slot: number, from: number, to: number): number {
    const { data, width, ids } = this, source = from * width, target = to * width, staged = slot * width;
    const factor = data[source + ids[slot]], divisor = this.#determinants[2 * slot];
    const pivot = this.#determinants[2 * slot + 1];
    ids[to] = ids[from];
    if (factor === 0 && pivot === divisor) {
      if (from !== to) { for (let j = 0; j < width; j++) data[target + j] = data[source + j]; }
      return this.leans[to] = this.leans[from];
    }
    let sum = 0, size = 0;
    for (let j = 0; j < width; j++) {
      const entry = (data[source + j] * pivot - factor * data[staged + j]) / divisor;
      data[target + j] = entry;
      sum += entry;
      size += Math.abs(entry);
    }
    return this.leans[to] = this.#lean(to, sum, size);
  }

  load(row: number, mark: number, basis: Int32Array): number {
    const { numerators, denominators, determinant } = this.exactEntries(row, mark, basis);
    this.determinant = Number(determinant);
    numerators.forEach((value, j) => this.data[row * this.width + j] = Number(value * determinant / denominators[j]));
    return this.measure(row);
  }

  #lean(row: number, sum: number, size: number): number {
    if (sum === size) return POSITIVE;
    if (sum === -size) return NEGATIVE;
    if (sum !== 0) return leanOf(sum, size);
    // Ties are common among small integers. They are broken as if the witness were (1 + ε, 1 + ε², ...).
    let at = row * this.width;
    while (this.data[at] === 0) at++;
    return this.data[at] > 0 ? 1 : -1;
  }
}
