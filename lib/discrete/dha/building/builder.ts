import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { NoValues } from "../../../model/builder.ts";
import type { Bounds, VectorOptions, VectorSize } from "../../../model/declarations.ts";
import { Dha } from "../dha.ts";
import { AffineBuilder, type AffineBuildOptions, type Assignments, type SignalValues } from "./affine_builder.ts";

/** Declares a discrete hybrid automaton, in any order. Each call returns a new builder, so a cell can be run again. */
export class DhaBuilder<State, Input, Output, Aux, Name extends string = string> extends AffineBuilder {
  /** A real state, with its bounds; or a vector of them, with `{ size, bounds }`. So too for the other signals. */
  state<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): DhaBuilder<State & SignalValues<K, number, V>, Input, Output, Aux, Name> {
    return this.addSignal("state", name, { bounds }, surplus);
  }

  /** A Boolean state of the finite state machine. */
  boolState<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): DhaBuilder<State & SignalValues<K, boolean, V>, Input, Output, Aux, Name> {
    return this.addUnbounded("boolState", name, rest);
  }

  /** A real input. If it is connected in a composition, its bounds remain as constraints. */
  input<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): DhaBuilder<State, Input & SignalValues<K, number, V>, Output, Aux, Name> {
    return this.addSignal("input", name, { bounds }, surplus);
  }

  /** A Boolean input. */
  boolInput<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): DhaBuilder<State, Input & SignalValues<K, boolean, V>, Output, Aux, Name> {
    return this.addUnbounded("boolInput", name, rest);
  }

  /** A real output. Its bounds are constraints. */
  output<K extends string, V extends Bounds | VectorOptions = Bounds>(
    name: K,
    bounds?: V,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output & SignalValues<K, number, V>, Aux, Name> {
    return this.addSignal("output", name, { bounds }, surplus);
  }

  /** A Boolean output. */
  boolOutput<K extends string, V extends VectorSize | undefined = undefined>(
    name: K,
    ...rest: [vector?: V]
  ): DhaBuilder<State, Input, Output & SignalValues<K, boolean, V>, Aux, Name> {
    return this.addUnbounded("boolOutput", name, rest);
  }

  /** A real signal inside the block. Without a formula here, the modes give it one. */
  aux<K extends string, V extends Formula | readonly Formula[] | VectorSize = Formula>(
    name: K,
    formula?: V,
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output, Aux & SignalValues<K, number, V>, Name> {
    return this.addSignal("aux", name, { formula }, surplus);
  }

  /** A Boolean signal inside the block: a threshold such as `x >= 4`, or any logic over thresholds and other signals. */
  event(
    name: string,
    condition: Formula | readonly Formula[],
    ...surplus: never[]
  ): DhaBuilder<State, Input, Output, Aux, Name> {
    return this.addSignal("event", name, { formula: condition }, surplus);
  }

  /** The dynamics where `condition` holds. `name` labels the mode; the default is its number. */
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
  build(options: AffineBuildOptions = {}): Dha<State, Input, Output, Name> {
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
