// What a cell stack takes: a half-space that is known exactly, or one that is so far known only in doubles.

import { floatRowOf, Halfspace } from "../halfspace.ts";
import type { FloatRow } from "./float_row.ts";

/** A half-space whose exact row is costly, and is worked out only when doubles cannot prove an answer. */
export interface DeferredHalfspace {
  readonly floats: FloatRow;
  readonly exact: Halfspace;
  readonly complement: DeferredHalfspace;
}

/** A half-space of either kind. */
export type Face = Halfspace | DeferredHalfspace;

/** Its row in doubles. */
export function floatsOf(face: Face): FloatRow {
  return face instanceof Halfspace ? floatRowOf(face) : face.floats;
}

/** Its exact half-space. */
export function exactOf(face: Face): Halfspace {
  return face instanceof Halfspace ? face : face.exact;
}
