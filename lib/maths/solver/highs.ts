// The adapter for HiGHS. One solver instance serves every controller and is given each problem in turn, so nothing is
// left to dispose and memory does not grow.

import type { Highs, Model } from "npm:highs@1.15.3";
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
  readonly timeLimit?: number;
  readonly gap?: number;
  /** Values of some columns in a good solution. */
  readonly start?: ReadonlyMap<number, number>;
}

/** What a run found. */
export interface Outcome {
  readonly status: "optimal" | "infeasible" | "time-limit" | "failed";
  /** The best solution, if there is one. */
  readonly values?: Float64Array;
  /** No solution is better than this. */
  readonly bound: number;
  readonly nodes: number;
  /** For a linear program, the rows that prove its optimum or its infeasibility, if HiGHS gives them. */
  readonly proof?: readonly number[];
}

/** The linear relaxation of a problem, kept in the solver so that each solve starts from the last basis. */
export interface Relaxation {
  /** Fixes binaries. */
  fix(values: ReadonlyMap<number, number>): void;
  /** Lets binaries range from 0 to 1 again. */
  release(columns: readonly number[]): void;
  /** The optimum, or `none` if nothing costs less than `cutoff`. */
  solve(cutoff: number, timeLimit: number): { cost: number; values: Float64Array } | "none" | "unknown";
}

const COMMON = { output_flag: false, small_matrix_value: 1e-12 };
const FOR_LINEAR = {
  ...COMMON,
  presolve: "off",
  primal_feasibility_tolerance: 1e-10,
  dual_feasibility_tolerance: 1e-9,
};
// Devex pricing, since steepest-edge weights would be set up afresh for each of many short runs.
const FOR_RELAXATION = { ...COMMON, presolve: "off", simplex_dual_edge_weight_strategy: 1 };
const FOR_MIXED = {
  ...COMMON,
  mip_abs_gap: 1e-9,
  mip_feasibility_tolerance: 1e-7,
  mip_heuristic_run_feasibility_jump: false,
};
/** Multipliers below this share of the largest are rounding noise. */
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

  run(problem: FloatProblem, { timeLimit = Infinity, gap = 0, start }: RunOptions = {}): Outcome {
    const { rows, bounds, objective } = problem, model = this.#model, mixed = problem.binary?.includes(true) ?? false;
    if (bounds.length === 0) {
      const holds = rows.every(({ constant, equation }) => equation ? constant === 0 : constant >= 0);
      const values = new Float64Array();
      return holds ? { status: "optimal", values, bound: objective.constant, nodes: 0 } : INFEASIBLE;
    }
    model.options.reset();
    model.options.set(mixed ? { ...FOR_MIXED, mip_rel_gap: gap } : FOR_LINEAR);
    this.#pass(problem);
    if (mixed && start?.size) {
      const values = [...start].map(([j, value]) => Math.min(Math.max(value, bounds[j][0]), bounds[j][1]));
      model.setSolution({ indices: [...start.keys()], values });
    }
    return this.#read(this.#runWithin(timeLimit), mixed);
  }

  /** Valid until the solver is given another problem. */
  relax(problem: FloatProblem): Relaxation {
    const model = this.#model, { optimal, infeasible, objectiveBound } = this.#highs.constants.modelStatus;
    model.options.reset();
    model.options.set(FOR_RELAXATION);
    this.#pass({ ...problem, binary: undefined });
    const bound = (columns: readonly number[], lower: (j: number) => number, upper: (j: number) => number): void => {
      const indices = columns.toSorted((a, b) => a - b);
      model.changeColsBounds({ kind: "set", indices }, indices.map(lower), indices.map(upper));
    };
    return {
      fix: (values) => bound([...values.keys()], (j) => values.get(j)!, (j) => values.get(j)!),
      release: (columns) => bound(columns, () => 0, () => 1),
      solve: (cutoff, timeLimit) => {
        if (cutoff < Infinity) model.options.set("objective_bound", cutoff);
        const code = this.#runWithin(timeLimit);
        if (code === optimal) return { cost: model.getObjectiveValue(), values: model.getSolution().colValue };
        return code === infeasible || code === objectiveBound ? "none" : "unknown";
      },
    };
  }

  #runWithin(timeLimit: number): number {
    if (timeLimit < Infinity) this.#model.options.set("time_limit", Math.max(timeLimit, 0));
    this.#model.zeroAllClocks();
    try {
      return this.#model.run().modelStatus;
    } catch (error) {
      if (!(error instanceof this.#highs.errors.HighsError)) throw error;
      return this.#highs.constants.modelStatus.solveError;
    }
  }

  #pass({ bounds, binary, rows, objective }: FloatProblem): void {
    const numCols = bounds.length, numRows = rows.length, colCost = new Float64Array(numCols), starts = [0];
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
  }

  #read(code: number, mixed: boolean): Outcome {
    const model = this.#model, { modelStatus, solutionStatus } = this.#highs.constants;
    if (code === modelStatus.solveError) return { status: "failed", bound: -Infinity, nodes: 0 };
    const nodes = mixed ? Math.max(0, Number(model.info.get("mip_node_count"))) : 0;
    // Every cost here is bounded below, so "unbounded or infeasible" means infeasible.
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

const INFEASIBLE: Outcome = { status: "infeasible", bound: Infinity, nodes: 0 };

let loading: Promise<Solver> | undefined;

/** Loads HiGHS, once. */
export function loadSolver(): Promise<Solver> {
  return loading ??= import("npm:highs@1.15.3").then(async ({ default: load }) =>
    // The package's typings are read as CommonJS, which hides that its default export can be called.
    new Solver(await (load as unknown as () => Promise<Highs>)())
  );
}
