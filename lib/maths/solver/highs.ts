// The adapter for HiGHS. One solver instance serves every controller and is given each problem in turn, so nothing is
// left to dispose and memory does not grow.

import type { Highs, Model } from "npm:highs@1.15.3";
import type { Budget } from "../../support/budget.ts";
import type { SparseRow } from "./row_stack.ts";

/** Minimise `objective` where each row is at least 0, or is 0 if it is an equation. */
export interface FloatProblem {
  readonly bounds: readonly (readonly [number, number])[];
  /** Left out for a linear program. */
  readonly binary?: readonly boolean[];
  readonly rows: readonly (SparseRow & { readonly equation?: boolean })[];
  readonly objective: SparseRow;
}

/** Limits and hints for one run. */
export interface RunOptions {
  /** Ends the run with the status `time-limit` when its time is up, or when it is aborted. */
  readonly budget?: Budget<object>;
  readonly gap?: number;
  /** Values of some columns in a good solution. */
  readonly start?: ReadonlyMap<number, number>;
}

/** What a run found. */
export interface Outcome {
  readonly status: "optimal" | "infeasible" | "unbounded" | "time-limit" | "failed";
  /** The best solution, if there is one. */
  readonly values?: Float64Array;
  /** No solution is better than this. */
  readonly bound: number;
  readonly nodes: number;
  /** For a linear program, the rows that prove its optimum or its infeasibility, if HiGHS gives them. */
  readonly proof?: readonly number[];
}

const COMMON = { output_flag: false, small_matrix_value: 1e-12 };
const FOR_LINEAR = {
  ...COMMON,
  presolve: "off",
  primal_feasibility_tolerance: 1e-10,
  dual_feasibility_tolerance: 1e-9,
};
const FOR_MIXED = {
  ...COMMON,
  mip_abs_gap: 1e-9,
  mip_feasibility_tolerance: 1e-7,
  mip_heuristic_run_feasibility_jump: false,
};
/** The default `large_matrix_value` of HiGHS. Beyond it, doubles are too coarse for its absolute tolerances. */
const LARGEST_ENTRY = 1e15;
/** Multipliers below this fraction of the largest are rounding noise. */
const SMALLEST_MULTIPLIER = 1e-13;

function supportOf(multipliers: Float64Array | undefined): number[] | undefined {
  if (!multipliers) return undefined;
  const largest = multipliers.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return [...multipliers.keys()].filter((i) => Math.abs(multipliers[i]) > SMALLEST_MULTIPLIER * largest);
}

export class Solver {
  readonly #highs: Highs;
  readonly #model: Model;

  constructor(highs: Highs) {
    this.#highs = highs;
    this.#model = highs.createModel();
  }

  /** The size of the solver's own memory. */
  get memoryBytes(): number {
    return this.#highs.memoryBytes;
  }

