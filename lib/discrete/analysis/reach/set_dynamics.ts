// One step of a model on whole sets: what reachability, safety and invariant sets are built from.

import type { FlatModel } from "../../dha/flat.ts";
import { checkLimit, WORK_OPTIONS } from "../../../support/budget.ts";
import { checkOptions } from "../../../support/check.ts";
import { countOf } from "../../../support/display/view.ts";
import { LimitError } from "../../../support/errors.ts";
import { type Affine, composeHalfspace } from "../../../maths/geometry/affine.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import { imageOf } from "../../../maths/geometry/sets/maps.ts";
import { cellOf, within } from "../../../maths/geometry/sets/overlay.ts";
import { Polyhedron, polyhedronOf } from "../../../maths/geometry/sets/polyhedron.ts";
import { withFlatRegions } from "../../pwa/flat_regions.ts";
import type { Pwa } from "../../pwa/pwa.ts";
import { embedHalfspaces, type Region } from "../../pwa/region.ts";
import { checkWellPosed, type Finding, type WellPosedness } from "../../pwa/well_posedness/well_posed.ts";
import { AnalysisBudget, type AnalysisOptions, asPwa, type DiscreteModel } from "../arguments.ts";
import { MergedPwa } from "../merging/merge.ts";
import { agree, fixBooleans, intersectPieces, type SetPiece, tidy, type Truths, truthsFrom } from "../sets/pieces.ts";
import { readSet, type SetDescription } from "../sets/read_set.ts";
import { binariesOf, countReal, nextBinaries, nextReals, RegionFinder } from "./region_finder.ts";

/** A step backwards looks at every region. */
const MOST_REGIONS_BACKWARDS = 500_000n;

/** What all analyses of sets have in common. */
export interface SetAnalysisOptions extends AnalysisOptions {
  /** The inputs that may be used, beside the model's own limits. It may involve the states too. Default: all. */
  readonly input?: SetDescription;
  /** The most polyhedra that are worked out, over all steps. Default: 20,000. */
  readonly maxPieces?: number;
  /** The most facets of one polyhedron among the results. Default: 10,000, which keeps the work within about 1 GB. */
  readonly maxFacets?: number;
}

/** What reachability and safety have in common. At any limit they throw a `LimitError`. */
export interface ReachOptions extends SetAnalysisOptions {
  /** The number of steps. */
  readonly steps: number;
}

/** States and inputs that all lie in one region, and are allowed. */
export interface Move {
  readonly region: Region;
  /** Over the real states and inputs. */
  readonly polyhedron: Polyhedron;
}

/** Some states with any inputs, as the image of a polyhedron. That may lie in a larger space, and is never projected. */
export interface LiftedSet {
  /** The values of the Boolean states. */
  readonly truths: Truths;
  /** Holds the polyhedron. */
  readonly cell: CellStack;
  /** The real states and inputs as functions on the polyhedron's space, if that is not their own. */
  readonly coordinates?: readonly Affine[];
  /** The polyhedron, for when a point of it is wanted. */
  polyhedron(): Polyhedron;
}

/** Half-spaces over the states and inputs, in the space of a lifted set. */
export function lift(
  { coordinates }: Pick<LiftedSet, "coordinates">,
  faces: readonly Halfspace[],
): readonly Halfspace[] {
  return coordinates ? faces.map((face) => composeHalfspace(face, coordinates)) : faces;
}

/** The values that a region needs of all Boolean states and inputs. */
export function truthsOfMove({ region }: Move): Truths {
  return new Map([...binariesOf(region, "states"), ...binariesOf(region, "inputs")]);
}

