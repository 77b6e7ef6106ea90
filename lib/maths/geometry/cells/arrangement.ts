import { Boundary } from "../kernel/boundary.ts";
import { ExactBasis } from "../kernel/exact_basis.ts";
import { dot, FINITE, Halfspace } from "../halfspace.ts";
import type { Polyhedron } from "../sets/polyhedron.ts";
import { stackOf } from "../sets/redundancy.ts";
import { fitsDoubles, smallEquivalent } from "./scaling.ts";

/** The character codes of a marking's signs. `FLIP` turns one into the other, by exclusive or. */
export const PLUS = 43;
export const MINUS = 45;
export const FLIP = PLUS ^ MINUS;

/** A plane that coincides with an earlier one on the domain. `flip` is `FLIP` if it faces the other way, else 0. */
export interface Copy {
  readonly plane: number;
  readonly original: number;
  readonly flip: number;
}

/**
 * An arrangement made ready for the search: in homogeneous coordinates in which the domain is an open cone and the
 * rows have full rank. A row's id is its plane's index; `FINITE` and the domain's rows follow the planes.
 */
export interface Arrangement {
  readonly planeCount: number;
  /** By id; strict, and positive on the "+" side. */
  readonly rows: readonly Halfspace[];
  /** The ids of independent rows, one for each coordinate. The domain's rows depend on no plane among them. */
  readonly basis: readonly number[];
  /** The ids of the other distinct rows that are not constant. */
  readonly others: readonly number[];
  /** By id, the sign of each constant row, and "+" for the rest. */
  readonly marks: Uint8Array;
  readonly copies: readonly Copy[];
  /** Whether every minor is so small that fraction-free pivots are exact in doubles. */
  readonly isSmall: boolean;
  /**
   * Whether all planes share a point and nothing bounds the domain, so that the cells come in opposite pairs. `FINITE`
   * and its coordinate are then left out.
   */
  readonly isCentral: boolean;
}

/** The rows with the domain's equalities substituted away, or `undefined` if the domain is empty. */
function rowsOnHull(planes: readonly Halfspace[], domain: Polyhedron): Halfspace[] | undefined {
  const stack = stackOf(domain.ambientDimension, domain.halfspaces);
  if (!stack) return undefined;
  let rows = [...planes.map((plane) => plane.complement), FINITE, ...domain.halfspaces].map((row) => row.interior);
  domain.halfspaces.forEach(({ row }, i) => {
    const equality = rows[planes.length + 1 + i];
    if (equality.row.length === 0 || !stack.vanishes(row)) return;
    const boundary = Boundary.of(equality);
    rows = rows.map((row) => boundary.restrict(row));
  });
  return rows;
}

/** Sets constant rows and repeated planes aside. The ids that are left list the domain's rows first. */
function sortOut(rows: readonly Halfspace[], planeCount: number): { ids: number[]; marks: Uint8Array; copies: Copy[] } {
  const marks = new Uint8Array(rows.length).fill(PLUS);
  const copies: Copy[] = [];
  const ids: number[] = [];
  const seen = new Map<string, { original: number; flip: number }>();
  for (let id = planeCount + 1; id < rows.length; id++) if (rows[id].row.length > 1) ids.push(id);
  for (let plane = 0; plane < planeCount; plane++) {
    const side = rows[plane];
    if (side.row.length <= 1) {
      if (!side.holdsAt([1n])) marks[plane] = MINUS;
      continue;
    }
    const flip = side.row.at(-1)! > 0n ? 0 : FLIP;
    const { key } = flip ? side.complement.interior : side;
    const earlier = seen.get(key);
    if (earlier) copies.push({ plane, original: earlier.original, flip: flip ^ earlier.flip });
    else seen.set(key, { original: plane, flip }), ids.push(plane);
  }
  return { ids, marks, copies };
}

/** Prepares the planes, given by their "-" sides, on a domain. Gives `undefined` if the domain is empty. */
export function prepareArrangement(planes: readonly Halfspace[], domain: Polyhedron): Arrangement | undefined {
  const onHull = rowsOnHull(planes, domain);
  const planeCount = planes.length;
  if (!onHull) return undefined;
  const { ids, marks, copies } = sortOut(onHull, planeCount);
  let exact = ExactBasis.wholeSpace(domain.ambientDimension);
  const owners = [planeCount];
  const others: number[] = [];
  for (const id of ids) {
    const values = exact.columns.some(({ owner }) => !owner) ? exact.values(onHull[id].row) : [];
    const line = exact.crossedLine(values);
    if (line < 0) {
      others.push(id);
      continue;
    }
    exact = exact.pivot(onHull[id], line, values);
    owners[line] = id;
  }
  const isCentral = ids.length > 0 && ids[0] < planeCount &&
    others.every((id) => dot(onHull[id].row, exact.columns[0].vector) === 0n);
  // Along the lines that are left no row changes, so their coordinates may as well be zero.
  const kept = Object.keys(owners).map(Number).slice(isCentral ? 1 : 0);
  const basis = kept.map((j) => owners[j]);
  const given = kept.length > domain.ambientDimension
    ? onHull
    : onHull.map(({ row }) => new Halfspace(kept.map((j) => row[j] ?? 0n), true));
  const small = fitsDoubles(ids.map((id) => given[id]), basis.length)
    ? given
    : smallEquivalent(onHull, exact.face((_, j) => kept.includes(j)), basis, others);
  return { planeCount, rows: small ?? given, basis, others, marks, copies, isSmall: small !== undefined, isCentral };
}
