// Everything that a law consists of, as it is worked out and as it is saved.

import type { Dha } from "../../discrete/dha/dha.ts";
import type { Result } from "../../discrete/pwa/tree.ts";
import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import type { LawParameter } from "./parameters.ts";
import type { Face } from "./parametric/rows.ts";
import type { LawCell } from "./partition/cell.ts";

/** One affine dynamics of the model, exactly. */
export interface PlantMode {
  /** The next states and then the outputs, over the real states and then the real inputs. */
  readonly results: readonly Result[];
  /** The faces of its regions that depend on the states alone. */
  readonly guards: readonly Halfspace[];
}

/** What the check of a law's cover found. */
export interface LawCover {
  /** Whether every facet was found to lie against other regions, or on the boundary of the feasible set. */
  readonly complete: boolean;
  /** How many facets were checked. */
  readonly facets: number;
  /** Values of the parameters, in order, next to which a region may be missing. */
  readonly holes: readonly (readonly number[])[];
}

/**
 * A law. Its cells lie over the parameters, each divided by its `scaleOf`. A Boolean parameter is a coordinate like any
 * other, and a cell has a face at one half to say which value it takes.
 */
export interface LawData {
  readonly model: Dha;
  readonly horizon: number;
  readonly norm: number;
  /** The states come first. */
  readonly parameters: readonly LawParameter[];
  /** The targets that are no parameters, as they are at step 0. */
  readonly reference: Readonly<Record<string, number>>;
  readonly modes: readonly PlantMode[];
  readonly cells: readonly LawCell[];
  /** Convex sets whose union is the feasible set. With only one, the law is continuous. */
  readonly domains: readonly (readonly Face[])[];
  /** Whether cells overlap, since the border between them is curved. */
  readonly overlaps: boolean;
  readonly cover: LawCover;
  readonly warnings: readonly string[];
}
