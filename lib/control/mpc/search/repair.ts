// From a solver's solution to inputs that survive the exact replay. The solver sees closed sets and has tolerances, so
// its plan may sit on the wrong side of a boundary. With its binaries fixed the problem is a linear program with no big
// M: that is solved again, and its vertex is moved a hair's breadth into the set.

import { constantLinear, signalLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Port } from "../../../model/ports.ts";
import type { ExactValue } from "../../../model/values.ts";
import { type Row, substitute, valueAt } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { equationSolver } from "./equations.ts";
import type { FloatProblem, Solver } from "../../../maths/solver/highs.ts";
import { evaluate, type SparseRow } from "../../../maths/solver/row_stack.ts";
import type { Prediction } from "../problem/prediction.ts";
import { canHold, type ExactRow } from "./proof.ts";
import { type Correction, type Replay, replay, type Task } from "./replay.ts";
import { largestOf, type Scaling } from "../problem/scaling.ts";

/** One problem in all its forms. */
export interface ScaledProblem {
  readonly task: Task;
  readonly prediction: Prediction;
  readonly scaling: Scaling;
}

/** What became of one sequence of modes. */
export interface Repair {
  /** The best plan that was seen on the way. */
  readonly plan?: Replay;
  /** Sets of rows that cannot all hold at these binaries, or with `unresolved` that no replay could meet. */
  readonly conflicts?: readonly (readonly Row[])[];
  /** Set if the sequence may allow a plan of this cost, and none was found. */
  readonly unresolved?: { readonly cost: number; readonly reason: string };
}

/** A row of the program at fixed binaries. */
interface FixedRow extends SparseRow, ExactRow {
  readonly origin: Row;
}

interface FixedProblem extends FloatProblem {
  readonly rows: readonly FixedRow[];
}

/** A row counts as tight within this share of the size of its terms. */
const TIGHT = 1e-11, SMALLEST_SIZE = 1e-3;
/** How far to move, as shares of the size of the tight rows. */
const PUSHES = [1e-14, 1e-12, 1e-10, 1e-8, 1e-6];
/** Inputs are tried at these numbers of digits, since a flat region is hit only by the short decimal that was meant. */
const DIGITS = [13, Infinity], FEWEST_DIGITS = 9;
/** A replay has realised the optimum of the linear program if it is this close. */
const COST_TOLERANCE = 1e-7;

/** The double nearest to a value that lies within the bounds of a port. */
export function withinBounds(value: number, { lower, upper }: Port): Rational {
  for (const [bound, inwards] of [[lower, 1], [upper, -1]] as const) {
    if (!bound || Rational.from(value).compare(bound) * inwards >= 0) continue;
    value = bound.toNumber();
    if (Rational.from(value).compare(bound) * inwards < 0) value += inwards * Math.abs(value) * Number.EPSILON;
  }
  return Rational.from(value);
}

/** The inputs of a scaled solution, all rounded at the same place so that sums of them stay exact. */
function inputsOf(
  { task, prediction, scaling }: ScaledProblem,
  solution: Float64Array,
  digits: number,
): ExactValue[][] {
  const ports = task.design.model.inputs, isReal = ports.map(({ type }) => type === "real");
  const raw = prediction.inputs.map((row) =>
    row.map(({ terms: [{ signal }] }) => scaling.unscale(signal, solution[signal]))
  );
  const largest = largestOf(raw.flatMap((row) => row.filter((_, i) => isReal[i])));
  const place = Math.floor(Math.log10(largest)) + 1 - digits;
  const shorten = (value: number): number =>
    place > -300 ? Number(`${Math.round(value / 10 ** place)}e${place}`) : value;
  return raw.map((row) => row.map((value, i) => isReal[i] ? withinBounds(shorten(value), ports[i]) : value > 0.5));
}

