import type { CellStack } from "../kernel/cell_stack.ts";
import { Halfspace } from "../halfspace.ts";
import { readArray } from "../input.ts";
import { checkSameSpace, Polyhedron } from "./polyhedron.ts";
import { implies, popTo, pushAll, stackOf } from "./redundancy.ts";

/** The strict row that takes just one face off a closed set: the smallest face that holds the piece. */
function withoutFaceOf(piece: Polyhedron, closedRows: readonly Halfspace[]): Halfspace {
  const stack = stackOf(piece.ambientDimension, piece.halfspaces)!;
  const sum = new Array<bigint>(piece.ambientDimension + 1).fill(0n);
  for (const { row } of closedRows) if (stack.vanishes(row)) row.forEach((entry, i) => sum[i] += entry);
  return new Halfspace(sum, true);
}

/** Whether the envelope has a point strictly beyond a dropped row of each set, and so in the closure of neither. */
function leaks(envelope: CellStack, first: readonly Halfspace[], second: readonly Halfspace[]): boolean {
  return first.some((row) => {
    if (!envelope.push(row.complement)) return false;
    const isOutside = second.some((other) => !implies(envelope, other));
    envelope.pop();
    return isOutside;
  });
}

/** The closed rows of `p` that hold on the stack's set too, and the others. */
function partition(p: Polyhedron, other: CellStack): { kept: Halfspace[]; dropped: Halfspace[] } {
  const kept: Halfspace[] = [], dropped: Halfspace[] = [];
  for (const { closure } of p.minimal().halfspaces) (implies(other, closure) ? kept : dropped).push(closure);
  return { kept, dropped };
}

/**
 * The union of two polyhedra if it is a polyhedron itself, boundaries included, or else `undefined`. It is the
 * envelope (Bemporad, Fukuda and Torrisi) less the faces that neither set has.
 *
 * @example
 * ```ts
 * import { convexUnion, Polyhedron } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const interval = (low: number, high: number) => Polyhedron.from({ box: [[low, high]] });
 * assert.equal(convexUnion(interval(0, 1), interval(1, 2))?.describe(["x"]), "0 <= x <= 2");
 * assert.equal(convexUnion(interval(0, 1), interval(1.5, 2)), undefined);
 * ```
 */
export function convexUnion(p: Polyhedron, q: Polyhedron): Polyhedron | undefined {
  const dimension = checkSameSpace(checkSameSpace(p, p), q).ambientDimension;
  if (p.isEmpty() || q.isEmpty()) return p.isEmpty() ? q : p;
  const inP = stackOf(dimension, p.minimal().halfspaces)!, inQ = stackOf(dimension, q.minimal().halfspaces)!;
  const ofP = partition(p, inQ), ofQ = partition(q, inP), closed = [...ofP.kept, ...ofQ.kept];
  if (leaks(stackOf(dimension, closed)!, ofP.dropped, ofQ.dropped)) return undefined;
  const holdsOnBoth = (row: Halfspace): boolean => implies(inP, row) && implies(inQ, row);
  const envelope = new Polyhedron(dimension, closed.map((row) => holdsOnBoth(row.interior) ? row.interior : row));
  const cuts = envelope.subtract([p, q]).map((piece) => withoutFaceOf(piece, closed));
  return cuts.every(holdsOnBoth) ? envelope.intersect(cuts).minimal() : undefined;
}

/** The first of the others that joins the set into one polyhedron, with that polyhedron. */
function findPartner(set: Polyhedron, others: readonly Polyhedron[]): { index: number; union: Polyhedron } | undefined {
  const closedRows = (p: Polyhedron): Halfspace[] => p.minimal().halfspaces.map(({ closure }) => closure);
  const stack = stackOf(set.ambientDimension, closedRows(set))!, { depth } = stack;
  for (let index = others.length - 1; index >= 0; index--) {
    if (!pushAll(stack, closedRows(others[index]))) continue;
    // Two sets with a convex union meet in a facet of one of them at least.
    const sharesFacet = stack.dimension >= Math.min(set.dimension, others[index].dimension) - 1;
    popTo(stack, depth);
    const union = sharesFacet ? convexUnion(others[index], set) : undefined;
    if (union) return { index, union };
  }
}

/**
 * The same points in fewer polyhedra: pairs are joined, greedily, until no two have a union that is a polyhedron.
 *
 * @example
 * ```ts
 * import { mergeConvex, Polyhedron } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const pieces = [[0, 1], [2, 3], [1, 2], [5, 6]].map((ends) => Polyhedron.from({ box: [ends] }));
 * assert.deepEqual(mergeConvex(pieces).map((piece) => piece.describe(["x"])), ["0 <= x <= 3", "5 <= x <= 6"]);
 * ```
 */
export function mergeConvex(polyhedra: readonly Polyhedron[]): Polyhedron[] {
  const merged: Polyhedron[] = [];
  for (let set of readArray("polyhedra", polyhedra)) {
    if (checkSameSpace(polyhedra[0], set).isEmpty()) continue;
    for (let partner; (partner = findPartner(set, merged));) {
      merged.splice(partner.index, 1);
      set = partner.union;
    }
    merged.push(set);
  }
  return merged;
}
