import { quotientToNumber, sign } from "../../numeric/integer.ts";
import type { Arrangement } from "./arrangement.ts";
import { EPSILON } from "../kernel/float_row.ts";
import { balancedExponents } from "./scaling.ts";
import { type ExactEntries, leanOf, NEGATIVE, POSITIVE, Tableau, UNRESOLVED } from "./tableau.ts";

/** Added to the error of each factor that is not an exact zero, so that no product's underflow goes unnoticed. */
const TINY = 2 ** -450;

/** The relative error up to which an entry may be a pivot, and a row is worth keeping. */
const TOLERATED = 2 ** -10;

const MOST_CIRCUITS_KEPT = 1 << 16;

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
  /** Sets of rows that are known to be dependent, by a hash of their ids. They prove zeros without BigInt. */
  readonly #circuits = new Map<number, readonly number[]>();

  constructor(arrangement: Arrangement, marks: Uint8Array) {
    super(arrangement, marks, 2 * arrangement.basis.length);
    this.#exponents = balancedExponents(arrangement.rows, this.width);
  }

  measure(row: number): number {
    const { data, width } = this;
    let sum = 0, size = 0, error = 0, signs = 0;
    for (let at = 2 * row * width, end = at + width; at < end; at++) {
      const entry = data[at], bound = 2 * data[at + width];
      sum += entry;
      size += Math.abs(entry);
      error += bound;
      signs |= +(entry > bound) | +(entry < -bound) << 1 | +!(Math.abs(entry) > bound || bound === 0) << 2;
    }
    if (signs <= 2) return this.leans[row] = signs === 1 ? POSITIVE : NEGATIVE;
    if ((signs & 3) !== 3 || !(error < TOLERATED * size)) return this.leans[row] = UNRESOLVED;
    return this.leans[row] = Math.abs(sum) > error + width * EPSILON * size ? leanOf(sum, size) : 0;
  }

  stagePivot(row: number, slot: number): number {
    const { data, width } = this, source = 2 * row * width, target = 2 * slot * width;
    let column = -1, pivot = TINY;
    for (let j = 0; j < width; j++) if (data[source + j] > pivot) column = j, pivot = data[source + j];
    if (column < 0 || !(data[source + width + column] < TOLERATED * pivot)) return -1;
    // The share of each multiplier that is in doubt: the pivot's error, and rounding here and in `applyPivot`.
    const inverse = 1 / pivot, share = data[source + width + column] * inverse + 2 * EPSILON;
    data[source + column] = -1;
    data[source + width + column] = 0;
    for (let j = 0; j < width; j++) {
      const entry = data[source + j], error = data[source + width + j], multiplier = -entry * inverse;
      data[target + j] = multiplier;
      data[target + width + j] = entry === 0 && error === 0
        ? 0
        : (error * inverse + share * Math.abs(multiplier)) * (1 + 2 * TOLERATED) + TINY;
      data[source + j] = data[source + width + j] = 0;
    }
    data[source + column] = 1;
    return this.ids[slot] = column;
  }

  applyPivot(slot: number, from: number, to: number): number {
    const { data, width, ids } = this, source = 2 * from * width, target = 2 * to * width, staged = 2 * slot * width;
    const column = ids[slot], factor = data[source + column], factorError = data[source + width + column];
    if (factor === 0 && factorError === 0) {
      if (from !== to) this.copy(from, to, 1);
      return this.leans[to];
    }
    const doubt = factorError + TINY, reach = Math.abs(factor) + doubt;
    let sum = 0, size = 0, error = 0;
    for (let j = 0; j < width; j++) {
      const multiplier = data[staged + j];
      let entry = factor * multiplier, bound = doubt * Math.abs(multiplier) + reach * data[staged + width + j];
      if (j !== column) {
        entry += data[source + j];
        bound += data[source + width + j] + EPSILON * Math.abs(entry);
      }
      data[target + j] = entry;
      data[target + width + j] = bound;
      sum += entry;
      size += Math.abs(entry);
      error += bound;
    }
    ids[to] = ids[from];
    // The common case needs no second look: both signs outweigh all the error, and so does the sum.
    const noise = 2 * error + width * EPSILON * size, balance = Math.abs(sum);
    const isClear = size - balance > 4 * noise && balance > noise && noise < TOLERATED * size;
    return isClear ? this.leans[to] = leanOf(sum, size) : this.measure(to);
  }

  load(row: number, mark: number, basis: Int32Array): number {
    return this.#store(row, this.exactEntries(row, mark, basis), basis);
  }

  /** What this does to the row must not depend on the cache, or jobs would differ from the whole search. */
  override resolve(row: number, mark: number, basis: Int32Array): number {
    const { data, width } = this, start = 2 * row * width, circuit = [this.ids[row]], doubtful: number[] = [];
    for (let j = 0; j < width; j++) {
      if (Math.abs(data[start + j]) > 2 * data[start + width + j]) circuit.push(basis[j]);
      else doubtful.push(j);
    }
    const hash = circuit.reduce((sum, id) => sum + Math.imul(id * id + 0x3779b9, 0x2545f491 + id) & 0x3fffffff, 0);
    const known = this.#circuits.get(hash);
    if (known?.length !== circuit.length || !circuit.every((id) => known.includes(id))) {
      const exact = this.exactEntries(row, mark, basis);
      if (doubtful.length === 0 || doubtful.some((j) => exact.numerators[j] !== 0n)) {
        return this.#store(row, exact, basis);
      }
      if (this.#circuits.size >= MOST_CIRCUITS_KEPT) this.#circuits.clear();
      this.#circuits.set(hash, circuit);
    }
    for (const j of doubtful) data[start + j] = data[start + width + j] = 0;
    const lean = this.measure(row);
    return lean === UNRESOLVED ? this.load(row, mark, basis) : lean;
  }

  #store(row: number, { numerators, denominators }: ExactEntries, basis: Int32Array): number {
    const { data, width } = this, start = 2 * row * width, own = this.#exponents[this.ids[row]];
    numerators.forEach((numerator, j) => {
      const entry = numerator === 0n ? 0 : scaledQuotient(numerator, denominators[j], this.#exponents[basis[j]] - own);
      const overflows = Math.abs(entry) > 1 / TINY;
      data[start + j] = overflows ? sign(numerator) : entry;
      data[start + width + j] = overflows ? Infinity : numerator === 0n ? 0 : 2 * EPSILON * Math.abs(entry) + TINY;
    });
    if (numerators.every((numerator) => numerator >= 0n)) return this.leans[row] = POSITIVE;
    if (numerators.every((numerator) => numerator <= 0n)) return this.leans[row] = NEGATIVE;
    return this.leans[row] = this.measure(row) === UNRESOLVED ? 0 : this.leans[row];
  }
}
