import { quotientToNumber, sign } from "../../numeric/integer.ts";
import type { Arrangement } from "./arrangement.ts";
import { Dependences } from "./dependences.ts";
import { EPSILON } from "../kernel/float_row.ts";
import { balancedExponents } from "./scaling.ts";
import { leanOf, NEGATIVE, POSITIVE, Tableau, UNRESOLVED } from "./tableau.ts";

/** Added to the error of each factor that is not an exact zero, so that no product's underflow goes unnoticed. */
const TINY = 2 ** -450;

/** The relative error up to which an entry may be a pivot, and a row is worth keeping. */
const TOLERATED = 2 ** -10;

/** Bits for the signs that occur among a row's entries. */
const ABOVE = 1;
const BELOW = 2;
const UNSURE = 4;

/** `numerator / denominator * 2 ** exponent`, within 2 EPSILON unless it overflows or is below `TINY`. */
function scaledQuotient(numerator: bigint, denominator: bigint, exponent: number): number {
  const quotient = Number(numerator) / Number(denominator);
  if (Math.abs(exponent) < 500 && Math.abs(quotient) > TINY && Math.abs(quotient) < 1 / TINY) {
    return quotient * 2 ** exponent;
  }
  const shift = BigInt(Math.abs(exponent));
  return exponent > 0
    ? quotientToNumber(numerator << shift, denominator)
    : quotientToNumber(numerator, denominator << shift);
}

/**
 * For any arrangement: a row is its entries in doubles, then a bound on each one's error. The bounds are themselves
 * rounded, so every test doubles them. An entry with no error is exact.
 */
export class FloatTableau extends Tableau {
  readonly #exponents: readonly number[];
  readonly #dependences: Dependences;
  readonly #circuit: Int32Array;

  constructor(arrangement: Arrangement, marks: Uint8Array) {
    super(arrangement, marks, true);
    this.#dependences = new Dependences(arrangement.rows, this.width);
    this.#circuit = new Int32Array(this.width + 1);
    this.#exponents = balancedExponents(arrangement.rows, this.width);
  }

  measure(row: number): number {
    const { data, width } = this;
    const start = row * this.stride;
    let above = 0;
    let below = 0;
    let error = 0;
    let signs = 0;
    for (let at = start; at < start + width; at++) {
      const entry = data[at];
      const bound = 2 * data[at + width];
      above += Math.abs(entry) + entry;
      below += Math.abs(entry) - entry;
      error += bound;
      signs |= +(entry > bound) * ABOVE | +(entry < -bound) * BELOW |
        +!(Math.abs(entry) > bound || bound === 0) * UNSURE;
    }
    const sum = (above - below) / 2;
    const size = (above + below) / 2;
    const noise = error + (width + 1) * EPSILON * size;
    let lean = Math.abs(sum) > noise ? leanOf(above, below) : 0;
    if (signs <= BELOW) lean = signs === ABOVE ? POSITIVE : NEGATIVE;
    else if ((signs & (ABOVE | BELOW)) !== (ABOVE | BELOW) || !(error < TOLERATED * size)) lean = UNRESOLVED;
    data[start + 2 * width] = sum;
    data[start + 2 * width + 1] = noise;
    this.leans[row] = lean;
    return lean;
  }

  stagePivot(row: number, slot: number): number {
    const { data, width, stride } = this;
    const source = row * stride;
    const target = slot * stride;
    let column = -1;
    let pivot = TINY;
    for (let j = 0; j < width; j++) {
      if (!(data[source + j] > pivot)) continue;
      column = j;
      pivot = data[source + j];
    }
    if (column < 0 || !(data[source + width + column] < TOLERATED * pivot)) return -1;
    const inverse = 1 / pivot;
    // The relative error of each multiplier: that of the pivot, and rounding here and in `applyPivot`.
    const relative = data[source + width + column] * inverse + 2 * EPSILON;
    data[source + column] = -1;
    data[source + width + column] = 0;
    for (let j = 0; j < width; j++) {
      const entry = data[source + j];
      const error = data[source + width + j];
      const multiplier = -entry * inverse;
      data[target + j] = multiplier;
      data[target + width + j] = entry === 0 && error === 0
        ? 0
        : (error * inverse + relative * Math.abs(multiplier)) * (1 + 2 * TOLERATED) + TINY;
      data[source + j] = 0;
      data[source + width + j] = 0;
    }
    data[source + column] = 1;
    this.ids[slot] = column;
    return column;
  }

