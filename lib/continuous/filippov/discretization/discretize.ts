import { Budget, type WorkOptions } from "../../../support/budget.ts";
import { isRecord } from "../../../support/check.ts";
import { type GivenPoint, readPoint, type StepResult } from "../../../discrete/dha/stepping/point.ts";
import type { ExactValue } from "../../../model/values.ts";
import { simulate, type TrajectoryOptions } from "../../../discrete/dha/stepping/simulate.ts";
import type { Trajectory } from "../../../discrete/dha/stepping/trajectory.ts";
import { Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { InputError } from "../../../support/errors.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { named } from "../../run/recorder.ts";
import { PwaApproximation, type PwaApproximationOptions } from "../approximation/approximation.ts";
import { checkContinuousPwa, type ContinuousPwa, type FlowRegion, matricesOf } from "../model.ts";
import { type DiscretizationMethod, type DiscretizeOptions, Sampler } from "./sampler.ts";
import { HomogeneousSetMap, type HomogeneousSetMapOptions, labelOf } from "./set_map.ts";
import { SweepBudget } from "./sweep.ts";
import { affineMapOf, type Transit } from "./transit.ts";

/** What one period gives. */
export interface SampledStep<State = Record<string, number>, Output = Record<string, number>>
  extends StepResult<State, Output> {
  /** The discrete states that it goes through: names of regions, and sliding modes such as `slide(2, 3)`. */
  readonly sequence: readonly string[];
  /** When each of them starts, counted from the start of the period. */
  readonly times: readonly number[];
}

/** The homogeneous set and the sigma set of a point. */
export interface HomogeneousSetLabel {
  /** The discrete states of a period from the point. They name its homogeneous set. */
  readonly sequence: readonly string[];
  /** For each change, the auxiliary interval `(from, to]` that holds it. With the sequence they name its sigma set. */
  readonly intervals: readonly (readonly [number, number])[];
}

const DESCRIPTIONS: Readonly<Record<DiscretizationMethod, string>> = {
  accurate: "Events and sliding are resolved to tolerance within each period.",
  paper: "Events are estimated by one Newton step between auxiliary instants, and sliding flows are linearised.",
  conventional: "The flow of the region at each sample is kept for the whole period.",
};

function showMatrix(rows: readonly (readonly number[])[]): string {
  return `[${rows.map((row) => row.map((entry) => formatNumber(entry)).join(" ")).join("; ")}]`;
}

function sequenceOf({ passages }: Transit): string[] {
  return passages.map(({ motion }) => motion.name);
}

/** The discrete-time system of a continuous-time PWA system under held inputs, from `discretize`. It never changes. */
export class Discretization<
  State = Record<string, number>,
  Input = Record<string, number>,
  Output = Record<string, number>,
> extends Displayable {
  /** The continuous-time system. */
  readonly model: ContinuousPwa<State, Input, Output>;
  /**
   * The method on plain vectors.
   * @internal
   */
  readonly sampler: Sampler;
  readonly #limits: WorkOptions;

  /**
   * Made by `discretize`.
   * @internal
   */
  constructor(model: ContinuousPwa<State, Input, Output>, options: DiscretizeOptions) {
    super();
    this.model = model;
    this.sampler = new Sampler(model.system, options);
    this.#limits = { timeLimit: options.timeLimit, signal: options.signal, onProgress: options.onProgress };
  }

  /** The time between samples. */
  get period(): number {
    return this.sampler.period;
  }

  /** How a period is crossed. */
  get method(): DiscretizationMethod {
    return this.sampler.method;
  }

  /** Each region with its own step `x+ = A x + B u + f`, which is exact for as long as the state stays inside. */
  get regions(): FlowRegion[] {
    return this.model.system.junctions.partition.cells.map((cell) => (
      { name: cell.name, polyhedron: cell.polyhedron, ...matricesOf(affineMapOf(cell, this.period)) }
    ));
  }

  /**
   * One period. Throws a `NoSolutionError` if the state lies in no region or reaches a gap, and an
   * `AmbiguousSolutionError` if its motion is not unique.
   */
  step(point: GivenPoint<State, Input>): SampledStep<State, Output> {
    const { state, output } = this.model.system.variables;
    const transit = this.#transitFrom(point);
    const results = this.sampler.results(transit);
    return {
      next: named(state, results) as State,
      output: named(output, results, state.length) as Output,
      sequence: sequenceOf(transit),
      times: transit.passages.map(({ time }) => time),
    };
  }

  /** Many periods. The mode of each is its sequence. The run ends early, and `stop` says why, where `step` would throw. */
  simulate(options: Omit<TrajectoryOptions<State, Input>, "exact">): Trajectory<State, Input, Output> {
    if ((options as TrajectoryOptions | undefined)?.exact) {
      throw new InputError("A discretised system has no exact steps");
    }
    const run = simulate(this.model.checked.flat, (point, budget) => {
      const transit = budget.attempt(() => this.#transit(point));
      if (!transit) return undefined;
      const results = this.sampler.results(transit).map((value) => Rational.from(value));
      return { results, mode: () => labelOf({ sequence: sequenceOf(transit) }) };
    }, this.#limited(options) as TrajectoryOptions);
    return run as Trajectory<State, Input, Output>;
  }

  /** The homogeneous set and the sigma set that hold a point. Throws as `step` does. */
  classify(point: GivenPoint<State, Input>): HomogeneousSetLabel {
    const transit = this.#transitFrom(point);
    return { sequence: sequenceOf(transit), intervals: this.sampler.intervals(transit) };
  }

  /**
   * Maps the homogeneous sets, or the sigma sets, over a box, refining only along their boundaries. A set that fits
   * between the points of the starting grid and touches no boundary that was found can be missed.
   */
  mapSets(options: HomogeneousSetMapOptions = {}): HomogeneousSetMap {
    const budget = new SweepBudget(this.#limited(options) ?? {});
    return budget.run(() => new HomogeneousSetMap(this.model as ContinuousPwa, this.sampler, options, budget));
  }

  /** A discrete-time PWA model that follows this one to a tolerance over a box, with its error on fresh points. */
  approximate(options: PwaApproximationOptions): PwaApproximation<State, Input, Output> {
    const budget = new SweepBudget(this.#limited(options) ?? {});
    return budget.run(() => new PwaApproximation(this.model as ContinuousPwa, this.sampler, options, budget));
  }

  /** The period, the method, and each region's own step. */
  override view(): View {
    const hasInputs = this.model.inputs.length > 0;
    const steps = {
      caption: `Within a region: x+ = A x${hasInputs ? " + B u" : ""} + f`,
      columns: ["region", "A", ...hasInputs ? ["B"] : [], "f"],
      rows: this.regions.map(({ name, A, B, f }) => [
        name,
        ...[A, ...hasInputs ? [B] : [], f.map((entry) => [entry])].map(showMatrix),
      ]),
    };
    return {
      title: `${this.model.name}, discretised at period ${this.period} by the method "${this.method}"`,
      notes: [DESCRIPTIONS[this.method]],
      tables: [steps],
    };
  }

  /** Options with the limits of `discretize` as defaults. Anything else is left for the call to refuse. */
  #limited<Options extends object>(options: Options): Options {
    return isRecord(options) ? { ...this.#limits, ...options } : options;
  }

  #transitFrom(point: GivenPoint<State, Input>): Transit {
    const values = readPoint(this.model.checked.flat, point);
    return new Budget(this.#limits, {}, this.model.name).run(() => this.#transit(values));
  }

  #transit(point: readonly ExactValue[]): Transit {
    return this.sampler.completeTransit(point.map((value) => (value as Rational).toNumber()));
  }
}

/**
 * Samples a continuous-time PWA system, with its inputs held over each period.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { continuousPwa, discretize } from "@polymode/polymode";
 *
 * const relay = continuousPwa("relay").state("x").region("x < 0.5", { x: "1" }).region("x > 0.5", { x: "-1" }).build();
 * const { next, sequence } = discretize(relay, { period: 0.4 }).step({ state: { x: 0.4 } });
 * assert.equal(next.x, 0.5);
 * assert.deepEqual(sequence, ["1", "slide(1, 2)"]);
 * ```
 */
export function discretize<State, Input, Output>(
  model: ContinuousPwa<State, Input, Output>,
  options: DiscretizeOptions,
): Discretization<State, Input, Output> {
  checkContinuousPwa("discretize", model);
  return new Discretization<State, Input, Output>(model, options);
}
