// Formulas with `sign` or `? :` switch without a jump. Their signs are held during a flow and settled at each event.

import type { Motion } from "./motion.ts";
import type { Signs } from "./signs.ts";
import type { Threshold } from "../network/threshold.ts";

/** Sets each held sign to what it is at the current point, or to `guesses` on the surface. Gives those on it. */
export function setSwitches(motion: Motion, signs: Signs, guesses?: ReadonlyMap<Threshold, number>): Threshold[] {
  const undecided: Threshold[] = [];
  for (const { switches } of motion.locals) {
    for (const threshold of switches) {
      const now = signs.signNow(threshold), isOpen = now === 0 && threshold.moves && !signs.held.has(threshold);
      if (isOpen) undecided.push(threshold);
      const sign = isOpen ? guesses?.get(threshold) ?? 0 : now;
      if (motion.u[threshold.slot] === sign) continue;
      motion.u[threshold.slot] = sign;
      signs.invalidate(false);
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
    if (count > 5) return [...changes.keys()].filter((threshold) => changes.get(threshold)! > 2);
    changes.set(wrong, count);
    // With both sides pushing back, the value on the surface itself may still give a motion along it.
    guesses.set(wrong, count === 3 ? 0 : signs.signNext(wrong));
  }
}
