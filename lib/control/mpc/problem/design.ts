// Everything about a controller that does not depend on the measured state.

import type { Dha } from "../../../discrete/dha/dha.ts";
import type { FlatModel, Linear } from "../../../discrete/dha/flat.ts";
import { checkChoice, checkCount, checkOptions, checkPositive } from "../../../support/check.ts";
import { DEFAULT_CUT_SECONDS, findCuts } from "../../../discrete/mld/cuts/cuts.ts";
import {
  automatonOf,
  checkSingleValued,
  type OpenModel,
  openModel,
} from "../../../discrete/mld/encoding/open_model.ts";
import { Regions } from "../../../discrete/mld/encoding/regions.ts";
import { type Norm, readWeights, unweighedWarnings } from "./cost.ts";
import { MPC_OPTIONS, type MpcOptions } from "../options.ts";
import {
  checkPrice,
  controllerRequirements,
  modelRequirements,
  type Requirement,
  softBoundPrices,
} from "./requirements.ts";
import { declaredSizes } from "./sizes.ts";

function withoutBounds(model: FlatModel, isDropped: (state: number) => boolean): FlatModel {
  const states = model.states.map((port, i) => isDropped(i) ? { ...port, lower: undefined, upper: undefined } : port);
  return { ...model, states };
}

export class Design {
  readonly model: Dha;
  readonly open: OpenModel;
  /** The model on which plans are replayed. It lacks the conditions on states alone, which are checked apart. */
  readonly unbounded: FlatModel;
  /** The controller's formulas, over the ports. */
  readonly rules: FlatModel;
  readonly requirements: readonly Requirement[];
  readonly weights: readonly Norm[];
  readonly horizon: number;
  readonly norm: number;
  readonly gap: number;
  readonly timeLimit: number;
  /** Whether ranges follow from the measured state, and decide what they can. */
  readonly tight: boolean;
  readonly quickSearch: boolean;
  readonly cuts: { readonly withinStep: readonly Linear[]; readonly acrossSteps: readonly Linear[] };
  /** The size of each signal of the open model. Tolerances are relative to it. */
  readonly sizes: readonly number[];
  readonly warnings: readonly string[];
  #regions: Regions | undefined;

  constructor(given: unknown, options: MpcOptions) {
    const model = this.model = automatonOf("mpc", given), { flat } = model;
    checkOptions("mpc", options, MPC_OPTIONS);
    const { horizon, norm = 1, gap = 1e-6, timeLimit = Infinity, formulation = "tight" } = options;
    const {
      cutsAcrossSteps = false,
      cuts = cutsAcrossSteps ? "geometric" : "none",
      quickSearch = formulation === "tight",
    } = options;
    checkCount("horizon", horizon, 1);
    checkChoice("norm", norm, [1, Infinity]);
    checkPrice("gap", gap);
    checkPositive("timeLimit", timeLimit);
    checkChoice("formulation", formulation, ["tight", "big-m"]);
    checkChoice("cuts", cuts, ["none", "symbolic", "geometric"] as const);
    checkChoice("cutsAcrossSteps", cutsAcrossSteps, cuts === "none" ? [false] : [true, false]);
    [this.horizon, this.norm, this.gap, this.timeLimit] = [horizon, norm, gap, timeLimit];
    checkChoice("quickSearch", quickSearch, [true, false]);
    this.quickSearch = quickSearch;
    this.tight = formulation === "tight";
    this.open = openModel(flat);
    this.sizes = declaredSizes(this.open);
    this.weights = readWeights(model, options);

    const prices = softBoundPrices(flat, options.softBounds), own = modelRequirements(this.open, prices);
    const { rules, requirements } = controllerRequirements(model, this.open, options);
    this.rules = rules;
    this.requirements = [...own, ...requirements];
    const constraints = flat.constraints.filter((_, i) => own[i].timing === "input");
    this.unbounded = { ...withoutBounds(flat, () => true), constraints };
    this.warnings = [
      ...checkSingleValued("mpc", given, this.open, DEFAULT_CUT_SECONDS),
      ...unweighedWarnings(model, options),
    ];

    const predicted = withoutBounds(flat, (state) => prices[state] !== undefined);
    this.cuts = cuts === "none"
      ? { withinStep: [], acrossSteps: [] }
      : findCuts(predicted, { method: cuts, acrossSteps: cutsAcrossSteps });
  }

  /** The regions of the open model with no state bounds, which give ranges to loops and to inputs that lack them. */
  get regions(): Regions {
    return this.#regions ??= new Regions(openModel(this.unbounded), { timeLimit: DEFAULT_CUT_SECONDS });
  }
}
