import { Budget, checkLimit, type WorkOptions } from "../../../support/budget.ts";
import { countOf } from "../../../support/display/view.ts";

/** How far an enumeration has got. */
export interface EnumerationProgress {
  /** Full-dimensional regions found so far. Independent parts of a model are counted one after another. */
  readonly regions: number;
  /** Time since the start. */
  readonly seconds: number;
}

/** Options that watch and limit long work on a model. */
export interface MonitorOptions extends WorkOptions<EnumerationProgress> {
  /** Throws a `LimitError` if the model has more regions. Default: no limit, but at most two million are stored. */
  readonly maxRegions?: number;
}

/** The budget of work that finds regions, with the limit on their number. */
export class RegionBudget extends Budget<{ regions: number }> {
  readonly maxRegions: number;

  constructor(block: string, options: MonitorOptions) {
    super(options, { regions: 0 }, block);
    checkLimit("maxRegions", options.maxRegions);
    this.maxRegions = options.maxRegions ?? Infinity;
  }

  /** Notes how many regions the whole model has, and stops if they are too many. */
  setTotal(count: number): void {
    this.counts.regions = count;
    this.checkRegions(count);
  }

  /** Stops if the model is known to have `count` regions, and that is too many. */
  checkRegions(count: number): void {
    if (count <= this.maxRegions) return;
    const reason = `The model has more than ${countOf(this.maxRegions, "region")}`;
    this.stop(reason, "Raise maxRegions, or tighten the bounds", "maxRegions");
  }
}
