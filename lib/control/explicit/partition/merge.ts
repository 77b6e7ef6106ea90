// Cells with the same law are joined wherever their union is convex. The test is that of Bemporad, Fukuda and Torrisi,
// "Convexity recognition of the union of polyhedra", in doubles: the faces of neighbours agree only to rounding.

import { weakComponents } from "../../../maths/graph/components.ts";
import { checkpoint } from "../../../support/budget.ts";
import type { LawData } from "../law_data.ts";
import { affineHull } from "../parametric/affine_hull.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, areClose, RESOLUTION, scaled, unitVector, valueAt } from "../parametric/rows.ts";
import { groupByNumbers } from "../parametric/grouping.ts";
import type { RegionFace } from "../parametric/program.ts";
import { cellCost, type LawCell } from "./cell.ts";
import { noiseIn, overlappingCells } from "./overlaps.ts";

/** Some cells, and their union. */
export interface CellUnion {
  readonly set: FloatPolyhedron<RegionFace>;
  readonly members: readonly LawCell[];
}

/** The union of some sets, if it is convex and its strict faces are strict for all of them. */
function convexUnion(unions: readonly CellUnion[]): CellUnion | undefined {
  const sets = unions.map(({ set }) => set);
  const faces = sets.flatMap((set) => set.faces.filter((face) => sets.every((it) => it === set || !it.crosses(face))));
  if (faces.some((face) => face.strict && sets.some((set) => set.reaches(face)))) return undefined;
  const envelope = new FloatPolyhedron(faces, sets[0].point).minimal();
  const isCovered = (part: FloatPolyhedron, next: number): boolean =>
    next < sets.length && part.subtract(sets[next].faces).every((rest) => isCovered(rest, next + 1));
  return isCovered(envelope, 0) ? { set: envelope, members: unions.flatMap(({ members }) => members) } : undefined;
}

/** Whether two sets may share a facet. One that is strict for both would be filled in by their union. */
function mayAdjoin({ set: first }: CellUnion, { set: second }: CellUnion): boolean {
  return first.mayMeet(second, -RESOLUTION) && first.faces.some(({ row, strict }) => {
    const reversed = scaled(row, -1);
    return second.faces.some((other) => !(strict && other.strict) && areClose(reversed, other.row));
  });
}

/** Joins pairs, each as soon as it is found, until no two make a convex set. */
function joinGreedily(unions: readonly CellUnion[]): CellUnion[] {
  const settled: CellUnion[] = [];
  const pending = unions.toReversed();
  for (let next = pending.pop(); next; next = pending.pop()) {
    let joined: CellUnion | undefined;
    for (let i = 0; i < settled.length && !joined; i++) {
      checkpoint();
      joined = mayAdjoin(settled[i], next) ? convexUnion([settled[i], next]) : undefined;
      if (joined) settled.splice(i, 1);
    }
    if (joined) pending.push(joined);
    else settled.push(next);
  }
  return settled;
}

function joinGroup(cells: readonly LawCell[]): CellUnion[] {
  const unions = joinGreedily(cells.map((cell) => ({ set: cell.set, members: [cell] })));
  // Three or more can make a convex set although no two do.
  const neighbours = unions.map((union, i) => {
    checkpoint();
    return [...unions.keys()].filter((j) => j < i && mayAdjoin(union, unions[j]));
  });
  return weakComponents(neighbours).flatMap((indices) => {
    const component = indices.map((i) => unions[i]);
    return (component.length > 2 ? convexUnion(component) : undefined) ?? component;
  });
}

/** Joins the cells for which `lawOf` gives the same numbers. Flat cells stay as they are. */
export function joinCells(cells: readonly LawCell[], lawOf: (cell: LawCell) => AffineRow): CellUnion[] {
  return [
    ...groupByNumbers(cells.filter(({ isFlat }) => !isFlat), lawOf).flatMap(joinGroup),
    ...cells.filter(({ isFlat }) => isFlat).map((cell) => ({ set: cell.set, members: [cell] })),
  ];
}

/** Whether a cell holds a point at which another is cheaper, with another input. Their costs then jump at the border. */
function yieldsTo(cell: LawCell, other: LawCell): boolean {
  if (other === cell || !other.set.mayMeet(cell.set, -RESOLUTION)) return false;
  const shared = FloatPolyhedron.nonEmpty([...cell.set.faces, ...other.set.faces], cell.set.point, RESOLUTION);
  if (!shared) return false;
  const points = [...shared.extent.points, affineHull(shared).start];
  const inputAt = ({ input }: LawCell, point: readonly number[]): number[] => input.map((row) => valueAt(row, point));
  const noise = noiseIn(cell.cost, other.cost);
  return points.some((point) => cellCost(cell, point) > cellCost(other, point) + noise) &&
    points.some((point) => !areClose(inputAt(cell, point), inputAt(other, point)));
}

/**
 * Fewer cells with the same first input everywhere. A union has no one cost, and wins every comparison, so a cell that
 * must lose one stays as it is.
 */
export function mergeByInput({ cells: given, domains, overlaps }: LawData): LawCell[] {
  const cells = given.flatMap((cell) => cell.parts ?? cell);
  const kept = overlaps ? overlappingCells(cells) : new Set<LawCell>();
  for (const cell of domains.length > 1 ? cells : []) {
    checkpoint();
    if (!kept.has(cell) && cells.some((other) => yieldsTo(cell, other))) kept.add(cell);
  }
  const unions = joinCells(cells.filter((cell) => !kept.has(cell)), ({ input }) => input.flat());
  const merged = unions.map(({ set, members }) => {
    const [first] = members;
    const cost = first.cost.map((row, i) => unitVector(row.length, i === 0 ? 0 : -1, -Number.MAX_VALUE));
    return members.length === 1 ? first : { ...first, set, cost, parts: members };
  });
  return [...merged, ...kept];
}
