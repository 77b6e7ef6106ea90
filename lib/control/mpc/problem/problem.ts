// The options of `mpc`, read into a problem that knows no solver and no measured state.

import { withFirstModeWinning } from "../../../discrete/dha/building/priority.ts";
import { Dha } from "../../../discrete/dha/dha.ts";
import type { FlatModel } from "../../../discrete/dha/flat.ts";
import {
  automatonOf,
  checkSingleValued,
  type OpenModel,
  openModel,
} from "../../../discrete/mld/encoding/open_model.ts";
import type { Values } from "../../../model/values.ts";
import type { Budget } from "../../../support/budget.ts";
import { checkChoice, checkCount } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import type { MpcData, MpcOptions } from "../options.ts";
import { type Limits, longestList, readLimits, readSettings } from "./by_step.ts";
import { Formulas } from "./formulas.ts";
import { idleOptionWarnings } from "./idle_options.ts";
import { Regulator } from "./regulator.ts";
import {
  modelRequirements,
  readConditions,
  readSoftConditions,
  type Requirement,
  softBoundPrices,
} from "./requirements.ts";
import { withModesBeyondBounds } from "./soft_regions.ts";
import { WEIGHED, Weight, type WeightName } from "./weights.ts";

/** Stands in for the findings of a check that a time limit ended. */
export const UNCHECKED = "There was no time to check that modes agree where they overlap";
const FIRST_MODE_WINS = 'The first mode that holds is used, as with build({ overlap: "first" })';

/** The model with one answer at every point, and what a user should know if it had several. */
function singleValued(owner: string, given: unknown, budget?: Budget<object>): { model: Dha; warnings: string[] } {
  const model = automatonOf(owner, given);
  const open = openModel(model.flat);
  const check = (): string[] => checkSingleValued(owner, given, open);
  // Only a loop cannot do without the check.
  const found = !budget ? check() : open.cuts.length === 0 ? budget.attempt(check) : budget.run(check);
  if (found?.length === 0) return { model, warnings: [] };
  const warnings = found ?? [UNCHECKED];
  return { model: new Dha(withFirstModeWinning(model.source)), warnings: [...warnings, FIRST_MODE_WINS] };
}

/** What is to be minimised, and under which conditions. `Stages` gives it step by step. */
export class ControlProblem {
  /** The model as the user wrote it. */
  readonly written: Dha;
  /** The same, with the first mode winning if modes disagree on a border. */
  readonly model: Dha;
  /** The model's signals at their own positions, then those of the controller's formulas. All else refers to these. */
  readonly flat: FlatModel;
  /** The same with its loops cut. */
  readonly open: OpenModel;
  readonly formulas: Formulas;
  /** For each input, a free signal that holds its value at the step before. Empty if nothing weighs or bounds changes. */
  readonly previous: readonly number[];
  readonly horizon: number;
  readonly controlHorizon: number;
  /** 1, 2 or `Infinity`. */
  readonly norm: number;
  /** Those that are given, with `"lqr"` worked out. */
  readonly weights: readonly Weight[];
  /** First one for each constraint of `open`, then the state bounds, then the controller's own. */
  readonly requirements: readonly Requirement[];
  readonly rateBounds: (step: number) => Limits[];
  /** For each state, the price of its bounds if they are soft. */
  readonly boundPrices: readonly (number | undefined)[];
  /** What a solve uses unless it is given its own. */
  readonly data: MpcData;
  /** Whether it has no data and nothing that changes by step. */
  readonly isTimeInvariant: boolean;
  /** Whether `"lqr"` is the terminal set. */
  readonly hasLqrSet: boolean;
  /** What every plan should repeat, since it changes what the model means. */
  readonly modelWarnings: readonly string[];
  readonly warnings: readonly string[];

