// The three ways to make a form: from an exact function, by a linear formula, and by solving an equation.
//
// Error bounds are running ones (Higham, "Accuracy and Stability of Numerical Algorithms", section 3.3). EPSILON is
// twice the error of a rounding, which leaves room for the rounding of the bounds themselves.

import { Affine } from "../../../maths/geometry/affine.ts";
import { EPSILON } from "../../../maths/geometry/kernel/float_row.ts";
import { abs } from "../../../maths/numeric/integer.ts";
import { overCommonDenominator, type Rational } from "../../../maths/numeric/rational.ts";
import { entriesOf, Form, mixed, type Rule, toEntry } from "./form.ts";

let rulesMade = 0;

function nextHash(): number {
  rulesMade = rulesMade + 1 | 0;
  return mixed(mixed(0, rulesMade), 0);
}

/** An array of doubles from the start, so that no entry changes its layout. */
function zeros(length: number): number[] {
  const entries = new Array<number>(length);
  for (let at = 0; at < length; at++) entries[at] = -0;
  return entries;
}

class Given implements Rule {
  readonly hash = nextHash();

  constructor(readonly value: Affine) {}

  approximate(): number[] {
    return entriesOf(this.value);
  }

  exact(): Affine {
    return this.value;
  }
}

/** The form of a function that is known exactly. */
export function formOf(value: Affine): Form {
  const rule = new Given(value);
  return new Form(rule, [], rule.hash);
}

/** A constant plus a multiple of each argument. */
export class Combination implements Rule {
  readonly hash = nextHash();
  /** The weights as `toEntry` gives them. */
  readonly rounded: readonly number[];
  readonly #weights: readonly Rational[];
  #integers: ReturnType<typeof overCommonDenominator> | undefined;

  /** The constant comes first. */
  constructor(weights: readonly Rational[]) {
    this.#weights = weights;
    this.rounded = weights.map(({ numerator, denominator }) => toEntry(numerator, denominator));
  }

  approximate(args: readonly Form[]): number[] {
    const weights = this.rounded;
    let length = 2;
    for (const arg of args) length = Math.max(length, arg.entries.length);
    const sum = zeros(length);
    const rounding = (args.length + 2) * EPSILON;
    sum[0] = weights[0];
    sum[1] = Math.abs(weights[0]) * rounding;
    for (let i = 0; i < args.length; i++) {
      const { entries } = args[i];
      const weight = weights[i + 1];
      for (let at = 0; at < entries.length; at += 2) {
        sum[at] += weight * entries[at];
        sum[at + 1] += Math.abs(weight) * (entries[at + 1] + Math.abs(entries[at]) * rounding);
      }
    }
    return sum;
  }

  exact(args: readonly Form[]): Affine {
    this.#integers ??= overCommonDenominator(this.#weights);
    return Affine.combine(this.#integers.integers, args.map(({ exact }) => exact), this.#integers.denominator);
  }
}

/** The first argument where the second is zero, without their last coordinate. Both have the same width. */
export const SUBSTITUTION: Rule = {
  hash: nextHash(),

  approximate([{ entries: form }, { entries: equation }]: readonly Form[]): number[] {
    const last = form.length - 2;
    const factor = form[last] / equation[last];
    const doubt = 2 * (form[last + 1] / Math.abs(form[last]) + equation[last + 1] / Math.abs(equation[last]) + EPSILON);
    const rest = zeros(last);
    for (let at = 0; at < last; at += 2) {
      const term = factor * equation[at];
      rest[at] = form[at] - term;
      rest[at + 1] = form[at + 1] + Math.abs(factor) * equation[at + 1] * (1 + doubt) + Math.abs(term) * doubt +
        Math.abs(form[at]) * EPSILON;
    }
    return rest;
  },

  exact([{ exact: form }, { exact: equation }]: readonly Form[]): Affine {
    const plane = equation.halfspace(false).row;
    const last = plane.length - 1;
    const scale = abs(plane[last]);
    const factor = plane[last] > 0n ? form.row[last] : -form.row[last];
    const row = form.row.map((entry, j) => plane[j] === 0n ? entry * scale : entry * scale - plane[j] * factor);
    return new Affine(row, form.denominator * scale);
  },
};
