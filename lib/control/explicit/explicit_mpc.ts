import type { Dha } from "../../discrete/dha/dha.ts";
import { type MonitorOptions, RegionBudget } from "../../discrete/pwa/enumeration/region_budget.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import type { Values } from "../../model/values.ts";
import { checkOptions, isRecord } from "../../support/check.ts";
import { countOf, formatNumber } from "../../support/display/view.ts";
import { InputError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import { MPC_OPTIONS, type MpcOptions } from "../mpc/options.ts";
import { LQR_SET_OFF_TARGET } from "../mpc/problem/idle_options.ts";
import { ControlProblem } from "../mpc/problem/problem.ts";
import { Stages } from "../mpc/problem/stages.ts";
import { ExplicitLaw } from "./law.ts";
import type { LawData } from "./law_data.ts";
import { changesByStep, hasDifferentEntries, scaleOf } from "./parameters.ts";
import { chooseParameters, type ParameterChoice } from "./problem/choose_parameters.ts";
import { solveHorizon } from "./problem/recursion.ts";

/** Options of `explicitMpc`: those of `mpc`, where the limits hold for working out the whole law. */
export interface ExplicitMpcOptions<State = Values>
  extends Omit<MpcOptions<State>, keyof MonitorOptions>, MonitorOptions {
  /** References and forecasts that are given only when the law is evaluated, and the states that it must cover. */
  readonly parameters?: ParameterChoice;
  /** Throws a `LimitError` if one step of the recursion has more regions. Default: 100,000. */
  readonly maxRegions?: number;
}

const DEFAULT_MAX_REGIONS = 100_000;
const BY_STEP = ["reference", "forecast", "linearCost"] as const;
const SOLVER_OPTIONS = ["gap", "formulation", "cuts", "quickSearch", "cutsAcrossSteps"] as const;

function refuseFunctions(options: MpcOptions): void {
  const name = BY_STEP.find((key) => typeof options[key] === "function");
  if (name === undefined) return;
  throw new InputError(`An explicit law cannot hold a function as its ${name}`, {
    hint: name === "linearCost"
      ? "Give the prices as numbers"
      : `Pass parameters: { ${name}: { … } }, and give the function to evaluate or simulate`,
  });
}

function optionWarnings(problem: ControlProblem, options: MpcOptions): string[] {
  const valuesOf = (given: unknown): unknown[] => isRecord(given) ? Object.values(given) : [];
  const changing = [
    ...BY_STEP.filter((key) => changesByStep(options[key])),
    ...(["bounds", "inputRateBounds"] as const).filter((key) =>
      valuesOf(options[key]).flat().some(hasDifferentEntries)
    ),
    ...problem.weights.filter(({ isConstant }) => !isConstant).map(({ name }) => name),
  ];
  const idle = SOLVER_OPTIONS.filter((key) => options[key] !== undefined);
  return [
    ...changing.length > 0 ? [`The law reads ${listNames(changing)} from step 0 on, whenever it is evaluated`] : [],
    ...idle.length > 0 ? [`Only the online solver uses ${listNames(idle)}`] : [],
  ];
}

function resultWarnings({ cells, cover: { holes } }: Pick<LawData, "cells" | "cover">): string[] {
  if (holes.length > 0) {
    const point = holes[0].map((value) => formatNumber(value)).join(", ");
    return [
      `Rounding defeated the check of the cover at ${countOf(holes.length, "place")}, such as (${point}). ` +
      "The law may be missing or wrong. Scale the model, bring weights and prices closer together, or shorten the horizon",
    ];
  }
  if (cells.length === 0) return ["No plan exists from any state"];
  return cells.every(({ isFlat }) => isFlat)
    ? ["The feasible set has no interior. A longer horizon may give it one"]
    : [];
}

function* workOut(model: unknown, options: ExplicitMpcOptions, budget: RegionBudget): Generator<void, LawData> {
  const problem = new ControlProblem("explicitMpc", model, options as MpcOptions);
  const knowsPrevious = problem.model.inputs.map(() => true);
  const stages = new Stages(problem).at({ step: 0, measured: {}, knowsPrevious });
  const parameters = chooseParameters(problem, stages, options.parameters);
  const solved = yield* solveHorizon({ problem, stages, parameters }, budget);
  const holes = solved.cover.holes.map((point) => point.map((value, j) => value * scaleOf(parameters[j])));
  const result = { ...solved, cover: { complete: holes.length === 0, facets: solved.cover.facets, holes } };
  const targets = stages[0].targets.map(({ signal, value }) => [problem.formulas.nameOf(signal), value]);
  const tracks = parameters.some(({ kind }) => kind === "reference") ||
    stages.some(({ targets }) => targets.some(({ value }) => value !== 0));
  return {
    ...result,
    model: problem.model,
    horizon: problem.horizon,
    norm: problem.norm,
    parameters,
    reference: Object.fromEntries(targets),
    warnings: [
      ...resultWarnings(result),
      ...problem.warnings,
      ...problem.hasLqrSet && tracks ? [LQR_SET_OFF_TARGET] : [],
      ...optionWarnings(problem, options as MpcOptions),
    ],
  };
}

/**
 * Solves the problem of `mpc` for all states at once, and gives the first input as a piecewise affine function.
 *
 * Each sequence of modes makes a multiparametric linear or quadratic program. Sequences are built from the last step
 * backwards, and one that is nowhere the cheapest is dropped. The work is done in doubles: a region thinner than about
 * 1e-9 of the range of the states is passed over, and its neighbours take its points.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { explicitMpc, linearModel } from "@polymode/polymode";
 *
 * const model = linearModel({ A: [[1]], B: [[1]], stateBounds: [[-5, 5]], inputBounds: [[-1, 1]] });
 * const law = await explicitMpc(model, { horizon: 1, norm: 2, inputWeight: 1, terminalWeight: 1 });
 * assert.equal(law.regions.length, 3);
 * assert.deepEqual([law.evaluate([1]).input, law.evaluate([4]).input], [{ u1: -0.5 }, { u1: -1 }]);
 * ```
 */
export async function explicitMpc<State, Input, Output>(
  model: Dha<State, Input, Output> | Pwa<State, Input, Output>,
  options: ExplicitMpcOptions<State>,
): Promise<ExplicitLaw<State, Input, Output>> {
  checkOptions("explicitMpc", options, [...MPC_OPTIONS, "parameters", "maxRegions"]);
  const given = options as ExplicitMpcOptions;
  refuseFunctions(given as MpcOptions);
  const budget = new RegionBudget(String(model?.name), {
    ...given,
    maxRegions: given.maxRegions ?? DEFAULT_MAX_REGIONS,
  });
  const data = await budget.finish(workOut(model, given, budget));
  const law = budget.run(() => new ExplicitLaw<State, Input, Output>(data));
  budget.counts.regions = data.cells.length;
  await budget.report();
  return law;
}
