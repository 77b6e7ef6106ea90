import { type Boundaries, type InequalityEvent, SLIDING_TOLERANCES } from "../simulation/boundaries.ts";
import { LEAST_UNCERTAINTY } from "./instant.ts";
import { passes } from "./consistency.ts";

/** The uncertainty of the state is at most this many tolerances of the integration, and this share of its size. */
const MOST_TOLERANCES = 1e4, MOST_UNCERTAINTY = 0.05;
const MARGIN = 4;

/**
 * Carries a point of the integration over to the exact tests of the consistency test. The two must agree on the present mode, so
 * the state is given just enough uncertainty to put it on the boundaries that the integration says it is on.
 */
export class Arrival {
  /** The largest size that each component of the integrated vector has had. */
  readonly peaks: Float64Array;
  readonly #reach: Float64Array;
  readonly #rate: Float64Array;
  #uncertainty = LEAST_UNCERTAINTY;
  #lastTime = NaN;

  constructor(readonly boundaries: Boundaries) {
    const { size } = boundaries.stepper;
    [this.peaks, this.#reach, this.#rate] = [0, 1, 2].map(() => new Float64Array(size));
  }

  /** Keeps track of the peaks. */
  note(y: Float64Array): void {
    for (let i = 0; i < y.length; i++) this.peaks[i] = Math.max(this.peaks[i], Math.abs(y[i]));
  }

  /** Moves the instant to a point, which lies at `fraction` of the last step if there has been one. */
  arrive(t: number, y: Float64Array, fraction?: number, hits: readonly InequalityEvent[] = []): void {
    const { dae, consistency, stepper, sliding } = this.boundaries, { instant } = consistency, rate = this.#rate;
    if (fraction === undefined) rate.fill(0);
    else stepper.lastStep.rateAt(fraction, rate);
    for (let i = 0; i < y.length; i++) this.#reach[i] = this.peaks[i] + Math.abs(t * rate[i]);
    instant.guess.set(rate.subarray(0, dae.system.first.state));
    dae.signals.forEach((signal, i) => instant.guess[signal] = y[i]);
    instant.rateOffsets.fill(0);
    const isStalled = t === this.#lastTime;
    if (!isStalled) consistency.pardon();
    this.#lastTime = t;
    this.#uncertainty = Math.max(LEAST_UNCERTAINTY, sliding.length > 0 ? SLIDING_TOLERANCES * stepper.tolerance : 0);
    this.reload(t, y);
    if (fraction === undefined) return;
    this.#widen(t, y, [...sliding, ...hits.map(({ row }) => row)]);
    const unconfirmed = (): InequalityEvent[] =>
      hits.filter((hit) => hit.heading !== hit.side && passes(consistency.verdict(hit.row)));
    if (unconfirmed().some(({ row }) => consistency.verdict(row).status === "entering")) this.#trustIntegration();
    if (isStalled) { for (const { row } of unconfirmed()) consistency.refute(row); }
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
    const { consistency: { instant }, stepper, watched } = this.boundaries, { series } = instant;
    const most = Math.min(MOST_UNCERTAINTY, MOST_TOLERANCES * stepper.tolerance);
    for (let round = 0; round < 4; round++) {
      let needed = 0;
      for (const { row } of watched) {
        if (!instant.solve(row, 0)) continue;
        series.expand(row, 0);
        const own = MARGIN * this.#uncertainty * Math.abs(series.value) / series.radius;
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
