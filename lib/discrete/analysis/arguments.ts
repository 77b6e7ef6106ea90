// What the analyses share: the models that they take, and their limits.

import type { AnyDha } from "../dha/building/compose.ts";
import { checkDha, type Dha } from "../dha/dha.ts";
import { countOf } from "../../support/display/view.ts";
import type { EnumerationProgress } from "../pwa/enumeration/region_budget.ts";
import { checkHeap } from "../../support/heap.ts";
import { Pwa } from "../pwa/pwa.ts";
import type { Region } from "../pwa/region.ts";
import { toPwa } from "../pwa/to_pwa.ts";
import { Budget, checkLimit, type WorkOptions } from "../../support/budget.ts";

/** An automaton or a PWA model, with any states, inputs and outputs. */
export type DiscreteModel = AnyDha | Pwa<unknown, unknown, unknown>;

/** How far an analysis has got. `regions` counts the polyhedra found so far. */
export interface AnalysisProgress extends EnumerationProgress {
  /** The steps or iterations that are finished, in an analysis that has any. */
  readonly steps?: number;
}

/** Options that watch and limit an analysis. */
export interface AnalysisOptions extends WorkOptions<AnalysisProgress> {}

/** The PWA model itself, or that of an automaton. Call it inside the budget of the analysis. */
export function asPwa(owner: string, model: unknown, { timeLimit, signal }: AnalysisOptions = {}): Pwa {
  if (model instanceof Pwa) return model;
  checkDha(owner, model);
  return toPwa(model as Dha, { timeLimit, signal });
}

/** A budget that also limits how many things are found. `option` names the limit, as in `maxPieces`. */
export class AnalysisBudget extends Budget<{ regions: number; steps?: number }> {
  readonly #option: string;
  readonly #limit: number;

  constructor(model: DiscreteModel, options: AnalysisOptions, option: string, limit: number) {
    super(options, { regions: 0 }, String(model?.name));
    checkLimit(option, limit);
    this.#option = option;
    this.#limit = limit;
  }

  /** Stops if `count` things are too many. */
  allow(count: number, noun: string): void {
    if (count <= this.#limit) return;
    const hint = `Raise ${this.#option}, or make the problem smaller; mergeRegions often helps`;
    this.stop(`There are more than ${countOf(this.#limit, noun)}`, hint, this.#option);
  }

  /** The regions of a model and then its flat ones, unless they alone are too many. */
  allRegions(pwa: Pwa): Region[] {
    this.allow(pwa.regionCount + Number(pwa.exactCounts.flatRegions), "region");
    return [...pwa.regions, ...pwa.flatRegions];
  }

  /** Records that the work has got to this step. */
  reachStep(step: number): void {
    this.counts.steps = Math.max(this.counts.steps ?? 0, step);
  }

  /** Counts one more thing found. */
  spend(noun: string): void {
    this.allow(this.counts.regions + 1, noun);
    this.counts.regions++;
    checkHeap();
    this.tick();
  }
}
