// The explicit method, for flows that are not stiff.

import { END, type Flow, STAGE_COUNT, type StageCode, stageCodeFor, type StageVectors, SUM_COUNT } from "./stages.ts";
import { Stepper, type StepperOptions, STIFF_PRODUCT } from "./stepper.ts";
import { firstNonFinite, vectors } from "./vectors.ts";
import { DEFAULT_TOLERANCE, HALF_DIGITS, MARGIN, NEGLIGIBLE, NOISE, WIDE_MARGIN } from "./tolerances.ts";

export type { Flow };

const DEGREE = 7;

/** The large weights of the dense output turn rounding into noise. Dropping it makes a parabola come out as one. */
function clean(term: number, noise: number): number {
  return Math.abs(term) <= noise ? 0 : term;
}

/** The explicit Runge-Kutta method of order 8 by Dormand and Prince, with dense output of order 7. */
export class ExplicitStepper extends Stepper {
  readonly #flow: Flow;
  readonly #code: StageCode;
  readonly #vectors: StageVectors;
  #hasRate = false;

  constructor(size: number, flow: Flow, options: StepperOptions = {}) {
    super(size, DEGREE, options, DEFAULT_TOLERANCE.explicit);
    this.#flow = flow;
    this.#code = stageCodeFor(size);
    const [rate, endRate, point, stageRate] = vectors(4, size);
    const stages = new Float64Array(STAGE_COUNT * size);
    const sums = new Float64Array(SUM_COUNT * size);
    this.#vectors = { y: this.y, trial: this.trial, rate, endRate, point, stageRate, stages, sums };
  }

  override restart(t: number, y: ArrayLike<number>): void {
    super.restart(t, y);
    this.#hasRate = false;
  }

  protected firstStep(span: number): number {
    this.#ensureRate();
    let h = NEGLIGIBLE * span;
    for (let i = 0; i < this.size; i++) {
      const timeScale = Math.abs(this.y[i] / this.#vectors.rate[i]);
      if (timeScale > 0) h = Math.min(h, Math.max(timeScale / MARGIN, HALF_DIGITS * span));
    }
    return h;
  }

  protected attempt(h: number, end: number): number {
    this.#ensureRate();
    const { rate, stages, sums } = this.#vectors;
    this.worst = firstNonFinite(rate);
    if (this.worst < 0) this.worst = this.#code.step(this.#flow, this.t, h, end, this.#vectors);
    this.evaluations += END;
    if (this.worst >= 0) return NaN;
    for (let i = 0; i < this.size; i++) this.rateChanges[i] = Math.abs(stages[i * STAGE_COUNT + END]);
    this.weigh();
    let largest = 0;
    for (let i = 0; i < this.size; i++) {
      // The weights of the estimate magnify the rounding of the rates.
      this.allowed[i] += MARGIN * h * this.rateNoise[i];
      const fifth = sums[i * SUM_COUNT] / this.allowed[i];
      const third = sums[i * SUM_COUNT + 1] / this.allowed[i];
      const error = fifth === 0 ? 0 : Math.abs(fifth) / Math.sqrt(1 + (third / fifth / MARGIN) ** 2);
      this.lastStep.errors[i] = error * this.allowed[i];
      if (error <= largest) continue;
      largest = error;
      this.worst = i;
    }
    return largest;
  }

  protected accept(h: number): boolean {
    this.#watchStiffness(h);
    const failed = this.#code.denseOutput(this.#flow, this.t, h, this.t + h, this.#vectors);
    this.evaluations += STAGE_COUNT - 1 - END;
    if (failed >= 0) {
      this.worst = failed;
      return false;
    }
    const { rate, endRate, stages, sums } = this.#vectors;
    const c = this.lastStep.coefficients;
    for (let i = 0, at = 0; i < this.size; i++, at += DEGREE + 1) {
      // y + s (h f + f0 + (1 - s)(-f0 + s (f2 + (1 - s)(f3 + s (f4 + (1 - s)(f5 + s f6)))))), multiplied out.
      const bend = h * stages[i * STAGE_COUNT + END];
      const noise = NOISE * Math.abs(bend);
      const f0 = sums[i * SUM_COUNT];
      const f2 = clean(2 * f0 - bend, noise / WIDE_MARGIN);
      const f3 = clean(sums[i * SUM_COUNT + 1], noise);
      const f4 = clean(sums[i * SUM_COUNT + 2], noise);
      const f5 = clean(sums[i * SUM_COUNT + 3], noise);
      const f6 = clean(sums[i * SUM_COUNT + 4], noise);
      c[at] = this.y[i];
      c[at + 1] = h * rate[i];
      c[at + 2] = f0 + f2 + f3;
      c[at + 3] = f4 + f5 - f2 - 2 * f3;
      c[at + 4] = f3 - 2 * f4 - 3 * f5 + f6;
      c[at + 5] = f4 + 3 * (f5 - f6);
      c[at + 6] = 3 * f6 - f5;
      c[at + 7] = -f6;
      rate[i] = endRate[i];
    }
    return true;
  }

  #ensureRate(): void {
    if (this.#hasRate) return;
    this.#flow(this.t, this.y, this.#vectors.rate);
    this.evaluations++;
    this.#hasRate = true;
  }

  /** The last two stages lie at the same time, so their difference quotient estimates the dominant eigenvalue. */
  #watchStiffness(h: number): void {
    const { endRate, stageRate, point } = this.#vectors;
    let rates = 0;
    let points = 0;
    for (let i = 0; i < this.size; i++) {
      rates += (endRate[i] - stageRate[i]) ** 2;
      points += (this.trial[i] - point[i]) ** 2;
    }
    this.noteFitness(!(points > 0 && h * h * rates > STIFF_PRODUCT ** 2 * points));
  }
}
