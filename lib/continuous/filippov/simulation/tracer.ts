// The mode logic of a Filippov solution: which motion follows at each event.
// Simulation and the accurate discretisation both run on it.

import type { Dynamics } from "../../ode/integrator.ts";
import { Engine, Halt, type ModeLogic } from "../../run/engine.ts";
import type { InputSource } from "../../run/inputs.ts";
import type { RunOptions } from "../../run/options.ts";
import type { Ending } from "../../run/recorder.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import type { Accumulation } from "../../run/zeno.ts";
import { type Arrival, type Decision, type MotionSelector, NOT_A_NUMBER } from "./decide.ts";
import { type Guards, guardsOf } from "./guards.ts";
import type { Intersection } from "./junction.ts";
import type { Motion } from "./motion.ts";
import { type FeasibleDirection, testDirection } from "./feasible_direction.ts";
import type { Plane } from "../partition.ts";
import { apply, projectOnto, termSize } from "../rows.ts";
import { PhasePoint } from "./point.ts";
import { Switches } from "./switches.ts";
import { MARGIN, NEGLIGIBLE, NOISE, ROUNDING, timeResolution, WIDE_MARGIN } from "../../ode/tolerances.ts";

/** Why a motion starts. */
export type Cause = "start" | "boundary" | "exit" | "input" | "zeno";

/** Who is told what the tracer finds. */
export interface Observer {
  /** A motion starts at the point. `before` is the state that the last one ended in. */
  enter(motion: Motion, position: PhasePoint, before: Float64Array, cause: Cause): void;
  /** Where the steps are kept, if anywhere. */
  readonly recorder?: ModeLogic["recorder"];
  /** Switches have accumulated at the point. An ending stops the run. */
  accumulate?(position: PhasePoint, limit: Accumulation): Ending | undefined;
}

function restsOnFacet({ motion, departures, isFirm }: FeasibleDirection): boolean {
  return !isFirm || motion.facets.some(({ plane }) => plane.readsState && departures.get(plane) === 0);
}

/** One solution, followed once. */
export class Tracer implements ModeLogic {
  /** Where the solution has got to. */
  readonly position: PhasePoint;
  readonly engine: Engine;
  readonly #selector: MotionSelector;
  readonly #observer: Observer;
  readonly #scratch: PhasePoint;
  readonly #switches: Switches;
  #motion!: Motion;
  #junction!: Intersection;
  #guards!: Guards;
  /** When the present motion started. */
  #entered = 0;
  /** Whether other motions could arise unannounced: on an intersection, or along a facet that a flow is tangent to. */
  #hasRivals = false;
  #ended: Motion[] = [];

