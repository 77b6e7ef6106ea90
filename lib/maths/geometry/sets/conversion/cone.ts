// The extreme rays of the cone `row·y >= 0`. With rows for rows they are a polyhedron's vertices and rays, and with
// points for rows they are the facets of their hull.
//
// This is the double description method in the manner of Quickhull (Barber, Dobkin and Huhdanpaa). Each waiting row is
// listed on one ray that breaks it, the row that is broken worst goes in next, and the rays that it cuts off are found
// along edges. So the work follows the size of the answer. Faces need not be simplices, so ties need no perturbation.

import { checkpoint } from "../../../../support/budget.ts";
import { dot, primitive } from "../../../numeric/integer.ts";
import { LazyVector, productSign, roughProduct, sureSign } from "../../../numeric/lazy_vector.ts";
import { NullSpace, NullVectorSolver } from "../../../numeric/null_space.ts";
import { checkSize, recordCount, type SetCount } from "../limits.ts";
import { findEdges } from "./adjacency.ts";
import { intersection } from "./index_lists.ts";
import { sweepOrder } from "./sweep.ts";

/** The generators of a cone. */
export interface Cone {
  /** A basis of the largest subspace in it. */
  readonly lines: readonly (readonly bigint[])[];
  /** The extreme rays of the rest. */
  readonly rays: readonly LazyVector[];
  /** The rows that were used. They imply the others. */
  readonly used: readonly number[];
  /** For each ray, the used rows that are zero on it, in no order. */
  readonly zeros: readonly (readonly number[])[];
}

/** What rows and rays stand for, in reports of progress. */
export type Nouns = readonly [rows: SetCount, rays: SetCount];

class Ray {
  neighbours: Ray[] = [];
  /** Waiting rows that are negative on it. The first is the worst. */
  conflicts: number[] | undefined = undefined;
  worst = 0;
  /** The last row, by its place among the used ones, whose sign on the ray was found; and that sign. */
  seen = -1;
  side = 1;

  /** `zeros` are the rows that are zero on it, by their places among the used ones. */
  constructor(readonly vector: LazyVector, readonly zeros: number[]) {}
}

/** A product relative to the row's first entry. For a point that is its distance from a facet, so the worst is a vertex. */
function depthOf(row: LazyVector, product: number): number {
  return Math.abs(product) / (Math.abs(row.values[0]) + row.doubt);
}

/** The row that is furthest from zero on the vector, or the first in `sweep` that is not zero; -1 if all are. */
function leadingRow(rows: readonly LazyVector[], vector: LazyVector, sweep: readonly number[] | undefined): number {
  if (sweep) return sweep.find((i) => productSign(rows[i], vector) !== 0) ?? -1;
  let best = -1;
  let furthest = 0;
  for (let i = 0; i < rows.length; i++) {
    if (i % 64 === 63) checkpoint();
    const product = roughProduct(rows[i], vector);
    const depth = depthOf(rows[i], product);
    if ((best < 0 || depth > furthest) && productSign(rows[i], vector, product) !== 0) {
      best = i;
      furthest = depth;
    }
  }
  return best;
}

/** As many independent rows as there are, columns on which they are regular, and the lines on which all are zero. */
function findBasis(
  width: number,
  rows: readonly LazyVector[],
  sweep: readonly number[] | undefined,
): { basis: number[]; columns: number[]; lines: bigint[][] } {
  const space = new NullSpace(width);
  const basis: number[] = [];
  const columns: number[] = [];
  for (let column = 0; column < width; column++) {
    checkpoint();
    const row = leadingRow(rows, LazyVector.of(space.vector(column - basis.length)), sweep);
    if (row < 0) continue;
    space.add(rows[row].exact);
    basis.push(row);
    columns.push(column);
  }
  return { basis, columns, lines: Array.from({ length: space.dimension }, (_, i) => space.vector(i)) };
}

/** The ray on which the rows `zeros` are zero, and `positive` is positive. */
function solveRay(solver: NullVectorSolver, rows: readonly LazyVector[], zeros: number[], positive: LazyVector): Ray {
  const compute = (): bigint[] => {
    const exact = solver.exact(rows, zeros);
    return dot(positive.exact, exact) > 0n ? exact : exact.map((entry) => -entry);
  };
  const estimate = solver.estimate(rows, zeros);
  if (estimate) {
    const { values, errors } = estimate;
    const vector = new LazyVector(values, errors, compute);
    const sense = sureSign(vector, positive);
    if (sense < 0) { for (let j = 0; j < values.length; j++) values[j] = -values[j]; }
    if (Math.abs(sense) === 1) return new Ray(vector, zeros);
  }
  return new Ray(LazyVector.of(compute()), zeros);
}

/** The vector between two others on which a row is zero, in integers. */
function zeroBetween(row: LazyVector, outside: LazyVector, inside: LazyVector): LazyVector {
  const below = dot(row.exact, outside.exact);
  const above = dot(row.exact, inside.exact);
  return LazyVector.of(primitive(outside.exact.map((entry, j) => above * entry - below * inside.exact[j])));
}

/** The first entry of a list that its sublist lacks. */
function firstMissing(list: readonly number[], sublist: readonly number[]): number {
  let k = 0;
  while (k < sublist.length && list[k] === sublist[k]) k++;
  return list[k];
}

class ConeBuilder {
  readonly #rows: readonly LazyVector[];
  readonly #sweep: readonly number[] | undefined;
  /** For each waiting row, the ray that lists it. */
  readonly #homes: (Ray | undefined)[];
  readonly #nouns: Nouns;
  readonly #width: number;
  readonly #rank: number;
  readonly #lines: bigint[][];
  readonly #solver: NullVectorSolver;
  readonly #used: number[];
  readonly #usedRows: LazyVector[];
  /** Rays that had conflicts when they were listed, oldest first. */
  #waiting: Ray[] = [];
  /** The rays of the newest facet, from which edges lead to all others. */
  #newest: Ray[];
  #size: number;

