import type { BuildOptions } from "../../../model/builder.ts";
import { checkLabel, locate } from "../../../model/declarations.ts";
import { checkOptions } from "../../../support/check.ts";
import { ModelError } from "../../../support/errors.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { Automaton } from "../automaton.ts";
import type { FormulasFor } from "../building/builder.ts";
import { declarePort, readCondition } from "../building/declarations.ts";
import { readAssignments } from "../building/equations.ts";
import { ComponentBuilder } from "../building/component_builder.ts";

/** Options of a pair in a complementarity system. */
export interface PairOptions {
  /** What the modes call it while its variable is zero, and while its partner is. Default: `z=0` and `z>0`, or `z free`. */
  readonly names?: readonly [string, string];
  /**
   * For a pair of a contact force and its gap: the ratio of the speeds after and before an impact, from 0 to 1. It may
   * be a formula of the parameters. Default: 0.
   */
  readonly restitution?: Formula;
}

/** Declares a linear complementarity system. Each call returns a new builder. */
export class ComplementarityBuilder<State extends string = never, Input extends string = never>
  extends ComponentBuilder {
  /** A continuous state. */
  state<Name extends string>(name: Name, ...surplus: never[]): ComplementarityBuilder<State | Name, Input> {
    return this.addState(name, surplus);
  }

  /** A continuous input. */
  input<Name extends string>(name: Name, ...surplus: never[]): ComplementarityBuilder<State, Input | Name> {
    return this.addInput(name, undefined, surplus);
  }

  /** An input that is true or false, such as the command of a switch. */
  boolInput<Name extends string>(name: Name, ...surplus: never[]): ComplementarityBuilder<State, Input | Name> {
    return this.addInput(name, [false, true], surplus);
  }

  /** An output: a state of that name, or a formula. The variables of the pairs are outputs already. */
  output(name: string, formula?: Formula, ...surplus: never[]): ComplementarityBuilder<State, Input> {
    return this.addOutput(name, { formula }, surplus);
  }

  /** The derivatives of the states, linear in the states and the pairs' variables, plus any term in inputs and `t`. */
  flow(rates: FormulasFor<State>, ...surplus: never[]): ComplementarityBuilder<State, Input> {
    return this.addAlways("flow", { flow: rates }, surplus);
  }

  /** A new variable with `0 <= variable ⊥ partner >= 0`, such as a contact force and its gap, in the form of a flow. */
  pair(
    variable: string,
    partner: Formula,
    options: PairOptions = {},
    ...surplus: never[]
  ): ComplementarityBuilder<State, Input> {
    return this.#withPair(variable, partner, undefined, options, surplus);
  }

  /** A new variable, such as a voltage, that is zero while `closed` holds. Otherwise its partner, the current, is. */
  idealSwitch(
    closed: Formula,
    variable: string,
    partner: Formula,
    options: Pick<PairOptions, "names"> = {},
    ...surplus: never[]
  ): ComplementarityBuilder<State, Input> {
    return this.#withPair(variable, partner, closed ?? NaN, options, surplus);
  }

  /** Values to start from where `simulate` gives none. The mode follows from the state. */
  initial(state: FormulasFor<State>, ...surplus: never[]): ComplementarityBuilder<State, Input> {
    const added = { mode: "", state: readAssignments("state", state, { block: this.block, item: "initial" }) };
    return this.add("initial", "", { call: { initial: [added] } }, surplus);
  }

  /** Gives the system as an automaton, whose modes and state jumps are worked out in exact arithmetic. */
  build(options: BuildOptions = {}): Automaton<State, Input> {
    if (this.timesCalled("pair") === 0) {
      throw new ModelError("There is no pair", {
        place: { block: this.block },
        hint: "Add one with .pair(variable, partner)",
      });
    }
    return this.toAutomaton(options, { modes: [{ name: "of the system", flow: [], output: [] }] });
  }

  #withPair(
    variable: string,
    partner: Formula,
    closed: Formula | undefined,
    options: PairOptions,
    surplus: readonly unknown[],
  ): ComplementarityBuilder<State, Input> {
    const outputs = [declarePort(this.block, variable, undefined)];
    const place = { block: this.block, item: `pair ${variable}` };
    checkOptions(`Pair ${variable}`, options, closed === undefined ? ["names", "restitution"] : ["names"]);
    const { restitution } = options;
    const { names = [`${variable}=0`, closed === undefined ? `${variable}>0` : `${variable} free`] } = options;
    if (!Array.isArray(names) || names.length !== 2 || names[0] === names[1]) {
      throw new ModelError("Expected two different names", { place });
    }
    for (const name of names) checkLabel("a mode", name, place);
    const pair = {
      variable,
      partner: locate(partner, place),
      closed: readCondition("closed", closed, place),
      names: [names[0], names[1]] as const,
      restitution: restitution === undefined
        ? undefined
        : locate(restitution, { ...place, item: `${place.item}, restitution` }),
    };
    return this.add("pair", variable, { call: { outputs, pairs: [pair] } }, surplus);
  }
}

/**
 * Starts a linear complementarity system: `x' = A x + B z + …` with `0 <= z ⊥ C x + D z + … >= 0`.
 * The terms left out may be any formulas of the inputs and the time.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { complementarity } from "@polymode/polymode";
 *
 * const brick = complementarity("brick").state("h").state("v")
 *   .flow({ h: "v", v: "force - 10" }).pair("force", "h").build();
 * const run = brick.simulate({ state: { h: 5, v: 0 }, until: 2 });
 * assert.deepEqual([run.final.state, run.final.output], [{ h: 0, v: 0 }, { force: 10 }]);
 * ```
 */
export function complementarity(name: string): ComplementarityBuilder {
  checkName(name, { item: "complementarity" });
  return new ComplementarityBuilder(name);
}
