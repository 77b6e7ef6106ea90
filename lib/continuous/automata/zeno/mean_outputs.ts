import { timeResolution } from "../../ode/tolerances.ts";
import type { Modes } from "../network/network.ts";
import { Motion } from "../simulation/motion.ts";
import { Signs } from "../simulation/signs.ts";
import { setResetSwitches } from "../simulation/switches.ts";
import type { ActiveConstraint, Alternative } from "./active_constraints.ts";
import { ConstrainedMotion } from "./constrained_motion.ts";

/** Gives the outputs at a point of a finished run. `fromLeft` asks for the inputs just before `t`. */
export type OutputReader = (t: number, y: Float64Array, fromLeft: boolean) => number[];

/**
 * Reads the outputs of a sliding motion, each as its mean over the fast switching. For the output of a relay that is the
 * equivalent control. The reader has a point of its own, since the run's has moved on.
 */
export function meanOutputs(run: Motion, modes: Modes, constraints: readonly ActiveConstraint[]): OutputReader {
  const { program, inputs, options } = run;
  const motion = new Motion(program, inputs, run.y.slice(), options);
  const signs = new Signs(motion);
  const constrained = new ConstrainedMotion(motion, signs);
  const own: Alternative = { modes: new Map() };
  const outputs = new Map(
    [own, ...constraints.flatMap(({ alternatives }) => alternatives)].map((
      alternative,
    ) => [alternative, program.heldOutputs(modes.map((mode, c) => alternative.modes.get(c) ?? mode))]),
  );
  motion.enter(modes);
  constrained.set(constraints);
  const switches = [...motion.locals, ...outputs.values()].flatMap((it) => it.switches);
  const valuesOf = (alternative: Alternative): number[] => {
    const { t, y, u } = motion;
    const [threshold, sign = 0] = alternative.sign ?? [];
    if (threshold) u[threshold.slot] = sign;
    const values = outputs.get(alternative)!.code.map((code) => code(t, y, u));
    if (threshold) u[threshold.slot] = 0;
    return values;
  };
  return (t, y, fromLeft) => {
    motion.moveTo(fromLeft ? t - 2 * timeResolution(t) : t, y);
    inputs.enter(motion.t);
    motion.writeInputs(motion.t);
    signs.invalidate(true);
    setResetSwitches(motion, signs, switches);
    const base = valuesOf(own);
    return constrained.fractions().reduce(
      (mean, { alternative, fraction }) =>
        valuesOf(alternative).map((value, k) => mean[k] + fraction * (value - base[k])),
      base,
    );
  };
}
