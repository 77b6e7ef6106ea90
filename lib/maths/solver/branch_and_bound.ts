// A short branch and bound on warm-started linear programs. A tight MPC problem has a small gap at the root, and what
// HiGHS spends most of its time on there is presolve, cuts and finding a first solution. Two things that it cannot know
// make those needless: the order of time, and that an event is best rounded to the side on which its formula lies.

import type { FloatProblem, Outcome, Relaxation, RunOptions, Solver } from "./highs.ts";
import { evaluate, type SparseRow } from "./row_stack.ts";

/** A binary that the others follow from: a Boolean input, or an event with the row that holds where it is true. */
export interface Decision {
  readonly column: number;
  readonly whenTrue?: SparseRow;
}

/** After this many linear programs, the problem is left to the full machinery of HiGHS. */
const MOST_PROGRAMS = 400;
/** It is left much sooner if no solution is this close to the root's bound, since cuts are then what it needs. */
const SMALL_GAP = 0.05, MOST_PROGRAMS_AT_LARGE_GAP = 60;
const NODES_PER_ROUNDING = 8;
const TOLERANCE = 1e-7;

type Point = { readonly cost: number; readonly values: Float64Array };

function sideOf({ column, whenTrue }: Decision, values: Float64Array): number {
  const excess = whenTrue ? evaluate(whenTrue, values.with(column, 1)) : 0;
  return Math.abs(excess) > TOLERANCE ? Number(excess > 0) : Math.round(values[column]);
}

class QuickSearch {
  best: Point | undefined;
  programs = 0;
  /** Set once the budget is spent, or a linear program ends with no verdict. */
  abandoned = false;
  /** The least cost among the nodes that were closed for being within the gap. */
  closedAt = Infinity;
  rootCost: number | undefined;
  readonly #relaxation: Relaxation;
  readonly #decisions: readonly Decision[];
  /** The decisions in order of time, and then the other binaries. */
  readonly #order: readonly Decision[];
  readonly #fixed = new Map<number, number>();
  readonly #gap: number;
  readonly #budget: RunOptions["budget"];
  #nodes = 0;

  constructor(relaxation: Relaxation, binary: readonly boolean[], decisions: readonly Decision[], options: RunOptions) {
    const decided = new Set(decisions.map(({ column }) => column));
    const others = [...binary.keys()].filter((j) => binary[j] && !decided.has(j)).map((column) => ({ column }));
    this.#relaxation = relaxation;
    this.#decisions = decisions;
    this.#order = [...decisions, ...others];
    this.#gap = options.gap ?? 0;
    this.#budget = options.budget;
  }

  /** Searches below the present node. */
  explore(): void {
    const point = this.#solve();
    this.rootCost ??= point?.cost;
    if (!point || this.#closes(point)) return;
    const open = this.#fractional(point);
    if (!open) return void (this.best = point);
    if (this.#nodes++ % NODES_PER_ROUNDING === 0) {
      const free = this.#decisions.filter(({ column }) => !this.#fixed.has(column));
      this.tryFixing(new Map(free.map((decision) => [decision.column, sideOf(decision, point.values)])));
    }
    const side = sideOf(open, point.values);
    for (const value of [side, 1 - side]) {
      if (this.abandoned || this.#closes(point)) break;
      this.#relaxation.fix(new Map([[open.column, value]]));
      this.#fixed.set(open.column, value);
      this.explore();
    }
    this.#relaxation.release([open.column]);
    this.#fixed.delete(open.column);
  }

  /** Looks for a better solution with these free binaries fixed. */
  tryFixing(values: ReadonlyMap<number, number>): void {
    if (values.size === 0) return;
    this.#relaxation.fix(values);
    const point = this.#solve();
    if (point && !this.#fractional(point) && point.cost < (this.best?.cost ?? Infinity)) this.best = point;
    this.#relaxation.release([...values.keys()]);
  }

  #solve(): Point | undefined {
    const isClose = this.best && this.best.cost - (this.rootCost ?? 0) <= SMALL_GAP * Math.abs(this.best.cost);
    const point = this.programs < (isClose ? MOST_PROGRAMS : MOST_PROGRAMS_AT_LARGE_GAP) && !this.#budget?.poll()
      ? this.#relaxation.solve(this.best?.cost ?? Infinity, this.#budget)
      : "unknown";
    if (point === "unknown") this.abandoned = true;
    else this.programs++;
    return typeof point === "string" ? undefined : point;
  }

  #closes({ cost }: Point): boolean {
    if (!this.best || cost < this.best.cost - Math.max(this.#gap * Math.abs(this.best.cost), 1e-9)) return false;
    this.closedAt = Math.min(this.closedAt, cost);
    return true;
  }

  #fractional({ values }: Point): Decision | undefined {
    return this.#order.find(({ column }) => Math.abs(values[column] - Math.round(values[column])) > TOLERANCE);
  }
}

/** Solves a problem by the short search if it can, and else by HiGHS from the best solution that it found. */
export function searchQuickly(
  solver: Solver,
  problem: FloatProblem,
  decisions: readonly Decision[],
  options: RunOptions,
): Outcome {
  const { binary = [] } = problem;
  if (!binary.includes(true)) return solver.run(problem, options);
  const search = new QuickSearch(solver.relax(problem), binary, decisions, options);
  search.tryFixing(options.start ?? new Map());
  search.explore();
  const { best, programs: nodes, rootCost = -Infinity } = search;
  if (!search.abandoned) {
    const bound = Math.min(search.closedAt, best?.cost ?? Infinity);
    return { status: best ? "optimal" : "infeasible", values: best?.values, bound, nodes };
  }
  if (options.budget?.interruption) return { status: "time-limit", values: best?.values, bound: rootCost, nodes };
  const outcome = solver.run(problem, {
    ...options,
    start: best ? new Map(best.values.entries()) : options.start,
  });
  const values = outcome.values ?? (outcome.status === "infeasible" ? undefined : best?.values);
  return { ...outcome, values, bound: Math.max(outcome.bound, rootCost), nodes: nodes + outcome.nodes };
}
