import type { Inputs } from "../../run/inputs.ts";

/** Two neighbouring doubles between which an input jumps. */
export interface InputJump {
  readonly before: number;
  readonly after: number;
}

/** A jump holds this share of the change over the range searched, and is larger than this share of the value. */
const SHARE_OF_CHANGE = 0.3, SHARE_OF_VALUE = 1e-11;

/** Keeps the half that changes more. A continuous input gives up after a few halvings. */
function bisect(value: (t: number) => number, from: number, to: number): InputJump | undefined {
  let [before, after, early, late] = [from, to, value(from), value(to)];
  const least = Math.max(SHARE_OF_CHANGE * Math.abs(late - early), SHARE_OF_VALUE * Math.abs(early));
  while (Math.abs(late - early) > least) {
    const middle = before + (after - before) / 2;
    if (middle === before || middle === after) return { before, after };
    const between = value(middle);
    if (Math.abs(between - early) > Math.abs(late - between)) [after, late] = [middle, between];
    else [before, early] = [middle, between];
  }
  return undefined;
}

/**
 * Looks for a jump of a function or formula that has no breakpoint there, since no step can carry an algebraic variable
 * across one. A jump that the input's other changes hide is found once the steps before it have become short.
 */
export function findInputJump(inputs: Inputs, from: number, to: number): InputJump | undefined {
  let first: InputJump | undefined;
  inputs.signals.forEach(({ kind }, i) => {
    if (kind !== "function" && kind !== "formula") return;
    const value = (t: number): number => inputs.value(i, t);
    const near = from + 1e-9 * (to - from) + 16 * Number.EPSILON * Math.abs(from);
    const before = (end: number): InputJump | undefined =>
      bisect(value, from, Math.min(near, end)) ?? bisect(value, Math.min(near, end), end);
    for (let jump = before(first?.before ?? to); jump; jump = before(jump.before)) first = jump;
  });
  return first;
}
