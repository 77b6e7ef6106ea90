import { checkpoint } from "../../../support/budget.ts";
import { checkOptions, isRecord } from "../../../support/check.ts";
import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { InputError } from "../../../support/errors.ts";
import { identityMatrix } from "../../numeric/float_matrix.ts";
import type { Exact } from "../../numeric/rational.ts";
import { NOWHERE } from "../halfspace.ts";
import { readPoint, type SetPoint } from "../input.ts";
import { fewerSets, neighboursOf } from "./joining.ts";
import { checkSize, limited, type SetOptions } from "./limits.ts";
import type { ExactMatrix } from "./maps.ts";
import { partsOf, piecesOf, type Polyhedra, Polyhedron } from "./polyhedron.ts";

/** The space of a union, which its pieces tell unless there are none. */
export interface UnionSpace {
  /** The number of coordinates. Default: that of the pieces, or of `names`. */
  readonly ambientDimension?: number;
  /** The names of the coordinates. Default: those of the first piece that has any. */
  readonly names?: readonly string[];
}

/**
 * A finite union of polyhedra, which may overlap. Every answer is exact, boundaries included. Operations do not tidy
 * their result: call `merge()` for few pieces.
 *
 * @example
 * ```ts
 * import { Polyhedron, PolyUnion } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const square = (low: number, high: number) => Polyhedron.from({ box: [[low, high], [low, high]] });
 * const both = PolyUnion.from([square(0, 2), square(1, 3)]);
 * assert.equal(both.volume(), 7);
 * assert.ok(!both.subtract(square(1, 2)).contains([1.5, 2]));
 * ```
 */
export class PolyUnion extends Displayable {
  /** The number of coordinates. */
  readonly ambientDimension: number;
  /** The polyhedra. None is empty. */
  readonly pieces: readonly Polyhedron[];
  /** The empty set of the same space. It checks arguments, and tells the space of a result, when there is no piece. */
  readonly #nowhere: Polyhedron;

  private constructor({ ambientDimension, names }: Polyhedron, pieces: readonly Polyhedron[]) {
    super();
    this.ambientDimension = ambientDimension;
    this.#nowhere = new Polyhedron(ambientDimension, [NOWHERE], names);
    this.pieces = pieces.filter((piece) => !piece.isEmpty())
      .map((piece) => String(piece.names) === String(names) ? piece : piece.withNames(names));
  }

  /** The union of polyhedra and other unions. An empty list needs its `space`. */
  static from(sets: Polyhedra, space: UnionSpace = {}): PolyUnion {
    checkOptions("PolyUnion.from", space, ["ambientDimension", "names"]);
    const spaces = [space, ...partsOf(sets).filter(isRecord)] as UnionSpace[];
    const names = spaces.find((it) => it.names !== undefined)?.names;
    const dimension = spaces.find((it) => it.ambientDimension !== undefined)?.ambientDimension ?? names?.length;
    const whole = new Polyhedron(dimension ?? 0, [], names);
    const pieces = piecesOf(whole, sets);
    if (dimension !== undefined) return new PolyUnion(whole, pieces);
    throw new InputError("A union of no polyhedra does not tell its space", {
      hint: "Write PolyUnion.from([], { ambientDimension: 2 })",
    });
  }

  /** The names of the coordinates, if it has any. */
  get names(): readonly string[] | undefined {
    return this.#nowhere.names;
  }

  /** The largest dimension of a piece, or -1 if it is empty. */
  get dimension(): number {
    return this.pieces.reduce((most, { dimension }) => Math.max(most, dimension), -1);
  }

  /** The same set with these names for its coordinates. */
  withNames(names: readonly string[] | undefined): PolyUnion {
    return this.#map((piece) => piece.withNames(names));
  }

  /** Whether it has no point. */
  isEmpty(): boolean {
    return this.pieces.length === 0;
  }

  /** Whether it fits in a box. */
  isBounded(): boolean {
    return this.pieces.every((piece) => piece.isBounded());
  }

