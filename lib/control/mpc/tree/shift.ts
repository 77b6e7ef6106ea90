// The next step of a closed loop that has gone as planned. Its problem is the last one with a step more at the end and
// the first input fixed, so the last search simply goes on: its bounds before step N all still hold.

import { ROUNDING } from "../../../maths/solver/dual_method.ts";
import { asDouble, type ExactSignals } from "../problem/exact_signals.ts";
import { BOUND_TOLERANCE, type Incumbent } from "../replay/incumbent.ts";
import { openLoop } from "../replay/realise.ts";
import { type Replay, replay } from "../replay/replay.ts";
import type { Task } from "../replay/task.ts";
import type { BranchAndBound } from "./branch_and_bound.ts";
import { acceptLeaf } from "./leaf.ts";
import type { Path } from "./path.ts";
import { UNKNOWN } from "./valuation.ts";

/** A state may be off by this fraction of its values in a plan, which moves the cost far less than `BOUND_TOLERANCE`. */
const MOST_DRIFT = 1e-9;
/** The steps that are past cost little work, but some, so a search serves for only this many horizons. */
const MOST_HORIZONS = 2;

/** What a solve leaves for the next. */
export interface Legacy {
  readonly task: Task;
  readonly plan: Replay;
  /** It began some steps before the task. Those had the signals `past`, and cost `spent`. */
  readonly search: BranchAndBound;
  readonly past: readonly ExactSignals[];
  readonly spent: number;
}

/** Whether a task is what an earlier one foresaw for its next step. */
function wasForeseen({ design, start, previous, stages }: Task, { task: earlier, plan }: Legacy): boolean {
  return start.every((value, i) => value === plan.states[1][i]) &&
    (design.previous.length === 0 || previous.every((value, i) => value === plan.inputs[0][i])) &&
    // A soft bound costs at step 1, and would not at step 0.
    !plan.violations.some(({ step }) => step === 1) &&
    stages.slice(0, -2).every((stage, k) => stage.data === earlier.stages[k + 1].data);
}

/** A plan from its second step on, followed by a plan of one step. Neither needs another replay. */
function joined(plan: Replay, last: Replay): Replay {
  const horizon = plan.inputs.length;
  const costs = [...plan.costs.slice(1, -1), ...last.costs];
  const cost = costs.reduce((sum, part) => sum + part);
  const kept = plan.violations.filter(({ step }) => step > 0 && step < horizon);
  return {
    states: [...plan.states.slice(1, -1), ...last.states],
    inputs: [...plan.inputs.slice(1), ...last.inputs],
    signals: [...plan.signals.slice(1, -1), ...last.signals],
    costs,
    cost,
    turnover: cost,
    exact: plan.exact && last.exact,
    violations: [
      ...kept.map((item) => ({ ...item, step: item.step - 1 })),
      ...last.violations.map((item) => ({ ...item, step: item.step + horizon - 1 })),
    ],
  };
}

/** Whether the last plan, followed by the last input of a leaf, has that leaf's cost. It is then kept. */
function extendsPlan(found: Incumbent, plan: Replay, path: Path, spent: number): boolean {
  const { task } = found;
  const lastStep = {
    ...task,
    start: plan.states.at(-1)!,
    previous: plan.inputs.at(-1)!,
    stages: task.stages.slice(-2),
  };
  const last = replay(lastStep, openLoop(task, path.roughPlan(path.step - 1).inputs));
  const whole = typeof last !== "string" && last.exact && joined(plan, last);
  if (whole) found.keep(whole);
  return whole && found.realises(whole, path.qp.cost - spent);
}

/**
 * Whether a path agrees with what the model did. The program holds the present state only to within rounding, and next to
 * a threshold that may be another mode, whose bounds say nothing.
 */
function tookTheseModes({ signals }: Path, steps: readonly ExactSignals[]): boolean {
  return steps.every(({ discrete }, step) =>
    discrete.every((value, signal) => {
      const decided = signals.known(step * signals.width + signal);
      return decided === UNKNOWN || decided === value;
    })
  );
}

/**
 * Whether a path has the measured state at a step. The program works that state out from the inputs that were applied,
 * and an unstable plant magnifies its rounding errors at every step.
 */
function reachesStart({ signals, qp: { tableau } }: Path, step: number, task: Task, plan: Replay): boolean {
  return task.design.model.states.every(({ type, signal }, i) => {
    if (type !== "real") return true;
    const variable = signals.variable(signal, step);
    const drift = Math.abs(tableau.point[variable] - asDouble(task.start[i]));
    return drift <= ROUNDING * tableau.sizes[variable] ||
      plan.states.some((state) => drift <= MOST_DRIFT * Math.abs(asDouble(state[i])));
  });
}

/** Tries to settle a task by going on with the search of the step before. Gives the new legacy if that succeeds. */
export function shift(found: Incumbent, legacy: Legacy): Legacy | undefined {
  const { task, budget } = found;
  const { plan, search } = legacy;
  const past = [...legacy.past, plan.signals[0]];
  const elapsed = past.length;
  const spent = legacy.spent + plan.costs[0];
  if (found.floor < 0 || !search.canLengthen || !wasForeseen(task, legacy)) return undefined;
  // The cost that is spent must not drown what is left.
  if (elapsed >= MOST_HORIZONS * task.design.horizon || plan.cost < BOUND_TOLERANCE * spent) return undefined;

  const before = search.nodes;
  search.lengthen(task.stages.slice(-2), plan.inputs[0].map(asDouble), {
    cutoff: found.cutoff + spent,
    costToCome: () => 0,
    accept: (path) => {
      if (!reachesStart(path, elapsed, task, plan)) return false;
      const isRealised = extendsPlan(found, plan, path, spent) || acceptLeaf(found, path, elapsed, spent) === undefined;
      search.goal.cutoff = found.cutoff + spent;
      return isRealised && tookTheseModes(path, [...past, found.best!.signals[0]]);
    },
  });
  // A search that has doubled is better begun again, with the help that a fresh one gets.
  while (!search.isDone && search.canLengthen && search.nodes <= 2 * before + task.design.horizon) search.dive();
  budget.counts.nodes += search.nodes - before;
  if (!found.best || !search.isDone || !search.canLengthen) return undefined;
  found.bound = Math.max(found.floor, Math.min(search.bound - spent, found.cost));
  Object.assign(found.stats, search.size, { rounds: 1 });
  return { task, plan: found.best, search, past, spent };
}
