import type { Dha } from "../../discrete/dha/dha.ts";
import type { Port } from "../../model/ports.ts";
import { nameResults } from "../../discrete/dha/stepping/point.ts";
import { type ExactValue, type Given, nameValues, readValues, type Values } from "../../model/values.ts";
import { countOf, Displayable, formatNumber, type View } from "../../support/display/view.ts";
import { checkCount, checkOptions, checkPositive, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { DEFAULT_EPSILON } from "../../discrete/mld/to_mld.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { type ClosedLoop, type ClosedLoopOptions, closeLoop } from "./closed_loop.ts";
import { normsAt, targetsAt } from "./problem/cost.ts";
import { Design } from "./problem/design.ts";
import { diagnose } from "./search/diagnose.ts";
import { writeLp, writeMps } from "./export.ts";
import { loadSolver, type Solver } from "../../maths/solver/highs.ts";
import type { MpcOptions, MpcReference, MpcSolveOptions } from "./options.ts";
import { MpcPlan, type MpcPlanData } from "./plan.ts";
import { type Prediction, startViolations } from "./problem/prediction.ts";
import { withinBounds } from "./search/repair.ts";
import { rounded, type Task } from "./search/replay.ts";
import { Search } from "./search/search.ts";

/** Options of `Controller.toLp` and `Controller.toMps`. */
export interface MpcExportOptions<State = Values> extends Pick<MpcSolveOptions<State>, "step" | "reference"> {
  /** How far a strict inequality stays from its boundary. Default: 1e-6. */
  readonly epsilon?: number;
}

const NEEDS_FRACTIONS =
  "The inputs meet an equation of the model only to within rounding; exactInputs meets it exactly";

function nameExactly(ports: readonly Port[], values: readonly ExactValue[]): Given<Values> {
  const shown = (value: ExactValue) =>
    typeof value !== "boolean" && rounded(value)?.equals(value) ? value.toNumber() : value;
  return Object.fromEntries(ports.map(({ name }, i) => [name, shown(values[i])]));
}

/** A model predictive controller, from `mpc`. It never changes, and holds nothing that needs to be released. */
export class Controller<State = Values, Input = Values, Output = Values> extends Displayable {
  /** The model that it predicts with. */
  readonly model: Dha<State, Input, Output>;
  /** The number of steps that it plans. */
  readonly horizon: number;
  /** What a user should know of the model, such as modes that disagree on a boundary. */
  readonly warnings: readonly string[];
  readonly #design: Design;
  readonly #solver: Solver;
  readonly #reference: MpcReference;

  /** @internal */
  constructor(design: Design, solver: Solver, reference: MpcReference) {
    super();
    this.model = design.model as Dha<State, Input, Output>;
    this.horizon = design.horizon;
    this.warnings = design.warnings;
    this.#design = design;
    this.#solver = solver;
    this.#reference = reference;
  }

  /** The best plan from a measured state, which may lie outside the state bounds. Check `status` first. */
  solve(state: Given<State>, options: MpcSolveOptions<State, Input> = {}): MpcPlan<State, Input, Output> {
    checkOptions("solve", options, ["step", "reference", "timeLimit", "warmStart"]);
    const began = performance.now(), design = this.#design, { flat } = design.model;
    const { step = 0, timeLimit = design.timeLimit } = options;
    checkPositive("timeLimit", timeLimit);
    const task = this.#task(state, options), search = new Search(this.#solver, task, timeLimit);
    for (const guess of this.#guesses(options.warmStart, step)) search.consider(guess);
    search.run();
    const { best } = search, seconds = (): number => (performance.now() - began) / 1000;
    const verdict = this.#verdict(task, search, timeLimit - seconds());
    const outside = startViolations(design, task.start).map((label) => `The measured state breaks ${label}`);
    const exactInputs = best?.inputs.map((values) => nameExactly(flat.inputs, values)) ?? [];
    const fractions = exactInputs.some((input) => Object.values(input).some((value) => value instanceof Rational));
    return new MpcPlan({
      ports: { name: flat.name, states: flat.states, inputs: flat.inputs, outputs: flat.outputs },
      ...verdict,
      step,
      cost: best?.cost ?? Infinity,
      inputs: best?.inputs.map((values) => nameValues(flat.inputs, values)) ?? [],
      exactInputs,
      states: (best?.states ?? [task.start]).map((values) => nameValues(flat.states, values)),
      outputs: best?.solutions.map((solution) => nameResults(flat, solution).output) ?? [],
      modes: best?.solutions.map(({ mode }) => mode()) ?? [],
      warnings: [...outside, ...(fractions ? [NEEDS_FRACTIONS] : [])],
      stats: { ...search.stats, seconds: seconds() },
    }) as MpcPlan<State, Input, Output>;
  }

  /** Runs the closed loop: at each step it solves, and applies the first input to the model or to another plant. */
  simulate(options: ClosedLoopOptions<State, Input, Output>): Promise<ClosedLoop<State, Input, Output>> {
    const run = closeLoop(this as unknown as Controller, this.#reference, options as unknown as ClosedLoopOptions);
    return run as Promise<ClosedLoop<State, Input, Output>>;
  }

  /** The problem from a measured state, in CPLEX LP format. */
  toLp(state: Given<State>, options: MpcExportOptions<State> = {}): string {
    return this.#export("toLp", writeLp, state, options);
  }

  /** The problem from a measured state, in free MPS format. */
  toMps(state: Given<State>, options: MpcExportOptions<State> = {}): string {
    return this.#export("toMps", writeMps, state, options);
  }

  /** The horizon, the cost and the constraints. */
  override view(): View {
    const { norm, weights, requirements, cuts, tight } = this.#design;
    const when = { input: "0 to N - 1", state: "1 to N", terminal: "N" };
    const rows = new Map(
      requirements.map((
        { constraint: { label }, timing, penalty },
      ) => [label, [label, when[timing], penalty ?? "hard"]]),
    );
    const cutCount = countOf(cuts.withinStep.length + cuts.acrossSteps.length, "cut");
    return {
      title: `Controller for ${this.model.name}: horizon ${this.horizon}, ${norm === 1 ? "1-norm" : "infinity norm"}`,
      notes: [
        `The cost has ${weights.map(({ name }) => name).join(", ") || "no weight"}`,
        `The formulation is ${tight ? "tight" : "big-m"}, with ${cutCount} for each step`,
        ...this.warnings.map((text) => `Warning: ${text}`),
      ],
      tables: rows.size > 0 ? [{ columns: ["condition", "steps", "price"], rows: [...rows.values()] }] : [],
    };
  }

  #task(state: unknown, { step = 0, reference }: MpcExportOptions<State>): Task {
    const design = this.#design, { model: { flat }, weights, horizon } = design;
    checkCount("step", step);
    const start = readValues(flat, flat.states, state, "state"), measured = nameValues(flat.states, start);
    const given = (reference ?? this.#reference) as MpcReference;
    const needsLast = weights.some(({ name }) => name === "terminalWeight");
    const norms = Array.from(
      { length: horizon + 1 },
      (_, k) =>
        k < horizon || needsLast
          ? normsAt(flat, weights, targetsAt(flat, given, step + k, measured), k === horizon)
          : [],
    );
    return { design, start, norms };
  }

  /** Inputs worth a replay before the solver starts: doing nothing, and the warm start with its last input held. */
  #guesses(warmStart: unknown, step: number): ExactValue[][][] {
    const { flat } = this.model, idle = flat.inputs.map((port) => port.type === "real" && withinBounds(0, port));
    const given = warmStart instanceof MpcPlan
      ? warmStart.exactInputs.slice(Math.max(0, step - warmStart.step))
      : warmStart ?? [];
    if (!Array.isArray(given)) {
      throw new InputError(`warmStart is a plan or a list of inputs, but got ${showValue(given)}`);
    }
    const known = given.map((input) => readValues(flat, flat.inputs, input, "input"));
    const padded = (head: ExactValue[][], tail: ExactValue[]): ExactValue[][] =>
      Array.from({ length: this.horizon }, (_, k) => head[k] ?? tail);
    return [padded([], idle), ...(known.length > 0 ? [padded(known, idle), padded(known, known.at(-1)!)] : [])];
  }

  #verdict(
    task: Task,
    search: Search,
    timeLeft: number,
  ): Pick<MpcPlanData, "status" | "message" | "gap" | "violations"> {
    const { best, bound, shortfall } = search;
    if (!best) {
      return bound === Infinity
        ? { status: "infeasible", gap: Infinity, ...diagnose(this.#solver, task, timeLeft) }
        : { status: "unknown", gap: Infinity, message: `No plan was found: ${shortfall}`, violations: [] };
    }
    const gap = best.cost > bound ? (best.cost - bound) / best.cost : 0, { violations } = best;
    if (search.isProved) return { status: "optimal", message: "The plan is optimal", gap, violations };
    const message = `Another plan may cost up to ${formatNumber(100 * gap, 3)}% less: ${shortfall}`;
    return { status: "suboptimal", message, gap, violations };
  }

  #export(
    owner: string,
    write: (of: Prediction, epsilon: number) => string,
    state: unknown,
    options: MpcExportOptions<State>,
  ): string {
    checkOptions(owner, options, ["step", "reference", "epsilon"]);
    const { epsilon = DEFAULT_EPSILON } = options;
    checkPositive("epsilon", epsilon);
    return write(new Search(this.#solver, this.#task(state, options), this.#design.timeLimit).prediction(), epsilon);
  }
}

/**
 * A hybrid model predictive controller on HiGHS. It minimises the sum over k = 0, …, N - 1 of
 * `‖Wx (x - rx)‖ + ‖Wu (u - ru)‖ + ‖Wy (y - ry)‖`, plus the terminal term and the prices of soft constraints.
 * Every plan is replayed exactly on the model before it is returned.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, mpc } from "@polymode/polymode";
 *
 * const model = dha("fold").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "abs(x) + u" }).build();
 * const controller = await mpc(model, { horizon: 3, stateWeight: { x: 1 } });
 * const plan = controller.solve({ x: -3 });
 * assert.deepEqual([plan.status, plan.cost, plan.inputs[0]], ["optimal", 3 + 2 + 1, { u: -1 }]);
 * ```
 */
export async function mpc<State, Input, Output>(
  model: Dha<State, Input, Output> | Pwa<State, Input, Output>,
  options: MpcOptions<State>,
): Promise<Controller<State, Input, Output>> {
  const design = new Design(model, options as MpcOptions), reference = (options.reference ?? {}) as MpcReference;
  if (typeof reference !== "function") targetsAt(design.model.flat, reference, 0, {});
  return new Controller(design, await loadSolver(), reference);
}
