import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { BuildOptions, NoValues } from "../../../model/builder.ts";
import type { Bounds } from "../../../model/declarations.ts";
import { Dha } from "../dha.ts";
import { AffineBuilder, type Assignments } from "./affine_builder.ts";

/** Declares a discrete hybrid automaton, in any order. Each call returns a new builder, so a cell can be run again. */
export class DhaBuilder<State, Input, Output, Aux, Name extends string = string> extends AffineBuilder {
  /** A real state. */
  state<K extends string>(
    name: K,
    bounds?: Bounds,
    ...surplus: never[]
  ): DhaBuilder<State & Record<K, number>, Input, Output, Aux, Name> {
    return this.addSignal("state", name, { bounds }, surplus);
  }

  /** A Boolean state of the finite state machine. */
  boolState<K extends string>(
    name: K,
    ...surplus: never[]
  ): DhaBuilder<State & Record<K, boolean>, Input, Output, Aux, Name> {
    return this.addSignal("boolState", name, {}, surplus);
  }

  /** A real input. If it is connected in a composition, its bounds remain as constraints. */
  input<K extends string>(
    name: K,
    bounds?: Bounds,
    ...surplus: never[]
  ): DhaBuilder<State, Input & Record<K, number>, Output, Aux, Name> {
    return this.addSignal("input", name, { bounds }, surplus);
  }

  /** A Boolean input. */
  boolInput<K extends string>(
    name: K,
    ...surplus: never[]
  ): DhaBuilder<State, Input & Record<K, boolean>, Output, Aux, Name> {
    return this.addSignal("boolInput", name, {}, surplus);
  }

  /** A real output. Its bounds are constraints. */
  output<K extends string>(
    name: K,
    bounds?: Bounds,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output & Record<K, number>, Aux, Name> {
    return this.addSignal("output", name, { bounds }, surplus);
  }

  /** A Boolean output. */
  boolOutput<K extends string>(
    name: K,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output & Record<K, boolean>, Aux, Name> {
    return this.addSignal("boolOutput", name, {}, surplus);
  }

  /** A real signal inside the block. Without a formula here, the modes give it one. */
  aux<K extends string>(
    name: K,
    formula?: Formula,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output, Aux & Record<K, number>, Name> {
    return this.addSignal("aux", name, { formula }, surplus);
  }

  /** A Boolean signal inside the block: a threshold such as `x >= 4`, or any logic over thresholds and other signals. */
  event(name: string, condition: Formula, ...surplus: never[]): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.addSignal("event", name, { formula: condition }, surplus);
  }

  /** The dynamics where `condition` holds. Modes have no priority. `name` labels the mode; the default is its number. */
  mode(
    condition: Formula,
    dynamics: Assignments<State & Output & Aux>,
    name?: string,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.addMode("mode", condition, dynamics, name, surplus);
  }

  /** The dynamics that hold in every mode which does not give its own. */
  always(
    dynamics: Assignments<State & Output & Aux>,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.addAlways(dynamics, surplus);
  }

  /** A condition that admissible states and inputs meet, such as `x + u <= 12` or `on -> u >= 1`. */
  constraint(condition: Formula, ...surplus: never[]): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.addConstraint(condition, surplus);
  }

  /** Checks the declarations and gives the model. */
  build(options: BuildOptions = {}): Dha<State, Input, Output, Name> {
    return new Dha(this.toSource(options));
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