type FaultKind = "gaps" | "overlaps" | "singularLoops";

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
  /** The bounds of the states. */
  readonly bounds: readonly Halfspace[];
  /** The number of real states and inputs. */
  readonly width: number;
  readonly #maxFacets: number;
  readonly #finder: RegionFinder;
  /** For each region met so far, its move with each allowed piece. */
  readonly #wholeMoves = new Map<Region, Move[]>();
  readonly #origins = new WeakMap<Move, SetPiece>();
  #wellPosedness: WellPosedness | undefined;

  constructor(pwa: Pwa, { input, maxFacets = 10_000 }: SetAnalysisOptions, budget: AnalysisBudget) {
    checkLimit("maxFacets", maxFacets);
    this.#maxFacets = maxFacets;
    this.budget = budget;
    this.pwa = withFlatRegions(pwa);
    this.model = pwa.model.flat;
    this.allowed = readSet(pwa.model, "inputs", "input", input ?? {});
    this.isConstrained = input !== undefined || this.model.constraints.length > 0;
    this.stateCoordinates = Array.from({ length: countReal(pwa.states) }, (_, j) => j);
    this.bounds = pwa.parts.flatMap(({ factor }) => embedHalfspaces(factor, factor.bounds))
      .filter(({ row }) => row.length <= this.stateCoordinates.length + 1);
    this.width = pwa.coordinates.length;
    this.#finder = new RegionFinder(this.pwa);
  }

  /** Where the model has no single answer. */
  get wellPosedness(): WellPosedness {
    return this.#wellPosedness ??= checkWellPosed(unmerged(this.pwa));
  }

  /** The findings of some kinds, as pieces over the states and inputs. */
  faults(...kinds: readonly FaultKind[]): SetPiece[] {
    const ports = [...this.model.states, ...this.model.inputs];
    return kinds.flatMap((kind): readonly Finding[] => this.wellPosedness[kind])
      .map(({ binaries, polyhedron }) => ({ truths: truthsFrom(binaries, ports), polyhedron }));
  }

  /** As `faults`, where the inputs are allowed. */
  allowedFaults(...kinds: readonly FaultKind[]): SetPiece[] {
    return this.faults(...kinds).flatMap((fault) =>
      this.allowed.flatMap((input) => intersectPieces(fault, input) ?? [])
    );
  }

  /** The set of states that the user gave as `option`. */
  readStates(option: string, set: unknown): SetPiece[] {
    return readSet(this.pwa.model, "states", option, set);
  }

  /** The part of a set inside the state bounds, in pieces that fix every Boolean state. */
  insideBounds(pieces: readonly SetPiece[]): SetPiece[] {
    const bounds = { truths: new Map(), polyhedron: new Polyhedron(this.stateCoordinates.length, this.bounds) };
    const booleans = this.model.states.length - this.stateCoordinates.length;
    return pieces.flatMap((piece) => intersectPieces(piece, bounds) ?? []).flatMap(({ truths, polyhedron }) => {
      this.budget.allow(2 ** (booleans - truths.size), "piece");
      return fixBooleans({ truths, polyhedron: polyhedron.minimal() }, this.model.states);
    });
  }

  /** The result of a step in few pieces, unless one has too many facets. */
  settle(pieces: readonly SetPiece[]): SetPiece[] {
    const settled = tidy(pieces);
    if (settled.some(({ polyhedron }) => polyhedron.halfspaces.length > this.#maxFacets)) {
      const reason = `A set has more than ${countOf(this.#maxFacets, "facet")}`;
      this.budget.stop(reason, "Raise maxFacets if there is memory for it", "maxFacets");
    }
    return settled;
  }

  /** A piece of states, with any inputs. */
  lifted({ truths, polyhedron: { halfspaces } }: SetPiece): LiftedSet {
    return { truths, cell: cellOf(this.width, halfspaces), polyhedron: () => new Polyhedron(this.width, halfspaces) };
  }

  /** Visits each whole move that meets a set: a region with one allowed piece. Meanwhile the cell is narrowed to it. */
  visitMoves(set: LiftedSet, visit: (move: Move) => void): void {
    const { cell, coordinates } = set;
    this.allowed.forEach(({ truths, polyhedron }, index) => {
      if (!agree(truths, set.truths)) return;
      const binaries = new Map([...truths, ...set.truths]);
      within(cell, lift(set, polyhedron.halfspaces), () => {
        this.#finder.some({ cell, coordinates, binaries }, (region) => visit(this.#wholeMove(region, index)));
      });
    });
  }

  /** The whole moves that meet a set, unless they are too many. */
  movesMeeting(set: LiftedSet): Move[] {
    const moves: Move[] = [];
    this.visitMoves(set, (move) => this.budget.allow(moves.push(move), "piece"));
    return moves;
  }

  /** The moves that start in some pieces of states. */
  movesFrom(pieces: readonly SetPiece[]): Move[] {
    return pieces.flatMap((piece) => this.movesMeeting(this.lifted(piece)).map((move) => startingIn(move, piece)));
  }

  /** Every whole move of the model. */
  allMoves(): Move[] {
    const { regions, flatRegions } = this.pwa.exactCounts;
    if (regions + flatRegions > MOST_REGIONS_BACKWARDS) {
      throw new LimitError(`A step backwards cannot look at all ${countOf(regions + flatRegions, "region")}`, {
        place: { block: this.model.name },
        hint: "Merge the regions, analyse independent parts apart, or go forwards",
        reached: { regions: Number(regions) },
      });
    }
    const moves: Move[] = [];
    const everywhere = { truths: new Map(), polyhedron: new Polyhedron(this.width, []) };
    this.visitMoves(this.lifted(everywhere), (move) => moves.push(move));
    return moves;
  }

  /** The next states of a move. */
  image({ region, polyhedron }: Move): SetPiece {
    this.budget.spend("piece");
    const next = nextReals(region);
    const image = imageOf(this.width, polyhedron.halfspaces, next);
    return { truths: nextBinaries(region), polyhedron: polyhedronOf(next.length, image) };
  }

  /** The part of a move that leads into a piece, unless there is none. */
  into({ region, polyhedron }: Move, target: SetPiece): Move | undefined {
    this.budget.tick();
    if (!agree(target.truths, nextBinaries(region))) return undefined;
    const part = polyhedron.intersect(lift({ coordinates: nextReals(region) }, target.polyhedron.halfspaces));
    return part.isEmpty() ? undefined : { region, polyhedron: part };
  }

  /** The states that a move starts from. */
  origin(move: Move): SetPiece {
    if (!this.#origins.has(move)) {
      const polyhedron = move.polyhedron.project(this.stateCoordinates);
      this.#origins.set(move, { truths: binariesOf(move.region, "states"), polyhedron });
    }
    return this.#origins.get(move)!;
  }

  #wholeMove(region: Region, index: number): Move {
    if (!this.#wholeMoves.has(region)) this.#wholeMoves.set(region, []);
    return this.#wholeMoves.get(region)![index] ??= {
      region,
      polyhedron: region.polyhedron.minimal().intersect(this.allowed[index].polyhedron.halfspaces),
    };
  }
}

/** The part of a move that starts in a piece of states. */
export function startingIn({ region, polyhedron }: Move, states: SetPiece): Move {
  return { region, polyhedron: polyhedron.intersect(states.polyhedron.halfspaces) };
}

/** Checks the options of the analysis `owner`, whose own are `keys`, and does its work within their limits. */
export function analyse<T>(
  owner: string,
  model: DiscreteModel,
  options: SetAnalysisOptions,
  keys: readonly string[],
  work: (dynamics: SetDynamics) => T,
): T {
  checkOptions(owner, options, [...keys, "input", "maxPieces", "maxFacets", ...WORK_OPTIONS]);
  const budget = new AnalysisBudget(model, options, "maxPieces", options.maxPieces ?? 20_000);
  const result = budget.run(() => work(new SetDynamics(asPwa(owner, model), options, budget)));
  budget.report();
  return result;
}
