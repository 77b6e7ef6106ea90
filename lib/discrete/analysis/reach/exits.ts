// Where runs that are followed forwards end early, because the model cannot say how they go on.

import { describePoint, namePoint } from "../../dha/stepping/point.ts";
import type { Values } from "../../../model/values.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { findOutside } from "../../../maths/geometry/sets/covering.ts";
import { meets, within } from "../../../maths/geometry/sets/overlay.ts";
import { homogeneousPoint } from "../../../maths/numeric/rational.ts";
import { agree, type SetPiece, type Truths, valuesOf } from "../sets/pieces.ts";
import { lift, type LiftedSet, type Move, type SetDynamics } from "./set_dynamics.ts";

/** A reachable state from which the model cannot say how a run goes on. */
export interface RunExit {
  /**
   * The state is outside its bounds; no input meets the constraints there; or for some admissible input the model has
   * no solution, or a loop has infinitely many.
   */
  readonly kind: "bounds" | "blocked" | "gap" | "singular";
  /** The first step at which this happens. */
  readonly step: number;
  /** One such state. */
  readonly state: Values;
  /** The same in a sentence. */
  readonly message: string;
}

const REASONS = {
  bounds: "a state is outside its bounds",
  blocked: "no allowed input meets the constraints",
  gap: "the model has no solution",
  singular: "an algebraic loop has infinitely many solutions",
} as const;

/** What cuts a part out of a lifted set. */
interface Cut {
  readonly faces: readonly Halfspace[];
  readonly truths: Truths;
}

/** The first exit of each kind. Sets must be inspected in order of their steps. */
export class ExitLog {
  readonly exits: RunExit[] = [];
  readonly warnings: string[] = [];
  readonly #dynamics: SetDynamics;
  readonly #faults: Readonly<Record<"gap" | "singular" | "overlap", readonly SetPiece[]>>;

  constructor(dynamics: SetDynamics) {
    this.#dynamics = dynamics;
    this.#faults = {
      gap: dynamics.allowedFaults("gaps"),
      singular: dynamics.allowedFaults("singularLoops"),
      overlap: dynamics.allowedFaults("overlaps"),
    };
  }

  /** Looks for exits from the states of step `step`. `moves` are the whole moves that meet them. */
  inspect(set: LiftedSet, moves: readonly Move[], step: number): void {
    const note = (kind: RunExit["kind"], find: () => Cut | undefined): void => {
      const cut = this.exits.some((exit) => exit.kind === kind) ? undefined : find();
      if (cut) this.exits.push(this.#exit(kind, step, set, cut));
    };
    const bounds = lift(set, this.#dynamics.bounds);
    note("bounds", () => {
      const passed = bounds.find((bound) => meets(set.cell, bound.complement));
      return passed && { faces: [passed.complement], truths: set.truths };
    });
    for (const kind of ["gap", "singular"] as const) note(kind, () => meeting(set, this.#faults[kind]));
    // A state in a gap has no move either, and is reported as that.
    if (this.#dynamics.isConstrained && this.exits.every(({ kind }) => kind === "bounds")) {
      note("blocked", () => {
        const origins = moves.map((move) => lift(set, this.#dynamics.origin(move).polyhedron.halfspaces));
        const hole = within(set.cell, bounds, () => findOutside(set.cell, origins));
        return hole && { faces: [...bounds, ...hole], truths: set.truths };
      });
    }
    if (this.warnings.length === 0 && meeting(set, this.#faults.overlap)) {
      this.warnings.push(`At step ${step} regions with different results overlap; each of the results was followed`);
    }
  }

  #exit(kind: RunExit["kind"], step: number, set: LiftedSet, { faces, truths }: Cut): RunExit {
    const { model } = this.#dynamics;
    const ports = kind === "gap" || kind === "singular" ? model : { ...model, inputs: [] };
    const witness = set.polyhedron().intersect(faces).exactWitness();
    const homogeneous = homogeneousPoint(witness);
    const reals = set.coordinates?.map((value) => value.at(homogeneous)) ?? witness;
    const point = valuesOf([...ports.states, ...ports.inputs], truths, reals);
    const message = `At step ${step} ${REASONS[kind]}, for example at ${describePoint(ports, point)}`;
    return { kind, step, state: namePoint(ports, point).state, message };
  }
}

/** The part of a set in the first of the pieces that meets it. */
function meeting(set: LiftedSet, pieces: readonly SetPiece[]): Cut | undefined {
  for (const { truths, polyhedron } of pieces) {
    if (!agree(truths, set.truths)) continue;
    const faces = lift(set, polyhedron.halfspaces);
    if (within(set.cell, faces, () => true)) return { faces, truths: new Map([...set.truths, ...truths]) };
  }
}
