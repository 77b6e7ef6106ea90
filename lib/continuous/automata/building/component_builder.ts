// The part that `automaton` and `complementarity` share: states, ports, and formulas for all modes.

import { Automaton } from "../automaton.ts";
import { sourceOf } from "../source.ts";
import { withParameterValues } from "./parameters.ts";
import { type BuildOptions, ModelBuilder } from "../../../model/builder.ts";
import { type Addition, completeComponent, declarePort, draftOf } from "./declarations.ts";
import { readAssignments, readEquations } from "./equations.ts";
import type { SignalValue } from "../../run/run_types.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import { checkOptions } from "../../../support/check.ts";
import { normalName } from "../../../support/text/decode.ts";

const NO_BOUNDS = "An automaton has no bounds: write them as invariants";

/** Declares one open automaton. */
export abstract class ComponentBuilder extends ModelBuilder<Addition> {
  /** @internal */
  protected addState<Next>(name: string, surplus: readonly unknown[]): Next {
    checkName(name, { block: this.block });
    return this.add("state", name, { call: { states: [normalName(name)] } }, surplus, NO_BOUNDS);
  }

  /** @internal */
  protected addInput<Next>(
    name: string,
    values: readonly SignalValue[] | undefined,
    surplus: readonly unknown[],
  ): Next {
    return this.add("input", name, { call: { inputs: [declarePort(this.block, name, values)] } }, surplus, NO_BOUNDS);
  }

  /**
   * Adds an output, and its formula for all modes if there is one.
   * @internal
   */
  protected addOutput<Next>(
    name: string,
    { formula, values }: { formula?: Formula; values?: readonly SignalValue[] },
    surplus: readonly unknown[],
  ): Next {
    const outputs = [declarePort(this.block, name, values)];
    const output = readAssignments("output", formula === undefined ? {} : { [name]: formula }, { block: this.block });
    return this.add("output", name, { call: { outputs, always: { flow: [], output } } }, surplus);
  }

  /**
   * Adds formulas for all modes.
   * @internal
   */
  protected addAlways<Next>(
    method: string,
    given: { flow?: unknown; output?: unknown },
    surplus: readonly unknown[],
  ): Next {
    const always = readEquations(given, { block: this.block });
    const targets = [...always.flow, ...always.output].map(({ target }) => target);
    return this.add(method, [...targets, ...always.matrices.keys()].join(", "), { call: { always } }, surplus);
  }

  /**
   * The model that the calls describe, together with one more.
   * @internal
   */
  protected toAutomaton<State extends string, Input extends string>(
    options: BuildOptions,
    last: Addition = {},
  ): Automaton<State, Input> {
    checkOptions("build", options, ["params"]);
    const { block: name, warnings } = this;
    const parameters = this.parameters();
    const component = completeComponent(draftOf({ name, parameters, warnings }, [...this.calls, last]));
    return new Automaton(withParameterValues(sourceOf(component), options.params ?? {}));
  }
}
