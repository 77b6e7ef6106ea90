// After a singular loop, a leaf is a polyhedron over the factor's coordinates z and some free ones w.

import { resultName } from "../../dha/stepping/point.ts";
import { type Group, loopPath } from "../../dha/lowering/schedule.ts";
import { Halfspace } from "../../../maths/geometry/halfspace.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { mergeConvex } from "../../../maths/geometry/sets/joining.ts";
import { Affine, eliminate, embedRow } from "../../../maths/geometry/affine.ts";
import { cellOf } from "../../../maths/geometry/sets/overlay.ts";
import type { Plan } from "./plan.ts";
import { type BinaryValue, Branch, type Leaf, type LeafFields, type Result } from "../tree.ts";

/** The latest loop that left coordinates free, and the branch at which the first such loop was opened. */
export interface SingularLoop {
  readonly group: Group;
  readonly entry: Branch;
}

/** The shadow of a set in `total` coordinates on its first `kept`. */
export function shadowOf(halfspaces: readonly Halfspace[], total: number, kept: number): Polyhedron {
  return new Polyhedron(total, halfspaces).project(Array.from({ length: kept }, (_, j) => j));
}

/** The results with as much of w substituted away as the equalities of the set allow. Coordinates keep their place. */
function resolve(results: readonly Result[], faces: readonly Halfspace[], total: number, kept: number): Result[] {
  const cell = cellOf(total, faces);
  const equalities = faces.filter(({ row }) => cell.vanishes(row)).map(({ row }) => new Affine([...row]));
  const { coordinates, remaining } = eliminate(equalities, kept, total);
  const inPlace = coordinates.map(({ row, denominator }) => new Affine(embedRow(row, remaining), denominator));
  return results.map((result) => typeof result === "boolean" ? result : result.compose(inPlace));
}

/** The z for which two admissible values of w give `result` two values. */
function whereLoose(result: Affine, faces: readonly Halfspace[], total: number, kept: number): Polyhedron {
  const toSecondCopy = Array.from({ length: total }, (_, j) => j < kept ? j : j + total - kept);
  const second = faces.map(({ row, strict }) => new Halfspace(embedRow(row, toSecondCopy), strict));
  const differs = result.minus(new Affine(embedRow(result.row, toSecondCopy), result.denominator)).halfspace(true);
  return shadowOf([...faces, ...second, differs], 2 * total - kept, kept);
}

/**
 * The leaf over z alone. Where a result depends on w, that is a singular set. It need not be the whole shadow: with
 * `0 <= w <= z`, the result `w` has one value at `z = 0`, and that part is a region.
 */
export function projectLeaf(
  { model, factor }: Plan,
  leaf: Leaf,
  total: number,
  { group, entry }: SingularLoop,
): Leaf[] {
  const kept = factor.variables.length;
  const faces = leaf.branch.path();
  const leaves: Leaf[] = [];
  const binaries = factor.binaries.map((signal, i): BinaryValue => [signal, leaf.discrete[i]]);
  const on = ({ halfspaces, dimension }: Polyhedron): LeafFields => ({
    branch: new Branch(entry, halfspaces, binaries),
    dimension,
    discrete: leaf.discrete,
    results: [],
    fork: leaf.fork,
    fault: leaf.fault,
  });
  let determinate = [shadowOf(faces, total, kept)];
  resolve(leaf.results, faces, total, kept).forEach((result, i) => {
    if (typeof result === "boolean" || result.row.length <= kept + 1 || determinate.length === 0) return;
    const loose = whereLoose(result, faces, total, kept);
    const reason = `the algebraic loop ${loopPath(model, group)} has infinitely many solutions, ` +
      `and ${resultName(model, factor.results[i])} differs among them`;
    for (const set of determinate.map((piece) => piece.intersect(loose)).filter((set) => !set.isEmpty())) {
      leaves.push({ ...on(set), fault: { kind: "singular", reason } });
    }
    determinate = mergeConvex(determinate.flatMap((piece) => piece.subtract(loose)));
  });
  for (const set of determinate) {
    leaves.push({ ...on(set), results: resolve(leaf.results, [...faces, ...set.halfspaces], total, kept) });
  }
  return leaves;
}