  run(problem: FloatProblem, { budget, gap = 0, start }: RunOptions = {}): Outcome {
    const { rows, bounds, objective } = problem;
    const model = this.#model;
    const mixed = problem.binary?.includes(true) ?? false;
    if (bounds.length === 0) {
      const holds = rows.every(({ constant, equation }) => equation ? constant === 0 : constant >= 0);
      const values = new Float64Array();
      return holds ? { status: "optimal", values, bound: objective.constant, nodes: 0 } : INFEASIBLE;
    }
    model.options.reset();
    model.options.set(mixed ? { ...FOR_MIXED, mip_rel_gap: gap } : FOR_LINEAR);
    if (!this.#pass(problem)) return FAILED;
    if (mixed && start?.size) {
      const values = [...start].map(([j, value]) => Math.min(Math.max(value, bounds[j][0]), bounds[j][1]));
      model.setSolution({ indices: [...start.keys()], values });
    }
    const code = this.#runWithin(budget);
    const { unbounded, unboundedOrInfeasible } = this.#highs.constants.modelStatus;
    const isPriced = objective.indices.some((j, i) => !Number.isFinite(bounds[j][objective.values[i] > 0 ? 0 : 1]));
    if (!isPriced || (code !== unbounded && code !== unboundedOrInfeasible)) return this.#read(code, mixed);
    const any = this.run({ ...problem, objective: { indices: [], values: [], constant: 0 } }, { budget });
    return any.status === "infeasible"
      ? any
      : { ...FAILED, status: any.status === "optimal" ? "unbounded" : any.status };
  }

  #runWithin(budget: Budget<object> | undefined): number {
    const { callbackType, modelStatus } = this.#highs.constants;
    if (budget && budget.timeLimit < Infinity) this.#model.options.set("time_limit", budget.secondsLeft);
    this.#model.zeroAllClocks();
    // An error must not pass through the solver's own code, so it waits until that has returned.
    const thrown: unknown[] = [];
    const watch = (event: { interrupt(): void }): undefined => {
      try {
        if (thrown.length === 0 && !budget?.poll()) return;
      } catch (error) {
        thrown.push(error);
      }
      event.interrupt();
    };
    let code: number = modelStatus.solveError;
    try {
      code =
        this.#model.run({ [callbackType.mipInterrupt]: watch, [callbackType.simplexInterrupt]: watch }).modelStatus;
    } catch (error) {
      if (!(error instanceof this.#highs.errors.HighsError)) throw error;
    }
    if (thrown.length > 0) throw thrown[0];
    return code === modelStatus.interrupted ? modelStatus.timeLimit : code;
  }

  /** Says whether HiGHS has the problem as it is. It would read a huge number as infinite, and a tiny one as 0. */
  #pass({ bounds, binary, rows, objective }: FloatProblem): boolean {
    const isHuge = (value: number): boolean => !(Math.abs(value) < LARGEST_ENTRY);
    if (
      rows.some(({ constant, values, equation }) =>
        values.some(isHuge) || (isHuge(constant) && (equation || constant < 0))
      )
    ) return false;
    const isLost = (value: number, j: number): boolean =>
      Math.abs(value) <= COMMON.small_matrix_value &&
      bounds[j].some((end) => Math.abs(value * end) > FOR_MIXED.mip_feasibility_tolerance);
    if (rows.some(({ indices, values }) => values.some((value, i) => isLost(value, indices[i])))) return false;
    if (bounds.some(([lower, upper]) => lower >= LARGEST_ENTRY || upper <= -LARGEST_ENTRY)) return false;
    const numCols = bounds.length;
    const numRows = rows.length;
    const colCost = new Float64Array(numCols);
    const starts = [0];
    objective.indices.forEach((j, i) => colCost[j] = objective.values[i]);
    rows.forEach(({ indices }, i) => starts.push(starts[i] + indices.length));
    const [indices, values] = [rows.flatMap((row) => row.indices), rows.flatMap((row) => row.values)];
    this.#model.passModel({
      numCols,
      numRows,
      colCost,
      offset: objective.constant,
      colLower: bounds.map(([lower]) => lower),
      colUpper: bounds.map(([, upper]) => upper),
      rowLower: rows.map(({ constant }) => -constant),
      rowUpper: rows.map(({ constant, equation }) => equation ? -constant : Infinity),
      matrix: { format: "csr", numRows, numCols, starts, indices, values },
      ...(binary?.includes(true) && { integrality: Int32Array.from(binary, Number) }),
    });
    return true;
  }

  #read(code: number, mixed: boolean): Outcome {
    const model = this.#model;
    const { modelStatus, solutionStatus } = this.#highs.constants;
    if (code === modelStatus.solveError) return FAILED;
    const nodes = mixed ? Math.max(0, Number(model.info.get("mip_node_count"))) : 0;
    // The bounds keep this cost from falling for ever, so "unbounded or infeasible" means infeasible.
    if (code === modelStatus.infeasible || code === modelStatus.unboundedOrInfeasible) {
      return { ...INFEASIBLE, nodes, proof: mixed ? undefined : supportOf(model.getDualRay()?.values) };
    }
    const status = code === modelStatus.optimal ? "optimal" : code === modelStatus.timeLimit ? "time-limit" : "failed";
    const solved = status === "optimal" || model.info.get("primal_solution_status") === solutionStatus.feasible;
    const solution = solved ? model.getSolution() : undefined;
    const linearBound = status === "optimal" ? model.getObjectiveValue() : -Infinity;
    const bound = mixed && status !== "failed" ? Number(model.info.get("mip_dual_bound")) : linearBound;
    return {
      status,
      values: solution?.colValue,
      bound,
      nodes,
      proof: mixed ? undefined : supportOf(solution?.rowDual),
    };
  }
}

const FAILED: Outcome = { status: "failed", bound: -Infinity, nodes: 0 };
const INFEASIBLE: Outcome = { status: "infeasible", bound: Infinity, nodes: 0 };

let loading: Promise<Solver> | undefined;

/** Loads HiGHS, once. */
export function loadSolver(): Promise<Solver> {
  return loading ??= import("npm:highs@1.15.3").then(async ({ default: load }) =>
    // The package's typings are read as CommonJS, which hides that its default export can be called.
    new Solver(await (load as unknown as () => Promise<Highs>)())
  );
}
