// The step that the paper leaves open: from the sampled map, which is piecewise nonlinear, to a discrete-time PWA model.

import type { Dha } from "../../../discrete/dha/dha.ts";
import { countOf, Displayable, formatNumber, type View } from "../../../support/display/view.ts";
import { checkCount, checkOptions, checkPositive, isRecord } from "../../../support/check.ts";
import { NoSolutionError } from "../../../support/errors.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { seededRandom } from "../../../maths/numeric/random.ts";
import { checkNames } from "../../run/inputs.ts";
import { named } from "../../run/recorder.ts";
import { likelyKinks } from "./cuts.ts";
import { rangesOf, SWEEP_OPTIONS, type SweepBudget, type TrajectorySweepOptions } from "../discretization/sweep.ts";
import type { ContinuousPwa } from "../model.ts";
import { dhaFromPatches } from "./patch_dha.ts";
import { type Oracle, type Patch, PatchTree } from "./patches.ts";
import { type AffineRow, apply } from "../rows.ts";
import type { Sampler } from "../discretization/sampler.ts";

/** Options of `Discretization.approximate`. */
export interface PwaApproximationOptions extends TrajectorySweepOptions {
  /** The error allowed in one step: one number, or one for each next state and output by name. */
  readonly tolerance: number | Readonly<Record<string, number>>;
  /** Refinement stops at this many regions. Default: 2000. */
  readonly maxRegions?: number;
  /** How many fresh points are drawn evenly from the box to measure the error. Each region adds some. Default: 2000. */
  readonly testPoints?: number;
  /** The seed of all random points. Default: 0. */
  readonly seed?: number;
}

/** A region of an approximation in which the tolerance was not met. */
export interface PwaApproximationMiss {
  /** The region, over the states and then the inputs. */
  readonly polyhedron: Polyhedron;
  /** The error at the witness. It is Infinity if the system itself has no unique next state there. */
  readonly error: number;
  /** The worst point that was found. */
  readonly witness: { readonly state: Record<string, number>; readonly input: Record<string, number> };
}

const TEST_POINTS_PER_REGION = 12;
/** Rounding a coefficient may cost this fraction of the tolerance. */
const ROUNDING_FRACTION = 1e-6;

function readTolerances(given: unknown, targets: readonly string[]): number[] {
  if (isRecord(given)) checkNames("tolerance", given, targets);
  return targets.map((name) => {
    const tolerance = isRecord(given) ? given[name] : given;
    checkPositive(isRecord(given) ? `The tolerance of ${name}` : "tolerance", tolerance);
    return Math.min(tolerance, 1e100);
  });
}

function oracleOf(sampler: Sampler, tolerances: readonly number[], budget: SweepBudget): Oracle {
  return (point) => {
    budget.count();
    const transit = sampler.transit([...point.subarray(1)]);
    if (transit.ending) return undefined;
    const values = sampler.results(transit).map((value, k) => value / tolerances[k]);
    return { point, values, set: transit.passages.map(({ motion }) => motion.name).join() };
  };
}

/** The row in the model's own units, with no more digits than the tolerance calls for. */
function shortened(row: AffineRow, tolerance: number, reach: readonly number[]): AffineRow {
  const size = tolerance * row.reduce((sum, entry, j) => sum + Math.abs(entry) * reach[j], 0);
  return row.map((entry, j) => {
    const unit = 10 ** Math.floor(Math.log10(ROUNDING_FRACTION * Math.min(tolerance, size) / reach[j]));
    return unit > 0 ? Number((Math.round(tolerance * entry / unit) * unit).toPrecision(15)) + 0 : 0;
  });
}

/** A discrete-time PWA model of a sampled system, and how well it follows it. From `approximate`. */
export class PwaApproximation<
  State = Record<string, number>,
  Input = Record<string, number>,
  Output = Record<string, number>,