function fixedRows({ prediction, scaling }: ScaledProblem, solution: Float64Array): FixedRow[] {
  const { binary } = scaling, bit = (j: number): Rational => asBit(solution[j]);
  return prediction.program.rows.map((origin) => {
    const { value, equation, edge } = origin, isActive = edge !== undefined && valueAt(edge.active, bit).sign > 0;
    const fixed = value.terms.some(({ signal }) => binary[signal])
      ? substitute(value, (j) => binary[j] ? constantLinear(bit(j)) : signalLinear(j))
      : value;
    return {
      ...scaling.row(fixed),
      exact: fixed,
      origin,
      equation,
      edge: !isActive ? undefined : edge.strict ? "open" : "closed",
    };
  });
}

function isBrokenConstant({ indices, constant, equation, edge }: FixedRow): boolean {
  return indices.length === 0 && (equation ? constant !== 0 : constant < 0 || (constant === 0 && edge === "open"));
}

/** The rows that a proof uses, or all if there is none. */
function originsOf(rows: readonly FixedRow[], proof?: readonly number[]): Row[] {
  return (proof?.length ? proof.map((i) => rows[i]) : rows).map(({ origin }) => origin);
}

/** Replays of several points, of which the best is kept. */
class Attempts {
  best: Replay | undefined;
  failure = "the replay takes other modes, perhaps at a boundary that no double meets";
  readonly #problem: ScaledProblem;

  constructor(problem: ScaledProblem) {
    this.#problem = problem;
  }

