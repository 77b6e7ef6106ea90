import type { BuildOptions } from "../../../discrete/dha/building/builder.ts";
import { locate } from "../../../discrete/dha/building/declarations.ts";
import { checkOptions } from "../../../support/check.ts";
import { ModelError } from "../../../support/errors.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { Automaton } from "../automaton.ts";
import { buildDraft, type FormulasFor } from "../building/builder.ts";
import {
  checkLabel,
  type Draft,
  emptyDraft,
  readAssignments,
  readCondition,
  withAlways,
  withInput,
  withOutput,
  withParameter,
  withState,
} from "../building/declarations.ts";

/** Options of a pair in a complementarity system. */
export interface PairOptions {
  /** What the modes call it while its variable is zero, and while its partner is. Default: `z=0` and `z>0`, or `z free`. */
  readonly names?: readonly [string, string];
}

/** Declares a linear complementarity system. Each call returns a new builder. */
export class ComplementarityBuilder<State extends string = never, Input extends string = never> {
  readonly #draft: Draft;

  /**
   * Made by `complementarity`.
   * @internal
   */
  constructor(draft: Draft) {
    this.#draft = draft;
  }

  /** A continuous state. */
  state<Name extends string>(name: Name): ComplementarityBuilder<State | Name, Input> {
    return new ComplementarityBuilder(withState(this.#draft, name));
  }

  /** A constant: a number, or a formula of other parameters. */
  param(name: string, value: Formula): ComplementarityBuilder<State, Input> {
    return new ComplementarityBuilder(withParameter(this.#draft, name, value));
  }

  /** A continuous input. */
  input<Name extends string>(name: Name): ComplementarityBuilder<State, Input | Name> {
    return new ComplementarityBuilder(withInput(this.#draft, name));
  }

  /** An input that is true or false, such as the command of a switch. */
  boolInput<Name extends string>(name: Name): ComplementarityBuilder<State, Input | Name> {
    return new ComplementarityBuilder(withInput(this.#draft, name, [false, true]));
  }

  /** An output: a state of that name, or a formula. The variables of the pairs are outputs already. */
  output(name: string, formula?: Formula): ComplementarityBuilder<State, Input> {
    return new ComplementarityBuilder(withOutput(this.#draft, name, formula));
  }

  /** The derivatives of the states, affine in the states, the inputs and the variables of the pairs. */
  flow(rates: FormulasFor<State>): ComplementarityBuilder<State, Input> {
    return new ComplementarityBuilder(withAlways(this.#draft, { flow: rates }));
  }

  /** A new variable with `0 <= variable ⊥ partner >= 0`, such as a contact force and its gap. The partner is affine. */
  pair(variable: string, partner: Formula, options: PairOptions = {}): ComplementarityBuilder<State, Input> {
    return this.#withPair(variable, partner, undefined, options);
  }

  /** A new variable, such as a voltage, that is zero while `closed` holds. Otherwise its partner, the current, is. */
  idealSwitch(
    closed: Formula,
    variable: string,
    partner: Formula,
    options: PairOptions = {},
  ): ComplementarityBuilder<State, Input> {
    return this.#withPair(variable, partner, closed ?? NaN, options);
  }

  /** Values to start from where `simulate` gives none. The mode follows from the state. */
  initial(state: FormulasFor<State>): ComplementarityBuilder<State, Input> {
    const draft = this.#draft,
      added = { mode: "", state: readAssignments("state", state, { block: draft.name, item: "initial" }) };
    return new ComplementarityBuilder({ ...draft, initial: [...draft.initial, added] });
  }

  /** Works out the modes, their selection and the state jumps, exactly, and gives them as an automaton. */
  build(options: BuildOptions = {}): Automaton<State, Input> {
    const draft = this.#draft;
    if (!draft.pairs) {
      throw new ModelError("There is no pair", {
        place: { block: draft.name },
        hint: "Add one with .pair(variable, partner)",
      });
    }
    return buildDraft({ ...draft, modes: [{ name: "of the system", flow: [], output: [] }] }, options);
  }

  #withPair(
    variable: string,
    partner: Formula,
    closed: Formula | undefined,
    options: PairOptions,
  ): ComplementarityBuilder<State, Input> {
    const draft = withOutput(this.#draft, variable), place = { block: draft.name, item: `pair ${variable}` };
    checkOptions(`Pair ${variable}`, options, ["names"]);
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
    };
    return new ComplementarityBuilder({ ...draft, pairs: [...draft.pairs ?? [], pair] });
  }
}

/**
 * Starts a linear complementarity system: `x' = A x + B z + …` with `0 <= z ⊥ C x + D z + … >= 0`. Impacts are inelastic.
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
  return new ComplementarityBuilder(emptyDraft(name));
}
