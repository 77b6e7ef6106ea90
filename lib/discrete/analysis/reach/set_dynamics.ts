// One step of a model on whole sets, forwards and backwards.

import type { FlatModel } from "../../dha/flat.ts";
import { countOf } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { stackOf } from "../../../maths/geometry/sets/redundancy.ts";
import { Affine, composeHalfspace } from "../../../maths/geometry/affine.ts";
import { withFlatRegions } from "../../pwa/flat_regions.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import type { Region } from "../../pwa/region.ts";
import { checkWellPosed, type WellPosedness } from "../../pwa/well_posedness/well_posed.ts";
import { AnalysisBudget, type AnalysisOptions, asPwa, type DiscreteModel } from "../arguments.ts";
import { MergedPwa } from "../merging/merge.ts";
import { agree, type SetPiece, tidy } from "../sets/pieces.ts";
import { readSet, type SetDescription } from "../sets/read_set.ts";
import { binariesOf, countReal, nextBinaries, nextReals, RegionFinder } from "./region_finder.ts";

/** A step backwards looks at every region. */
const MOST_REGIONS_BACKWARDS = 500_000n;

/** What reachability and safety have in common. */
export interface ReachOptions extends AnalysisOptions {
  /** The number of steps. */
  readonly steps: number;
  /** The inputs that may be used, beside the model's own limits. A formula may mention states too. Default: all. */
  readonly input?: SetDescription;
  /** Throws a `LimitError` when more polyhedra than this have been worked out, over all steps. Default: 20,000. */
  readonly maxPieces?: number;
}

/** The keys of `ReachOptions`. */
export const REACH_OPTIONS: readonly string[] = ["steps", "input", "maxPieces", "onProgress", "timeLimit"];

/** Some states with some allowed inputs, all in one region. */
export interface Move {
  readonly region: Region;
  /** Over the real states and inputs. */
  readonly polyhedron: Polyhedron;
}

function unmerged(pwa: Pwa): Pwa {
  return pwa instanceof MergedPwa ? unmerged(pwa.original) : pwa;
}

/** A model with the inputs that may be used and the limits of one analysis. */
export class SetDynamics {
  readonly pwa: Pwa;
  readonly model: FlatModel;
  readonly budget: AnalysisBudget;
  /** The allowed states and inputs. */
  readonly allowed: readonly SetPiece[];
  /** Whether a state inside its bounds may have no admissible input. */
  readonly isConstrained: boolean;
  /** The indices of the real states among the coordinates. */
  readonly stateCoordinates: readonly number[];
  readonly #width: number;
  readonly #finder: RegionFinder;
  #wellPosedness: WellPosedness | undefined;
  #allMoves: readonly Move[] | undefined;

  constructor(owner: string, model: DiscreteModel, options: ReachOptions) {
    this.budget = new AnalysisBudget(model, options, "maxPieces", options.maxPieces ?? 20_000);
    const pwa = asPwa(owner, model, options);
    this.pwa = withFlatRegions(pwa, options.timeLimit);
    this.model = pwa.model.flat;
    this.allowed = readSet(pwa.model, "inputs", "input", options.input ?? {});
    this.isConstrained = options.input !== undefined || this.model.constraints.length > 0;
    this.stateCoordinates = Array.from({ length: countReal(pwa.states) }, (_, j) => j);
    this.#width = pwa.variables.length;
    this.#finder = new RegionFinder(this.pwa);
  }

  /** Where the model has no single answer. */
  get wellPosedness(): WellPosedness {
    return this.#wellPosedness ??= checkWellPosed(unmerged(this.pwa), { timeLimit: this.budget.timeLimit });
  }

  /** The set of states that the user gave as `option`. */
  readStates(option: string, set: unknown): SetPiece[] {
    return readSet(this.pwa.model, "states", option, set);
  }

  /** The states of a piece with their allowed inputs, region by region. `count` is told how many were found so far. */
  movesFrom(states: SetPiece, count: (found: number) => void = (found) => this.budget.allow(found, "piece")): Move[] {
    const moves: Move[] = [];
    for (const { truths, polyhedron } of this.allowed) {
      const faces = [...states.polyhedron.halfspaces, ...polyhedron.halfspaces];
      const cell = agree(truths, states.truths) && stackOf(this.#width, faces);
      if (!cell) continue;
      this.#finder.some({ cell, binaries: new Map([...truths, ...states.truths]) }, (region) => {
        count(moves.push({ region, polyhedron: region.polyhedron.minimal().intersect(faces) }));
      });
    }
    return moves;
  }

  /** The next states of a move: the graph of its dynamics, projected. So the map need not be invertible. */
  image({ region, polyhedron }: Move): SetPiece {
    this.budget.spend("piece");
    const next = nextReals(region), width = this.#width;
    const equations = next.map((value, j) => value.minus(Affine.coordinate(width + j)))
      .flatMap((difference) => [difference.halfspace(false), difference.halfspace(true).complement]);
    const graph = new Polyhedron(width + next.length, [...equations, ...polyhedron.halfspaces]);
    return { truths: nextBinaries(region), polyhedron: graph.project(next.map((_, j) => width + j)) };
  }

  /** The part of a move that leads into a piece, unless there is none. */
  into({ region, polyhedron }: Move, target: SetPiece): Move | undefined {
    this.budget.tick();
    if (!agree(target.truths, nextBinaries(region))) return undefined;
    const next = nextReals(region);
    const part = polyhedron.intersect(target.polyhedron.halfspaces.map((face) => composeHalfspace(face, next)));
    return part.isEmpty() ? undefined : { region, polyhedron: part };
  }

  /** The states that a move starts from. */
  origin({ region, polyhedron }: Move): SetPiece {
    return { truths: binariesOf(region, "states"), polyhedron: polyhedron.project(this.stateCoordinates) };
  }

  /** The states from which some allowed input leads into one of the targets. */
  predecessors(targets: readonly SetPiece[]): SetPiece[] {
    const { regions, flatRegions } = this.pwa.exactCounts;
    if (regions + flatRegions > MOST_REGIONS_BACKWARDS) {
      throw new LimitError(`A step backwards cannot look at all ${countOf(regions + flatRegions, "region")}`, {
        place: { block: this.model.name },
        hint: "Merge the regions, analyse independent parts apart, or go forwards",
        reached: { regions: Number(regions) },
      });
    }
    const everywhere = { truths: new Map(), polyhedron: new Polyhedron(this.stateCoordinates.length, []) };
    const found = (this.#allMoves ??= this.movesFrom(everywhere, () => {})).flatMap((move) =>
      targets.flatMap((target) => this.into(move, target) ?? [])
        .map((part) => (this.budget.spend("piece"), this.origin(part)))
    );
    return tidy(found);
  }
}
