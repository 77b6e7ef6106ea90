import { signalsRead } from "../../dha/flat.ts";
import { dependencies } from "../../dha/lowering/schedule.ts";
import { reachable } from "../../../maths/graph/components.ts";
import type { Plan, Task } from "./plan.ts";

/**
 * Which tasks still count inside a gap. A gap is no gap where a constraint excludes it, so the search goes on after a
 * signal has failed to get a value, through all that the constraints need and that can do without that signal.
 */
export class Relevance {
  readonly #plan: Plan;
  readonly #needed: ReadonlySet<number>;
  readonly #failures: ReadonlySet<number>[] = [];
  readonly #lost = new Map<number, Set<number>>();

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#needed = reachable(dependencies(plan.model), plan.factor.constraints.flatMap(signalsRead));
  }

  /** Takes these signals to have no value, until `recover`. */
  fail(signals: readonly number[]): void {
    if (!this.#lost.has(signals[0])) {
      const lost = new Set(signals);
      for (const task of this.#plan.tasks) {
        if (task.kind !== "signal" && task.kind !== "open") continue;
        const members = task.group.signals;
        if (task.kind === "signal" && task.group.cuts.length > 0) continue;
        const reads = members.flatMap((signal) => dependencies(this.#plan.model)[signal]);
        if (reads.some((signal) => lost.has(signal))) members.forEach((signal) => lost.add(signal));
      }
      this.#lost.set(signals[0], lost);
    }
    this.#failures.push(this.#lost.get(signals[0])!);
  }

  /** Undoes the latest `fail`. */
  recover(): void {
    this.#failures.pop();
  }

  /** Whether a task has a bearing on the gap. */
  counts(task: Task): boolean {
    const hasValue = (signal: number): boolean => this.#failures.every((lost) => !lost.has(signal));
    if ("constraint" in task) return signalsRead(task.constraint).every(hasValue);
    const [first] = task.group.signals;
    return this.#needed.has(first) && hasValue(first);
  }
}
