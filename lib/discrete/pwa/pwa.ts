import { Dha } from "../dha/dha.ts";
import type { FlatModel } from "../dha/flat.ts";
import type { Port } from "../../model/ports.ts";
import { markingKey } from "../dha/stepping/marking_key.ts";
import { modeLabel } from "../dha/stepping/mode_names.ts";
import type { ParameterValues } from "../../model/parameters.ts";
import {
  checkBounds,
  describePoint,
  firstDifference,
  type GivenPoint,
  nameResults,
  readPoint,
  type Solution,
  type StepResult,
} from "../dha/stepping/point.ts";
import type { ExactValue, Values } from "../../model/values.ts";
import { simulate, type TrajectoryOptions } from "../dha/stepping/simulate.ts";
import { solveAt } from "../dha/stepping/step.ts";
import type { Trajectory } from "../dha/stepping/trajectory.ts";
import { countOf, Displayable, type TableCell, type View } from "../../support/display/view.ts";
import { checkOptions, showValue } from "../../support/check.ts";
import { AmbiguousSolutionError, InputError, NoSolutionError } from "../../support/errors.ts";
import { homogeneousPoint } from "../../maths/numeric/rational.ts";
import { Enumerator } from "./enumeration/enumerator.ts";
import { partFromModes } from "./given/given_part.ts";
import { allCombinations, type Combinations, joined, listOf, productOf, withSpecial } from "./product.ts";
import { discreteValues, type Layout, Region, RegionSet } from "./region.ts";
import { sliverWarnings } from "./well_posedness/slivers.ts";
import { dhaFromParts } from "./to_dha.ts";
import { countDynamics } from "./storage/dynamics.ts";
import { leafCount, leavesOfKind } from "./storage/stored_part.ts";
import { type Kind, KINDS, type Leaf, type Part } from "./tree.ts";
import { Budget, WORK_OPTIONS, type WorkOptions } from "../../support/budget.ts";
import { missingStep, type Model } from "../../model/model.ts";

/** The sizes of a PWA model. They are exact even where a double is not. */
export interface RegionCounts {
  /** Full-dimensional regions. */
  readonly regions: bigint;
  /** Lower-dimensional regions. */
  readonly flatRegions: bigint;
  /** Sets on which a singular loop gives infinitely many results. */
  readonly singularRegions: bigint;
}

/** The sizes of a PWA model, and what it took to find it. */
export interface PwaStats {
  /** Full-dimensional regions. */
  readonly regions: number;
  /** Lower-dimensional regions. */
  readonly flatRegions: number;
  /** Distinct dynamics among the full-dimensional regions. */
  readonly dynamics: number;
  /** Boolean states and inputs. */
  readonly binaries: number;
  /** Thresholds of the model, named or not. */
  readonly thresholds: number;
  /** The dimension of the admissible set; -1 if it is empty. */
  readonly dimension: number;
  /** Parts of the model that share no signal, and were enumerated apart. */
  readonly independentParts: number;
  /** The time that enumeration took. */
  readonly seconds: number;
}

/** Showing a model looks for slivers only up to this many stored regions. */
const MOST_LEAVES_CHECKED_ON_DISPLAY = 2000;

/** A piecewise affine model, from `toPwa` or `pwaModel`. It never changes. */
export class Pwa<State = Values, Input = Values, Output = Values> extends Displayable implements Model {
  /** The automaton that it came from. For a model given directly, that has one mode for each region. */
  readonly model: Dha<State, Input, Output>;
  /**
   * The search tree of each independent part.
   * @internal
   */
  readonly parts: readonly Part[];
  /** Whether the regions were found from the automaton, given directly, or merged from others. */
  readonly origin: "enumerated" | "given" | "merged";
  /**
   * The time that enumeration took.
   * @internal
   */
  readonly seconds: number;
  readonly #layout: Layout;
  readonly #combinations: Record<Kind, Combinations<Leaf>>;
  #regions: readonly Region[] | undefined;
  #flatRegions: readonly Region[] | undefined;
  #singularRegions: readonly RegionSet[] | undefined;
  #dynamicsCount: number | undefined;
  #warnings: readonly string[] | undefined;

