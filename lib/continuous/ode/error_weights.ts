// How much error a step may make in each variable.

import { vectors } from "./vectors.ts";
import { HALF_DIGITS, MARGIN, NEGLIGIBLE, NOISE, TINY } from "./tolerances.ts";

/** A variable that passes through zero as a sine does is about this many of its steps large. */
const STEPS_PER_SWING = 2 * Math.PI;

/** Keeps track of the size of each variable, and turns the tolerance into an allowed error. */
export class ErrorWeights {
  /** For each variable, a size that must be resolved however large it has been, such as a small threshold. */
  readonly finest: Float64Array;
  /** For each variable, an error that no step can avoid. */
  readonly noise: Float64Array;
  /** The size below which a variable counts as zero, from its absolute tolerance. NaN where none is given. */
  readonly #floors: Float64Array;
  /** The least and the greatest value so far. */
  readonly #lows: Float64Array;
  readonly #highs: Float64Array;
  /** The largest size since the variable last passed zero, and in the swing before that. */
  readonly #swings: Float64Array;
  readonly #lastSwings: Float64Array;
  #largestPeak = 0;
  #earlierPeaks: Float64Array | undefined;

  constructor(size: number, public tolerance: number, absoluteTolerances?: Float64Array) {
    [this.finest, this.noise, this.#floors, this.#lows, this.#highs, this.#swings, this.#lastSwings] = vectors(7, size);
    for (let i = 0; i < size; i++) {
      this.#floors[i] = (absoluteTolerances?.[i] ?? NaN) / tolerance;
      this.#highs[i] = -Infinity;
      this.finest[i] = this.#lows[i] = this.#lastSwings[i] = Infinity;
    }
  }

  /** The largest size that a variable has had. */
  peakOf(i: number): number {
    return Math.max(this.#earlierPeaks?.[i] ?? 0, this.#highs[i], -this.#lows[i]);
  }

  /** Goes on from the weights of another method. The floors are set by the sizes from here on. */
  takeOver(other: ErrorWeights): void {
    this.finest.set(other.finest);
    this.#earlierPeaks = other.finest.map((_, i) => other.peakOf(i));
  }

  /** Takes note of a point of the solution. */
  note(y: Float64Array): void {
    for (let i = 0; i < y.length; i++) {
      this.#lows[i] = Math.min(this.#lows[i], y[i]);
      this.#highs[i] = Math.max(this.#highs[i], y[i]);
      this.#swings[i] = Math.max(this.#swings[i], Math.abs(y[i]));
      this.#largestPeak = Math.max(this.#largestPeak, this.#swings[i]);
    }
  }

  /** Notes that a variable's zero was an event. It is then resolved as its swings die away, so that none is lost. */
  passZero(i: number): void {
    if (this.#swings[i] > 0) this.#lastSwings[i] = this.#swings[i];
    this.#swings[i] = this.noise[i] = 0;
  }

  /** Goes back to judging each variable by the largest size that it has had. */
  forgetSwings(): void {
    this.#lastSwings.fill(Infinity);
  }

  /**
   * Writes the error allowed in a step from `y` to `end`. It is relative to each variable's size, with a floor near
   * zero. A large offset buys no error: the part that varies is held to the tolerance too, within its margin.
   */
  write(y: Float64Array, end: Float64Array, allowed: Float64Array): void {
    const { tolerance } = this;
    let largest = this.#largestPeak;
    for (let i = 0; i < y.length; i++) largest = Math.max(largest, Math.abs(end[i]));
    // A variable that has always been zero has no scale of its own.
    const common = MARGIN * HALF_DIGITS * Math.min(1, largest);
    const rangeTolerance = Math.max(tolerance, HALF_DIGITS, Math.min(MARGIN * tolerance, NEGLIGIBLE));
    for (let i = 0; i < y.length; i++) {
      const move = STEPS_PER_SWING * Math.abs(end[i] - y[i]);
      const size = Math.max(Math.abs(y[i]), Math.abs(end[i]), move);
      const range = Math.max(this.#highs[i] - this.#lows[i], move);
      const swing = Math.max(this.#swings[i], this.#lastSwings[i]);
      const usual = Number.isNaN(this.#floors[i])
        ? Math.min(this.finest[i], NEGLIGIBLE * swing, Math.max(NEGLIGIBLE * Math.min(this.peakOf(i), range), common))
        : this.#floors[i];
      // An error that is allowed near zero must not decide a sign: a concentration below zero may run away.
      const floor = y[i] * end[i] < 0 && size < tolerance * usual / NEGLIGIBLE ? Math.min(usual, common) : usual;
      const ofRange = Math.max(rangeTolerance * range, NOISE * size);
      allowed[i] = TINY + tolerance * floor + Math.min(tolerance * size, ofRange) + this.noise[i];
    }
  }
}
