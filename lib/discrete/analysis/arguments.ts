import type { AnyDha } from "../dha/building/compose.ts";
import { checkDha, type Dha } from "../dha/dha.ts";
import { countOf } from "../../support/display/view.ts";
import { checkCount } from "../../support/check.ts";
import { LimitError } from "../../support/errors.ts";
import { Monitor, type MonitorOptions } from "../pwa/enumeration/monitor.ts";
import { Pwa } from "../pwa/pwa.ts";
import type { Region } from "../pwa/region.ts";
import { toPwa } from "../pwa/to_pwa.ts";

/** An automaton or a PWA model, with any states, inputs and outputs. */
export type DiscreteModel = AnyDha | Pwa<unknown, unknown, unknown>;

/** Options that watch and limit an analysis. */
export interface AnalysisOptions {
  /** Called about ten times a second, and once at the end. `regions` counts the polyhedra found so far. */
  readonly onProgress?: MonitorOptions["onProgress"];
  /** Throws a `LimitError` after this many seconds. Default: no limit. */
  readonly timeLimit?: number;
}

/** The PWA model itself, or that of an automaton. */
export function asPwa(owner: string, model: unknown, { timeLimit }: AnalysisOptions): Pwa {
  if (model instanceof Pwa) return model;
  checkDha(owner, model);
  return toPwa(model as Dha, { timeLimit });
}

/** A monitor that also limits how many things are found. `option` names the limit, as in `maxPieces`. */
export class Budget extends Monitor {
  readonly timeLimit: number | undefined;
  readonly #block: string;
  readonly #option: string;
  readonly #limit: number;

  constructor(model: DiscreteModel, { onProgress, timeLimit }: AnalysisOptions, option: string, limit: number) {
    super(String(model?.name), { onProgress, timeLimit });
    if (limit !== Infinity) checkCount(option, limit);
    this.timeLimit = timeLimit;
    this.#block = String(model?.name);
    this.#option = option;
    this.#limit = limit;
  }

  /** Stops if `count` things are too many. */
  allow(count: number, noun: string): void {
    if (count <= this.#limit) return;
    throw new LimitError(`There are more than ${countOf(this.#limit, noun)}`, {
      place: { block: this.#block },
      hint: `Raise ${this.#option}, or make the problem smaller; mergeRegions often helps`,
      reached: { regions: this.regions, seconds: this.seconds },
    });
  }

  /** The regions of a model and then its flat ones, unless they alone are too many. */
  allRegions(pwa: Pwa): Region[] {
    this.allow(pwa.regionCount + Number(pwa.exactCounts.flatRegions), "region");
    return [...pwa.regions, ...pwa.flatRegions];
  }

  /** Counts one more thing found. */
  spend(noun: string): void {
    this.allow(this.regions + 1, noun);
    this.regions++;
    this.tick();
  }
}
