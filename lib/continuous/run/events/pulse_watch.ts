// A smooth pulse in a flow or an input is no event, but a step can pass over it, and its estimate of the error then says
// nothing. This follows interval bounds along each step to any pulse that is too narrow for the step's own samples.

import type { Interval } from "../../../maths/expr/interval.ts";
import { StepPolynomial } from "../../ode/step_polynomial.ts";
import { HALF_DIGITS, MARGIN, MAX_ROUNDS, NOISE } from "../../ode/tolerances.ts";
import { vectors } from "../../ode/vectors.ts";
import type { SharpTerm, TermSource } from "./sharp_terms.ts";

/** Every point of a step is less than twice this fraction away from a sample, in both methods. */
const HALF_WIDTH = 0.1;

/** The lower and the upper bounds of the state. */
type Bounds = readonly Float64Array[];

/** A part of a step, and how far the bounds there reach beyond the values at the step's ends. */
interface Suspect {
  readonly from: number;
  readonly to: number;
  readonly excess: number;
}

function rangeOf(term: SharpTerm, source: TermSource, time: Interval, bounds: Bounds): Interval {
  const laterU = term.readsSignal ? Array.from(source.valuesAt(time[1])) : undefined;
  return term.range({ time, lower: bounds[0], upper: bounds[1], u: source.valuesAt(time[0]), laterU });
}

function excessOf(range: Interval, low: number, high: number): number {
  return Math.max(low - range[0], range[1] - high);
}

/** Looks for the pulses that the steps of one run have passed over. */
export class PulseWatch {
  /** The largest size of each term so far. Far smaller pulses are errors of integration. */
  readonly #peaks = new Map<SharpTerm, number>();
  /** The state at the ends of the step and its bounds in between, which all terms share; then the same for a part. */
  readonly #start: Float64Array;
  readonly #end: Float64Array;
  readonly #whole: Bounds;
  readonly #state: Float64Array;
  readonly #part: Bounds;
  #step = new StepPolynomial(0, 0);

  constructor(size: number) {
    [this.#start, this.#end, this.#state] = vectors(3, size);
    this.#whole = vectors(2, size);
    this.#part = vectors(2, size);
  }

  /** The fraction of the step at which some term has a narrow pulse, if one has. */
  find(step: StepPolynomial, sources: readonly TermSource[]): number | undefined {
    this.#step = step;
    step.stateAt(0, this.#start);
    step.stateAt(1, this.#end);
    for (let i = 0; i < step.size; i++) step.bound(i, 0, 1, this.#whole[0], this.#whole[1]);
    for (const source of sources) {
      for (const term of source.terms) {
        const found = this.#search(term, source);
        if (found !== undefined) return found;
      }
    }
    return undefined;
  }

  /** Halves the most suspect part first, until a value is found that is near the bounds. */
  #search(term: SharpTerm, source: TermSource): number | undefined {
    const { start, end } = this.#step;
    const first = term.value(start, this.#start, source.valuesAt(start));
    const last = term.value(end, this.#end, source.valuesAt(end));
    const size = Math.max(Math.abs(first), Math.abs(last));
    if (!(size < Infinity)) return undefined;
    const peak = Math.max(size, this.#peaks.get(term) ?? 0);
    if (peak === size) this.#peaks.set(term, peak);
    const explained = Math.abs(last - first) + size / MARGIN + HALF_DIGITS * peak;
    const low = Math.min(first, last);
    const high = Math.max(first, last);
    const whole = excessOf(rangeOf(term, source, [start, end], this.#whole), low, high);
    if (!(whole > explained)) return undefined;
    const suspect = (from: number, to: number): Suspect => (
      { from, to, excess: excessOf(this.#range(term, source, from, to), low, high) }
    );
    const suspects = [{ from: 0, to: 1, excess: whole }];
    for (let round = 0; suspects.length > 0 && round < MAX_ROUNDS; round++) {
      const { from, to, excess } = suspects.pop()!;
      if (!(excess > explained)) continue;
      // Bounds that no value ever comes near are those of a pole, which the step sees from afar.
      if (to - from < NOISE) break;
      const middle = (from + to) / 2;
      const value = this.#value(term, source, middle);
      const height = excessOf([value, value], low, high);
      if (height > excess / 2) return this.#isNarrow(term, source, middle, height) ? middle : undefined;
      const early = suspect(from, middle);
      const late = suspect(middle, to);
      suspects.push(...early.excess >= late.excess ? [late, early] : [early, late]);
    }
    return undefined;
  }

  /** Whether a term loses half of its `height` on both sides of a fraction of the step. */
  #isNarrow(term: SharpTerm, source: TermSource, s: number, height: number): boolean {
    const top = this.#value(term, source, s);
    return [Math.max(0, s - HALF_WIDTH), Math.min(1, s + HALF_WIDTH)]
      .every((beside) => Math.abs(top - this.#value(term, source, beside)) > height / 2);
  }

  #value({ value, indices }: SharpTerm, source: TermSource, s: number): number {
    const t = this.#step.timeAt(s);
    for (const i of indices) this.#state[i] = this.#step.componentAt(i, s);
    return value(t, this.#state, source.valuesAt(t));
  }

  #range(term: SharpTerm, source: TermSource, from: number, to: number): Interval {
    const step = this.#step;
    for (const i of term.indices) step.bound(i, from, to, this.#part[0], this.#part[1]);
    return rangeOf(term, source, [step.timeAt(from), step.timeAt(to)], this.#part);
  }
}
