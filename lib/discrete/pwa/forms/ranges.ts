// Interval arithmetic on forms. Many thresholds and bounds follow from the ranges of the signals that they read, such
// as `z > 1` after `z < -1`. Seeing that takes no linear program, and no exact arithmetic even if the cell is unbounded.

import { EPSILON, UNDERFLOW } from "../../../maths/geometry/kernel/float_row.ts";
import type { Form, Side } from "./form.ts";
import { Combination } from "./rules.ts";

/** One question looks into at most this many formulas. */
const MOST_FORMULAS_OPENED = 12;

/** What is known of the ranges of forms on the present cell. It is kept on the forms, which no other search has. */
export class Ranges {
  /** For each change: the form, the sign, the bound before it, and the depth in the search at which it was made. */
  readonly #forms: Form[] = [];
  readonly #signs: number[] = [];
  readonly #before: number[] = [];
  readonly #depths: number[] = [];
  #opened = 0;

  /** Forgets what was noted at this depth or deeper. */
  forgetFrom(depth: number): void {
    const depths = this.#depths;
    while (depths.length > 0 && depths[depths.length - 1] >= depth) {
      depths.pop();
      this.#forms.pop()!.setFloor(this.#signs.pop()!, this.#before.pop()!);
    }
  }

  /** Notes that a side holds. */
  note({ form, sign }: Side, depth: number): void {
    this.raise(form, sign, 0, depth);
    if (form.args.length !== 1 || !(form.rule instanceof Combination)) return;
    const { rounded } = form.rule;
    this.raise(form.args[0], sign * Math.sign(rounded[1]), -sign * rounded[0] / Math.abs(rounded[1]), depth);
  }

  /** Notes that `sign * form` is at least a number, of which `floor` is within three roundings. */
  raise(form: Form, sign: number, floor: number, depth: number): void {
    const safe = floor - 4 * EPSILON * Math.abs(floor);
    if (!(safe > form.floor(sign))) return;
    this.#forms.push(form);
    this.#signs.push(sign);
    this.#before.push(form.floor(sign));
    this.#depths.push(depth);
    form.setFloor(sign, safe);
  }

  /** Whether the side is shown to hold on the whole cell. */
  imply({ form, sign, strict }: Side): boolean {
    this.#opened = 0;
    const floor = this.#floorOf(form, sign);
    return strict ? floor > 0 : floor >= 0;
  }

  /** A lower bound of `sign * form`, or NaN. A sum of exact zeros stays one. */
  #floorOf(form: Form, sign: number): number {
    const known = form.floor(sign);
    const { rule, args } = form;
    if (known > -Infinity || !(rule instanceof Combination) || this.#opened++ >= MOST_FORMULAS_OPENED) return known;
    const { rounded } = rule;
    let sum = sign * rounded[0];
    let size = Math.abs(sum);
    for (let i = 0; i < args.length && sum > -Infinity; i++) {
      const weight = sign * rounded[i + 1];
      const floor = this.#floorOf(args[i], weight > 0 ? 1 : -1);
      sum += Math.abs(weight) * floor;
      size += Math.abs(weight * floor) + (floor === 0 ? 0 : UNDERFLOW);
    }
    return sum - size * (args.length + 2) * EPSILON;
  }
}