  /** `names` are those of the states. */
  constructor(
    selector: MotionSelector,
    names: readonly string[],
    inputs: InputSource,
    state: Float64Array,
    options: RunOptions,
    observer: Observer,
  ) {
    const { n, width, planes } = selector.partition;
    this.position = new PhasePoint(n, width, inputs, inputs.varies);
    this.#scratch = new PhasePoint(n, width, inputs, inputs.varies);
    this.#selector = selector;
    this.#observer = observer;
    const dynamics: Dynamics = {
      names,
      flow: (t, x, rate) => this.#motion.velocity(this.#scratch.move(t, x), rate),
      termSizes: (_, __, sizes) => sizes.forEach((_, i) => sizes[i] = this.#motion.velocitySize(this.position, i)),
    };
    this.engine = new Engine(dynamics, inputs, state, options);
    this.#switches = new Switches(this.engine, planes.length);
  }

  get recorder(): ModeLogic["recorder"] {
    return this.#observer.recorder;
  }

  get jumpCount(): number {
    return this.#switches.count;
  }

  /** Follows the solution for as long as it can. */
  run(): Ending {
    const { engine, position } = this;
    const ending = engine.run(this);
    if (!this.#motion || position.time !== engine.t) position.place(engine.t, engine.y);
    return ending;
  }

  begin(): void {
    this.#entered = this.engine.t;
    this.#decideAfresh(this.engine.y, [], "start");
  }

  watch(): EventFunction[] | undefined {
    return this.engine.t < this.engine.options.until ? [...this.#guards.keys()] : undefined;
  }

  /** Moves the point to where the flow has got to, on the motion's surface, and notes the size of its terms. */
  land(): void {
    const { position, engine: { t, y, fraction, stepper: { lastStep: { degree, coefficients } } } } = this;
    const { n, sizes, point, inputRates } = position;
    for (let j = n + 1; j < sizes.length; j++) sizes[j] = Math.abs(point[j]);
    position.move(t, y);
    // The rounding of the time moves the inputs too.
    for (let j = n + 1; j < sizes.length; j++) sizes[j] += Math.abs(inputRates[j]) * timeResolution(t) / NOISE;
    for (let i = 0; i < n && fraction > 0; i++) {
      let size = 0;
      for (let k = degree; k >= 0; k--) size = size * fraction + Math.abs(coefficients[i * (degree + 1) + k]);
      sizes[i + 1] = size;
    }
    position.measure();
    projectOnto(this.#motion.surface, point, n);
  }

  /** Puts a sliding state back on its surface once rounding has moved it off. */
  afterStep(): void {
    const { engine, position } = this;
    this.land();
    const hasDrifted = (x: number, i: number): boolean =>
      Math.abs(x - position.point[i + 1]) > ROUNDING * position.sizes[i + 1];
    if (this.#motion.surface.length === 0 || !engine.y.some(hasDrifted)) return;
    engine.moveTo(engine.t, position.state);
    engine.integrator.restart(engine.t, engine.y);
  }

  react(hits: readonly EventFunction[], hasNewInputs: boolean): void {
    if (this.engine.t >= this.engine.options.until) return;
    if (hits.length > 0 && !hasNewInputs) return this.#afterEvent(hits);
    this.#decideAfresh(this.position.state, this.#motion.held.filter(({ readsInput }) => !readsInput), "input");
  }

  passNearbyLimit(): boolean {
    const limit = this.#switches.limitNear(this.engine.t);
    if (limit) this.#passLimit(limit);
    return limit !== undefined;
  }

  /** The first fraction of the last step at which another motion becomes possible beside this one. */
  interruption(end: number): number | undefined {
    if (!this.#hasRivals || end === 0) return undefined;
    const step = this.engine.stepper.lastStep;
    const probe = this.position.copy();
    const { state } = probe;
    const isAmbiguous = (fraction: number): boolean => {
      probe.move(step.timeAt(fraction), step.stateAt(fraction, state)).measure(this.position.sizes);
      return this.#decide({ met: this.#motion.held }, probe).ending?.reason === "not-unique";
    };
    // The very end belongs to the event, if there is one.
    let [from, to] = [0, (1 - NEGLIGIBLE) * end];
    if (!isAmbiguous(to)) return undefined;
    while (to - from > NOISE) {
      const middle = (from + to) / 2;
      if (isAmbiguous(middle)) to = middle;
      else from = middle;
    }
    // A little further, so that the verdict does not hang on rounding.
    return Math.min(end, to + WIDE_MARGIN * NOISE);
  }

  #horizon(): number {
    const { options: { until, start = 0 }, stepper, limit, t } = this.engine;
    return Math.min(until - start || 1, stepper.maxStep, limit < until ? limit - t : Infinity);
  }

  #decide(arrival: Omit<Arrival, "horizon">, position = this.position): Decision {
    return this.#selector.decide(position, { ...arrival, horizon: this.#horizon() });
  }

  /** Chooses a motion with the inputs read anew. */
  #decideAfresh(state: Float64Array, met: readonly Plane[], cause: Cause): void {
    this.#scratch.place(this.engine.t, state);
    this.position.place(this.engine.t, state).measure();
    this.#start(this.#decide({ met }), state, cause);
  }

  #start(decision: Decision, before: Float64Array, cause: Cause): void {
    if (decision.ending) throw new Halt(decision.ending);
    const { position, engine } = this;
    const { motion } = decision.direction;
    if (motion.name !== this.#motion?.name || cause === "zeno") this.#observer.enter(motion, position, before, cause);
    this.#motion = motion;
    this.#junction = decision.junction;
    this.#hasRivals = !this.#selector.isUnique &&
      (motion.held.length > 1 || !decision.isTouch && restsOnFacet(decision.direction));
    this.#guards = guardsOf(decision.direction, position, this.#scratch);
    this.#entered = position.time;
    engine.moveTo(position.time, position.state);
    // The flow is affine, so its norm gives the time scale.
    engine.stepper.nextStep = Math.min(this.#horizon(), 2 / (MARGIN * motion.norm));
    if (this.#switches.count > 2) engine.noteJump();
  }

  #afterEvent(hits: readonly EventFunction[]): void {
    const { position, engine } = this;
    const motion = this.#motion;
    const before = position.state;
    if (hits.some(({ heading }) => Number.isNaN(heading))) throw new Halt(NOT_A_NUMBER);
    const planes = hits.flatMap((hit) => this.#guards.get(hit) ?? []);
    const met = [...motion.held, ...planes.filter((plane) => !hits.some((hit) => this.#hasJumped(hit, plane)))];
    const isExit = hits.some((hit) => !this.#guards.get(hit) && hit.heading !== hit.side);
    const isAtOnce = position.time === this.#entered;
    if (!isAtOnce) this.#ended = [];
    const isKnown = (plane: Plane): boolean => this.#junction.planes.includes(plane) && !motion.watched.includes(plane);
    if (isExit || isAtOnce && engine.fraction === 0 && planes.some(isKnown)) this.#ended.push(motion);
    const limit = this.#switches.record(position, met);
    if (limit) return this.#passLimit(limit);
    if (this.#switches.count > 2 && position.time - this.#entered < MARGIN * timeResolution(position.time)) {
      this.#blur();
    }
    const decision = this.#touch(hits, met) ?? this.#decide({ met, ended: this.#ended });
    if (decision.ending) engine.stuck(this, decision.ending);
    else this.#start(decision, before, isExit ? "exit" : "boundary");
  }

  /** An input has a pole, and passes a plane without being on it. */
  #hasJumped(hit: EventFunction, plane: Plane): boolean {
    return hit.meeting === "jump" && this.#guards.get(hit) === plane;
  }

  /** Counts as rounding the distances that the state covers in a time too short to resolve. */
  #blur(): void {
    const { position } = this;
    const velocity = position.state;
    this.#motion.velocity(position, velocity);
    velocity.forEach((rate, i) => position.sizes[i + 1] += Math.abs(rate * position.time));
  }

  /** Whether a hit is on a facet of the motion, which the state came to from afar and at no speed to speak of. */
  #isGentle(hit: EventFunction): boolean {
    const plane = this.#guards.get(hit);
    if (!hit.isArmed || !plane || !this.#motion.facets.some((facet) => facet.plane === plane)) return false;
    const { stepper: { lastStep }, integrator, fraction } = this.engine;
    const { n, inputRates, sizes, state } = this.position;
    const rates = lastStep.rateAt(fraction, state);
    const speed = rates.reduce((sum, rate, i) => sum + rate * plane.row[i + 1], apply(plane.row, inputRates, n + 1));
    const error = integrator.fineTolerance * termSize(plane.row, sizes);
    return Math.abs(speed) * (lastStep.end - lastStep.start) <= WIDE_MARGIN ** 2 * error;
  }

  /** Keeps the motion if it only grazes its facets or tends to them, as far as the integrator can tell. */
  #touch(hits: readonly EventFunction[], met: readonly Plane[]): Decision | undefined {
    if (!hits.every((hit) => this.#isGentle(hit) && met.includes(this.#guards.get(hit)!))) return undefined;
    const { position } = this;
    const junction = this.#selector.at(position, met);
    const slack = WIDE_MARGIN * this.engine.integrator.fineTolerance;
    projectOnto(junction.surface, position.point, position.n);
    const { direction } = testDirection(this.#motion, position, {
      planes: junction.planes,
      slack,
      horizon: this.#horizon(),
    });
    return direction && { junction, direction, isTouch: true };
  }

  /** Goes to where the switches accumulate, which lies on all the planes that they keep meeting, and on from there. */
  #passLimit(limit: Accumulation): void {
    const { position, engine } = this;
    const before = position.point.slice();
    engine.leap(this, limit, engine.limit);
    position.move(engine.t, engine.y).measure();
    const met = this.#switches.planesAtLimit(before, position, limit);
    projectOnto(this.#selector.at(position, met).surface, position.point, position.n);
    this.#ended = [];
    const ending = this.#observer.accumulate?.(position, limit);
    if (ending) throw new Halt(ending);
    engine.enterInputs();
    this.#decideAfresh(position.state, met, "zeno");
  }
}
