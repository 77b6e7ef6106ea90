// Follows a Filippov solution from motion to motion. Simulation and the accurate discretisation both run on it.

import { longestStep, RunBudget, type RunOptions } from "../../run/options.ts";
import { EPSILON, type Piece } from "../../ode/step_polynomial.ts";
import { type Ending, failedStep, workOf } from "../../run/recorder.ts";
import type { Surface } from "../../run/events/event_function.ts";
import type { Accumulation } from "../../run/zeno.ts";
import { type Arrival, decide, type Decision, NOT_A_NUMBER } from "./decide.ts";
import { type Guards, guardsOf } from "./guards.ts";
import { Integrator } from "./integrator.ts";
import type { Junction, Junctions } from "./junction.ts";
import type { Motion } from "./motion.ts";
import { type Outlook, outlookOf } from "./feasible_direction.ts";
import type { Plane } from "../partition.ts";
import { apply, projectOnto, termSize } from "../rows.ts";
import { type Drive, Site } from "./point.ts";
import { Switches } from "./switches.ts";

/** Why a motion starts. */
export type Cause = "start" | "boundary" | "exit" | "input" | "zeno";

/** Who is told what the tracer finds. */
export interface Observer {
  /** A motion starts at the site. `before` is the state that the last one ended in. */
  enter(motion: Motion, site: Site, before: Float64Array, cause: Cause): void;
  /** A step was made. An event may still cut it short. */
  step?(piece: Piece): void;
  /** Switches accumulate, and the state goes straight from `from` at `time` to the site. An ending stops the run. */
  leap?(time: number, from: Float64Array, site: Site): Ending | undefined;
}

const DONE: Ending = { reason: "done" };
/** A wall is only touched if the speed across it is below this many tolerances of the integrator. */
const TOUCH = 100;
/** A plane that an event names is further off than this share of its terms only if an input jumped across it. */
const JUMPED = 1e-6;
/** No more events may follow one another while no time passes. */
const MOST_STALLS = 200;
/** Events closer than this share of the time itself cannot be told apart. */
const UNRESOLVED = 1e-13;

function hasJumped({ row, readsInput }: Plane, { point, sizes, drive }: Site): boolean {
  return readsInput && drive.isCurved && Math.abs(apply(row, point)) > JUMPED * termSize(row, sizes);
}

function restsOnWall({ motion, departures, isFirm }: Outlook): boolean {
  return !isFirm || motion.walls.some(({ plane }) => plane.readsState && departures.get(plane) === 0);
}

/** One solution, followed once. */
export class Tracer {
  /** Where the solution has got to. */
  readonly site: Site;
  readonly #junctions: Junctions;
  readonly #options: RunOptions;
  readonly #observer: Observer;
  readonly #scratch: Site;
  readonly #integrator: Integrator;
  readonly #switches: Switches;
  #motion!: Motion;
  #junction!: Junction;
  #guards!: Guards;
  #surfaces!: Surface[];
  /** When the present motion started, and when the inputs next jump or bend. */
  #entered = 0;
  #breakpoint = Infinity;
  /** Whether other motions could arise unannounced: on an intersection, or along a wall that a flow is tangent to. */
  #hasRivals = false;
  #ended: Motion[] = [];
  #stalls = 0;

