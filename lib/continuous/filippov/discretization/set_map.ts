// The paper's homogeneous sets and sigma sets over a box.

import { countOf, Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { checkCount, checkOptions, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { readVector } from "../../run/inputs.ts";
import { named } from "../../run/recorder.ts";
import { Slice, SWEEP_OPTIONS, type SweepBudget, type TrajectorySweepOptions } from "./sweep.ts";
import { RefinedLattice } from "./lattice.ts";
import type { ContinuousPwa } from "../model.ts";
import { apply } from "../rows.ts";
import type { Sampler } from "./sampler.ts";
import type { Transit } from "./transit.ts";

/** Options of `Discretization.mapSets`. */
export interface HomogeneousSetMapOptions extends TrajectorySweepOptions {
  /** Values at which some states and inputs are held. The others are the axes of the map. */
  readonly at?: Readonly<Record<string, number>>;
  /** Grid points on each axis, at the centres of equal cells. Default: 256 for one or two axes, else 16. */
  readonly resolution?: number;
  /** Cells on each axis of the grid that refinement starts from. Default: 32 for one or two axes, else 4. */
  readonly startResolution?: number;
  /** Whether to map the sigma sets, and not the homogeneous sets. Default: false. */
  readonly sigma?: boolean;
}

/** One homogeneous set or sigma set of a map. */
export interface HomogeneousSet {
  /** The set in a few words, such as `1 → 2`. */
  readonly label: string;
  /** The discrete states that a period from here goes through. */
  readonly sequence: readonly string[];
  /** For a sigma set: the auxiliary interval of each change. */
  readonly intervals?: readonly (readonly [number, number])[];
  /** Why the period cannot be completed from here, if so: `not-unique`, `blocked`, and so on. */
  readonly failure?: string;
  /** Its share of the grid points. */
  readonly share: number;
  /** A point of the set, as `step` takes it. */
  readonly witness: { readonly state: Record<string, number>; readonly input: Record<string, number> };
  /** For a set that starts on a sliding surface and so has no volume: points along it, on the map's axes. */
  readonly trace: readonly (readonly number[])[];
}

/** A set in a few words. */
export function labelOf(
  { sequence, intervals, failure }: Pick<HomogeneousSet, "sequence" | "intervals" | "failure">,
): string {
  const steps = sequence.map((name, k) => {
    const interval = intervals?.[k - 1]?.map((time) => formatNumber(time));
    return interval ? `${name} in (${interval.join(", ")}]` : name;
  });
  return [...steps, ...failure ? [failure === "blocked" ? "no region" : failure] : []].join(" → ");
}

/** The grid of a map, and the sets that have been met on it. */
class Survey {
  readonly sets: (Omit<HomogeneousSet, "share"> & { trace: number[][] })[] = [];
  readonly slice: Slice;
  readonly resolution: number;
  readonly #indices = new Map<string, number>();
  readonly #sampler: Sampler;
  readonly #sigma: boolean;

  constructor(model: ContinuousPwa, sampler: Sampler, options: HomogeneousSetMapOptions, readonly budget: SweepBudget) {
    this.slice = new Slice(model, options);
    const { axes } = this.slice;
    const { sigma = false } = options;
    if (typeof sigma !== "boolean") throw new InputError(`sigma must be true or false, but is ${showValue(sigma)}`);
    this.resolution = options.resolution ?? (axes.length <= 2 ? 256 : 16);
    checkCount("resolution", this.resolution, 2);
    if (this.resolution > 2 ** 30 || !Number.isSafeInteger(this.resolution ** axes.length)) {
      throw new InputError(`A resolution of ${this.resolution} on ${axes.length} axes is too fine`, {
        hint: "Lower it, or hold some variables with at",
      });
    }
    this.#sampler = sampler;
    this.#sigma = sigma;
  }

  /** The states and inputs at a grid point, or between some. */
  pointAt(indices: readonly number[]): number[] {
    return this.slice.pointAt(indices.map((index) => (index + 0.5) / this.resolution));
  }

  /** The position in `sets` of the set that holds a point. A point that is not on the grid counts only if it slides. */
  classify(point: readonly number[], isOnGrid = true): number {
    this.budget.count();
    const transit = this.#sampler.transit(point);
    const { columns } = this.slice;
    // A surface that holds the whole map does not make a set thin.
    const isThin = transit.passages[0]?.motion.held.some(({ row }) => columns.some((j) => row[j + 1] !== 0));
    if (!isOnGrid && !isThin) return -1;
    const index = this.#indexOf(transit, point);
    if (isThin) this.sets[index].trace.push(columns.map((j) => point[j]));
    return index;
  }

  /** Classifies the points where sliding surfaces cut the edges that lead up from a grid point. */
  traceSurfaces(corner: readonly number[], surfaces: readonly Float64Array[]): void {
    const from = this.pointAt(corner);
    for (const [axis, index] of corner.entries()) {
      const to = this.pointAt(corner.with(axis, index + 1));
      for (const row of surfaces) {
        const [before, after] = [from, to].map((point) => apply(row, [1, ...point]));
        if (before * after < 0) this.classify(from.map((x, j) => x + (to[j] - x) * before / (before - after)), false);
      }
    }
  }

  #indexOf(transit: Transit, point: readonly number[]): number {
    const sequence = transit.passages.map(({ motion }) => motion.name);
    const failure = transit.ending?.reason;
    const intervals = this.#sigma ? this.#sampler.intervals(transit) : undefined;
    const key = JSON.stringify([sequence, intervals, failure]);
    if (!this.#indices.has(key)) {
      const { state, input } = this.#sampler.system.variables;
      const witness = { state: named(state, point), input: named(input, point, state.length) };
      this.#indices.set(key, this.sets.length);
      this.sets.push({
        label: labelOf({ sequence, intervals, failure }),
        sequence,
        intervals,
        failure,
        witness,
        trace: [],
      });
    }
    return this.#indices.get(key)!;
  }
}

/** The homogeneous sets or sigma sets of a discretisation over a box, from `mapSets`. */
export class HomogeneousSetMap extends Displayable {
  /** The system that was discretised. */
  readonly model: ContinuousPwa;
  /** The sampling period. */
  readonly period: number;
  /** Whether these are sigma sets. */
  readonly sigma: boolean;
  /** The states and inputs that vary. */
  readonly axes: readonly { readonly name: string; readonly range: readonly [number, number] }[];
  /** The values of the others. */
  readonly held: Readonly<Record<string, number>>;
  /** Grid points on each axis. */
  readonly resolution: number;
  /** The sets that were found, those with the fewest changes first. */
  readonly sets: readonly HomogeneousSet[];
  /** How many trajectories it took. A uniform grid takes `resolution ** axes.length`. */
  readonly trajectories: number;
  readonly #lattice: RefinedLattice;
  readonly #byIndex: readonly HomogeneousSet[];

  /**
   * Made by `mapSets`.
   * @internal
   */
  constructor(model: ContinuousPwa, sampler: Sampler, options: HomogeneousSetMapOptions, budget: SweepBudget) {
    super();
    checkOptions("mapSets", options, ["at", "resolution", "startResolution", "sigma", ...SWEEP_OPTIONS]);
    const survey = new Survey(model, sampler, options, budget);
    const { slice: { axes, held }, resolution } = survey;
    const { startResolution = axes.length <= 2 ? 32 : 4 } = options;
    checkCount("startResolution", startResolution, 1);
    const coarsest = Math.ceil(resolution / startResolution);
    const lattice = new RefinedLattice(
      axes.length,
      resolution,
      coarsest,
      (indices) => survey.classify(survey.pointAt(indices)),
    );
    const surfaces = sampler.method === "conventional"
      ? []
      : sampler.system.junctions.partition.planes.map(({ row }) => row);
    for (const corner of lattice.mixed) survey.traceSurfaces(corner, surfaces);
    const counts = lattice.counts();
    this.model = model;
    this.period = sampler.period;
    this.sigma = options.sigma ?? false;
    this.axes = axes;
    this.held = held;
    this.resolution = resolution;
    this.trajectories = survey.budget.counts.trajectories;
    this.#lattice = lattice;
    this.#byIndex = survey.sets.map((set, index) => ({
      ...set,
      share: (counts.get(index) ?? 0) / resolution ** axes.length,
    }));
    this.sets = this.#byIndex.toSorted((a, b) =>
      a.sequence.length - b.sequence.length || a.label.localeCompare(b.label, "en", { numeric: true })
    );
  }

  /** The set at the grid point nearest to these values of the axes. */
  at(values: Readonly<Record<string, number>>): HomogeneousSet {
    const point = readVector("axis", values, this.axes.map(({ name }) => name));
    return this.atIndices(this.axes.map(({ name, range: [low, high] }, k) => {
      if (point[k] < low || point[k] > high) {
        throw new InputError(`${name} = ${point[k]} lies outside the map, from ${low} to ${high}`);
      }
      return Math.min(this.resolution - 1, Math.floor((point[k] - low) / (high - low) * this.resolution));
    }));
  }

  /**
   * The set at a grid point, counted from 0 on each axis.
   * @internal
   */
  atIndices(indices: readonly number[]): HomogeneousSet {
    return this.#byIndex[this.#lattice.at(indices)];
  }

  /** The sets and their shares. */
  override view(): View {
    const { sets, resolution, axes } = this;
    const uniform = resolution ** axes.length;
    const show = ({ state, input }: HomogeneousSet["witness"]): string =>
      Object.entries({ ...state, ...input }).map(([name, value]) => `${name} = ${formatNumber(value, 4)}`).join(", ");
    return {
      title: `${
        countOf(sets.length, this.sigma ? "sigma set" : "homogeneous set")
      } of ${this.model.name} at period ${this.period}`,
      notes: [
        `Mapped at ${resolution} points a side from ${countOf(this.trajectories, "trajectory", "trajectories")}; ` +
        `a uniform grid takes ${uniform.toLocaleString("en-US")}.`,
      ],
      tables: [{
        columns: ["sequence", "share", "for example at"],
        rows: sets.map((
          { label, share, trace, witness },
        ) => [label, trace.length > 0 ? "no volume" : `${formatNumber(100 * share, 3)}%`, show(witness)]),
      }],
    };
  }
}
