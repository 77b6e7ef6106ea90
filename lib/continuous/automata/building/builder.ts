import type { BuildOptions } from "../../../model/builder.ts";
import type { AffineMatrices } from "../../../model/matrices.ts";
import { checkChoice, checkOptions, showValue } from "../../../support/check.ts";
import { ModelError } from "../../../support/errors.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import { checkName } from "../../../maths/expr/tokenize.ts";
import type { Automaton } from "../automaton.ts";
import { readCondition } from "./declarations.ts";
import { readAssignments, readEquations } from "./equations.ts";
import { checkLabel } from "../../../model/declarations.ts";
import { ComponentBuilder } from "./component_builder.ts";

/** Formulas for some of the variables in `Names`. */
export type FormulasFor<Names extends string> = { readonly [Name in Names]?: Formula };

/** What holds in a mode of an automaton. */
export interface AutomatonMode<State extends string = string, Output extends string = string> {
  /** The derivative of each state, or the matrices of `x' = A x + B u + f` over the continuous states and inputs. */
  readonly flow?: FormulasFor<State> | Pick<AffineMatrices, "A" | "B" | "f">;
  /** The value of each output, or the matrices of `y = C x + D u + g` for the continuous outputs that are no states. */
  readonly output?: FormulasFor<Output> | Pick<AffineMatrices, "C" | "D" | "g">;
  /** Where the state may flow. Default: everywhere. */
  readonly invariant?: Formula;
  /** Whether entering it ends the run. Such a mode needs no flow. */
  readonly final?: boolean;
}

/** How a jump relates to the invariants of its modes. */
export interface JumpRules {
  /** Whether it is taken as soon as its guard holds. If not, it waits until its mode's invariant ends. Default: true. */
  readonly urgent?: boolean;
  /** Whether it is enabled only if its reset leads into the invariant of its target, as in SpaceEx. Default: false. */
  readonly needsInvariant?: boolean;
}

const RULES = ["urgent", "needsInvariant"] as const;

function readRules({ urgent, needsInvariant }: JumpRules): JumpRules {
  checkChoice("urgent", urgent, [true, false]);
  checkChoice("needsInvariant", needsInvariant, [true, false]);
  return { urgent, needsInvariant };
}

/** When a jump is taken, and what it does. */
export interface AutomatonJump<State extends string = string> extends JumpRules {
  /** The jump is taken as soon as this holds. Default: always. */
  readonly guard?: Formula;
  /** New values of states, from the values just before. Other states stay. */
  readonly reset?: FormulasFor<State>;
  /** The event that it waits for: one that a jump emits, or one of the `events` of `simulate`. */
  readonly on?: string;
  /** Events that it sends to all components. Jumps that are `on` one follow at once, and read the state after this one. */
  readonly emit?: string | readonly string[];
  /** A name for it in runs and diagrams. */
  readonly label?: string;
  /** Of several enabled jumps the highest is taken, and among equals the first declared. Default: 0. */
  readonly priority?: number;
}

/** A part of the initial set of an automaton. */
export interface InitialSet<State extends string = string> {
  /** Values to start from where `simulate` gives none: numbers, or formulas of the parameters. */
  readonly state?: FormulasFor<State>;
  /** A condition that a start in this mode must meet. */
  readonly where?: Formula;
}

/** Declares a continuous-time hybrid automaton. Each call returns a new builder, so a cell can be run again. */
export class AutomatonBuilder<
  State extends string = never,
  Input extends string = never,
  Output extends string = never,
