// Why a problem is infeasible: the first step that no plan can pass, and the least by which its conditions are missed.
//
// The requirements of step k are phase 2k if no input affects them, and else phase 2k + 1. Each question about them is
// a shorter task with no cost but that of its violations, which the controller's own search answers.

import { ZERO } from "../../discrete/mld/encoding/program.ts";
import { formatNumber } from "../../support/display/view.ts";
import type { MpcViolation } from "./plan.ts";
import type { Requirement } from "./problem/requirements.ts";
import type { Incumbent } from "./replay/incumbent.ts";
import type { Task } from "./replay/task.ts";

/** The cause of infeasibility. */
export interface Diagnosis {
  readonly message: string;
  readonly violations: readonly MpcViolation[];
}

/** For when the cause could not be found. */
export const UNEXPLAINED: Diagnosis = {
  message: "No plan exists, and the search for the cause was cut short",
  violations: [],
};

/** Amounts below this fraction of the largest are rounding noise. */
const NOISE = 1e-7;
const DIGITS_SHOWN = 12;

function phaseOf({ timing }: Requirement, step: number): number {
  return 2 * step + Number(timing === "input");
}

/** The hard requirements up to a phase. If `elastic`, those of that phase may be broken at a price of 1. */
function upTo(task: Task, lastPhase: number, elastic: boolean): Task {
  const { closures } = task.design.open;
  const stages = task.stages.slice(0, Math.ceil(lastPhase / 2) + 1).map((stage, step) => {
    const hard = stage.requirements.filter((item) => item.penalty === undefined && phaseOf(item, step) <= lastPhase);
    const requirements = hard.map((item) =>
      elastic && phaseOf(item, step) === lastPhase && !closures.includes(item.constraint)
        ? { ...item, penalty: 1 }
        : item
    );
    return { ...stage, terms: [], price: ZERO, requirements };
  });
  return { ...task, stages, isPartial: true };
}

function sentence({ constraint, step, amount }: MpcViolation): string {
  return `${constraint} at step ${step} is missed by ${formatNumber(amount)}`;
}

/** Explains a task that is known to be infeasible. */
export function diagnose(task: Task, search: (task: Task) => Incumbent): Diagnosis {
  let possible = 0;
  let impossible = 2 * task.design.horizon;
  while (impossible - possible > 1) {
    // Doubling at first, since most problems fail early and short ones are cheap.
    const phase = Math.min(2 * possible + 2, (possible + impossible) >> 1);
    if (search(upTo(task, phase, false)).bound < Infinity) possible = phase;
    else impossible = phase;
  }
  const step = impossible >> 1;
  const elastic = upTo(task, impossible, true);
  const { best, bound } = search(elastic);
  if (!best) {
    const message = `No plan exists: at step ${step} the model has no active mode, whatever the inputs`;
    return bound < Infinity ? UNEXPLAINED : { message, violations: [] };
  }
  const all = elastic.stages[step].requirements.flatMap(({ constraint, penalty }) => {
    const amount = penalty && best.signals[step].excess(constraint);
    return amount === undefined
      ? []
      : [{ constraint: constraint.label, step, amount: Number(amount.toPrecision(DIGITS_SHOWN)) }];
  }).sort((a, b) => b.amount - a.amount);
  const violations = all.filter(({ amount }) => amount >= NOISE * all[0].amount);
  const causes = violations.map(sentence).join("; ") || `the conditions at step ${step} are missed by a rounding error`;
  return { message: `No plan exists: ${causes}`, violations };
}