  /** Whether a scaled solution meets every condition exactly, at no more than the cost wanted. */
  succeeds(solution: Float64Array, digits: number, wanted: number, correct?: Correction): boolean {
    const outcome = replay(this.#problem.task, inputsOf(this.#problem, solution, digits), correct);
    if (typeof outcome === "string") {
      this.failure = outcome;
      return false;
    }
    const succeeded = outcome.exact && outcome.cost <= wanted;
    if (succeeded || !this.best || this.best.cost > Math.max(wanted, outcome.cost)) this.best = outcome;
    return succeeded;
  }
}

/** The linear program that is left at the binaries of a scaled solution. It has no big M. */
export function atBinaries(problem: ScaledProblem, solution: Float64Array): FixedProblem {
  const { binary, objective } = problem.scaling;
  const bounds = problem.scaling.bounds.map((ends, j) =>
    binary[j] ? [Math.round(solution[j]), Math.round(solution[j])] as const : ends
  );
  return { bounds, rows: fixedRows(problem, solution), objective };
}

/** The best plan with the binaries of a scaled solution. */
export function repair(solver: Solver, problem: ScaledProblem, solution: Float64Array): Repair {
  const { bounds, rows, objective } = atBinaries(problem, solution), { costUnit } = problem.scaling;
  const attempts = new Attempts(problem), broken = rows.filter(isBrokenConstant);
  const fixed = broken.length > 0 ? undefined : solver.run({ bounds, rows, objective });
  if (fixed?.status !== "optimal") {
    // The inputs may still make a plan with other modes, and its cost helps to shrink each big M.
    attempts.succeeds(solution, Infinity, 0);
    const plan = attempts.best, cost = evaluate(objective, solution) * costUnit;
    if (fixed?.status === "failed") {
      return { plan, unresolved: { cost, reason: "HiGHS failed on their linear program" } };
    }
    return {
      plan,
      conflicts: broken.length > 0 ? broken.map(({ origin }) => [origin]) : [originsOf(rows, fixed?.proof)],
    };
  }

  const vertex = fixed.values!, cost = fixed.bound * costUnit;
  const wanted = cost + COST_TOLERANCE * Math.max(Math.abs(cost), Math.min(costUnit, 1));
  const succeeds = (point: Float64Array): boolean => DIGITS.some((digits) => attempts.succeeds(point, digits, wanted));
  if (succeeds(vertex)) return { plan: attempts.best };
  const tight = rows.filter((row) =>
    row.indices.length > 0 && (row.equation || evaluate(row, vertex) <= TIGHT * sizeAt(row, vertex))
  );
  const leaving = directionProblem(tight, bounds, vertex), { values: direction, proof } = solver.run(leaving);
  const size = largestOf([1, ...tight.filter(({ edge }) => edge).map((row) => sizeAt(row, vertex))]);
  const moved = PUSHES.flatMap((push) =>
    direction ? [vertex.map((value, j) => value + push * size * direction[j])] : []
  );
  if (!moved.some(succeeds) && !attempts.succeeds(vertex, FEWEST_DIGITS, wanted)) {
    const correct = equationSolver(problem.task.design);
    if (correct) [vertex, ...moved].some((point) => attempts.succeeds(point, Infinity, wanted, correct));
  }
  const plan = attempts.best;
  if (plan && plan.cost <= wanted) return { plan };
  const stuck = [...tight.keys()].filter((i) =>
    direction && tight[i].edge === "open" && direction[bounds.length + i] < 0.5
  );
  const proofs = proofsOf(solver, leaving, stuck).map((proof) => proof.length > 0 ? proof.map((i) => tight[i]) : tight);
  if (proofs.length > 0) return { plan, ...ruleOut(problem, proofs, vertex, cost) };
  // Most likely the sequence passes through a flat region that holds no double, and so would all others through it.
  const flat = proof?.length ? originsOf(tight, proof) : [];
  const conflicts = flat.some(({ kind }) => kind === "event") ? [flat] : undefined;
  return { plan, conflicts, unresolved: { cost, reason: attempts.failure } };
}

function sizeAt(row: SparseRow, point: Float64Array): number {
  return Math.max(evaluate(row, point, Math.abs), SMALLEST_SIZE);
}

/** Each proof is a set of rows that seem to hold only on a boundary. One with any slack at the vertex is checked exactly. */
function ruleOut(
  { prediction }: ScaledProblem,
  proofs: readonly (readonly FixedRow[])[],
  vertex: Float64Array,
  cost: number,
): Repair {
  const hasSlack = (row: FixedRow): boolean => evaluate(row, vertex) > Number.EPSILON * sizeAt(row, vertex);
  const sound = proofs.filter((rows) => !rows.some(hasSlack) || !canHold(rows, prediction.program.columns));
  if (sound.length > 0) return { conflicts: sound.map((rows) => originsOf(rows)) };
  const reason = "they hold only on a set that is too thin for the solver";
  return { conflicts: proofs.map((rows) => originsOf(rows)), unresolved: { cost, reason } };
}

/**
 * Why each of these rows of a direction problem cannot be left. One proof for them all would rule out only their
 * combination, and N steps have 2^N combinations.
 */
function proofsOf(solver: Solver, leaving: FloatProblem, stuck: readonly number[]): (readonly number[])[] {
  const proofs: (readonly number[])[] = [];
  for (const row of stuck) {
    if (proofs.some((proof) => proof.includes(row))) continue;
    const objective = { indices: [leaving.objective.indices[row]], values: [-1], constant: 0 };
    proofs.push(solver.run({ ...leaving, objective }).proof ?? []);
  }
  return proofs;
}

/** A binary from a solver, exactly. */
export function asBit(value: number): Rational {
  return value > 0.5 ? Rational.ONE : Rational.ZERO;
}

/**
 * Asks for a direction that keeps the tight rows and leaves as many boundaries as it can. Tight row i gets one more
 * column, the speed at which it is left, capped at 1. The directions form a cone, so each speed comes out as 0 or 1.
 */
function directionProblem(
  tight: readonly FixedRow[],
  bounds: FloatProblem["bounds"],
  vertex: Float64Array,
): FloatProblem {
  const speeds = tight.map((_, i) => bounds.length + i);
  const cone = bounds.map(([lower, upper], j) => {
    const room = TIGHT * Math.abs(vertex[j]);
    return [vertex[j] - lower <= room ? 0 : -Infinity, upper - vertex[j] <= room ? 0 : Infinity] as const;
  });
  return {
    bounds: [...cone, ...tight.map(({ edge }) => [0, edge ? 1 : 0] as const)],
    rows: tight.map(({ indices, values, equation }, i) => (
      { indices: [...indices, speeds[i]], values: [...values, -1], constant: 0, equation }
    )),
    objective: { indices: speeds, values: speeds.map(() => -1), constant: 0 },
  };
}
