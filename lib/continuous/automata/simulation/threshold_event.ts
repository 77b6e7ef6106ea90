// A comparison of an automaton as an event function.

import type { Expr } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { EventFunction, type EventHints } from "../../run/events/event_function.ts";
import { Halt } from "../../run/engine.ts";
import type { Motion } from "./motion.ts";
import { TIME } from "../network/network.ts";
import type { Threshold } from "../network/threshold.ts";

/** A threshold as messages show it. */
export function describeThreshold({ gap }: Threshold): string {
  return describeFormula(gap);
}

/** A resolved formula as messages show it. */
export function describeFormula(expr: Expr): string {
  return formatFormula(expr).replaceAll(TIME, "t").replace(/\$sign\d+/g, "sign(…)").replace(/\$step\d+/g, "k");
}

/** A table lies between its values at the ends of a part of a step. Nothing bounds an input that is a function. */
function boundsOf({ range, readsSignal }: Threshold, motion: Motion): EventHints["mayVanish"] {
  if (!range || readsSignal && motion.inputs.signals.some(({ kind }) => kind === "function")) return undefined;
  return (from, to, lower, upper) => {
    const laterU = readsSignal ? motion.valuesAt(to).slice() : undefined;
    const u = readsSignal ? motion.valuesAt(from) : motion.u;
    const [least, most] = range({ time: [from, to], lower, upper, u, laterU });
    return !(least > 0 || most < 0);
  };
}

/** What one run knows about one threshold. Each piece of knowledge carries the stamp under which it holds. */
export class ThresholdEvent extends EventFunction {
  /** Its slope in each state that it reads, then in time. */
  readonly gradient: Float64Array;
  now = 0;
  nowStamp = -1;
  next = 0;
  nextStamp = -1;
  /** At the event that met it, it counts as zero as long as it is no further from zero than `residual`. */
  residual = 0;
  /** At a graze its rate should be zero, so what it is instead is error. */
  rateNoise = 0;
  metStamp = -1;
  poleStamp = -1;
  headingStamp = -1;
  watchStamp = -1;
  /** The side that the state has passed to, if a strict guard has taken it beyond the surface. */
  passed = 0;
  passedStamp = -1;
  /** The side to which a constraint has released it. */
  released = 0;
  releasedStamp = -1;
  override slopes: { indices: readonly number[]; weights: Float64Array; time: number } | undefined;

  constructor(readonly threshold: Threshold, motion: Motion) {
    const { value, indices } = threshold;
    super((t, y) => {
      if (threshold.readsSignal) motion.writeInputs(t);
      return value(t, y, motion.u);
    }, { mayVanish: boundsOf(threshold, motion) });
    this.gradient = new Float64Array(indices.length + 1);
    this.slopes = threshold.isAffine ? { indices, weights: this.gradient, time: 0 } : undefined;
  }
}

/** The end of a run whose threshold has no value. */
export function notANumber(threshold: Threshold): Halt {
  const text = describeThreshold(threshold);
  return new Halt({ reason: "nan", message: `The value of ${text} in a condition is not a number`, involved: [text] });
}
