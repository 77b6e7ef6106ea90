// Questions about polyhedra that overlap freely, as reachable sets do. Splitting space along their faces, which suits
// regions, never takes those apart.

import { checkpoint } from "../../../support/budget.ts";
import type { CellStack } from "../../../maths/geometry/kernel/cell_stack.ts";
import type { Halfspace } from "../../../maths/geometry/halfspace.ts";
import type { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { overCommonDenominator, Rational } from "../../../maths/numeric/rational.ts";
import { cellOf, within } from "../../../maths/geometry/sets/overlay.ts";

type Faces = readonly Halfspace[];

function findHole(cell: CellStack, covers: readonly Faces[]): Halfspace[] | undefined {
  checkpoint();
  const point = overCommonDenominator([Rational.ONE, ...cell.witness()]).integers;
  const cover = covers.find((faces) => faces.every((face) => face.holdsAt(point)));
  if (!cover) return covers.map((faces) => faces.find((face) => !face.holdsAt(point))!.complement);
  const others = covers.filter((faces) => faces !== cover && within(cell, faces, () => true));
  for (const [i, face] of cover.entries()) {
    const beyond = [face.complement, ...cover.slice(0, i)];
    const hole = within(cell, beyond, () => findHole(cell, others));
    if (hole) return [...beyond, ...hole];
  }
}

/** Some part of a non-empty polyhedron that none of the covers meets, if there is one. */
export function partOutside(set: Polyhedron, covers: readonly Faces[]): Polyhedron | undefined {
  const hole = findHole(cellOf(set.ambientDimension, set.halfspaces), covers);
  return hole && set.intersect(hole);
}

/** For each coordinate, its infimum and supremum. Rounding keeps order, so boxes that meet still do in doubles. */
function boxOf(set: Polyhedron): [number, number][] {
  return Array.from({ length: set.ambientDimension }, (_, j) => {
    const { min, max } = set.range(Array.from({ length: set.ambientDimension }, (_, i) => Number(i === j)));
    return [min?.toNumber() ?? -Infinity, max?.toNumber() ?? Infinity];
  });
}

/** For each non-empty polyhedron, the others whose bounding boxes meet its own. */
export function neighboursOf(sets: readonly Polyhedron[]): number[][] {
  const boxes = sets.map((set) => boxOf(set));
  return boxes.map((box, i) => {
    checkpoint();
    const meets = (other: number): boolean =>
      boxes[other].every(([low, high], j) => low <= box[j][1] && box[j][0] <= high);
    return [...boxes.keys()].filter((other) => other !== i && meets(other));
  });
}