  applyPivot(slot: number, from: number, to: number): number {
    const { data, width, stride, ids } = this;
    const source = from * stride;
    const target = to * stride;
    const staged = slot * stride;
    const column = ids[slot];
    const factor = data[source + column];
    const factorError = data[source + width + column];
    if (factor === 0 && factorError === 0) {
      if (from !== to) this.copy(from, to, 1);
      return this.leans[to];
    }
    const doubt = factorError + TINY;
    const reach = Math.abs(factor) + doubt;
    let above = 0;
    let below = 0;
    let error = 0;
    let unsure = 0;
    for (let j = 0; j < width; j++) {
      const multiplier = data[staged + j];
      const kept = +(j !== column);
      const entry = kept * data[source + j] + factor * multiplier;
      const size = Math.abs(entry);
      const bound = kept * data[source + width + j] + doubt * Math.abs(multiplier) + reach * data[staged + width + j] +
        EPSILON * size;
      data[target + j] = entry;
      data[target + width + j] = bound;
      above += size + entry;
      below += size - entry;
      error += bound;
      unsure |= +(size < 3 * bound);
    }
    ids[to] = ids[from];
    // The common case needs no second look: the sign of each entry is sure, and so is that of their sum.
    const sum = (above - below) / 2;
    const size = (above + below) / 2;
    const noise = 2 * error + (width + 1) * EPSILON * size;
    if (unsure || !(Math.abs(sum) > noise && noise < TOLERATED * size)) return this.measure(to);
    const lean = leanOf(above, below);
    data[target + 2 * width] = sum;
    data[target + 2 * width + 1] = noise;
    this.leans[to] = lean;
    return lean;
  }

  /** What this does to the row must not depend on the cache, or jobs would differ from the whole search. */
  override resolve(row: number, mark: number, basis: Int32Array): number {
    const { data, width } = this;
    const start = row * this.stride;
    const isDoubtful = (j: number): boolean => !(Math.abs(data[start + j]) > 2 * data[start + width + j]);
    // The doubtful entries are zeros exactly if the row depends on the basis rows of the others.
    const circuit = this.#circuit;
    let size = 0;
    circuit[size++] = this.ids[row];
    for (let j = 0; j < width; j++) if (!isDoubtful(j)) circuit[size++] = basis[j];
    const known = size <= width && this.#dependences.recall(circuit, size);
    if (known === undefined) this.exactRows++;
    if (!(known ?? this.#dependences.decide(circuit, size))) return this.load(row, mark, basis);
    for (let j = 0; j < width; j++) {
      if (!isDoubtful(j)) continue;
      data[start + j] = 0;
      data[start + width + j] = 0;
    }
    const lean = this.measure(row);
    return lean === UNRESOLVED ? this.load(row, mark, basis) : lean;
  }

  load(row: number, mark: number, basis: Int32Array): number {
    const { numerators, denominators } = this.exactEntries(row, mark, basis);
    const { data, width } = this;
    const start = row * this.stride;
    const own = this.#exponents[this.ids[row]];
    numerators.forEach((numerator, j) => {
      const entry = numerator === 0n ? 0 : scaledQuotient(numerator, denominators[j], this.#exponents[basis[j]] - own);
      const overflows = Math.abs(entry) > 1 / TINY;
      data[start + j] = overflows ? sign(numerator) : entry;
      data[start + width + j] = overflows ? Infinity : numerator === 0n ? 0 : 2 * EPSILON * Math.abs(entry) + TINY;
    });
    let lean = this.measure(row);
    if (numerators.every((numerator) => numerator >= 0n)) lean = POSITIVE;
    else if (numerators.every((numerator) => numerator <= 0n)) lean = NEGATIVE;
    else if (lean === UNRESOLVED) lean = 0;
    this.leans[row] = lean;
    return lean;
  }
}
