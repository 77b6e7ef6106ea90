// A cell search cut into jobs: the largest subtrees in which at most so many planes are undecided, numbered in order.
// Every thread and shard walks the top of the tree once, and searches its own subtrees as it passes them.

import { buckBound } from "../../maths/geometry/cells/buck.ts";
import type { CellSearch } from "../../maths/geometry/cells/cell_search.ts";
import type { Cells } from "../../maths/geometry/cells/cells.ts";
import { searchOf } from "../../maths/geometry/cells/jobs.ts";

/** A job adds at most a row for each plane to the walk. This many rows cost a small part of finding a cell. */
const ROWS_PER_CELL = 16;
/** No job should seem larger than this many times the mean of the wanted number. */
const MOST_SHARES_PER_JOB = 8;
const GROWTH_PER_TRIAL = 3;
const MOST_JOBS = 1 << 20;
const LARGEST_WEIGHT = 1e200;

/** How finely to cut. */
export interface Fineness {
  readonly jobs: number;
  /** Whether to make that many jobs even where the search is too short to repay it. */
  readonly atAnyCost?: boolean;
}

/** Where the tree is cut, and for each job a bound on its cells. */
export interface CellPlan {
  readonly mostUndecided: number;
  readonly weights: readonly number[];
}

/** The number of undecided planes in each job, unless there are more than `mostJobs`. */
function* walk(search: CellSearch, mostUndecided: number, mostJobs: number): Generator<void, number[] | undefined> {
  const undecided: number[] = [];
  for (search.restart(); search.enterSubtree(mostUndecided); search.leaveSubtree()) {
    if (undecided.push(search.undecided) > mostJobs) return undefined;
    yield;
  }
  return undecided;
}

/** Plans the same jobs on every machine. It pauses often. */
export function* planCells({ planes, domain }: Cells, { jobs, atAnyCost }: Fineness): Generator<void, CellPlan> {
  const search = jobs > 1 ? searchOf(planes, domain) : undefined;
  const bounds: number[] = [];
  let plan: CellPlan = { mostUndecided: planes.length, weights: [1] };
  if (!search) return plan;
  const weightOf = (undecided: number): number =>
    bounds[undecided] ??= Math.min(buckBound(undecided, domain.dimension), LARGEST_WEIGHT);
  const affordable = atAnyCost ? Infinity : ROWS_PER_CELL * weightOf(planes.length) / planes.length;
  const mostJobs = Math.min(affordable, MOST_JOBS);
  for (let most = planes.length; most > 0;) {
    const goal = weightOf(most) / GROWTH_PER_TRIAL;
    do most--; while (most > 0 && weightOf(most) > goal && weightOf(most) < LARGEST_WEIGHT);
    const weights = (yield* walk(search, most, mostJobs))?.map(weightOf);
    if (!weights) break;
    plan = { mostUndecided: most, weights };
    const total = weights.reduce((a, b) => a + b, 0);
    if (weights.length >= jobs && weightOf(most) * jobs <= MOST_SHARES_PER_JOB * total) break;
  }
  return plan;
}
