// The part that `dha`, `pwaModel` and `continuousPwa` share: signals, and affine dynamics by mode.

import { type BuildOptions, ModelBuilder } from "../../../model/builder.ts";
import { withParameterValues } from "../../../model/parameters.ts";
import { assemble, type Declaration, readDynamics, readWritten } from "./declarations.ts";
import {
  type Bounds,
  checkLabel,
  declareSignal,
  declareVector,
  isVectorOptions,
  type VectorOptions,
  type VectorSize,
} from "../../../model/declarations.ts";
import type { DhaSource } from "../source.ts";
import type { Formula } from "../../../maths/expr/parse.ts";
import type { AffineMatrices } from "../../../model/matrices.ts";
import { checkChoice, checkOptions } from "../../../support/check.ts";
import { withFirstModeWinning } from "./priority.ts";
import type { FormulaArray } from "../../../model/arrays.ts";
import type { VectorName } from "../../../model/values.ts";
import type { FormulaList } from "../../../model/vectors.ts";

/** Formulas for the next states, outputs and auxiliary signals in `Targets`, or matrices for the real ones, or both. */
export type Assignments<Targets> =
  | { readonly [K in keyof Targets]?: Formula | readonly Formula[] }
  | ({ readonly [K in Exclude<keyof Targets, keyof AffineMatrices>]?: Formula | readonly Formula[] } & AffineMatrices);

/** The values of a signal `K` that was declared with the argument `Given`: its own, or those of a vector's entries. */
export type SignalValues<K extends string, Value, Given> = unknown extends Given ? Record<K, Value>
  : [Given] extends [VectorSize]
    ? { [Entry in `${K}${number}` | `${K}_${number}`]: Value } & { [Whole in K]?: VectorName }
  : Record<K, Value>;

/** Options of `build` for a model with modes. */
export interface AffineBuildOptions extends BuildOptions {
  /**
   * With `"first"`, the first active mode wins, as in MPT. That suits closed regions, which share their borders.
   * Default: modes have no priority, and a step fails where active modes disagree.
   */
  readonly overlap?: "first";
}

/** The source under the option `overlap`. */
export function withOverlapRule(source: DhaSource, { overlap }: AffineBuildOptions): DhaSource {
  checkChoice("overlap", overlap, ["first"]);
  return overlap ? withFirstModeWinning(source) : source;
}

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
    { bounds, formula }: { bounds?: Bounds | VectorOptions; formula?: Formula | FormulaList | VectorSize },
    surplus: readonly unknown[],
  ): Next {
    const head = { name, ...SIGNALS[method] };
    const vector = [bounds, formula].find(isVectorOptions);
    const signal = declareSignal(this.block, head, vector ? undefined : bounds as Bounds | undefined);
    if (vector) {
      const entries = declareVector(this.block, head, vector);
      return this.add(method, name, { call: { kind: "vector", signal, entries } }, surplus);
    }
    const definition = formula === undefined ? undefined : readWritten(formula as Formula, signal.place);
    return this.add(method, name, { call: { kind: "signal", signal, definition } }, surplus);
  }

  /**
   * Adds a signal whose only further argument is a size.
   * @internal
   */
  protected addUnbounded<Next>(
    method: keyof typeof SIGNALS,
    name: string,
    rest: readonly unknown[],
  ): Next {
    const [first, ...others] = rest;
    return isVectorOptions(first)
      ? this.addSignal(method, name, { bounds: first }, others)
      : this.addSignal(method, name, {}, rest);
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
      condition: readWritten(condition, place),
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
    const constraint = readWritten(condition, { block: this.block, item: "constraint" });
    return this.add("constraint", String(condition), { call: { kind: "constraint", constraint } }, surplus);
  }

  /**
   * The model as it was written, with the given values for its parameters.
   * @internal
   */
  protected toSource(options: AffineBuildOptions): DhaSource {
    checkOptions("build", options, ["params", "overlap"]);
    const arrays = new Map<string, FormulaArray>();
    const common = { name: this.block, parameters: this.parameters(arrays, options.params), warnings: this.warnings };
    return withOverlapRule(withParameterValues(assemble(common, this.calls, arrays), options.params ?? {}), options);
  }
}
