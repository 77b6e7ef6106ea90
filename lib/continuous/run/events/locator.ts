// The one search for events. It reads the computed solution, and judges it at the integrator's default tolerance
// however loose the user's is: where the error of a looser step hides a sign, it asks for a better step.

import { checkpoint } from "../../../support/budget.ts";
import type { StepPolynomial } from "../../ode/step_polynomial.ts";
import { EPSILON, MARGIN, NEGLIGIBLE, NOISE, WIDE_MARGIN } from "../../ode/tolerances.ts";
import { findRoot, MOST_DEGREE, multipleRootNear, turningPoints } from "../../ode/roots.ts";
import type { EventFunction, Meeting } from "./event_function.ts";
import { departureOf } from "./departure.ts";
import { findPulse } from "./pulse.ts";
import { Trace } from "./trace.ts";

/** One step may take this many fits. */
const MAX_FITS = 1e6;
const NONE = Infinity;

/**
 * Finds the first event in a step. It cuts each event function into monotone stretches, so neither several roots in one
 * step nor a graze is missed.
 */
export class EventLocator {
  /** The fraction of the step, the time and the state of the event that `find` found. */
  fraction = 0;
  time = 0;
  readonly state: Float64Array;
  /** The surfaces met at that time, in the order given. Each has its `heading` set: NaN if `g` is not a number. */
  readonly hits: EventFunction[] = [];
  /** Whether the last step was too inaccurate to tell the sign of some function. It must then be made again. */
  isInDoubt = false;
  #isLoose = false;
  readonly #trace: Trace;
  readonly #start: Float64Array;
  readonly #turns = new Float64Array(MOST_DEGREE);
  readonly #found: number[] = [];
  /** The last point of the walk along one surface, and `side * g` there. */
  #from = 0;
  #atFrom = 0;
  #isFromZero = false;
  #fits = 0;
  #grazeTolerance = 0;
  /** The rounding of time, as a fraction of the step. */
  #instant = 0;

  /** For states of `size` components, integrated to `tolerance`. */
  constructor(size: number, public tolerance: number) {
    this.state = new Float64Array(size);
    this.#start = new Float64Array(size);
    this.#trace = new Trace(size);
  }

