// Friction on a plane, and unit-vector control, push towards a point from all sides. No finite mixture of flows holds the
// state there. But Filippov's solution is the limit of ever thinner boundary layers, so the run goes on in a layer that
// is as thin as the implicit method can resolve.

import type { CompiledScalar } from "../../../maths/expr/compile.ts";
import { DEFAULT_TOLERANCE, HALF_DIGITS, MARGIN, WIDE_MARGIN } from "../../ode/tolerances.ts";
import { unevenWeight } from "../../ode/vectors.ts";
import type { Ending, Recorder } from "../../run/recorder.ts";
import type { Motion } from "../simulation/motion.ts";
import type { Divisor } from "../simulation/program.ts";
import { describeFormula } from "../simulation/threshold_event.ts";

/**
 * The size below which a formula cannot be told from zero here: that of the errors of the state, and of the differences
 * that give the Jacobian.
 */
function blurOf({ t, y, u, stepper: { weights }, options }: Motion, formula: CompiledScalar): number {
  const tolerance = Math.max(options.tolerance ?? 0, DEFAULT_TOLERANCE.stiff);
  const nudged = y.map((value, i) =>
    value + unevenWeight(i) * (MARGIN * tolerance * weights.peakOf(i) + WIDE_MARGIN * HALF_DIGITS * Math.abs(value))
  );
  return Math.abs(formula(t, nudged, u) - formula(t, y, u));
}

/** The lengths with no layer that have vanished, and so has all that is divided by them: else the flow has a pole. */
function lostDirections(motion: Motion): Divisor[] {
  const { t, y, u, locals } = motion;
  const open = locals.flatMap(({ divisors }) => divisors).filter(({ slot }) => u[slot] === 0);
  if (open.length > 0) motion.writeInputs(t);
  const vanishes = (formula: CompiledScalar): boolean => Math.abs(formula(t, y, u)) <= blurOf(motion, formula);
  return open.filter(({ value, numerators }) => vanishes(value) && numerators.every(vanishes));
}

function causeOf({ length }: Divisor): string {
  return `The flow divides by ${describeFormula(length)}, which is zero, so its direction has no value`;
}

/** The ending of a failed step, with its true cause if that is a direction with no value. */
export function withLostDirection(motion: Motion, failure: Ending): Ending {
  const [lost] = lostDirections(motion);
  return lost
    ? { ...failure, message: `${causeOf(lost)}. Set continuePastLimit to let the motion stick there` }
    : failure;
}

/** Gives a layer to each direction that has no value at the current point. False if there is none. */
export function enterLayers(motion: Motion, recorder: Recorder): boolean {
  const lost = lostDirections(motion);
  for (const divisor of lost) {
    // A state that has always been zero has no scale of its own.
    const width = blurOf(motion, divisor.value) || DEFAULT_TOLERANCE.stiff;
    const message = `${causeOf(divisor)}. From here on it counts as at least ${width.toPrecision(1)}`;
    motion.u[divisor.slot] = width;
    recorder.passed.push(recorder.stopAt(motion.t, motion.y, { reason: "sliding", message }));
  }
  if (lost.length > 0) motion.integrator.restart(motion.t, motion.y);
  return lost.length > 0;
}