> extends ComponentBuilder {
  /** A continuous state. */
  state<Name extends string>(name: Name, ...surplus: never[]): AutomatonBuilder<State | Name, Input, Output> {
    return this.addState(name, surplus);
  }

  /** A continuous input. */
  input<Name extends string>(name: Name, ...surplus: never[]): AutomatonBuilder<State, Input | Name, Output> {
    return this.addInput(name, undefined, surplus);
  }

  /** An input that is true or false. */
  boolInput<Name extends string>(name: Name, ...surplus: never[]): AutomatonBuilder<State, Input | Name, Output> {
    return this.addInput(name, [false, true], surplus);
  }

  /** An input that takes one of some numbers, or of some names, which formulas then use bare: `command == stop`. */
  discreteInput<Name extends string>(
    name: Name,
    values: readonly number[] | readonly string[],
    ...surplus: never[]
  ): AutomatonBuilder<State, Input | Name, Output> {
    return this.addInput(name, values ?? [], surplus);
  }

  /** A continuous output: a state of that name, a formula for all modes, or else what each mode gives. */
  output<Name extends string>(
    name: Name,
    formula?: Formula,
    ...surplus: never[]
  ): AutomatonBuilder<State, Input, Output | Name> {
    return this.addOutput(name, { formula }, surplus);
  }

  /** An output that is true or false. */
  boolOutput<Name extends string>(
    name: Name,
    formula?: Formula,
    ...surplus: never[]
  ): AutomatonBuilder<State, Input, Output | Name> {
    return this.addOutput(name, { formula, values: [false, true] }, surplus);
  }

  /** An output that takes one of some numbers, or of some names. */
  discreteOutput<Name extends string>(
    name: Name,
    values: readonly number[] | readonly string[],
    formula?: Formula,
    ...surplus: never[]
  ): AutomatonBuilder<State, Input, Output | Name> {
    return this.addOutput(name, { formula, values: values ?? [] }, surplus);
  }

  /** A mode. Its formulas may use states, inputs, outputs, parameters and the time `t`. */
  mode(
    name: string,
    definition: AutomatonMode<State, Output> = {},
    ...surplus: never[]
  ): AutomatonBuilder<State, Input, Output> {
    const place = { block: this.block, item: `mode ${name}` };
    checkLabel("a mode", name, { block: this.block });
    checkOptions(`Mode ${name}`, definition, ["flow", "output", "invariant", "final"]);
    const mode = {
      name,
      ...readEquations(definition, place),
      invariant: readCondition("invariant", definition.invariant, place),
      final: Boolean(definition.final),
    };
    return this.add("mode", name, { call: { modes: [mode] } }, surplus);
  }

  /** Flows and outputs for every mode that does not give its own. */
  always(
    definition: Pick<AutomatonMode<State, Output>, "flow" | "output">,
    ...surplus: never[]
  ): AutomatonBuilder<State, Input, Output> {
    checkOptions("always", definition, ["flow", "output"]);
    return this.addAlways("always", definition, surplus);
  }

  /** A jump between two modes, or from a mode to itself. */
  jump(
    from: string,
    to: string,
    definition: AutomatonJump<State> = {},
    ...surplus: never[]
  ): AutomatonBuilder<State, Input, Output> {
    const place = { block: this.block, item: `jump ${from} → ${to}` };
    checkOptions(`Jump ${from} → ${to}`, definition, ["guard", "reset", "on", "emit", "label", "priority", ...RULES]);
    const { on, label, priority = 0 } = definition;
    if (on !== undefined) checkLabel("an event", on, place);
    const emit = [definition.emit ?? []].flat();
    for (const event of emit) checkLabel("an event", event, place);
    if (label !== undefined) checkLabel("a jump", label, place);
    if (!Number.isFinite(priority)) {
      throw new ModelError(`The priority must be a finite number, but is ${showValue(priority)}`, { place });
    }
    const guard = readCondition("guard", definition.guard, place);
    const reset = readAssignments("reset", definition.reset, place);
    const jump = { from, to, guard, reset, on, emit, label, priority, ...readRules(definition) };
    return this.add("jump", `${from} → ${to}`, { call: { jumps: [jump] } }, surplus);
  }

  /** Rules for every jump that does not give its own. */
  allJumps(rules: JumpRules, ...surplus: never[]): AutomatonBuilder<State, Input, Output> {
    checkOptions("allJumps", rules, RULES);
    return this.add("allJumps", Object.keys(rules).join(", "), { call: { rules: readRules(rules) } }, surplus);
  }

  /** Adds to the initial set. `simulate` starts in the first such mode whose condition holds, unless told otherwise. */
  initial(mode: string, set: InitialSet<State> = {}, ...surplus: never[]): AutomatonBuilder<State, Input, Output> {
    const place = { block: this.block, item: `initial ${mode}` };
    checkOptions("initial", set, ["state", "where"]);
    const added = {
      mode,
      state: readAssignments("state", set.state, place),
      where: readCondition("where", set.where, place),
    };
    return this.add("initial", String(mode), { call: { initial: [added] } }, surplus);
  }

  /** Checks the declarations and gives the model. */
  build(options: BuildOptions = {}): Automaton<State, Input> {
    return this.toAutomaton(options);
  }
}

/**
 * Starts a continuous-time hybrid automaton. With no states it is a finite automaton.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { automaton } from "@polymode/polymode";
 *
 * const ball = automaton("ball").state("h").state("v").param("g", 10)
 *   .mode("fly", { flow: { h: "v", v: "-g" }, invariant: "h >= 0" })
 *   .jump("fly", "fly", { guard: "h <= 0 & v < 0", reset: { v: "-0.5*v" } })
 *   .build();
 * const run = ball.simulate({ mode: "fly", state: { h: 5, v: 0 }, until: 10 });
 * assert.equal(run.stop.reason, "zeno");
 * assert.ok(Math.abs(run.stop.time - 3) < 1e-9);
 * ```
 */
export function automaton(name: string): AutomatonBuilder {
  checkName(name, { item: "automaton" });
  return new AutomatonBuilder(name);
}