> extends Displayable {
  /** The model, for `toPwa`, `toMld` and `mpc`. The box gives its bounds, and each region is one mode. */
  readonly dha: Dha<State, Input, Output>;
  /** The number of regions. */
  readonly regionCount: number;
  /** Whether every point that was tried, fresh or not, is within the tolerance. */
  readonly toleranceMet: boolean;
  /** The largest error of any next state or output on the fresh points. It is measured, and no bound. */
  readonly maxError: number;
  /** The same for each next state and output. */
  readonly maxErrors: Readonly<Record<string, number>>;
  /** The root mean square, over the fresh points drawn evenly from the box, of the largest error at each. */
  readonly rmsError: number;
  /** How many fresh points there were. None of them was used for fitting. */
  readonly testPoints: number;
  /** The regions in which some point missed the tolerance, the worst first. */
  readonly misses: readonly PwaApproximationMiss[];
  /** How many trajectories it took in all. */
  readonly trajectories: number;
  readonly #variables: readonly string[];

  /**
   * Made by `approximate`.
   * @internal
   */
  constructor(model: ContinuousPwa, sampler: Sampler, options: PwaApproximationOptions, budget: SweepBudget) {
    super();
    checkOptions("approximate", options, ["tolerance", "maxRegions", "testPoints", "seed", ...SWEEP_OPTIONS]);
    const { maxRegions = 2000, testPoints = 2000, seed = 0 } = options;
    const { system } = model;
    checkCount("maxRegions", maxRegions, 1);
    checkCount("testPoints", testPoints, 1);
    checkCount("seed", seed);
    const { state, input, output } = system.variables;
    const targets = [...state, ...output];
    const tolerances = readTolerances(options.tolerance, targets);
    const box = rangesOf([...model.states, ...model.inputs], options.box);
    const oracle = oracleOf(sampler, tolerances, budget);
    const tree = new PatchTree(box, oracle, seededRandom(seed));
    if (!tree.root.fit) {
      throw new NoSolutionError("The system has no unique next state at any point that was tried in the box", {
        place: { block: model.name },
      });
    }
    tree.grow(likelyKinks(system.junctions.partition, sampler.period), maxRegions);
    const reach = [1, ...box.map(([low, high]) => Math.max(-low, high))];
    const formulas = new Map(
      tree.leaves.flatMap((leaf) =>
        leaf.fit ? [[leaf, leaf.fit.map((row, k) => shortened(row, tolerances[k], reach))]] : []
      ),
    );
    const audit = new Audit(formulas, tolerances, oracle);
    const even = audit.cover(tree, testPoints);
    this.dha = dhaFromPatches(system, box, tree.root, formulas) as Dha<State, Input, Output>;
    this.regionCount = formulas.size;
    this.toleranceMet = audit.misses.size === 0;
    this.maxError = Math.max(...audit.largest);
    this.maxErrors = named(targets, audit.largest);
    this.rmsError = Math.sqrt(apply(even, even) / even.length);
    this.testPoints = testPoints + TEST_POINTS_PER_REGION * tree.leaves.length;
    this.misses = [...audit.misses].map(([{ polyhedron }, { error, point }]) => (
      { polyhedron, error, witness: { state: named(state, point, 1), input: named(input, point, 1 + state.length) } }
    )).sort((a, b) => b.error - a.error || 0);
    this.trajectories = budget.counts.trajectories;
    this.#variables = model.variables;
  }

  /** The size, the errors, and where the tolerance was not met. */
  override view(): View {
    const { misses } = this;
    const rows = misses.map(({ error, polyhedron }) => [
      error < Infinity ? formatNumber(error, 3) : "no unique next state",
      polyhedron.describe(this.#variables),
    ]);
    return {
      title: `PWA approximation of ${this.dha.name}: ${countOf(this.regionCount, "region")}`,
      notes: [
        `On ${countOf(this.testPoints, "fresh point")} the largest error is ${formatNumber(this.maxError, 3)}, ` +
        `and the root mean square ${formatNumber(this.rmsError, 3)}.`,
        this.toleranceMet
          ? "The tolerance was met at every point tried."
          : `The tolerance was not met in ${countOf(misses.length, "region")}.`,
      ],
      tables: misses.length > 0 ? [{ columns: ["error", "where"], rows }] : [],
    };
  }
}

/** Compares the finished formulas with the system. */
class Audit {
  /** For each next state and output, over the fresh points. */
  readonly largest: number[];
  readonly misses = new Map<Patch, { excess: number; error: number; point: AffineRow }>();

  constructor(
    readonly formulas: ReadonlyMap<Patch, readonly AffineRow[]>,
    readonly tolerances: readonly number[],
    readonly oracle: Oracle,
  ) {
    this.largest = tolerances.map(() => 0);
  }

  /** Tries fresh points, evenly and in every leaf, and the fitted ones too. Gives the error at each of the even ones. */
  cover(tree: PatchTree, count: number): number[] {
    const even = Array.from({ length: count }, () => tree.pointInBox());
    for (const leaf of tree.leaves) {
      for (let k = 0; k < TEST_POINTS_PER_REGION; k++) this.#test(leaf, tree.pointIn(leaf.corners));
      for (const { point, values } of leaf.samples) this.#compare(leaf, point, values);
    }
    return even.flatMap((point) => this.#test(tree.leafAt(point), point) ?? []);
  }

  /** Notes a miss if there is one, and gives the errors if the system and the model both have values. */
  #compare(leaf: Patch, point: AffineRow, values: readonly number[] | undefined): number[] | undefined {
    const { tolerances } = this;
    const errors = values &&
      this.formulas.get(leaf)?.map((row, k) => Math.abs(apply(row, point) - values[k] * tolerances[k]));
    (errors ?? [Infinity]).forEach((error, k) => {
      const excess = error / tolerances[k];
      if (excess > (this.misses.get(leaf)?.excess ?? 1)) this.misses.set(leaf, { excess, error, point });
    });
    return errors;
  }

  /** Tests a fresh point, and gives its largest error. */
  #test(leaf: Patch, point: AffineRow): number | undefined {
    const errors = this.#compare(leaf, point, this.oracle(point)?.values);
    errors?.forEach((error, k) => this.largest[k] = Math.max(this.largest[k], error));
    return errors && Math.max(...errors);
  }
}
