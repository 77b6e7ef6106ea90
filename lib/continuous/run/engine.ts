// The one loop under every continuous-time model: flow until an event, let the model react, and repeat. It owns the
// inputs, the search for events, the choice of integrator, the limits and the watch for Zeno behaviour. A model class
// says only what flows, and which mode comes next.

import { type Dynamics, Integrator } from "../ode/integrator.ts";
import type { StepPolynomial } from "../ode/step_polynomial.ts";
import type { StepFailure, Stepper } from "../ode/stepper.ts";
import { vectors } from "../ode/vectors.ts";
import type { EventFunction } from "./events/event_function.ts";
import { EventLocator } from "./events/locator.ts";
import { PulseWatch } from "./events/pulse_watch.ts";
import type { TermSource } from "./events/sharp_terms.ts";
import type { InputSource } from "./inputs.ts";
import { longestStep, readAbsoluteTolerances, RunBudget, type RunOptions } from "./options.ts";
import { type Ending, failedStep, type Recorder } from "./recorder.ts";
import { ZenoDetector } from "./zeno.ts";
import { MARGIN, MAX_ROUNDS, NOISE, timeResolution, WIDE_MARGIN } from "../ode/tolerances.ts";

/** Thrown inside a simulation to end the run. */
export class Halt {
  constructor(readonly ending: Ending) {}
}

/** The discrete side of a model. Any of its methods may throw a `Halt`. */
export interface ModeLogic {
  /** Where the steps are kept, if anywhere. */
  readonly recorder: Pick<Recorder, "step" | "line" | "breakpoints"> | undefined;
  /** How many jumps there have been, for `maxJumps`. */
  readonly jumpCount: number;
  /** Finds the first mode. */
  begin(): void;
  /** Gives the functions on whose zeros the next flow ends, or nothing at the end of the run. */
  watch(): readonly EventFunction[] | undefined;
  /** A flow has ended, on `hits` or else at `limit`. The inputs are still those of the flow. */
  land(hits: readonly EventFunction[]): void;
  /** Follows `land`, to choose the next mode. By now the inputs have their new values, if `hasNewInputs`. */
  react(hits: readonly EventFunction[], hasNewInputs: boolean): void;
  /** The run cannot go on, and would end so. True if it is only at a limit, such as a Zeno limit, and has passed it. */
  passNearbyLimit(ending: Ending): boolean;
  /** A step is about to be searched for events. */
  beforeSearch?(): void;
  /** The fraction of the last step, up to `end`, at which the mode must be chosen anew though no event shows it. */
  interruption?(end: number): number | undefined;
  /** A step has ended with no event. */
  afterStep?(): void;
}

const NO_HITS: readonly EventFunction[] = [];

/** One run of any continuous-time model. */
export class Engine {
  /** The point that the run has reached. */
  t: number;
  readonly y: Float64Array;
  /** The time that steps must land on: the end, a breakpoint of the inputs, or a time that the model has set. */
  limit = 0;
  /** Where in the last step the flow ended. */
  fraction = 0;
  /** Whether the last flow took any time that doubles can resolve. */
  hasAdvanced = false;
  readonly integrator: Integrator;
  /** The terms of the inputs and of the present flow that may hold a smooth pulse. */
  protected termSources: readonly TermSource[];
  readonly #locator: EventLocator;
  #pulses: PulseWatch | undefined;
  readonly #origin: Float64Array;
  readonly #middle: Float64Array;
  readonly #detectors: ZenoDetector[] = [];
  /** Whether a step has been made from the current point, and how that went. */
  #isAhead = false;
  #failure: StepFailure | undefined;
  #deadline = Infinity;
  #lag = 0;
  #lastJump: number;
  #idleEvents = 0;

