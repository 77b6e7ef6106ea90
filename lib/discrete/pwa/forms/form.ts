// The value of a real signal during a search: an affine function of the coordinates that remembers how it was made.
// Doubles with error bounds decide nearly every question about it, so its exact row is worked out only on demand.

import type { Affine } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { DeferredHalfspace } from "../../../maths/geometry/kernel/face.ts";
import { EPSILON, type Estimate, FloatRow } from "../../../maths/geometry/kernel/float_row.ts";
import { quotientToNumber } from "../../../maths/numeric/integer.ts";
import { checkpoint } from "../../../support/budget.ts";

/** An entry with a larger relative error is worked out exactly. This affects only speed. */
const LARGEST_ERROR = 2 ** -36;
/** Products of three numbers within this factor of 1 neither overflow nor underflow. */
const WIDEST_RANGE = 2 ** 300;

/**
 * The constant and the slopes of a function in doubles, each followed by a bound on its error. A true zero is 0 with
 * no error, and no trailing one is listed. Any other entry has a small relative error, or is NaN.
 */
export type Entries = readonly number[];

/** A way to make a function from others. */
export interface Rule {
  /** Tells rules apart in a hash table. */
  readonly hash: number;
  /** The entries, with error bounds that may be large. */
  approximate(args: readonly Form[]): number[];
  exact(args: readonly Form[]): Affine;
}

/** The double nearest to a fraction, or NaN if it is too large or too small to calculate with. */
export function toEntry(numerator: bigint, denominator: bigint): number {
  const value = quotientToNumber(numerator, denominator);
  return numerator === 0n || isInRange(value) ? value : NaN;
}

/** A hash with one more number in it. It has 30 bits, which V8 keeps unboxed. */
export function mixed(hash: number, value: number): number {
  const product = Math.imul(hash + value | 0, 0x2c1b3c6d);
  return (product ^ product >>> 15) << 2 >> 2;
}

function isInRange(value: number): boolean {
  return Math.abs(value) < WIDEST_RANGE && Math.abs(value) > 1 / WIDEST_RANGE;
}

/** The entries of an exact function. */
export function entriesOf({ row, denominator }: Affine): number[] {
  const entries: number[] = [];
  for (const numerator of row) {
    const value = toEntry(numerator, denominator);
    entries.push(value, Math.abs(value) * EPSILON);
  }
  return entries;
}

/** Drops trailing zeros. Returns whether the entries are as good as `Entries` promises. */
function tidy(entries: number[]): boolean {
  for (let at = 0; at < entries.length; at += 2) {
    const value = entries[at];
    const error = entries[at + 1];
    if (value === 0 ? error !== 0 : !(isInRange(value) && error <= LARGEST_ERROR * Math.abs(value))) return false;
  }
  while (entries.length > 2 && entries[entries.length - 2] === 0) entries.length -= 2;
  return true;
}

/** An affine function, given exactly or as a rule applied to others. */
export class Form {
  readonly hash: number;
  readonly rule: Rule;
  readonly args: readonly Form[];
  #entries: Entries | undefined;
  #exact: Affine | undefined;
  #closedSide: Side | undefined;
  #openSide: Side | undefined;
  #floor = -Infinity;
  #floorOfOpposite = -Infinity;

  constructor(rule: Rule, args: readonly Form[], hash: number) {
    this.rule = rule;
    this.args = args;
    this.hash = hash;
  }

  /** The function in doubles. */
  get entries(): Entries {
    if (!this.#entries) this.#workOut(false);
    return this.#entries!;
  }

  /** The function itself. */
  get exact(): Affine {
    if (!this.#exact) this.#workOut(true);
    return this.#exact!;
  }

  /** How many coordinates there are up to the last on which it depends. */
  get width(): number {
    return this.entries.length / 2 - 1;
  }

  /** The set where the function is at least 0, or above 0 if strict. */
  side(strict: boolean): Side {
    if (strict) return this.#openSide ??= new Side(this, 1, true);
    return this.#closedSide ??= new Side(this, 1, false);
  }

  /** The lower bound that `Ranges` has noted for the function times a sign. */
  floor(sign: number): number {
    return sign > 0 ? this.#floor : this.#floorOfOpposite;
  }

  /** For `Ranges`. */
  setFloor(sign: number, floor: number): void {
    if (sign > 0) this.#floor = floor;
    else this.#floorOfOpposite = floor;
  }

  /** Arguments come first. The stack is explicit, since a chain of formulas can be very long. */
  #workOut(exactly: boolean): void {
    const pending: Form[] = [this];
    while (pending.length > 0) {
      const form = pending[pending.length - 1];
      const waiting = pending.length;
      for (const arg of form.args) if (!(exactly ? arg.#exact : arg.#entries)) pending.push(arg);
      if (pending.length > waiting) continue;
      if (exactly) form.#exact ??= form.rule.exact(form.args);
      else form.#entries ??= form.#approximate();
      pending.pop();
      if (exactly) checkpoint();
    }
  }

  #approximate(): Entries {
    const entries = this.rule.approximate(this.args);
    return tidy(entries) ? entries : entriesOf(this.exact);
  }
}

/** The set where `sign * form` is at least 0, or above 0 if strict. */
export class Side implements DeferredHalfspace {
  readonly form: Form;
  readonly sign: 1 | -1;
  readonly strict: boolean;
  #complement: Side | undefined;
  #floats: FloatRow | undefined;
  #row: readonly bigint[] | undefined;

  constructor(form: Form, sign: 1 | -1, strict: boolean) {
    this.form = form;
    this.sign = sign;
    this.strict = strict;
  }

  get complement(): Side {
    if (!this.#complement) {
      this.#complement = new Side(this.form, this.sign > 0 ? -1 : 1, !this.strict);
      this.#complement.#complement = this;
    }
    return this.#complement;
  }

  get exact(): Halfspace {
    const { exact } = this.form;
    return this.sign > 0 ? exact.halfspace(this.strict) : exact.halfspace(!this.strict).complement;
  }

  /** The exact row, not in lowest terms. */
  get row(): readonly bigint[] {
    return this.#row ??= this.sign > 0 ? this.form.exact.row : this.form.exact.row.map((entry) => -entry);
  }

  get floats(): FloatRow {
    if (!this.#floats) {
      const estimate = this.#estimate();
      this.#floats = estimate ? new FloatRow(this, estimate) : new FloatRow(this.exact);
    }
    return this.#floats;
  }

  /** The same side of another function. */
  of(form: Form): Side {
    return this.sign > 0 ? form.side(this.strict) : form.side(!this.strict).complement;
  }

  #estimate(): Estimate | undefined {
    const { entries } = this.form;
    let count = 0;
    let largest = 0;
    let error = 0;
    for (let at = 0; at < entries.length; at += 2) {
      const size = Math.abs(entries[at]);
      if (size === 0) continue;
      count++;
      error = Math.max(error, entries[at + 1] / size);
      if (at > 0 || entries.length === 2) largest = Math.max(largest, size);
    }
    if (Number.isNaN(error)) return undefined;
    const indices = new Array<number>(count);
    const values = new Array<number>(count);
    for (let at = 0, k = 0; k < count; at += 2) {
      if (entries[at] === 0) continue;
      indices[k] = at >> 1;
      values[k++] = this.sign * entries[at] / largest;
    }
    return { indices, values, error: 2 * error + EPSILON };
  }
}
