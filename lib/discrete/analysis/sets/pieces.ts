// A set of states, or of states and inputs, is a union of pieces: polyhedra at values of the Boolean ports.

import type { Port } from "../../../model/ports.ts";
import type { ExactValue } from "../../../model/values.ts";
import { fewerSets } from "../../../maths/geometry/sets/joining.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import type { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";
import { groupBy } from "../../../support/collections.ts";

/** Values of Boolean states and inputs, by signal. One that is left out may take either value. */
export type Truths = ReadonlyMap<number, boolean>;

/** A polyhedron over the real ports, at some values of the Boolean ones. */
export interface SetPiece {
  readonly truths: Truths;
  readonly polyhedron: Polyhedron;
}

/** Whether no signal has different values in the two. */
export function agree(first: Truths, second: Truths): boolean {
  for (const [signal, value] of first) if (second.get(signal) === !value) return false;
  return true;
}

/** Text that is equal for equal values. */
export function truthsKey({ truths }: SetPiece): string {
  return [...truths].sort(([a], [b]) => a - b).join();
}

/** The polyhedra of the pieces that allow these values. */
export function polyhedraAt(pieces: readonly SetPiece[], truths: Truths): Polyhedron[] {
  return pieces.filter((piece) => agree(piece.truths, truths)).map(({ polyhedron }) => polyhedron);
}

/** The points in both, unless there are none. A piece of states serves as a piece of states and inputs. */
export function intersectPieces(wider: SetPiece, other: SetPiece): SetPiece | undefined {
  checkpoint();
  if (!agree(wider.truths, other.truths)) return undefined;
  const polyhedron = wider.polyhedron.intersect(other.polyhedron.halfspaces);
  return polyhedron.isEmpty() ? undefined : { truths: new Map([...wider.truths, ...other.truths]), polyhedron };
}

/** The same points in pieces that fix every Boolean among the ports. */
export function fixBooleans(piece: SetPiece, ports: readonly Port[]): SetPiece[] {
  const open = ports.filter(({ type, signal }) => type === "boolean" && !piece.truths.has(signal));
  return open.reduce(
    (pieces, { signal }) =>
      pieces.flatMap(({ truths, polyhedron }) => {
        checkpoint();
        return [false, true].map((value) => ({ truths: new Map([...truths, [signal, value]]), polyhedron }));
      }),
    [piece],
  );
}

/** Whether the covers hold all the pieces, each of which must fix every Boolean that a cover does. */
export function areCovered(pieces: readonly SetPiece[], covers: readonly SetPiece[]): boolean {
  return pieces.every(({ truths, polyhedron }) => polyhedron.isSubsetOf(polyhedraAt(covers, truths)));
}

/** The same points in few pieces. None of those given may be empty. */
export function tidy(pieces: readonly SetPiece[]): SetPiece[] {
  return [...groupBy(pieces, truthsKey).values()].flatMap((group) =>
    fewerSets(group.map(({ polyhedron }) => polyhedron)).map((polyhedron) => ({ truths: group[0].truths, polyhedron }))
  );
}

/** Whether one of the pieces holds these values of the ports. */
export function holdsPoint(pieces: readonly SetPiece[], ports: readonly Port[], point: readonly ExactValue[]): boolean {
  const reals = point.filter((value) => typeof value !== "boolean");
  const values = new Map(ports.map(({ signal }, i) => [signal, point[i] === true]));
  return polyhedraAt(pieces, values).some((polyhedron) => polyhedron.contains(reals));
}

/** Values of the ports, from those of the real ones in order. A Boolean that is left open is false. */
export function valuesOf(ports: readonly Port[], truths: Truths, reals: readonly Rational[]): ExactValue[] {
  let next = 0;
  return ports.map(({ type, signal }) => type === "real" ? reals[next++] : truths.get(signal) === true);
}

/** Values by name as values by signal. */
export function truthsFrom(binaries: Readonly<Record<string, boolean>>, ports: readonly Port[]): Truths {
  return new Map(ports.filter(({ name }) => Object.hasOwn(binaries, name)).map((p) => [p.signal, binaries[p.name]]));
}

/** Values by signal as values by name. */
export function nameTruths(truths: Truths, ports: readonly Port[]): Record<string, boolean> {
  return Object.fromEntries(
    ports.filter(({ signal }) => truths.has(signal)).map((p) => [p.name, truths.get(p.signal)!]),
  );
}

/** The same half-spaces in a space with further coordinates, which they leave free. */
export function widened(set: Polyhedron, dimension: number): Polyhedron {
  return set.ambientDimension === dimension ? set : new Polyhedron(dimension, set.halfspaces);
}
