import type { Arrangement } from "./arrangement.ts";
import { leanOf, NEGATIVE, POSITIVE, Tableau } from "./tableau.ts";

/**
 * For small arrangements: entries are minors, which doubles hold exactly, and pivots are fraction-free. A slot ends
 * with the determinants after and before its pivot.
 */
export class IntegerTableau extends Tableau {
  constructor(arrangement: Arrangement, marks: Uint8Array) {
    super(arrangement, marks, false);
  }

  measure(row: number): number {
    const { data, width } = this;
    const start = row * this.stride;
    let sum = 0;
    let size = 0;
    for (let at = start; at < start + width; at++) {
      sum += data[at];
      size += Math.abs(data[at]);
    }
    return this.#setLean(row, sum, size);
  }

  stagePivot(row: number, slot: number): number {
    const { data, width, stride, determinant } = this;
    const source = row * stride;
    const target = slot * stride;
    let column = 0;
    let pivot = 0;
    for (let j = 0; j < width; j++) {
      const entry = data[source + j];
      data[target + j] = entry;
      data[source + j] = 0;
      if (entry <= pivot) continue;
      column = j;
      pivot = entry;
    }
    data[source + column] = determinant;
    // With this entry the general formula leaves the pivot's own column as it is.
    data[target + column] = pivot - determinant;
    data[target + width] = pivot;
    data[target + width + 1] = determinant;
    this.determinant = pivot;
    this.ids[slot] = column;
    return column;
  }

  applyPivot(slot: number, from: number, to: number): number {
    const { data, width, stride, ids } = this;
    const source = from * stride;
    const target = to * stride;
    const staged = slot * stride;
    const factor = data[source + ids[slot]];
    const pivot = data[staged + width];
    const divisor = data[staged + width + 1];
    ids[to] = ids[from];
    if (factor === 0 && pivot === divisor) {
      for (let j = from === to ? stride : 0; j <= width; j++) data[target + j] = data[source + j];
      this.leans[to] = this.leans[from];
      return this.leans[to];
    }
    let sum = 0;
    let size = 0;
    for (let j = 0; j < width; j++) {
      const multiple = data[source + j] * pivot - factor * data[staged + j];
      // Division is slow, and most bases of a structured arrangement have the determinant 1.
      const entry = divisor === 1 ? multiple : multiple / divisor;
      data[target + j] = entry;
      sum += entry;
      size += Math.abs(entry);
    }
    return this.#setLean(to, sum, size);
  }

  load(row: number, mark: number, basis: Int32Array): number {
    const { numerators, denominators, determinant } = this.exactEntries(row, mark, basis);
    this.determinant = Number(determinant);
    numerators.forEach((value, j) => this.data[row * this.stride + j] = Number(value * determinant / denominators[j]));
    return this.measure(row);
  }

  #setLean(row: number, sum: number, size: number): number {
    const lean = this.#lean(row, sum, size);
    this.data[row * this.stride + this.width] = sum;
    this.leans[row] = lean;
    return lean;
  }

  #lean(row: number, sum: number, size: number): number {
    if (sum === size) return POSITIVE;
    if (sum === -size) return NEGATIVE;
    if (sum !== 0) return leanOf(size + sum, size - sum);
    // Ties are common among small integers. They are broken as if the witness were (1 + ε, 1 + ε², ...).
    let at = row * this.stride;
    while (this.data[at] === 0) at++;
    return this.data[at] > 0 ? 1 : -1;
  }
}
