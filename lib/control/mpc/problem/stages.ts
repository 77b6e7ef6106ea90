// What counts at each step of one plan, once the present step and its references, forecasts and prices are known.

import {
  constantLinear,
  negateLinear,
  scaleLinear,
  signalLinear,
  subtractLinear,
  sumLinear,
  TRUE,
} from "../../../discrete/dha/lowering/algebra.ts";
import type { Linear } from "../../../discrete/dha/flat.ts";
import { substitute } from "../../../discrete/mld/encoding/program.ts";
import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { Values } from "../../../model/values.ts";
import { checkpoint } from "../../../support/budget.ts";
import { InputError } from "../../../support/errors.ts";
import { DATA_OPTIONS, type MpcData } from "../options.ts";
import { type Limits, readLimits, readSettings, type Setting } from "./by_step.ts";
import type { ControlProblem } from "./problem.ts";
import { appliesAt, type Requirement } from "./requirements.ts";
import type { Weight, WeightedRow, WeightName } from "./weights.ts";

/** One term of the cost: the sum over its rows, or with the infinity norm the largest. */
export interface CostTerm {
  readonly name: WeightName;
  readonly rows: readonly WeightedRow[];
}

/** One of the steps 0 to N, over the signals of `ControlProblem.flat`. Equal stages are mostly the same object. */
export interface Stage {
  /** The weighted rows, with the targets taken off. */
  readonly terms: readonly CostTerm[];
  /** The linear cost. */
  readonly price: Linear;
  /** All that applies at this step, but for the declared bounds of the inputs. */
  readonly requirements: readonly Requirement[];
  /** For each input: its value if it is forecast, `held` if it keeps that of the step before, or else `free`. */
  readonly inputs: readonly (number | boolean | "held" | "free")[];
  readonly targets: readonly Setting[];
  /** The same for two steps exactly when their targets, forecasts, prices, bounds and weights are. */
  readonly data: string;
}

/** What the stages depend on. */
export interface Situation extends MpcData {
  /** The present step. */
  readonly step: number;
  /** For references that are functions of it. */
  readonly measured: Values;
  /** For each input, whether its previous value is known. Rows that need one that is not are left out of step 0. */
  readonly knowsPrevious: readonly boolean[];
}

/** The stages that are kept would fill this many plans. */
const MOST_PLANS_KEPT = 16;

/** The numbers that make a stage. */
interface StageData {
  /** Counted from the measured state. */
  readonly k: number;
  readonly step: number;
  readonly targets: readonly Setting[];
  readonly forecast: readonly Setting[];
  readonly prices: readonly Setting[];
  readonly bounds: readonly Limits[];
  readonly rateBounds: readonly Limits[];
}

/** Makes the stages of a problem, and keeps those of the last plans, since a closed loop meets them again. */
export class Stages {
  readonly #problem: ControlProblem;
  readonly #known = new Map<string, Stage>();
  /** The last stages of a problem that is the same at every step. */
  #invariant: { readonly key: string; readonly stages: readonly Stage[] } | undefined;

  constructor(problem: ControlProblem) {
    this.#problem = problem;
  }

