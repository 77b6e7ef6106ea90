// Why a problem is infeasible: the first step that no plan can pass, and the least by which its conditions are missed.

import { formatNumber } from "../../../support/display/view.ts";
import { valueAt } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Solver } from "../../../maths/solver/highs.ts";
import type { Budget } from "../../../support/budget.ts";
import type { MpcViolation } from "../plan.ts";
import { type Assumptions, Prediction } from "./prediction.ts";
import { asBit, atBinaries } from "./repair.ts";
import type { Task } from "../replay/task.ts";
import { Scaling } from "./scaling.ts";
import { floatProblem, isSuspect, trialBoxes, tryPredict } from "./search.ts";

/** The cause of infeasibility. */
export interface Diagnosis {
  readonly message: string;
  readonly violations: readonly MpcViolation[];
}

/** Closed sets are tried first. If they admit a plan, the cause is a strict inequality or lies within the tolerance. */
const MARGINS = [0, 1e-5];
/** Amounts below this share of the largest are the solver's noise. */
const NOISE = 1e-7;

/** A solution in the model's units. */
interface Solved {
  readonly prediction: Prediction;
  readonly valueOf: (column: number) => Rational;
  readonly isSuspect: boolean;
}

function costOf({ prediction, valueOf }: Solved): number {
  return valueAt(prediction.cost, valueOf).toNumber();
}

function predict(task: Task, assumptions: Assumptions): Prediction {
  const written = tryPredict(task, assumptions);
  if (written instanceof Prediction) return written;
  return new Prediction(task, { ...assumptions, boundInputs: true, trialBox: trialBoxes(task)[0] });
}

function sentence({ constraint, step, amount }: MpcViolation): string {
  return `${constraint} at step ${step} is missed by ${formatNumber(amount)}`;
}

class Doctor {
  /** Set when a run ends with no verdict. */
  unsure = false;
  readonly #solver: Solver;
  readonly #task: Task;
  readonly #budget: Budget<object>;

  constructor(solver: Solver, task: Task, budget: Budget<object>) {
    this.#solver = solver;
    this.#task = task;
    this.#budget = budget;
  }

  /** The first phase whose requirements cannot be met together with the earlier ones. */
  firstImpossiblePhase(margin: number): number | undefined {
    const last = 2 * this.#task.design.horizon;
    let possible = 0, impossible = last + 1;
    while (impossible - possible > 1) {
      // Doubling at first, since most problems fail early and short ones are cheap.
      const lastPhase = Math.min(2 * possible + 2, (possible + impossible) >> 1);
      if (this.#solve(predict(this.#task, { lastPhase }), margin)) possible = lastPhase;
      else impossible = lastPhase;
    }
    return impossible <= last ? impossible : undefined;
  }

  /** The violations in a phase whose sum is least, largest first; undefined if none would help. */
  violationsIn(lastPhase: number, margin: number): MpcViolation[] | undefined {
    const solved = this.#leastViolation({ lastPhase, elastic: true }, margin);
    if (!solved) return undefined;
    const { prediction, valueOf } = solved;
    const all = prediction.excesses.map(({ requirement: { constraint }, step, amount }) => {
      // No amount is less than the ranges show, which matters when it is too small for the solver to see.
      const least = prediction.program.range(amount).lower?.toNumber() ?? 0;
      const found = Number(Math.max(valueAt(amount, valueOf).toNumber(), least).toPrecision(12));
      return {
        constraint: constraint.label,
        step,
        amount: found,
        isOpen: amount.terms.length > 0 && "strict" in constraint && constraint.strict,
      };
    }).sort((a, b) => b.amount - a.amount);
    return all.filter(({ amount, isOpen }) => all[0].amount > 0 ? amount > NOISE * all[0].amount : isOpen)
      .map(({ isOpen: _, ...violation }) => violation);
  }

  /** With a very large M any modes look good to the solver, so moderate inputs are tried as well. */
  #leastViolation(assumptions: Assumptions, margin: number): Solved | undefined {
    const first = this.#solve(predict(this.#task, assumptions), margin);
    if (!first?.isSuspect) return first;
    const boxed = predict(this.#task, { ...assumptions, trialBox: trialBoxes(this.#task)[0] });
    const second = this.#solve(boxed, margin);
    return second && (costOf(second) < costOf(first) || costOf(first) <= 0) ? second : first;
  }

  #solve(prediction: Prediction, margin: number): Solved | undefined {
    const { columns, rows, contradicted } = prediction.program;
    if (contradicted) return undefined;
    const scaling = new Scaling(columns, rows, prediction.cost), problem = floatProblem(prediction, scaling, margin);
    const { values, status } = this.#solver.run(problem, { budget: this.#budget });
    this.unsure ||= status !== "optimal" && status !== "infeasible";
    if (!values) return undefined;
    // A binary that is nearly whole, times a big M, can hide a violation.
    const fixed = margin === 0
      ? this.#solver.run(atBinaries({ task: this.#task, prediction, scaling }, values))
      : undefined;
    const exact = fixed?.values ?? values;
    const valueOf = (j: number): Rational =>
      columns[j].binary ? asBit(exact[j]) : Rational.from(scaling.unscale(j, exact[j]));
    return { prediction, valueOf, isSuspect: isSuspect(problem, scaling) };
  }
}

/** Explains a problem that is known to be infeasible. */
export function diagnose(solver: Solver, task: Task, budget: Budget<object>): Diagnosis {
  const doctor = new Doctor(solver, task, budget);
  for (const margin of MARGINS) {
    const phase = doctor.firstImpossiblePhase(margin);
    const violations = phase === undefined ? [] : doctor.violationsIn(phase, margin);
    if (doctor.unsure) {
      return { message: "No plan exists, and the search for the cause was cut short", violations: [] };
    }
    if (!violations) {
      return {
        message: `No plan exists: at step ${phase! >> 1} the model has no active mode, whatever the inputs`,
        violations: [],
      };
    }
    if (violations.length > 0) return { message: `No plan exists: ${violations.map(sentence).join("; ")}`, violations };
  }
  return { message: "No plan exists, though one misses only by less than the solver's tolerance", violations: [] };
}
