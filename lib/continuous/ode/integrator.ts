// Chooses the method and the tolerance of each step: the one switch for stiffness.

import { ExplicitStepper, type Flow } from "./explicit.ts";
import { ImplicitStepper } from "./implicit.ts";
import { implicitForm, type ImplicitSystem } from "./iteration_matrices.ts";
import type { StepFailure, Stepper, StepperOptions } from "./stepper.ts";
import { DEFAULT_TOLERANCE, NOISE, WIDE_MARGIN } from "./tolerances.ts";

/** An integrator: of Dormand and Prince, Radau IIA, or the first except while the flow is stiff. */
export type IntegrationMethod = "auto" | "explicit" | "implicit";

/** What flows. It may change at each restart. */
export interface Dynamics {
  /** The name of each component of the integrated vector. */
  readonly names: readonly string[];
  /** How many of them are states, if not all are. Those come first. */
  readonly stateCount?: number;
  readonly flow: Flow;
  /** The equations, if they are implicit by nature. `auto` then means the implicit method. */
  readonly implicit?: ImplicitSystem & { /** The derivative at a restart. */ readonly startRate: Float64Array };
  /** Writes the size of the terms that add up to each rate, so that their rounding is allowed for. */
  readonly termSizes: (t: number, y: Float64Array, sizes: Float64Array) => void;
}

const WORK = ["steps", "rejectedSteps", "evaluations"] as const;

/** Far more steps than the stiffest transient takes. */
const STEPS_PER_MILESTONE = 20_000;

/** Makes the steps of one run. */
export class Integrator {
  stepper: Stepper;
  /** The tolerance at which events are judged: the default of the method in use, or the user's if that is tighter. */
  fineTolerance = 0;
  /** Whether the flow has proved stiff at any time, so that the implicit method took over. */
  hasSwitched = false;
  /** The work of the steppers that have been replaced. */
  readonly #earlier = { steps: 0, rejectedSteps: 0, evaluations: 0 };
  /** A flow that the explicit method could not follow is not given back to it, unless it may have changed. */
  #mayLeave = true;
  #tolerance = 0;
  /** When the run started, and how far it had got when its pace was last looked at. */
  #start = NaN;
  #milestone = NaN;

  constructor(readonly dynamics: Dynamics, readonly options: StepperOptions & { readonly method?: IntegrationMethod }) {
    const { method = "auto" } = options;
    this.stepper = this.#create(method === "implicit" || method === "auto" && dynamics.implicit !== undefined);
  }

  get steps(): number {
    return this.stepper.steps + this.#earlier.steps;
  }

  /** Counts of work, as a run's `stats`. */
  get work(): Record<string, number> {
    return Object.fromEntries(WORK.map((key) => [key, this.stepper[key] + this.#earlier[key]]));
  }

  /** Whether the steps are less accurate than `fineTolerance`. */
  get isLoose(): boolean {
    return this.stepper.weights.tolerance > this.fineTolerance;
  }

  /** Makes the next steps more accurate. False if they are as fine as they get. */
  tighten(): boolean {
    if (!this.isLoose) return false;
    const { weights } = this.stepper;
    weights.tolerance = Math.max(this.fineTolerance, weights.tolerance / WIDE_MARGIN);
    return true;
  }

  /** Returns to the tolerance that was asked for. */
  loosen(): void {
    this.stepper.weights.tolerance = this.#tolerance;
  }

  /** Goes on from a new point, or with a changed flow. */
  restart(t: number, y: Float64Array): void {
    const { stepper } = this;
    this.#mayLeave = true;
    if (Number.isNaN(this.#start)) this.#start = t;
    if (stepper instanceof ImplicitStepper) stepper.restart(t, y, this.dynamics.implicit?.startRate);
    else stepper.restart(t, y);
  }

  /** Makes one step, as `Stepper.step` does. */
  step(limit: number): StepFailure | undefined {
    const { stepper } = this;
    if (this.#isCrawling(limit)) return { reason: "step-collapse", component: stepper.worst };
    if ((this.options.method ?? "auto") !== "auto" || this.dynamics.implicit) return stepper.step(limit);
    if (!(stepper.isOutOfPlace && this.#mayLeave)) {
      const failure = stepper.step(limit);
      if (failure?.reason !== "step-collapse" || stepper instanceof ImplicitStepper) return failure;
    }
    this.#switchMethod();
    return this.step(limit);
  }

  #switchMethod(): void {
    const old = this.stepper;
    for (const key of WORK) this.#earlier[key] += old[key];
    this.hasSwitched = true;
    this.#mayLeave = old instanceof ImplicitStepper;
    this.stepper = this.#create(old instanceof ExplicitStepper);
    this.stepper.maxStep = old.maxStep;
    this.stepper.weights.takeOver(old.weights);
    this.stepper.restart(old.t, old.y);
  }

  /** Whether many steps in a row have each been lost in the noise of both the time so far and the time to come. */
  #isCrawling(limit: number): boolean {
    const { t } = this.stepper;
    if (this.steps % STEPS_PER_MILESTONE !== STEPS_PER_MILESTONE - 1 || t === this.#milestone) return false;
    const pace = (t - this.#milestone) / STEPS_PER_MILESTONE;
    this.#milestone = t;
    return pace < NOISE * Math.min(t - this.#start, limit - t);
  }

  #create(isImplicit: boolean): Stepper {
    const { names, flow, implicit, termSizes } = this.dynamics;
    const usual = DEFAULT_TOLERANCE[!isImplicit ? "explicit" : implicit ? "implicit" : "stiff"];
    this.#tolerance = this.options.tolerance ?? usual;
    this.fineTolerance = Math.min(usual, this.#tolerance);
    const options = { ...this.options, tolerance: this.#tolerance, termSizes };
    return isImplicit
      ? new ImplicitStepper(names.length, implicit ?? implicitForm(flow), options)
      : new ExplicitStepper(names.length, flow, options);
  }
}
