// The explicit method, for flows that are not stiff.

import { DENSE, ERRORS, NODES, STAGES } from "./dop853_tableau.ts";
import { Stepper, type StepperOptions } from "./stepper.ts";
import { firstNonFinite, vectors } from "./vectors.ts";
import { DEFAULT_TOLERANCE, HALF_DIGITS, MARGIN, MAX_ROUNDS, NEGLIGIBLE, NOISE, WIDE_MARGIN } from "./tolerances.ts";

/** The right-hand side of `y' = f(t, y)`, which writes every entry of `rate`. */
export type Flow = (t: number, y: Float64Array, rate: Float64Array) => void;

/** Writes `base + h (lead * first + the weighted stages)` for each component. */
type Combination = (
  out: Float64Array,
  base: Float64Array,
  h: number,
  first: Float64Array,
  stages: Float64Array,
) => void;

const STAGE_COUNT = STAGES.length;
const END = 12;

/** Unrolls one row of weights, which is twice as fast as a loop. Stage 0 drops out: the others are measured from it. */
function unroll(weights: readonly number[], lead = 0): Combination {
  const terms = weights.flatMap((weight, k) => k > 0 && weight !== 0 ? [` + ${weight} * stages[at + ${k}]`] : []);
  const loop = `for (let i = 0, at = 0; i < out.length; i++, at += ${STAGE_COUNT})`;
  const body = `${loop} out[i] = base[i] + h * (${lead} * first[i] + (0${terms.join("")}));`;
  return new Function("out", "base", "h", "first", "stages", body) as Combination;
}

const TO_STAGE = STAGES.map((weights, stage) => unroll(weights, NODES[stage]));
const TO_ERRORS = ERRORS.map((weights) => unroll(weights));
const TO_DENSE = [STAGES[END], ...DENSE].map((weights) => unroll(weights));
const DEGREE = 7;
/** Steps are held back by stability when h times the local Lipschitz constant stays beyond this. */
const STIFF_PRODUCT = 2.5;

/** The large weights of the dense output turn rounding into noise. Dropping it makes a parabola come out as one. */
function clean(term: number, noise: number): number {
  return Math.abs(term) <= noise ? 0 : term;
}

/** The explicit Runge-Kutta method of order 8 by Dormand and Prince, with dense output of order 7. */
export class ExplicitStepper extends Stepper {
  readonly #flow: Flow;
  /** The rate at `y` and at `trial`; a stage's point and rate. */
  readonly #rate: Float64Array;
  readonly #endRate: Float64Array;
  readonly #point: Float64Array;
  readonly #stageRate: Float64Array;
  /** Each stage's rate less `#rate`, by component. Working on differences integrates clocks without rounding. */
  readonly #stages: Float64Array;
  readonly #sums: readonly Float64Array[];
  readonly #zero: Float64Array;
  #hasRate = false;
  #stiffSteps = 0;

