// The memory of the searches, which is used again because allocating it takes longer than a small solve.

import { ActiveSetQp, type QpSnapshot } from "../../../maths/solver/active_set.ts";
import { Ranges } from "./ranges.ts";

/** The memory of one search. */
export interface Workspace {
  readonly qp: ActiveSetQp;
  readonly spare: QpSnapshot[];
  readonly ranges: Ranges;
  cells: Int32Array;
}

/** Held weakly, so that the collector may take it between solves. */
let idle: WeakRef<Workspace[]> | undefined;

export function takeWorkspace(): Workspace {
  const workspace = idle?.deref()?.pop() ??
    { qp: new ActiveSetQp(), spare: [], ranges: new Ranges(), cells: new Int32Array() };
  workspace.qp.tableau.work = 0;
  workspace.qp.clear();
  workspace.ranges.undo(0);
  return workspace;
}

export function returnWorkspace(workspace: Workspace): void {
  const all = idle?.deref();
  if (all) all.push(workspace);
  else idle = new WeakRef([workspace]);
}
