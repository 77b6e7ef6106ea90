import { GrowthWatch } from "./growth.ts";
import { StepPolynomial } from "./step_polynomial.ts";
import { EPSILON } from "./tolerances.ts";

/** How accurately to integrate. */
export interface Accuracy {
  /** The error allowed in a step, as a share of each variable's size. Default: 1e-12, or 1e-9 for a stiff method. */
  readonly tolerance?: number;
  /** The error that is always allowed. Default: it follows the largest size that each variable has had. */
  readonly absoluteTolerance?: number;
  /** The longest step. Default: no limit, unless the flow depends on time. */
  readonly maxStep?: number;
}

/** Why no step could be made, and the component most at fault, or -1. */
export interface StepFailure {
  readonly reason: "nan" | "blow-up" | "step-collapse";
  readonly component: number;
}

/** A variable near zero is held to the tolerance of this share of its own peak, and of the largest peak. */
const OWN_SHARE = 1e-3, COMMON_SHARE = 1e-7;
/** Rounding sets the least error, and the dense output can be less accurate than the estimate at the step's end. */
const LEAST_ERROR_SHARE = 1e-3, ERROR_MARGIN = 1e3;
/** A variable that passes through zero is about this many of its steps large. */
const STEPS_PER_SWING = 6;
/** Every so many steps, one whose error matters is tried this much longer, to tell noise from truncation. */
const PROBE_EVERY = 32, PROBE_STRETCH = 16, PROBE_ERROR = 0.02;
const SMALLEST_ALLOWANCE = 1e-60;
/** A jump in the flow is crossed in a few of the shortest steps; a singularity is not. */
const MOST_SHORTEST_STEPS = 50;
const SHORTEST_STEP_SLACK = 1e3;
const BLOW_UP_GROWTH = 1e4, OVERFLOW = 1e290;

/** What both integrators share: the current point, the error weights, and the loop that retries a step. */
export abstract class Stepper {
  /** The current time. */
  t = 0;
  /** The current state. */
  readonly y: Float64Array;
  /** The dense output of the last step. It is overwritten by the next. */
  readonly lastStep: StepPolynomial;
  /** For each component, a size that must be resolved however large it has been, such as a small threshold. */
  readonly finest: Float64Array;
  /** Writes the size of the terms that add up to each rate, if the caller knows. Their rounding is then allowed for. */
  termSizes: ((t: number, y: Float64Array, sizes: Float64Array) => void) | undefined;
  readonly tolerance: number;
  maxStep: number;
  /** The length of the next step; 0 lets the method choose. */
  nextStep = 0;
  steps = 0;
  rejectedSteps = 0;
  evaluations = 0;
  /** The end of the step on trial, the error allowed in each component, and the component furthest beyond it. */
  protected readonly trial: Float64Array;
  protected readonly allowed: Float64Array;
  protected worst = -1;
  /** How much each rate changes over the step on trial. */
  protected readonly rateChanges: Float64Array;
  /** The rounding of each rate, as of the last probe. */
  protected readonly rateNoise: Float64Array;
  readonly #absoluteTolerance: number | undefined;
  readonly #peaks: Float64Array;
  /** The largest size of each component since it last passed zero, and in the swing before that. */
  readonly #swings: Float64Array;
  readonly #lastSwings: Float64Array;
  readonly #startSizes: Float64Array;
  readonly #growth = new GrowthWatch();
  readonly #noise: Float64Array;
  #lastError = 0;
  #rejectedAtProbe = 0;
  #noisyProbes = 0;
  #largestPeak = 0;
  #errorSum = 0;
  #shortestSteps = 0;

