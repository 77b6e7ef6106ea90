// One motion of a relay system. Each relay is at 1, at -1, or slides with the value in between that holds its plane.
// Those values are affine in the state, so the whole motion is.

import { infinityNorm, solveMatrices } from "../../../maths/numeric/float_matrix.ts";
import { type AffineRow, apply, orthonormal, termSize } from "../rows.ts";
import { Motion, type SlidingCondition } from "../simulation/motion.ts";
import type { PhasePoint } from "../simulation/point.ts";
import type { RelayForm } from "./relay_form.ts";
import { ROUNDING } from "../../ode/tolerances.ts";

/** With more planes, displays list no regions. The name of a slide gives the first and the last, which fix the rest. */
export const MAX_PLANES_SPELT_OUT = 6;

/** That a sliding relay stays short of the value `side`. */
export interface Saturation extends SlidingCondition {
  readonly relay: number;
  readonly side: number;
}

/** The sum of weighted rows. An entry that cancels down to its rounding is zero. */
function combine(width: number, terms: readonly (readonly [number, AffineRow])[]): AffineRow {
  return Float64Array.from({ length: width }, (_, j) => {
    let sum = 0;
    let size = 0;
    for (const [weight, row] of terms) {
      sum += weight * row[j];
      size += Math.abs(weight * row[j]);
    }
    return Math.abs(sum) > ROUNDING * size ? sum : 0;
  });
}

/** Regions are numbered as binary numbers, with a digit for each relay. */
function nameOf({ region, relays }: RelayForm, sides: readonly number[]): string {
  const isShortened = sides.filter((side) => side === 0).length > MAX_PLANES_SPELT_OUT;
  let numbers = isShortened ? [0n, 0n] : [0n];
  sides.forEach((side, k) => {
    if (side !== 0) numbers = numbers.map((number) => 2n * number + BigInt(side === relays[k].trueSide));
    else if (isShortened) numbers = [2n * numbers[0], 2n * numbers[1] + 1n];
    else numbers = numbers.flatMap((number) => [2n * number, 2n * number + 1n]);
  });
  const names = numbers.map((number) => `${region}.${number + 1n}`);
  return names.length === 1 ? names[0] : `slide(${names.join(isShortened ? ", …, " : ", ")})`;
}

/** The motion with each relay on the given side of its plane, or on the plane for 0. */
export class RelayMotion extends Motion {
  override conditions: readonly Saturation[];
  /** The derivatives and then the outputs. */
  readonly #rows: readonly AffineRow[];
  /** What the rates of the inputs add to those, if a plane that it slides on moves with them. */
  readonly #rateRows: readonly AffineRow[] | undefined;

  constructor(form: RelayForm, n: number, readonly sides: readonly number[]) {
    const { relays, coupling } = form;
    const width = form.rows[0].length;
    const sliding = [...sides.keys()].filter((k) => sides[k] === 0);
    const held = sliding.map((k) => relays[k].plane);
    super({ cells: [], held, surface: orthonormal(held.map(({ row }) => row), 1, n + 1), watched: [] });
    const one = new Float64Array(width).with(0, 1);
    const free = form.rows.map((row, i) =>
      combine(width, [[1, row], ...relays.map(({ gains }, k) => [sides[k] * gains[i], one] as const)])
    );
    const block = sliding.map((k) => sliding.map((j) => coupling[k][j]));
    /** The values of the sliding relays that cancel a push across each of their planes. */
    const cancelling = (pushes: readonly AffineRow[]): AffineRow[] =>
      held.length > 0 ? solveMatrices(block, pushes.map((row) => [...row]))!.map((row) => Float64Array.from(row)) : [];
    const effects = (values: readonly AffineRow[], i: number): [number, AffineRow][] =>
      sliding.map((k, m) => [relays[k].gains[i], values[m]]);
    const values = cancelling(
      held.map(({ row }) => combine(width, free.slice(0, n).map((rate, i) => [row[i + 1], rate]))),
    );
    const readsInputRates = held.some(({ readsInput }) => readsInput);
    const byRates = cancelling(held.map(({ row }) => row));
    this.#rows = free.map((row, i) => combine(width, [[1, row], ...effects(values, i)]));
    this.#rateRows = readsInputRates ? free.map((_, i) => combine(width, effects(byRates, i))) : undefined;
    this.conditions = sliding.flatMap((relay, m) =>
      [1, -1].map((side): Saturation => {
        const row = combine(width, [[1, one], [-side, values[m]]]);
        return {
          relay,
          side,
          row,
          readsInputRates,
          value: ({ point, inputRates }) => apply(row, point) - side * apply(byRates[m], inputRates),
          size: ({ sizes, inputRates }) => 1 + termSize(values[m], sizes) + Math.abs(apply(byRates[m], inputRates)),
        };
      })
    );
    this.name = nameOf(form, sides);
    this.facets = relays.flatMap(({ plane }, k) => sides[k] === 0 ? [] : [{ plane, side: sides[k], strict: true }]);
    this.norm = infinityNorm(this.#rows.slice(0, n).map((row) => [...row.subarray(1, n + 1)]));
  }

  override velocity(position: PhasePoint, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = apply(this.#rows[i], position.point) + this.#byRates(position, i);
  }

  override velocitySize(position: PhasePoint, i: number): number {
    return termSize(this.#rows[i], position.sizes) + Math.abs(this.#byRates(position, i));
  }

  override outputs(position: PhasePoint): number[] {
    return this.#rows.map((row, i) => apply(row, position.point) + this.#byRates(position, i)).slice(position.n);
  }

  #byRates({ inputRates }: PhasePoint, i: number): number {
    return this.#rateRows ? apply(this.#rateRows[i], inputRates) : 0;
  }
}
