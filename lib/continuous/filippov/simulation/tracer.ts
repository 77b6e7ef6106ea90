// Follows a Filippov solution from motion to motion. Simulation and the accurate discretisation both run on it.

import { longestStep, RunBudget, type RunOptions } from "../../run/options.ts";
import type { StepPolynomial } from "../../ode/step_polynomial.ts";
import { EPSILON } from "../../ode/tolerances.ts";
import { type Ending, failedStep, workOf } from "../../run/recorder.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import type { Accumulation } from "../../run/zeno.ts";
import { type Arrival, decide, type Decision, NOT_A_NUMBER } from "./decide.ts";
import { type Guards, guardsOf } from "./guards.ts";
import { Integrator } from "./integrator.ts";
import type { Junction, Junctions } from "./junction.ts";
import type { Motion } from "./motion.ts";
import { type FeasibleDirection, feasibleDirection } from "./feasible_direction.ts";
import type { Plane } from "../partition.ts";
import { apply, projectOnto, termSize } from "../rows.ts";
import { type InputSource, PhasePoint } from "./point.ts";
import { Switches } from "./switches.ts";

/** Why a motion starts. */
export type Cause = "start" | "boundary" | "exit" | "input" | "zeno";

/** Who is told what the tracer finds. */
export interface Observer {
  /** A motion starts at the point. `before` is the state that the last one ended in. */
  enter(motion: Motion, position: PhasePoint, before: Float64Array, cause: Cause): void;
  /** A step was made. An event may still cut it short. */
  step?(lastStep: StepPolynomial): void;
  /** Switches accumulate, and the state goes straight from `from` at `time` to the point. An ending stops the run. */
  leap?(time: number, from: Float64Array, position: PhasePoint): Ending | undefined;
}

const DONE: Ending = { reason: "done" };
/** A facet is only touched if the speed across it is below this many tolerances of the integrator. */
const TOUCH = 100;
/** A plane that an event names is further off than this share of its terms only if an input jumped across it. */
const JUMPED = 1e-6;
/** No more events may follow one another while no time passes. */
const MOST_STALLS = 200;
/** Events closer than this share of the time itself cannot be told apart. */
const UNRESOLVED = 1e-13;

function hasJumped({ row, readsInput }: Plane, { point, sizes, inputs }: PhasePoint): boolean {
  return readsInput && inputs.isCurved && Math.abs(apply(row, point)) > JUMPED * termSize(row, sizes);
}

function restsOnFacet({ motion, departures, isFirm }: FeasibleDirection): boolean {
  return !isFirm || motion.facets.some(({ plane }) => plane.readsState && departures.get(plane) === 0);
}

/** One solution, followed once. */
export class Tracer {
  /** Where the solution has got to. */
  readonly position: PhasePoint;
  readonly #junctions: Junctions;
  readonly #options: RunOptions;
  readonly #observer: Observer;
  readonly #scratch: PhasePoint;
  readonly #integrator: Integrator;
  readonly #switches: Switches;
  #motion!: Motion;
  #junction!: Junction;
  #guards!: Guards;
  #surfaces!: EventFunction[];
  /** When the present motion started, and when the inputs next jump or bend. */
  #entered = 0;
  #breakpoint = Infinity;
  /** Whether other motions could arise unannounced: on an intersection, or along a facet that a flow is tangent to. */
  #hasRivals = false;
  #ended: Motion[] = [];
  #stalls = 0;

  constructor(junctions: Junctions, inputs: InputSource, options: RunOptions, observer: Observer) {
    const { n, width } = junctions.partition;
    [this.position, this.#scratch] = [0, 1].map(() => new PhasePoint(n, width, inputs, inputs.varies));
    this.#junctions = junctions;
    this.#switches = new Switches(junctions.partition.planes.length);
    this.#options = options;
    this.#observer = observer;
    const accuracy = { ...options, maxStep: longestStep(options, inputs.isCurved) };
    this.#integrator = new Integrator(
      n,
      (t, x, rate) => this.#motion.velocity(this.#scratch.move(t, x), rate),
      (i) => this.#motion.velocitySize(this.position, i),
      accuracy,
    );
  }

