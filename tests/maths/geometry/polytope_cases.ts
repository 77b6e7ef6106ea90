// The cases of data/polytopes, each from its plain numbers to its answer. The answers are Qhull's.
import { readdirSync, readFileSync } from "node:fs";
import { convexHull, Polyhedron } from "../../../lib/maths/geometry/mod.ts";

export const FOLDER = new URL("../../../data/polytopes/", import.meta.url);

export const CASES = readdirSync(FOLDER).filter((file) => file.endsWith(".json")).sort()
  .map((file) => JSON.parse(readFileSync(new URL(file, FOLDER), "utf8")));

const OPERATIONS = {
  hull: ({ points }) => convexHull(points),
  sum: ({ points, others }) => convexHull(points).minkowskiSum(convexHull(others)),
  minimal: ({ A, b }) => Polyhedron.from({ A, b }).minimal(),
  project: ({ A, b, keep }) => Polyhedron.from({ A, b }).project(keep),
  vertices: ({ A, b }) => Polyhedron.from({ A, b }).vertices(),
  volume: ({ points }) => convexHull(points).volume(),
};

/** A polyhedron, a list of vertices or a volume. */
export function solve(data) {
  return OPERATIONS[data.op](data);
}

export function isRight(data, result) {
  return Math.abs((result.halfspaces?.length ?? result.length ?? result) / data.answer - 1) < 1e-12;
}
