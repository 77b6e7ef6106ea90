import { checkCount, isRecord, showValue } from "../../../support/check.ts";
import { countOf, Displayable, type View } from "../../../support/display/view.ts";
import { InputError } from "../../../support/errors.ts";
import { quotientToNumber } from "../../numeric/integer.ts";
import { type Exact, overCommonDenominator, Rational } from "../../numeric/rational.ts";
import { composeHalfspace } from "../affine.ts";
import { readableWitness } from "../cells/witness.ts";
import { Halfspace, NOWHERE } from "../halfspace.ts";
import {
  type PolyhedronData,
  readArray,
  readCoordinates,
  readNames,
  readNumber,
  readPoint,
  readPolyhedron,
  readSpan,
  readVector,
  type SetPoint,
} from "../input.ts";
import { describeBySpan, type MinimalRows } from "./conversion/description.ts";
import { findOutside, visitOutside } from "./covering.ts";
import { describeRows } from "./describe.ts";
import { Facts } from "./facts.ts";
import { checkSize, limited, type SetOptions, unlessIndex } from "./limits.ts";
import { columnsOf, type ExactMatrix, readMap } from "./maps.ts";
import { type Ball, largestBall, nearestPointIn } from "./measures/distances.ts";
import { shortened } from "./measures/volume.ts";
import { sliceRows } from "./projection.ts";
import { implies } from "./redundancy.ts";
import { exactRaysOf, exactVerticesOf, roundedVerticesOf } from "./vertices.ts";

/** A set with more rows than this shows only their number. */
const MOST_ROWS_SHOWN = 64;

/** The polyhedron that a kernel has found, which keeps what the kernel knows of it. */
export let polyhedronOf: (ambientDimension: number, found: MinimalRows, names?: readonly string[]) => Polyhedron;

