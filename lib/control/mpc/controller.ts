import type { Dha } from "../../discrete/dha/dha.ts";
import { DEFAULT_EPSILON } from "../../discrete/mld/to_mld.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { loadSolver, type Solver } from "../../maths/solver/highs.ts";
import type { GivenValues, Values } from "../../model/values.ts";
import { Budget, type Interruption, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkOptions, checkPositive } from "../../support/check.ts";
import { Displayable, type View } from "../../support/display/view.ts";
import { type ClosedLoop, type ClosedLoopOptions, closeLoop } from "./closed_loop.ts";
import { Design } from "./design.ts";
import { type Export, writeLp, writeMps } from "./milp/export.ts";
import { MPC_OPTIONS, type MpcOptions, type MpcSituation, type MpcSolveOptions, SITUATION_OPTIONS } from "./options.ts";
import type { MpcPlan } from "./plan.ts";
import { preparationBudget, solve, writtenProblem } from "./solve.ts";
import { viewOfDesign } from "./view.ts";

/** Options of `Controller.toLp` and `Controller.toMps`. */
export interface MpcExportOptions<State = Values, Input = Values> extends MpcSituation<State, Input>, WorkOptions {
  /** How far a strict inequality stays from its boundary. Default: 1e-6. */
  readonly epsilon?: number;
}

/** A model predictive controller, from `mpc`. It never changes, and holds nothing that needs to be released. */
export class Controller<State = Values, Input = Values, Output = Values> extends Displayable {
  /** The model that it predicts with. If modes disagree on a border, the first wins in it. */
  readonly model: Dha<State, Input, Output>;
  /** The number of steps that it plans. */
  readonly horizon: number;
  /** What a user should know, such as modes that disagree on a boundary, or an option that has no effect. */
  readonly warnings: readonly string[];
  /** Why the set-up ended early, if it did. The warnings then say what it left out. */
  readonly interruption: Interruption | undefined;
  readonly #design: Design;
  /** A quadratic cost has no use for HiGHS. */
  readonly #solver: Solver | undefined;

  /** @internal */
  constructor(design: Design, solver: Solver | undefined, interruption: Interruption | undefined) {
    super();
    this.model = design.model as Dha<State, Input, Output>;
    this.horizon = design.horizon;
    this.warnings = design.allWarnings;
    this.interruption = interruption;
    this.#design = design;
    this.#solver = solver;
  }

  /** The best plan from a measured state, which may lie outside the state bounds. Check `status` first. */
  solve(state: GivenValues<State>, options: MpcSolveOptions<State, Input> = {}): MpcPlan<State, Input, Output> {
    checkOptions("solve", options, [...SITUATION_OPTIONS, ...WORK_OPTIONS, "warmStart"]);
    return solve(this.#design, this.#solver, state, options as MpcSolveOptions) as MpcPlan<State, Input, Output>;
  }

  /** Runs the closed loop: at each step it solves, and applies the first input to the model or to another plant. */
  simulate(options: ClosedLoopOptions<State, Input, Output>): Promise<ClosedLoop<State, Input, Output>> {
    const run = closeLoop(this as unknown as Controller, this.#design, options as unknown as ClosedLoopOptions);
    return run as Promise<ClosedLoop<State, Input, Output>>;
  }

  /** The problem from a measured state, in CPLEX LP format. */
  toLp(state: GivenValues<State>, options: MpcExportOptions<State, Input> = {}): string {
    return this.#export("toLp", writeLp, state, options as MpcExportOptions);
  }

  /** The problem from a measured state, in free MPS format. A quadratic cost is in the section QUADOBJ. */
  toMps(state: GivenValues<State>, options: MpcExportOptions<State, Input> = {}): string {
    return this.#export("toMps", writeMps, state, options as MpcExportOptions);
  }

  /** The horizon, the weights and the constraints. */
  override view(): View {
    return viewOfDesign(this.#design);
  }

  #export(owner: string, write: Export, state: unknown, options: MpcExportOptions): string {
    checkOptions(owner, options, [...SITUATION_OPTIONS, ...WORK_OPTIONS, "epsilon"]);
    const { epsilon = DEFAULT_EPSILON } = options;
    checkPositive("epsilon", epsilon);
    return new Budget(options, {}).run(() =>
      write(writtenProblem(this.#design, this.#solver, state, options), epsilon)
    );
  }
}

/**
 * A hybrid model predictive controller. It minimises the sum over k = 0, …, N - 1 of the weighted errors of states,
 * inputs and outputs and of the linear cost, plus the terminal term and the prices of soft constraints. Every plan is
 * replayed exactly on the model before it is returned.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, mpc } from "@polymode/polymode";
 *
 * const model = dha("fold").state("x", [-5, 5]).input("u", [-1, 1]).always({ x: "abs(x) + u" }).build();
 * const controller = await mpc(model, { horizon: 3, norm: 2, stateWeight: { x: 1 } });
 * const plan = controller.solve({ x: -3 });
 * assert.deepEqual([plan.status, plan.cost, plan.inputs[0]], ["optimal", 9 + 4 + 1, { u: -1 }]);
 * ```
 */
export async function mpc<State, Input, Output>(
  model: Dha<State, Input, Output> | Pwa<State, Input, Output>,
  options: MpcOptions<State>,
): Promise<Controller<State, Input, Output>> {
  checkOptions("mpc", options, MPC_OPTIONS);
  const budget = preparationBudget(options);
  const design = new Design(model, options as MpcOptions, budget);
  options.signal?.throwIfAborted();
  const interruption = design.isCutShort ? "time-limit" : undefined;
  return new Controller(design, design.norm === 2 ? undefined : await loadSolver(), interruption);
}
