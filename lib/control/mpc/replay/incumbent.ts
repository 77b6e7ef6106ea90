// What the searches for one task have found so far: the best plan that was replayed, and a bound below every plan.

import type { Budget } from "../../../support/budget.ts";
import { InputError } from "../../../support/errors.ts";
import type { Design } from "../design.ts";
import type { Stage } from "../problem/stages.ts";
import { largestOf, sizeOf } from "../problem/sizes.ts";
import { type Policy, type Replay, replay } from "./replay.ts";
import { hasPrices, type Task } from "./task.ts";

/** A solver's tolerances let its bound fall short of the true cost by about this fraction. */
export const BOUND_TOLERANCE = 2e-6;
/** A replay has realised a solver's optimum if it is dearer by at most this fraction. */
const REPLAY_TOLERANCE = 1e-7;
/** The rounding noise in a signal that should be 0, relative to its size, and in a target, relative to its value. */
const SIGNAL_NOISE = 1e-11;
const TARGET_NOISE = 1e-14;
/** Whatever the units and weights, no more than this is put down to the noise in signals. */
const LARGEST_NOISE_COST = 1e-9;

const noiseCosts = new WeakMap<Stage, number>();

/** A cost that is only rounding noise, such as is left when a closed loop has converged. */
function noiseCostOf(stage: Stage, { sizes, norm }: Design): number {
  const known = noiseCosts.get(stage);
  if (known !== undefined) return known;
  const power = norm === 2 ? 2 : 1;
  const costs = stage.terms.flatMap(({ rows }) => rows).flatMap(({ value, weight }) => [
    weight * (TARGET_NOISE * value.constant.toNumber()) ** power,
    Math.min(weight * (power * SIGNAL_NOISE * sizeOf(value, sizes)) ** power, LARGEST_NOISE_COST),
  ]);
  const penalties = stage.requirements.map(({ constraint, penalty = 0 }) =>
    constraint.kind === "logic" ? 0 : penalty * sizeOf(constraint.value, sizes)
  );
  const linear = SIGNAL_NOISE * largestOf([sizeOf(stage.price, sizes), ...penalties]);
  noiseCosts.set(stage, largestOf([...costs, Math.min(linear, LARGEST_NOISE_COST)]));
  return noiseCosts.get(stage)!;
}

/** The error for a cost that can be made as low as one likes. */
export function unboundedCost(): InputError {
  return new InputError("The cost has no lower bound", { hint: "Bound the signals that linearCost names" });
}

export class Incumbent {
  readonly task: Task;
  readonly budget: Budget<{ nodes: number }>;
  /** The best plan so far. */
  best: Replay | undefined;
  /** No plan can cost less, whatever the search finds. */
  readonly floor: number;
  /** No plan costs less. Infinite if there is none. */
  bound: number;
  /** Why the search ended before `bound` met the cost of `best`. */
  shortfall: string | undefined;
  /** The size of the last problem, and how many were solved. The budget counts the nodes. */
  readonly stats = { rows: 0, columns: 0, binaries: 0, rounds: 0 };
  readonly negligible: number;
  /** The cost to which the solver's tolerances are relative, when a plan costs next to nothing. */
  costUnit = 0;

  constructor(task: Task, budget: Budget<{ nodes: number }>) {
    this.task = task;
    this.budget = budget;
    this.floor = hasPrices(task) ? -Infinity : 0;
    this.bound = this.floor;
    this.negligible = largestOf(task.stages.map((stage) => noiseCostOf(stage, task.design)));
  }

  /** The cost of the best plan, or infinity. */
  get cost(): number {
    return this.best?.cost ?? Infinity;
  }

  /** Only a plan that costs less than this is worth finding. */
  get cutoff(): number {
    const { best } = this;
    return best ? best.cost - this.task.design.gap * Math.abs(best.cost) - this.negligible : Infinity;
  }

  /** Whether `best` is as good as any plan, to within the gap. */
  get isProved(): boolean {
    const { best, bound } = this;
    return best !== undefined && best.cost - bound <= this.task.design.gap * Math.abs(best.cost) + this.tolerance;
  }

  /** Whether there is nothing left to search for. */
  get isSettled(): boolean {
    return this.isProved || this.bound === Infinity;
  }

  /** By how much a bound may miss the cost of the best plan through rounding alone. */
  get tolerance(): number {
    return BOUND_TOLERANCE * Math.max(this.best?.turnover ?? 0, this.costUnit) + this.negligible;
  }

  /** Whether a replay has the cost that a solver found. */
  realises(plan: Replay, cost: number): boolean {
    return plan.cost <= cost + REPLAY_TOLERANCE * Math.max(plan.turnover, this.costUnit) + this.negligible;
  }

  /** Takes a guess as the best plan so far, if the model allows it. */
  consider(policy: Policy): void {
    const outcome = replay(this.task, policy);
    if (typeof outcome !== "string" && outcome.exact) this.keep(outcome);
  }

  keep(plan: Replay | undefined): void {
    if (plan && plan.cost <= this.cost) this.best = plan;
  }
}
