// The part that `dha`, `pwaModel` and `continuousPwa` share: signals, and affine dynamics by mode.

import { type BuildOptions, ModelBuilder } from "../../../model/builder.ts";
import { withParameterValues } from "../../../model/parameters.ts";
import { assemble, type Declaration, readDynamics } from "./declarations.ts";
import { type Bounds, checkLabel, declareSignal, locate } from "../../../model/declarations.ts";
import type { DhaSource } from "../source.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import type { AffineMatrices } from "../../../model/matrices.ts";
import { checkOptions } from "../../../support/check.ts";

/** Formulas for the next states, outputs and auxiliary signals in `Targets`, or matrices for the real ones, or both. */
export type Assignments<Targets> =
  | { readonly [K in keyof Targets]?: Formula }
  | ({ readonly [K in Exclude<keyof Targets, keyof AffineMatrices>]?: Formula } & AffineMatrices);

/** The type and role of the signal that each method declares. */
const SIGNALS = {
  state: { type: "real", role: "state" },
  boolState: { type: "boolean", role: "state" },
  input: { type: "real", role: "input" },
  boolInput: { type: "boolean", role: "input" },
  output: { type: "real", role: "output" },
  boolOutput: { type: "boolean", role: "output" },
  aux: { type: "real", role: "auxiliary" },
  event: { type: "boolean", role: "auxiliary" },
} as const;

/** Declares a model whose dynamics are affine in each mode. */
export abstract class AffineBuilder extends ModelBuilder<Declaration> {
  /** @internal */
  protected addSignal<Next>(
    method: keyof typeof SIGNALS,
    name: string,
    { bounds, formula }: { bounds?: Bounds; formula?: Formula },
    surplus: readonly unknown[],
  ): Next {
    const signal = declareSignal(this.block, { name, ...SIGNALS[method] }, bounds);
    const definition = formula === undefined ? undefined : locate(formula, signal.place);
    return this.add(method, name, { call: { kind: "signal", signal: { ...signal, definition } } }, surplus);
  }

  /**
   * Adds a mode. Its default name is its number.
   * @internal
   */
  protected addMode<Next>(
    method: "mode" | "region",
    condition: Formula,
    dynamics: unknown,
    name: string = String(this.timesCalled(method) + 1),
    surplus: readonly unknown[],
  ): Next {
    checkLabel(`a ${method}`, name, { block: this.block });
    const place = { block: this.block, item: `${method} ${name}` };
    const call = {
      kind: "mode",
      name,
      condition: locate(condition, place),
      dynamics: readDynamics(dynamics, place),
    } as const;
    return this.add(method, name, { call }, surplus);
  }

  /** @internal */
  protected addAlways<Next>(given: unknown, surplus: readonly unknown[]): Next {
    const dynamics = readDynamics(given, { block: this.block, item: "always" });
    return this.add("always", Object.keys(given as object).join(", "), { call: { kind: "always", dynamics } }, surplus);
  }

  /** @internal */
  protected addConstraint<Next>(condition: Formula, surplus: readonly unknown[]): Next {
    const constraint = locate(condition, { block: this.block, item: "constraint" });
    return this.add("constraint", String(condition), { call: { kind: "constraint", constraint } }, surplus);
  }

  /**
   * The model as it was written, with the given values for its parameters.
   * @internal
   */
  protected toSource(options: BuildOptions): DhaSource {
    checkOptions("build", options, ["params"]);
    const source = assemble(this.block, this.calls, { parameters: this.parameters, warnings: this.warnings });
    return withParameterValues(source, options.params ?? {});
  }
}
