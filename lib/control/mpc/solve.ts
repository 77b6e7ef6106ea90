// One solve: reads its arguments, and runs the searches that suit the cost.

import { MissingBoundError } from "../../discrete/mld/encoding/program.ts";
import type { Solver } from "../../maths/solver/highs.ts";
import { readValues, withoutRounding } from "../../model/values.ts";
import { Budget, type WorkOptions } from "../../support/budget.ts";
import { checkLongWork, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import type { Design } from "./design.ts";
import { diagnose, UNEXPLAINED } from "./diagnose.ts";
import type { Prediction } from "./milp/prediction.ts";
import { MilpSearch, predict } from "./milp/search.ts";
import type { MpcSituation, MpcSolveOptions } from "./options.ts";
import { planOf, taskWarnings, verdictOn } from "./outcome.ts";
import { MpcPlan } from "./plan.ts";
import { Incumbent } from "./replay/incumbent.ts";
import { admissible } from "./replay/realise.ts";
import type { Policy } from "./replay/replay.ts";
import { readTask, type Task } from "./replay/task.ts";
import { TreeSearch } from "./tree/search.ts";
import { type Legacy, shift } from "./tree/shift.ts";

/** However short the time limit, this long is allowed for reading the problem. Guesses are replayed for half as long. */
const LEAST_SECONDS = 0.1;
/** The tree search is dense, so it leaves a linear cost to HiGHS if the plan has more states, inputs and weights. */
const MOST_DENSE_VARIABLES = 600;
/** It also does so after this many multiplications for each step, about what HiGHS spends at the root. */
const MOST_QUICK_WORK = 1e7;

/** A controller keeps the search of its last plan only, so that plans stay small. */
const legacies = new WeakMap<Design, { readonly owner: MpcPlan; readonly legacy: Legacy }>();

/** The limits of the work that comes before a search, which a time limit that is meant for the search must not forbid. */
export function preparationBudget(options: WorkOptions): Budget<object> {
  checkLongWork(options);
  return new Budget({ ...options, timeLimit: Math.max(options.timeLimit ?? Infinity, LEAST_SECONDS) }, {});
}

/** Inputs that are worth a replay: doing nothing, and the warm start followed by nothing or by its last input. */
function guessesFor({ design: { model: { flat } }, step }: Task, warmStart: unknown): Policy[] {
  const idle = flat.inputs.map((port) => admissible(0, port));
  const given = warmStart instanceof MpcPlan
    ? warmStart.exactInputs.slice(Math.max(0, step - warmStart.step))
    : warmStart ?? [];
  if (!Array.isArray(given)) {
    throw new InputError(`warmStart is a plan or a list of inputs, but got ${showValue(given)}`);
  }
  const known = given.map((input) => readValues(flat, flat.inputs, input, "input").map(withoutRounding));
  const tails = known.length > 0 ? [idle, known.at(-1)!] : [];
  return [() => idle, ...tails.map((tail): Policy => (k) => known[k] ?? tail)];
}

function isSmall({ design, stages }: Task): boolean {
  const { states, inputs } = design.open;
  const rows = stages[0].terms.reduce((count, term) => count + term.rows.length, 0);
  return stages.length * (states.length + inputs.length + rows) <= MOST_DENSE_VARIABLES;
}

/** Runs the tree search, and for a linear cost that this does not settle, HiGHS. */
function search(solver: Solver | undefined, found: Incumbent, guess?: () => void): Legacy | undefined {
  const { task } = found;
  if (!isSmall(task)) guess?.();
  if (!solver || (task.design.quickSearch && isSmall(task))) {
    const kept = new TreeSearch(found, solver ? MOST_QUICK_WORK * task.stages.length : Infinity).run(guess);
    if (kept && found.isProved) return { task, plan: found.best!, search: kept, past: [], spent: 0 };
    kept?.release();
  }
  if (found.isSettled || !solver) return undefined;
  guess?.();
  new MilpSearch(solver, found).run();
}

/** Searches a task that is only a question about another. */
function answer(solver: Solver | undefined, question: Task, budget: Incumbent["budget"]): Incumbent {
  const found = new Incumbent(question, budget);
  try {
    search(solver, found);
  } catch (error) {
    // A plan with moderate inputs shows a cause too.
    if (!(error instanceof MissingBoundError)) throw error;
  }
  return found;
}

/** The work of `Controller.solve`. */
export function solve(design: Design, solver: Solver | undefined, state: unknown, options: MpcSolveOptions): MpcPlan {
  const { timeLimit = design.timeLimit, signal, onProgress, warmStart } = options;
  const budget = new Budget({ timeLimit, signal, onProgress }, { nodes: 0 });
  const task = preparationBudget({
    timeLimit,
    signal,
    onProgress: onProgress && (({ seconds }) => onProgress({ nodes: 0, seconds })),
  }).run(() => readTask(design, state, options));
  const found = new Incumbent(task, budget);
  // A list may be wrong, and that is said at once.
  let guesses = warmStart instanceof MpcPlan ? undefined : guessesFor(task, warmStart);
  const guess = (): void => {
    guesses ??= guessesFor(task, warmStart);
    for (; guesses.length > 0; guesses.pop()) found.consider(guesses.at(-1)!);
  };
  const last = legacies.get(design);
  legacies.delete(design);
  const legacy = budget.attempt(() => {
    const shifted = last && last.owner === warmStart ? shift(found, last.legacy) : undefined;
    if (!shifted) last?.legacy.search.release();
    return shifted ?? search(solver, found, guess);
  });
  const interruption = found.isSettled ? undefined : budget.interruption;
  if (interruption) {
    found.shortfall = interruption === "aborted" ? "the search was aborted" : "the time limit was reached";
  }
  // The tree search mostly finds a plan sooner than a guess is replayed, so the guesses may still be waiting.
  if (!found.isSettled) new Budget({ timeLimit: LEAST_SECONDS / 2 }, {}).attempt(guess);
  const cause = () =>
    budget.attempt(() => diagnose(task, (question) => answer(solver, question, budget))) ?? UNEXPLAINED;
  const plan = planOf(found, verdictOn(found, cause), taskWarnings(found, options), interruption);
  if (legacy) legacies.set(design, { owner: plan, legacy });
  return plan;
}

/** The mixed-integer program of one solve, for other solvers. */
export function writtenProblem(
  design: Design,
  solver: Solver | undefined,
  state: unknown,
  options: MpcSituation,
): Prediction {
  const budget = new Budget({ timeLimit: design.timeLimit }, { nodes: 0 });
  const found = new Incumbent(readTask(design, state, options), budget);
  if (solver) return new MilpSearch(solver, found).predict();
  return predict(found, () => {
    budget.attempt(() => search(solver, found));
    return found.best !== undefined;
  });
}
