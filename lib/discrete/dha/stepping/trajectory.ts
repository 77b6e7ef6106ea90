import { countOf, Displayable, type TableCell, type View } from "../../../support/display/view.ts";
import { writeCsv } from "../../../support/text/csv.ts";
import type { Ports } from "../../../model/ports.ts";
import type { Values } from "../../../model/values.ts";
import type { CommonStop } from "../../../model/stop.ts";

/** Why any discrete-time run ended. */
export interface DiscreteStop extends CommonStop {
  /** The number of steps that were completed. */
  readonly step: number;
}

/** Why a discrete-time simulation ended. */
export interface TrajectoryStop extends DiscreteStop {
  /**
   * `done` after all steps. Otherwise the model had no next state, several, or one too large for a double; or the run
   * reached its `timeLimit`, or was aborted through its `signal`. In a closed loop, `unknown` says that the controller
   * found no plan, though there may be one.
   */
  readonly reason: "done" | "no-solution" | "ambiguous" | "overflow" | "limit" | "aborted" | "unknown";
}

const CAUSES = {
  done: "done",
  "no-solution": "no-solution",
  infeasible: "no-solution",
  ambiguous: "ambiguous",
  overflow: "numerical",
  unknown: "numerical",
  limit: "time-limit",
  "time-limit": "time-limit",
  aborted: "aborted",
} as const;

/** The stop of a run that has completed `step` steps. `why` is a sentence. */
export function stopAt<Reason extends keyof typeof CAUSES>(
  step: number,
  reason: Reason,
  why: string,
): DiscreteStop & { readonly reason: Reason } {
  return { reason, cause: CAUSES[reason], step, message: reason === "done" ? why : `Stopped at step ${step}. ${why}` };
}

/** A discrete-time run. After N steps it has N + 1 states, and N inputs, outputs and modes. */
export class Trajectory<State = Values, Input = Values, Output = Values, Stop extends DiscreteStop = TrajectoryStop>
  extends Displayable {
  /** The names and types of the model's states, inputs and outputs. */
  readonly ports: Ports;
  /** The state at each step, and the final one. */
  readonly states: readonly State[];
  /** The input at each step. */
  readonly inputs: readonly Input[];
  /** The output at each step. */
  readonly outputs: readonly Output[];
  /** The label of the active mode at each step. */
  readonly modes: readonly string[];
  /** Why the run ended. */
  readonly stop: Stop;

  /** Made by `simulate`. */
  constructor(
    parts: Pick<Trajectory<State, Input, Output, Stop>, "ports" | "states" | "inputs" | "outputs" | "modes" | "stop">,
  ) {
    super();
    const { name, states, inputs, outputs } = parts.ports;
    this.ports = { name, states, inputs, outputs };
    this.states = parts.states;
    this.inputs = parts.inputs;
    this.outputs = parts.outputs;
    this.modes = parts.modes;
    this.stop = parts.stop;
  }

  #table(): { columns: string[]; rows: TableCell[][] } {
    const groups = ["states", "inputs", "outputs"] as const;
    const cells = (k: number): TableCell[] =>
      groups.flatMap((group) =>
        this.ports[group].map(({ name }) => (this[group][k] as Values | undefined)?.[name] ?? "")
      );
    const names = groups.flatMap((group) => this.ports[group].map(({ name }) => name));
    const own = (name: string): string => names.includes(name) ? `run.${name}` : name;
    return {
      columns: [own("step"), ...names, own("mode")],
      rows: this.states.map((_, k) => [k, ...cells(k), this.modes[k] ?? ""]),
    };
  }

  /** One row for each step, with every digit. The last row holds only the final state. */
  toCsv(): string {
    const { columns, rows } = this.#table();
    return writeCsv(columns, rows as (string | number | boolean)[][]);
  }

  /** The run as a table. */
  override view(): View {
    return {
      title: `Run of ${this.ports.name}: ${countOf(this.stop.step, "step")}`,
      notes: this.stop.reason === "done" ? [] : [this.stop.message],
      tables: [this.#table()],
    };
  }
}