  /** The caller checks the keys of the options. If it passes its `budget`, a check that may be skipped does not throw. */
  constructor(owner: string, given: unknown, options: MpcOptions, budget?: Budget<object>) {
    this.written = automatonOf(owner, given);
    const { horizon, controlHorizon = horizon, norm = 1, reference, forecast, linearCost, bounds } = options;
    checkCount("horizon", horizon, 1);
    checkCount("controlHorizon", controlHorizon, 1);
    checkChoice("norm", norm, [1, 2, Infinity]);
    this.horizon = horizon;
    this.controlHorizon = controlHorizon;
    this.norm = norm;
    this.data = { reference, forecast, linearCost, bounds };

    const { model, warnings } = singleValued(owner, given, budget);
    const formulas = new Formulas(model);
    this.model = model;
    this.modelWarnings = warnings;
    this.formulas = formulas;
    this.boundPrices = softBoundPrices(model.flat, options.softBounds);
    this.rateBounds = readLimits(formulas, "inputRateBounds", options.inputRateBounds);
    this.#checkData(options);

    const weights = (Object.keys(WEIGHED) as WeightName[])
      .filter((name) => options[name] !== undefined && !(name === "terminalWeight" && options[name] === "lqr"))
      .map((name) => new Weight(formulas, name, options[name], norm));
    const own = [
      ...readConditions(formulas, "constraints", options.constraints),
      ...readSoftConditions(formulas, options.softConstraints),
    ];
    const terminal = [options.terminalSet ?? []].flat();
    this.hasLqrSet = terminal.includes("lqr") && !formulas.has("lqr");
    if (this.hasLqrSet || options.terminalWeight === "lqr") {
      const resolve = (): void => {
        const regulator = new Regulator(formulas, weights, options);
        if (options.terminalWeight === "lqr") weights.push(new Weight(formulas, "terminalWeight", regulator.P, norm));
        if (this.hasLqrSet) terminal[terminal.indexOf("lqr")] = regulator.invariantSet(own);
      };
      if (budget) budget.run(resolve);
      else resolve();
    }
    own.push(...readConditions(formulas, "terminalSet", terminal));
    this.weights = weights;
    this.isTimeInvariant = Object.values(this.data).every((given) => given === undefined) &&
      options.inputRateBounds === undefined && weights.every(({ isConstant }) => isConstant);

    const hasRates = options.inputRateWeight !== undefined || options.inputRateBounds !== undefined;
    this.previous = hasRates ? model.inputs.map((port) => formulas.addFree(`previous ${port.name}`, port.type)) : [];
    this.flat = withModesBeyondBounds({ ...model.flat, signals: formulas.signals }, this.boundPrices);
    this.open = openModel(this.flat);
    this.requirements = [...modelRequirements(this.open, this.boundPrices), ...own];
    this.warnings = [...warnings, ...idleOptionWarnings(this, options)];
  }

  /** Whether a weight or a bound reads the change of an input. */
  limitsChangeOf(input: number): boolean {
    const isWeighed = this.weights.some((weight) => weight.name === "inputRateWeight" && weight.mayRead(input));
    return isWeighed || this.rateBounds(0).some(({ signal }) => signal === input);
  }

  /** Reads every entry of the lists by step, so that a bad one is refused now and not in the middle of a run. */
  #checkData(options: MpcOptions): void {
    const { formulas } = this;
    const readAll = (given: unknown, at: (step: number, measured: Values) => unknown): void => {
      const steps = typeof given === "function" ? 0 : Math.max(1, longestList(given));
      for (let step = 0; step < steps; step++) at(step, {});
    };
    for (const option of ["reference", "linearCost"] as const) {
      readAll(options[option], readSettings(formulas, option, options[option]));
    }
    readSettings(formulas, "forecast", options.forecast);
    readAll(options.bounds, readLimits(formulas, "bounds", options.bounds));
    readAll(options.inputRateBounds, this.rateBounds);
    const stranger = this.rateBounds(0).find(({ signal }) => formulas.signals[signal].role !== "input");
    if (stranger) {
      throw new InputError(`inputRateBounds names "${formulas.nameOf(stranger.signal)}", which is no input`);
    }
  }
}
