// Finds the best plan. HiGHS solves a relaxation, in which strict inequalities are closed and everything has a
// tolerance, so its bound is a true one. Each solution is then repaired and replayed, or its modes are ruled out and
// HiGHS goes on.

import { signalLinear, subtractLinear, sumLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import type { ExactValue } from "../../../model/values.ts";
import { MissingBoundError, negation, ONE, type Row } from "../../../discrete/mld/encoding/program.ts";
import type { FloatProblem, Outcome, Solver } from "../../../maths/solver/highs.ts";
import type { SparseRow } from "../../../maths/solver/row_stack.ts";
import { type Assumptions, Prediction } from "../problem/prediction.ts";
import { type Decision, searchQuickly } from "../../../maths/solver/branch_and_bound.ts";
import { type Repair, repair } from "./repair.ts";
import { asNumber, type Replay, replay, type Task } from "./replay.ts";
import { largestOf, Scaling } from "../problem/scaling.ts";
import { sizeOf, widthOf } from "../problem/sizes.ts";

/** After this many rounds of ruling sequences out, a plan is sought that keeps a margin from strict inequalities. */
const ROUNDS_BEFORE_MARGIN = 12, MOST_ROUNDS = 100;
/** That margin, in scaled rows: well above the solver's tolerance. */
const FALLBACK_MARGIN = 1e-5;
/** The solver's tolerances let its bound fall short of the true cost by about this share. */
const BOUND_TOLERANCE = 2e-6;
/** A negligible cost is at most this share of the bound by which ranges are narrowed. */
const NEGLIGIBLE_SHARE = 1e-6;
/** Whatever the units and weights, no more than this is put down to the noise in signals that should be 0. */
const LARGEST_NOISE_COST = 1e-9;
/** A big M beyond this is worth shrinking by the cost of a plan, even if the solver claims to be done. */
const SUSPECT_BIG_M = 1e5;
/** Where an input has no bound or a very loose one, plans are sought within these multiples of the size of the start. */
const TRIAL_BOXES = [1e2, 1e5, 1e10];

/** The program in doubles, with strict inequalities kept `margin` away from their boundaries. */
export function floatProblem({ program }: Prediction, scaling: Scaling, margin = 0): FloatProblem {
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
export function isSuspect({ rows }: FloatProblem, scaling: Scaling): boolean {
  return rows.some(({ values }) => largestOf(values) > SUSPECT_BIG_M) || scaling.isCoarse;
}

/** The half-widths of the boxes in which inputs with no bound, or a very loose one, are tried. */
export function trialBoxes({ design, start, norms }: Task): number[] {
  const targets = norms.flat().flatMap(({ rows }) => rows).flatMap(({ constant, terms }) =>
    terms.length > 0 ? [constant.div(terms[0].coefficient)] : []
  );
  const size = largestOf([
    ...[...start.map(asNumber), ...targets].map((value) => value.toNumber()),
    ...design.open.states.map(({ signal }) => design.sizes[signal]),
  ]) || 1;
  return TRIAL_BOXES.map((factor) => factor * 10 ** Math.ceil(Math.log10(size)));
}

/** The problem, or else the error that names the bound which it lacks. */
export function tryPredict(task: Task, assumptions: Assumptions): Prediction | MissingBoundError {
  try {
    return new Prediction(task, assumptions);
  } catch (error) {
    if (error instanceof MissingBoundError) return error;
    throw error;
  }
}

/** A cost that is only rounding noise, such as is left when a closed loop has converged. */
function negligibleCost({ design, norms }: Task): number {
  return largestOf(
    norms.flat().flatMap(({ rows }) => rows).flatMap((row) => [
      1e-14 * row.constant.toNumber(),
      Math.min(1e-11 * sizeOf(row, design.sizes), LARGEST_NOISE_COST),
    ]),
  );
}

export class Search {
  /** The best plan so far. */
  best: Replay | undefined;
  /** No plan costs less. Infinite if there is none. */
  bound = 0;
  /** Why the search ended before `bound` met the cost of `best`. */
  shortfall: string | undefined;
  /** The size of the last problem, and the work on all of them. */
  readonly stats = { rows: 0, columns: 0, binaries: 0, nodes: 0, rounds: 0 };
  readonly #solver: Solver;
  readonly #task: Task;
  readonly #deadline: number;
  readonly #negligible: number;
  /** The cost to which the present problem's tolerances are relative, when a plan costs next to nothing. */
  #costUnit = 0;
  #isSuspect = false;

  constructor(solver: Solver, task: Task, timeLimit: number) {
    this.#solver = solver;
    this.#task = task;
    this.#negligible = negligibleCost(task);
    this.#deadline = performance.now() + 1000 * timeLimit;
  }

  /** Whether `best` is as good as any plan, to within the gap. */
  get isProved(): boolean {
    const { best, bound } = this, { gap } = this.#task.design;
    return best !== undefined && best.cost - bound <= gap * best.cost + this.#toleranceAt(best.cost);
  }

  /** Takes a guess as the best plan so far, if the model allows it. */
  consider(inputs: readonly (readonly ExactValue[])[]): void {
    const outcome = replay(this.#task, inputs);
    if (typeof outcome !== "string" && outcome.exact) this.#keep(outcome);
  }

  run(): void {
    for (let again = !this.isProved; again;) {
      const prediction = this.#predict(), costBefore = this.best?.cost ?? Infinity;
      if (prediction instanceof MissingBoundError) {
        if (this.shortfall === undefined) throw prediction;
        return;
      }
      again = this.#solve(prediction, () => this.best !== undefined && this.best.cost < costBefore / 10);
      if (!this.best && this.#isSuspect && performance.now() < this.#deadline) {
        const verdict = { bound: this.bound, shortfall: this.shortfall };
        again = this.#tryBoxes();
        if (!again) Object.assign(this, verdict);
      }
    }
  }

  /** The problem as a solver gets it. */
  prediction(): Prediction {
    const written = this.#predict();
    if (written instanceof MissingBoundError) throw written;
    return written;
  }

  /** The problem, written with as much help as its inputs need to be bounded. */
  #predict(): Prediction | MissingBoundError {
    const task = this.#task, { best } = this;
    // The room above the best cost keeps that plan well inside the narrowed ranges.
    const costBound = best && Number((1.01 * best.cost + this.#negligible / NEGLIGIBLE_SHARE).toPrecision(3));
    const plain = tryPredict(task, task.design.tight || this.stats.rounds > 0 ? { costBound } : {});
    const written = plain instanceof Prediction ? plain : tryPredict(task, { costBound, boundInputs: true });
    // Any plan will do to bound the inputs that the cost weighs.
    return written instanceof Prediction || best || !this.#tryBoxes() ? written : this.#predict();
  }

  /** Whether a plan is found with moderate inputs. What a box proves holds only inside it. */
  #tryBoxes(): boolean {
    const { open, tight } = this.#task.design;
    // The big-M form gains from any box, since its states then get the ranges that can be reached.
    const helps = (box: number, i: number): boolean =>
      (i === 0 && !tight) || open.inputs.some((port) => port.type === "real" && widthOf(port) > box);
    return trialBoxes(this.#task).filter(helps).some((trialBox) => {
      this.#solve(new Prediction(this.#task, { boundInputs: true, trialBox }), () => this.best !== undefined);
      this.bound = 0;
      return this.best !== undefined;
    });
  }

  #keep(plan: Replay | undefined): void {
    if (plan && !(this.best && this.best.cost < plan.cost)) this.best = plan;
  }

  /** Solves one program. Returns true if it should be written again, because `isMuchBetter` holds of the best plan. */
  #solve(prediction: Prediction, isMuchBetter: () => boolean): boolean {
    const { columns, rows, contradicted } = prediction.program, task = this.#task;
    const binaries = columns.filter(({ binary }) => binary).length;
    Object.assign(this.stats, { rows: rows.length, columns: columns.length, binaries });
    this.shortfall = undefined;
    this.bound = contradicted ? this.best?.cost ?? Infinity : 0;
    this.#isSuspect = false;
    if (contradicted) return false;
    const scaling = new Scaling(columns, rows, prediction.cost), exclusions: SparseRow[] = [];
    const problem = floatProblem(prediction, scaling);
    const attempt = (of: FloatProblem): Outcome & Repair => {
      const outcome = this.#runOnce(prediction, { ...of, rows: [...of.rows, ...exclusions] });
      const repaired = outcome.values ? repair(this.#solver, { task, prediction, scaling }, outcome.values) : {};
      this.#keep(repaired.plan);
      return { ...outcome, ...repaired };
    };
    let unresolved: Repair["unresolved"];
    this.#isSuspect = isSuspect(problem, scaling);
    this.#costUnit = Math.min(scaling.costUnit, 1);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      // A margin hides plans that come closer than it, so this problem may give a plan but never a bound.
      if (round === ROUNDS_BEFORE_MARGIN) attempt(floatProblem(prediction, scaling, FALLBACK_MARGIN));
      const { status, values, bound, ...repaired } = attempt(problem);
      const bestCost = this.best?.cost ?? Infinity, rest = bound * scaling.costUnit;
      const isRefuted = round === 0 && rest > bestCost + 100 * this.#toleranceAt(bestCost);
      if (isRefuted) return this.#endEarly("HiGHS missed a plan that is known; the model may be badly scaled");
      this.bound = Math.max(0, Math.min(rest, unresolved?.cost ?? Infinity, bestCost));
      if (status === "time-limit") return this.#endEarly("the time limit was reached");
      if ((this.#isSuspect || !this.isProved) && isMuchBetter() && bestCost > this.#negligible) return true;
      if (this.isProved) return false;
      if (status === "failed") return this.#endEarly("HiGHS failed; the model may be badly scaled");
      if (!values || rest >= bestCost) break;
      unresolved ??= repaired.unresolved;
      for (const rows of repaired.conflicts ?? [undefined]) {
        exclusions.push(scaling.row(exclusion(rows, scaling.binary, values)));
      }
    }
    return this.bound < Infinity && this.#endEarly(
      unresolved
        ? `no inputs were found that follow the best modes exactly, as ${unresolved.reason}`
        : "the solver's plans kept failing the exact replay; tighter bounds would help",
    );
  }

  #toleranceAt(cost: number): number {
    return BOUND_TOLERANCE * Math.max(cost, this.#costUnit) + this.#negligible;
  }

  #endEarly(reason: string): false {
    this.shortfall = reason;
    return false;
  }

  #runOnce(prediction: Prediction, problem: FloatProblem): Outcome {
    const { gap, quickSearch, open } = this.#task.design, { best } = this;
    // A replay does not give the signals inside a loop.
    const start = best && open.cuts.length === 0 ? binariesOf(best, prediction, open) : undefined;
    const options = { timeLimit: (this.#deadline - performance.now()) / 1000, gap, start };
    const outcome = quickSearch
      ? searchQuickly(this.#solver, problem, decisionsOf(prediction, problem), options)
      : this.#solver.run(problem, options);
    this.stats.nodes += outcome.nodes;
    this.stats.rounds++;
    return outcome;
  }
}

/** The Boolean inputs and the events, in order of time. */
function decisionsOf({ inputs, program: { columns, rows } }: Prediction, problem: FloatProblem): Decision[] {
  const choices = inputs.flat().map(({ terms }) => ({ column: terms[0].signal })).filter(({ column }) =>
    columns[column].binary
  );
  const events = rows.flatMap(({ kind, edge }, i) => {
    const [truth] = kind === "event" ? edge!.active.terms : [];
    return truth?.coefficient.sign > 0 ? [{ column: truth.signal, whenTrue: problem.rows[i] }] : [];
  });
  return [...choices, ...events].sort((a, b) => a.column - b.column);
}

/** The binaries of a plan, as far as they are signals of the model. */
function binariesOf(plan: Replay, { steps }: Prediction, model: FlatModel): Map<number, number> {
  return new Map(steps.flatMap(({ encoded }, step) =>
    [...encoded].flatMap(([signal, { terms }]) => {
      if (model.signals[signal].type !== "boolean" || terms.length !== 1) return [];
      const truth = plan.signals[step].value(signal).sign > 0;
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
