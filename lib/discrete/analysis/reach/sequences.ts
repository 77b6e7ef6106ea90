import type { FlatModel } from "../../dha/flat.ts";
import { nameValues, type Values } from "../../../model/values.ts";
import { countOf, Displayable, type TableCell, type View } from "../../../support/display/view.ts";
import { checkCount, checkOptions } from "../../../support/check.ts";
import { WORK_OPTIONS } from "../../../support/budget.ts";
import { LimitError } from "../../../support/errors.ts";
import { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { Affine, composeHalfspace } from "../../../maths/geometry/affine.ts";
import { within } from "../../../maths/geometry/sets/overlay.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import { pointFrom, type Region } from "../../pwa/region.ts";
import { groupBy } from "../../../support/collections.ts";
import { AnalysisBudget, type AnalysisOptions, asPwa, type DiscreteModel } from "../arguments.ts";
import { countReal, nextBinaries, nextReals, RegionFinder } from "./region_finder.ts";

/** The search keeps the inputs of all steps in one exact linear program. */
const MOST_STEPS = 200;

/** Options of `modeSequences`. */
export interface SequenceOptions extends AnalysisOptions {
  /** Throws a `LimitError` if there are more sequences. Default: 200,000. */
  readonly maxSequences?: number;
}

/** The real states and inputs of one step, as functions of the first state and the inputs of all steps. */
function coordinatesAt(model: FlatModel, step: number, states: readonly Affine[]): Affine[] {
  const m = countReal(model.inputs);
  const first = states.length + step * m;
  return [...states, ...Array.from({ length: m }, (_, j) => Affine.coordinate(first + j))];
}

/** The real states and inputs of step 0. */
export function firstCoordinates(model: FlatModel): Affine[] {
  return coordinatesAt(model, 0, Array.from({ length: countReal(model.states) }, (_, j) => Affine.coordinate(j)));
}

/** The coordinates of step `step`, given those of the step before and its region. */
export function nextCoordinates(region: Region, coordinates: readonly Affine[], step: number): Affine[] {
  return coordinatesAt(region.layout.model, step, nextReals(region).map((next) => next.compose(coordinates).reduced()));
}

/** The number of real initial states and real inputs of some steps. */
export function widthOf(model: FlatModel, steps: number): number {
  return countReal(model.states) + steps * countReal(model.inputs);
}

/** Regions that some run passes through, one at each step. */
export class ModeSequence {
  /** The region of the one-step model at each step. */
  readonly regions: readonly Region[];
  /** The dimension of `polyhedron`. */
  readonly dimension: number;
  #polyhedron: Polyhedron | undefined;

  /** @internal */
  constructor(regions: readonly Region[], dimension: number) {
    this.regions = regions;
    this.dimension = dimension;
  }

  /** The label of the mode at each step, as trajectories show it. */
  get modes(): string[] {
    return this.regions.map(({ label }) => label);
  }

  /** The runs that take it, over the real initial states and then the real inputs of each step, as in `unroll`. */
  get polyhedron(): Polyhedron {
    if (this.#polyhedron) return this.#polyhedron;
    const { model } = this.regions[0].layout;
    let coordinates = firstCoordinates(model);
    const faces = this.regions.flatMap((region, step) => {
      if (step > 0) coordinates = nextCoordinates(this.regions[step - 1], coordinates, step);
      return region.polyhedron.minimal().halfspaces.map((face) => composeHalfspace(face, coordinates));
    });
    const [states, inputs] = [model.states, model.inputs].map((ports) => ports.filter(({ type }) => type === "real"));
    const names = [
      ...states.map(({ name }) => name),
      ...this.regions.flatMap((_, step) => inputs.map(({ name }) => `${name}_${step}`)),
    ];
    const isClear = new Set(names).size === names.length;
    return this.#polyhedron = new Polyhedron(names.length, faces, isClear ? names : undefined);
  }

  /** One such run, as `simulate` takes it. If the set holds no double, use `polyhedron.exactWitness()`. */
  get witness(): { state: Values; input: Values[] } {
    const { model } = this.regions[0].layout;
    const n = countReal(model.states);
    const m = countReal(model.inputs);
    const reals = this.polyhedron.exactWitness();
    const points = this.regions.map(({ discrete }, k) =>
      pointFrom(model, [...reals.slice(0, n), ...reals.slice(n + k * m, n + (k + 1) * m)], discrete)
    );
    return {
      state: nameValues(model.states, points[0]),
      input: points.map((point) => nameValues(model.inputs, point.slice(model.states.length))),
    };
  }
}

/** The feasible sequences of regions over some steps. */
export class ModeSequences extends Displayable {
  /** The one-step model. */
  readonly pwa: Pwa;
  /** The length of each sequence. */
  readonly steps: number;
  /** The sequences that a full-dimensional set of runs takes. */
  readonly sequences: readonly ModeSequence[];
  /** The sequences that only a lower-dimensional set of runs takes. */
  readonly flatSequences: readonly ModeSequence[];

  /** @internal */
  constructor(pwa: Pwa, steps: number, found: readonly ModeSequence[]) {
    super();
    const full = found.reduce((most, { dimension }) => Math.max(most, dimension), -1);
    this.pwa = pwa;
    this.steps = steps;
    this.sequences = found.filter(({ dimension }) => dimension === full);
    this.flatSequences = found.filter(({ dimension }) => dimension < full);
  }

  /** Each feasible sequence of mode labels once, flat ones included. A mode may span several regions. */
  get distinctModes(): string[][] {
    const labels = [...this.sequences, ...this.flatSequences].map(({ modes }) => modes);
    return [...groupBy(labels, (modes) => JSON.stringify(modes)).values()].map(([modes]) => modes);
  }

  *#rows(): Generator<TableCell[]> {
    for (const [i, { modes }] of this.sequences.entries()) yield [i + 1, ...modes];
  }

  /** The counts, and a table of the first sequences. */
  override view(): View {
    const { pwa, steps, sequences, flatSequences } = this;
    const all = countOf(pwa.exactCounts.regions ** BigInt(steps), "combination");
    return {
      title: `${pwa.name} over ${countOf(steps, "step")}: ${countOf(sequences.length, "feasible sequence")} of ${all}`,
      notes: flatSequences.length > 0 ? [`Besides, ${countOf(flatSequences.length, "flat sequence")}`] : [],
      tables: [{
        columns: ["sequence", ...Array.from({ length: steps }, (_, k) => `step ${k}`)],
        rows: this.#rows(),
        total: sequences.length,
      }],
    };
  }
}

/** Visits each feasible sequence of `steps` regions that starts with `first`. */
export function extendSequences(
  finder: RegionFinder,
  first: Region,
  steps: number,
  visit: (sequence: ModeSequence) => void,
): void {
  const { model } = first.layout;
  const cell = new CellStack(widthOf(model, steps));
  const extend = (regions: readonly Region[], before: readonly Affine[]): void => {
    if (regions.length === steps) return visit(new ModeSequence(regions, cell.dimension));
    const last = regions[regions.length - 1];
    const coordinates = nextCoordinates(last, before, regions.length);
    finder.some({ cell, coordinates, binaries: nextBinaries(last) }, (next) => extend([...regions, next], coordinates));
  };
  within(cell, first.polyhedron.halfspaces, () => extend([first], firstCoordinates(model)));
}

/**
 * Lists the sequences of regions that a model can pass through in `steps` steps, each with the set of initial states
 * and inputs that take it. For an enumerated model these are the regions of `unroll(model, steps)`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, modeSequences } from "@polymode/polymode";
 *
 * const drain = dha("drain").state("x", [0, 8]).mode("x < 4", { x: "x" }, "low").mode("x >= 4", { x: "x/2" }, "high");
 * const { distinctModes } = modeSequences(drain.build(), 2);
 * assert.deepEqual(distinctModes.map(String).sort(), ["high,high", "high,low", "low,low"]);
 * ```
 */
export function modeSequences(model: DiscreteModel, steps: number, options: SequenceOptions = {}): ModeSequences {
  checkOptions("modeSequences", options, ["maxSequences", ...WORK_OPTIONS]);
  checkCount("The number of steps", steps, 1);
  if (steps > MOST_STEPS) {
    throw new LimitError(`modeSequences takes at most ${MOST_STEPS} steps`, { hint: "Use forwardReach for long runs" });
  }
  const budget = new AnalysisBudget(model, options, "maxSequences", options.maxSequences ?? 200_000);
  return budget.run(() => {
    const pwa = asPwa("modeSequences", model);
    const regions = budget.allRegions(pwa);
    const finder = new RegionFinder(pwa, regions);
    const found: ModeSequence[] = [];
    for (const first of regions) {
      extendSequences(finder, first, steps, (sequence) => {
        budget.spend("sequence");
        found.push(sequence);
      });
    }
    budget.report();
    return new ModeSequences(pwa, steps, found);
  });
}
