import { checkOptions, showValue } from "../../../support/check.ts";
import { ModelError } from "../../../support/errors.ts";
import { type Formula, parseFormula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import {
  assemble,
  type Bounds,
  type Declaration,
  declareSignal,
  type History,
  inOrder,
  locate,
  readDynamics,
} from "./declarations.ts";
import { Dha } from "../dha.ts";
import type { AffineMatrices } from "./matrices.ts";
import { type ParameterValues, withParameterValues } from "../../../model/parameters.ts";
import type { SignalType, SourceSignal } from "../source.ts";

/** No names yet. */
export type NoValues = Record<never, never>;

/** Formulas for the next states, outputs and auxiliary signals in `Targets`, or matrices for the real ones, or both. */
export type Assignments<Targets> =
  | { readonly [K in keyof Targets]?: Formula }
  | ({ readonly [K in Exclude<keyof Targets, keyof AffineMatrices>]?: Formula } & AffineMatrices);

/** Options of `build`. */
export interface BuildOptions {
  /** Values that replace or fill in those of `param`. */
  readonly params?: ParameterValues;
}

/** Declares a discrete hybrid automaton, in any order. Each call returns a new builder, so a cell can be run again. */
export class DhaBuilder<State, Input, Output, Aux, Name extends string = string> {
  readonly #name: Name;
  readonly #history: History<Declaration>;
  readonly #modeCount: number;

  /**
   * Made by `dha`.
   * @internal
   */
  constructor(name: Name, history?: History<Declaration>, modeCount: number = 0) {
    this.#name = name;
    this.#history = history;
    this.#modeCount = modeCount;
  }

  #with<S, I, O, A>(newest: Declaration): DhaBuilder<S, I, O, A, Name> {
    return new DhaBuilder(
      this.#name,
      { newest, earlier: this.#history },
      this.#modeCount + Number(newest.kind === "mode"),
    );
  }

  #withSignal<S, I, O, A>(
    name: string,
    type: SignalType,
    role: SourceSignal["role"],
    { bounds, formula }: { bounds?: Bounds; formula?: Formula } = {},
  ): DhaBuilder<S, I, O, A, Name> {
    const signal = declareSignal(this.#name, { name, type, role }, bounds);
    const definition = formula === undefined ? undefined : locate(formula, signal.place);
    return this.#with({ kind: "signal", signal: { ...signal, definition } });
  }

  /** A real state. */
  state<K extends string>(name: K, bounds?: Bounds): DhaBuilder<State & Record<K, number>, Input, Output, Aux, Name> {
    return this.#withSignal(name, "real", "state", { bounds });
  }

  /** A Boolean state of the finite state machine. */
  boolState<K extends string>(name: K): DhaBuilder<State & Record<K, boolean>, Input, Output, Aux, Name> {
    return this.#withSignal(name, "boolean", "state");
  }

  /** A real input. If it is connected in a composition, its bounds remain as constraints. */
  input<K extends string>(name: K, bounds?: Bounds): DhaBuilder<State, Input & Record<K, number>, Output, Aux, Name> {
    return this.#withSignal(name, "real", "input", { bounds });
  }

  /** A Boolean input. */
  boolInput<K extends string>(name: K): DhaBuilder<State, Input & Record<K, boolean>, Output, Aux, Name> {
    return this.#withSignal(name, "boolean", "input");
  }

  /** A real output. Its bounds are constraints. */
  output<K extends string>(name: K, bounds?: Bounds): DhaBuilder<State, Input, Output & Record<K, number>, Aux, Name> {
    return this.#withSignal(name, "real", "output", { bounds });
  }

  /** A Boolean output. */
  boolOutput<K extends string>(name: K): DhaBuilder<State, Input, Output & Record<K, boolean>, Aux, Name> {
    return this.#withSignal(name, "boolean", "output");
  }

  /** A real signal inside the block. Without a formula here, the modes give it one. */
  aux<K extends string>(name: K, formula?: Formula): DhaBuilder<State, Input, Output, Aux & Record<K, number>, Name> {
    return this.#withSignal(name, "real", "auxiliary", { formula });
  }

  /** A Boolean signal inside the block: a threshold such as `x >= 4`, or any logic over thresholds and other signals. */
  event(name: string, condition: Formula): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.#withSignal(name, "boolean", "auxiliary", { formula: condition });
  }

  /** A constant: a number, or a formula of other parameters. Without a value here, `build` must give one. */
  param(name: string, value?: Formula): DhaBuilder<State, Input, Output, Aux, Name> {
    const place = { block: this.#name, item: `parameter ${name}` };
    checkName(name, { block: this.#name });
    const parameter = { name, place, value: value === undefined ? undefined : parseFormula(value, place) };
    return this.#with({ kind: "parameter", parameter });
  }

  /** The dynamics where `condition` holds. Modes have no priority. `name` labels the mode; the default is its number. */
  mode(
    condition: Formula,
    dynamics: Assignments<State & Output & Aux>,
    name: string = String(this.#modeCount + 1),
  ): DhaBuilder<State, Input, Output, Aux, Name> {
    if (typeof name !== "string" || name === "") {
      throw new ModelError(`The name of a mode is text, but got ${showValue(name)}`, { place: { block: this.#name } });
    }
    const place = { block: this.#name, item: `mode ${name}` };
    return this.#with({
      kind: "mode",
      name,
      condition: locate(condition, place),
      dynamics: readDynamics(dynamics, place),
    });
  }

  /** The dynamics that hold in every mode which does not give its own. */
  always(dynamics: Assignments<State & Output & Aux>): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.#with({ kind: "always", dynamics: readDynamics(dynamics, { block: this.#name, item: "always" }) });
  }

  /** A condition that admissible states and inputs meet, such as `x + u <= 12` or `on -> u >= 1`. */
  constraint(condition: Formula): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.#with({ kind: "constraint", constraint: locate(condition, { block: this.#name, item: "constraint" }) });
  }

  /** Checks the declarations and gives the model. */
  build(options: BuildOptions = {}): Dha<State, Input, Output, Name> {
    checkOptions("build", options, ["params"]);
    return new Dha(withParameterValues(assemble(this.#name, inOrder(this.#history)), options.params ?? {}));
  }
}

/**
 * Starts a discrete hybrid automaton.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha } from "@polymode/polymode";
 *
 * const tank = dha("tank").state("level", [0, 10]).input("inflow", [0, 1])
 *   .event("high", "level >= 8")
 *   .mode("!high", { level: "level + inflow" })
 *   .mode("high", { level: "level + inflow - 2" })
 *   .build();
 * assert.equal(tank.step({ state: { level: 0.1 }, input: { inflow: 0.2 } }).next.level, 0.3);
 * ```
 */
export function dha<Name extends string>(name: Name): DhaBuilder<NoValues, NoValues, NoValues, NoValues, Name> {
  checkName(name, { item: "dha" });
  return new DhaBuilder(name);
}
