import { EPSILON } from "../ode/tolerances.ts";

/** Where a sequence of events accumulates. */
export interface Accumulation {
  /** The limit of the times. */
  readonly time: number;
  /** The limit of the states. */
  readonly state: Float64Array;
  /** How many events make one cycle, as far as the times show. */
  readonly period: number;
}

/** The numbers of events after which the pattern may repeat. The long ones steady a slow convergence. */
const PERIODS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 24, 48];
const KEPT = 4 * PERIODS[PERIODS.length - 1] + 1;
/** Gaps are examined from this share of the longest gap, and accumulation is certain from the second share. */
const SUSPECT_SHARE = 1e-2, CERTAIN_SHARE = 1e-9;
/** A limit is at hand when it is no further off than this share of the longest gap. */
export const NEAR_SHARE = 1e-3;
/** Gaps that shrink by this ratio can be lost in rounding before there are enough for an estimate. */
const STEEP_RATIO = 0.05;
/** Slower than geometric convergence is judged on the times of events 2^k, from this count on. */
const SLOW_COUNT = 2 ** 15, SLOW_LEVELS = 7;

/** Aitken's limit of three terms. */
function aitken(a: number, b: number, c: number): number {
  const ratio = (c - b) / (b - a);
  return Math.abs(ratio) < 1 ? c + (c - b) * ratio / (1 - ratio) : c;
}

/** The limit of an odd number of terms that converge as a sum of geometric sequences. */
function repeatedAitken(terms: readonly number[]): number {
  return terms.length < 3
    ? terms[terms.length - 1]
    : repeatedAitken(terms.slice(2).map((c, k) => aitken(terms[k], terms[k + 1], c)));
}

/**
 * Watches event times for an accumulation point, and extrapolates its time and state. It waits until the gaps are a
 * billionth of what they were, so a sequence that shrinks for a while and then settles or ends is not taken for Zeno.
 */
export class ZenoDetector {
  readonly #size: number;
  readonly #times = new Float64Array(KEPT);
  readonly #states: Float64Array;
  #milestones: { time: number; state: Float64Array }[] = [];
  #count = 0;
  #longestGap = 0;
  /** The steadiest estimate so far; there is none while the period is 0. */
  #period = 0;
  #limit = 0;
  #countAtBest = 0;
  #bestError = Infinity;

  /** For states of `size` components. */
  constructor(size: number) {
    this.#size = size;
    this.#states = new Float64Array(KEPT * size);
  }