  constructor(size: number, flow: Flow, options: StepperOptions = {}) {
    super(size, DEGREE, options, DEFAULT_TOLERANCE.explicit);
    this.#flow = flow;
    [this.#rate, this.#endRate, this.#point, this.#stageRate, this.#zero] = vectors(5, size);
    this.#sums = vectors(TO_DENSE.length, size);
    this.#stages = new Float64Array(STAGE_COUNT * size);
  }

  /** Whether stability, not accuracy, has long been limiting the steps, so that `ImplicitStepper` would be faster. */
  get looksStiff(): boolean {
    return this.#stiffSteps > MAX_ROUNDS;
  }

  override restart(t: number, y: ArrayLike<number>): void {
    super.restart(t, y);
    this.#hasRate = false;
  }

  protected firstStep(span: number): number {
    this.#ensureRate();
    let h = NEGLIGIBLE * span;
    for (let i = 0; i < this.size; i++) {
      const timeScale = Math.abs(this.y[i] / this.#rate[i]);
      if (timeScale > 0) h = Math.min(h, Math.max(timeScale / MARGIN, HALF_DIGITS * span));
    }
    return h;
  }

  protected attempt(h: number, end: number): number {
    this.#ensureRate();
    this.worst = firstNonFinite(this.#rate);
    if (this.worst >= 0) return NaN;
    for (let stage = 1; stage < END; stage++) {
      if (!this.#evaluate(stage, h, Math.min(end, this.t + NODES[stage] * h), this.#point, this.#stageRate)) return NaN;
    }
    if (!this.#evaluate(END, h, end, this.trial, this.#endRate)) return NaN;
    for (let i = 0; i < this.size; i++) this.rateChanges[i] = Math.abs(this.#stages[i * STAGE_COUNT + END]);
    this.weigh();
    const sums = this.#combine(TO_ERRORS, h);
    let largest = 0;
    for (let i = 0; i < this.size; i++) {
      // The weights of the estimate magnify the rounding of the rates.
      this.allowed[i] += MARGIN * h * this.rateNoise[i];
      const fifth = sums[0][i] / this.allowed[i];
      const third = sums[1][i] / this.allowed[i];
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
    for (let stage = END + 1; stage < STAGE_COUNT; stage++) {
      if (!this.#evaluate(stage, h, this.t + NODES[stage] * h, this.#point, this.#stageRate)) return false;
    }
    const c = this.lastStep.coefficients;
    const sums = this.#combine(TO_DENSE, h);
    for (let i = 0, at = 0; i < this.size; i++, at += DEGREE + 1) {
      // y + s (h f + f0 + (1 - s)(-f0 + s (f2 + (1 - s)(f3 + s (f4 + (1 - s)(f5 + s f6)))))), multiplied out.
      const bend = h * this.#stages[i * STAGE_COUNT + END];
      const noise = NOISE * Math.abs(bend);
      const f0 = sums[0][i];
      const f2 = clean(2 * f0 - bend, noise / WIDE_MARGIN);
      const f3 = clean(sums[1][i], noise);
      const f4 = clean(sums[2][i], noise);
      const f5 = clean(sums[3][i], noise);
      const f6 = clean(sums[4][i], noise);
      c[at] = this.y[i];
      c[at + 1] = h * this.#rate[i];
      c[at + 2] = f0 + f2 + f3;
      c[at + 3] = f4 + f5 - f2 - 2 * f3;
      c[at + 4] = f3 - 2 * f4 - 3 * f5 + f6;
      c[at + 5] = f4 + 3 * (f5 - f6);
      c[at + 6] = 3 * f6 - f5;
      c[at + 7] = -f6;
      this.#rate[i] = this.#endRate[i];
    }
    return true;
  }

  #ensureRate(): void {
    if (this.#hasRate) return;
    this.#flow(this.t, this.y, this.#rate);
    this.evaluations++;
    this.#hasRate = true;
  }

  /** Applies each of some combinations to the stages alone. */
  #combine(combinations: readonly Combination[], h: number): readonly Float64Array[] {
    for (let k = 0; k < combinations.length; k++) {
      combinations[k](this.#sums[k], this.#zero, h, this.#rate, this.#stages);
    }
    return this.#sums;
  }

  #evaluate(stage: number, h: number, t: number, point: Float64Array, rate: Float64Array): boolean {
    const { size, y } = this;
    const first = this.#rate;
    TO_STAGE[stage](point, y, h, first, this.#stages);
    this.#flow(t, point, rate);
    this.evaluations++;
    for (let i = 0; i < size; i++) {
      this.#stages[i * STAGE_COUNT + stage] = rate[i] - first[i];
      if (Number.isFinite(rate[i] + point[i])) continue;
      this.worst = i;
      return false;
    }
    return true;
  }

  /** The last two stages lie at the same time, so their difference quotient estimates the dominant eigenvalue. */
  #watchStiffness(h: number): void {
    let rates = 0;
    let points = 0;
    for (let i = 0; i < this.size; i++) {
      rates += (this.#endRate[i] - this.#stageRate[i]) ** 2;
      points += (this.trial[i] - this.#point[i]) ** 2;
    }
    const isHeldBack = points > 0 && h * h * rates > STIFF_PRODUCT ** 2 * points;
    this.#stiffSteps = Math.max(0, this.#stiffSteps + (isHeldBack ? 1 : -0.25));
  }
}
