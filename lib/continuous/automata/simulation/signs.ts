// Which side of each comparison an automaton is on: at the current point, and just after it.

import { HALF_DIGITS, MARGIN, NEGLIGIBLE, NOISE, ROUNDING, timeResolution, WIDE_MARGIN } from "../../ode/tolerances.ts";
import { failedStep } from "../../run/recorder.ts";
import type { EventFunction } from "../../run/events/event_function.ts";
import { ANY_SIGN, signBit, type SignsOf, type Test } from "../network/condition.ts";
import { Halt } from "../../run/engine.ts";
import type { Motion } from "./motion.ts";
import { notANumber, ThresholdEvent } from "./threshold_event.ts";
import type { Threshold } from "../network/threshold.ts";

const NO_THRESHOLDS: readonly Threshold[] = [];

/** The sign of each threshold at the current point, and just after it along the flow. Both are found on demand. */
export class Signs {
  /** The thresholds that a constraint keeps at zero. */
  held: ReadonlySet<Threshold> = new Set();
  /** The surfaces that the next flow must look out for. */
  readonly watched: EventFunction[] = [];
  readonly #motion: Motion;
  readonly #events: ThresholdEvent[] = [];
  /** How far each state has just moved, or how large it was before a reset. That sets the rounding of its value. */
  readonly #sizes: Float64Array;
  /** How far each state has been moved onto surfaces at this instant, which may have taken it across others. */
  readonly #nudges: Float64Array;
  /** Stamps that change with each event, with each change of flow, and with each change of anything. */
  #arrival = 0;
  #flow = 0;
  #point = 0;
  /** Once a strict guard has been taken: a point a little further along the flow that took it. */
  #beyond: { readonly t: number; readonly y: Float64Array } | undefined;

  constructor(motion: Motion) {
    this.#motion = motion;
    this.#sizes = new Float64Array(motion.y.length);
    this.#nudges = new Float64Array(motion.y.length);
  }

  /** A surface that has been passed counts as behind the state, unless the new flow leads straight back. */
  readonly now: SignsOf = (threshold) => {
    const sign = this.signAtJump(threshold);
    const isBack = sign !== this.signNow(threshold) && this.#sideAt(this.#ahead(), this.eventOf(threshold)) === -sign;
    return signBit(isBack ? 0 : sign);
  };
  readonly next: SignsOf = (threshold) => signBit(this.signNext(threshold));
  /** For the closure of a set. */
  readonly closed: SignsOf = (threshold) =>
    threshold.moves && this.signNow(threshold) === 0 ? ANY_SIGN : this.now(threshold);
  /** For an invariant, which a constraint on its edge does not break. */
  readonly staying: SignsOf = (threshold) => this.held.has(threshold) ? ANY_SIGN : this.next(threshold);

  eventOf(threshold: Threshold): ThresholdEvent {
    return this.#events[threshold.slot] ??= new ThresholdEvent(threshold, this.#motion);
  }

  /** Forgets the signs, since the point has changed; and which way the last event was heading, if the flow has. */
  invalidate(hasNewFlow: boolean): void {
    this.#point++;
    if (hasNewFlow) this.#flow++;
    this.#motion.invalidate();
  }