  /** Forgets all events, as after going on from a limit. */
  reset(): void {
    this.#count = this.#longestGap = this.#period = 0;
    if (this.#milestones.length > 0) this.#milestones = [];
  }

  /** Notes an event; a second one at the same time is ignored. Returns the limit once it is certain. */
  record(time: number, state: Float64Array): Accumulation | undefined {
    const gap = this.#count > 0 ? time - this.#time(0) : 0;
    if (this.#count > 0 && !(gap > 0)) return undefined;
    const slot = this.#count++ % KEPT;
    this.#times[slot] = time;
    for (let i = 0; i < this.#size; i++) this.#states[slot * this.#size + i] = state[i];
    this.#longestGap = Math.max(this.#longestGap, gap);
    if (time > this.#limit + 10 * this.#bestError) this.#period = 0;
    if (this.#count >= 64 && (this.#count & (this.#count - 1)) === 0) {
      const limit = this.#slowLimit(time, state);
      if (limit) return limit;
    }
    const resolution = 1e3 * EPSILON * Math.abs(time);
    if (gap > Math.max(SUSPECT_SHARE * this.#longestGap, resolution)) return undefined;
    for (let k = PERIODS.length - 1; k >= 0; k--) if (4 * PERIODS[k] < this.#count) this.#estimate(PERIODS[k]);
    const certain = Math.max(CERTAIN_SHARE * Math.min(1, this.#longestGap), resolution);
    if (this.#period === 0) return gap <= certain ? this.#irregularLimit(certain) : undefined;
    // Two gaps at least, since one alone may be short by chance.
    const isCertain = time - this.#time(2) <= 4 * certain && this.#limit - time <= NEAR_SHARE * this.#longestGap;
    return isCertain ? this.#conclude() : undefined;
  }

  /**
   * The limit that the events so far point to, if `time` has all but reached it. Ask when a run gets stuck: rounding
   * may end a Zeno sequence before `record` is certain.
   */
  limitNear(time: number, share = NEAR_SHARE): Accumulation | undefined {
    if (this.#period === 0) return this.#steepLimit(time) ?? this.#abruptLimit(time);
    return Math.abs(this.#limit - time) <= share * this.#longestGap ? this.#conclude() : undefined;
  }

  #time(back: number): number {
    return this.#times[(this.#count - 1 - back) % KEPT];
  }

  #state(back: number, i: number): number {
    return this.#states[((this.#count - 1 - back) % KEPT) * this.#size + i];
  }

  /** Extrapolates from every `period`-th event, and keeps the result if it is the steadiest so far. */
  #estimate(period: number): void {
    const t0 = this.#time(4 * period), t1 = this.#time(3 * period), t2 = this.#time(2 * period);
    const t3 = this.#time(period), t4 = this.#time(0), ratio = (t4 - t3) / (t3 - t2);
    if (!(ratio < 1 - 1e-6 && t3 - t2 < t2 - t1 && t2 - t1 < t1 - t0)) return;
    const time = aitken(t2, t3, t4), previous = aitken(t1, t2, t3);
    const rounding = EPSILON * Math.abs(time) / (1 - ratio) ** 2;
    const error = Math.abs(time - previous) + Math.abs(previous - aitken(t0, t1, t2)) + rounding;
    if (error > 0.02 * (1 - ratio) * (time - t4) || (this.#period > 0 && error > 2 * this.#bestError)) return;
    this.#bestError = this.#period > 0 ? Math.min(error, this.#bestError) : error;
    this.#limit = time;
    this.#countAtBest = this.#count;
    this.#period = period;
  }

  /** The states may need a longer cycle than the times, as on a spiral. */
  #conclude(): Accumulation {
    // Events since the steadiest estimate are spoilt by rounding.
    const back = Math.min(this.#count - this.#countAtBest, KEPT >> 1), known = Math.min(this.#count, KEPT) - back;
    const periods = PERIODS.filter((period) => 2 * period + 1 < known);
    const candidates = periods.map((period) => {
      const state = this.#extrapolate(period, back), before = this.#extrapolate(period, back + 1);
      return { period, state, spread: state.reduce((sum, value, i) => sum + Math.abs(value - before[i]), 0) };
    });
    const least = Math.min(...candidates.map(({ spread }) => spread));
    const { period, state } = candidates.find(({ spread }) => spread <= 10 * least + 1e-14) ?? candidates[0];
    return { time: Math.max(this.#limit, this.#time(0)), state, period };
  }

  #extrapolate(period: number, back: number): Float64Array {
    const left = Math.max(0, this.#limit - this.#time(back)), cycle = this.#time(back) - this.#time(back + period);
    return Float64Array.from({ length: this.#size }, (_, i) => {
      const [c, b, a] = [0, 1, 2].map((k) => this.#state(back + k * period, i)), own = (c - b) / (b - a);
      // A counter has no limit.
      if (Math.abs(own) >= 1 - 1e-9) return c;
      // A component may settle faster than the times do, as a height does beside a speed.
      const limit = c + (c - b) * Math.min(left / cycle, own >= 0 && own < 1 ? own / (1 - own) : Infinity);
      return Math.abs(limit) < 1e-5 * Math.abs(c - b) ? 0 : limit;
    });
  }

  /** Three cycles that shrink steeply by one ratio are evidence enough where rounding loses or spoils the next. */
  #steepLimit(time: number): Accumulation | undefined {
    for (const period of [1, 2]) {
      for (let back = 0; back <= 3 * period && back + 3 * period < this.#count; back++) {
        const [d, c, b, a] = [0, 1, 2, 3].map((k) => this.#time(back + k * period));
        const ratio = (d - c) / (c - b), limit = aitken(b, c, d);
        const isSteady = ratio < STEEP_RATIO && Math.abs(ratio * (b - a) / (c - b) - 1) < 0.1;
        if (!(isSteady && time - d <= 2 * (limit - d))) continue;
        this.#limit = limit;
        return { time: Math.max(time, limit), state: this.#extrapolate(period, back), period };
      }
    }
    return undefined;
  }

  /** Gaps that shrink very fast reach the resolution of time before there are enough of them for an estimate. */
  #abruptLimit(time: number): Accumulation | undefined {
    if (this.#count < 3 || time - this.#time(0) > CERTAIN_SHARE * this.#longestGap) return undefined;
    const last = this.#time(0) - this.#time(1), ratio = last / (this.#time(1) - this.#time(2));
    const isAbrupt = ratio < SUSPECT_SHARE && last * ratio < 1e3 * EPSILON * Math.abs(time);
    return isAbrupt ? { time, state: this.#latestState(), period: 1 } : undefined;
  }

  #latestState(): Float64Array {
    return Float64Array.from({ length: this.#size }, (_, i) => this.#state(0, i));
  }

  /** Gaps that shrink with no pattern are followed until what remains is negligible. */
  #irregularLimit(certain: number): Accumulation | undefined {
    const window = 12;
    if (this.#count <= 3 * window) return undefined;
    const [last, middle, first] = [0, 1, 2].map((k) => this.#time(k * window) - this.#time((k + 1) * window));
    if (!(last < certain && last < middle / 2 && middle < first / 2)) return undefined;
    return { time: this.#time(0), state: this.#latestState(), period: window };
  }

  /** Gaps like 1/k² make the times of events 2^k converge geometrically. */
  #slowLimit(time: number, state: Float64Array): Accumulation | undefined {
    this.#milestones.push({ time, state: state.slice() });
    if (this.#count < SLOW_COUNT) return undefined;
    const marks = this.#milestones.slice(-SLOW_LEVELS - 1), times = marks.map((mark) => mark.time);
    const ratios = times.slice(2).map((t, k) => (t - times[k + 1]) / (times[k + 1] - times[k]));
    if (!ratios.every((ratio) => ratio < 0.9 && Math.abs(ratio / ratios[0] - 1) < 0.1)) return undefined;
    const limit = repeatedAitken(times.slice(1));
    if (!(Math.abs(limit - repeatedAitken(times.slice(0, -1))) < 1e-7 * this.#longestGap)) return undefined;
    const limitOf = (i: number): number => repeatedAitken(marks.slice(-3).map((mark) => mark.state[i]));
    return { time: limit, state: state.map((_, i) => limitOf(i)), period: 2 };
  }
}
