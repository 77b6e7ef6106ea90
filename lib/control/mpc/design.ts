// A control problem with what the solvers need beside it. None of it depends on the measured state.

import type { Constraint, FlatModel, Linear } from "../../discrete/dha/flat.ts";
import { type CutMethod, findCuts } from "../../discrete/mld/cuts/cuts.ts";
import { boundConstraints, DEFAULT_SECONDS, openModel } from "../../discrete/mld/encoding/open_model.ts";
import { Regions } from "../../discrete/mld/encoding/regions.ts";
import type { Budget } from "../../support/budget.ts";
import { checkChoice } from "../../support/check.ts";
import type { MpcOptions } from "./options.ts";
import { checkPrice } from "./problem/by_step.ts";
import { ControlProblem, UNCHECKED } from "./problem/problem.ts";
import { declaredSizes } from "./problem/sizes.ts";
import { Stages } from "./problem/stages.ts";

/** The options that choose how a linear cost is solved. */
const MILP_OPTIONS = ["formulation", "cuts", "cutsAcrossSteps", "quickSearch"] as const;

function withoutBounds(model: FlatModel, isDropped: (state: number) => boolean): FlatModel {
  const states = model.states.map((port, i) => isDropped(i) ? { ...port, lower: undefined, upper: undefined } : port);
  return { ...model, states };
}

export class Design extends ControlProblem {
  readonly stages: Stages = new Stages(this);
  /** The model without its conditions on states alone, which leave the measured state alone. */
  readonly unbounded: FlatModel;
  /** That model with the cut signals of its loops as outputs, with its constraints and with none. */
  readonly loops: readonly [FlatModel, FlatModel];
  readonly inputBounds: readonly Constraint[];
  /** The free signals of the open model: states, inputs, previous inputs, and those at which loops are cut. */
  readonly free: readonly number[];
  readonly selectors: readonly number[];
  readonly gap: number;
  readonly timeLimit: number;
  /** Whether ranges follow from the measured state, and decide what they can. */
  readonly tight: boolean;
  readonly quickSearch: boolean;
  readonly cuts: { readonly withinStep: readonly Linear[]; readonly acrossSteps: readonly Linear[] };
  /** The size of each signal of the open model. Tolerances are relative to it. */
  readonly sizes: readonly number[];
  /** Of the problem, and of the choice of solver. */
  readonly allWarnings: string[] = [...this.warnings];
  /** Whether the time limit made it skip a check, or the cuts. */
  isCutShort: boolean = this.warnings.includes(UNCHECKED);
  #regions: Regions | undefined;

  constructor(given: unknown, options: MpcOptions, budget: Budget<object>) {
    super("mpc", given, options, budget);
    const { gap = 1e-6, timeLimit = Infinity, formulation = "tight", cutsAcrossSteps = false } = options;
    const { cuts = cutsAcrossSteps ? "geometric" : "none", quickSearch = formulation === "tight" } = options;
    checkPrice("gap", gap);
    checkChoice("formulation", formulation, ["tight", "big-m"]);
    checkChoice("cuts", cuts, ["none", "symbolic", "geometric"] as const);
    checkChoice("cutsAcrossSteps", cutsAcrossSteps, cuts === "none" ? [false] : [true, false]);
    checkChoice("quickSearch", quickSearch, [true, false]);
    this.gap = gap;
    this.timeLimit = timeLimit;
    this.quickSearch = quickSearch;
    this.tight = formulation === "tight";

    const { flat, open, model } = this;
    const constraints = flat.constraints.filter((_, i) => this.requirements[i].timing === "input");
    const signalsOf = (ports: readonly { signal: number }[]): number[] => ports.map(({ signal }) => signal);
    this.unbounded = {
      ...withoutBounds(flat, () => true),
      signals: flat.signals.slice(0, model.flat.signals.length),
      constraints,
    };
    const loops = { ...this.unbounded, outputs: open.cuts };
    const inputs = flat.inputs.map((port) => ({ ...port, lower: undefined, upper: undefined }));
    this.loops = [loops, { ...loops, inputs, constraints: [] }];
    this.inputBounds = flat.inputs.flatMap(boundConstraints);
    this.free = [...signalsOf([...flat.states, ...flat.inputs]), ...this.previous, ...signalsOf(open.cuts)];
    this.selectors = [...flat.signals.keys()].filter((signal) => flat.signals[signal].type === "mode");
    this.sizes = declaredSizes(open, this.horizon, this.previous);
    for (const name of this.norm === 2 ? MILP_OPTIONS.filter((name) => options[name] !== undefined) : []) {
      const extent = name === "quickSearch" ? "" : ", except on toLp and toMps";
      this.allWarnings.push(`${name} has no effect with norm 2${extent}`);
    }
    this.cuts = this.#findCuts(cuts, cutsAcrossSteps, budget);
  }

  /** The regions of the open model with no state bounds, which give ranges to loops and to inputs that lack them. */
  get regions(): Regions {
    if (this.#regions) return this.#regions;
    const open = openModel({ ...this.unbounded, signals: this.flat.signals });
    const previous = this.previous.map((signal, i) => ({ ...this.flat.inputs[i], signal }));
    this.#regions = new Regions({ ...open, inputs: [...open.inputs, ...previous] }, { timeLimit: DEFAULT_SECONDS });
    return this.#regions;
  }

  /** Cuts only make a search shorter, so a controller that has no time for them does without. */
  #findCuts(method: CutMethod | "none", acrossSteps: boolean, budget: Budget<object>): Design["cuts"] {
    const none = { withinStep: [], acrossSteps: [] };
    if (method === "none") return none;
    const { signals } = this.unbounded;
    const predicted = withoutBounds({ ...this.flat, signals }, (state) => this.boundPrices[state] !== undefined);
    const found = budget.attempt(() => findCuts(predicted, { method, acrossSteps }));
    if (!found) this.allWarnings.push("There was no time to find the cuts, so none are used");
    this.isCutShort ||= !found;
    return found ?? none;
  }
}
