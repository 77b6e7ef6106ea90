// Crosses one sampling period by the chosen method.

import { WORK_OPTIONS, type WorkOptions } from "../../../support/budget.ts";
import { checkChoice, checkLongWork, checkOptions, checkPositive } from "../../../support/check.ts";
import { AmbiguousSolutionError, InputError, LimitError, NoSolutionError } from "../../../support/errors.ts";
import { formatNumber } from "../../../support/display/view.ts";
import { countBefore } from "../../../support/collections.ts";
import { checkRunOptions } from "../../run/options.ts";
import { AuxiliaryInstants } from "./instants.ts";
import { paperTransit } from "./paper_method.ts";
import { describePhasePoint, outsideError, type PwaSystem } from "../simulation/simulate.ts";
import { heldInputs, PhasePoint } from "../simulation/point.ts";
import { accurateTransit, conventionalMethod, type Transit } from "./transit.ts";

/**
 * How a period is crossed. `accurate` resolves events and sliding to a tolerance. `paper` is the method of Schwarz,
 * Kiencke, Hodrus and Krebs. `conventional` keeps the flow of the region at the start for the whole period.
 */
export type DiscretizationMethod = "accurate" | "paper" | "conventional";

/** Options of `discretize`. Its limits hold for each later call, such as `step` or `mapSets`, that gives none of its own. */
export interface DiscretizeOptions extends WorkOptions {
  /** The time between samples. Inputs are held for that long. */
  readonly period: number;
  /** Default: `accurate`. */
  readonly method?: DiscretizationMethod;
  /**
   * The auxiliary instants of the paper's method, which also define the sigma sets: a number of equal intervals, or the
   * times within a period. Default: chosen from the eigenvalues of each discrete state.
   */
  readonly instants?: number | readonly number[];
  /** The relative error that the accurate method allows in each of its steps. Default: as in `simulate`. */
  readonly tolerance?: number;
}

/** All the methods. */
export const METHODS: readonly DiscretizationMethod[] = ["accurate", "paper", "conventional"];

/** One method at one period, on plain vectors of the states and then the inputs. */
export class Sampler {
  readonly period: number;
  readonly method: DiscretizationMethod;
  readonly #instants: AuxiliaryInstants;
  readonly #cross: (start: PhasePoint) => Transit;

  constructor(readonly system: PwaSystem, options: DiscretizeOptions) {
    checkOptions("discretize", options, ["period", "method", "instants", "tolerance", ...WORK_OPTIONS]);
    checkLongWork(options);
    const { period, method = "accurate", tolerance } = options;
    checkPositive("period", period);
    if (period === Infinity) throw new InputError("period must be finite, but is Infinity");
    checkRunOptions({ until: period, tolerance }, []);
    checkChoice("method", method, METHODS);
    this.period = period;
    this.method = method;
    const instants = this.#instants = new AuxiliaryInstants(period, options.instants);
    this.#cross = {
      accurate: (start: PhasePoint) => accurateTransit(system, start, { period, tolerance }),
      paper: (start: PhasePoint) => paperTransit(system, start, instants, tolerance),
      conventional: conventionalMethod(system, period),
    }[method];
  }

  /** The period that starts at a point. */
  transit(point: readonly number[]): Transit {
    const { n, width } = this.system.junctions.partition;
    const transit = this.#cross(new PhasePoint(n, width, heldInputs(point.slice(n))).place(0, point).measure());
    return transit.ending || transit.end.point.every(Number.isFinite)
      ? transit
      : { ...transit, ending: { reason: "blow-up", message: "The state becomes too large for a double" } };
  }

  /** As `transit`, but throws if the period cannot be completed. */
  completeTransit(point: readonly number[]): Transit {
    const transit = this.transit(point);
    const { ending, end, passages } = transit;
    if (!ending) return transit;
    if (ending.reason === "blocked" && passages.length === 0 && !ending.involved) throw outsideError(this.system, end);
    const Fault = ending.reason === "not-unique"
      ? AmbiguousSolutionError
      : ending.reason === "blocked"
      ? NoSolutionError
      : LimitError;
    const where = `at ${describePhasePoint(this.system, end)}, time ${formatNumber(end.time)} into the period`;
    throw new Fault(`${ending.message} (${where})`, { place: { block: this.system.name } });
  }

  /** The next state, and then the outputs at the start. */
  results({ passages: [first], end }: Transit): number[] {
    const hasOutputs = this.system.variables.output.length > 0;
    return [...end.state, ...hasOutputs ? first.motion.outputs(end.copy().move(0, first.state).measure()) : []];
  }

  /** For each change of the discrete state, the auxiliary interval that holds it. */
  intervals({ passages, end }: Transit): [number, number][] {
    return passages.slice(1).map(({ time }, k) => {
      const { motion, time: start, state } = passages[k];
      const instants = this.#instants.of(motion, end.copy().move(start, state).measure());
      const index = countBefore(instants, time, false);
      return [instants[index - 1] ?? 0, instants[index]];
    });
  }
}
