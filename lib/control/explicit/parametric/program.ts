// Multiparametric linear and convex quadratic programs.

import type { FloatMatrix } from "../../../maths/numeric/float_matrix.ts";
import { groupBy } from "../../../support/collections.ts";
import { ModelError } from "../../../support/errors.ts";
import { affineHull, facesOfEquations } from "./affine_hull.ts";
import { Conditions, type ParametricConstraint } from "./conditions.ts";
import { FloatPolyhedron } from "./float_polyhedron.ts";
import {
  addMultiple,
  type AffineRow,
  changedForm,
  combine,
  type Face,
  identityRows,
  lengthOf,
  onPlanes,
  opposite,
  raised,
  RESOLUTION,
  ROUNDING,
  scaled,
  unitVector,
  valueAt,
} from "./rows.ts";
import { groupByNumbers } from "./grouping.ts";
import { solveAt } from "./pivoting.ts";
import { hasNoPlan, strictParts } from "./strict_faces.ts";
import { type Cover, type CriticalRegion, walkRegions } from "./walk.ts";

/** A condition on `(1, θ, z)`. Where it is active, the solution is placed inside it by `margin`, as a distance. */
export interface ProgramConstraint extends Face {
  readonly margin: number;
}

/** The least `y'Wy` over the decisions z, where `y = (1, θ, z)`, for each value of the parameters θ. */
export interface ParametricProgram {
  readonly parameters: number;
  /** W: symmetric, and positive semidefinite in z. */
  readonly cost: FloatMatrix;
  readonly constraints: readonly ProgramConstraint[];
}

/** A face of a region of the solution. */
export interface RegionFace extends Face {
  /** Whether it lies on the boundary of the program's feasible set. */
  readonly isOuter?: boolean;
}

/** The parameters at which one affine function gives the best decisions. */
export interface SolutionRegion {
  readonly set: FloatPolyhedron<RegionFace>;
  readonly decisions: readonly AffineRow[];
  /** The cost is `(1, θ)' cost (1, θ)`. */
  readonly cost: FloatMatrix;
  /** Whether it has no interior. */
  readonly isFlat: boolean;
}

/** The solution of a program. */
export interface ParametricSolution {
  readonly regions: readonly SolutionRegion[];
  /** The faces of the feasible set. */
  readonly boundary: readonly Face[];
}

/** The pairs (θ, z) that meet the constraints, strict ones included, or nothing if there is none. */
export function feasiblePairs(
  { constraints, cost }: ParametricProgram,
): FloatPolyhedron<ProgramConstraint> | undefined {
  const faces: ProgramConstraint[] = [];
  for (const { row, strict, margin } of constraints) {
    const length = lengthOf(row, 1);
    if (length > 0) faces.push({ row: scaled(row, 1 / length), strict, margin });
    else if (strict ? row[0] <= 0 : row[0] < 0) return undefined;
  }
  return FloatPolyhedron.nonEmpty(faces, unitVector(cost.length - 1, -1));
}

/** The optimality conditions, and the constraints on θ alone. Nothing changes along the normals of the equations. */
function conditionsOf(
  { parameters, cost }: ParametricProgram,
  faces: readonly ProgramConstraint[],
  equations: readonly AffineRow[],
): { conditions: Conditions; domain: Face[] } {
  const width = parameters + 1;
  const onHull = (row: AffineRow): AffineRow => onPlanes(row.slice(0, width), equations);
  const domain: Face[] = [];
  const constraints: ParametricConstraint[] = [];
  for (const { row: whole, strict, margin } of faces) {
    const row = onHull(whole);
    const reach = lengthOf(whole, width);
    const slope = lengthOf(row, 1);
    if (reach > ROUNDING) {
      const normal = scaled(whole.slice(width), 1 / reach);
      constraints.push({ row: scaled(row, 1 / reach), normal, strict, margin: margin / reach });
    } else if (slope > RESOLUTION) domain.push({ row: scaled(row, 1 / slope), strict });
  }
  const rows = cost.slice(width);
  const largest = (first: number): number => Math.max(0, ...rows.map((row) => lengthOf(row, first)));
  const size = largest(width) || largest(0) || 1;
  const hessian = rows.map((row) => scaled(row.slice(width), 1 / size));
  const gradient = rows.map((row) => scaled(onHull(row), 1 / size));
  return { conditions: new Conditions(hessian, gradient, constraints, width), domain };
}

/** Bases with the same decisions share a convex set, which their facets to other regions enclose. */
function joinBases(group: readonly CriticalRegion[]): FloatPolyhedron<RegionFace> {
  const [{ set, tightKey }] = group;
  const faces = group.flatMap((member) => member.set.faces)
    .filter((facet) => facet.beyond?.tightKey !== tightKey)
    .map(({ row, strict, isOuter }) => ({ row, strict, isOuter }));
  if (group.length === 1) return new FloatPolyhedron(faces, set.point);
  return new FloatPolyhedron(faces.filter((face) => group.every((it) => !it.set.crosses(face))), set.point).minimal();
}

function costOf(cost: FloatMatrix, decisions: readonly AffineRow[], width: number): FloatMatrix {
  const map = [...identityRows(width), ...decisions];
  return changedForm(cost, (row) => combine(row, map));
}

/** Solves a program whose `feasiblePairs` are given. Yields once for each basis that has a region. */
export function* solveParametric(
  program: ParametricProgram,
  pairs: FloatPolyhedron<ProgramConstraint>,
  cover: Cover,
): Generator<void, ParametricSolution> {
  const { equations, start } = affineHull(pairs, program.parameters);
  const { conditions, domain } = conditionsOf(program, pairs.faces, equations);
  const end = solveAt(conditions, start);
  const isPulled = end.kind === "optimal" &&
    end.basis.active.some((i) => i >= conditions.firstPin && lengthOf(end.basis.values[i]) > 0);
  if (end.kind === "unbounded" || isPulled) {
    throw new ModelError("The cost has no lower bound", { hint: "Give bounds to the inputs that have a price" });
  }
  if (end.kind !== "optimal") cover.holes.push(start);
  const found = end.kind === "optimal" ? yield* walkRegions({ basis: end.basis, start }, domain, cover) : [];
  const hull = facesOfEquations(equations);
  const outer = found.flatMap(({ set }) => set.faces.filter(({ isOuter }) => isOuter));
  const boundary = groupByNumbers(outer, ({ row }) => row, RESOLUTION).map((group): Face => (
    { row: group[0].row, strict: group.some(({ strict }) => strict) || hasNoPlan(pairs, [opposite(group[0])]) }
  ));
  const onHull = (point: readonly number[]): readonly number[] =>
    equations.reduce((rest, row) => addMultiple(rest, -valueAt(row, rest), row.slice(1)), point);
  const setting = { pairs, constraints: conditions.constraints, boundary };
  const regions = [...groupBy(found, ({ tightKey }) => tightKey).values()].flatMap((group) => {
    const [{ decisions, inwardShift }] = group;
    const { faces, point } = joinBases(group);
    const closed = { set: new FloatPolyhedron([...faces, ...hull], onHull(point)), inwardShift };
    const cost = costOf(program.cost, decisions, conditions.width);
    return [...strictParts(closed, decisions, setting)].map((part, i) => ({
      set: part.set,
      decisions: decisions.map((row, j) => raised(row, part.inwardShift[j])),
      cost,
      isFlat: i > 0 || equations.length > 0,
    }));
  });
  return { regions, boundary: [...boundary, ...hull] };
}
