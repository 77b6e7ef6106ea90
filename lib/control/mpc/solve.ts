// One solve: reads its arguments, runs the search that suits the cost, and writes the plan.

import { modeLabel } from "../../discrete/dha/stepping/mode_names.ts";
import type { Solver } from "../../maths/solver/highs.ts";
import type { Port } from "../../model/ports.ts";
import { byName, readValues, type Values, withoutRounding } from "../../model/values.ts";
import { Budget, type Interruption, type WorkOptions } from "../../support/budget.ts";
import { checkLongWork, showValue } from "../../support/check.ts";
import { formatNumber } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import type { Design } from "./design.ts";
import { diagnose } from "./milp/diagnose.ts";
import type { Prediction } from "./milp/prediction.ts";
import { MilpSearch } from "./milp/search.ts";
import type { MpcSituation, MpcSolveOptions } from "./options.ts";
import { MpcPlan, type MpcPlanData } from "./plan.ts";
import { asDouble, type Value } from "./problem/exact_signals.ts";
import { idleTargetWarnings } from "./problem/idle_options.ts";
import { Incumbent } from "./replay/incumbent.ts";
import { admissible } from "./replay/realise.ts";
import type { Policy } from "./replay/replay.ts";
import { readTask, startViolations, type Task } from "./replay/task.ts";

/** However short the time limit, this long is allowed for reading the problem and for replaying first guesses. */
const LEAST_SECONDS = 0.1;

const NEEDS_FRACTIONS =
  "The inputs meet an equation of the model only to within rounding; exactInputs meets it exactly";

type Verdict = Pick<MpcPlanData, "status" | "message" | "gap" | "violations">;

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

function verdictOn(found: Incumbent, cause: () => Pick<Verdict, "message" | "violations">): Verdict {
  const { best, bound, shortfall } = found;
  if (!best) {
    return bound === Infinity
      ? { status: "infeasible", gap: Infinity, ...cause() }
      : { status: "unknown", gap: Infinity, message: `No plan was found: ${shortfall}`, violations: [] };
  }
  const { cost, violations } = best;
  const gap = cost > bound ? (cost - bound) / (Math.abs(cost) || best.turnover || 1) : 0;
  if (found.isProved) return { status: "optimal", message: "The plan is optimal", gap, violations };
  const extent = gap < Infinity ? `up to ${formatNumber(100 * gap, 3)}% less` : "less";
  return { status: "suboptimal", message: `Another plan may cost ${extent}: ${shortfall}`, gap, violations };
}

function taskWarnings(task: Task, options: MpcSituation): string[] {
  const { design, stages, previous } = task;
  const unknown = design.model.inputs.filter((port, i) =>
    previous[i] === undefined && stages[0].inputs[i] === "free" && design.limitsChangeOf(port.signal)
  );
  const isIdle = options.previousInput !== undefined && design.previous.length === 0;
  const targets = [...new Set(stages)].flatMap((stage) => stage.targets);
  const isOffOrigin = design.hasLqrSet && targets.some(({ value }) => value !== 0);
  return [
    ...design.modelWarnings,
    ...startViolations(task).map((label) => `The measured state breaks ${label}`),
    ...idleTargetWarnings(design, targets),
    ...isOffOrigin ? ['The terminal set "lqr" lies around the origin, and not around the reference'] : [],
    ...isIdle ? ["previousInput has no effect without inputRateWeight or inputRateBounds"] : [],
    ...unknown.length > 0
      ? [`No previousInput is given for ${listNames(unknown.map(({ name }) => name))}, so the first change is free`]
      : [],
  ];
}

function planOf(found: Incumbent, verdict: Verdict, warnings: string[], interruption?: Interruption): MpcPlan {
  const { best, task, budget } = found;
  const { flat } = task.design.model;
  const named = (ports: readonly Port[], values: readonly Value[]): Values =>
    byName(ports, (i) => ports[i].type === "real" ? asDouble(values[i]) : values[i] as boolean);
  const exact =
    best?.inputs.map((values) => values.map((value) => typeof value === "object" ? withoutRounding(value) : value)) ??
      [];
  const signals = best?.signals.slice(0, -1) ?? [];
  const hasFractions = exact.some((values) => values.some((value) => typeof value === "object"));
  return new MpcPlan({
    ports: { name: flat.name, states: flat.states, inputs: flat.inputs, outputs: flat.outputs },
    ...verdict,
    step: task.step,
    cost: found.cost,
    inputs: exact.map((values) => named(flat.inputs, values)),
    exactInputs: exact.map((values) =>
      Object.fromEntries(flat.inputs.map(({ name }, i) => [name, values[i]]))
    ) as Values[],
    states: (best?.states ?? [task.start]).map((values) => named(flat.states, values)),
    outputs: signals.map((at) =>
      named(
        flat.outputs,
        flat.outputs.map(({ type, signal }) => type === "real" ? at.rounded(signal) : at.discrete[signal] === 1),
      )
    ),
    modes: signals.map(({ discrete }) => modeLabel(flat, discrete)),
    warnings: hasFractions ? [...warnings, NEEDS_FRACTIONS] : warnings,
    ...interruption && { interruption },
    stats: { ...found.stats, nodes: budget.counts.nodes, seconds: budget.seconds },
  });
}

/** The work of `Controller.solve`. */
export function solve(design: Design, solver: Solver | undefined, state: unknown, options: MpcSolveOptions): MpcPlan {
  const { timeLimit = design.timeLimit, signal } = options;
  const budget = new Budget({ ...options, timeLimit }, { nodes: 0 });
  const preparation = preparationBudget({ timeLimit, signal });
  const task = preparation.run(() => readTask(design, state, options));
  const found = new Incumbent(task, budget);
  const guesses = guessesFor(task, options.warmStart);
  preparation.attempt(() => guesses.forEach((policy) => found.consider(policy)));
  budget.attempt(() => new MilpSearch(solver!, found).run());
  const isOpen = !found.isProved && found.bound < Infinity;
  const interruption = isOpen ? budget.interruption : undefined;
  if (interruption) {
    found.shortfall = interruption === "aborted" ? "the search was aborted" : "the time limit was reached";
  }
  const cutShort = { message: "No plan exists, and the search for the cause was cut short", violations: [] };
  const verdict = verdictOn(found, () => budget.attempt(() => diagnose(solver!, task, budget)) ?? cutShort);
  return planOf(found, verdict, taskWarnings(task, options), interruption);
}

/** The mixed-integer program of one solve, for other solvers. */
export function writtenProblem(
  design: Design,
  solver: Solver | undefined,
  state: unknown,
  options: MpcSituation,
): Prediction {
  const found = new Incumbent(
    readTask(design, state, options),
    new Budget({ timeLimit: design.timeLimit }, { nodes: 0 }),
  );
  return new MilpSearch(solver!, found).predict();
}