  constructor(readonly size: number, degree: number, accuracy: Accuracy, defaultTolerance: number) {
    [this.y, this.trial, this.allowed, this.finest, this.#peaks, this.#startSizes, this.rateChanges, this.#noise] =
      vectors(8, size);
    [this.rateNoise, this.#swings, this.#lastSwings] = vectors(3, size);
    this.finest.fill(Infinity);
    this.forgetSwings();
    this.lastStep = new StepPolynomial(size, degree);
    this.tolerance = accuracy.tolerance ?? defaultTolerance;
    this.#absoluteTolerance = accuracy.absoluteTolerance;
    this.maxStep = accuracy.maxStep ?? Infinity;
  }

  /** Goes on from a new point, or with a changed flow. The length of the next step is kept. */
  restart(t: number, y: ArrayLike<number>): void {
    this.t = t;
    this.#shortestSteps = this.#lastError = 0;
    this.#growth.reset();
    for (let i = 0; i < this.size; i++) {
      this.#startSizes[i] = Math.abs(this.y[i] = y[i]);
      this.rateNoise[i] = 0;
    }
    this.#notePeaks();
  }

  /** Makes one step, which ends exactly at `limit` if it gets there. On failure the current point stays. */
  step(limit: number): StepFailure | undefined {
    const { t } = this, shortest = Math.max(4 * EPSILON * Math.abs(t), 1e-100);
    let wanted = Math.min(this.nextStep || this.firstStep(limit - t), this.maxStep), retried = false;
    if (this.steps % PROBE_EVERY === PROBE_EVERY - 1) {
      this.#measureRateNoise();
      this.#probeNoise(wanted, limit);
    }
    for (;; retried = true) {
      const isShortest = !(wanted > shortest);
      if (isShortest) wanted = shortest;
      const end = t + (retried ? 1 : 1.05) * wanted >= limit ? limit : t + wanted, h = end - t;
      const error = this.attempt(h, end);
      if (error <= 1 || (isShortest && this.#isNearlyRight(error))) {
        this.#shortestSteps = h <= 16 * shortest && end < limit ? this.#shortestSteps + 1 : 0;
        if (this.#shortestSteps > MOST_SHORTEST_STEPS || !this.accept(h)) return this.#diagnose(error);
        const proposed = h * Math.min(this.stepFactor(error), retried ? 1 : Infinity);
        this.nextStep = end === limit && !retried ? Math.max(proposed, wanted) : proposed;
        this.#errorSum += this.#lastError = error;
        this.#advance(end);
        return undefined;
      }
      this.rejectedSteps++;
      if (isShortest) return this.#diagnose(error);
      wanted = Math.min(h, wanted) * (error < Infinity ? this.stepFactor(error) : 0.25);
    }
  }

  /** The largest size that a component has had. */
  peakOf(i: number): number {
    return this.#peaks[i];
  }

  /** Notes that a component's zero was an event. It is then resolved as its swings die away, so that none is lost. */
  passZero(i: number): void {
    if (this.#swings[i] > 0) this.#lastSwings[i] = this.#swings[i];
    this.#swings[i] = this.#noise[i] = 0;
  }

  /** Goes back to judging each component by the largest size that it has had. */
  forgetSwings(): void {
    this.#lastSwings.fill(Infinity);
  }

  /** A guess at the first step, where `span` is the time left. */
  protected abstract firstStep(span: number): number;

  /** Fills `trial`, and returns its error over the allowed one: NaN if the flow was not finite. */
  protected abstract attempt(h: number, end: number): number;

  /** Fills the coefficients of `lastStep` from the trial. False if they are not finite. */
  protected abstract accept(h: number): boolean;

  /** By how much to stretch a step that had this error. */
  protected abstract stepFactor(error: number): number;

  /** Sets `allowed` for a step from `y` to `trial`. */
  protected weigh(): void {
    const timeRounding = 4 * EPSILON * Math.abs(this.t);
    const { y, trial, tolerance, size } = this;
    let largest = this.#largestPeak;
    for (let i = 0; i < size; i++) largest = Math.max(largest, Math.abs(trial[i]));
    const common = COMMON_SHARE * Math.min(1, largest);
    for (let i = 0; i < size; i++) {
      const swing = Math.max(this.#swings[i], this.#lastSwings[i]);
      const floor = this.#absoluteTolerance ??
        tolerance * Math.min(this.finest[i], OWN_SHARE * swing, Math.max(OWN_SHARE * this.#peaks[i], common));
      const scale = Math.max(Math.abs(y[i]), Math.abs(trial[i]), STEPS_PER_SWING * Math.abs(trial[i] - y[i]));
      // Times are rounded too, so a flow that depends on time is noisy however small the state is.
      const jitter = Math.min(timeRounding * this.rateChanges[i], SHORTEST_STEP_SLACK * tolerance * Math.max(1, scale));
      this.allowed[i] = SMALLEST_ALLOWANCE + floor + tolerance * scale + jitter + this.#noise[i];
    }
  }

  #measureRateNoise(): void {
    const { rateNoise } = this;
    this.termSizes?.(this.t, this.y, rateNoise);
    for (let i = 0; i < this.size; i++) rateNoise[i] = rateNoise[i] < Infinity ? 4 * EPSILON * rateNoise[i] : 0;
  }

  /**
   * A variable that has always been tiny may be a small difference of large terms, whose rounding no step can resolve.
   * Steps then fail far more often than on a smooth flow, or their error grows in proportion to their length and not as
   * a high power of it. Either way its allowance is raised, at most to what a variable of size 1 has near zero.
   */
  #probeNoise(h: number, limit: number): void {
    const i = this.worst, most = OWN_SHARE * this.tolerance, allowed = this.allowed[i];
    const end = this.t + PROBE_STRETCH * h;
    let isNoisy = this.rejectedSteps - this.#rejectedAtProbe > PROBE_EVERY / 2;
    this.#rejectedAtProbe = this.rejectedSteps;
    if (!(allowed < most)) return;
    if (!isNoisy && this.#lastError > PROBE_ERROR && end < Math.min(limit, this.t + this.maxStep)) {
      const error = this.attempt(end - this.t, end);
      isNoisy = error > 1 && error < PROBE_STRETCH ** 2 && this.worst === i;
    }
    // One look may have seen the first guesses of the step, or a single jump of the flow.
    this.#noisyProbes = isNoisy ? this.#noisyProbes + 1 : 0;
    if (this.#noisyProbes > 1) this.#noise[i] = Math.min(most, 1e3 * allowed);
  }

  #isNearlyRight(error: number): boolean {
    const i = this.worst;
    return i >= 0 && error * this.allowed[i] <= SHORTEST_STEP_SLACK * this.tolerance * Math.max(1, Math.abs(this.y[i]));
  }

  #advance(end: number): void {
    this.lastStep.errorShare = Math.min(1, LEAST_ERROR_SHARE + ERROR_MARGIN * this.#errorSum);
    this.lastStep.start = this.t;
    this.lastStep.end = this.t = end;
    for (let i = 0; i < this.size; i++) {
      this.y[i] = this.trial[i];
      this.lastStep.errors[i] = Math.min(this.allowed[i], ERROR_MARGIN * this.lastStep.errors[i]);
    }
    this.#notePeaks();
    this.#growth.note(end, this.y, end - this.lastStep.start);
    this.steps++;
  }

  #notePeaks(): void {
    for (let i = 0; i < this.size; i++) {
      this.#swings[i] = Math.max(this.#swings[i], Math.abs(this.y[i]));
      this.#peaks[i] = Math.max(this.#peaks[i], this.#swings[i]);
      this.#largestPeak = Math.max(this.#largestPeak, this.#peaks[i]);
    }
  }

  #diagnose(error: number): StepFailure {
    const overflowing = this.y.findIndex((value) => Math.abs(value) > OVERFLOW);
    if (overflowing >= 0) return { reason: "blow-up", component: overflowing };
    const component = this.worst;
    if (Number.isNaN(error) || error <= 1 && this.#shortestSteps <= MOST_SHORTEST_STEPS) {
      return { reason: "nan", component };
    }
    const hasGrown = Math.abs(this.y[component]) > BLOW_UP_GROWTH * Math.max(1, this.#startSizes[component]);
    return { reason: hasGrown || this.#growth.isUnbounded(component, this.t) ? "blow-up" : "step-collapse", component };
  }
}

/** Several zero vectors of one size. */
export function vectors(count: number, size: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(size));
}

/** The first entry that is not a finite number, or -1. */
export function firstNonFinite(values: Float64Array): number {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
  return -1;
}