  constructor(
    readonly dynamics: Dynamics,
    readonly inputs: InputSource,
    y: Float64Array,
    readonly options: RunOptions,
    readonly budget: RunBudget = new RunBudget(options),
  ) {
    this.t = options.start ?? 0;
    this.y = y;
    this.#lastJump = this.t;
    this.termSources = inputs.termSources;
    this.integrator = new Integrator(dynamics, {
      method: options.method,
      tolerance: options.tolerance,
      absoluteTolerances: readAbsoluteTolerances(options.absoluteTolerance, dynamics.names, dynamics.stateCount),
      maxStep: longestStep(options, inputs.isCurved),
    });
    [this.#origin, this.#middle] = vectors(2, y.length);
    // A tiny start may be the seed of all that follows.
    for (let i = 0; i < y.length; i++) this.stepper.weights.finest[i] = Math.abs(y[i]) || Infinity;
    this.#locator = new EventLocator(y.length, this.integrator.fineTolerance);
  }

  /** The stepper in use. It changes if the flow proves stiff. */
  get stepper(): Stepper {
    return this.integrator.stepper;
  }

  /** Runs a model for as long as it can, and says why it ended. */
  run(logic: ModeLogic): Ending {
    const { budget } = this;
    try {
      return budget.attempt((): Ending => {
        this.enterInputs();
        logic.begin();
        for (let watched = logic.watch(); watched; watched = logic.watch()) this.#flow(logic, watched);
        return { reason: "done" };
      }) ?? budget.ending;
    } catch (thrown) {
      if (thrown instanceof Halt) return thrown.ending;
      throw thrown;
    }
  }

  /** Ends the run if it has reached one of its limits. */
  checkLimits(jumpCount: number): void {
    const ending = this.budget.endingAt(this.t, this.integrator.steps, jumpCount);
    if (ending) throw new Halt(ending);
  }

  /** Moves the inputs to the smooth stretch that starts now. `deadline` is a further time that steps must land on. */
  enterInputs(deadline = this.#deadline): void {
    this.#deadline = deadline;
    this.limit = Math.min(this.inputs.enter(this.t), deadline, this.options.until);
    this.#isAhead = false;
  }

  /** Moves the current point. */
  moveTo(t: number, y: Float64Array): void {
    this.t = t;
    for (let i = 0; i < y.length; i++) this.y[i] = y[i];
    this.#isAhead = false;
  }

  /** Notes that the point or the flow has changed, so that a step made from it no longer counts. */
  invalidate(): void {
    this.#isAhead = false;
  }

  /** Makes the first step from the current point, unless it has been made. The point itself stays. */
  lookAhead(): StepFailure | undefined {
    if (this.#isAhead) return this.#failure;
    this.#isAhead = true;
    this.integrator.restart(this.t, this.y);
    this.#failure = this.#step();
    return this.#failure;
  }

  /** After `lookAhead`: the side to which the flow leaves the zero of a function, or 0 if it stays on it. */
  departure(surface: EventFunction, rateNoise = 0): number {
    for (;;) {
      const side = this.#locator.departure(this.stepper.lastStep, surface, rateNoise);
      if (side !== 0 || !this.integrator.tighten()) return side;
      this.invalidate();
      if (this.lookAhead()) return 0;
    }
  }

  /** Notes a jump. The next step is then in proportion to the gap before it, so that shrinking flights stay resolved. */
  noteJump(): void {
    const gap = this.t - this.#lastJump;
    this.#lastJump = this.t;
    if (gap > 0) this.stepper.nextStep = Math.min(this.stepper.nextStep, MARGIN * gap);
  }

  /** The watch for an accumulation of events. Parts of a model that jump independently each use their own channel. */
  zenoDetector(channel = 0): ZenoDetector {
    return this.#detectors[channel] ??= new ZenoDetector(this.y.length);
  }

  /** Goes straight to where events accumulate, or towards there as far as `end`. */
  leap(logic: ModeLogic, { time, state }: { time: number; state: Float64Array }, end = this.options.until): void {
    const { t, y } = this;
    const arrival = Math.max(t, Math.min(time, end));
    const reached = arrival >= time
      ? state
      : y.map((value, i) => value + (state[i] - value) * (arrival - t) / (time - t));
    logic.recorder?.line(t, y, arrival, reached);
    this.moveTo(arrival, reached);
    this.#lastJump = arrival;
    this.#idleEvents = 0;
    this.stepper.nextStep = 0;
    this.stepper.weights.forgetSwings();
  }

  /** Ends the run, unless it only got stuck because rounding ended a Zeno sequence. */
  stuck(logic: ModeLogic, ending: Ending): void {
    if (!logic.passNearbyLimit(ending)) throw new Halt(ending);
  }

  /** Makes one step, and makes it again shorter for as long as it passes over a pulse. */
  #step(): StepFailure | undefined {
    for (;;) {
      const { t, reach } = this.stepper;
      if (this.inputs.isCurved) this.limit = Math.min(this.limit, this.inputs.findBreakpoint(t, reach));
      const failure = this.integrator.step(this.limit);
      this.#locator.tolerance = this.integrator.fineTolerance;
      if (failure || this.termSources.length === 0) return failure;
      const { lastStep } = this.stepper;
      this.#pulses ??= new PulseWatch(this.y.length);
      const pulse = this.#pulses.find(lastStep, this.termSources);
      if (pulse === undefined || lastStep.end - t <= MARGIN * timeResolution(t)) return undefined;
      this.#undoStep(Math.min(pulse, 1 / 2));
    }
  }

  /** Goes back to the current point. The next step is this `part` of the last. */
  #undoStep(part: number): void {
    const { start, end } = this.stepper.lastStep;
    this.stepper.nextStep = part * (end - start);
    this.integrator.restart(this.t, this.y);
  }