  constructor(junctions: Junctions, drive: Drive, options: RunOptions, observer: Observer) {
    const { n, width } = junctions.partition;
    [this.site, this.#scratch] = [0, 1].map(() => new Site(n, width, drive, drive.varies));
    this.#junctions = junctions;
    this.#switches = new Switches(junctions.partition.planes.length);
    this.#options = options;
    this.#observer = observer;
    const accuracy = { ...options, maxStep: longestStep(options, drive.isCurved) };
    this.#integrator = new Integrator(
      n,
      (t, x, rate) => this.#motion.velocity(this.#scratch.move(t, x), rate),
      (i) => this.#motion.velocitySize(this.site, i),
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
    while (!ending && this.site.time < until) {
      ending = budget.endingAt(this.site.time, integrator.steps, this.#switches.count);
      if (ending) break;
      const failure = integrator.step(Math.min(until, this.#breakpoint));
      if (failure) return failedStep(failure, names);
      ending = this.#afterStep();
    }
    return ending ?? DONE;
  }

  #readInputs(time: number, state: Float64Array): void {
    this.#breakpoint = this.site.drive.enter(time);
    this.#scratch.place(time, state);
    this.site.place(time, state).measure();
  }

  #horizon(): number {
    const { until, start = 0 } = this.#options;
    return Math.min(until - start || 1, this.#integrator.stepper.maxStep, this.#breakpoint - this.site.time);
  }

  #decide(arrival: Omit<Arrival, "horizon">, site = this.site): Decision {
    return decide(this.#junctions, site, { ...arrival, horizon: this.#horizon() });
  }

  #begin(decision: Decision, before: Float64Array, cause: Cause): Ending | undefined {
    if (decision.ending) return decision.ending;
    const { site } = this, { motion } = decision.outlook, gap = site.time - this.#entered;
    if (motion.name !== this.#motion?.name || cause === "zeno") this.#observer.enter(motion, site, before, cause);
    this.#motion = motion;
    this.#junction = decision.junction;
    this.#hasRivals = motion.held.length > 1 || !decision.isTouch && restsOnWall(decision.outlook);
    this.#guards = guardsOf(decision.outlook, site, this.#scratch);
    this.#surfaces = [...this.#guards.keys()];
    this.#entered = site.time;
    // Steps shrink with the gaps between events, so that a Zeno sequence stays resolved.
    const isHurried = gap > 0 && this.#switches.count > 2 && cause !== "zeno";
    this.#integrator.restart(
      site.time,
      site.state,
      Math.min(this.#horizon(), 0.2 / motion.norm, isHurried ? 10 * gap : Infinity),
    );
    return undefined;
  }

  #afterStep(): Ending | undefined {
    const { stepper, locator } = this.#integrator, { site } = this, { piece } = stepper;
    this.#observer.step?.(piece);
    const hasEvent = locator.find(piece, this.#surfaces), end = hasEvent ? locator.fraction : 1;
    const upset = this.#upsetWithin(piece, end);
    if (upset !== undefined) this.#moveAlong(piece, upset, piece.stateAt(upset, site.state));
    else this.#moveAlong(piece, end, hasEvent ? locator.state : stepper.y);
    if (site.time >= this.#options.until) return DONE;
    if (upset !== undefined || site.time >= this.#breakpoint) {
      const before = site.state, met = this.#motion.held.filter(({ readsInput }) => !readsInput);
      this.#readInputs(site.time, before);
      return this.#begin(this.#decide({ met }), before, "input");
    }
    if (hasEvent) return this.#afterEvent(locator.hits);
    if (this.#hasDrifted(stepper.y)) stepper.restart(site.time, site.state);
    return undefined;
  }

  /** Moves the site to a fraction of a step, on the motion's surface. */
  #moveAlong(piece: Piece, fraction: number, state: Float64Array): void {
    const { site } = this, { n, sizes, point, inputRates } = site, { degree, coefficients } = piece;
    for (let j = n + 1; j < sizes.length; j++) sizes[j] = Math.abs(point[j]);
    site.move(piece.timeAt(fraction), state);
    // The rounding of the time moves the inputs too.
    for (let j = n + 1; j < sizes.length; j++) sizes[j] += 0.01 * Math.abs(inputRates[j] * site.time);
    for (let i = 0; i < n && fraction > 0; i++) {
      let size = 0;
      for (let k = degree; k >= 0; k--) size = size * fraction + Math.abs(coefficients[i * (degree + 1) + k]);
      sizes[i + 1] = size;
    }
    site.measure();
    if (!this.#motion.held.some((plane) => hasJumped(plane, site))) projectOnto(this.#motion.surface, point, n);
  }

  #hasDrifted(state: Float64Array): boolean {
    const { point, sizes } = this.site;
    return this.#motion.surface.length > 0 &&
      state.some((x, i) => Math.abs(x - point[i + 1]) > 8 * EPSILON * sizes[i + 1]);
  }

  /**
   * The first fraction of a step at which a motion is upset though no guard shows it: an input carries its surface off,
   * or another motion becomes possible beside it.
   */
  #upsetWithin(piece: Piece, end: number): number | undefined {
    const { held } = this.#motion;
    if (!this.#hasRivals && !(this.site.drive.isCurved && held[0]?.readsInput) || end === 0) return undefined;
    const probe = this.site.copy(), { state } = probe;
    const isUpset = (fraction: number): boolean => {
      probe.move(piece.timeAt(fraction), piece.stateAt(fraction, state)).measure(this.site.sizes);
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

  #afterEvent(hits: readonly Surface[]): Ending | undefined {
    const { site } = this, motion = this.#motion, before = site.state;
    if (hits.some(({ heading }) => Number.isNaN(heading))) return NOT_A_NUMBER;
    const planes = hits.flatMap((hit) => this.#guards.get(hit) ?? []);
    const met = [...motion.held, ...planes].filter((plane) => !hasJumped(plane, site));
    const isExit = hits.some((hit) => !this.#guards.get(hit) && hit.heading !== hit.side);
    const isAtOnce = site.time === this.#entered;
    if (!isAtOnce) [this.#ended, this.#stalls] = [[], 0];
    const isKnown = (plane: Plane): boolean => this.#junction.planes.includes(plane) && !motion.watched.includes(plane);
    if (isExit || isAtOnce && this.#integrator.locator.fraction === 0 && planes.some(isKnown)) this.#ended.push(motion);
    const limit = this.#switches.record(site, met);
    if (limit) return this.#passLimit(limit);
    if (this.#switches.count > 2 && site.time - this.#entered < UNRESOLVED * Math.abs(site.time)) this.#blur();
    const decision = this.#touch(hits, met) ?? this.#decide({ met, ended: this.#ended });
    const ending = ++this.#stalls > MOST_STALLS
      ? { reason: "livelock" as const, message: "The switches follow one another faster than time can advance" }
      : this.#begin(decision, before, isExit ? "exit" : "boundary");
    const near = ending && this.#switches.limitNear(site.time);
    return near ? this.#passLimit(near) : ending;
  }

  /** Counts as rounding the distances that the state covers in a time too short to resolve. */
  #blur(): void {
    const { site } = this, velocity = site.state;
    this.#motion.velocity(site, velocity);
    velocity.forEach((rate, i) => site.sizes[i + 1] += Math.abs(rate * site.time));
  }

  /** Whether a hit is on a wall of the motion, which the state came to from afar and at no speed to speak of. */
  #isGentle(hit: Surface): boolean {
    const { stepper: { piece, tolerance }, locator } = this.#integrator, plane = this.#guards.get(hit);
    if (!hit.isArmed || !plane || !this.#motion.walls.some((wall) => wall.plane === plane)) return false;
    const { n, inputRates, sizes, state } = this.site, rates = piece.rateAt(locator.fraction, state);
    const speed = rates.reduce((sum, rate, i) => sum + rate * plane.row[i + 1], apply(plane.row, inputRates, n + 1));
    return Math.abs(speed) * (piece.end - piece.start) <= TOUCH ** 2 * tolerance * termSize(plane.row, sizes);
  }

  /** Keeps the motion if it only grazes its walls or tends to them, as far as the integrator can tell. */
  #touch(hits: readonly Surface[], met: readonly Plane[]): Decision | undefined {
    if (!hits.every((hit) => this.#isGentle(hit) && met.includes(this.#guards.get(hit)!))) return undefined;
    const { site } = this, junction = this.#junctions.at(site, met);
    const slack = Math.min(1e-6, TOUCH * this.#integrator.stepper.tolerance);
    projectOnto(junction.surface, site.point, site.n);
    const outlook = outlookOf(this.#motion, site, { planes: junction.planes, slack, horizon: this.#horizon() });
    return outlook && { junction, outlook, isTouch: true };
  }

  /** Goes to where the switches accumulate, which lies on all the planes that they keep meeting, and on from there. */
  #passLimit(limit: Accumulation): Ending | undefined {
    const { site } = this, { time } = site, from = site.state;
    const end = Math.min(limit.time, this.#options.until, this.#breakpoint),
      met = this.#switches.leap(site, limit, end);
    projectOnto(this.#junctions.at(site, met).surface, site.point, site.n);
    [this.#ended, this.#stalls] = [[], 0];
    const ending = this.#observer.leap?.(time, from, site), before = site.state;
    if (ending) return ending;
    this.#readInputs(end, before);
    return this.#begin(this.#decide({ met }), before, "zeno");
  }
}
