import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { WORK_OPTIONS } from "../../../support/budget.ts";
import { checkOptions } from "../../../support/check.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { composeHalfspace } from "../../../maths/geometry/affine.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { Region } from "../../pwa/region.ts";
import { AnalysisBudget, type AnalysisOptions, asPwa, type DiscreteModel } from "../arguments.ts";
import { findOutside } from "../../../maths/geometry/sets/covering.ts";
import { cellOf } from "../../../maths/geometry/sets/overlay.ts";
import { countReal, nextReals, RegionFinder } from "./region_finder.ts";
import { extendSequences, type ModeSequence } from "./sequences.ts";

/** Options of `transitionGraph`. */
export interface TransitionOptions extends AnalysisOptions {
  /** Throws a `LimitError` if there are more transitions, or more regions. Default: 200,000. */
  readonly maxTransitions?: number;
}

/** A step that can lead from one region into another. */
export interface RegionTransition {
  /** The index of the region that it starts from. */
  readonly from: number;
  /** The index of the region that holds the next state, with some next input. */
  readonly to: number;
  /** Whether it is taken only from a lower-dimensional part of its region, or only for such a set of next inputs. */
  readonly flat: boolean;
  /** The runs that take it, with a witness. */
  readonly sequence: ModeSequence;
}

/** Which region can follow which. Each transition is exact, but a longer path need not be a run: see `modeSequences`. */
export class TransitionGraph extends Displayable {
  /** The model. */
  readonly pwa: Pwa;
  /** The nodes: the model's regions, and then its flat regions. */
  readonly regions: readonly Region[];
  /** The arcs, sorted by their ends. */
  readonly transitions: readonly RegionTransition[];
  /** The indices of the regions from which the next state can lie in no region, whatever the next input. */
  readonly exits: readonly number[];

  /** @internal */
  constructor(parts: Pick<TransitionGraph, "pwa" | "regions" | "transitions" | "exits">) {
    super();
    this.pwa = parts.pwa;
    this.regions = parts.regions;
    this.transitions = parts.transitions;
    this.exits = parts.exits;
  }

  /** For each region, the indices of those that can follow it. */
  get successors(): number[][] {
    const lists = this.regions.map((): number[] => []);
    for (const { from, to } of this.transitions) lists[from].push(to);
    return lists;
  }

  /** A table of each region's successors. Regions are numbered from 1, as in the model's own table. */
  override view(): View {
    const { pwa, regions, transitions, successors } = this, exits = new Set(this.exits);
    const targets = (i: number): string =>
      [...successors[i].map((to) => to + 1), ...(exits.has(i) ? ["outside"] : [])].join(", ");
    function* rows(): Generator<(string | number)[]> {
      for (const [i, region] of regions.entries()) yield [i + 1, region.label, region.describe(), targets(i)];
    }
    return {
      title: `Transition graph of ${pwa.name}: ${countOf(regions.length, "region")}, ` +
        countOf(transitions.length, "transition"),
      tables: [{ columns: ["region", "mode", "where", "leads to"], rows: rows(), total: regions.length }],
    };
  }
}

/** The real states for which a region holds some input. */
interface Shadow {
  readonly faces: readonly Halfspace[];
  /** How many dimensions the inputs add. */
  readonly inputDimension: number;
}

function shadowOf({ polyhedron, layout, dimension }: Region): Shadow {
  const shadow = polyhedron.project(Array.from({ length: countReal(layout.model.states) }, (_, j) => j));
  return { faces: shadow.halfspaces, inputDimension: dimension - shadow.dimension };
}

function canLeave(region: Region, targets: readonly Shadow[]): boolean {
  const next = nextReals(region);
  const covered = targets.map(({ faces }) => faces.map((face) => composeHalfspace(face, next)));
  const { ambientDimension, halfspaces } = region.polyhedron;
  return findOutside(cellOf(ambientDimension, halfspaces), covered) !== undefined;
}

function findTransitions(pwa: Pwa, budget: AnalysisBudget): TransitionGraph {
  const regions = budget.allRegions(pwa);
  const finder = new RegionFinder(pwa, regions);
  const indices = new Map(regions.map((region, i) => [region, i]));
  const shadows = regions.map(shadowOf);
  const outgoing = regions.map((region, from) => {
    const found: RegionTransition[] = [];
    extendSequences(finder, region, 2, (sequence) => {
      budget.spend("transition");
      const to = indices.get(sequence.regions[1])!;
      found.push({ from, to, flat: sequence.dimension < region.dimension + shadows[to].inputDimension, sequence });
    });
    return found.sort((a, b) => a.to - b.to);
  });
  const exits = [...regions.keys()].filter((i) => canLeave(regions[i], outgoing[i].map(({ to }) => shadows[to])));
  budget.report();
  return new TransitionGraph({ pwa, regions, transitions: outgoing.flat(), exits });
}

/**
 * Finds, exactly, the pairs of regions such that one step can lead from the first into the second.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, transitionGraph } from "@polymode/polymode";
 *
 * const counter = dha("counter").state("x", [0, 10]).event("high", "x >= 5").always({ x: "x + 1" }).build();
 * const graph = transitionGraph(counter);
 * assert.deepEqual([graph.successors, graph.exits], [[[0, 1], [1]], [1]]);
 * ```
 */
export function transitionGraph(model: DiscreteModel, options: TransitionOptions = {}): TransitionGraph {
  checkOptions("transitionGraph", options, ["maxTransitions", ...WORK_OPTIONS]);
  const budget = new AnalysisBudget(model, options, "maxTransitions", options.maxTransitions ?? 200_000);
  return budget.run(() => findTransitions(asPwa("transitionGraph", model), budget));
}