  /** Flows to the next event, or to `limit`. */
  #flow(logic: ModeLogic, watched: readonly EventFunction[]): void {
    const locator = this.#locator;
    const start = this.t;
    this.checkLimits(logic.jumpCount);
    for (const surface of watched) this.#resolveLevel(surface);
    for (let failure = this.lookAhead();; failure = this.#step()) {
      if (failure) return this.#fail(logic, failure, watched, start);
      const { stepper } = this;
      logic.beforeSearch?.();
      const hasEvent = locator.find(stepper.lastStep, watched, this.integrator.isLoose);
      if (locator.isInDoubt) {
        this.#takeBack(watched, start);
        continue;
      }
      logic.recorder?.step(stepper.lastStep);
      this.fraction = hasEvent ? locator.fraction : 1;
      const cut = logic.interruption?.(this.fraction);
      if (cut !== undefined) return this.#cutShort(logic, stepper.lastStep, cut, start);
      this.moveTo(hasEvent ? this.#eventTime() : stepper.t, hasEvent ? locator.state : stepper.y);
      if (hasEvent || this.t >= this.limit) return this.#arrive(logic, hasEvent ? locator.hits : NO_HITS, start);
      logic.afterStep?.();
      this.checkLimits(logic.jumpCount);
    }
  }

  /** The constant that an event function compares a single variable with, if it does, and else NaN. */
  #levelOf(surface: EventFunction): number {
    const { slopes } = surface;
    return slopes?.indices.length === 1 && slopes.time === 0
      ? surface.value(this.t, this.#origin) / slopes.weights[0]
      : NaN;
  }

  /** A variable must be resolved down to the smallest level that it is compared with. */
  #resolveLevel(surface: EventFunction): void {
    const { finest } = this.stepper.weights;
    const level = Math.abs(this.#levelOf(surface));
    if (level > 0) finest[surface.slopes!.indices[0]] = Math.min(level, finest[surface.slopes!.indices[0]]);
  }

  /** A step whose error hides the sign of an event function is made again, more accurately. */
  #takeBack(watched: readonly EventFunction[], start: number): void {
    this.integrator.tighten();
    this.#undoStep(1 / 2);
    for (const surface of watched) surface.takeBack(this.t === start);
  }

  #cutShort(logic: ModeLogic, step: StepPolynomial, fraction: number, start: number): void {
    this.fraction = fraction;
    this.moveTo(step.timeAt(fraction), step.stateAt(fraction, this.y));
    this.#arrive(logic, NO_HITS, start);
  }

  /** The time of the event that was found. Its rounding is carried to the next, so that it does not add up. */
  #eventTime(): number {
    const { start, end } = this.stepper.lastStep;
    const { fraction, limit } = this;
    const elapsed = fraction * (end - start) + this.#lag;
    const time = fraction === 1 && end === limit ? end : Math.max(start, Math.min(start + elapsed, limit));
    this.#lag = time === limit ? 0 : elapsed - (time - start);
    return time;
  }

  #arrive(logic: ModeLogic, hits: readonly EventFunction[], start: number): void {
    this.hasAdvanced = this.t - start > timeResolution(this.t) / 2;
    const { weights, lastStep } = this.stepper;
    // One step may hold a whole flight, whose ends say nothing of its height.
    weights.note(lastStep.stateAt(this.fraction / 2, this.#middle));
    weights.note(this.y);
    for (const hit of hits) if (this.#levelOf(hit) === 0) weights.passZero(hit.slopes!.indices[0]);
    logic.land(hits);
    // No step fits between times that differ only by rounding, so they are one instant.
    const isAtLimit = (): boolean => this.limit - this.t <= timeResolution(this.t);
    const hasNewInputs = isAtLimit();
    for (let isDue = hasNewInputs; isDue; isDue = this.limit > this.t && isAtLimit()) {
      this.t = Math.max(this.t, this.limit);
      logic.recorder?.breakpoints.push(this.t);
      this.enterInputs();
    }
    if (this.hasAdvanced) this.integrator.loosen();
    this.#idleEvents = this.hasAdvanced ? 0 : this.#idleEvents + 1;
    if (this.#idleEvents <= MAX_ROUNDS) return logic.react(hits, hasNewInputs);
    this.stuck(logic, { reason: "livelock", message: "Events follow one another faster than time can advance" });
  }

  /**
   * A flow may end just short of an event: a root does so at zero, and a spike that blows up does so at its threshold.
   * That counts as arrival if what is left is noise, in the event function or in time.
   */
  #fail(logic: ModeLogic, failure: StepFailure, watched: readonly EventFunction[], start: number): void {
    const { t, y } = this;
    const ahead = y.slice();
    if (failure.reason === "blow-up" && !this.dynamics.implicit) {
      this.dynamics.flow(t, y, ahead);
      ahead.forEach((rate, i) => ahead[i] = y[i] + WIDE_MARGIN * NOISE * Math.abs(t) * rate);
    }
    const reached = watched.filter((it) => it.isArmed && it.side * it.value(t, ahead) <= NOISE * it.peak);
    if (reached.length === 0 || t === start) return this.stuck(logic, failedStep(failure, this.dynamics.names));
    for (const surface of reached) surface.meet(-surface.side, "short");
    this.#arrive(logic, reached, start);
  }
}