/**
 * A convex set cut out by finitely many half-spaces, each with or without its boundary. It may be unbounded, flat or
 * empty. It never changes. Every answer is exact, and is worked out only when asked for. Methods that can take long
 * have `SetOptions` as their last argument.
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
  #knownFacts: Facts | undefined;
  #minimal: Polyhedron | undefined;
  #witness: readonly Rational[] | undefined;

  static {
    polyhedronOf = (ambientDimension, found, names) => {
      const set = new Polyhedron(ambientDimension, found.halfspaces, names);
      set.#knownFacts = new Facts(ambientDimension, found.halfspaces, found);
      return set;
    };
  }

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
    return limited("Polyhedron.from", unlessIndex(options), () => {
      const { dimension, halfspaces } = readPolyhedron(data);
      const span = readSpan(data, dimension);
      if (!span) return new Polyhedron(dimension, halfspaces, data.names);
      const hull = polyhedronOf(dimension, describeBySpan(dimension, span), data.names);
      return halfspaces.length > 0 ? hull.intersect(halfspaces) : hull;
    });
  }

  /** The names of the coordinates, if it has any. Sets that come from a model have its names. */
  get names(): readonly string[] | undefined {
    return this.#names;
  }

  /** The same set with these names for its coordinates. */
  withNames(names: readonly string[] | undefined): Polyhedron {
    const named = new Polyhedron(this.ambientDimension, this.halfspaces, names);
    named.#knownFacts = this.#facts;
    return named;
  }

  /** The matrix of `A z <= b`, one row for each half-space, scaled to be readable. With `b` it is rounded outwards. */
  get A(): number[][] {
    return this.#facts.doubles.map((row) => row.slice(1));
  }

  /** The right-hand side of `A z <= b`. */
  get b(): number[] {
    return this.#facts.doubles.map((row) => row[0]);
  }

  /** Which rows of `A z <= b` are strict. */
  get strict(): boolean[] {
    return this.halfspaces.map(({ strict }) => strict);
  }

  /** The dimension of the set itself: 0 for a point, -1 if it is empty. */
  get dimension(): number {
    return this.#facts.dimension;
  }

  /** Whether it has no point. */
  isEmpty(): boolean {
    return this.dimension < 0;
  }

  /** Whether it fits in a box. The empty set does. */
  isBounded(): boolean {
    return this.#facts.isBounded();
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
  intersect(other: Polyhedron | readonly Halfspace[]): Polyhedron;
  /** The points in both, as a `PolyUnion`. */
  intersect<Union extends UnionLike<Union>>(other: Union): Union;
  intersect(other: Polyhedron | readonly Halfspace[] | UnionLike<unknown>): unknown {
    if (isUnion(other)) return other.intersect(this);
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
      const stack = this.#facts.stack();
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
      const stack = this.#facts.stack();
      const rows = stack && findOutside(stack, covers);
      return rows && this.intersect(rows);
    });
  }

  /** Whether all its points belong to the other set. */
  isSubsetOf(other: Polyhedra, options?: SetOptions): boolean {
    return limited("isSubsetOf", options, () => {
      const pieces = piecesOf(this, other);
      if (pieces.length !== 1) return !this.partOutside(pieces);
      const stack = this.#facts.stack();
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
    if (this.#facts.isClosed) return this;
    return this.#withRows(this.isEmpty() ? [NOWHERE] : this.halfspaces.map((h) => h.closure));
  }

  /** The same points with no redundant row. An equality is a pair of opposite rows. */
  minimal(options?: SetOptions): Polyhedron {
    return limited("minimal", options, () => {
      const rows = this.#facts.minimal;
      if (rows.halfspaces === this.halfspaces) return this;
      return this.#minimal ??= polyhedronOf(this.ambientDimension, rows, this.#names);
    });
  }

  /** The shadow on the coordinates `keep`, in that order. They are counted from 0, or named. */
  project(keep: readonly (number | string)[], options?: SetOptions): Polyhedron {
    return limited("project", options, () => {
      const kept = readCoordinates(readArray("keep", keep), this.ambientDimension, this.#names);
      const names = this.#names && kept.map((i) => this.#names![i]);
      return polyhedronOf(kept.length, this.#facts.shadow(kept), names);
    });
  }

  /** The image `{ M z + t : z in this }`. `M` may have any shape and rank, and `t` is zero by default. */
  affineMap(M: ExactMatrix, t?: readonly Exact[], options?: SetOptions): Polyhedron {
    return limited("affineMap", options, () => {
      const map = readMap(M, t, this.ambientDimension);
      return polyhedronOf(map.length, this.#facts.image(map), this.#namesIn(map.length));
    });
  }

  /** The preimage `{ z : M z + t in this }`, with one row for each of its own. */
  preimage(M: ExactMatrix, t?: readonly Exact[]): Polyhedron {
    const dimension = columnsOf(M, this.ambientDimension);
    const map = readMap(M, t, dimension);
    return new Polyhedron(
      dimension,
      this.halfspaces.map((row) => composeHalfspace(row, map)),
      this.#namesIn(dimension),
    );
  }

  /** The Minkowski sum `{ p + q : p in this, q in other }`. */
  minkowskiSum(other: Polyhedron, options?: SetOptions): Polyhedron;
  /** The Minkowski sum, as a `PolyUnion`. */
  minkowskiSum<Union extends UnionLike<Union>>(other: Union, options?: SetOptions): Union;
  minkowskiSum(other: Polyhedron | UnionLike<unknown>, options?: SetOptions): unknown {
    if (isUnion(other)) return other.minkowskiSum(this, options);
    return limited("minkowskiSum", options, () => {
      const { ambientDimension } = checkSameSpace(this, other);
      return polyhedronOf(ambientDimension, this.#facts.sum(other.#facts), this.#names ?? other.#names);
    });
  }

  /** The Pontryagin difference `{ z : z + q in this for every q in other }`. */
  pontryaginDifference(other: Polyhedra, options?: SetOptions): Polyhedron {
    return limited("pontryaginDifference", options, () => {
      const pieces = piecesOf(this, other).filter((piece) => !piece.isEmpty());
      return this.#withRows(pieces.flatMap((piece) => this.halfspaces.map((row) => piece.#facts.tighten(row))));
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
    const scale = Rational.of(1n, denominator);
    const objective = [0n, ...integers];
    return { min: this.#facts.minimum(objective)?.mul(scale), max: this.#facts.maximum(objective)?.mul(scale) };
  }

  /** The vertices of the closure: anticlockwise in the plane, else sorted. Throws if the set is unbounded. */
  exactVertices(options?: SetOptions): Rational[][] {
    return limited("exactVertices", options, () => exactVerticesOf(this.#facts.polytope()));
  }

  /** `exactVertices()` as doubles, rounded inwards so that the closure contains them. */
  vertices(options?: SetOptions): number[][] {
    return limited("vertices", options, () => roundedVerticesOf(this.#facts.polytope()));
  }

  /** The directions in which it runs on for ever: its extreme rays, and two opposite ones for each line in it. */
  rays(options?: SetOptions): number[][] {
    return limited(
      "rays",
      options,
      () => exactRaysOf(this.#facts.recessionCone()).map((ray) => ray.map((entry) => entry.toNumber())),
    );
  }

  /** Points and directions that span the closure, bounded or not, as `Polyhedron.from` takes them. */
  exactGenerators(options?: SetOptions): { vertices: Rational[][]; rays: Rational[][] } {
    return limited(
      "exactGenerators",
      options,
      () => ({ vertices: exactVerticesOf(this.#facts.both), rays: exactRaysOf(this.#facts.both) }),
    );
  }

  /** `exactGenerators()` as doubles. */
  generators(options?: SetOptions): { vertices: number[][]; rays: number[][] } {
    return limited("generators", options, () => ({ vertices: roundedVerticesOf(this.#facts.both), rays: this.rays() }));
  }

  /** The volume, to the last digit: 0 if the set is flat or empty, else `Infinity` if it is unbounded. */
  volume(options?: SetOptions): number {
    return limited("volume", options, () => {
      const volume = this.#facts.volume(shortened);
      return volume ? quotientToNumber(volume.numerator, volume.denominator) : Infinity;
    });
  }

  /** The volume as a fraction, which can have very many digits. `undefined` if it is infinite. */
  exactVolume(options?: SetOptions): Rational | undefined {
    return limited("exactVolume", options, () => {
      const volume = this.#facts.volume(Rational.of);
      return volume && Rational.of(volume.numerator, volume.denominator);
    });
  }

  /** `[low, high]` for each coordinate, rounded outwards. An end may be infinite. Throws if the set is empty. */
  boundingBox(options?: SetOptions): [low: number, high: number][] {
    return limited("boundingBox", options, () => {
      this.#refuseEmpty("bounding box");
      return this.#facts.box.map(([low, high]) => [low, high]);
    });
  }

  /** The largest ball in the closure, rounded so that it fits. A flat set has radius 0. Throws if the set is empty. */
  chebyshevBall(options?: SetOptions): Ball {
    return limited("chebyshevBall", options, () => {
      this.#refuseEmpty("Chebyshev ball");
      return largestBall(this.ambientDimension, this.halfspaces);
    });
  }

  /** The point of the closure at the least Euclidean distance from `point`. Throws if the set is empty. */
  exactNearestPoint(point: SetPoint, options?: SetOptions): Rational[] {
    return limited("nearestPoint", options, () => {
      const target = readPoint(point, this.ambientDimension, this.#names);
      this.#refuseEmpty("nearest point");
      return nearestPointIn(this.halfspaces, target);
    });
  }

  /** `exactNearestPoint()` in the nearest doubles, which can lie just outside the set. */
  nearestPoint(point: SetPoint, options?: SetOptions): number[] {
    return this.exactNearestPoint(point, options).map((value) => value.toNumber());
  }

  /** The set for people, such as `0 <= x < 4, x + u >= 7`, `everywhere` or `nowhere`. Long numbers get ten digits. */
  describe(names?: readonly string[]): string {
    const shown = names ?? this.#names ?? Array.from({ length: this.ambientDimension }, (_, i) => `z${i + 1}`);
    readArray("names", shown, this.ambientDimension);
    return this.isEmpty() ? "nowhere" : describeRows(this.minimal().halfspaces, shown) || "everywhere";
  }

  /** Its dimension and its inequalities. */
  view(): View {
    const space = `R^${this.ambientDimension}`;
    if (this.isEmpty()) return { title: `Empty polyhedron in ${space}` };
    const { length } = this.minimal().halfspaces;
    const rows = length > MOST_ROWS_SHOWN
      ? `${countOf(length, "inequality", "inequalities")}: describe() lists them`
      : this.describe();
    return { title: `Polyhedron of dimension ${this.dimension} in ${space}`, notes: [rows] };
  }

  /** The matrices, as `Polyhedron.from` takes them. */
  toJSON(): { A: number[][]; b: number[]; strict: boolean[]; ambientDimension: number } {
    return { A: this.A, b: this.b, strict: this.strict, ambientDimension: this.ambientDimension };
  }

  get #facts(): Facts {
    return this.#knownFacts ??= new Facts(this.ambientDimension, this.halfspaces);
  }

  #refuseEmpty(wanted: string): void {
    if (this.isEmpty()) throw new InputError(`An empty polyhedron has no ${wanted}`, { hint: "Ask isEmpty() first" });
  }

  #withRows(halfspaces: readonly Halfspace[]): Polyhedron {
    return new Polyhedron(this.ambientDimension, halfspaces, this.#names);
  }

  /** A map from a space to itself keeps the names. */
  #namesIn(dimension: number): readonly string[] | undefined {
    return dimension === this.ambientDimension ? this.#names : undefined;
  }
}

/** What a polyhedron needs of a `PolyUnion`. */
export interface UnionLike<Union> {
  /** The number of coordinates. */
  readonly ambientDimension: number;
  /** Its polyhedra. */
  readonly pieces: readonly Polyhedron[];
  /** The points in both. */
  intersect(other: Polyhedron): Union;
  /** The Minkowski sum. */
  minkowskiSum(other: Polyhedron, options?: SetOptions): Union;
}

/** A polyhedron, a `PolyUnion`, a `StateSet` that fixes no Boolean state, or a list of these for their union. */
export type Polyhedra = Polyhedron | UnionLike<unknown> | { toPolyUnion(): UnionLike<unknown> } | readonly Polyhedra[];

function isUnion(set: unknown): set is UnionLike<unknown> {
  return isRecord(set) && Array.isArray(set.pieces) && typeof set.minkowskiSum === "function";
}

/** The polyhedra and unions in a set. What is neither is left for the caller to refuse. */
export function partsOf(set: unknown): unknown[] {
  if (Array.isArray(set)) return set.flatMap(partsOf);
  if (!isRecord(set) || typeof set.toPolyUnion !== "function") return [set];
  if ((set.pieces as { binaries: object }[]).every(({ binaries }) => Object.keys(binaries).length === 0)) {
    return [set.toPolyUnion()];
  }
  throw new InputError("This set of states depends on Boolean states, which a polyhedron does not have", {
    hint: "Choose their values, as in set.toPolyUnion({ on: true })",
  });
}

/** The polyhedra that make up a set, which must have as many coordinates as `space`. */
export function piecesOf(space: { readonly ambientDimension: number }, set: Polyhedra): Polyhedron[] {
  return partsOf(set).flatMap((part) => {
    if (!isUnion(part)) return checkSameSpace(space, part);
    checkSameSpace(space, new Polyhedron(part.ambientDimension, []));
    return part.pieces;
  });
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
