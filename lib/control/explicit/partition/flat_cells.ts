// Cells with no interior. One is needed only where no other cell holds its points, or all that do are dearer.

import { checkpoint } from "../../../support/budget.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, areClose, lengthOf, onPlanes, RESOLUTION, scaled } from "../parametric/rows.ts";
import type { LawCell } from "./cell.ts";
import { whereBeaten } from "./overlaps.ts";
import { withUnitNormals } from "./slice.ts";

/** The planes that a cell has on both sides, with orthogonal unit normals. */
function equationsOf({ set: { faces } }: LawCell): AffineRow[] {
  const equations: AffineRow[] = [];
  for (const { row } of faces) {
    const reversed = scaled(row, -1);
    const rest = onPlanes(row, equations);
    const length = lengthOf(rest, 1);
    if (length > RESOLUTION && faces.some((it) => areClose(it.row, reversed))) equations.push(scaled(rest, 1 / length));
  }
  return equations;
}

/** A cell's part on some planes, drawn out along their normals so that it has an interior, unless it is flat in them. */
function cylinderOf(cell: LawCell, equations: readonly AffineRow[]): LawCell | undefined {
  const faces = withUnitNormals(cell.set.faces.map((face) => ({ ...face, row: onPlanes(face.row, equations) })));
  const set = faces && FloatPolyhedron.solid(faces, cell.set.point);
  if (!set) return undefined;
  const half = cell.cost.map((row) => onPlanes(row, equations));
  return { ...cell, set, cost: half.map((_, j) => onPlanes(half.map((row) => row[j]), equations)) };
}

function isNeeded(flat: LawCell, others: readonly LawCell[]): boolean {
  const equations = equationsOf(flat);
  const own = cylinderOf(flat, equations);
  let parts = own ? [own.set] : [];
  for (let i = 0; i < others.length && parts.length > 0; i++) {
    checkpoint();
    const rival = others[i].set.mayMeet(flat.set, -RESOLUTION) ? cylinderOf(others[i], equations) : undefined;
    const hole = rival && whereBeaten(own!, rival, true);
    if (hole) parts = parts.flatMap((part) => part.subtract(hole));
  }
  return parts.length > 0;
}

/** The cells without those flat ones that the others make needless. */
export function withoutNeedlessFlats(cells: readonly LawCell[]): Set<LawCell> {
  const kept = cells.filter(({ isFlat }) => !isFlat);
  for (const cell of cells) if (cell.isFlat && isNeeded(cell, kept)) kept.push(cell);
  return new Set(kept);
}
