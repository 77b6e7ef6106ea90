// Finds where event times accumulate, by one rule. Take the times of every p-th event, and extrapolate each three of
// them to their limit by Aitken's formula. The estimate is believed if it moves by much less than the times themselves do.
// It is reported once the gaps are too small to matter, so a sequence that shrinks for a while and then settles or ends
// is not taken for Zeno behaviour.

import { formatNumber } from "../../support/display/view.ts";
import { listNames } from "../../support/suggest.ts";
import { EPSILON, HALF_DIGITS, MARGIN, NEGLIGIBLE, NOISE, WIDE_MARGIN } from "../ode/tolerances.ts";
import type { Stop } from "./run_types.ts";

type Failure = NonNullable<Stop["noLimit"]>[string];

/** Where a sequence of events accumulates. */
export interface Accumulation {
  /** The limit of the times. */
  readonly time: number;
  /** The limit of each state that has one, and the last value of the others. */
  readonly state: Float64Array;
  /** How far each state still moved in the last cycle, which bounds the error of its limit. */
  readonly swings: Float64Array;
  /** Why there is no limit, by the position of each state that has none. */
  readonly noLimit: ReadonlyMap<number, Failure>;
  /** How many events make one cycle. */
  readonly period: number;
}

/** A limit of the times. */
interface Estimate {
  readonly time: number;
  readonly error: number;
  /** The ratio of the lengths of two cycles. */
  readonly ratio: number;
  readonly period: number;
}

/** A cycle of events may have any short length, or one that divides the longest. Long ones steady a slow convergence. */
const LONGEST_PERIOD = 48;
const SHORT_PERIOD = 10;
const PERIODS = Array.from({ length: LONGEST_PERIOD }, (_, k) => k + 1)
  .filter((period) => period <= SHORT_PERIOD || LONGEST_PERIOD % period === 0);
const KEPT = 4 * LONGEST_PERIOD + 1;
/** Gaps that shrink like a power of their count never get small in time. They are judged after this many events. */
const SLOW_COUNT = 2 ** 15;

/** Aitken's limit of three terms. */
function aitken(a: number, b: number, c: number): number {
  const ratio = (c - b) / (b - a);
  return Math.abs(ratio) < 1 ? c + (c - b) * ratio / (1 - ratio) : c;
}

/** The limit of terms that converge as a sum of geometric sequences. */
function repeatedAitken(terms: readonly number[]): number {
  return terms.length < 3
    ? terms[terms.length - 1]
    : repeatedAitken(terms.slice(2).map((c, k) => aitken(terms[k], terms[k + 1], c)));
}

/** The limit of four times whose gaps shrink, and how far it is from that of the first three. */
function extrapolate(a: number, b: number, c: number, d: number): Omit<Estimate, "period"> | undefined {
  if (!(d - c < c - b && c - b < b - a)) return undefined;
  const time = aitken(b, c, d);
  const ratio = (d - c) / (c - b);
  return { time, ratio, error: Math.abs(time - aitken(a, b, c)) + EPSILON * Math.abs(time) / (1 - ratio) ** 2 };
}

/** What the states do at a limit, as a phrase for a message and as the `noLimit` of a stop. */
export function describeLimit(
  names: readonly string[],
  { state, noLimit }: Pick<Accumulation, "state" | "noLimit">,
): { text: string } & Pick<Stop, "noLimit"> {
  const failures = names.flatMap((name, i) => noLimit.has(i) ? [[name, noLimit.get(i)!] as const] : []);
  const limits = names.flatMap((name, i) => noLimit.has(i) ? [] : `${name} = ${formatNumber(state[i], 8)}`);
  const others = failures.map(([name, why]) => `${name} ${why === "diverges" ? why : "has no limit"}`);
  const phrases = [...limits.length > 0 ? [`the state tends to ${listNames(limits)}`] : [], listNames(others)];
  if (failures.length === 0) return { text: phrases[0] };
  return { text: phrases.join(", but "), noLimit: Object.fromEntries(failures) };
}

/** Watches event times for an accumulation point, and extrapolates its time and state. */
export class ZenoDetector {
  readonly #size: number;
  readonly #times = new Float64Array(KEPT);
  /** The states at each of those times: when they were first noted, and last. */
  readonly #before: Float64Array;
  readonly #after: Float64Array;
  /** The largest change of each state from one note to the next. */
  readonly #strides: Float64Array;
  /** The events whose numbers are powers of two. */
  #milestones: { time: number; state: Float64Array }[] = [];
  #count = 0;
  #longestGap = 0;
  #crowded = 0;
  #best: Estimate | undefined;
  /** The number of the last event that kept to the pattern. Later ones are spoilt by rounding. */
  #steadyUntil = 0;

