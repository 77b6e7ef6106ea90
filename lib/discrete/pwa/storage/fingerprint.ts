import { createHash } from "node:crypto";
import type { Plan, Task } from "../enumeration/plan.ts";

/** Raise this whenever the same plan would give other answers, or give them another meaning. */
const ANSWERS_VERSION = 1;

function described(task: Task): unknown {
  if (task.kind === "signal") return [task.signal, task.isCut, task.definition];
  if (task.kind === "assume") return task.signal;
  return "group" in task ? [task.kind, task.group.cuts] : [task.kind, task.constraint];
}

/** Names and the text of formulas only serve messages. */
const WORDS = new Set(["name", "label", "formula"]);

/** A digest of all that the answers of a search refer to. A trace fits exactly the plans that have its fingerprint. */
export function planFingerprint({ factor, tasks }: Plan): string {
  const bounds = factor.bounds.map(({ key }) => key);
  const text = JSON.stringify(
    [ANSWERS_VERSION, factor.variableSignals, bounds, tasks.map(described)],
    (key, value) => WORDS.has(key) ? undefined : value,
  );
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
