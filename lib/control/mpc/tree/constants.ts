// Doubles cannot tell on which side of a threshold a constant lies if it is very near, as 0.1 + 0.2 is to 0.3.

import { ExactSignals } from "../problem/exact_signals.ts";
import { admitted, nextState } from "../replay/replay.ts";
import type { Task } from "../replay/task.ts";
import type { Valuation } from "./valuation.ts";

/** The exact signals of a step under the decisions of a path. Only those that no free input moves are right. */
export function constantsAt(task: Task, signals: Valuation, last: number): ExactSignals {
  const { design: { open, free, model, previous }, stages, start } = task;
  let state = start;
  let before = task.previous.map((value) => value ?? 0);
  for (let step = 0;; step++) {
    const decided = (signal: number): number => signals.known(step * signals.width + signal);
    const wanted = model.inputs.map(({ type, signal }) => type === "real" ? 0 : decided(signal) === 1);
    const input = step < stages.length - 1 ? admitted(stages[step], wanted, before) : wanted;
    const exact = new ExactSignals(open, free, [...state, ...input, ...previous.length > 0 ? before : []], decided);
    if (step === last) return exact;
    state = nextState(open, exact).map((value) => value === Infinity || value === -Infinity ? 0 : value);
    before = input;
  }
}