  /** For states of `size` components. */
  constructor(size: number) {
    this.#size = size;
    this.#before = new Float64Array(KEPT * size);
    this.#after = new Float64Array(KEPT * size);
    this.#strides = new Float64Array(size);
  }

  /** How many events in a row have come far sooner than the longest gap. */
  get crowded(): number {
    return this.#crowded;
  }

  /** Forgets all events, as after going on from a limit. */
  reset(): void {
    this.#count = 0;
    this.#longestGap = 0;
    this.#crowded = 0;
    this.#best = undefined;
    this.#milestones = [];
  }

  /** Notes an event, or at the same time again the state after it. Returns the limit once it is certain. */
  record(time: number, state: Float64Array): Accumulation | undefined {
    const gap = this.#count > 0 ? time - this.#time(0) : 0;
    const isNew = this.#count === 0 || gap > 0;
    this.#store(time, state, isNew);
    if (!isNew) return undefined;
    this.#longestGap = Math.max(this.#longestGap, gap);
    this.#crowded = gap < this.#longestGap / WIDE_MARGIN ? this.#crowded + 1 : 0;
    if (this.#count > LONGEST_PERIOD && (this.#count & (this.#count - 1)) === 0) {
      this.#milestones.push({ time, state: state.slice() });
      const limit = this.#count >= SLOW_COUNT ? this.#slowLimit() : undefined;
      if (limit) return limit;
    }
    // A gap is too small to matter if time cannot resolve it, or if it is below half the digits of the longest.
    const smallest = Math.max(HALF_DIGITS / MARGIN * Math.min(1, this.#longestGap), NOISE * Math.abs(time));
    if (gap > Math.max(this.#longestGap / WIDE_MARGIN, smallest)) return undefined;
    this.#estimate(smallest);
    // Two gaps at least, since one alone may be short by chance.
    return this.#count > 2 && time - this.#time(2) <= 3 * smallest ? this.limitNear(time) : undefined;
  }

  /**
   * The limit that the events so far point to, if it is no further from `time` than `reach` times the longest gap. Ask
   * when a run gets stuck: rounding may end a Zeno sequence before `record` is certain.
   */
  limitNear(time: number, reach = NEGLIGIBLE): Accumulation | undefined {
    const best = this.#best;
    return best && Math.abs(best.time - time) <= reach * this.#longestGap ? this.#conclude(best) : undefined;
  }

  #store(time: number, state: Float64Array, isNew: boolean): void {
    const size = this.#size;
    const previous = Math.max(0, this.#count - 1) % KEPT * size;
    const isFirst = this.#count === 0;
    if (isNew) this.#times[this.#count++ % KEPT] = time;
    const slot = (this.#count - 1) % KEPT * size;
    for (let i = 0; i < size; i++) {
      this.#strides[i] = isFirst ? 0 : Math.max(this.#strides[i], Math.abs(state[i] - this.#after[previous + i]));
      this.#after[slot + i] = state[i];
      if (isNew) this.#before[slot + i] = state[i];
    }
  }

  #time(back: number): number {
    return this.#times[(this.#count - 1 - back) % KEPT];
  }

  #state(back: number, i: number, states = this.#before): number {
    return states[((this.#count - 1 - back) % KEPT) * this.#size + i];
  }

  /** Keeps the steadiest estimate. With no pattern in the gaps, many that halve twice will do, if no time is left. */
  #estimate(smallest: number): void {
    if (this.#best && !this.#bearsOut(this.#best)) this.#best = undefined;
    for (const period of PERIODS) {
      if (3 * period >= this.#count) break;
      const last = this.#time(0) - this.#time(period);
      const found = extrapolate(this.#time(3 * period), this.#time(2 * period), this.#time(period), this.#time(0));
      if (!found) continue;
      const isSpent = period > SHORT_PERIOD && found.ratio < 1 / 2 && Math.max(last, found.error) < smallest;
      if (!(found.error < last / MARGIN || isSpent)) continue;
      if (!this.#best || found.error <= this.#best.error) this.#best = { ...found, period };
      if (period <= this.#best.period) this.#steadyUntil = this.#count;
    }
  }

  /** An estimate that agreed by chance shows itself: the times pass it, or they stop short of it. */
  #bearsOut({ time, error, ratio, period }: Estimate): boolean {
    const left = time - this.#time(0);
    const tail = (this.#time(0) - this.#time(period)) / (1 - ratio);
    return left >= -MARGIN * error && left <= MARGIN * (tail + error);
  }

  /** The states may need a longer cycle than the times, as on a spiral. */
  #conclude({ time }: Estimate): Accumulation {
    const back = Math.min(this.#count - this.#steadyUntil, KEPT >> 1);
    const known = Math.min(this.#count, KEPT) - back;
    const candidates = PERIODS.filter((period) => 2 * period + 1 < known).map((period) => {
      const state = this.#extrapolate(time, period, back);
      const earlier = this.#extrapolate(time, period, back + 1);
      const doubts = state.map((value, i) => Math.abs(value - earlier[i]));
      const noLimit = this.#failures(period, back, known);
      const spread = doubts.reduce((sum, doubt, i) => noLimit.has(i) ? sum : sum + doubt / (this.#strides[i] || 1), 0);
      return { period, state, noLimit, doubts, spread };
    });
    const least = Math.min(...candidates.map(({ spread }) => spread));
    const { period, state, noLimit, doubts } = candidates.find(({ spread }) => spread <= MARGIN * least + EPSILON) ??
      candidates[0];
    const swings = state.map((_, i) => this.#swing(i, 0, period));
    state.forEach((value, i) => {
      // With no pattern in a state, its last value is the better guess.
      const last = this.#state(0, i, this.#after);
      if (noLimit.has(i) || MARGIN * doubts[i] > Math.abs(value - last)) state[i] = last;
    });
    return { time: Math.max(time, this.#time(0)), state, swings, noLimit, period };
  }

  #extrapolate(limit: number, period: number, back: number): Float64Array {
    const cycles = Math.max(0, limit - this.#time(back)) / (this.#time(back) - this.#time(back + period));
    return Float64Array.from({ length: this.#size }, (_, i) => {
      const [c, b, a] = [0, 1, 2].map((k) => this.#state(back + k * period, i));
      const ratio = (c - b) / (b - a);
      // A state may settle faster than the times do, as a height does beside a speed.
      const value = c + (c - b) * Math.min(cycles, ratio >= 0 && ratio < 1 ? ratio / (1 - ratio) : Infinity);
      return Math.abs(value) < NEGLIGIBLE / WIDE_MARGIN * Math.abs(c - b) ? 0 : value;
    });
  }

  /** The range of a state over the events from `back` to `back + length`. */
  #swing(i: number, back: number, length: number): number {
    let least = this.#state(back, i);
    let most = least;
    for (let k = back + 1; k <= back + length; k++) {
      least = Math.min(least, this.#state(k, i), this.#state(k, i, this.#after));
      most = Math.max(most, this.#state(k, i), this.#state(k, i, this.#after));
    }
    return most - least;
  }

  /** A state has no limit if its range does not shrink from one stretch of events to the next, and is more than noise. */
  #failures(period: number, back: number, known: number): Map<number, Failure> {
    const most = Math.floor((known - 1) / 3);
    const length = Math.min(most, period * Math.max(1, Math.floor(most / period / 2)));
    const failures = new Map<number, Failure>();
    const [d, c, b, a] = [0, 1, 2, 3].map((k) => this.#time(back + k * length));
    if (Math.max((d - c) / (c - b), (c - b) / (b - a)) > 1 - NEGLIGIBLE) return failures;
    const largest = Math.max(...this.#strides);
    this.#strides.forEach((stride, i) => {
      const [last, middle, first] = [0, 1, 2].map((k) => this.#swing(i, back + k * length, length));
      const noise = NEGLIGIBLE * stride + NOISE * (largest + Math.abs(this.#state(back, i)));
      if (!(first > 0 && last > noise && Math.min(last / middle, middle / first) > 1 - NEGLIGIBLE)) return;
      const isGrowing = this.#swing(i, back, 3 * length) > 1.5 * first;
      failures.set(i, isGrowing ? "diverges" : "oscillates");
    });
    return failures;
  }

  /** Gaps like 1/k² make the times of the events 2^k converge geometrically, so the rule is applied to those. */
  #slowLimit(): Accumulation | undefined {
    const marks = this.#milestones.slice(-8);
    const times = marks.map((mark) => mark.time);
    const [a, b, c, d] = times.slice(-4);
    const found = extrapolate(a, b, c, d);
    const time = repeatedAitken(times.slice(1));
    const error = Math.abs(time - repeatedAitken(times.slice(0, -1)));
    if (!(found && found.ratio < 1 - 1 / MARGIN && error < MARGIN * HALF_DIGITS * this.#longestGap)) return undefined;
    const noLimit = this.#failures(2, 0, KEPT);
    const last = marks.at(-1)!.state;
    const state = last.map((value, i) =>
      noLimit.has(i) ? value : repeatedAitken(marks.slice(-3).map((it) => it.state[i]))
    );
    return { time, state, swings: state.map((value, i) => Math.abs(value - last[i])), noLimit, period: 2 };
  }
}
