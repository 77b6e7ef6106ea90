// The cell search as work for threads and shards.

import type { Cells } from "../../maths/geometry/cells/cells.ts";
import { type CellProblem, searchOfProblem } from "../../maths/geometry/cells/jobs.ts";
import type { CellPlan } from "./cell_jobs.ts";
import type { Work } from "../threads/work.ts";

/** What a thread needs to search for cells. */
export interface CellSetup {
  readonly kind: "cells";
  readonly problem: CellProblem;
  readonly mostUndecided: number;
  /** Whether markings are wanted, and not only their number. */
  readonly lists: boolean;
}

/** Some cells that follow each other. */
export interface CellBatch {
  readonly cells: number;
  /** Their markings with nothing in between, if they are wanted. One string crosses threads faster than many. */
  readonly signs?: string;
}

/** The markings in a batch. */
export function markingsIn({ cells, signs = "" }: CellBatch): string[] {
  const length = signs.length / cells;
  const markings = new Array<string>(cells);
  for (let i = 0; i < cells; i++) markings[i] = signs.slice(i * length, (i + 1) * length);
  return markings;
}

/** Runs the jobs of an arrangement. They must come in ascending order. */
export function cellRunner({ problem, mostUndecided, lists }: CellSetup): Work<number, CellBatch>["run"] {
  const search = searchOfProblem(problem);
  let passed = 0;
  search?.restart();
  return function* (job: number): Generator<CellBatch | undefined> {
    for (; passed <= job && search?.enterSubtree(mostUndecided); passed++, search.leaveSubtree()) {
      if (passed < job) yield undefined;
      while (passed === job && !search.isDone) {
        const markings = lists ? [] : undefined;
        const cells = search.next(markings);
        yield markings ? { cells, signs: markings.join("") } : { cells };
      }
    }
  };
}

/** All jobs of a plan, ready to be run. */
export function cellWork(
  { problem }: Cells,
  lists: boolean,
  { mostUndecided, weights }: CellPlan,
): Work<number, CellBatch> {
  const setup: CellSetup = { kind: "cells", problem, mostUndecided, lists };
  return { setup, jobs: [...weights.keys()], run: cellRunner(setup) };
}
