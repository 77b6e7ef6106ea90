// Exact geometry: polyhedra, and the cells of hyperplane arrangements.

export { buckBound } from "./cells/buck.ts";
export { Cell } from "./cells/cell.ts";
export { type ArrangementData, type CellOptions, type CellProgress, Cells, enumerateCells } from "./cells/cells.ts";
export { Halfspace } from "./halfspace.ts";
export { convexHull, type HullOptions } from "./sets/hull.ts";
export type { PolyhedronData } from "./input.ts";
export type { CellProblem } from "./cells/jobs.ts";
export { Polyhedron } from "./sets/polyhedron.ts";
export { convexUnion, mergeConvex } from "./sets/union.ts";
