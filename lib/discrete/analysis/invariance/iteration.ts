// The iteration S ← S ∩ Pre(S). It is exact while coefficients stay short. After that it rounds inwards in search of an
// invariant subset, and if that fails, outwards for a closer outer bound.

import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Disturbances } from "../reach/disturbances.ts";
import { Predecessors } from "../reach/predecessors.ts";
import type { SetDynamics } from "../reach/set_dynamics.ts";
import { areCovered, intersectPieces, type SetPiece, tidy } from "../sets/pieces.ts";
import { FaceRounder, isLong } from "./rounding.ts";

/** Coefficients from doubles gain about 17 digits in each iteration, so this allows some twenty exact ones. */
const MOST_EXACT_DIGITS = 400;
/** Doubles can still tell a face that is rounded so from the exact one, which keeps the kernel fast. */
const ROUNDED_DIGITS = 12;

type Pieces = readonly SetPiece[];

/** Ever smaller sets, and what is known of the last. */
export interface Descent {
  readonly iterates: Pieces[];
  isInvariant: boolean;
  isRounded: boolean;
  /** The option whose limit ended it. */
  limit?: string;
}

interface Limits {
  readonly maxIterations: number;
  readonly digits: number | undefined;
}

function facesOf(pieces: Pieces): Halfspace[] {
  return pieces.flatMap(({ polyhedron }) => polyhedron.halfspaces);
}

/** One search for a maximal invariant set. Its fields are true at every moment, so `run` may be interrupted. */
export class Iteration {
  readonly dynamics: SetDynamics;
  readonly warnings: readonly string[];
  /** Each of its sets holds every invariant set. */
  readonly outer: Descent;
  /** `outer`, or a descent to an invariant subset. */
  result: Descent;
  readonly #predecessors: Predecessors;
  readonly #limits: Limits;
  /** The faces of regions and bounds. Rounding them would open cracks between regions. */
  readonly #givenFaces: ReadonlySet<string>;

  /** `start` must fix every Boolean state. */
  constructor(dynamics: SetDynamics, disturbances: Disturbances, start: Pieces, limits: Limits) {
    const moves = dynamics.movesFrom(start);
    this.dynamics = dynamics;
    this.outer = { iterates: [start], isInvariant: false, isRounded: false };
    this.result = this.outer;
    this.#predecessors = new Predecessors(dynamics, disturbances, moves, "every");
    this.warnings = [
      ...start.length === 0 ? ["No state lies both in `within` and inside the bounds"] : [],
      ...this.#predecessors.warnings,
    ];
    this.#limits = limits;
    this.#givenFaces = new Set(moves.flatMap(({ polyhedron }) => polyhedron.halfspaces.map(({ key }) => key)));
  }

  /** Iterates to the end or to a limit, and says whether the result is invariant. */
  run(): boolean {
    const { outer } = this;
    const mostDigits = this.#limits.digits ?? MOST_EXACT_DIGITS;
    const isShort = (face: Halfspace): boolean => !isLong(face, mostDigits) || this.#givenFaces.has(face.key);
    this.#descend(outer, (exact) => facesOf(exact).every(isShort) ? exact : undefined);
    if (outer.isInvariant || outer.limit) return outer.isInvariant;

    const inner = { ...outer, iterates: [...outer.iterates] };
    this.#descend(inner, (exact) => this.#round(inner, exact, "inwards"));
    // An empty set that rounding may have caused tells nothing.
    if (inner.isInvariant && (inner.iterates.at(-1)!.length > 0 || !inner.isRounded)) {
      this.result = inner;
      return true;
    }
    this.#descend(outer, (exact) => {
      const next = this.#round(outer, exact, "outwards");
      return areCovered(outer.iterates.at(-1)!, next) ? undefined : next;
    });
    // An outer bound that is invariant is the maximal set, however it was found.
    if (outer.isInvariant) outer.isRounded = false;
    else outer.limit ??= "digits";
    return outer.isInvariant;
  }

  /** Adds sets until the last is invariant, or `next` gives none for the predecessors of the last. */
  #descend(descent: Descent, next: (exact: Pieces) => Pieces | undefined): void {
    const { iterates } = descent;
    for (;;) {
      const last = iterates.at(-1)!;
      this.dynamics.budget.reachStep(iterates.length - 1);
      const exact = this.#predecessors.of(last);
      descent.isInvariant = areCovered(last, exact);
      if (descent.isInvariant) return;
      if (iterates.length > this.#limits.maxIterations) descent.limit = "maxIterations";
      const smaller = descent.limit ? undefined : next(exact);
      if (!smaller) return;
      iterates.push(smaller);
    }
  }

  /** The last set, cut by the rounded faces of its predecessors. */
  #round(descent: Descent, exact: Pieces, side: "inwards" | "outwards"): Pieces {
    const { digits = ROUNDED_DIGITS } = this.#limits;
    return tidy(descent.iterates.at(-1)!.flatMap((old) => {
      const rounder = new FaceRounder(old.polyhedron, digits);
      const oldFaces = new Set(old.polyhedron.halfspaces.map(({ key }) => key));
      return exact.flatMap((piece) => intersectPieces(old, piece) ?? []).flatMap(({ truths, polyhedron }) => {
        const faces = polyhedron.minimal().halfspaces.filter(({ key }) => !oldFaces.has(key)).map((face) => {
          const rounded = isLong(face, digits) && !this.#givenFaces.has(face.key) ? rounder.round(face, side) : face;
          if (rounded.key !== face.key) descent.isRounded = true;
          return rounded;
        });
        const cut = old.polyhedron.intersect(faces);
        return cut.isEmpty() ? [] : [{ truths, polyhedron: cut }];
      });
    }));
  }
}
