// Formulas with `sign`, `floor` or `? :` switch without a jump. Their signs are held during a flow and settled at each event.

import type { Motion } from "./motion.ts";
import type { Signs } from "./signs.ts";
import type { Threshold } from "../network/threshold.ts";

/** Writes a held sign. */
function hold(motion: Motion, signs: Signs, { slot }: Threshold, sign: number): void {
  if (motion.u[slot] === sign) return;
  motion.u[slot] = sign;
  signs.invalidate(false);
}

/** Moves the level of a staircase to the whole number that is nearest to its argument. */
function moveLevel(motion: Motion, signs: Signs, threshold: Threshold): void {
  const { argument, slot, neighbours } = threshold.staircase!;
  if (threshold.readsSignal) motion.writeInputs(motion.t);
  const level = Math.round(argument(motion.t, motion.y, motion.u));
  const change = level - motion.u[slot];
  if (change === 0) return;
  motion.u[slot] = level;
  signs.replace(threshold, Math.abs(change) === 1 ? neighbours[Number(change > 0)] : undefined);
}

/** Sets the signs that a reset reads. One that is not a number may lie in a branch that is not used. */
export function setResetSwitches(motion: Motion, signs: Signs, switches: readonly Threshold[]): void {
  for (const threshold of switches) {
    if (threshold.staircase) moveLevel(motion, signs, threshold);
    const isDefined = !Number.isNaN(signs.measure(signs.eventOf(threshold)));
    hold(motion, signs, threshold, isDefined ? signs.signAtJump(threshold) : NaN);
  }
}

/** Sets each held sign to what it is at the current point, or to `guesses` on the surface. Gives those on it. */
export function setSwitches(motion: Motion, signs: Signs, guesses?: ReadonlyMap<Threshold, number>): Threshold[] {
  const undecided: Threshold[] = [];
  for (const { switches } of motion.locals) {
    for (const threshold of switches) {
      if (threshold.staircase) moveLevel(motion, signs, threshold);
      const now = signs.signNow(threshold);
      const isOpen = now === 0 && threshold.moves && !signs.held.has(threshold);
      if (isOpen) undecided.push(threshold);
      hold(motion, signs, threshold, isOpen ? guesses?.get(threshold) ?? signs.signAtJump(threshold) : now);
    }
  }
  return undecided;
}

/**
 * Finds signs for the switches on their surfaces such that the flow then leaves to those very sides. If there are none,
 * it gives the switches that flip for ever.
 */
export function settleSwitches(motion: Motion, signs: Signs, undecided: readonly Threshold[]): Threshold[] {
  const guesses = new Map(undecided.map((threshold) => [threshold, signs.headingOf(threshold)]));
  const changes = new Map<Threshold, number>();
  for (;;) {
    signs.invalidate(true);
    const wrong = setSwitches(motion, signs, guesses).find((it) => signs.signNext(it) !== (guesses.get(it) ?? 0));
    if (!wrong) return [];
    const count = (changes.get(wrong) ?? 0) + 1;
    // Each of the three signs has been tried twice.
    if (count >= 2 * 3) return [...changes.keys()].filter((threshold) => changes.get(threshold)! > 2);
    changes.set(wrong, count);
    // With both sides pushing back, the value on the surface itself may still give a motion along it.
    guesses.set(wrong, count === 3 ? 0 : signs.signNext(wrong));
  }
}
