// The least cost of the last steps from any state at all, for ever more steps: a Russian doll search. It bounds the
// cost to come where no choice of inputs is free of cost, as with heaters that are either on or off.

import type { Stage } from "../problem/stages.ts";
import { BOUND_TOLERANCE } from "../replay/incumbent.ts";
import type { Task } from "../replay/task.ts";
import { BranchAndBound } from "./branch_and_bound.ts";
import { Path } from "./path.ts";
import type { StepModel } from "./step_model.ts";

/** It does not depend on the measured state, so a controller keeps it for as long as its last stages stay the same. */
export class CostToCome {
  /** The work that has gone into it. */
  work = 0;
  readonly #model: StepModel;
  #stages: readonly Stage[] = [];
  /** From step N backwards, a bound below all that follows the terms on that step's states. */
  readonly #costs: number[] = [];
  /** The search for the next of those, between two dives. */
  #search: BranchAndBound | undefined;

  constructor(model: StepModel) {
    this.#model = model;
  }

  /** Whether it reaches back to step 1. */
  get isComplete(): boolean {
    return this.#costs.length >= this.#stages.length - 1;
  }

  /** Forgets what does not hold for these stages. */
  adopt(stages: readonly Stage[]): void {
    let same = 0;
    while (same <= this.#costs.length && stages.at(-1 - same) === this.#stages.at(-1 - same)) same++;
    if (same <= this.#costs.length) this.#search = undefined;
    this.#costs.length = Math.min(same, this.#costs.length);
    this.#stages = stages;
  }

  /** No cost is negative, so the bound for fewer steps holds for more. */
  at(step: number): number {
    const costs = this.#costs;
    const index = Math.min(this.#stages.length - 1 - step, costs.length - 1);
    return index < 0 ? 0 : costs[index];
  }

  /** One more dive towards the bound for one more step. */
  extend(task: Task): void {
    const search = this.#search ?? this.#start(task);
    const { qp } = search.path;
    const before = qp.tableau.work;
    // A dive that is interrupted cannot be taken up again.
    this.#search = undefined;
    search.dive();
    this.work += qp.tableau.work - before;
    if (!search.isDone) this.#search = search;
    else {
      this.#costs.push(Math.max(0, search.bound));
      search.release();
    }
  }

  #start(task: Task): BranchAndBound {
    const step = task.stages.length - 1 - this.#costs.length;
    const stages = task.stages.with(step, this.#model.withoutCostOfStates(task.stages[step], this.#costs.length === 0));
    const goal = {
      cutoff: Infinity,
      costToCome: (at: number): number => this.at(at),
      accept: ({ qp }: Path): boolean => {
        goal.cutoff = qp.bound > 0 ? qp.bound * (1 - BOUND_TOLERANCE) : -Infinity;
        return true;
      },
    };
    return new BranchAndBound(new Path({ ...task, stages }, this.#model, step), goal);
  }
}
