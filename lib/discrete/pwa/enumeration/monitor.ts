import { countOf } from "../../../support/display/view.ts";
import { checkCount, checkLongWork } from "../../../support/check.ts";
import { LimitError } from "../../../support/errors.ts";

/** How far an enumeration has got. */
export interface EnumerationProgress {
  /** Full-dimensional regions found so far. Independent parts of a model are counted one after another. */
  readonly regions: number;
  /** Time since the start. */
  readonly seconds: number;
}

/** Options that watch and limit long work on a model. */
export interface MonitorOptions {
  /** Called about ten times a second, and once at the end. */
  readonly onProgress?: (progress: EnumerationProgress) => void;
  /** Throws a `LimitError` after this many seconds. Default: no limit. */
  readonly timeLimit?: number;
  /** Throws a `LimitError` if the model has more regions. Default: no limit, but at most two million are stored. */
  readonly maxRegions?: number;
}

const TICKS_PER_LOOK_AT_CLOCK = 32, SECONDS_PER_REPORT = 0.1;

/** Counts regions, reports progress and enforces the limits. */
export class Monitor {
  regions = 0;
  readonly maxRegions: number;
  readonly #block: string;
  readonly #timeLimit: number;
  readonly #onProgress: MonitorOptions["onProgress"];
  readonly #start = performance.now();
  #ticks = 0;
  #nextReport = SECONDS_PER_REPORT;

  constructor(block: string, { onProgress, timeLimit = Infinity, maxRegions = Infinity }: MonitorOptions) {
    checkLongWork({ timeLimit, onProgress });
    if (maxRegions !== Infinity) checkCount("maxRegions", maxRegions);
    this.#block = block;
    this.#timeLimit = timeLimit;
    this.#onProgress = onProgress;
    this.maxRegions = maxRegions;
  }

  get seconds(): number {
    return (performance.now() - this.#start) / 1000;
  }

  /** Cheap enough to call at every node of a search. */
  readonly tick = (): void => {
    if (this.#ticks++ % TICKS_PER_LOOK_AT_CLOCK !== 0) return;
    const { seconds } = this;
    if (seconds > this.#timeLimit) this.stop(`The time limit of ${this.#timeLimit} s was reached`, "Raise timeLimit");
    if (seconds >= this.#nextReport) this.report();
  };

  report(): void {
    this.#nextReport = this.seconds + SECONDS_PER_REPORT;
    this.#onProgress?.({ regions: this.regions, seconds: this.seconds });
  }

  /** Stops if the model is known to have `count` regions, and that is too many. */
  checkRegions(count: number): void {
    if (count <= this.maxRegions) return;
    this.stop(
      `The model has more than ${countOf(this.maxRegions, "region")}`,
      "Raise maxRegions, or tighten the bounds",
    );
  }

  stop(reason: string, hint: string): never {
    const { regions, seconds } = this;
    throw new LimitError(`${reason}: stopped with ${countOf(regions, "region")} found in ${seconds.toFixed(2)} s`, {
      place: { block: this.#block },
      hint,
      reached: { regions, seconds },
    });
  }
}
