// The auxiliary instants that cut a sampling period into intervals.

import { checkCount, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { spectralRadius } from "../../../maths/numeric/eigenvalues.ts";
import type { Motion } from "../simulation/motion.ts";
import type { FlowCell } from "../partition.ts";
import type { PhasePoint } from "../simulation/point.ts";
import { HALF_DIGITS } from "../../ode/tolerances.ts";

/** An interval lasts at most this fraction of the shortest time constant: the paper's `T/N << 1/max|λ|`. */
const FRACTION_OF_TIME_CONSTANT = 0.1;
/** Zero eigenvalues set no limit, though such a flow can still bend, so there are always a few intervals. */
const FEWEST_INTERVALS = 4;
const MOST_INTERVALS = 2 ** 16;

function evenInstants(period: number, count: number): number[] {
  return Array.from({ length: count }, (_, k) => k + 1 === count ? period : period * (k + 1) / count);
}

function readInstants(given: unknown, period: number): number[] {
  if (!Array.isArray(given)) {
    checkCount("instants", given, 1);
    if (given > 16 * MOST_INTERVALS) throw new InputError(`instants must be at most ${16 * MOST_INTERVALS}`);
    return evenInstants(period, given);
  }
  const bad = given.findIndex((time, k) =>
    typeof time !== "number" || !(time >= 0 && time <= period) || time <= given[k - 1]
  );
  if (bad >= 0) {
    throw new InputError(
      `instants must be rising times from 0 to the period ${period}, but holds ${showValue(given[bad])}`,
    );
  }
  return [...given.filter((time) => time > 0 && time < period), period];
}

/** The auxiliary instants of each discrete state: the ends of the intervals that a period is cut into. */
export class AuxiliaryInstants {
  readonly #given: readonly number[] | undefined;
  readonly #radii = new Map<FlowCell, number>();
  readonly #grids = new Map<number, readonly number[]>();

  constructor(readonly period: number, given: unknown) {
    this.#given = given === undefined ? undefined : readInstants(given, period);
  }

  /** Those of a motion that starts at a point. Their number is a power of two, so that all grids nest. */
  of(motion: Motion, position: PhasePoint): readonly number[] {
    if (this.#given) return this.#given;
    const linearised = motion.held.length > 0 ? motion.jacobian(position) : undefined;
    const own = linearised?.flat().every(Number.isFinite) ? spectralRadius(linearised) : 0;
    const needed = this.period * Math.max(own, ...motion.cells.map((cell) => this.#radiusOf(cell))) /
      FRACTION_OF_TIME_CONSTANT;
    const count = Math.min(MOST_INTERVALS, Math.max(FEWEST_INTERVALS, 2 ** Math.ceil(Math.log2(needed) - HALF_DIGITS)));
    if (!this.#grids.has(count)) this.#grids.set(count, evenInstants(this.period, count));
    return this.#grids.get(count)!;
  }

  #radiusOf(cell: FlowCell): number {
    if (!this.#radii.has(cell)) this.#radii.set(cell, spectralRadius(cell.matrix));
    return this.#radii.get(cell)!;
  }
}
