import type { Ports } from "../../model/ports.ts";
import type { Given, Values } from "../../model/values.ts";
import { Trajectory } from "../../discrete/dha/stepping/trajectory.ts";
import type { Interruption } from "../../support/budget.ts";
import { Displayable, formatNumber, type View } from "../../support/display/view.ts";

/** A condition that is not met. */
export interface MpcViolation {
  /** The bound or constraint, in words. */
  readonly constraint: string;
  /** The step, counted from the measured state. */
  readonly step: number;
  /** By how much an inequality is missed, in its own units. It is 1 for a Boolean condition that is false. */
  readonly amount: number;
}

/** The size of a problem, and what it took to solve. */
export interface MpcStats {
  /** Rows given to the solver. */
  readonly rows: number;
  /** Columns given to the solver. */
  readonly columns: number;
  /** How many of them are binary; in the tree search, the most decisions on one path. */
  readonly binaries: number;
  /** Nodes of branch and bound. */
  readonly nodes: number;
  /** How many searches were run, by the tree search or by HiGHS. */
  readonly rounds: number;
  /** The time for everything, the replay included. */
  readonly seconds: number;
}

/**
 * `optimal` and `suboptimal` come with a plan; the second means that the search ended early, and `gap` says how much
 * better another may be. `infeasible` means that there is no plan, and `unknown` that none was found in time.
 */
export type MpcStatus = "optimal" | "suboptimal" | "infeasible" | "unknown";

/** The fields of an `MpcPlan`. */
export type MpcPlanData<State = Values, Input = Values, Output = Values> = Omit<
  MpcPlan<State, Input, Output>,
  "view" | "toString" | "toJSON" | "trajectory"
>;

/** What a controller found from one state. Its states, outputs and cost come from replaying its inputs on the model. */
export class MpcPlan<State = Values, Input = Values, Output = Values> extends Displayable {
  /** The names and types of the model's states, inputs and outputs. */
  declare readonly ports: Ports;
  /** Whether there is a plan, and whether it is the best. */
  declare readonly status: MpcStatus;
  /** The same in a sentence, with the cause if there is no plan. */
  declare readonly message: string;
  /** The step at which the state was measured. */
  declare readonly step: number;
  /** The cost, penalties included. Infinite if there is no plan. */
  declare readonly cost: number;
  /** The fraction of the cost by which another plan may be better. */
  declare readonly gap: number;
  /** The inputs at steps 0 to N - 1. Empty if there is no plan. */
  declare readonly inputs: readonly Input[];
  /** The same with a `Rational` for each value that is no double, as an equation of the model may need. */
  declare readonly exactInputs: readonly Given<Input>[];
  /** The states at steps 0 to N. Only the measured one if there is no plan. */
  declare readonly states: readonly State[];
  /** The outputs at steps 0 to N - 1. */
  declare readonly outputs: readonly Output[];
  /** The label of the active mode at steps 0 to N - 1. */
  declare readonly modes: readonly string[];
  /** The soft constraints that the plan breaks; if it is infeasible, the hard ones that make it so, largest first. */
  declare readonly violations: readonly MpcViolation[];
  /** What the reader should know, such as a measured state outside its bounds. */
  declare readonly warnings: readonly string[];
  /** Why the search ended early, if a limit ended it. */
  declare readonly interruption?: Interruption;
  /** The size of the problem, and the work. */
  declare readonly stats: MpcStats;

  /** @internal */
  constructor(data: MpcPlanData<State, Input, Output>) {
    super();
    Object.assign(this, data);
  }

  /** The plan as a run of the model, for figures and CSV. */
  get trajectory(): Trajectory<State, Input, Output> {
    const step = this.inputs.length;
    const reason = step > 0 ? "done" : "no-solution";
    return new Trajectory({ ...this, stop: { reason, cause: reason, step, message: this.message } });
  }

  /** The plan as plain data. */
  toJSON(): Record<string, unknown> {
    const { ports, ...data } = this;
    return { model: ports.name, ...data };
  }

  /** The verdict, and the plan as a table. */
  override view(): View {
    const { inputs, violations, warnings } = this;
    const hasPlan = inputs.length > 0;
    const rows = violations.map(({ constraint, step, amount }) => [constraint, step, amount]);
    return {
      title: `Plan for ${this.ports.name}: ${this.status}${hasPlan ? `, cost ${formatNumber(this.cost)}` : ""}`,
      notes: [...(this.status === "optimal" ? [] : [this.message]), ...warnings.map((text) => `Warning: ${text}`)],
      tables: !hasPlan ? [] : [
        ...this.trajectory.view().tables!,
        ...(rows.length > 0 ? [{ columns: ["soft constraint", "step", "missed by"], rows }] : []),
      ],
    };
  }
}
