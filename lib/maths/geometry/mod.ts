// Exact geometry: polyhedra, and the cells of hyperplane arrangements.

export { buckBound } from "./cells/buck.ts";
export { Cell } from "./cells/cell.ts";
export { type ArrangementData, type CellOptions, type CellProgress, Cells, enumerateCells } from "./cells/cells.ts";
export { Halfspace } from "./halfspace.ts";
export { convexHull, type HullOptions } from "./sets/hull.ts";
export type { PolyhedronData, SetPoint } from "./input.ts";
export type { CellProblem } from "./cells/jobs.ts";
export type { SetOptions, SetProgress } from "./sets/limits.ts";
export type { ExactMatrix } from "./sets/maps.ts";
export type { Ball } from "./sets/measures/distances.ts";
export { PolyUnion, type UnionSpace } from "./sets/poly_union.ts";
export { type Polyhedra, Polyhedron, type UnionLike } from "./sets/polyhedron.ts";
export { convexUnion } from "./sets/convex_union.ts";
export { mergeConvex } from "./sets/joining.ts";
