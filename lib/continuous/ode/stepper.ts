// What both integrators share: the current point, and the loop that retries a step until it is accurate enough.

import { ErrorWeights } from "./error_weights.ts";
import { GrowthWatch } from "./growth.ts";
import { StepPolynomial } from "./step_polynomial.ts";
import { vectors } from "./vectors.ts";
import { MARGIN, MAX_ROUNDS, NEGLIGIBLE, NOISE, ROUNDING, timeResolution, WIDE_MARGIN } from "./tolerances.ts";

/** How a stepper is set up. */
export interface StepperOptions {
  readonly tolerance?: number;
  /** One for each component, or NaN where it is to follow the component's size. */
  readonly absoluteTolerances?: Float64Array;
  readonly maxStep?: number;
  /** Writes the size of the terms that add up to each rate, if the caller knows. Their rounding is then allowed for. */
  readonly termSizes?: (t: number, y: Float64Array, sizes: Float64Array) => void;
}

/** Why no step could be made, and the component most at fault, or -1. */
export interface StepFailure {
  readonly reason: "nan" | "blow-up" | "step-collapse";
  readonly component: number;
}

/** The next step is this much shorter than the error suggests, so that few are rejected (Hairer, Nørsett and Wanner). */
export const SAFETY = 0.85;
/** Every so many steps the noise of the flow is looked at again. */
const STEPS_PER_PROBE = 32;

/** Explicit steps are held back by stability when their length times the fastest rate of the flow is beyond this. */
export const STIFF_PRODUCT = 2.5;

/** A one-step method with control of its error. */
export abstract class Stepper {
  /** The current time. */
  t = 0;
  /** The current state. */
  readonly y: Float64Array;
  /** The dense output of the last step. It is overwritten by the next. */
  readonly lastStep: StepPolynomial;
  readonly weights: ErrorWeights;
  maxStep: number;
  /** The length of the next step; 0 lets the method choose. */
  nextStep = 0;
  steps = 0;
  rejectedSteps = 0;
  evaluations = 0;
  /** The component whose error was furthest beyond what is allowed, or -1. */
  worst = -1;
  /** The end of the step on trial, and the error allowed in each component. */
  protected readonly trial: Float64Array;
  protected readonly allowed: Float64Array;
  /** How much each rate changes over the step on trial. */
  protected readonly rateChanges: Float64Array;
  /** The rounding of each rate, as last measured. */
  protected readonly rateNoise: Float64Array;
  readonly #termSizes: StepperOptions["termSizes"];
  readonly #startSizes: Float64Array;
  readonly #growth = new GrowthWatch();
  #lastError = 0;
  #rejectedAtProbe = 0;
  #noisyProbes = 0;
  #errorSum = 0;
  #shortestSteps = 0;
  #unfitSteps = 0;