  constructor(width: number, rows: readonly LazyVector[], nouns: Nouns) {
    this.#sweep = sweepOrder(width, rows);
    const { basis, columns, lines } = findBasis(width, rows, this.#sweep);
    this.#rows = rows;
    this.#homes = rows.map(() => undefined);
    this.#nouns = nouns;
    this.#width = width;
    this.#rank = basis.length;
    this.#lines = lines;
    this.#solver = new NullVectorSolver(width, columns);
    this.#used = basis;
    this.#usedRows = basis.map((i) => rows[i]);
    this.#newest = this.#usedRows.map((row, i) => {
      checkpoint();
      return solveRay(this.#solver, this.#usedRows, [...basis.keys()].filter((k) => k !== i), row);
    });
    this.#size = basis.length;
    for (const ray of this.#newest) ray.neighbours = this.#newest.filter((other) => other !== ray);
    for (let i = 0; i < rows.length; i++) if (!basis.includes(i)) this.#assign(i);
  }

  build(): Cone {
    for (const index of this.#sweep ?? []) {
      const home = this.#homes[index];
      if (home?.conflicts) this.#insert(index, home);
      this.#waiting = [];
    }
    while (this.#waiting.length > 0) {
      const round = this.#waiting;
      this.#waiting = [];
      for (const ray of round) if (ray.conflicts) this.#insert(ray.conflicts[0], ray);
    }
    const used = this.#used;
    const rays = this.#newest;
    for (const ray of rays) ray.seen = Infinity;
    const zeros: number[][] = [];
    for (const ray of rays) {
      checkpoint();
      zeros.push(ray.zeros.map((place) => used[place]));
      for (const other of ray.neighbours) {
        if (other.seen !== Infinity) rays.push(other);
        other.seen = Infinity;
      }
    }
    return { lines: this.#lines, rays: rays.map(({ vector }) => vector), used, zeros };
  }

  /** Lists a row on one of the newest rays that breaks it. If none does, the rows used so far imply it. */
  #assign(index: number): void {
    const row = this.#rows[index];
    const rays = this.#newest;
    checkpoint();
    for (let i = 0; i < rays.length; i++) {
      const ray = rays[i];
      const product = roughProduct(row, ray.vector);
      if (productSign(row, ray.vector, product) >= 0) continue;
      const depth = depthOf(row, product);
      this.#homes[index] = ray;
      if (!ray.conflicts) {
        ray.conflicts = [index];
        ray.worst = depth;
        this.#waiting.push(ray);
      } else if (depth > ray.worst) {
        ray.conflicts.push(ray.conflicts[0]);
        ray.conflicts[0] = index;
        ray.worst = depth;
      } else ray.conflicts.push(index);
      return;
    }
  }

  /** Cuts the cone with a row that is negative on the ray `start`. */
  #insert(index: number, start: Ray): void {
    const row = this.#rows[index];
    const place = this.#used.push(index) - 1;
    this.#usedRows.push(row);
    recordCount(this.#nouns[0], place);
    const cut = [start];
    const facet: Ray[] = [];
    start.seen = place;
    start.side = -1;
    for (const ray of cut) {
      checkpoint();
      for (const other of ray.neighbours) {
        if (other.seen !== place) {
          other.seen = place;
          other.side = productSign(row, other.vector);
          if (other.side < 0) cut.push(other);
          if (other.side === 0) facet.push(other);
        }
        if (other.side > 0) facet.push(this.#crossing(ray, other, place));
      }
    }
    this.#size -= cut.length;
    this.#join(facet, place);
    for (const ray of cut) {
      const { conflicts } = ray;
      ray.conflicts = undefined;
      ray.neighbours.length = 0;
      if (conflicts) { for (const other of conflicts) if (other !== index) this.#assign(other); }
    }
  }

  /** The new ray on the edge between one that is cut off and one that stays. */
  #crossing(outside: Ray, inside: Ray, place: number): Ray {
    const zeros = intersection(outside.zeros, inside.zeros);
    const positive = this.#usedRows[firstMissing(inside.zeros, zeros)];
    zeros.push(place);
    // Lattice points tie so often that nearly every ray is needed exactly, and its integers are short.
    const ray = this.#sweep
      ? new Ray(zeroBetween(this.#usedRows[place], outside.vector, inside.vector), zeros)
      : solveRay(this.#solver, this.#usedRows, zeros, positive);
    ray.neighbours.push(inside);
    inside.neighbours[inside.neighbours.indexOf(outside)] = ray;
    checkSize(this.#nouns[1], ++this.#size, this.#width);
    return ray;
  }

  /** Finds the edges of the new facet. Its old rays, on which the row is zero, lose those into it and find them anew. */
  #join(facet: Ray[], place: number): void {
    for (const ray of facet) {
      if (ray.side !== 0) continue;
      ray.zeros.push(place);
      ray.neighbours = ray.neighbours.filter((other) => other.seen !== place || other.side > 0);
    }
    findEdges(facet.map(({ zeros }) => zeros), this.#rank, (i, j) => {
      facet[i].neighbours.push(facet[j]);
      facet[j].neighbours.push(facet[i]);
    });
    this.#newest = facet;
  }
}

/** The generators of the cone on which all the rows, of `width` entries each, are at least zero. */
export function coneOf(width: number, rows: readonly LazyVector[], nouns: Nouns): Cone {
  return new ConeBuilder(width, rows, nouns).build();
}