  signNow(threshold: Threshold): number {
    const event = this.eventOf(threshold);
    if (event.nowStamp === this.#point) return event.now;
    const value = this.measure(event);
    if (Number.isNaN(value)) throw notANumber(threshold);
    const noise = event.poleStamp === this.#arrival ? 0 : this.#noiseOf(event);
    const slack = Math.max(noise, event.metStamp === this.#arrival ? event.residual : 0);
    event.nowStamp = this.#point;
    if (Math.abs(value) < event.fadedBelow && event.metStamp !== this.#arrival) return event.now = event.side;
    return event.now = Math.abs(value) <= slack || this.held.has(threshold) ? 0 : Math.sign(value);
  }

  /** As `signNow`, but on the far side of the surfaces that `pass` has taken the state across. */
  signAtJump(threshold: Threshold): number {
    const now = this.signNow(threshold);
    if (now !== 0 || !this.#beyond || threshold.isDerived || this.held.has(threshold)) return now;
    const event = this.eventOf(threshold);
    return event.passedStamp === this.#arrival ? event.passed : this.#sideAt(this.#beyond, event);
  }

  /**
   * A guard holds only just after the current point, as a strict one does. Its jump then happens there, so that resets
   * and other guards see the same side of every surface as it did.
   */
  pass(thresholds: readonly Threshold[]): void {
    for (const threshold of thresholds) {
      const event = this.eventOf(threshold);
      event.passed = this.signNext(threshold);
      event.passedStamp = this.#arrival;
    }
    this.#beyond = this.#ahead();
  }

  /** The current state, moved by no more than rounding so that tests on the surfaces that it has passed hold as they are written. */
  passedState(tests: readonly Test[]): Float64Array {
    const { t, y, u } = this.#motion;
    const state = y.slice();
    const beyond = this.#beyond!.y;
    const holdsAt = ({ threshold: { value, indices }, allowed }: Test): boolean =>
      indices.length === 0 || (allowed & signBit(value(t, state, u))) !== 0;
    for (let part = HALF_DIGITS; part < 1; part *= 2) {
      if (tests.every(holdsAt)) return state;
      for (const { threshold } of tests) for (const i of threshold.indices) state[i] = y[i] + part * (beyond[i] - y[i]);
    }
    return y;
  }

  /** Sets the side that a threshold leaves to at this event, where it does so too slowly for a step to show it. */
  release(threshold: Threshold, side: number): void {
    Object.assign(this.eventOf(threshold), { released: side, releasedStamp: this.#arrival });
  }

  /** A threshold has become another function: the one that `previous` was, if any. */
  replace(threshold: Threshold, previous: Threshold | undefined): void {
    const event = this.eventOf(threshold);
    const { residual = 0, rateNoise = 0, metStamp = -1, heading = 0, headingStamp = -1, isGrazing = false } = previous
      ? this.eventOf(previous)
      : {};
    Object.assign(event, {
      residual,
      rateNoise,
      metStamp,
      heading,
      headingStamp,
      isGrazing,
      fadedBelow: 0,
      passedStamp: -1,
    });
    this.invalidate(false);
  }

  signNext(threshold: Threshold): number {
    const now = this.signNow(threshold);
    const event = this.eventOf(threshold);
    const motion = this.#motion;
    if (now !== 0 || !threshold.moves || this.held.has(threshold)) return now;
    if (event.releasedStamp === this.#arrival) return event.released;
    if (event.headingStamp === this.#flow) return event.heading;
    if (event.nextStamp === this.#point) return event.next;
    const failure = motion.lookAhead();
    const rateNoise = event.metStamp === this.#arrival ? event.rateNoise : 0;
    // Where the flow is undefined beyond a surface no step can be made, but its first derivative still tells.
    event.next = failure ? Math.sign(this.#rateAlongFlow(event)) : motion.departure(event, rateNoise);
    if (failure && !event.next) throw new Halt(failedStep(failure, motion.program.network.states));
    event.nextStamp = this.#point;
    return event.next;
  }

  /** The side that the last event was crossing to, or 0 if it did not meet this threshold or the flow has changed. */
  headingOf(threshold: Threshold): number {
    const event = this.eventOf(threshold);
    return event.headingStamp === this.#flow ? event.heading : 0;
  }

  /** The value at the current point. It also brings the gradient up to date. */
  measure(event: ThresholdEvent): number {
    const motion = this.#motion;
    const value = event.value(motion.t, motion.y);
    const { threshold, gradient, slopes } = event;
    threshold.gradient(motion.t, motion.y, motion.u, gradient);
    if (slopes) slopes.time = gradient[threshold.indices.length];
    return value;
  }

  /** The rate of a threshold along `rate`, from the gradient that was last measured. */
  rateOf({ threshold: { indices }, gradient }: ThresholdEvent, rate: Float64Array, timeRate = 1): number {
    let sum = timeRate * gradient[indices.length];
    for (let k = 0; k < indices.length; k++) sum += gradient[k] * rate[indices[k]];
    return sum;
  }

  /** Takes note of a reset that has been made. */
  noteReset(targets: readonly number[], before: Float64Array): void {
    for (const i of targets) this.#sizes[i] = Math.max(this.#sizes[i], Math.abs(before[i]));
    if (!this.#beyond) return;
    for (const i of targets) this.#beyond.y[i] = this.#motion.y[i];
    for (const event of this.#events) {
      if (event?.threshold.indices.some((i) => targets.includes(i))) event.passedStamp = -1;
    }
  }

  /** Starts a new list of watched surfaces. */
  unwatch(): void {
    this.watched.length = 0;
  }

  watch(threshold: Threshold): void {
    const event = this.eventOf(threshold);
    if (!threshold.moves || event.watchStamp === this.#point || this.held.has(threshold)) return;
    event.watchStamp = this.#point;
    this.watched.push(event.watch(this.signNext(threshold)));
    for (const neighbour of threshold.staircase?.neighbours ?? NO_THRESHOLDS) this.watch(neighbour);
  }

  /** Takes note of a new point where `hits` were met, and moves it exactly onto them. */
  arrive(hits: readonly EventFunction[]): void {
    this.#arrival++;
    this.#beyond = undefined;
    const { coefficients, degree } = this.#motion.stepper.lastStep;
    for (let i = 0; i < this.#sizes.length; i++) {
      this.#sizes[i] = Math.abs(coefficients[i * (degree + 1)] - this.#motion.y[i]);
      if (this.#motion.hasAdvanced) this.#nudges[i] = 0;
    }
    this.invalidate(true);
    for (const hit of hits) {
      if (!(hit instanceof ThresholdEvent)) continue;
      if (Number.isNaN(hit.heading)) throw notANumber(hit.threshold);
      if (hit.meeting === "jump") this.#notePole(hit);
      else this.#correct(hit);
    }
    for (const it of this.watched) {
      if (it instanceof ThresholdEvent && it.side === 0 && !hits.includes(it)) this.project(it, this.#isSlight);
    }
    for (const event of this.watched) {
      const isHit = hits.includes(event);
      if (!(event instanceof ThresholdEvent) || (isHit ? event.meeting === "jump" : event.side !== 0)) continue;
      if (isHit && event.meeting === "short") this.project(event);
      if (isHit) event.headingStamp = this.#flow;
      this.pin(event);
      if (isHit && event.heading === event.side) event.rateNoise = MARGIN * Math.abs(this.#rateAlongFlow(event));
    }
  }

  /** Lets a threshold count as zero at this event. */
  pin(event: ThresholdEvent): void {
    event.residual = Math.abs(event.value(this.#motion.t, this.#motion.y));
    event.rateNoise = 0;
    event.metStamp = this.#arrival;
  }

  /** One Newton step onto a surface, along its gradient. It is not made unless `mayMove` allows every part of it. */
  project(event: ThresholdEvent, mayMove?: (i: number, change: number) => boolean): void {
    const { y } = this.#motion;
    const { indices } = event.threshold;
    const value = this.measure(event);
    const { gradient } = event;
    let norm = 0;
    for (let k = 0; k < indices.length; k++) norm += gradient[k] ** 2;
    if (value === 0 || !(norm > 0 && norm < Infinity)) return;
    for (let k = 0; k < indices.length; k++) if (mayMove?.(indices[k], value * gradient[k] / norm) === false) return;
    for (let k = 0; k < indices.length; k++) {
      y[indices[k]] -= value * gradient[k] / norm;
      this.#nudges[indices[k]] += Math.abs(value * gradient[k] / norm);
    }
  }

  readonly #isSlight = (i: number, change: number): boolean => {
    const { y, stepper, integrator } = this.#motion;
    const size = Math.abs(y[i]) + stepper.lastStep.motion(i);
    return Math.abs(change) <= HALF_DIGITS * size + integrator.fineTolerance * stepper.weights.peakOf(i);
  };

  /** The slope at a pole makes any value look like rounding, so the sign is trusted and the steps start again short. */
  #notePole(event: ThresholdEvent): void {
    const { t, y, stepper } = this.#motion;
    if (!(Math.abs(event.value(t, y)) > 1 / NEGLIGIBLE ** 2)) return;
    event.poleStamp = this.#arrival;
    stepper.nextStep *= NOISE;
  }

  #correct(event: ThresholdEvent): void {
    const motion = this.#motion;
    const { lastStep } = motion.stepper;
    if (event.threshold.indices.length > 0 || !event.slopes) return this.project(event, this.#isSlight);
    const time = motion.t - event.value(motion.t, motion.y) / event.slopes.time;
    if (time >= lastStep.start && time <= lastStep.end) motion.t = time;
  }

  /** The rounding of a threshold at the current point, from the gradient that was last measured. */
  #noiseOf({ threshold: { indices, isDerived }, gradient }: ThresholdEvent): number {
    const { t, y } = this.#motion;
    let noise = Math.abs(gradient[indices.length]) * ROUNDING / 2 * Math.abs(t);
    for (let k = 0; k < indices.length; k++) {
      const size = Math.abs(y[indices[k]]);
      noise += Math.abs(gradient[k]) * (isDerived ? NOISE * (size + this.#sizes[indices[k]]) : ROUNDING * size);
      noise += 2 * Math.abs(gradient[k]) * this.#nudges[indices[k]];
    }
    return noise < Infinity ? noise : 0;
  }

  /** Where the present flow leads in a time that is short beside its steps, but long beside rounding. */
  #ahead(): { t: number; y: Float64Array } {
    const { t, y, flow, stepper: { lastStep } } = this.#motion;
    const h = Math.max(NEGLIGIBLE ** 2 * (lastStep.end - lastStep.start), WIDE_MARGIN * timeResolution(t));
    const rate = new Float64Array(y.length);
    flow(t, y, rate);
    return { t: t + h, y: y.map((value, i) => value + h * rate[i]) };
  }

  /** The side of a threshold that is zero here, at a point nearby. */
  #sideAt({ t, y }: { t: number; y: Float64Array }, event: ThresholdEvent): number {
    const change = event.value(t, y) - this.measure(event);
    return Math.abs(change) > this.#noiseOf(event) ? Math.sign(change) : 0;
  }

  #rateAlongFlow(event: ThresholdEvent): number {
    const motion = this.#motion;
    const rate = new Float64Array(motion.y.length);
    motion.flow(motion.t, motion.y, rate);
    return this.rateOf(event, rate);
  }
}
