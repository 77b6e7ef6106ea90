import { EventLocator } from "../../run/events/locator.ts";
import { ExplicitStepper, type Flow } from "../../ode/explicit.ts";
import { ImplicitStepper } from "../../ode/implicit.ts";
import { implicitForm } from "../../ode/iteration_matrices.ts";
import type { Accuracy, StepFailure, Stepper } from "../../ode/stepper.ts";

/** The stiff method's steps shrink with the fourth root of its tolerance, and its results are far better than that. */
const FINEST_STIFF_TOLERANCE = 1e-10;

/** Rounding disturbs a step's estimate of its error by this share of the terms of the rate, in unit time. */
const RATE_ROUNDING = 32 * Number.EPSILON;

/**
 * Allows for the rounding of the rates. Sliding flows cancel large terms, and a state that stays at zero that way
 * would else be held to an accuracy which no step length gives.
 */
class CancellingStepper extends ExplicitStepper {
  #length = 0;

  constructor(n: number, flow: Flow, readonly rateSize: (i: number) => number, accuracy: Accuracy) {
    super(n, flow, accuracy);
  }

  protected override attempt(h: number, end: number): number {
    return super.attempt(this.#length = h, end);
  }

  protected override weigh(): void {
    super.weigh();
    for (let i = 0; i < this.size; i++) this.allowed[i] += RATE_ROUNDING * this.#length * this.rateSize(i);
  }
}

/** Steps explicitly, and implicitly from when a flow proves stiff until the flow changes. */
export class Integrator {
  /** The stepper in use, a locator for its steps, and all steppers so far. */
  stepper!: Stepper;
  locator!: EventLocator;
  readonly used: Stepper[] = [];
  #earlierSteps = 0;

  /** `rateSize` gives the size of the terms of one state's rate at the start of the step. */
  constructor(
    readonly n: number,
    readonly flow: Flow,
    readonly rateSize: (i: number) => number,
    readonly accuracy: Accuracy,
  ) {
    this.#use(new CancellingStepper(n, flow, rateSize, accuracy));
  }

  get steps(): number {
    return this.#earlierSteps + this.stepper.steps;
  }

  /** Goes on with another flow, by a step of at most `longest`. */
  restart(t: number, x: Float64Array, longest: number): void {
    if (this.stepper instanceof ImplicitStepper) {
      this.#use(new CancellingStepper(this.n, this.flow, this.rateSize, this.accuracy));
    }
    this.stepper.restart(t, x);
    this.stepper.nextStep = longest;
  }

  /** Makes one step, as `Stepper.step` does. */
  step(limit: number): StepFailure | undefined {
    const old = this.stepper;
    if (old instanceof ExplicitStepper && old.looksStiff) {
      const tolerance = Math.max(old.tolerance, FINEST_STIFF_TOLERANCE);
      this.#use(new ImplicitStepper(this.n, implicitForm(this.flow), { ...this.accuracy, tolerance }));
      this.stepper.restart(old.t, old.y);
      this.stepper.nextStep = old.nextStep;
    }
    return this.stepper.step(limit);
  }

  #use(stepper: Stepper): void {
    this.#earlierSteps += this.stepper?.steps ?? 0;
    this.used.push(this.stepper = stepper);
    this.locator = new EventLocator(this.n, stepper.tolerance);
  }
}
