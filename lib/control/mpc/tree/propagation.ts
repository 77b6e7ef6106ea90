// What the constraints on Booleans alone say of a Boolean input, such as "exactly one gear". Without it a search would
// go through every combination of gears before it looked at the constraint.

import type { Logic } from "../../../discrete/dha/flat.ts";
import type { Job } from "./step_model.ts";
import { UNKNOWN, type Valuation } from "./valuation.ts";

/** A sum of Booleans is broken only if it misses by more than this fraction of its terms. */
const ROUNDING = 1e-12;

/** Whether a formula can still have a truth value, by the cells of one step that are decided. */
function canBe(signals: Valuation, logic: Logic, wanted: boolean, step: number): boolean {
  switch (logic.kind) {
    case "signal": {
      const node = signals.model.nodes[logic.signal];
      if (node.kind === "logic") return canBe(signals, node.value, wanted, step);
      return signals.known(step * signals.width + logic.signal) !== Number(!wanted);
    }
    case "not":
      return canBe(signals, logic.args[0], !wanted, step);
    case "and":
    case "or":
      return logic.args[wanted === (logic.kind === "and") ? "every" : "some"]((arg) =>
        canBe(signals, arg, wanted, step)
      );
    default:
      return true;
  }
}

function canHold(signals: Valuation, job: Job, step: number): boolean {
  if (job.kind !== "inequality") return job.kind !== "logic" || canBe(signals, job.value, true, step);
  const { slots, values, constant, size } = job.form;
  let most = constant;
  for (let i = 0; i < slots.length; i++) {
    const truth = signals.known(step * signals.width + slots[i]);
    most += truth === UNKNOWN ? Math.max(0, values[i]) : truth * values[i];
  }
  return most >= -ROUNDING * size;
}

/** The one truth value of a cell that these constraints leave, or `UNKNOWN` if they leave both. */
export function forcedValue(signals: Valuation, constraints: readonly Job[], cell: number): number {
  const step = Math.floor(cell / signals.width);
  const { mark } = signals;
  for (const value of [0, 1]) {
    signals.setTruth(cell, value);
    const isAllowed = constraints.every((job) => canHold(signals, job, step));
    signals.undo(mark);
    if (!isAllowed) return 1 - value;
  }
  return UNKNOWN;
}
