import { showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { seededRandom } from "../../../maths/numeric/random.ts";
import { named } from "../../run/recorder.ts";
import type { Motion } from "./motion.ts";
import type { CompiledJump } from "./program.ts";
import type { AutomatonRunOptions } from "./start.ts";

/** Gives the index of one of several enabled jumps. */
export type Choice = (enabled: readonly CompiledJump[], motion: Motion) => number;

/** The choice that a policy makes. There is none to make by priority, since the first enabled jump wins. */
export function choiceOf({ policy = "priority", seed = 0 }: AutomatonRunOptions): Choice | undefined {
  if (policy === "priority") return undefined;
  if (policy === "random") {
    const random = seededRandom(seed);
    return (enabled) => Math.floor(random() * enabled.length);
  }
  return (enabled, { t, y, program }) => {
    const transitions = enabled.map((exit) => exit.transition);
    const chosen = policy(transitions, { time: t, state: named(program.network.states, y) });
    const index = typeof chosen === "number" ? chosen : transitions.indexOf(chosen);
    if (enabled[index]) return index;
    throw new InputError(
      `The policy must return one of the ${enabled.length} enabled jumps or its index, but gave ${showValue(chosen)}`,
    );
  };
}
