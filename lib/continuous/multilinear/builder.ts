import { type BuildOptions, ModelBuilder } from "../../model/builder.ts";
import { withParameterValues } from "../../model/parameters.ts";
import { checkOptions } from "../../support/check.ts";
import { ModelError } from "../../support/errors.ts";
import { checkName } from "../../maths/expr/tokenize.ts";
import { type CpMatrices, cpStatements, readCpMatrices } from "./form/cp_form.ts";
import { Multilinear } from "./model.ts";
import {
  type MultilinearSource,
  type MultilinearVariables,
  readStatements,
  signalNames,
  type Statement,
  type StatementKind,
} from "./source.ts";
import { normalName } from "../../support/text/decode.ts";

/**
 * One call on a builder.
 * @internal
 */
type Call =
  | { readonly kind: "variable"; readonly role: keyof MultilinearVariables; readonly name: string }
  | { readonly kind: StatementKind; readonly statements: readonly Statement[] }
  | { readonly kind: "matrices"; readonly matrices: Required<CpMatrices> };

function assemble(name: string, calls: readonly Call[]): Omit<MultilinearSource, "parameters"> {
  const [state, input, algebraic, binary] = ["state", "input", "algebraic", "binary"].map((role) =>
    calls.flatMap((call) => call.kind === "variable" && call.role === role ? [call.name] : [])
  );
  const variables = { state, input, algebraic, binary };
  const [equations, inequalities] = (["equation", "inequality"] as const).map((kind) =>
    calls.flatMap((call) => {
      if (call.kind === "matrices") return cpStatements(kind, call.matrices, signalNames(variables), name);
      return call.kind === kind ? call.statements : [];
    })
  );
  return { name, variables, equations, inequalities };
}

/** Declares a hybrid implicit multilinear model, in any order. Each call returns a new builder. */
export class MultilinearBuilder<
  State extends string = string,
  Input extends string = string,
  Algebraic extends string = string,
  Binary extends string = string,
> extends ModelBuilder<Call> {
  #variable<Next>(role: keyof MultilinearVariables, name: string, extra: readonly unknown[]): Next {
    checkName(name, { block: this.block });
    if (extra.length === 0) {
      return this.add(role, name, { call: { kind: "variable", role, name: normalName(name) } }, []);
    }
    throw new ModelError(`${role} takes one name and nothing else`, {
      place: { block: this.block, item: `${role} ${name}` },
      hint: "Declare each variable by a call of its own, and write bounds as inequalities",
    });
  }

  /** A continuous state. Formulas write its derivative as `der(name)`. */
  state<K extends string>(name: K, ...extra: never[]): MultilinearBuilder<State | K, Input, Algebraic, Binary> {
    return this.#variable("state", name, extra);
  }

  /** An input. */
  input<K extends string>(name: K, ...extra: never[]): MultilinearBuilder<State, Input | K, Algebraic, Binary> {
    return this.#variable("input", name, extra);
  }

  /** A continuous variable that the equations fix at each instant. */
  algebraic<K extends string>(name: K, ...extra: never[]): MultilinearBuilder<State, Input, Algebraic | K, Binary> {
    return this.#variable("algebraic", name, extra);
  }

  /** A variable that is 0 or 1, and changes only when the inequalities demand it. */
  binary<K extends string>(name: K, ...extra: never[]): MultilinearBuilder<State, Input, Algebraic, Binary | K> {
    return this.#variable("binary", name, extra);
  }

  /** An equation, such as `der(x) + x*y = z`. `label` stands for it in results; the default is the formula. */
  equation(formula: string, label?: string, ...surplus: never[]): MultilinearBuilder<State, Input, Algebraic, Binary> {
    const statements = readStatements("equation", formula, this.block, label);
    return this.add("equation", label ?? formula, { call: { kind: "equation", statements } }, surplus);
  }

  /** An inequality, such as `(u - x)*(1 - z) <= 0`, or a chain of them. A strict one counts as its closure. */
  inequality(
    formula: string,
    label?: string,
    ...surplus: never[]
  ): MultilinearBuilder<State, Input, Algebraic, Binary> {
    const statements = readStatements("inequality", formula, this.block, label);
    return this.add("inequality", label ?? formula, { call: { kind: "inequality", statements } }, surplus);
  }

  /** Equations and inequalities in normalised CP form, over all the variables that are declared by `build`. */
  matrices(matrices: CpMatrices, ...surplus: never[]): MultilinearBuilder<State, Input, Algebraic, Binary> {
    return this.add(
      "matrices",
      "",
      { call: { kind: "matrices", matrices: readCpMatrices(matrices, this.block) } },
      surplus,
    );
  }

  /** Checks that every term is multilinear and that the system has index 1, and gives the model. */
  build(options: BuildOptions = {}): Multilinear<State, Input, Algebraic, Binary> {
    checkOptions("build", options, ["params"]);
    const source = { ...assemble(this.block, this.calls), parameters: this.parameters(), warnings: this.warnings };
    return new Multilinear(withParameterValues(source, options.params ?? {}));
  }
}

/**
 * Starts a hybrid implicit multilinear model.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { multilinear } from "@polymode/polymode";
 *
 * const room = multilinear("room").state("x").binary("heat")
 *   .equation("der(x) = 30*heat - x")
 *   .inequality("(18 - x)*(1 - heat) <= 0")
 *   .inequality("(x - 22)*heat <= 0")
 *   .build();
 * const run = room.simulate({ state: { x: 20 }, until: 1 });
 * assert.ok(Math.abs(run.jumps[0].time - Math.log(20 / 18)) < 1e-8);
 * ```
 */
export function multilinear(name: string): MultilinearBuilder<never, never, never, never> {
  checkName(name, { item: "multilinear" });
  return new MultilinearBuilder(name);
}