  /** Whether the step holds an event on any of the surfaces. `isLoose` if it was made to a looser tolerance. */
  find(step: StepPolynomial, surfaces: readonly EventFunction[], isLoose = false): boolean {
    this.#isLoose = isLoose;
    this.isInDoubt = false;
    this.#readStart(step);
    this.#grazeTolerance = MARGIN * this.tolerance * step.toleranceUsed;
    const offset = Math.abs(step.start) / (step.end - step.start);
    this.#instant = Math.min(2 * EPSILON * (offset + 1), NEGLIGIBLE ** 2);
    let first = NONE;
    let reach = 1;
    for (let k = 0; k < surfaces.length; k++) {
      this.#found[k] = this.#search(step, surfaces[k], reach);
      first = Math.min(first, this.#found[k]);
      reach = Math.min(1, first * (1 + NOISE) + 2 * EPSILON * offset);
    }
    if (first === NONE || this.isInDoubt) return false;
    this.hits.length = 0;
    for (let k = 0; k < surfaces.length; k++) if (this.#found[k] <= reach) this.hits.push(surfaces[k]);
    for (const hit of this.hits) hit.isGrazing = hit.heading === hit.side;
    this.fraction = reach === 1 && first > 0.5 ? 1 : first;
    this.time = step.timeAt(this.fraction);
    step.stateAt(this.fraction, this.state);
    return true;
  }

  /**
   * For a step that starts on a surface: the side that it leaves to, by the first derivative that counts, or 0. A rate
   * of `g` up to `rateNoise` does not count.
   */
  departure(step: StepPolynomial, surface: EventFunction, rateNoise = 0): number {
    this.#readStart(step);
    this.#trace.follow(step, surface, this.#start);
    return departureOf(this.#trace, step, surface, this.tolerance, rateNoise);
  }

  #readStart({ size, degree, coefficients }: StepPolynomial): void {
    for (let i = 0; i < size; i++) this.#start[i] = coefficients[i * (degree + 1)];
  }

  /** The first event of one surface, as a fraction of the step. Those beyond `reach` may be left unfound. */
  #search(step: StepPolynomial, surface: EventFunction, reach: number): number {
    const trace = this.#trace;
    trace.follow(step, surface, this.#start);
    let first = trace.at(0);
    if (!Number.isFinite(first)) return this.#report(surface, 0, NaN);
    // Starting from exactly zero resolves excursions far smaller than the rounding of the state.
    const isAtZero = Math.abs(first) <= (surface.side * first > 0 ? trace.startNoise : trace.noise);
    this.#isFromZero = surface.slopes !== undefined && !surface.isArmed && isAtZero;
    if (this.#isFromZero) first = trace.polynomial.coefficients[0] = 0;
    surface.see(first);
    const mayFade = !this.#isLoose && (surface.slopes !== undefined || surface.isResolved);
    if (mayFade && surface.side !== 0 && this.#hasFaded(surface)) return NONE;
    surface.error += trace.error;
    this.#from = this.#fits = 0;
    this.#atFrom = surface.side * first;
    this.#arm(surface, this.#atFrom, trace.noise);
    const found = surface.slopes ? this.#walk(surface, 0, 1) : this.#subdivide(surface, 0, 1, reach);
    return found === NONE && this.#hasArrived(surface) ? this.#report(surface, 1, -surface.side) : found;
  }

  /** Whether the step ends on the surface but for the rounding of `g` or of time, as a clock's last tick may. */
  #hasArrived({ side, isArmed, isNearing }: EventFunction): boolean {
    if (!(side !== 0 && isArmed && isNearing && this.#from === 1)) return false;
    const trace = this.#trace;
    return Math.abs(this.#atFrom) <= trace.noise + Math.abs(trace.at(1 - this.#instant) - trace.at(1));
  }

  /** A decay never reaches zero, but its computed values do once they are smaller than their errors. */
  #hasFaded(surface: EventFunction): boolean {
    const trace = this.#trace;
    const level = Math.max(surface.fadedBelow, this.#uncertainty());
    let isSmall = true;
    // Steps on a faded variable may be too long for their dense output to mean anything.
    for (let s = 1; s >= 0 && isSmall; s -= surface.fadedBelow > 0 ? 1 : 0.25) isSmall = Math.abs(trace.at(s)) < level;
    surface.fadedBelow = isSmall ? level : 0;
    return isSmall;
  }

  #subdivide(surface: EventFunction, from: number, to: number, reach: number): number {
    const trace = this.#trace;
    const { side } = surface;
    if (from > reach) return NONE;
    if (surface.mayVanish && side !== 0 && this.#atFrom > this.#graze(surface) && !trace.mayVanish(from, to)) {
      if (side * trace.at(to) > this.#graze(surface) / NEGLIGIBLE) return this.#skip(surface, to);
    }
    checkpoint();
    trace.fit(from, to);
    const isClear = side !== 0 && trace.polynomial.least(side) > trace.misfit / NEGLIGIBLE + this.#graze(surface);
    if (!isClear && !trace.isFitted && to - from < NOISE) return this.#crossJump(surface, to);
    if (isClear || trace.isFitted || ++this.#fits > MAX_FITS) {
      if (Number.isNaN(trace.misfit)) return this.#report(surface, from, NaN);
      const found = this.#walk(surface, from, to);
      if (!surface.mayVanish || side === 0) return found;
      const pulse = findPulse(trace, side, this.#graze(surface) + this.#drift(), from, Math.min(to, found));
      return pulse < found ? this.#report(surface, pulse, -side) : found;
    }
    const middle = (from + to) / 2;
    const found = this.#subdivide(surface, from, middle, reach);
    return found === NONE ? this.#subdivide(surface, middle, to, reach) : found;
  }

  /** What no polynomial follows, however short the range, is a jump of `g` or the edge of its domain. */
  #crossJump(surface: EventFunction, to: number): number {
    const value = this.#trace.at(to);
    const sign = Math.abs(value) <= this.#trace.noise ? 0 : Math.sign(value);
    return sign === surface.side ? this.#skip(surface, to) : this.#report(surface, to, sign, "jump");
  }

  #skip(surface: EventFunction, to: number): number {
    this.#from = to;
    this.#atFrom = surface.side * this.#trace.at(to);
    surface.isArmed = surface.isResolved = true;
    surface.isNearing = surface.isGrazing = false;
    return NONE;
  }

  /** Visits the turning points of the trace's polynomial, which spans the fractions `from` to `to`. */
  #walk(surface: EventFunction, from: number, to: number): number {
    const { polynomial, noise, swing } = this.#trace;
    const clearance = this.#graze(surface) + noise + polynomial.degree * swing * this.#instant +
      (this.#isLoose ? this.#uncertainty() : 0);
    if (surface.side !== 0 && polynomial.least(surface.side) > clearance) return this.#skip(surface, to);
    const count = turningPoints(polynomial, this.#turns);
    for (let k = 0; k <= count; k++) {
      const s = k < count ? from + this.#turns[k] * (to - from) : to;
      const found = surface.side === 0 ? this.#visitResting(surface, s) : this.#visit(surface, s, k < count);
      if (found !== NONE) {
        return surface.side === 0 || !surface.isArmed ? found : this.#centre(surface, found, from, to);
      }
      this.#from = s;
    }
    return NONE;
  }

  /** Rounding scatters a root of order three or more widely, but their centre stays where it is. */
  #centre(surface: EventFunction, found: number, from: number, to: number): number {
    const trace = this.#trace;
    const root = multipleRootNear(trace.polynomial, (found - from) / (to - from));
    const s = root ? Math.min(1, Math.max(0, from + root.at * (to - from))) : NaN;
    const isZero = root && Math.abs(trace.at(s)) <= this.#grazeTolerance * surface.excursion + trace.noise;
    return isZero ? this.#report(surface, s, root.heading) : found;
  }

  /** Judges the monotone stretch that ends at `s`. */
  #visit(surface: EventFunction, s: number, isTurn: boolean): number {
    const trace = this.#trace;
    const { side } = surface;
    const before = this.#atFrom;
    const value = side * trace.at(s);
    surface.see(side * value);
    this.#noteDoubt(value);
    if (surface.isArmed && value < before) {
      if (isTurn && this.#isGraze(surface, s, value)) return this.#report(surface, s, side);
      if (value <= 0 && before > 0) {
        return this.#report(surface, findRoot(trace, this.#from, s, side * before, side * value), -side);
      }
    }
    if (surface.isArmed && surface.isNearing && value > before && this.#isGraze(surface, this.#from, before)) {
      return this.#report(surface, this.#from, side);
    }
    if (value < 0 && value <= before && (surface.isArmed || value < -this.#leeway(surface))) {
      const root = before > 0 ? findRoot(trace, this.#from, s, side * before, side * value) : this.#from;
      return this.#report(surface, root, -side);
    }
    const isExact = surface.slopes !== undefined;
    this.#arm(surface, value, isExact ? NOISE * trace.motion + surface.tolerance : trace.noise);
    surface.isNearing = value < before;
    this.#atFrom = value;
    return NONE;
  }

  #arm(surface: EventFunction, value: number, noise: number): void {
    surface.isResolved ||= value > WIDE_MARGIN * this.#trace.noise;
    if (!(value > (surface.isGrazing ? 2 * this.#graze(surface) : noise))) return;
    surface.isArmed = true;
    surface.isGrazing = false;
  }

  #visitResting(surface: EventFunction, s: number): number {
    const value = this.#trace.at(s);
    this.#noteDoubt(value);
    return Math.abs(value) <= this.#drift() + surface.error
      ? NONE
      : this.#report(surface, this.#from, Math.sign(value));
  }

  /** How far the error of this step can put a value off, within the step as well as at its end. */
  #uncertainty(): number {
    return 3 * MARGIN * this.#trace.error;
  }

  #noteDoubt(value: number): void {
    this.isInDoubt ||= this.#isLoose && Math.abs(value) < this.#uncertainty();
  }

  /** How far `g` may stray from zero through the error of integration. A constant offset adds only its rounding. */
  #drift(): number {
    const { motion, magnitude, error, noise } = this.#trace;
    return WIDE_MARGIN * Math.min(this.tolerance * magnitude, this.tolerance * motion + error + noise) + noise;
  }

  /**
   * How far `g` may sink before it has got clear of zero. From an exact zero only this step's errors count: a bounce too
   * low to resolve must not go on to fall, and gain the energy of that fall when it is put back.
   */
  #leeway({ isGrazing, tolerance }: EventFunction): number {
    const { motion, error } = this.#trace;
    return this.#isFromZero && !isGrazing ? WIDE_MARGIN * (this.tolerance * motion + error) + tolerance : this.#drift();
  }

  /** How near zero a turning point must be to be looked at as a graze. */
  #graze({ peak }: EventFunction): number {
    return this.#grazeTolerance * Math.min(peak, this.#trace.magnitude) + this.#trace.noise;
  }

  #isGraze(surface: EventFunction, s: number, value: number): boolean {
    const trace = this.#trace;
    const distance = Math.abs(value);
    return distance <= this.#graze(surface) && distance <= trace.sensitivity(s, this.#grazeTolerance) + trace.noise;
  }

  #report(surface: EventFunction, s: number, heading: number, meeting: Meeting = "root"): number {
    surface.meet(heading, meeting);
    return s;
  }
}
