// Cells at fixed values of some parameters.

import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, changedForm, type Face, lengthOf, RESOLUTION, scaled } from "../parametric/rows.ts";
import type { LawCell } from "./cell.ts";

/** A value for each coordinate that is fixed, and `undefined` for each that stays. */
export type Fixing = readonly (number | undefined)[];

/** A row over the coordinates that stay. */
export function sliceRow(row: AffineRow, fixing: Fixing): number[] {
  const constant = fixing.reduce<number>((sum, value = 0, j) => sum + value * row[j + 1], row[0]);
  return [constant, ...row.slice(1).filter((_, j) => fixing[j] === undefined)];
}

/** Faces with unit normals. Those with none are left out if they hold, and else there is no result. */
export function withUnitNormals<F extends Face>(faces: readonly F[]): F[] | undefined {
  const kept: F[] = [];
  for (const face of faces) {
    const { row } = face;
    const length = lengthOf(row, 1);
    if (length > RESOLUTION) kept.push({ ...face, row: scaled(row, 1 / length) });
    else if (row[0] < (face.strict ? RESOLUTION : -RESOLUTION)) return undefined;
  }
  return kept;
}

/** Faces over the coordinates that stay, or nothing if the fixed values alone break one. */
export function sliceFaces<F extends Face>(faces: readonly F[], fixing: Fixing): F[] | undefined {
  return withUnitNormals(faces.map((face) => ({ ...face, row: sliceRow(face.row, fixing) })));
}

/** The cost of a cell over the coordinates that stay. */
export function sliceCost({ cost, origin }: LawCell, fixing: Fixing): Pick<LawCell, "cost" | "origin"> {
  const offsets = fixing.map((value, j) => value === undefined ? value : value - origin[j]);
  return {
    cost: changedForm(cost, (row) => sliceRow(row, offsets)),
    origin: origin.filter((_, j) => fixing[j] === undefined),
  };
}

/** The cells that keep a point, over the coordinates that stay. Merged cells lose their parts. */
export function sliceCells(cells: readonly LawCell[], fixing: Fixing): LawCell[] {
  return cells.flatMap((cell) => {
    const faces = sliceFaces(cell.set.faces, fixing);
    if (!faces) return [];
    const start = cell.set.point.filter((_, j) => fixing[j] === undefined);
    const solid = FloatPolyhedron.solid(faces, start)?.minimal();
    const set = solid ?? FloatPolyhedron.nonEmpty(faces, start);
    const input = cell.input.map((row) => sliceRow(row, fixing));
    return set ? [{ set, input, ...sliceCost(cell, fixing), mode: cell.mode, isFlat: !solid }] : [];
  });
}
