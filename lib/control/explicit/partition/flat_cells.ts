// Cells with no interior. One is needed only where no other cell holds its points, or all that do are dearer.

import { checkpoint } from "../../../support/budget.ts";
import { affineHull, facesOfEquations } from "../parametric/affine_hull.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, changedForm, type Face, onPlanes, raised, RESOLUTION } from "../parametric/rows.ts";
import type { LawCell } from "./cell.ts";
import { partsOnStrictFaces, whereBeaten } from "./overlaps.ts";
import { withUnitNormals } from "./slice.ts";

/** A cell's part on some planes, drawn out along their normals so that it has an interior, unless it is flat in them. */
function cylinderOf(cell: LawCell, equations: readonly AffineRow[]): LawCell | undefined {
  const faces = withUnitNormals(cell.set.faces.map((face) => ({ ...face, row: onPlanes(face.row, equations) })));
  const set = faces && FloatPolyhedron.solid(faces, cell.set.point);
  if (!set) return undefined;
  return { ...cell, set, cost: changedForm(cell.cost, (row) => onPlanes(row, equations)) };
}

/** The flat cell if some of it is needed. If not, its parts of lower dimension that the others leave out. */
function sift(flat: LawCell, others: readonly LawCell[]): { needed?: LawCell; rest: LawCell[] } {
  const { equations } = affineHull(flat.set);
  const cylinder = cylinderOf(flat, equations);
  if (!cylinder) return { rest: [] };
  // Quadratic costs are compared at vertices, so the cylinder needs ends.
  const ends = facesOfEquations(equations).map((face) => ({ ...face, row: raised(face.row, 1) }));
  const own = { ...cylinder, set: FloatPolyhedron.solid([...cylinder.set.faces, ...ends], flat.set.point)! };
  const taken: Face[] = [];
  let parts = [own.set];
  for (let i = 0; i < others.length && parts.length > 0; i++) {
    checkpoint();
    const rival = others[i].set.mayMeet(flat.set, -RESOLUTION) ? cylinderOf(others[i], equations) : undefined;
    const hole = rival && whereBeaten(own, rival, true);
    if (!hole) continue;
    parts = parts.flatMap((part) => part.subtract(hole));
    taken.push(...hole);
  }
  if (parts.length === 0) return { rest: partsOnStrictFaces(flat, taken) };
  const faces = [...cylinder.set.minimal().faces, ...facesOfEquations(equations)];
  return { needed: { ...flat, set: new FloatPolyhedron(faces, flat.set.point) }, rest: [] };
}

/** The cells of each sequence, without what the others make needless of the flat ones. */
export function withoutNeedlessFlats(sequences: readonly (readonly LawCell[])[]): LawCell[][] {
  const kept = sequences.map((cells) => cells.filter(({ isFlat }) => !isFlat));
  const all = kept.flat();
  sequences.forEach((cells, own) => {
    const pending = cells.filter(({ isFlat }) => isFlat);
    for (const flat of pending) {
      const { needed, rest } = sift(flat, all);
      pending.push(...rest);
      if (needed) [all, kept[own]].forEach((list) => list.push(needed));
    }
  });
  return kept;
}
