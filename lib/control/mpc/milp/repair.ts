// From a solver's solution to inputs that survive the exact replay. The solver sees closed sets and has tolerances, so
// its plan may sit on the wrong side of a boundary. With its binaries fixed the problem is a linear program with no big
// M: that is solved again, and its vertex is moved a hair's breadth into the set.

import { constantLinear, signalLinear } from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import { type Row, substitute, valueAt } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { FloatProblem, Outcome, Solver } from "../../../maths/solver/highs.ts";
import { evaluate, type SparseRow } from "../../../maths/solver/row_stack.ts";
import { largestOf } from "../problem/sizes.ts";
import { BOUND_TOLERANCE, type Incumbent } from "../replay/incumbent.ts";
import { openLoop, PUSH_GROWTH, realise, type RoughPlan } from "../replay/realise.ts";
import { type Replay, replay } from "../replay/replay.ts";
import type { Task } from "../replay/task.ts";
import type { Prediction } from "./prediction.ts";
import { canHold, type ExactRow } from "./proof.ts";
import type { Scaling } from "./scaling.ts";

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

/** A row counts as tight within this fraction of the size of its terms. */
const TIGHT = 1e-11;
const SMALLEST_SIZE = 1e-3;
/** The least move into the set, relative to the size of the tight rows. */
const LEAST_PUSH = 1e-14;

/** A scaled solution in the model's units. */
function roughPlan({ task, prediction, scaling }: ScaledProblem, solution: Float64Array): RoughPlan {
  const at = ({ constant, terms }: Linear): number =>
    terms.reduce(
      (sum, { signal, coefficient }) => sum + coefficient.toNumber() * scaling.unscale(signal, solution[signal]),
      constant.toNumber(),
    );
  return {
    inputs: prediction.inputs.map((row) => row.map(at)),
    get states() {
      return prediction.steps.map((step) => task.design.open.states.map(({ signal }) => at(step.value(signal))));
    },
  };
}

function fixedRows({ prediction, scaling }: ScaledProblem, solution: Float64Array): FixedRow[] {
  const { binary } = scaling;
  const bit = (j: number): Rational => asBit(solution[j]);
  return prediction.program.rows.map((origin) => {
    const { value, equation, edge } = origin;
    const isActive = edge !== undefined && valueAt(edge.active, bit).sign > 0;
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

/** The linear program that is left at the binaries of a scaled solution. It has no big M. */
function atBinaries(problem: ScaledProblem, solution: Float64Array): FixedProblem {
  const { binary, objective } = problem.scaling;
  const bounds = problem.scaling.bounds.map((ends, j) =>
    binary[j] ? [Math.round(solution[j]), Math.round(solution[j])] as const : ends
  );
  return { bounds, rows: fixedRows(problem, solution), objective };
}

/** The best plan with the binaries of a scaled solution. */
export function repair(solver: Solver, found: Incumbent, problem: ScaledProblem, solution: Float64Array): Repair {
  const { bounds, rows, objective } = atBinaries(problem, solution);
  const { costUnit } = problem.scaling;
  const { task, budget } = found;
  const broken = rows.filter(isBrokenConstant);
  const fixed = broken.length > 0 ? undefined : solver.run({ bounds, rows, objective }, { budget });
  if (fixed?.status !== "optimal") {
    // The inputs may still make a plan with other modes, and its cost helps to shrink each big M.
    const outcome = replay(task, openLoop(task, roughPlan(problem, solution).inputs));
    const plan = typeof outcome === "string" ? undefined : outcome;
    const cost = evaluate(objective, solution) * costUnit;
    if (fixed && fixed.status !== "infeasible") {
      return { plan, unresolved: { cost, reason: "HiGHS failed on their linear program" } };
    }
    return {
      plan,
      conflicts: broken.length > 0 ? broken.map(({ origin }) => [origin]) : [originsOf(rows, fixed?.proof)],
    };
  }

  const vertex = fixed.values!;
  const cost = fixed.bound * costUnit;
  const tight = rows.filter((row) =>
    row.indices.length > 0 && (row.equation || evaluate(row, vertex) <= TIGHT * sizeAt(row, vertex))
  );
  const leaving = directionProblem(tight, bounds, vertex);
  let inwards: Outcome | undefined;
  function* points(): Generator<RoughPlan> {
    yield roughPlan(problem, vertex);
    inwards = solver.run(leaving, { budget });
    const { values } = inwards;
    const size = largestOf([1, ...tight.filter(({ edge }) => edge).map((row) => sizeAt(row, vertex))]);
    // Beyond the gap, a push would cost more than an optimal plan may.
    for (let push = LEAST_PUSH; values && push < 2 * BOUND_TOLERANCE; push *= PUSH_GROWTH) {
      yield roughPlan(problem, vertex.map((value, j) => value + push * size * values[j]));
    }
  }
  const { plan, failure } = realise(task, points(), (replayed) => found.realises(replayed, cost));
  const isRealised = plan !== undefined && found.realises(plan, cost);
  if (isRealised && plan.exact) return { plan };
  const { values: direction, proof } = inwards!;
  const stuck = [...tight.keys()].filter((i) =>
    direction && tight[i].edge === "open" && direction[bounds.length + i] < 0.5
  );
  const proofs = proofsOf(solver, leaving, stuck).map((proof) => proof.length > 0 ? proof.map((i) => tight[i]) : tight);
  // The room for rounding in the controller's constraints must not let a plan into modes that hold only on a boundary.
  if (proofs.length > 0) return { plan: plan?.exact ? plan : undefined, ...ruleOut(problem, proofs, vertex, cost) };
  if (isRealised) return { plan };
  // Most likely the sequence passes through a flat region that holds no double, and so would all others through it.
  const flat = proof?.length ? originsOf(tight, proof) : [];
  const conflicts = flat.some(({ kind }) => kind === "event") ? [flat] : undefined;
  return { plan, conflicts, unresolved: { cost, reason: failure } };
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
function asBit(value: number): Rational {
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