  /** Whether the point belongs to it. */
  contains(point: SetPoint): boolean {
    const coordinates = readPoint(point, this.ambientDimension, this.names);
    return this.pieces.some((piece) => piece.contains(coordinates));
  }

  /** The points in either. */
  union(other: Polyhedra): PolyUnion {
    return PolyUnion.from([this, other]);
  }

  /** The points in both. */
  intersect(other: Polyhedra, options?: SetOptions): PolyUnion {
    return limited("intersect", options, () => this.#pairUp(other, (p, q) => p.intersect(q)));
  }

  /** The points that are not in the other set. */
  subtract(other: Polyhedra, options?: SetOptions): PolyUnion {
    return limited("subtract", options, () => {
      const holes = piecesOf(this, other);
      return this.#collect((piece) => piece.subtract(holes));
    });
  }

  /** All other points of the space, as disjoint pieces. */
  complement(options?: SetOptions): PolyUnion {
    const whole = new Polyhedron(this.ambientDimension, [], this.names);
    return limited("complement", options, () => new PolyUnion(whole, whole.subtract(this)));
  }

  /** Some part that lies outside the other set, or `undefined` if there is none. Quicker than `subtract`. */
  partOutside(other: Polyhedra, options?: SetOptions): Polyhedron | undefined {
    return limited("partOutside", options, () => {
      const covers = piecesOf(this, other);
      for (const piece of this.pieces) {
        const part = piece.partOutside(covers);
        if (part) return part;
      }
    });
  }

  /** Whether all its points belong to the other set. */
  isSubsetOf(other: Polyhedra, options?: SetOptions): boolean {
    return limited("isSubsetOf", options, () => {
      const covers = piecesOf(this, other);
      return this.pieces.every((piece) => piece.isSubsetOf(covers));
    });
  }

  /** Whether both have the same points. */
  equals(other: Polyhedra, options?: SetOptions): boolean {
    return limited(
      "equals",
      options,
      () => this.isSubsetOf(other) && piecesOf(this, other).every((piece) => piece.isSubsetOf(this)),
    );
  }

  /** The same points in few pieces with no redundant row: covered pieces go, and two that make one are joined. */
  merge(options?: SetOptions): PolyUnion {
    return limited("merge", options, () => new PolyUnion(this.#nowhere, fewerSets(this.pieces)));
  }

  /** The same points in pieces that share none. */
  disjoint(options?: SetOptions): PolyUnion {
    return limited("disjoint", options, () => {
      const neighbours = neighboursOf(this.pieces);
      return this.#collect((piece, i) => piece.subtract(neighbours[i].filter((j) => j < i).map((j) => this.pieces[j])));
    });
  }

  /** The volume, with overlaps counted once. */
  volume(options?: SetOptions): number {
    return limited("volume", options, () => {
      const solid = this.pieces.filter(({ dimension }) => dimension === this.ambientDimension);
      if (!solid.every((piece) => piece.isBounded())) return Infinity;
      if (solid.length === 1) return solid[0].volume();
      // Without their boundaries, pieces that only touch do not cut each other.
      const open = solid.map((piece) => piece.intersect(piece.minimal().halfspaces.map(({ interior }) => interior)));
      return new PolyUnion(this.#nowhere, open).disjoint().pieces.reduce((total, piece) => total + piece.volume(), 0);
    });
  }

  /** `[low, high]` for each coordinate, rounded outwards. An end may be infinite. Throws if the set is empty. */
  boundingBox(options?: SetOptions): [low: number, high: number][] {
    return limited(
      "boundingBox",
      options,
      () =>
        (this.isEmpty() ? [this.#nowhere] : this.pieces).map((piece) => piece.boundingBox())
          .reduce((box, other) =>
            box.map(([low, high], j) => [Math.min(low, other[j][0]), Math.max(high, other[j][1])])
          ),
    );
  }

  /** The smallest closed convex set that holds it. */
  convexHull(options?: SetOptions): Polyhedron {
    return limited("convexHull", options, () => {
      const spans = this.pieces.map((piece) => piece.exactGenerators());
      const vertices = spans.flatMap((span) => span.vertices);
      const rays = spans.flatMap((span) => span.rays);
      return Polyhedron.from({ vertices, rays, ambientDimension: this.ambientDimension, names: this.names });
    });
  }

  /** The shadow on the coordinates `keep`, in that order. They are counted from 0, or named. */
  project(keep: readonly (number | string)[], options?: SetOptions): PolyUnion {
    return limited("project", options, () => this.#map((piece) => piece.project(keep)));
  }

  /** The section at given values of some coordinates, as a set in the remaining ones. */
  slice(fixed: ReadonlyMap<number | string, Exact>): PolyUnion {
    return this.#map((piece) => piece.slice(fixed));
  }

  /** The image `{ M z + t : z in this }`. */
  affineMap(M: ExactMatrix, t?: readonly Exact[], options?: SetOptions): PolyUnion {
    return limited("affineMap", options, () => this.#map((piece) => piece.affineMap(M, t)));
  }

  /** The preimage `{ z : M z + t in this }`. */
  preimage(M: ExactMatrix, t?: readonly Exact[], options?: SetOptions): PolyUnion {
    return limited("preimage", options, () => this.#map((piece) => piece.preimage(M, t)));
  }

  /** The Minkowski sum `{ p + q : p in this, q in other }`. */
  minkowskiSum(other: Polyhedra, options?: SetOptions): PolyUnion {
    return limited("minkowskiSum", options, () => this.#pairUp(other, (p, q) => p.minkowskiSum(q)));
  }

  /** The Pontryagin difference `{ z : z + q in this for every q in other }`. `z + other` may span several pieces. */
  pontryaginDifference(other: Polyhedra, options?: SetOptions): PolyUnion {
    return limited("pontryaginDifference", options, () => {
      if (this.pieces.length === 1) return PolyUnion.from(this.pieces[0].pontryaginDifference(other));
      const mirror = identityMatrix(this.ambientDimension).map((row) => row.map((entry) => -entry));
      const mirrored = piecesOf(this, other).map((piece) => piece.affineMap(mirror));
      return this.complement().merge().minkowskiSum(mirrored).complement();
    });
  }

  /** The set for people, such as `0 <= x < 1 or x = 2`. */
  describe(names?: readonly string[]): string {
    return this.pieces.map((piece) => piece.describe(names)).join(" or ") || this.#nowhere.describe(names);
  }

  /** A table of the first pieces. */
  view(): View {
    const total = this.pieces.length;
    const space = `R^${this.ambientDimension}`;
    if (total === 0) return { title: `Empty union in ${space}` };
    return {
      title: `Union of ${countOf(total, "polyhedron", "polyhedra")} in ${space}`,
      tables: [{ columns: ["dimension", "where"], rows: this.#rows(), total }],
    };
  }

  /** The pieces as plain data, each as `Polyhedron.from` takes it. */
  toJSON(): { ambientDimension: number; pieces: readonly Polyhedron[] } {
    return { ambientDimension: this.ambientDimension, pieces: this.pieces };
  }

  *#rows(): Generator<[number, string]> {
    for (const piece of this.pieces) yield [piece.dimension, piece.describe()];
  }

  #map(change: (piece: Polyhedron) => Polyhedron): PolyUnion {
    return new PolyUnion(
      change(this.#nowhere),
      this.pieces.map((piece) => {
        checkpoint();
        return change(piece);
      }),
    );
  }

  #collect(divide: (piece: Polyhedron, index: number) => Iterable<Polyhedron>): PolyUnion {
    const found: Polyhedron[] = [];
    let numbers = 0;
    this.pieces.forEach((piece, i) => {
      for (const part of divide(piece, i)) {
        checkpoint();
        if (part.isEmpty()) continue;
        numbers += this.ambientDimension + 1 + part.halfspaces.length;
        checkSize("pieces", found.push(part), numbers / found.length);
      }
    });
    return new PolyUnion(this.#nowhere, found);
  }

  #pairUp(other: Polyhedra, combine: (p: Polyhedron, q: Polyhedron) => Polyhedron): PolyUnion {
    const others = piecesOf(this, other);
    return this.#collect((piece) => others.map((q) => combine(piece, q)));
  }
}
