// One step backwards: the states at which some control leads into a target, whatever the disturbances do.

import { neighboursOf } from "../../../maths/geometry/sets/joining.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { intersectPieces, polyhedraAt, type SetPiece } from "../sets/pieces.ts";
import type { Disturbances } from "./disturbances.ts";
import { ImageFilter } from "./image_filter.ts";
import { binariesOf, nextBinaries, nextReals } from "./region_finder.ts";
import { lift, type Move, type SetDynamics, truthsOfMove } from "./set_dynamics.ts";

/** A move as the controller sees it, who knows the state and the control but not the disturbance. */
interface Choice {
  readonly move: Move;
  /** The states and controls at which the move can happen. */
  readonly shadow: SetPiece;
  /** The move's disturbances, if they are the same throughout the shadow. */
  readonly range: Polyhedron | undefined;
}

/** Finds the predecessors of one target after another. */
export class Predecessors {
  /** What a reader of the results should know. */
  readonly warnings: readonly string[];
  readonly #dynamics: SetDynamics;
  readonly #disturbances: Disturbances;
  readonly #choices: readonly Choice[];
  /** For each choice, the others that can happen at the same state and control. */
  readonly #rivals: readonly (readonly number[])[];
  /** The states and controls at which the model can fail to give a next state. */
  readonly #faults: readonly SetPiece[];
  readonly #filter = new ImageFilter();

  /** Only `moves` are used. Where regions overlap, `results` says which of their results must lie in the target. */
  constructor(dynamics: SetDynamics, disturbances: Disturbances, moves: readonly Move[], results: "some" | "every") {
    const { wellPosed, verdict, overlaps } = dynamics.wellPosedness;
    const isStrict = results === "every";
    const treatment = isStrict
      ? "Every result of an overlap is allowed for, and gaps and singular loops are avoided"
      : "Each result of an overlap counts as a step, and runs through a singular loop are left out";
    this.warnings = [...wellPosed ? [] : [`${verdict}. ${treatment}`], ...disturbances.warnings];
    this.#dynamics = dynamics;
    this.#disturbances = disturbances;
    this.#choices = moves.map((move) => ({
      move,
      shadow: disturbances.forgetAll({ truths: truthsOfMove(move), polyhedron: move.polyhedron }),
      range: disturbances.ports.length > 0 ? disturbances.rangeIn(move.polyhedron) : undefined,
    }));
    const hasRivals = isStrict && (disturbances.ports.length > 0 || overlaps.length > 0);
    this.#rivals = hasRivals ? rivalsAmong(this.#choices.map(({ shadow }) => shadow)) : moves.map(() => []);
    // With no disturbance, a gap holds no move.
    const kinds = disturbances.ports.length > 0 ? ["gaps", "singularLoops"] as const : ["singularLoops"] as const;
    this.#faults = (isStrict ? dynamics.allowedFaults(...kinds) : []).map((fault) => disturbances.forgetAll(fault));
  }

  /** The predecessors of a set of states. */
  of(targets: readonly SetPiece[]): SetPiece[] {
    const safe = this.#choices.map((choice) => this.#safeParts(choice, targets));
    return this.#dynamics.settle(this.#choices.flatMap(({ move, shadow }, i) => {
      const holes = polyhedraAt(this.#faults, shadow.truths);
      let parts = holes.length > 0 ? safe[i].flatMap((part) => part.subtract(holes)) : safe[i];
      for (const rival of this.#rivals[i]) {
        const { polyhedron } = this.#choices[rival].shadow;
        // What two choices share is settled once, by the earlier.
        const shared = rival < i ? [] : parts.flatMap((part) => safe[rival].map((other) => part.intersect(other)));
        parts = [...parts.flatMap((part) => part.subtract(polyhedron)), ...shared.filter((part) => !part.isEmpty())];
        this.#dynamics.budget.allow(parts.length, "piece");
      }
      return parts.map((part) => {
        this.#dynamics.budget.spend("piece");
        return { truths: binariesOf(move.region, "states"), polyhedron: this.#disturbances.statesOf(part) };
      });
    }));
  }

  /** The parts of a shadow from which the move leads into the targets for each of its disturbances. */
  #safeParts({ move, shadow, range }: Choice, targets: readonly SetPiece[]): Polyhedron[] {
    const { region, polyhedron } = move;
    const coordinates = nextReals(region);
    const preimages = this.#filter.near(polyhedron, coordinates, polyhedraAt(targets, nextBinaries(region)))
      .map(({ halfspaces }) => new Polyhedron(polyhedron.ambientDimension, lift({ coordinates }, halfspaces)));
    const parts = preimages.map((preimage) => polyhedron.intersect(preimage));
    const met = preimages.filter((_, k) => !parts[k].isEmpty());
    if (met.length === 0) return [];
    // Borders inside the target would otherwise cut the move at every step.
    if (met.length > 1 && polyhedron.isSubsetOf(met)) return [shadow.polyhedron];
    if (this.#disturbances.ports.length === 0) return parts.filter((part) => !part.isEmpty());
    if (met.length === 1 && range) {
      const eroded = shadow.polyhedron.intersect(
        met[0].halfspaces.map((face) => this.#disturbances.erode(face, range)),
      );
      return eroded.isEmpty() ? [] : [eroded];
    }
    // A disturbance can carry a state from one piece into another, so a union is eroded through its complement.
    return shadow.polyhedron.subtract(polyhedron.subtract(met).map((missed) => this.#disturbances.forget(missed)));
  }
}

function rivalsAmong(shadows: readonly SetPiece[]): number[][] {
  if (shadows.length === 1) return [[]];
  return neighboursOf(shadows.map(({ polyhedron }) => polyhedron)).map((neighbours, i) =>
    neighbours.filter((j) => intersectPieces(shadows[i], shadows[j]))
  );
}
