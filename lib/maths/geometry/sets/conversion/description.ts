// From the rows of a polyhedron to its generators, and back.

import { checkpoint } from "../../../../support/budget.ts";
import { LazyVector, productSign } from "../../../numeric/lazy_vector.ts";
import { NullSpace } from "../../../numeric/null_space.ts";
import { equalityOf, FINITE, Halfspace, lazyHalfspace, NOWHERE, vectorOf } from "../../halfspace.ts";
import { coneOf } from "./cone.ts";
import { neededFaces } from "./faces.ts";
import { transpose } from "./index_lists.ts";

/** A polyhedron by its rows, none of them redundant. */
export interface MinimalRows {
  /** The equalities, as pairs of opposite rows, and then the inequalities. */
  readonly halfspaces: readonly Halfspace[];
  /** The dimension of the set: -1 if it is empty. */
  readonly dimension: number;
}

/** A polyhedron both ways: by its rows, and by the generators of its closure, in homogeneous coordinates. */
export interface DoubleDescription extends MinimalRows {
  /** The vertices `(w, w z)`, with `w > 0`, and the extreme rays `(0, z)`. With lines, those of a section across them. */
  readonly generators: readonly LazyVector[];
  /** A basis `(0, z)` of the lines in the set. */
  readonly lines: readonly (readonly bigint[])[];
  /** For each row, the generators on which it is zero, rising. */
  readonly faces: readonly (readonly number[])[];
}

/** The empty set. */
export const EMPTY: DoubleDescription = {
  halfspaces: [NOWHERE],
  dimension: -1,
  generators: [],
  lines: [],
  faces: [[]],
};

/** The set with its generators, if those were found along with its rows. */
export function withGenerators(set: MinimalRows): DoubleDescription | undefined {
  return "generators" in set ? set as DoubleDescription : undefined;
}

/** Whether a generator is a point, and not a direction. */
export function isPoint(generator: LazyVector): boolean {
  return generator.signAt(0) > 0;
}

/** Whether the set is bounded. */
export function isPolytope({ generators, lines }: DoubleDescription): boolean {
  return lines.length === 0 && generators.every(isPoint);
}

/** The generators, with each line as two opposite rays. */
export function spanningVectors({ generators, lines }: DoubleDescription): LazyVector[] {
  return [
    ...generators,
    ...lines.flatMap((line) => [line, line.map((entry) => -entry)]).map((ray) => LazyVector.of(ray)),
  ];
}

/** The most vertices that a polytope with more rows than dimensions can have, by McMullen's upper bound theorem. */
function mostVertices(dimension: number, rows: number): number {
  const choose = (k: number, n: number): number => k < 0 ? 0 : k === 0 ? 1 : choose(k - 1, n - 1) * n / k;
  const low = dimension >> 1;
  return choose(low, rows - dimension + low) + choose(dimension - low - 1, rows - low - 1);
}

/** Work that linear programs can do: tests of the rows as they are, or an elimination, which first pairs them up. */
export type Work = "tests" | "elimination";

/** On fewer rows than this, linear programs end before a list of vertices has paid for its set-up. */
const FEWEST_ROWS_LISTED = 64;

/** Whether listing the vertices surely costs less than doing the work by linear programs. */
export function isListingCheaper(dimension: number, rows: number, work: Work): boolean {
  if (rows <= dimension || (work === "tests" && rows < FEWEST_ROWS_LISTED)) return false;
  return mostVertices(dimension, rows) <= rows ** (work === "tests" ? 2 : 3);
}

/** The polyhedron that the half-spaces cut out. */
export function describeByRows(ambientDimension: number, halfspaces: readonly Halfspace[]): DoubleDescription {
  const width = ambientDimension + 1;
  const rows = [...halfspaces, FINITE].map((halfspace) => vectorOf(halfspace, width));
  const { lines, rays: generators, used, zeros } = coneOf(width, rows, ["rows", "vertices"]);
  const arePoints = generators.map(isPoint);
  if (!arePoints.includes(true)) return EMPTY;
  const faces = transpose(zeros, rows.length).slice(0, -1);
  const isEquality = (i: number): boolean => faces[i].length === generators.length;
  // An unused row is redundant if it is closed. But on a flat set it may be the earlier of two forms of one row.
  const isFlat = faces.some((_, i) => isEquality(i));
  const isUsed = new Set(used);
  halfspaces.forEach(({ strict }, i) => {
    if (isUsed.has(i) || !(strict || isFlat)) return;
    checkpoint();
    faces[i] = [...generators.keys()].filter((k) => productSign(rows[i], generators[k]) === 0);
  });
  const tight = halfspaces.filter((_, i) => isEquality(i));
  if (tight.some(({ strict }) => strict)) return EMPTY;
  const space = tight.length > 0 ? new NullSpace(width) : undefined;
  const equalities = tight.filter(({ row }) => space!.add(row)).flatMap(equalityOf);
  const proper = faces.map((face, i) => !isEquality(i) && face.some((k) => arePoints[k]) ? face : []);
  const needed = neededFaces(proper, generators.length, (i) => halfspaces[i].strict);
  return {
    halfspaces: [...equalities, ...needed.map((i) => halfspaces[i])],
    dimension: ambientDimension - equalities.length / 2,
    generators,
    lines,
    faces: [...equalities.map(() => [...generators.keys()]), ...needed.map((i) => faces[i])],
  };
}

/** The hull of points `(w, w z)` and directions `(0, z)`. If it is bounded, its vertices come with it. */
export function describeBySpan(
  ambientDimension: number,
  vectors: readonly LazyVector[],
): MinimalRows | DoubleDescription {
  const arePoints = vectors.map(isPoint);
  if (!arePoints.includes(true)) return EMPTY;
  const { lines, rays, zeros } = coneOf(ambientDimension + 1, vectors, ["points", "facets"]);
  const equalities = lines.flatMap((line) => equalityOf(new Halfspace(line, false)));
  // A facet without a point only says that w >= 0.
  const facets = rays.filter((_, k) => zeros[k].some((i) => arePoints[i])).map((ray) => lazyHalfspace(ray, false));
  const rows = { halfspaces: [...equalities, ...facets], dimension: ambientDimension - lines.length };
  if (arePoints.includes(false) || facets.length === 0) return rows;
  const facetsAt = transpose(zeros, vectors.length);
  const vertices = neededFaces(facetsAt, rays.length, () => false);
  const faces = transpose(vertices.map((i) => facetsAt[i]), rays.length);
  return {
    ...rows,
    generators: vertices.map((i) => vectors[i]),
    lines: [],
    faces: [...equalities.map(() => [...vertices.keys()]), ...faces],
  };
}
