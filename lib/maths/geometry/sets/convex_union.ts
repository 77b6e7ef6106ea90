import type { CellStack } from "../kernel/cell_stack.ts";
import { Halfspace } from "../halfspace.ts";
import { limited, type SetOptions, unlessIndex } from "./limits.ts";
import { checkSameSpace, Polyhedron } from "./polyhedron.ts";
import { implies, stackOf } from "./redundancy.ts";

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
  const kept: Halfspace[] = [];
  const dropped: Halfspace[] = [];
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
export function convexUnion(p: Polyhedron, q: Polyhedron, options?: SetOptions): Polyhedron | undefined {
  return limited("convexUnion", unlessIndex(options), () => envelopeOfUnion(p, q));
}

function envelopeOfUnion(p: Polyhedron, q: Polyhedron): Polyhedron | undefined {
  const dimension = checkSameSpace(checkSameSpace(p, p), q).ambientDimension;
  if (p.isEmpty() || q.isEmpty()) return p.isEmpty() ? q : p;
  const inP = stackOf(dimension, p.minimal().halfspaces)!;
  const inQ = stackOf(dimension, q.minimal().halfspaces)!;
  const ofP = partition(p, inQ);
  const ofQ = partition(q, inP);
  const closed = [...ofP.kept, ...ofQ.kept];
  if (leaks(stackOf(dimension, closed)!, ofP.dropped, ofQ.dropped)) return undefined;
  const holdsOnBoth = (row: Halfspace): boolean => implies(inP, row) && implies(inQ, row);
  const envelope = new Polyhedron(
    dimension,
    closed.map((row) => holdsOnBoth(row.interior) ? row.interior : row),
    p.names ?? q.names,
  );
  const cuts = envelope.subtract([p, q]).map((piece) => withoutFaceOf(piece, closed));
  return cuts.every(holdsOnBoth) ? envelope.intersect(cuts).minimal() : undefined;
}