  /** The dense output has this `degree`, and its error grows as the step to the next power. */
  constructor(readonly size: number, degree: number, options: StepperOptions, defaultTolerance: number) {
    [this.y, this.trial, this.allowed, this.#startSizes, this.rateChanges, this.rateNoise] = vectors(6, size);
    this.weights = new ErrorWeights(size, options.tolerance ?? defaultTolerance, options.absoluteTolerances);
    this.lastStep = new StepPolynomial(size, degree);
    this.maxStep = options.maxStep ?? Infinity;
    this.#termSizes = options.termSizes;
  }

  get tolerance(): number {
    return this.weights.tolerance;
  }

  /** Whether the other method would long have been faster: the implicit one on a stiff flow, else the explicit one. */
  get isOutOfPlace(): boolean {
    return this.#unfitSteps > MAX_ROUNDS;
  }

  /** A time that the next step will not pass. */
  get reach(): number {
    return this.t + Math.min(this.nextStep || Infinity, this.maxStep) / SAFETY;
  }

  /** Goes on from a new point, or with a changed flow. The length of the next step is kept. */
  restart(t: number, y: ArrayLike<number>): void {
    this.t = t;
    this.#shortestSteps = this.#lastError = 0;
    this.#growth.reset();
    for (let i = 0; i < this.size; i++) {
      this.y[i] = y[i];
      this.#startSizes[i] = Math.abs(y[i]);
      this.rateNoise[i] = 0;
    }
  }

  /** Makes one step, which ends exactly at `limit` if it gets there. On failure the current point stays. */
  step(limit: number): StepFailure | undefined {
    const { t } = this;
    const shortest = timeResolution(t);
    // The end of a step counts only once the run goes on from it: an event may cut the step short.
    this.weights.note(this.y);
    let wanted = Math.min(this.nextStep || this.firstStep(limit - t), this.maxStep);
    if (this.steps % STEPS_PER_PROBE === STEPS_PER_PROBE - 1) this.#probeNoise(wanted, limit);
    for (let retries = 0;; retries++) {
      const isShortest = !(wanted > shortest);
      if (isShortest) wanted = shortest;
      // A first try gives up its safety to reach the limit, which would else leave a sliver.
      const longest = retries > 0 ? wanted : Math.min(wanted / SAFETY, Math.max(wanted, this.maxStep) + shortest);
      const end = t + longest >= limit ? limit : t + wanted;
      const h = end - t;
      let error = this.attempt(h, end);
      if (error > 1 && this.#mayBeNoise(error, h)) error = this.attempt(h, end);
      if (error <= 1 || (isShortest && this.#isNearlyRight(error))) {
        // A jump in the flow is crossed in a few of the shortest steps; a singularity is not.
        this.#shortestSteps = h <= MARGIN * shortest && end < limit ? this.#shortestSteps + 1 : 0;
        if (this.#shortestSteps > MAX_ROUNDS || !this.accept(h)) return this.#diagnose(error);
        const proposed = h * Math.min(this.stepFactor(error), retries > 0 ? 1 : Infinity);
        this.nextStep = end === limit && retries === 0 ? Math.max(proposed, wanted) : proposed;
        this.#advance(end, error);
        return undefined;
      }
      this.rejectedSteps++;
      if (isShortest) return this.#diagnose(error);
      wanted = Math.min(h, wanted) * (error < Infinity ? this.stepFactor(error) : 1 / 4);
    }
  }

  /** A guess at the first step, where `span` is the time left. */
  protected abstract firstStep(span: number): number;

  /** Fills `trial`, and returns its error over the allowed one: NaN if the flow was not finite. */
  protected abstract attempt(h: number, end: number): number;

  /** Fills the coefficients of `lastStep` from the trial. False if they are not finite. */
  protected abstract accept(h: number): boolean;

  /** Notes whether this method suited a step. Stiff steps come mixed with others, so one that suits undoes little. */
  protected noteFitness(isSuited: boolean): void {
    this.#unfitSteps = Math.max(0, this.#unfitSteps + (isSuited ? -0.25 : 1));
  }

  /** By how much to stretch a step that had this error. */
  protected stepFactor(error: number): number {
    let root = error;
    for (let power = 1; power <= this.lastStep.degree; power *= 2) root = Math.sqrt(root);
    return Math.max(1 / MARGIN, Math.min(MARGIN, SAFETY / root));
  }

  /** Sets `allowed` for a step from `y` to `trial`. */
  protected weigh(): void {
    const resolution = timeResolution(this.t);
    this.weights.write(this.y, this.trial, this.allowed);
    // Times are rounded too, so a flow that depends on time is noisy however small the state is.
    for (let i = 0; i < this.size; i++) this.allowed[i] += Math.min(resolution * this.rateChanges[i], this.#slack(i));
  }

  /** The most error that the rounding of time may excuse. */
  #slack(i: number): number {
    return this.tolerance / NEGLIGIBLE * Math.max(1, Math.abs(this.y[i]));
  }

  /** Whether the rounding of the rates could explain an error. It is measured only once a step fails, to save time. */
  #mayBeNoise(error: number, h: number): boolean {
    if (this.rateNoise[this.worst] !== 0) return false;
    this.#measureRateNoise();
    return WIDE_MARGIN * h * this.rateNoise[this.worst] > error * this.allowed[this.worst];
  }

  #measureRateNoise(): void {
    const { rateNoise } = this;
    this.#termSizes?.(this.t, this.y, rateNoise);
    for (let i = 0; i < this.size; i++) rateNoise[i] = rateNoise[i] < Infinity ? ROUNDING * rateNoise[i] : 0;
  }

  /**
   * A variable that has always been tiny may be a small difference of large terms, whose rounding no step can resolve.
   * Steps then fail far more often than on a smooth flow, or their error grows in proportion to their length and not as
   * a high power of it. Either way its allowance is raised, at most to what a variable of size 1 has near zero.
   */
  #probeNoise(h: number, limit: number): void {
    this.#measureRateNoise();
    const i = this.worst;
    const allowed = this.allowed[i];
    const most = NEGLIGIBLE * this.tolerance;
    const end = this.t + MARGIN * h;
    let isNoisy = this.rejectedSteps - this.#rejectedAtProbe > STEPS_PER_PROBE / 2;
    this.#rejectedAtProbe = this.rejectedSteps;
    if (!(allowed < most)) return;
    if (!isNoisy && this.#lastError > 1 / WIDE_MARGIN && end < Math.min(limit, this.t + this.maxStep)) {
      const error = this.attempt(end - this.t, end);
      isNoisy = error > 1 && error < WIDE_MARGIN && this.worst === i;
    }
    // One look may have seen the first guesses of the step, or a single jump of the flow.
    this.#noisyProbes = isNoisy ? this.#noisyProbes + 1 : 0;
    if (this.#noisyProbes > 1) this.weights.noise[i] = Math.min(most, allowed / NEGLIGIBLE);
  }

  #isNearlyRight(error: number): boolean {
    return this.worst >= 0 && error * this.allowed[this.worst] <= this.#slack(this.worst);
  }

  #advance(end: number, error: number): void {
    const step = this.lastStep;
    this.#lastError = error;
    this.#errorSum += error;
    // The dense output can be far less accurate than the estimate at the step's end, but not beyond what was allowed.
    step.toleranceUsed = Math.min(1, NEGLIGIBLE + this.#errorSum / NEGLIGIBLE);
    step.start = this.t;
    step.end = this.t = end;
    for (let i = 0; i < this.size; i++) {
      this.y[i] = this.trial[i];
      step.errors[i] = Math.min(this.allowed[i], step.errors[i] / NEGLIGIBLE);
    }
    this.#growth.note(end, this.y, end - step.start);
    this.steps++;
  }

  #diagnose(error: number): StepFailure {
    const overflowing = this.y.findIndex((value) => Math.abs(value) > NOISE * Number.MAX_VALUE);
    if (overflowing >= 0) return { reason: "blow-up", component: overflowing };
    const component = this.worst;
    if (Number.isNaN(error) || error <= 1 && this.#shortestSteps <= MAX_ROUNDS) return { reason: "nan", component };
    const hasGrown = NEGLIGIBLE * Math.abs(this.y[component]) > Math.max(1, this.#startSizes[component]);
    return { reason: hasGrown || this.#growth.isUnbounded(component, this.t) ? "blow-up" : "step-collapse", component };
  }
}