  /** The steps 0 to N. What the situation leaves out is taken from the controller's options. */
  at(situation: Situation): readonly Stage[] {
    const hasData = DATA_OPTIONS.some((option) => situation[option] !== undefined);
    if (hasData || !this.#problem.isTimeInvariant) return this.#read(situation);
    const key = situation.knowsPrevious.join();
    if (this.#invariant?.key !== key) this.#invariant = { key, stages: this.#read(situation) };
    return this.#invariant.stages;
  }

  #read(situation: Situation): Stage[] {
    const { formulas, horizon, controlHorizon, data, weights, rateBounds } = this.#problem;
    const { measured, knowsPrevious } = situation;
    const [targetsAt, forecastAt, pricesAt] = (["reference", "forecast", "linearCost"] as const)
      .map((option) => readSettings(formulas, option, situation[option] ?? data[option]));
    const boundsAt = readLimits(formulas, "bounds", situation.bounds ?? data.bounds);
    const changing = weights.filter(({ isConstant }) => !isConstant);
    const needsLast = weights.some(({ name }) => name === "terminalWeight");
    if (this.#known.size > MOST_PLANS_KEPT * (horizon + 1)) this.#known.clear();
    const stages: Stage[] = [];
    for (let k = 0; k <= horizon; k++) {
      checkpoint();
      const step = situation.step + k;
      const hasInput = k < horizon;
      const targets = hasInput || needsLast ? targetsAt(step, measured) : [];
      const forecast = hasInput ? forecastAt(step, measured) : [];
      const prices = hasInput ? pricesAt(step, measured) : [];
      const numbers = { targets, forecast, prices, bounds: boundsAt(step), rateBounds: rateBounds(step) };
      const kind = k === 0 ? `first ${knowsPrevious}` : !hasInput ? "last" : k < controlHorizon ? "free" : "held";
      const count = targets.length + forecast.length + prices.length + numbers.bounds.length +
        numbers.rateBounds.length;
      const written = count + changing.length === 0
        ? ""
        : keyOf([numbers, changing.map((weight) => weight.valueAt(step))]);
      const key = kind + written;
      if (!this.#known.has(key)) {
        this.#known.set(key, { ...this.#make({ k, step, ...numbers }, knowsPrevious), data: written });
      }
      stages.push(this.#known.get(key)!);
    }
    return stages;
  }

  #make(data: StageData, knowsPrevious: readonly boolean[]): Omit<Stage, "data"> {
    const { k, targets, prices } = data;
    const { horizon, previous, weights, formulas } = this.#problem;
    const unknown = new Set(k === 0 ? previous.filter((_, i) => !knowsPrevious[i]) : []);
    const isKnown = ({ terms }: Linear): boolean => !terms.some(({ signal }) => unknown.has(signal));
    const terms = weights.filter(({ name }) => (name === "terminalWeight") === (k === horizon))
      .map((weight) => this.#term(weight, data))
      .map(({ name, rows }) => ({ name, rows: rows.filter(({ value }) => isKnown(value)) }));
    const bounds = data.bounds.flatMap((limits) =>
      bounding(limits, signalLinear(limits.signal), formulas.nameOf(limits.signal), formulas.isMoved(limits.signal))
    );
    const rates = data.rateBounds.flatMap((limits) => {
      const change = this.#change(limits.signal);
      return isKnown(change) ? bounding(limits, change, `change of ${formulas.nameOf(limits.signal)}`, true) : [];
    });
    return {
      terms: terms.filter(({ rows }) => rows.length > 0),
      price: sumLinear(prices.map(({ signal, value }) => scaleLinear(signalLinear(signal), Rational.from(value)))),
      requirements: [...this.#problem.requirements, ...bounds, ...rates].filter((item) => appliesAt(item, k, horizon)),
      inputs: k < horizon ? this.#inputs(data) : [],
      targets,
    };
  }

  #term(weight: Weight, { step, targets }: StageData): CostTerm {
    const error = (signal: number): Linear => {
      const target = targets.find((item) => item.signal === signal)?.value ?? 0;
      return subtractLinear(signalLinear(signal), constantLinear(Rational.from(target)));
    };
    const measure = weight.name === "inputRateWeight" ? (signal: number) => this.#change(signal) : error;
    return {
      name: weight.name,
      rows: weight.rowsAt(step).map((row) => ({ ...row, value: substitute(row.value, measure) })),
    };
  }

  /** An input less its value at the step before. */
  #change(signal: number): Linear {
    const { previous, model } = this.#problem;
    const before = previous[model.inputs.findIndex((port) => port.signal === signal)];
    return subtractLinear(signalLinear(signal), signalLinear(before));
  }

  #inputs({ k, step, forecast }: StageData): Stage["inputs"] {
    const { model, formulas, controlHorizon } = this.#problem;
    const stranger = forecast.find(({ signal }) => formulas.signals[signal].role !== "input");
    if (stranger) {
      throw new InputError(`A forecast fixes inputs, and "${formulas.nameOf(stranger.signal)}" is not one`, {
        hint: "To make a signal follow given values, use reference and a weight",
      });
    }
    return model.inputs.map((port) => {
      const value = forecast.find(({ signal }) => signal === port.signal)?.value;
      if (value === undefined) return k < controlHorizon ? "free" : "held";
      const [lower, upper] = toInterval(port);
      if (port.type === "real" ? value >= lower && value <= upper : value === 0 || value === 1) {
        return port.type === "real" ? value : value === 1;
      }
      const wanted = port.type === "real" ? `outside its bounds [${lower}, ${upper}]` : "not true or false";
      throw new InputError(`The forecast of "${port.name}" at step ${step} is ${value}, ${wanted}`);
    });
  }
}

/** JSON has no word for an infinite bound, or for NaN. */
function keyOf(value: unknown): string {
  return JSON.stringify(value, (_, item) => typeof item === "number" && !Number.isFinite(item) ? String(item) : item);
}

function bounding({ lower, upper }: Limits, value: Linear, name: string, isMoved: boolean): Requirement[] {
  return ([[lower, ">="], [upper, "<="]] as const).filter(([end]) => Number.isFinite(end)).map(([end, relation]) => {
    const excess = subtractLinear(value, constantLinear(Rational.from(end)));
    const label = `the bound ${name} ${relation} ${end}`;
    const side = relation === ">=" ? excess : negateLinear(excess);
    const constraint = { kind: "inequality", label, when: TRUE, value: side, strict: false } as const;
    return { constraint, timing: isMoved ? "input" : "state", ofModel: false };
  });
}
