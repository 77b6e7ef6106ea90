// The memory of the searches, which is used again because allocating it takes longer than a small solve.

import { ActiveSetQp, type QpSnapshot } from "../../../maths/solver/active_set.ts";

/** The memory of one search. */
export interface Workspace {
  readonly qp: ActiveSetQp;
  readonly spare: QpSnapshot[];
}

/** Held weakly, so that the collector may take it between solves. */
let idle: WeakRef<Workspace[]> | undefined;

export function takeWorkspace(): Workspace {
  const workspace = idle?.deref()?.pop() ?? { qp: new ActiveSetQp(), spare: [] };
  workspace.qp.tableau.work = 0;
  return workspace;
}

export function returnWorkspace(workspace: Workspace): void {
  const all = idle?.deref();
  if (all) all.push(workspace);
  else idle = new WeakRef([workspace]);
}
