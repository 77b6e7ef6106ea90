// An interval for each variable of the program, which narrows on the way down the tree. It settles most events and
// bounds with no solve.

import { type SparseRow, withRoom } from "../../../maths/solver/row_stack.ts";
import type { Form } from "./step_model.ts";

/** A variable may depend on an unknown; or be a constant of the path; or be one that is whole, and so has no error. */
export const VARIES = 0;
export const CONSTANT = 1;
export const WHOLE = 2;

export class Ranges {
  /** What `measure` found: the least and the greatest value of a formula. */
  least = 0;
  most = 0;
  /** The sum of the sizes of the terms of each. */
  leastSize = 0;
  mostSize = 0;
  /** The least certainty among its variables. */
  certainty = WHOLE;
  lower: Float64Array = new Float64Array(8);
  upper: Float64Array = new Float64Array(8);
  readonly #certainties: number[] = [];
  /** A variable, its former ends and its former certainty, for each narrowing. */
  readonly #trail: number[] = [];

  /** A point to which `undo` can return. */
  get mark(): number {
    return this.#trail.length;
  }

  undo(mark: number): void {
    const trail = this.#trail;
    while (trail.length > mark) {
      const certainty = trail.pop()!;
      const upper = trail.pop()!;
      const lower = trail.pop()!;
      const variable = trail.pop()!;
      this.lower[variable] = lower;
      this.upper[variable] = upper;
      this.#certainties[variable] = certainty;
    }
  }

  /** Gives a new variable its range. */
  set(variable: number, lower: number, upper: number, certainty = VARIES): void {
    if (variable >= this.lower.length) {
      this.lower = withRoom(this.lower, variable + 1);
      this.upper = withRoom(this.upper, variable + 1);
    }
    this.lower[variable] = lower;
    this.upper[variable] = upper;
    this.#certainties[variable] = certainty;
  }

  narrow(variable: number, lower: number, upper: number, certainty = VARIES): void {
    const low = this.lower[variable];
    const high = this.upper[variable];
    if (!(lower > low || upper < high || certainty > VARIES)) return;
    this.#trail.push(variable, low, high, this.#certainties[variable]);
    this.#certainties[variable] = Math.max(certainty, this.#certainties[variable]);
    // Ends that would cross do so by rounding, or else the program is infeasible.
    if (lower > low) this.lower[variable] = Math.min(lower, high);
    if (upper < high) this.upper[variable] = Math.max(upper, this.lower[variable]);
  }

  /** Narrows the variable of a formula that has only one, and of which `sign` times is at least 0. */
  assume({ indices, values, constant }: SparseRow, sign: number): void {
    if (indices.length !== 1) return;
    const limit = -constant / values[0];
    if (sign * values[0] > 0) this.narrow(indices[0], limit, Infinity);
    else this.narrow(indices[0], -Infinity, limit);
  }

  /** Works out the range of a form that is bound. */
  measure({ indices, values, constant, isWhole }: Form): void {
    let least = constant;
    let most = constant;
    let leastSize = Math.abs(constant);
    let mostSize = leastSize;
    let certainty = isWhole ? WHOLE : CONSTANT;
    for (let i = 0; i < indices.length; i++) {
      const value = values[i];
      const low = value * (value > 0 ? this.lower : this.upper)[indices[i]];
      const high = value * (value > 0 ? this.upper : this.lower)[indices[i]];
      least += low;
      most += high;
      leastSize += Math.abs(low);
      mostSize += Math.abs(high);
      certainty = Math.min(certainty, this.#certainties[indices[i]]);
    }
    this.least = least;
    this.most = most;
    this.leastSize = leastSize;
    this.mostSize = mostSize;
    this.certainty = leastSize > Number.MAX_SAFE_INTEGER ? Math.min(certainty, CONSTANT) : certainty;
  }

  /** Narrows a variable that equals a form that is bound. */
  equate(variable: number, form: Form): void {
    this.measure(form);
    this.narrow(variable, this.least, this.most, this.certainty);
  }
}