  /** @internal */
  constructor(
    model: Dha<State, Input, Output>,
    parts: readonly Part[],
    seconds: number,
    origin: Pwa["origin"] = "enumerated",
  ) {
    super();
    const [full, flat, singular] = KINDS
      .map((kind) => parts.map((part) => leavesOfKind(part, kind)));
    const isEmpty = parts.some(({ dimension }) => dimension < 0);
    const dimension = isEmpty ? -1 : parts.reduce((total, part) => total + part.dimension, 0);
    this.model = model;
    this.parts = parts;
    this.origin = origin;
    this.#layout = { model: model.flat, factors: parts.map(({ factor }) => factor), dimension };
    this.seconds = seconds;
    this.#combinations = {
      full: allCombinations(full),
      flat: withSpecial(full, flat),
      singular: withSpecial(full.map((leaves, i) => joined(leaves, flat[i])), singular),
    };
  }

  /** @internal */
  get layout(): Layout {
    return this.#layout;
  }

  /** The model's name. */
  get name(): string {
    return this.model.name;
  }

  /** The states, in order of declaration. */
  get states(): readonly Port[] {
    return this.model.states;
  }

  /** The inputs, in order of declaration. */
  get inputs(): readonly Port[] {
    return this.model.inputs;
  }

  /** The outputs, in order of declaration. */
  get outputs(): readonly Port[] {
    return this.model.outputs;
  }

  /** The value of each parameter. */
  get params(): Readonly<Record<string, number>> {
    return this.model.params;
  }

  /** The coordinates of every polyhedron: the real states, then the real inputs. */
  get coordinates(): string[] {
    return this.model.coordinates;
  }

  /** The same as `coordinates`. */
  get variables(): string[] {
    return this.coordinates;
  }

  /** The full-dimensional regions. A very long list makes each region when it is read. */
  get regions(): readonly Region[] {
    return this.#regions ??= listOf(this.#combinations.full, (leaves) => new Region(this.#layout, leaves));
  }

  /** The regions that hold only on a lower-dimensional set, such as `x >= 0` with `x <= 0`. */
  get flatRegions(): readonly Region[] {
    return this.#flatRegions ??= listOf(this.#combinations.flat, (leaves) => new Region(this.#layout, leaves));
  }

  /** The sets on which a singular loop gives infinitely many results. They have no dynamics. */
  get singularRegions(): readonly RegionSet[] {
    return this.#singularRegions ??= listOf(
      this.#combinations.singular,
      (leaves) => new RegionSet(this.#layout, leaves),
    );
  }

  /** The number of full-dimensional regions, without listing them. */
  get regionCount(): number {
    return Number(this.#combinations.full.count);
  }

  /** The numbers of regions of each kind, exact at any size. */
  get exactCounts(): RegionCounts {
    const { full, flat, singular } = this.#combinations;
    return { regions: full.count, flatRegions: flat.count, singularRegions: singular.count };
  }

  /** The number of distinct dynamics among the full-dimensional regions. */
  get dynamicsCount(): number {
    return this.#dynamicsCount ??= Number(productOf(this.parts.map(countDynamics)));
  }

  /** Sizes and time. */
  get stats(): PwaStats {
    const { model: { signals }, factors, dimension } = this.#layout;
    return {
      regions: this.regionCount,
      flatRegions: Number(this.#combinations.flat.count),
      dynamics: this.dynamicsCount,
      binaries: factors.reduce((total, { binaries }) => total + binaries.length, 0),
      thresholds: signals.filter(({ definition }) => definition.kind === "threshold").length,
      dimension,
      independentParts: factors.length,
      seconds: this.seconds,
    };
  }

  /** The model's own warnings, an empty admissible set, and regions so thin that rounding may have made them. */
  get warnings(): readonly string[] {
    return this.#warnings ??= [
      ...this.#cheapWarnings(),
      ...this.parts.flatMap((part) => sliverWarnings(this.model.flat, part)),
    ];
  }

  #cheapWarnings(): string[] {
    const empty = this.#layout.dimension < 0 ? ["No state and input meet all bounds and constraints"] : [];
    return [...this.model.warnings, ...empty];
  }

  /** The regions that hold a point, flat ones included: one if all is well, none in a gap, several in an overlap. */
  regionsAt(point: GivenPoint<State, Input>): readonly Region[] {
    const found = this.#locate(readPoint(this.model.flat, point)).map(({ leaves }) =>
      leaves.filter(({ fault }) => !fault)
    );
    return listOf(allCombinations(found), (leaves) => new Region(this.#layout, leaves));
  }

  /** One step, as on the automaton and with the same errors. The region is found through the search tree. */
  step(point: GivenPoint<State, Input>): StepResult<State, Output> {
    const { flat } = this.model;
    return nameResults(flat, this.#solve(readPoint(flat, point))) as StepResult<State, Output>;
  }

  /** Many steps. The run ends early, and `stop` says why, where `step` would throw. */
  simulate(options: TrajectoryOptions<State, Input>): Trajectory<State, Input, Output> {
    const run = simulate(this.model.flat, (point) => this.#solve(point), options as TrajectoryOptions);
    return run as Trajectory<State, Input, Output>;
  }

  /** The same model with other values for some parameters. Its regions are found anew. */
  withParams(params: ParameterValues, options: WorkOptions = {}): Pwa<State, Input, Output> {
    checkOptions("withParams", options, WORK_OPTIONS);
    const budget = new Budget(options, {}, this.name);
    return budget.run(() => {
      const model = this.model.withParams(params);
      const enumerate = (): Part[] => {
        const enumerator = new Enumerator(model.flat, { flatRegions: !this.parts.some(({ dropsFlat }) => dropsFlat) });
        return enumerator.plans.map((plan) => enumerator.collect(plan));
      };
      const parts = this.origin === "given" ? [partFromModes(model as Dha)] : enumerate();
      return new Pwa(model, parts, budget.seconds, this.origin);
    });
  }

  /** The sizes as plain data. `JSON.stringify(pwa.regions)` gives the regions. */
  toJSON(): Record<string, unknown> {
    return { name: this.name, variables: this.variables, ...this.stats };
  }

  /** An equivalent automaton with one mode for each region, and an event for each face (Lemma 3.4 of the paper). */
  toDha(): Dha<State, Input, Output> {
    return dhaFromParts(this.model.flat, this.parts) as Dha<State, Input, Output>;
  }

  #locate(point: readonly ExactValue[]): { homogeneous: bigint[]; leaves: Leaf[] }[] {
    const { states, inputs, signals } = this.model.flat;
    const discrete = new Int32Array(signals.length);
    [...states, ...inputs].forEach(({ signal }, i) => discrete[signal] = Number(point[i] === true));
    const reals = point.filter((value) => typeof value !== "boolean");
    return this.parts.map(({ factor, root }) => {
      const homogeneous = homogeneousPoint(factor.variables.map((j) => reals[j]));
      return { homogeneous, leaves: root.leavesAt(homogeneous, discrete) };
    });
  }

  #solve(point: readonly ExactValue[]): Solution {
    const { flat } = this.model;
    const results: ExactValue[] = [];
    checkBounds(flat, point);
    const found = this.#locate(point);
    if (found.some(({ leaves }) => leaves.length === 0)) {
      throw explain(flat, point, NoSolutionError, "lies in no region");
    }
    found.forEach(({ homogeneous, leaves }, i) => {
      const [values, ...rivals] = leaves.map((leaf) =>
        leaf.results.map((result) => typeof result === "boolean" ? result : result.at(homogeneous))
      );
      if (leaves.some(({ fault }) => fault) || rivals.some((rival) => firstDifference(values, rival) >= 0)) {
        throw explain(flat, point, AmbiguousSolutionError, "lies in regions with different results");
      }
      this.parts[i].factor.results.forEach((position, j) => results[position] = values[j]);
    });
    return { results, mode: () => modeLabel(flat, discreteValues(this.#layout, found.map(({ leaves }) => leaves[0]))) };
  }

  *#rows(): Generator<TableCell[]> {
    const { count, at } = this.#combinations.full;
    for (let index = 0n; index < count; index++) {
      const region = new Region(this.#layout, at(index));
      yield [
        index + 1n,
        region.marking,
        region.describe(),
        Object.entries(region.formulas).map((sides) => sides.join(" = ")).join("; "),
      ];
    }
  }

  /** The counts, and a table of the first regions. */
  override view(): View {
    const { regions, flatRegions, singularRegions } = this.exactCounts;
    const stored = this.parts.reduce((total, part) => total + leafCount(part), 0);
    const sizes = [
      countOf(regions, "region"),
      countOf(this.dynamicsCount, "distinct dynamics", "distinct dynamics"),
      ...(flatRegions > 0n ? [countOf(flatRegions, "flat region")] : []),
      ...(singularRegions > 0n ? [countOf(singularRegions, "singular set")] : []),
    ];
    const warnings = stored <= MOST_LEAVES_CHECKED_ON_DISPLAY ? this.warnings : this.#cheapWarnings();
    return {
      title: `PWA model ${this.name}: ${sizes.join(", ")}`,
      notes: warnings.map((text) => `Warning: ${text}`),
      tables: regions > 0n
        ? [{
          columns: ["region", "marking", "where", "dynamics"],
          caption: markingKey(this.model.flat),
          rows: this.#rows(),
          total: this.regionCount,
        }]
        : [],
    };
  }
}

/** The automaton's own error at this point, since it knows the constraint or the modes at fault; else a plain one. */
function explain(model: FlatModel, point: readonly ExactValue[], Fault: typeof NoSolutionError, fault: string): Error {
  try {
    solveAt(model, point);
  } catch (error) {
    if (error instanceof Fault) return error;
  }
  return new Fault(`The point ${describePoint(model, point)} ${fault}`, {
    place: { block: model.name },
    hint: "Flat regions may have been switched off",
  });
}

/** Refuses anything but a PWA model, with the likely fix. */
export function checkPwa(owner: string, pwa: unknown): asserts pwa is Pwa {
  if (pwa instanceof Pwa) return;
  const given = pwa instanceof Dha ? "an automaton" : showValue(pwa);
  throw new InputError(`${owner} takes a PWA model, but got ${given}`, {
    hint: missingStep(pwa) ?? "Make one with toPwa(model)",
  });
}
