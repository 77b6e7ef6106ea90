// Cells with the same law are joined wherever their union is convex. The test is that of Bemporad, Fukuda and Torrisi,
// "Convexity recognition of the union of polyhedra", in doubles: the faces of neighbours agree only to rounding.

import { weakComponents } from "../../../maths/graph/components.ts";
import { checkpoint } from "../../../support/budget.ts";
import { FloatPolyhedron } from "../parametric/float_polyhedron.ts";
import { type AffineRow, areClose, RESOLUTION, scaled } from "../parametric/rows.ts";
import { groupByNumbers } from "../parametric/grouping.ts";
import type { RegionFace } from "../parametric/program.ts";
import type { LawCell } from "./cell.ts";

/** Some cells, and their union. */
export interface CellUnion {
  readonly set: FloatPolyhedron<RegionFace>;
  readonly members: readonly LawCell[];
}

/** The union of some sets, if it is convex and its strict faces are strict for all of them. */
function convexUnion(unions: readonly CellUnion[]): CellUnion | undefined {
  const sets = unions.map(({ set }) => set);
  const faces = sets.flatMap((set) => set.faces.filter((face) => sets.every((it) => it === set || !it.crosses(face))));
  const differ = (a: RegionFace, b: RegionFace): boolean => a.strict && !b.strict && areClose(a.row, b.row);
  if (faces.some((face) => face.strict && faces.some((other) => differ(face, other)))) return undefined;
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

/** Fewer cells with the same first input everywhere. Those in `kept` stay as they are. */
export function mergeByInput(cells: readonly LawCell[], kept: ReadonlySet<LawCell>): LawCell[] {
  const unions = joinCells(cells.filter((cell) => !kept.has(cell)), ({ input }) => input.flat());
  const merged = unions.map(({ set, members }) => {
    const [first] = members;
    const cost = first.cost.map((row) => scaled(row, 0));
    return members.length === 1 ? first : { ...first, set, cost, parts: members.flatMap((it) => it.parts ?? it) };
  });
  return [...merged, ...kept];
}
