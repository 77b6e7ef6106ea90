import { formatFormula } from "../../../maths/expr/format.ts";
import { EPSILON } from "../../ode/tolerances.ts";
import { failedStep } from "../../run/recorder.ts";
import { vectors } from "../../ode/stepper.ts";
import { EventFunction } from "../../run/events/event_function.ts";
import { ANY_SIGN, signBit, type SignsOf } from "../network/condition.ts";
import { Halt, type Motion } from "./motion.ts";
import { TIME } from "../network/network.ts";
import type { Threshold } from "../network/threshold.ts";

/** A threshold is zero within this share of the size of its terms. */
const ROUNDING = 8 * EPSILON, DERIVED_ROUNDING = 1e-12;
/** A state is moved onto a surface that it has met only if that changes it by less than this share of its size. */
const LARGEST_CORRECTION = 1e-8;
/** A threshold that is this large just after a jump in its value is at a pole. */
const POLE = 1e6;

/** A threshold as messages show it. */
export function describeThreshold({ gap }: Threshold): string {
  return formatFormula(gap).replaceAll(TIME, "t").replace(/\$sign\d+/g, "sign(…)");
}

/** What one run knows about one threshold. Each lastStep of knowledge carries the stamp under which it holds. */
export class ThresholdEvent extends EventFunction {
  /** Its slope in each state that it reads, then in time. */
  readonly gradient: Float64Array;
  now = 0;
  nowStamp = -1;
  next = 0;
  nextStamp = -1;
  /** At the event that met it, it counts as zero as long as it is no further from zero than `residual`. */
  residual = 0;
  /** At a graze its rate should be zero, so what it is instead is error. */
  rateNoise = 0;
  metStamp = -1;
  poleStamp = -1;
  headingStamp = -1;
  watchStamp = -1;
  override slopes: { indices: readonly number[]; weights: Float64Array; time: number } | undefined;

  constructor(readonly threshold: Threshold, motion: Motion) {
    const { value, range, indices } = threshold;
    super((t, y) => {
      if (threshold.readsSignal) motion.writeInputs(t);
      return value(t, y, motion.u);
    }, {
      mayVanish: range && ((from, to, lower, upper) => {
        const [least, most] = range({ time: [from, to], lower, upper, u: motion.u });
        return !(least > 0 || most < 0);
      }),
    });
    this.gradient = new Float64Array(indices.length + 1);
    this.slopes = threshold.isAffine ? { indices, weights: this.gradient, time: 0 } : undefined;
  }
}

/** The sign of each threshold at the current point, and just after it along the flow. Both are found on demand. */
export class Signs {
  /** The thresholds that a constraint keeps at zero. */
  held: ReadonlySet<Threshold> = new Set();
  /** The surfaces that the next flow must look out for. */
  readonly watched: EventFunction[] = [];
  readonly #motion: Motion;
  readonly #events: ThresholdEvent[] = [];
  readonly #origin: Float64Array;
  /** How far each state has just moved, or how large it was before a reset. That sets the rounding of its value. */
  readonly #sizes: Float64Array;
  /** Stamps that change with each event, with each change of flow, and with each change of anything. */
  #arrival = 0;
  #flow = 0;
  #point = 0;

