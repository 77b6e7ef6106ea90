import type { StepPolynomial } from "../../ode/step_polynomial.ts";
import { EPSILON } from "../../ode/tolerances.ts";
import { findRoot, MOST_DEGREE, multipleRootNear, turningPoints } from "../../ode/roots.ts";
import type { EventFunction } from "./event_function.ts";
import { Trace } from "./trace.ts";

/** A graze counts if it misses by less than this many tolerances of the integrator. */
const GRAZE = 10;
/** `g` stays at zero if it moves by less than this many tolerances of the motion of its terms. */
const DRIFT = 100;
/** The share of a step's motion that rounding can disturb. */
const MOTION_NOISE = 1e-13;
/** A first and a higher derivative count if they carry this share of the motion. */
const FIRST_SHARE = 1e-9, HIGHER_SHARE = 1e-6;
const FIT_SHARE = 1e-9, NARROWEST = 1e-13;
/** The hunt for a pulse leaves out this share of a range at each end. */
const END_SHARE = 1e-3;
/** How many ranges at a time the hunt for a pulse keeps, and how many fits one step may take. */
const MOST_SUSPECTS = 12, MOST_FITS = 1e6;
/** `g` has faded within this many errors of a step, and is resolved beyond this many roundings. */
const FADE = 30, RESOLVED = 300;
/** The rounding of time counts for at most this share of a step. */
const LONGEST_INSTANT = 1e-6;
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
  readonly #tolerance: number;
  readonly #trace: Trace;
  readonly #start: Float64Array;
  readonly #turns = new Float64Array(MOST_DEGREE);
  readonly #found: number[] = [];
  /** The last point of the walk along one surface, and `side * g` there. */
  #from = 0;
  #atFrom = 0;
  #isFromZero = false;
  #fits = 0;
  #grazeShare = 0;
  /** The rounding of time, as a share of the step. */
  #instant = 0;

  /** For states of `size` components, integrated to `tolerance`. */
  constructor(size: number, tolerance: number) {
    this.state = new Float64Array(size);
    this.#start = new Float64Array(size);
    this.#trace = new Trace(size);
    this.#tolerance = tolerance;
  }

  /** Whether the step holds an event on any of the surfaces. */
  find(step: StepPolynomial, surfaces: readonly EventFunction[]): boolean {
    this.#readStart(step);
    this.#grazeShare = GRAZE * this.#tolerance * step.errorShare;
    const offset = Math.abs(step.start) / (step.end - step.start);
    this.#instant = Math.min(2 * EPSILON * (offset + 1), LONGEST_INSTANT);
    let first = NONE, reach = 1;
    for (let k = 0; k < surfaces.length; k++) {
      first = Math.min(first, this.#found[k] = this.#search(step, surfaces[k], reach));
      reach = Math.min(1, first * (1 + MOTION_NOISE) + 2 * EPSILON * offset);
    }
    if (first === NONE) return false;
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
    const trace = this.#trace, { polynomial } = trace;
    this.#readStart(step);
    trace.follow(step, surface, this.#start);
    let width = 1;
    if (!surface.slopes) {
      for (trace.fit(0, 1); !this.#isFitted() && width > NARROWEST;) trace.fit(0, width /= 4);
      if (width <= NARROWEST) return Math.sign(trace.at(width) - trace.at(0)) || 0;
    }
    const motion = trace.swing, noise = surface.slopes ? surface.tolerance : 4 * trace.noise;
    if (!(motion > DRIFT * (this.#tolerance * trace.motion * width + trace.error) + noise)) return 0;
    for (let k = 1, floor = noise + MOTION_NOISE * trace.motion; k <= polynomial.degree; k++, floor *= 16) {
      const term = polynomial.coefficients[k], share = k === 1 && step.degree > 3 ? FIRST_SHARE : HIGHER_SHARE;
      // The explicit method starts with the exact slope; a collocation polynomial does not.
      const slopeError = step.degree > 3 ? 0 : DRIFT * trace.error * width;
      const ignored = k === 1 ? rateNoise * width * (step.end - step.start) + slopeError : 0;
      if (Math.abs(term) > share * motion + 16 * floor + ignored) return Math.sign(term);
    }
    return Math.sign(polynomial.at(1) - polynomial.at(0));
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
    const mayFade = surface.slopes !== undefined || surface.isResolved;
    if (mayFade && surface.side !== 0 && this.#hasFaded(surface)) return NONE;
    surface.error += trace.error;
    this.#from = this.#fits = 0;
    this.#atFrom = surface.side * first;
    this.#arm(surface, this.#atFrom, trace.noise);
    const found = surface.slopes ? this.#walk(surface, 0, 1) : this.#subdivide(surface, 0, 1, reach);
    return found === NONE && this.#hasArrived(surface) ? this.#report(surface, 1, -surface.side) : found;
  }

  /** Whether the step ends on the surface but for the rounding of `g` or of time, as the 100th tick of 0.1 does at 10. */
  #hasArrived({ side, isArmed, isNearing }: EventFunction): boolean {
    if (!(side !== 0 && isArmed && isNearing && this.#from === 1)) return false;
    const trace = this.#trace;
    return Math.abs(this.#atFrom) <= trace.noise + Math.abs(trace.at(1 - this.#instant) - trace.at(1));
  }

  /** A decay never reaches zero, but its computed values do once they are smaller than their errors. */
  #hasFaded(surface: EventFunction): boolean {
    const trace = this.#trace, level = Math.max(surface.fadedBelow, FADE * trace.error);
    let isSmall = true;
    // Steps on a faded variable may be too long for their dense output to mean anything.
    for (let s = 1; s >= 0 && isSmall; s -= surface.fadedBelow > 0 ? 1 : 0.25) isSmall = Math.abs(trace.at(s)) < level;
    surface.fadedBelow = isSmall ? level : 0;
    return isSmall;
  }

  #isFitted(): boolean {
    const { misfit, noise, swing } = this.#trace;
    return misfit <= 4 * noise + FIT_SHARE * swing;
  }

  #subdivide(surface: EventFunction, from: number, to: number, reach: number): number {
    const trace = this.#trace, { side } = surface;
    if (from > reach) return NONE;
    if (surface.mayVanish && side !== 0 && this.#atFrom > this.#graze(surface) && !trace.mayVanish(from, to)) {
      if (side * trace.at(to) > 1e3 * this.#graze(surface)) return this.#skip(surface, to);
    }
    trace.fit(from, to);
    const isClear = side !== 0 && trace.polynomial.least(side) > 1e3 * trace.misfit + this.#graze(surface);
    if (!isClear && !this.#isFitted() && to - from < NARROWEST) return this.#crossJump(surface, to);
    if (isClear || this.#isFitted() || ++this.#fits > MOST_FITS) {
      if (Number.isNaN(trace.misfit)) return this.#report(surface, from, NaN);
      const found = this.#walk(surface, from, to);
      return surface.mayVanish && side !== 0
        ? Math.min(found, this.#huntPulse(surface, from, Math.min(to, found)))
        : found;
    }
    const middle = (from + to) / 2, found = this.#subdivide(surface, from, middle, reach);
    return found === NONE ? this.#subdivide(surface, middle, to, reach) : found;
  }

  /**
   * Looks for a crossing that no sample saw, by halving the ranges where the bounds allow one. A pulse keeps a few
   * such ranges; bounds that are merely loose keep more and more.
   */
  #huntPulse(surface: EventFunction, from: number, to: number): number {
    const trace = this.#trace, { side } = surface, depth = this.#graze(surface) + this.#drift();
    let suspects = [from], width = to - from, found = NONE;
    while (suspects.length > 0 && suspects.length <= MOST_SUSPECTS && width > NARROWEST) {
      // The ends are often roots that are known already, and would stay suspect for ever.
      const margin = width < END_SHARE * (to - from) ? 2 * width : 0;
      suspects = suspects.filter((start) =>
        start >= from + margin && start <= Math.min(found, to - 1.5 * margin) && trace.mayVanish(start, start + width)
      );
      width /= 2;
      for (const start of suspects) {
        const atMiddle = trace.at(start + width), atStart = trace.at(start);
        if (!(side * atMiddle < -depth && side * atStart > 0 && start < found)) continue;
        found = this.#report(surface, findRoot(trace, start, start + width, atStart, atMiddle), -side);
      }
      suspects = suspects.flatMap((start) => [start, start + width]);
    }
    return found;
  }

  /** What no polynomial follows, however short the range, is a jump of `g` or the edge of its domain. */
  #crossJump(surface: EventFunction, to: number): number {
    const value = this.#trace.at(to), sign = Math.abs(value) <= this.#trace.noise ? 0 : Math.sign(value);
    return sign === surface.side ? this.#skip(surface, to) : this.#report(surface, to, sign, true);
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
    const clearance = this.#graze(surface) + noise + polynomial.degree * swing * this.#instant;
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
    const trace = this.#trace, root = multipleRootNear(trace.polynomial, (found - from) / (to - from));
    const s = root ? Math.min(1, Math.max(0, from + root.at * (to - from))) : NaN;
    const isZero = root && Math.abs(trace.at(s)) <= this.#grazeShare * surface.excursion + trace.noise;
    return isZero ? this.#report(surface, s, root.heading) : found;
  }

  /** Judges the monotone stretch that ends at `s`. */
  #visit(surface: EventFunction, s: number, isTurn: boolean): number {
    const trace = this.#trace, { side } = surface, before = this.#atFrom, value = side * trace.at(s);
    surface.see(side * value);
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
    this.#arm(surface, value, isExact ? MOTION_NOISE * trace.motion + surface.tolerance : trace.noise);
    surface.isNearing = value < before;
    this.#atFrom = value;
    return NONE;
  }

  #arm(surface: EventFunction, value: number, noise: number): void {
    surface.isResolved ||= value > RESOLVED * this.#trace.noise;
    if (!(value > (surface.isGrazing ? 2 * this.#graze(surface) : noise))) return;
    surface.isArmed = true;
    surface.isGrazing = false;
  }

  #visitResting(surface: EventFunction, s: number): number {
    const value = this.#trace.at(s);
    return Math.abs(value) <= this.#drift() + surface.error
      ? NONE
      : this.#report(surface, this.#from, Math.sign(value));
  }

  /** How far `g` may stray from zero through the error of integration. */
  #drift(): number {
    return DRIFT * this.#tolerance * this.#trace.magnitude + this.#trace.noise;
  }

  /**
   * How far `g` may sink before it has got clear of zero. From an exact zero only this step's errors count: a bounce too
   * low to resolve must not go on to fall, and gain the energy of that fall when it is put back.
   */
  #leeway({ isGrazing, tolerance }: EventFunction): number {
    const { motion, error } = this.#trace;
    return this.#isFromZero && !isGrazing ? DRIFT * (this.#tolerance * motion + error) + tolerance : this.#drift();
  }

  /** How near zero a turning point must be to be looked at as a graze. */
  #graze({ peak }: EventFunction): number {
    return this.#grazeShare * Math.min(peak, this.#trace.magnitude) + this.#trace.noise;
  }

  #isGraze(surface: EventFunction, s: number, value: number): boolean {
    const trace = this.#trace, distance = Math.abs(value);
    return distance <= this.#graze(surface) && distance <= trace.sensitivity(s, this.#grazeShare) + trace.noise;
  }

  #report(surface: EventFunction, s: number, heading: number, hasJumped = false): number {
    surface.hasJumped = hasJumped;
    surface.heading = heading;
    return s;
  }
}
