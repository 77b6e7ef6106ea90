import { countOf, Displayable, type TableCell, type View } from "../../../support/display/view.ts";
import { writeCsv } from "../../../support/text/csv.ts";
import type { Ports } from "../flat.ts";
import type { Values } from "./point.ts";

/** Why a discrete-time simulation ended. */
export interface TrajectoryStop {
  /**
   * `done` after all steps. Otherwise the model had no next state, several, or one too large for a double; or the run
   * reached its `timeLimit`, or was aborted through its `signal`.
   */
  readonly reason: "done" | "no-solution" | "ambiguous" | "overflow" | "limit" | "aborted";
  /** The number of steps that were completed. */
  readonly step: number;
  /** The same in a sentence, with the constraint or the modes at fault. */
  readonly message: string;
}

/** A discrete-time run. After N steps it has N + 1 states, and N inputs, outputs and modes. */
export class Trajectory<State = Values, Input = Values, Output = Values> extends Displayable {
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
  readonly stop: TrajectoryStop;

  /** Made by `simulate`. */
  constructor(
    parts: Pick<Trajectory<State, Input, Output>, "ports" | "states" | "inputs" | "outputs" | "modes" | "stop">,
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