  /** Counts of work. */
  get work(): Record<string, number> {
    return workOf(...this.#integrator.used);
  }

  /** Follows the solution from a state for as long as it can. `names` are those of the states, for messages. */
  run(state: Float64Array, names: readonly string[]): Ending {
    const { until, start = 0 } = this.#options, budget = new RunBudget(this.#options), integrator = this.#integrator;
    this.#entered = start;
    this.#readInputs(start, state);
    let ending = this.#begin(this.#decide({}), state, "start");
    while (!ending && this.position.time < until) {
      ending = budget.endingAt(this.position.time, integrator.steps, this.#switches.count);
      if (ending) break;
      const failure = integrator.step(Math.min(until, this.#breakpoint));
      if (failure) return failedStep(failure, names);
      ending = this.#afterStep();
    }
    return ending ?? DONE;
  }

  #readInputs(time: number, state: Float64Array): void {
    this.#breakpoint = this.position.inputs.enter(time);
    this.#scratch.place(time, state);
    this.position.place(time, state).measure();
  }

  #horizon(): number {
    const { until, start = 0 } = this.#options;
    return Math.min(until - start || 1, this.#integrator.stepper.maxStep, this.#breakpoint - this.position.time);
  }

  #decide(arrival: Omit<Arrival, "horizon">, position = this.position): Decision {
    return decide(this.#junctions, position, { ...arrival, horizon: this.#horizon() });
  }

  #begin(decision: Decision, before: Float64Array, cause: Cause): Ending | undefined {
    if (decision.ending) return decision.ending;
    const { position } = this, { motion } = decision.direction, gap = position.time - this.#entered;
    if (motion.name !== this.#motion?.name || cause === "zeno") this.#observer.enter(motion, position, before, cause);
    this.#motion = motion;
    this.#junction = decision.junction;
    this.#hasRivals = motion.held.length > 1 || !decision.isTouch && restsOnFacet(decision.direction);
    this.#guards = guardsOf(decision.direction, position, this.#scratch);
    this.#surfaces = [...this.#guards.keys()];
    this.#entered = position.time;
    // Steps shrink with the gaps between events, so that a Zeno sequence stays resolved.
    const isHurried = gap > 0 && this.#switches.count > 2 && cause !== "zeno";
    this.#integrator.restart(
      position.time,
      position.state,
      Math.min(this.#horizon(), 0.2 / motion.norm, isHurried ? 10 * gap : Infinity),
    );
    return undefined;
  }

  #afterStep(): Ending | undefined {
    const { stepper, locator } = this.#integrator, { position } = this, { lastStep } = stepper;
    this.#observer.step?.(lastStep);
    const hasEvent = locator.find(lastStep, this.#surfaces), end = hasEvent ? locator.fraction : 1;
    const upset = this.#upsetWithin(lastStep, end);
    if (upset !== undefined) this.#moveAlong(lastStep, upset, lastStep.stateAt(upset, position.state));
    else this.#moveAlong(lastStep, end, hasEvent ? locator.state : stepper.y);
    if (position.time >= this.#options.until) return DONE;
    if (upset !== undefined || position.time >= this.#breakpoint) {
      const before = position.state, met = this.#motion.held.filter(({ readsInput }) => !readsInput);
      this.#readInputs(position.time, before);
      return this.#begin(this.#decide({ met }), before, "input");
    }
    if (hasEvent) return this.#afterEvent(locator.hits);
    if (this.#hasDrifted(stepper.y)) stepper.restart(position.time, position.state);
    return undefined;
  }

  /** Moves the point to a fraction of a step, on the motion's surface. */
  #moveAlong(lastStep: StepPolynomial, fraction: number, state: Float64Array): void {
    const { position } = this, { n, sizes, point, inputRates } = position, { degree, coefficients } = lastStep;
    for (let j = n + 1; j < sizes.length; j++) sizes[j] = Math.abs(point[j]);
    position.move(lastStep.timeAt(fraction), state);
    // The rounding of the time moves the inputs too.
    for (let j = n + 1; j < sizes.length; j++) sizes[j] += 0.01 * Math.abs(inputRates[j] * position.time);
    for (let i = 0; i < n && fraction > 0; i++) {
      let size = 0;
      for (let k = degree; k >= 0; k--) size = size * fraction + Math.abs(coefficients[i * (degree + 1) + k]);
      sizes[i + 1] = size;
    }
    position.measure();
    if (!this.#motion.held.some((plane) => hasJumped(plane, position))) projectOnto(this.#motion.surface, point, n);
  }

  #hasDrifted(state: Float64Array): boolean {
    const { point, sizes } = this.position;
    return this.#motion.surface.length > 0 &&
      state.some((x, i) => Math.abs(x - point[i + 1]) > 8 * EPSILON * sizes[i + 1]);
  }

  /**
   * The first fraction of a step at which a motion is upset though no guard shows it: an input carries its surface off,
   * or another motion becomes possible beside it.
   */
  #upsetWithin(lastStep: StepPolynomial, end: number): number | undefined {
    const { held } = this.#motion;
    if (!this.#hasRivals && !(this.position.inputs.isCurved && held[0]?.readsInput) || end === 0) return undefined;
    const probe = this.position.copy(), { state } = probe;
    const isUpset = (fraction: number): boolean => {
      probe.move(lastStep.timeAt(fraction), lastStep.stateAt(fraction, state)).measure(this.position.sizes);
      if (held.some((plane) => hasJumped(plane, probe))) return true;
      // The very end belongs to the event, if there is one.
      return this.#hasRivals && fraction < end && this.#decide({ met: held }, probe).ending?.reason === "not-unique";
    };
    let from = 0, to = [0.999 * end, end].find(isUpset);
    if (to === undefined) return undefined;
    while (to - from > 1e-12) {
      const middle: number = (from + to) / 2;
      if (isUpset(middle)) to = middle;
      else from = middle;
    }
    // A little further, so that the verdict does not hang on rounding.
    return Math.min(end, to + 1e-10);
  }

  #afterEvent(hits: readonly EventFunction[]): Ending | undefined {
    const { position } = this, motion = this.#motion, before = position.state;
    if (hits.some(({ heading }) => Number.isNaN(heading))) return NOT_A_NUMBER;
    const planes = hits.flatMap((hit) => this.#guards.get(hit) ?? []);
    const met = [...motion.held, ...planes].filter((plane) => !hasJumped(plane, position));
    const isExit = hits.some((hit) => !this.#guards.get(hit) && hit.heading !== hit.side);
    const isAtOnce = position.time === this.#entered;
    if (!isAtOnce) [this.#ended, this.#stalls] = [[], 0];
    const isKnown = (plane: Plane): boolean => this.#junction.planes.includes(plane) && !motion.watched.includes(plane);
    if (isExit || isAtOnce && this.#integrator.locator.fraction === 0 && planes.some(isKnown)) this.#ended.push(motion);
    const limit = this.#switches.record(position, met);
    if (limit) return this.#passLimit(limit);
    if (this.#switches.count > 2 && position.time - this.#entered < UNRESOLVED * Math.abs(position.time)) this.#blur();
    const decision = this.#touch(hits, met) ?? this.#decide({ met, ended: this.#ended });
    const ending = ++this.#stalls > MOST_STALLS
      ? { reason: "livelock" as const, message: "The switches follow one another faster than time can advance" }
      : this.#begin(decision, before, isExit ? "exit" : "boundary");
    const near = ending && this.#switches.limitNear(position.time);
    return near ? this.#passLimit(near) : ending;
  }

  /** Counts as rounding the distances that the state covers in a time too short to resolve. */
  #blur(): void {
    const { position } = this, velocity = position.state;
    this.#motion.velocity(position, velocity);
    velocity.forEach((rate, i) => position.sizes[i + 1] += Math.abs(rate * position.time));
  }

  /** Whether a hit is on a facet of the motion, which the state came to from afar and at no speed to speak of. */
  #isGentle(hit: EventFunction): boolean {
    const { stepper: { lastStep, tolerance }, locator } = this.#integrator, plane = this.#guards.get(hit);
    if (!hit.isArmed || !plane || !this.#motion.facets.some((facet) => facet.plane === plane)) return false;
    const { n, inputRates, sizes, state } = this.position, rates = lastStep.rateAt(locator.fraction, state);
    const speed = rates.reduce((sum, rate, i) => sum + rate * plane.row[i + 1], apply(plane.row, inputRates, n + 1));
    return Math.abs(speed) * (lastStep.end - lastStep.start) <= TOUCH ** 2 * tolerance * termSize(plane.row, sizes);
  }

  /** Keeps the motion if it only grazes its facets or tends to them, as far as the integrator can tell. */
  #touch(hits: readonly EventFunction[], met: readonly Plane[]): Decision | undefined {
    if (!hits.every((hit) => this.#isGentle(hit) && met.includes(this.#guards.get(hit)!))) return undefined;
    const { position } = this, junction = this.#junctions.at(position, met);
    const slack = Math.min(1e-6, TOUCH * this.#integrator.stepper.tolerance);
    projectOnto(junction.surface, position.point, position.n);
    const direction = feasibleDirection(this.#motion, position, {
      planes: junction.planes,
      slack,
      horizon: this.#horizon(),
    });
    return direction && { junction, direction, isTouch: true };
  }

  /** Goes to where the switches accumulate, which lies on all the planes that they keep meeting, and on from there. */
  #passLimit(limit: Accumulation): Ending | undefined {
    const { position } = this, { time } = position, from = position.state;
    const end = Math.min(limit.time, this.#options.until, this.#breakpoint),
      met = this.#switches.leap(position, limit, end);
    projectOnto(this.#junctions.at(position, met).surface, position.point, position.n);
    [this.#ended, this.#stalls] = [[], 0];
    const ending = this.#observer.leap?.(time, from, position), before = position.state;
    if (ending) return ending;
    this.#readInputs(end, before);
    return this.#begin(this.#decide({ met }), before, "zeno");
  }
}
