// Finds the best plan for a linear cost. HiGHS solves a relaxation, in which strict inequalities are closed and everything has a
// tolerance, so its bound is a true one. Each solution is then repaired and replayed, or its modes are ruled out and
// HiGHS goes on.

import { signalLinear, subtractLinear, sumLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import { MissingBoundError, negation, ONE, type Row } from "../../../discrete/mld/encoding/program.ts";
import type { FloatProblem, Outcome, Solver } from "../../../maths/solver/highs.ts";
import type { SparseRow } from "../../../maths/solver/row_stack.ts";
import { asDouble } from "../problem/exact_signals.ts";
import { largestOf, widthOf } from "../problem/sizes.ts";
import { BOUND_TOLERANCE, type Incumbent, unboundedCost } from "../replay/incumbent.ts";
import type { Replay } from "../replay/replay.ts";
import type { Task } from "../replay/task.ts";
import { type Assumptions, Prediction } from "./prediction.ts";
import { type Repair, repair } from "./repair.ts";
import { Scaling } from "./scaling.ts";

/** After this many rounds of ruling sequences out, a plan is sought that keeps a margin from strict inequalities. */
const ROUNDS_BEFORE_MARGIN = 12;
const MOST_ROUNDS = 100;
/** That margin, in scaled rows: well above the solver's tolerance. */
const FALLBACK_MARGIN = 1e-5;
/** A big M beyond this is worth shrinking by the cost of a plan, even if the solver claims to be done. */
const SUSPECT_BIG_M = 1e5;
/** Where an input has no bound or a very loose one, plans are sought within these multiples of the size of the start. */
const TRIAL_BOXES = [1e2, 1e5, 1e10];

/** The program in doubles, with strict inequalities kept `margin` away from their boundaries. */
function floatProblem({ program }: Prediction, scaling: Scaling, margin = 0): FloatProblem {
  const rows = program.rows.map(({ value, equation, edge }) => {
    const row = scaling.row(value);
    if (margin === 0 || !edge?.strict || row.indices.length === 0) return { ...row, equation };
    const entries = new Map(row.indices.map((j, i) => [j, row.values[i]]));
    for (const { signal, coefficient } of edge.active.terms) {
      entries.set(signal, (entries.get(signal) ?? 0) - margin * coefficient.toNumber());
    }
    const constant = row.constant - margin * edge.active.constant.toNumber();
    return { indices: [...entries.keys()], values: [...entries.values()], constant };
  });
  return { bounds: scaling.bounds, binary: scaling.binary, rows, objective: scaling.objective };
}

/** Whether a problem has ranges so wide that a solver may overlook a solution, or accept what is none. */
function isSuspect({ rows }: FloatProblem, scaling: Scaling): boolean {
  return rows.some(({ values }) => largestOf(values) > SUSPECT_BIG_M) || scaling.isCoarse;
}

/** The half-widths of the boxes in which inputs with no bound, or a very loose one, are tried. */
function trialBoxes({ design, start, stages }: Task): number[] {
  const size = largestOf([
    ...start.map(asDouble),
    ...stages.flatMap(({ targets }) => targets.map(({ value }) => value)),
    ...design.open.states.map(({ signal }) => design.sizes[signal]),
  ]) || 1;
  return TRIAL_BOXES.map((factor) => factor * 10 ** Math.ceil(Math.log10(size)));
}

/** The problem, or else the error that names the bound which it lacks. */
function tryPredict(task: Task, assumptions: Assumptions): Prediction | MissingBoundError {
  try {
    return new Prediction(task, assumptions);
  } catch (error) {
    if (error instanceof MissingBoundError) return error;
    throw error;
  }
}

/** Only plans that cost at most this matter. The room above the best cost keeps that plan well inside the ranges. */
function costBoundOf({ best, floor, negligible }: Incumbent): number | undefined {
  return best && floor === 0 ? Number((1.01 * best.cost + negligible / BOUND_TOLERANCE).toPrecision(3)) : undefined;
}

/** The problem, written with as much help as its inputs need to be bounded. `findPlan` says whether it found any. */
export function predict(found: Incumbent, findPlan: () => boolean): Prediction {
  const { task, best, stats } = found;
  const costBound = costBoundOf(found);
  const plain = tryPredict(task, task.design.tight || stats.rounds > 0 ? { costBound } : {});
  const written = plain instanceof Prediction ? plain : tryPredict(task, { costBound, boundInputs: true });
  if (written instanceof Prediction) return written;
  // Any plan will do to bound the inputs that the cost weighs.
  if (best || !findPlan()) throw written;
  return predict(found, findPlan);
}

export class MilpSearch {
  readonly #solver: Solver;
  readonly #found: Incumbent;
  readonly #task: Task;
  /** The bound that was known beforehand. */
  readonly #known: number;
  #isSuspect = false;

  constructor(solver: Solver, found: Incumbent) {
    this.#solver = solver;
    this.#found = found;
    this.#task = found.task;
    this.#known = found.bound;
  }

  run(): void {
    const found = this.#found;
    for (let again = !found.isProved; again;) {
      const prediction = this.predict();
      const costBefore = found.cost;
      again = this.#solve(prediction, true, () => found.floor === 0 && found.cost < costBefore / 10);
      if (!found.best && this.#isSuspect) {
        // With ranges this wide, the solver's word that there is no plan waits until moderate inputs have been tried.
        const verdict = { bound: found.bound, shortfall: found.shortfall };
        found.bound = this.#known;
        again = this.#tryBoxes();
        if (!again) Object.assign(found, verdict);
      }
    }
  }

  predict(): Prediction {
    return predict(this.#found, () => this.#tryBoxes());
  }

  /** Whether a plan is found with moderate inputs. */
  #tryBoxes(): boolean {
    const { open, tight } = this.#task.design;
    const hasPlan = (): boolean => this.#found.best !== undefined;
    // The big-M form gains from any box, since its states then get the ranges that can be reached.
    const helps = (box: number, i: number): boolean =>
      (i === 0 && !tight) || open.inputs.some((port) => port.type === "real" && widthOf(port) > box);
    return trialBoxes(this.#task).filter(helps).some((trialBox) => {
      this.#solve(new Prediction(this.#task, { boundInputs: true, trialBox }), false, hasPlan);
      return hasPlan();
    });
  }

  /**
   * Solves one program, whose bound counts only if it is the `whole` problem. Returns true if it should be written
   * again, because `isMuchBetter` holds of the best plan.
   */
  #solve(prediction: Prediction, whole: boolean, isMuchBetter: () => boolean): boolean {
    const found = this.#found;
    const { columns, rows, contradicted } = prediction.program;
    const binaries = columns.filter(({ binary }) => binary).length;
    const setBound = (bound: number): void => void (found.bound = whole ? Math.max(this.#known, bound) : this.#known);
    const endEarly = (reason: string): false => (found.shortfall = reason, false);
    Object.assign(found.stats, { rows: rows.length, columns: columns.length, binaries });
    setBound(contradicted ? found.cost : this.#known);
    this.#isSuspect = false;
    if (contradicted) return false;
    const scaling = new Scaling(columns, rows, prediction.cost);
    const exclusions: SparseRow[] = [];
    const problem = floatProblem(prediction, scaling);
    const attempt = (of: FloatProblem): Outcome & Repair => {
      const outcome = this.#runOnce(prediction, { ...of, rows: [...of.rows, ...exclusions] });
      if (outcome.status === "unbounded") throw unboundedCost();
      const scaled = { task: this.#task, prediction, scaling };
      const repaired = outcome.values ? repair(this.#solver, found, scaled, outcome.values) : {};
      found.keep(repaired.plan);
      return { ...outcome, ...repaired };
    };
    let unresolved: Repair["unresolved"];
    this.#isSuspect = isSuspect(problem, scaling);
    found.costUnit = Math.min(scaling.costUnit, 1);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      // A margin hides plans that come closer than it, so this problem may give a plan but never a bound.
      if (round === ROUNDS_BEFORE_MARGIN) attempt(floatProblem(prediction, scaling, FALLBACK_MARGIN));
      const { status, values, bound, ...repaired } = attempt(problem);
      const rest = bound * scaling.costUnit;
      if (round === 0 && rest > found.cost + 100 * found.tolerance) {
        return endEarly("HiGHS missed a plan that is known; the model may be badly scaled");
      }
      setBound(Math.min(rest, unresolved?.cost ?? Infinity, found.cost));
      if (status === "time-limit") return endEarly("the time limit was reached");
      if ((this.#isSuspect || !found.isProved) && isMuchBetter() && found.cost > found.negligible) return true;
      if (found.isProved) return false;
      if (status === "failed") return endEarly("HiGHS failed; the model may be badly scaled");
      if (!values || rest >= found.cost || (!whole && found.best)) break;
      unresolved ??= repaired.unresolved;
      for (const rows of repaired.conflicts ?? [undefined]) {
        exclusions.push(scaling.row(exclusion(rows, scaling.binary, values)));
      }
    }
    if (!unresolved) return endEarly("the solver's plans kept failing the exact replay; tighter bounds would help");
    const subject = binaries > 0 ? "the best modes" : "the solver's plan";
    return endEarly(`no inputs were found that follow ${subject} exactly, as ${unresolved.reason}`);
  }

  #runOnce(prediction: Prediction, problem: FloatProblem): Outcome {
    const { gap, open } = this.#task.design;
    const { best, budget, stats } = this.#found;
    const outcome = this.#solver.run(problem, { budget, gap, start: best && binariesOf(best, prediction, open) });
    budget.counts.nodes += outcome.nodes;
    stats.rounds++;
    return outcome;
  }
}

/** The binaries of a plan, as far as they are signals of the model. */
function binariesOf(plan: Replay, { steps }: Prediction, model: FlatModel): Map<number, number> {
  return new Map(steps.flatMap(({ encoded }, step) =>
    [...encoded].flatMap(([signal, { terms }]) => {
      if (model.signals[signal].type !== "boolean" || terms.length !== 1) return [];
      const truth = plan.signals[step].discrete[signal] === 1;
      return [[terms[0].signal, Number(truth === (terms[0].coefficient.sign > 0))] as const];
    })
  ));
}

/** A formula that is at least 0 when some binary of these rows, or else any binary, differs from a solution. */
function exclusion(rows: readonly Row[] | undefined, binary: readonly boolean[], solution: Float64Array): Linear {
  const read = rows?.flatMap(({ value, edge }) => [...value.terms, ...edge?.active.terms ?? []]).map(({ signal }) =>
    signal
  );
  const changes = [...new Set(read ?? binary.keys())].filter((j) => binary[j])
    .map((j) => solution[j] > 0.5 ? negation(signalLinear(j)) : signalLinear(j));
  return subtractLinear(sumLinear(changes), ONE);
}
