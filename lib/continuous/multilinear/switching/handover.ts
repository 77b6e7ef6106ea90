// Hands the end of a flow over to the consistency test.

import { passes } from "./consistency.ts";
import { vectors } from "../../ode/vectors.ts";
import type { Boundaries, InequalityEvent } from "../simulation/boundaries.ts";
import { LEAST_UNCERTAINTY } from "./instant.ts";
import { MARGIN, MAX_ROUNDS, WIDE_MARGIN } from "../../ode/tolerances.ts";

/**
 * Carries a point of the integration over to the exact tests of the consistency test. The two must agree on the present mode, so
 * the state is given just enough uncertainty to put it on the boundaries that the integration says it is on.
 */
export class Handover {
  readonly #reach: Float64Array;
  readonly #rate: Float64Array;
  #uncertainty = LEAST_UNCERTAINTY;

  constructor(readonly boundaries: Boundaries) {
    const { size } = boundaries.engine.stepper;
    [this.#reach, this.#rate] = vectors(2, size);
  }

  /** Moves the instant to where the flow has ended. */
  arrive(hits: readonly InequalityEvent[]): void {
    const { dae, consistency, engine: { t, y, stepper, fraction, hasAdvanced }, sliding } = this.boundaries;
    const { instant } = consistency;
    const rate = stepper.lastStep.rateAt(fraction, this.#rate);
    for (let i = 0; i < y.length; i++) this.#reach[i] = stepper.weights.peakOf(i) + Math.abs(t * rate[i]);
    instant.guess.set(rate.subarray(0, dae.system.first.state));
    dae.signals.forEach((signal, i) => instant.guess[signal] = y[i]);
    instant.rateOffsets.fill(0);
    if (hasAdvanced) consistency.forgetCrossings();
    this.#uncertainty = Math.max(LEAST_UNCERTAINTY, sliding.length > 0 ? MARGIN * stepper.tolerance : 0);
    this.reload(t, y);
    this.#widen(t, y, [...sliding, ...hits.map(({ row }) => row)]);
    const unconfirmed = (): InequalityEvent[] =>
      hits.filter((hit) => hit.heading !== hit.side && passes(consistency.verdict(hit.row)));
    if (unconfirmed().some(({ row }) => consistency.verdict(row).status === "entering")) this.#trustIntegration();
    // Near a singular point the derivatives tell nothing, and the computed solution has crossed all the same.
    if (hasAdvanced) return;
    for (const { row } of unconfirmed()) consistency.noteCrossing(row);
  }

  /** Moves the instant to the same point again, after the inputs have entered a new stretch. */
  reload(t: number, y: Float64Array): void {
    this.boundaries.consistency.instant.moveTo(t, y, this.#reach, this.#uncertainty);
  }

  /**
   * Raises the uncertainty until the rows in `zeros` may be zero, and no watched row is surely positive. A row that
   * is too far off for that has jumped, and is judged as it is.
   */
  #widen(t: number, y: Float64Array, zeros: readonly number[]): void {
    const { consistency: { instant }, engine: { stepper }, watched } = this.boundaries;
    const { series } = instant;
    const most = Math.min(1 / MARGIN, WIDE_MARGIN ** 2 * stepper.tolerance);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      let needed = 0;
      for (const { row } of watched) {
        if (!instant.solve(row, 0)) continue;
        series.expand(row, 0);
        const own = 2 * this.#uncertainty * Math.abs(series.value) / series.radius;
        if (own <= most && (series.value > 0 || zeros.includes(row))) needed = Math.max(needed, own);
      }
      if (needed <= this.#uncertainty) return;
      this.#uncertainty = 2 * needed;
      this.reload(t, y);
    }
  }

  /** A stiff equation magnifies the error of the state, so that even the sign of a derivative from it can be wrong. */
  #trustIntegration(): void {
    const { instant } = this.boundaries.consistency;
    if (!instant.solveAll(0)) return;
    instant.rateOffsets.forEach((_, i) => instant.rateOffsets[i] = this.#rate[i] - instant.values[i]);
    instant.forget();
  }
}
