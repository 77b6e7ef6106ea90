import { Displayable, type View } from "../../../support/display/view.ts";
import { checkCount, isRecord, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { type Exact, overCommonDenominator, Rational } from "../../numeric/rational.ts";
import type { CellStack } from "../kernel/cell_stack.ts";
import { describeRows, toDoubles } from "./describe.ts";
import { dot, FINITE, Halfspace, NOWHERE } from "../halfspace.ts";
import {
  type PolyhedronData,
  readArray,
  readCoordinates,
  readNames,
  readNumber,
  readPoint,
  readPolyhedron,
  readVector,
  type SetPoint,
} from "../input.ts";
import { composeHalfspace } from "../affine.ts";
import { identityMatrix } from "../../numeric/float_matrix.ts";
import { quotientToNumber } from "../../numeric/integer.ts";
import { roundDown, roundUp } from "../../numeric/rounding.ts";
import { findOutside, visitOutside } from "./covering.ts";
import { generatorsOf } from "./double_description.ts";
import { checkSize, limited, type SetOptions } from "./limits.ts";
import { columnsOf, type ExactMatrix, imageRows, readMap, sumRows } from "./maps.ts";
import { shortened, volumeOf } from "./volume.ts";
import { LinearProgram } from "../kernel/linear_program.ts";
import { projectRows, sliceRows } from "./projection.ts";
import { implies, stackOf, withoutRedundancy } from "./redundancy.ts";
import { roundInwards, spanRows, verticesOf } from "./vertices.ts";
import { readableWitness } from "../cells/witness.ts";

/**
 * A convex set cut out by finitely many half-spaces, each with or without its boundary. It may be unbounded, flat or
 * empty. Every answer is exact, and is worked out only when asked for.
 *
 * @example
 * ```ts
 * import { Polyhedron } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * const triangle = Polyhedron.from({ A: [[1, 1]], b: [0.3], box: [[0, 1], [0, 1]] });
 * assert.ok(triangle.contains([0.1, 0.2]));
 * assert.equal(triangle.describe(["x", "y"]), "x >= 0, y >= 0, x + y <= 0.3");
 * ```
 */
export class Polyhedron extends Displayable {
  /** The number of coordinates. */
  readonly ambientDimension: number;
  /** The half-spaces, as given. */
  readonly halfspaces: readonly Halfspace[];
  readonly #names: readonly string[] | undefined;
  #dimension: number | undefined;
  #minimal: Polyhedron | undefined;
  #witness: readonly Rational[] | undefined;
  #program: LinearProgram | undefined;
  #doubles: readonly number[][] | undefined;

  /** The intersection of the half-spaces. The array is kept, so it must not change afterwards. */
  constructor(ambientDimension: number, halfspaces: readonly Halfspace[], names?: readonly string[]) {
    super();
    checkCount("The ambient dimension", ambientDimension);
    this.ambientDimension = ambientDimension;
    this.halfspaces = readArray("halfspaces", halfspaces);
    this.#names = names && readNames(names, ambientDimension);
    if (halfspaces.length > 0 && !(halfspaces[0] instanceof Halfspace)) {
      throw new InputError(`Expected a Halfspace, but got ${showValue(halfspaces[0])}`, {
        hint: "For matrices, use Polyhedron.from({ A, b })",
      });
    }
  }

  /** The set `A z <= b`, `Aeq z = beq`, inside a box and the hull of vertices and rays. Any part may be left out. */
  static from(data: PolyhedronData, options?: SetOptions): Polyhedron {
    return limited("Polyhedron.from", options, () => {
      const { dimension, halfspaces } = readPolyhedron(data);
      if (!data.vertices && !data.rays) return new Polyhedron(dimension, halfspaces, data.names);
      return new Polyhedron(dimension, [...spanRows(dimension, data), ...halfspaces], data.names);
    });
  }

  /** The names of the coordinates, if it has any. Sets that come from a model have its names. */
  get names(): readonly string[] | undefined {
    return this.#names;
  }

  /** The same set with these names for its coordinates. */
  withNames(names: readonly string[] | undefined): Polyhedron {
    return new Polyhedron(this.ambientDimension, this.halfspaces, names);
  }

  /** The matrix of `A z <= b`, one row for each half-space, scaled to be readable. */
  get A(): number[][] {
    return this.#rowsAsDoubles().map((row) => row.slice(1));
  }

  /** The right-hand side of `A z <= b`. */
  get b(): number[] {
    return this.#rowsAsDoubles().map((row) => row[0]);
  }

  /** Which rows of `A z <= b` are strict. */
  get strict(): boolean[] {
    return this.halfspaces.map(({ strict }) => strict);
  }

  /** The dimension of the set itself: 0 for a point, -1 if it is empty. */
  get dimension(): number {
    return this.#dimension ??= this.#stack()?.dimension ?? -1;
  }

  /** Whether it has no point. */
  isEmpty(): boolean {
    return this.dimension < 0;
  }

  /** Whether it fits in a box. The empty set does. */
  isBounded(): boolean {
    if (this.isEmpty()) return true;
    const directions = this.halfspaces.map(({ row }) => new Halfspace([0n, ...row.slice(1)], false));
    return new Polyhedron(this.ambientDimension, directions).dimension === 0;
  }

  /** Whether the point belongs to it. */
  contains(point: SetPoint): boolean {
    const { integers, denominator } = overCommonDenominator(readPoint(point, this.ambientDimension, this.#names));
    const homogeneous = [denominator, ...integers];
    return this.halfspaces.every((halfspace) => halfspace.holdsAt(homogeneous));
  }

  /** A point in the relative interior, fairly central and in short decimals where it can be. Throws if it is empty. */
  exactWitness(): Rational[] {
    this.#refuseEmpty("witness");
    return [...this.#witness ??= readableWitness(this.ambientDimension, this.halfspaces)];
  }

  /** `exactWitness()` rounded to doubles, which can leave a set that is flat or thinner than their spacing. */
  witness(): number[] {
    return this.exactWitness().map((value) => value.toNumber());
  }

  /** The points in both. */
  intersect(other: Polyhedron | readonly Halfspace[]): Polyhedron {
    const added: readonly Halfspace[] = Array.isArray(other) && other.every((item) => item instanceof Halfspace)
      ? other
      : checkSameSpace(this, other).halfspaces;
    return new Polyhedron(
      this.ambientDimension,
      [...this.halfspaces, ...added],
      this.#names ?? (other as Polyhedron).names,
    );
  }

  /** What is left outside all the others, as disjoint non-empty pieces. Exact on boundaries. */
  subtract(others: Polyhedra, options?: SetOptions): Polyhedron[] {
    return limited("subtract", options, () => {
      const holes = piecesOf(this, others).map((hole) => hole.minimal().halfspaces);
      const stack = this.#stack();
      const pieces: Polyhedron[] = [];
      if (!stack) return pieces;
      visitOutside(stack, holes, this.halfspaces, (rows) => {
        checkSize("pieces", pieces.push(this.#withRows(rows)), this.ambientDimension + 1 + rows.length);
      });
      return pieces;
    });
  }

  /** Some part that lies outside all the others, or `undefined` if they cover the set. Quicker than `subtract`. */
  partOutside(others: Polyhedra, options?: SetOptions): Polyhedron | undefined {
    return limited("partOutside", options, () => {
      const covers = piecesOf(this, others).map(({ halfspaces }) => halfspaces);
      const stack = this.#stack();
      const rows = stack && findOutside(stack, covers);
      return rows && this.intersect(rows);
    });
  }

  /** Whether all its points belong to the other set. */
  isSubsetOf(other: Polyhedra, options?: SetOptions): boolean {
    return limited("isSubsetOf", options, () => {
      const pieces = piecesOf(this, other);
      if (pieces.length !== 1) return !this.partOutside(pieces);
      const stack = this.#stack();
      return !stack || pieces[0].halfspaces.every((halfspace) => implies(stack, halfspace));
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

  /** The set with its boundary. */
  closure(): Polyhedron {
    if (!this.halfspaces.some(({ strict }) => strict)) return this;
    return this.#withRows(this.isEmpty() ? [NOWHERE] : this.halfspaces.map((h) => h.closure));
  }

  /** The same points with no redundant row. An equality is a pair of opposite rows. */
  minimal(options?: SetOptions): Polyhedron {
    return limited("minimal", options, () => {
      if (!this.#minimal) {
        this.#minimal = this.#withRows(withoutRedundancy(this.ambientDimension, this.halfspaces));
        this.#minimal.#minimal = this.#minimal;
      }
      return this.#minimal;
    });
  }

  /** The shadow on the coordinates `keep`, in that order. They are counted from 0, or named. */
  project(keep: readonly (number | string)[], options?: SetOptions): Polyhedron {
    return limited("project", options, () => {
      const kept = readCoordinates(readArray("keep", keep), this.ambientDimension, this.#names);
      const names = this.#names && kept.map((i) => this.#names![i]);
      return new Polyhedron(kept.length, projectRows(this.ambientDimension, this.halfspaces, kept), names);
    });
  }

  /** The image `{ M z + t : z in this }`. `M` may have any shape and rank, and `t` is zero by default. */
  affineMap(M: ExactMatrix, t?: readonly Exact[], options?: SetOptions): Polyhedron {
    return limited("affineMap", options, () => {
      const map = readMap(M, t, this.ambientDimension);
      return this.#inSpace(map.length, imageRows(this.ambientDimension, this.halfspaces, map));
    });
  }

  /** The preimage `{ z : M z + t in this }`, with one row for each of its own. */
  preimage(M: ExactMatrix, t?: readonly Exact[]): Polyhedron {
    const dimension = columnsOf(M, this.ambientDimension);
    const map = readMap(M, t, dimension);
    return this.#inSpace(dimension, this.halfspaces.map((halfspace) => composeHalfspace(halfspace, map)));
  }

  /** The Minkowski sum `{ p + q : p in this, q in other }`. */
  minkowskiSum(other: Polyhedron, options?: SetOptions): Polyhedron {
    return limited("minkowskiSum", options, () => {
      const { halfspaces } = checkSameSpace(this, other);
      return this.#withRows(sumRows(this.ambientDimension, this.halfspaces, halfspaces));
    });
  }

  /** The Pontryagin difference `{ z : z + q in this for every q in other }`. */
  pontryaginDifference(other: Polyhedra, options?: SetOptions): Polyhedron {
    return limited("pontryaginDifference", options, () => {
      const pieces = piecesOf(this, other).filter((piece) => !piece.isEmpty());
      return this.#withRows(pieces.flatMap((piece) => this.halfspaces.map((row) => piece.#tighten(row))));
    });
  }

  /** The section at given values of some coordinates, counted from 0 or named, as a set in the remaining ones. */
  slice(fixed: ReadonlyMap<number | string, Exact>): Polyhedron {
    if (!(fixed instanceof Map)) {
      throw new InputError(`slice takes a Map from coordinates to values, but got ${showValue(fixed)}`, {
        hint: "Write new Map([[0, 1.5]])",
      });
    }
    const coordinates = readCoordinates([...fixed.keys()], this.ambientDimension, this.#names);
    const values = new Map(
      [...fixed].map(([key, value], at) => [coordinates[at], readNumber(`Coordinate ${key}`, value)]),
    );
    const names = this.#names?.filter((_, i) => !values.has(i));
    return new Polyhedron(this.ambientDimension - fixed.size, sliceRows(this.halfspaces, values), names);
  }

  /** The infimum and supremum of `coefficients·z`, each `undefined` if there is none. Throws if the set is empty. */
  range(coefficients: readonly Exact[]): { min: Rational | undefined; max: Rational | undefined } {
    const { integers, denominator } = overCommonDenominator(
      readVector("coefficients", coefficients, this.ambientDimension),
    );
    this.#refuseEmpty("range");
    const program = this.#program ??= new LinearProgram(this.ambientDimension, this.halfspaces);
    const objective = [0n, ...integers], scale = Rational.of(1n, denominator);
    return { min: program.minimum(objective)?.mul(scale), max: program.maximum(objective)?.mul(scale) };
  }

  /** The vertices of the closure: anticlockwise in the plane, else sorted. Throws if the set is unbounded. */
  exactVertices(): Rational[][] {
    return this.isEmpty() ? [] : verticesOf(this.ambientDimension, this.minimal().halfspaces);
  }

  /** `exactVertices()` as doubles, rounded inwards so that the closure contains them. */
  vertices(): number[][] {
    const closure = this.minimal().closure();
    return roundInwards(this.exactVertices(), (point) => closure.contains(point));
  }

  /** Points and directions that span the closure, as `Polyhedron.from` takes them. A line gives two opposite rays. */
  exactGenerators(): { vertices: Rational[][]; rays: Rational[][] } {
    if (this.isEmpty()) return { vertices: [], rays: [] };
    const { lines, rays } = generatorsOf(this.ambientDimension + 1, [FINITE, ...this.halfspaces].map(({ row }) => row));
    const all = [...rays, ...lines, ...lines.map((line) => line.map((entry) => -entry))];
    const read = ([w, ...z]: readonly bigint[]): Rational[] => z.map((entry) => Rational.of(entry, w || 1n));
    return { vertices: all.filter(([w]) => w !== 0n).map(read), rays: all.filter(([w]) => w === 0n).map(read) };
  }

  /** The directions in which it runs on for ever, as few as span them all. A line gives two opposite rays. */
  rays(): number[][] {
    return this.exactGenerators().rays.map((ray) => ray.map((entry) => entry.toNumber()));
  }

  /** The volume: 0 if the set is flat or empty, else `Infinity` if it is unbounded. */
  volume(options?: SetOptions): number {
    return limited("volume", options, () => {
      if (this.dimension < this.ambientDimension) return 0;
      if (!this.isBounded()) return Infinity;
      const rows = this.closure().minimal().halfspaces.map(({ row }) => row);
      const { rays } = generatorsOf(this.ambientDimension + 1, [FINITE.row, ...rows]);
      const facetsAt = rays.map((ray) => [...rows.keys()].filter((i) => dot(rows[i], ray) === 0n));
      const { numerator, denominator } = volumeOf(rays, facetsAt, shortened);
      return quotientToNumber(numerator, denominator);
    });
  }

  /** `[low, high]` for each coordinate, rounded outwards. An end may be infinite. Throws if the set is empty. */
  boundingBox(options?: SetOptions): [low: number, high: number][] {
    return limited("boundingBox", options, () => {
      this.#refuseEmpty("bounding box");
      return identityMatrix(this.ambientDimension).map((axis) => {
        const { min, max } = this.range(axis);
        return [min ? roundDown(min) : -Infinity, max ? roundUp(max) : Infinity];
      });
    });
  }

  /** The largest ball in the closure, rounded so that it fits. A flat set has radius 0. Throws if the set is empty. */
  chebyshevBall(options?: SetOptions): { center: number[]; radius: number } {
    return limited("chebyshevBall", options, () => {
      this.#refuseEmpty("Chebyshev ball");
      const n = this.ambientDimension;
      const lifted = new Polyhedron(
        n + 1,
        this.halfspaces.map(({ row }) => {
          const norm = Rational.from(Math.hypot(...row.slice(1).map(Number)) * (1 + 1e-15));
          const scaled = Array.from({ length: n + 1 }, (_, k) => (row[k] ?? 0n) * norm.denominator);
          return new Halfspace([...scaled, -norm.numerator], false);
        }),
      );
      const { max } = lifted.range(identityMatrix(n + 1)[n]);
      if (!max) return { center: this.witness(), radius: Infinity };
      return { center: lifted.slice(new Map([[n, max]])).witness(), radius: roundDown(max) };
    });
  }

  /** The set for people, such as `0 <= x < 4, x + u >= 7`, `everywhere` or `nowhere`. Long numbers are rounded. */
  describe(names?: readonly string[]): string {
    const shown = names ?? this.#names ?? Array.from({ length: this.ambientDimension }, (_, i) => `z${i + 1}`);
    readArray("names", shown, this.ambientDimension);
    return this.isEmpty() ? "nowhere" : describeRows(this.minimal().halfspaces, shown) || "everywhere";
  }

  /** Its dimension and its inequalities. */
  view(): View {
    const space = `R^${this.ambientDimension}`;
    if (this.isEmpty()) return { title: `Empty polyhedron in ${space}` };
    return { title: `Polyhedron of dimension ${this.dimension} in ${space}`, notes: [this.describe()] };
  }

  /** The matrices, as `Polyhedron.from` takes them. */
  toJSON(): { A: number[][]; b: number[]; strict: boolean[]; ambientDimension: number } {
    return { A: this.A, b: this.b, strict: this.strict, ambientDimension: this.ambientDimension };
  }

  #stack(): CellStack | undefined {
    return this.#dimension === -1 ? undefined : stackOf(this.ambientDimension, this.halfspaces);
  }

  #rowsAsDoubles(): readonly number[][] {
    return this.#doubles ??= this.halfspaces.map((halfspace) => toDoubles(halfspace, this.ambientDimension));
  }

  #refuseEmpty(wanted: string): void {
    if (this.isEmpty()) throw new InputError(`An empty polyhedron has no ${wanted}`, { hint: "Ask isEmpty() first" });
  }

  #withRows(halfspaces: readonly Halfspace[]): Polyhedron {
    return new Polyhedron(this.ambientDimension, halfspaces, this.#names);
  }

  /** A map from a space to itself keeps the names. */
  #inSpace(dimension: number, halfspaces: readonly Halfspace[]): Polyhedron {
    return new Polyhedron(dimension, halfspaces, dimension === this.ambientDimension ? this.#names : undefined);
  }

  /** The points that stay in the half-space when any point of this set, which is not empty, is added. */
  #tighten({ row, strict }: Halfspace): Halfspace {
    const slopes = Array.from({ length: this.ambientDimension }, (_, j) => row[j + 1] ?? 0n);
    const { min } = this.range(slopes);
    if (!min) return NOWHERE;
    const scaled = slopes.map((entry) => entry * min.denominator);
    const isAttained = (): boolean => !implies(this.#stack()!, new Halfspace([-min.numerator, ...scaled], true));
    return new Halfspace([(row[0] ?? 0n) * min.denominator + min.numerator, ...scaled], strict && isAttained());
  }
}

/** A polyhedron, a `PolyUnion`, or a list of these for their union. */
export type Polyhedra = Polyhedron | { readonly pieces: readonly Polyhedron[] } | readonly Polyhedra[];

/** The polyhedra that make up a set, which must have as many coordinates as `space`. */
export function piecesOf(space: { readonly ambientDimension: number }, set: Polyhedra): Polyhedron[] {
  if (Array.isArray(set)) return set.flatMap((item) => piecesOf(space, item));
  const isUnion = isRecord(set) && Array.isArray(set.pieces);
  return (isUnion ? set.pieces as unknown[] : [set]).map((piece) => checkSameSpace(space, piece));
}

/** Refuses anything but a polyhedron with as many coordinates as `space`. */
export function checkSameSpace(space: { readonly ambientDimension: number }, other: unknown): Polyhedron {
  if (!(other instanceof Polyhedron)) {
    throw new InputError(`Expected a Polyhedron, but got ${showValue(other)}`, {
      hint: "Make one with Polyhedron.from({ A, b })",
    });
  }
  if (other.ambientDimension !== space.ambientDimension) {
    throw new InputError(`Expected a polyhedron in R^${space.ambientDimension}, but got R^${other.ambientDimension}`);
  }
  return other;
}
