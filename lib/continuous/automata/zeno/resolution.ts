// How far rounding lets a run follow ever smaller bounces and turns.

import { EPSILON, HALF_DIGITS, NEGLIGIBLE, NOISE, ROUNDING, WIDE_MARGIN } from "../../ode/tolerances.ts";
import type { Threshold } from "../network/threshold.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Signs } from "../simulation/signs.ts";
import { impactOf } from "./active_constraints.ts";
import type { JumpRecord } from "./jump_record.ts";

/**
 * The part of the longest gap that the rounding of the latest surfaces can hide. A flight lasts as the root of its
 * height, so a floor at 100 swallows bounces that are still far from the limit, and those add up.
 */
export function hiddenTime(motion: Motion, signs: Signs, records: readonly JumpRecord[]): number {
  const parts = records.flatMap(({ surfaces }) => surfaces).map(({ threshold }) => {
    const { peak } = signs.eventOf(threshold);
    return peak > 0 ? WIDE_MARGIN * Math.sqrt(ROUNDING * termSize(signs, threshold, (i) => motion.y[i]) / peak) : 0;
  });
  return Math.max(0, ...parts);
}

/** Whether a jump was an impact whose rebound will be lost in the rounding of its gap, or of time. */
export function isLostBounce(motion: Motion, signs: Signs, record: JumpRecord): boolean {
  const { t, y, stepper: { weights } } = motion;
  let isSlight = false;
  for (const i of record.exit!.targets) {
    isSlight ||= Math.abs(y[i] - record.state![i]) < NEGLIGIBLE * weights.peakOf(i);
  }
  const contact = isSlight && record.surfaces.length > 0 ? impactOf(motion.program, record) : undefined;
  if (!contact) return false;
  motion.makeRoom();
  const [gap, speed] = contact.zeros;
  const rebound = Math.abs(speed.value(t, y, motion.u));
  const rate = new Float64Array(y.length);
  motion.freeFlow(motion.locals, t, y, rate);
  for (const zero of contact.zeros) signs.measure(signs.eventOf(zero));
  const pull = termSize(signs, speed, (i) => rate[i]);
  const height = termSize(signs, gap, (i) => weights.peakOf(i));
  const lost = Math.sqrt(WIDE_MARGIN * EPSILON * height * pull) + NOISE * Math.abs(t) * pull;
  return rebound < lost && (rebound > 0 || motion.options.continuePastLimit === true);
}

/** Whether the last turn around a curved or moving surface kept within half the digits of its terms. */
export function isLostTurn(motion: Motion, signs: Signs, { surfaces: [{ threshold }] }: JumpRecord): boolean {
  const { slopes, excursion } = signs.eventOf(threshold);
  return !slopes && excursion < HALF_DIGITS * termSize(signs, threshold, (i) => motion.y[i]);
}

/** The size of the terms of a threshold, by its last gradient, for states of given sizes. */
function termSize(signs: Signs, threshold: Threshold, sizeOf: (state: number) => number): number {
  const { gradient } = signs.eventOf(threshold);
  return threshold.indices.reduce((sum, i, k) => sum + Math.abs(gradient[k] * sizeOf(i)), 0);
}
