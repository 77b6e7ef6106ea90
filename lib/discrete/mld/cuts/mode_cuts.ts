import type { Dha } from "../../dha/dha.ts";
import type { FlatModel, Linear } from "../../dha/flat.ts";
import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { checkChoice, checkOptions, isRecord, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import { type CutMethod, type Cuts, cutVariables, findCuts } from "./cuts.ts";
import { automatonOf } from "../encoding/open_model.ts";

/** Options of `modeCuts`. */
export interface ModeCutOptions extends WorkOptions {
  /** Default: `"geometric"`. */
  readonly method?: CutMethod;
  /** Also finds cuts that tie one step to the next. Default: false. */
  readonly acrossSteps?: boolean;
  /** Set to false to cut off the modes that hold only on a lower-dimensional set, as the paper does. Default: true. */
  readonly flatRegions?: boolean;
  /** Throws a `LimitError` after this many seconds. Default: 60. */
  readonly timeLimit?: number;
}

/** The inequality `coefficients · now + nextCoefficients · next <= bound`, with true as 1 and false as 0. */
export interface ModeCut {
  /** One whole number for each variable. */
  readonly coefficients: readonly number[];
  /** The same for the next step. All are 0 in a cut within one step. */
  readonly nextCoefficients: readonly number[];
  /** The right-hand side. */
  readonly bound: number;
  /** The inequality for people, with `next(d)` for the next step. */
  readonly text: string;
}

/** Variables whose feasible values do not depend on those of the others. */
export interface ModeGroup {
  /** Their names. */
  readonly variables: readonly string[];
  /** The values that they can take together, each 0 or 1. */
  readonly points: readonly (readonly number[])[];
}

/** A cut of a model in the form that users read. */
export function describeCut(model: FlatModel, { constant, terms }: Linear): ModeCut {
  const variables = cutVariables(model);
  const slopes = new Map(terms.map((term) => [term.signal, term.coefficient]));
  const [coefficients, nextCoefficients] = [0, model.signals.length].map((offset) =>
    variables.map(({ signal }) => slopes.get(signal + offset)?.neg().toNumber() ?? 0)
  );
  const names = [
    ...variables.map(({ name }) => name.includes(" ") ? `[${name}]` : name),
    ...variables.map(({ name }) => `next(${name})`),
  ];
  const sum = [...coefficients, ...nextCoefficients].flatMap((slope, j) =>
    slope === 0 ? [] : [`${slope < 0 ? "-" : "+"} ${Math.abs(slope) === 1 ? "" : `${Math.abs(slope)}*`}${names[j]}`]
  ).join(" ").replace(/^\+ /, "").replace(/^- /, "-");
  return { coefficients, nextCoefficients, bound: constant.toNumber(), text: `${sum || "0"} <= ${constant}` };
}

/** The feasible modes of a model as 0/1 points, and inequalities that admit exactly those. */
export class ModeCuts extends Displayable {
  /** The model's name. */
  readonly name: string;
  /** How the cuts were found. */
  readonly method: CutMethod;
  /** The Boolean states and inputs, then the events. */
  readonly variables: readonly string[];
  /** The feasible modes are every combination of one point from each group. */
  readonly groups: readonly ModeGroup[];
  /** The cuts within one step. */
  readonly cuts: readonly ModeCut[];
  /** The cuts that hold for any two consecutive steps, if they were asked for. */
  readonly acrossSteps: readonly ModeCut[];

  /** @internal */
  constructor(model: FlatModel, method: CutMethod, { groups, withinStep, acrossSteps }: Cuts) {
    super();
    const names = new Map(cutVariables(model).map(({ signal, name }) => [signal, name]));
    this.name = model.name;
    this.method = method;
    this.variables = [...names.values()];
    this.groups = groups.map(({ signals, points }) => ({ variables: signals.map((s) => names.get(s)!), points }));
    this.cuts = withinStep.map((cut) => describeCut(model, cut));
    this.acrossSteps = acrossSteps.map((cut) => describeCut(model, cut));
  }

  /** The number of feasible modes. */
  get modeCount(): number {
    return this.groups.reduce((count, { points }) => count * points.length, 1);
  }

  /** Whether a truth value for each variable, and for each at the next step if given, meets every cut. */
  allows(now: Readonly<Record<string, boolean | number>>, next?: Readonly<Record<string, boolean | number>>): boolean {
    const first = this.#read(now);
    const second = next ? this.#read(next) : first;
    return [...this.cuts, ...(next ? this.acrossSteps : [])].every(({ coefficients, nextCoefficients, bound }) =>
      coefficients.reduce((sum, slope, j) => sum + slope * first[j] + nextCoefficients[j] * second[j], 0) <= bound
    ) && (!next || this.allows(next));
  }

  #read(values: unknown): number[] {
    return this.variables.map((name) => {
      const value = isRecord(values) ? values[name] : undefined;
      if (typeof value === "boolean" || value === 0 || value === 1) return Number(value);
      throw new InputError(`"${name}" must be true or false, but is ${showValue(value)}`);
    });
  }

  /** The counts and the cuts. */
  override view(): View {
    const rows = [...this.cuts, ...this.acrossSteps].map(({ text }) => [text]);
    const modes = `${countOf(this.modeCount, "feasible mode")} of ${countOf(2 ** this.variables.length, "pattern")}`;
    return {
      title: `${countOf(rows.length, `${this.method} cut`)} for ${this.name}: ${modes}`,
      tables: rows.length > 0 ? [{ columns: ["cut"], rows }] : [],
    };
  }
}

/**
 * The cuts that the feasible modes of a model give, exactly. The model need not be well-posed.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, modeCuts } from "@polymode/polymode";
 *
 * const model = dha("m").state("x", [0, 10]).event("warm", "x >= 4").event("hot", "x >= 8").always({ x: "x" }).build();
 * assert.deepEqual(modeCuts(model).cuts.map(({ text }) => text), ["-warm + hot <= 0"]);
 * ```
 */
export function modeCuts<S, I, O>(model: Dha<S, I, O> | Pwa<S, I, O>, options: ModeCutOptions = {}): ModeCuts {
  const { flat } = automatonOf("modeCuts", model);
  checkOptions("modeCuts", options, ["method", "acrossSteps", "flatRegions", ...WORK_OPTIONS]);
  const { method = "geometric", acrossSteps = false } = options;
  checkChoice("method", method, ["symbolic", "geometric"] as const);
  checkChoice("acrossSteps", acrossSteps, [true, false]);
  return new ModeCuts(flat, method, findCuts(flat, { ...options, method }));
}
