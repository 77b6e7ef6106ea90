// `checkStability` and its options.

import { AnalysisBudget, asPwa, type DiscreteModel } from "../../discrete/analysis/arguments.ts";
import type { SetDescription } from "../../discrete/analysis/sets/read_set.ts";
import type { GivenValues } from "../../model/values.ts";
import { WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { checkChoice, checkCount, checkOptions } from "../../support/check.ts";
import { examine } from "./examine.ts";
import { LYAPUNOV_KINDS, type LyapunovKind } from "./lyapunov.ts";
import { type Findings, Stability } from "./stability.ts";

/** How far a check of stability has got. */
export interface StabilityProgress {
  /** The cells of the partition that is being tried. */
  readonly regions: number;
  /** The time since the start. */
  readonly seconds: number;
}

/** Options of `checkStability`. When time is up, or on an abort, the status is `unknown` and `interruption` says so. */
export interface StabilityOptions extends WorkOptions<StabilityProgress> {
  /**
   * The point, by name or as a list. Boolean states that are left out may do anything. Default: the origin, unless that
   * moves and the model has exactly one equilibrium.
   */
  readonly equilibrium?: GivenValues;
  /** Narrows the domain to these states, for a local result. Default: all inside the bounds and constraints. */
  readonly within?: SetDescription;
  /** The one class of Lyapunov functions to try. Default: each in turn, with no refinement for affine pieces. */
  readonly method?: LyapunovKind;
  /** How often the cells on which no piecewise function is found are split by where they lead. Default: 6. */
  readonly maxRefinements?: number;
  /** Throws a `LimitError` if the model has more regions, and ends the refinement at as many cells. Default: 20,000. */
  readonly maxRegions?: number;
}

/**
 * Decides whether an equilibrium of a model with no inputs is asymptotically stable, and attracts every run that stays
 * in the domain. It says `stable` only with a Lyapunov function that is proved in fractions, and `unstable` only with a
 * witness that is replayed on the automaton. All else is `unknown`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { checkStability, dha } from "@polymode/polymode";
 *
 * const model = (gain: number) => dha("m").state("x").always({ x: `x >= 0 ? -2*x : -${gain}*x` }).build();
 * assert.equal((await checkStability(model(0.4))).lyapunov?.kind, "piecewise-quadratic");
 * assert.equal((await checkStability(model(0.6))).witness?.growth, 1.2);
 * ```
 */
export async function checkStability(model: DiscreteModel, options: StabilityOptions = {}): Promise<Stability> {
  const keys = ["equilibrium", "within", "method", "maxRefinements", "maxRegions"];
  checkOptions("checkStability", options, [...keys, ...WORK_OPTIONS]);
  const { equilibrium, within = {}, method, maxRefinements = 6, maxRegions = 20_000 } = options;
  checkChoice("method", method, LYAPUNOV_KINDS);
  checkCount("maxRefinements", maxRefinements);
  const budget = new AnalysisBudget(model, options, "maxRegions", maxRegions);
  const findings: Findings = { pwa: budget.run(() => asPwa("checkStability", model)), tried: [], warnings: [] };
  const work = examine(findings, { equilibrium, within, method, maxRefinements, maxRegions, budget });
  for (;;) {
    const step = budget.attempt(() => work.next());
    if (!step) {
      const { interruption } = budget;
      const reason = interruption === "aborted"
        ? "the check was aborted"
        : `the time limit of ${budget.timeLimit} s was reached`;
      return new Stability({ ...findings, interruption, reason });
    }
    if (step.done) {
      budget.report();
      return new Stability({ ...findings, reason: step.value });
    }
    if (budget.isDue) await budget.rest();
  }
}
