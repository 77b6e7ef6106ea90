// Follows sets of states forwards, and notes where the model cannot follow them.

import type { Port } from "../../../model/ports.ts";
import { describePoint, namePoint } from "../../dha/stepping/point.ts";
import type { ExactValue, Values } from "../../../model/values.ts";
import { InputError } from "../../../support/errors.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { embedHalfspaces } from "../../pwa/region.ts";
import type { Finding } from "../../pwa/well_posedness/well_posed.ts";
import { partOutside } from "../sets/covering.ts";
import { intersectPieces, pointOf, type SetPiece, tidy, truthsFrom } from "../sets/pieces.ts";
import type { Move, SetDynamics } from "./set_dynamics.ts";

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

/** The findings of a well-posedness check as pieces over the states and inputs. */
export function piecesOfFindings({ model }: SetDynamics, findings: readonly Finding[]): SetPiece[] {
  const ports = [...model.states, ...model.inputs];
  return findings.map(({ binaries, polyhedron }) => ({ truths: truthsFrom(binaries, ports), polyhedron }));
}

/** One forward exploration. */
export class Explorer {
  /** The initial set, inside the bounds. Each of its pieces fixes every Boolean state, as all later ones do. */
  readonly initial: readonly SetPiece[];
  /** The first exit of each kind. */
  readonly exits: RunExit[] = [];
  readonly warnings: string[] = [];
  readonly #dynamics: SetDynamics;
  readonly #bounds: readonly Halfspace[];
  readonly #faults: Readonly<Record<"gap" | "singular" | "overlap", readonly SetPiece[]>>;
  #metOverlap = false;

  constructor(dynamics: SetDynamics, initial: unknown) {
    const { pwa, stateCoordinates } = this.#dynamics = dynamics, given = dynamics.readStates("initial", initial);
    this.#bounds = pwa.parts.flatMap(({ factor }) => embedHalfspaces(factor, factor.bounds))
      .filter(({ row }) => row.length <= stateCoordinates.length + 1);
    this.initial = given.flatMap((piece) => this.#insideBounds(piece) ?? []).flatMap((piece) => this.#expand(piece));
    if (this.initial.length === 0) {
      throw new InputError(`The initial set ${given.length > 0 ? "lies outside the state bounds" : "is empty"}`, {
        place: { block: pwa.name, item: "initial" },
      });
    }
    if (given.some((piece) => this.#isCut(piece))) this.warnings.push("The initial set was cut to the state bounds");
    const { gaps, singularLoops, overlaps } = dynamics.wellPosedness;
    const [gap, singular, overlap] = [gaps, singularLoops, overlaps].map((found) => piecesOfFindings(dynamics, found));
    this.#faults = { gap, singular, overlap };
  }

  /** The states one step after those of step `step`. Where regions overlap, all their results are followed. */
  advance(pieces: readonly SetPiece[], step: number): SetPiece[] {
    const dynamics = this.#dynamics;
    const images = pieces.flatMap((piece) => {
      const moves = dynamics.movesFrom(piece);
      this.#inspect(piece, moves, step);
      return moves.map((move) => dynamics.image(move));
    });
    return tidy(images);
  }

  #insideBounds({ truths, polyhedron }: SetPiece): SetPiece | undefined {
    const inside = polyhedron.intersect(this.#bounds);
    return inside.isEmpty() ? undefined : { truths, polyhedron: inside.minimal() };
  }

  /** Whether the bounds take off more than the user left open on purpose, as in `x >= 4`. */
  #isCut({ polyhedron }: SetPiece): boolean {
    return this.#bounds.some((bound) => {
      const { min } = polyhedron.range(this.#dynamics.stateCoordinates.map((j) => bound.row[j + 1] ?? 0n));
      return min !== undefined && !polyhedron.intersect([bound.complement]).isEmpty();
    });
  }

  #expand(piece: SetPiece): SetPiece[] {
    const { model, budget } = this.#dynamics;
    const open = model.states.filter(({ type, signal }) => type === "boolean" && !piece.truths.has(signal));
    budget.allow(2 ** open.length, "piece");
    return open.reduce(
      (pieces, { signal }) =>
        pieces.flatMap(({ truths, polyhedron }) =>
          [false, true].map((value) => ({ truths: new Map([...truths, [signal, value]]), polyhedron }))
        ),
      [piece],
    );
  }

  #inspect(piece: SetPiece, moves: readonly Move[], step: number): void {
    const { model, isConstrained } = this.#dynamics, ports = [...model.states, ...model.inputs];
    const note = (kind: RunExit["kind"], over: readonly Port[], find: () => SetPiece | undefined): void => {
      const found = this.exits.some((exit) => exit.kind === kind) ? undefined : find();
      if (found) this.exits.push(this.#exit(kind, step, pointOf(found, over)));
    };
    note("bounds", model.states, () => this.#outside(piece, [this.#bounds]));
    for (const kind of ["gap", "singular"] as const) note(kind, ports, () => this.#meet(piece, this.#faults[kind]));
    // A state in a gap has no move either, and is reported as that.
    if (isConstrained && this.exits.every(({ kind }) => kind === "bounds")) {
      note("blocked", model.states, () => {
        const inside = this.#insideBounds(piece);
        return inside && this.#outside(inside, moves.map((move) => this.#dynamics.origin(move).polyhedron.halfspaces));
      });
    }
    if (!this.#metOverlap && this.#meet(piece, this.#faults.overlap)) {
      this.#metOverlap = true;
      this.warnings.push(`At step ${step} regions with different results overlap; each of the results was followed`);
    }
  }

  #exit(kind: RunExit["kind"], step: number, point: readonly ExactValue[]): RunExit {
    const { model } = this.#dynamics, ports = point.length > model.states.length ? model : { ...model, inputs: [] };
    const message = `At step ${step} ${REASONS[kind]}, for example at ${describePoint(ports, point)}`;
    return { kind, step, state: namePoint(ports, point).state, message };
  }

  /** A part of the piece that none of the covers holds. */
  #outside({ truths, polyhedron }: SetPiece, covers: readonly (readonly Halfspace[])[]): SetPiece | undefined {
    const part = partOutside(polyhedron, covers);
    return part && { truths, polyhedron: part };
  }

  /** A part of the faults that the piece meets with an allowed input. */
  #meet(piece: SetPiece, faults: readonly SetPiece[]): SetPiece | undefined {
    for (const fault of faults) {
      this.#dynamics.budget.tick();
      const reached = intersectPieces(fault, piece);
      const [met] = reached ? this.#dynamics.allowed.flatMap((input) => intersectPieces(reached, input) ?? []) : [];
      if (met) return met;
    }
  }
}