  constructor(motion: Motion) {
    this.#motion = motion;
    [this.#origin, this.#sizes] = vectors(2, motion.y.length);
  }

  readonly now: SignsOf = (threshold) => signBit(this.signNow(threshold));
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
    const { t, y } = this.#motion, { indices } = threshold, value = this.measure(event), { gradient } = event;
    if (Number.isNaN(value)) throw notANumber(threshold);
    let noise = EPSILON * Math.abs(gradient[indices.length] * t);
    for (let k = 0; k < indices.length; k++) {
      const size = Math.abs(y[indices[k]]);
      noise += Math.abs(gradient[k]) *
        (threshold.isDerived ? DERIVED_ROUNDING * (size + this.#sizes[indices[k]]) : ROUNDING * size);
    }
    if (!(noise < Infinity) || event.poleStamp === this.#arrival) noise = 0;
    const slack = Math.max(noise, event.metStamp === this.#arrival ? event.residual : 0);
    event.nowStamp = this.#point;
    if (Math.abs(value) < event.fadedBelow && event.metStamp !== this.#arrival) return event.now = event.side;
    return event.now = Math.abs(value) <= slack || this.held.has(threshold) ? 0 : Math.sign(value);
  }

  signNext(threshold: Threshold): number {
    const now = this.signNow(threshold), event = this.eventOf(threshold), motion = this.#motion;
    if (now !== 0 || !threshold.moves || this.held.has(threshold)) return now;
    if (event.headingStamp === this.#flow) return event.heading;
    if (event.nextStamp === this.#point) return event.next;
    const failure = motion.lookAhead(), rateNoise = event.metStamp === this.#arrival ? event.rateNoise : 0;
    // Where the flow is undefined beyond a surface no step can be made, but its first derivative still tells.
    event.next = failure
      ? Math.sign(this.#rateAlongFlow(event))
      : motion.locator.departure(motion.stepper.lastStep, event, rateNoise);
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
    const motion = this.#motion, value = event.value(motion.t, motion.y), { threshold, gradient, slopes } = event;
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

  /** Takes note of the state before a reset. */
  noteReset(targets: readonly number[], before: Float64Array): void {
    for (const i of targets) this.#sizes[i] = Math.max(this.#sizes[i], Math.abs(before[i]));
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
    if (!threshold.isAffine || threshold.indices.length !== 1) return;
    // A state must be resolved down to the smallest level that it is compared with.
    const { t, stepper: { finest } } = this.#motion, i = threshold.indices[0];
    const level = Math.abs(event.value(t, this.#origin) / event.gradient[0]);
    if (level > 0 && level < finest[i] && event.slopes!.time === 0) finest[i] = level;
  }

  /** Takes note of a new point where `hits` were met, and moves it exactly onto them. */
  arrive(hits: readonly EventFunction[]): void {
    this.#arrival++;
    const { coefficients, degree } = this.#motion.stepper.lastStep;
    for (let i = 0; i < this.#sizes.length; i++) {
      this.#sizes[i] = Math.abs(coefficients[i * (degree + 1)] - this.#motion.y[i]);
    }
    this.invalidate(true);
    for (const hit of hits) {
      if (!(hit instanceof ThresholdEvent)) continue;
      if (Number.isNaN(hit.heading)) throw notANumber(hit.threshold);
      if (hit.hasJumped) this.#notePole(hit);
      else this.#correct(hit);
      const { indices } = hit.threshold;
      if (indices.length === 1 && this.#motion.y[indices[0]] === 0) this.#motion.stepper.passZero(indices[0]);
    }
    for (const it of this.watched) {
      if (it instanceof ThresholdEvent && it.side === 0 && !hits.includes(it)) this.project(it, this.#isSlight);
    }
    for (const event of this.watched) {
      const isHit = hits.includes(event);
      if (!(event instanceof ThresholdEvent) || (isHit ? event.hasJumped : event.side !== 0)) continue;
      if (isHit) event.headingStamp = this.#flow;
      this.pin(event);
      if (isHit && event.heading === event.side) event.rateNoise = 10 * Math.abs(this.#rateAlongFlow(event));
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
    const { y } = this.#motion, { indices } = event.threshold, value = this.measure(event), { gradient } = event;
    let norm = 0;
    for (let k = 0; k < indices.length; k++) norm += gradient[k] ** 2;
    if (value === 0 || !(norm > 0 && norm < Infinity)) return;
    for (let k = 0; k < indices.length; k++) if (mayMove?.(indices[k], value * gradient[k] / norm) === false) return;
    for (let k = 0; k < indices.length; k++) y[indices[k]] -= value * gradient[k] / norm;
  }

  readonly #isSlight = (i: number, change: number): boolean => {
    const { y, stepper } = this.#motion, size = Math.abs(y[i]) + stepper.lastStep.motion(i);
    return Math.abs(change) <= LARGEST_CORRECTION * size + stepper.tolerance * stepper.peakOf(i);
  };

  /** The slope at a pole makes any value look like rounding, so the sign is trusted and the steps start again short. */
  #notePole(event: ThresholdEvent): void {
    const { t, y, stepper } = this.#motion;
    if (!(Math.abs(event.value(t, y)) > POLE)) return;
    event.poleStamp = this.#arrival;
    stepper.nextStep /= POLE ** 2;
  }

  #correct(event: ThresholdEvent): void {
    const motion = this.#motion, { lastStep } = motion.stepper;
    if (event.threshold.indices.length > 0 || !event.slopes) return this.project(event, this.#isSlight);
    const time = motion.t - event.value(motion.t, motion.y) / event.slopes.time;
    if (time >= lastStep.start && time <= lastStep.end) motion.t = time;
  }

  #rateAlongFlow(event: ThresholdEvent): number {
    const motion = this.#motion, rate = new Float64Array(motion.y.length);
    motion.flow(motion.t, motion.y, rate);
    return this.rateOf(event, rate);
  }
}

function notANumber(threshold: Threshold): Halt {
  const text = describeThreshold(threshold);
  return new Halt({ reason: "nan", message: `The value of ${text} in a condition is not a number`, involved: [text] });
}
