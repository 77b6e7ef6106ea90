// A point of a Filippov solution, with the sizes that tell rounding from distance.

import type { InputSource } from "../../run/inputs.ts";
import type { AffineRow } from "../rows.ts";

/** Inputs that keep these values. */
export function heldInputs(values: ArrayLike<number>): InputSource {
  return {
    varies: false,
    isCurved: false,
    enter: () => Infinity,
    termSources: [],
    findBreakpoint: () => Infinity,
    write: (_, out, offset) => out.set(values, offset),
    writeRates: () => {},
  };
}

/** A time and a state, with the inputs there. It is moved in place, since flows are evaluated at it. */
export class PhasePoint {
  time = 0;
  /** `(1, x, u)`. */
  readonly point: AffineRow;
  /** The rate of `point` through the inputs alone. It is filled only if some switching surface may move with them. */
  readonly inputRates: AffineRow;
  /** The size of the numbers that each coordinate was computed from. It tells rounding from a real distance. */
  readonly sizes: AffineRow;
  readonly #needsRates: boolean;

  constructor(readonly n: number, width: number, readonly inputs: InputSource, needsRates = false) {
    this.point = new Float64Array(width);
    this.inputRates = new Float64Array(width);
    this.sizes = new Float64Array(width);
    this.point[0] = 1;
    this.#needsRates = needsRates;
  }

  /** A copy of the state. */
  get state(): Float64Array {
    return this.point.slice(1, this.n + 1);
  }

  /** Moves to a time and a state, and reads the inputs there. */
  place(time: number, state: ArrayLike<number>): this {
    this.inputs.write(time, this.point, this.n + 1);
    return this.#moveTo(time, state);
  }

  /** As `place`, but faster, for a point that was already placed since the inputs' last breakpoint. */
  move(time: number, state: ArrayLike<number>): this {
    return this.inputs.varies ? this.place(time, state) : this.#moveTo(time, state);
  }

  /** Raises the sizes to those of the coordinates themselves, and to `least`. */
  measure(least: ArrayLike<number> = this.sizes): this {
    for (let j = 0; j < this.point.length; j++) this.sizes[j] = Math.max(least[j], Math.abs(this.point[j]));
    return this;
  }

  /** Another point at the same place. */
  copy(): PhasePoint {
    return new PhasePoint(this.n, this.point.length, this.inputs, this.#needsRates).place(this.time, this.state)
      .measure(this.sizes);
  }

  #moveTo(time: number, state: ArrayLike<number>): this {
    this.time = time;
    for (let i = 0; i < this.n; i++) this.point[i + 1] = state[i];
    if (this.#needsRates) this.inputs.writeRates(time, this.inputRates, this.n + 1);
    return this;
  }
}
