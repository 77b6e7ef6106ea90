import { EventLocator } from "../../run/events/locator.ts";
import { ExplicitStepper, type Flow } from "../../ode/explicit.ts";
import { ImplicitStepper } from "../../ode/implicit.ts";
import type { Inputs } from "../../run/inputs.ts";
import { implicitForm } from "../../ode/iteration_matrices.ts";
import { longestStep, type RunOptions } from "../../run/options.ts";
import type { Ending } from "../../run/recorder.ts";
import type { StepFailure, Stepper } from "../../ode/stepper.ts";
import type { Modes } from "../network/network.ts";
import type { CompiledMode, Program } from "./program.ts";

/** Thrown inside a simulation to end the run. */
export class Halt {
  constructor(readonly ending: Ending) {}
}

const STIFF_TOLERANCE = 1e-10;

/** The point that a simulation has reached, and the flow from there. */
export class Motion {
  t: number;
  readonly y: Float64Array;
  /** The inputs, then the held signs. */
  u: Float64Array;
  modes: Modes = [];
  readonly locals: CompiledMode[] = [];
  /** The time that the next steps must not pass. */
  limit = 0;
  /** Changes the rate while the run goes on past a limit. */
  constrain: Flow | undefined;
  stepper: Stepper;
  locator: EventLocator;
  readonly steppers: Stepper[] = [];
  readonly #options: RunOptions;
  readonly #mayChangeMethod: boolean;
  /** Whether the stepper has made a step from the current point, and how that went. */
  #isAhead = false;
  #lag = 0;
  #failure: StepFailure | undefined;

  constructor(
    readonly program: Program,
    readonly inputs: Inputs,
    y: Float64Array,
    options: RunOptions,
    method: "auto" | "explicit" | "implicit",
  ) {
    this.t = options.start ?? 0;
    this.y = y;
    this.u = new Float64Array(program.slotCount);
    this.#options = options;
    this.#mayChangeMethod = method === "auto";
    this.stepper = method === "implicit" ? this.#implicit() : new ExplicitStepper(y.length, this.flow, options);
    this.stepper.termSizes = (t, y, sizes) => this.locals.forEach((it) => it.termSizes(t, y, this.u, sizes));
    // A tiny start may be the seed of all that follows.
    y.forEach((value, i) => this.stepper.finest[i] = Math.abs(value) || Infinity);
    this.steppers.push(this.stepper);
    this.locator = new EventLocator(y.length, this.stepper.tolerance);
  }

  readonly flow: Flow = (t, y, rate) => {
    this.freeFlow(this.locals, t, y, rate);
    this.constrain?.(t, y, rate);
  };

  /** The flow of some modes, with no constraint. */
  freeFlow(locals: readonly CompiledMode[], t: number, y: Float64Array, rate: Float64Array): void {
    if (this.inputs.varies) this.writeInputs(t);
    for (let c = 0; c < locals.length; c++) locals[c].flow(t, y, this.u, rate);
  }

  /** Writes the inputs at a time into `u`, with those of their derivatives that compiled code reads. */
  writeInputs(t: number): void {
    const { inputs, u, program: { inputDerivatives } } = this;
    inputs.write(t, u);
    if (inputDerivatives.size === 0) return;
    for (const { input, order, slot } of inputDerivatives.values()) u[slot] = inputs.derivative(input, order, t);
  }

  /** Changes the modes. */
  enter(modes: Modes): void {
    this.modes = modes;
    let isDriven = this.inputs.isCurved;
    for (let c = 0; c < modes.length; c++) {
      isDriven = (this.locals[c] = this.program.local(c, modes)).isDriven || isDriven;
    }
    this.stepper.maxStep = longestStep(this.#options, isDriven);
    this.makeRoom();
  }

  /** Lengthens `u` for the thresholds and derivatives of inputs that have been compiled since. */
  makeRoom(): void {
    if (this.u.length < this.program.slotCount) {
      const longer = new Float64Array(2 * this.program.slotCount);
      longer.set(this.u);
      this.u = longer;
    }
    if (this.program.inputDerivatives.size > 0) this.writeInputs(this.t);
  }

  /** Notes that the point or the flow has changed, so that a step made from it no longer counts. */
  invalidate(): void {
    this.#isAhead = false;
  }

  /** Makes the first step from the current point, unless it has been made. The point itself stays. */
  lookAhead(): StepFailure | undefined {
    if (this.#isAhead) return this.#failure;
    this.#isAhead = true;
    this.stepper.restart(this.t, this.y);
    return this.#failure = this.step();
  }

  /** Makes a further step. */
  step(): StepFailure | undefined {
    const { stepper } = this, mayChange = this.#mayChangeMethod && stepper instanceof ExplicitStepper;
    if (!(mayChange && stepper.looksStiff)) {
      const failure = stepper.step(this.limit);
      if (!mayChange || failure?.reason !== "step-collapse") return failure;
    }
    this.steppers.push(this.stepper = this.#implicit());
    this.locator = new EventLocator(this.y.length, this.stepper.tolerance);
    this.stepper.maxStep = stepper.maxStep;
    this.stepper.termSizes = stepper.termSizes;
    this.stepper.finest.set(stepper.finest);
    this.stepper.restart(stepper.t, stepper.y);
    return this.stepper.step(this.limit);
  }

  /** The time of the event that was found. Its rounding is carried to the next, so that it does not add up. */
  eventTime(): number {
    const { start, end } = this.stepper.lastStep, { fraction } = this.locator;
    const elapsed = fraction * (end - start) + this.#lag;
    const time = fraction === 1 && end === this.limit ? end : Math.max(start, Math.min(start + elapsed, this.limit));
    this.#lag = time === this.limit ? 0 : elapsed - (time - start);
    return time;
  }

  /** Where the rate at a point leads in a time `h`. */
  extrapolate(t: number, y: Float64Array, h: number): Float64Array {
    const rate = new Float64Array(y.length);
    this.flow(t, y, rate);
    return y.map((value, i) => value + h * rate[i]);
  }

  /** Moves the current point. */
  moveTo(t: number, y: Float64Array): void {
    this.t = t;
    for (let i = 0; i < y.length; i++) this.y[i] = y[i];
    this.#isAhead = false;
  }

  #implicit(): Stepper {
    const { tolerance = STIFF_TOLERANCE, absoluteTolerance } = this.#options;
    return new ImplicitStepper(this.y.length, implicitForm(this.flow), { tolerance, absoluteTolerance });
  }
}
