// Taylor series of the equations and inequalities, with bounds on their errors.

import { vectors } from "../../ode/vectors.ts";
import type { Tape } from "../form/tape.ts";
import { HALF_DIGITS } from "../../ode/tolerances.ts";

/** The highest derivative that decides which way a motion leaves a boundary. */
export const HIGHEST_ORDER = 6;

/** Taylor coefficients of signals, `values[order][signal]`, each known to within its `radii` entry. */
export interface Expansion {
  readonly values: readonly Float64Array[];
  readonly radii: readonly Float64Array[];
}

/** An expansion of `size` signals that is all zero. */
export function zeroExpansion(size: number, order = HIGHEST_ORDER): Expansion {
  return { values: vectors(order + 1, size), radii: vectors(order + 1, size) };
}

const GENERIC: number[] = [];

/** A number between 0.5 and 1.5 that stands in no simple relation to those of other indices. */
export function generic(index: number): number {
  while (GENERIC.length <= index) GENERIC.push(0.5 + Math.abs(1e4 * Math.sin(GENERIC.length + 1)) % 1);
  return GENERIC[index];
}

/** Small whole numbers are exact, which keeps factors such as `1 - z` exact. */
function rounding(value: number): number {
  const size = Math.abs(value);
  return size < 1 / HALF_DIGITS && Number.isInteger(size) ? 0 : Number.EPSILON * size;
}

/**
 * The rows of a tape along a path of the signals, as Taylor series: order 1 is the total derivative (9). Each
 * coefficient comes with a radius, which bounds the effect of rounding and of the signals' own radii. That gives every
 * test for zero a tolerance in the scale of the terms involved, whatever their units.
 */
export class Series implements Expansion {
  /** The coefficient that `expand` found, and its radius. */
  value = 0;
  radius = 0;
  readonly values: readonly Float64Array[];
  readonly radii: readonly Float64Array[];
  readonly #product = new Float64Array(HIGHEST_ORDER + 1);
  readonly #productRadii = new Float64Array(HIGHEST_ORDER + 1);

  constructor(readonly tape: Tape, { values, radii }: Expansion = zeroExpansion(tape.slots)) {
    this.values = values;
    this.radii = radii;
  }

  /** Finds one coefficient of a row. Returns its sign, or 0 if it may be zero. */
  expand(row: number, order: number): number {
    const { tape, values, radii } = this;
    const end = tape.firstSum[row + 1];
    for (let sum = tape.firstSum[row]; sum < end; sum++) {
      if (order === 0) this.#evaluateSum(sum);
      else this.#expandSum(sum, order);
    }
    this.value = values[order][end - 1];
    this.radius = radii[order][end - 1];
    return Math.abs(this.value) <= this.radius ? 0 : Math.sign(this.value);
  }

  /** `#expandSum` for order 0, which most calls ask for, with no arrays for the products. */
  #evaluateSum(sum: number): void {
    const { firstTerm, firstFactor, coefficients, factors } = this.tape;
    const values = this.values[0];
    const radii = this.radii[0];
    let total = 0;
    let radius = 0;
    for (let term = firstTerm[sum]; term < firstTerm[sum + 1]; term++) {
      let product = coefficients[term];
      let spread = rounding(product);
      for (let f = firstFactor[term]; f < firstFactor[term + 1]; f++) {
        const value = values[factors[f]];
        const error = radii[factors[f]];
        spread = Math.abs(product) * error + spread * (Math.abs(value) + error) + rounding(product * value);
        product *= value;
      }
      total += product;
      radius += spread + rounding(total);
    }
    values[sum] = total;
    radii[sum] = radius;
  }

  #expandSum(sum: number, order: number): void {
    const { tape, values, radii } = this;
    for (let k = 0; k <= order; k++) values[k][sum] = radii[k][sum] = 0;
    for (let term = tape.firstTerm[sum]; term < tape.firstTerm[sum + 1]; term++) {
      this.#multiply(term, order);
      for (let k = 0; k <= order; k++) {
        values[k][sum] += this.#product[k];
        radii[k][sum] += this.#productRadii[k] + rounding(values[k][sum]);
      }
    }
  }

  #multiply(term: number, order: number): void {
    const { tape, values, radii } = this;
    const product = this.#product;
    const spread = this.#productRadii;
    for (let k = 1; k <= order; k++) product[k] = spread[k] = 0;
    product[0] = tape.coefficients[term];
    spread[0] = rounding(product[0]);
    for (let f = tape.firstFactor[term]; f < tape.firstFactor[term + 1]; f++) {
      const slot = tape.factors[f];
      for (let k = order; k >= 0; k--) {
        let value = 0;
        let radius = 0;
        for (let m = 0; m <= k; m++) {
          const a = product[m];
          const b = values[k - m][slot];
          const bRadius = radii[k - m][slot];
          value += a * b;
          radius += Math.abs(a) * bRadius + spread[m] * (Math.abs(b) + bRadius) + rounding(a * b);
        }
        product[k] = value;
        spread[k] = radius;
      }
    }
  }
}
