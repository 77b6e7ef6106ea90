// What has been worked out about one polyhedron, and the cheapest way from there to each further answer.

import { InputError } from "../../../support/errors.ts";
import { Rational } from "../../numeric/rational.ts";
import { roundDown, roundUp } from "../../numeric/rounding.ts";
import type { Affine } from "../affine.ts";
import { Halfspace, NOWHERE } from "../halfspace.ts";
import type { CellStack } from "../kernel/cell_stack.ts";
import {
  describeByRows,
  type DoubleDescription,
  EMPTY,
  isListingCheaper,
  isPoint,
  isPolytope,
  type MinimalRows,
  spanningVectors,
  withGenerators,
  type Work,
} from "./conversion/description.ts";
import { areProducts, imageOf, imageOfGenerators, sumOf, sumOfGenerators } from "./maps.ts";
import { type Extent, outwardRows } from "./matrices.ts";
import { Optimizer } from "./measures/optimizer.ts";
import { maximumOver } from "./measures/support.ts";
import { type Fraction, type Simplify, volumeByRows, volumeOf } from "./measures/volume.ts";
import { projectGenerators, projectRows } from "./projection.ts";
import { implies, minimalRows, stackOf } from "./redundancy.ts";

type Box = readonly (readonly [low: number, high: number])[];

/** The cached answers about the intersection of some half-spaces. */
export class Facts {
  readonly #ambientDimension: number;
  readonly #halfspaces: readonly Halfspace[];
  #dimension: number | undefined;
  #minimal: MinimalRows | undefined;
  #both: DoubleDescription | undefined;
  #optimizer: Optimizer | undefined;
  #box: Box | undefined;
  #doubles: readonly number[][] | undefined;

  /** `known` is what a kernel has found out about the same set. */
  constructor(ambientDimension: number, halfspaces: readonly Halfspace[], known?: MinimalRows) {
    this.#ambientDimension = ambientDimension;
    this.#halfspaces = halfspaces;
    this.#minimal = known;
    this.#both = known && withGenerators(known);
  }

  /** The dimension of the set itself. */
  get dimension(): number {
    return this.#dimension ??= (this.#minimal ?? this.stack())?.dimension ?? -1;
  }

  /** The rows that are not redundant. */
  get minimal(): MinimalRows {
    this.#minimal ??= minimalRows(this.#ambientDimension, this.#halfspaces);
    this.#both ??= withGenerators(this.#minimal);
    return this.#minimal;
  }

  /** Rows and generators, however many those are. */
  get both(): DoubleDescription {
    if (this.#dimension === -1) return EMPTY;
    this.#both ??= describeByRows(this.#ambientDimension, this.#rows);
    this.#minimal ??= this.#both;
    return this.#both;
  }

  /** Whether no row is strict. */
  get isClosed(): boolean {
    return !this.#halfspaces.some(({ strict }) => strict);
  }

  /** Rows and vertices. Throws if the set is unbounded. */
  polytope(): DoubleDescription {
    if (this.#canList("elimination") ? isPolytope(this.both) : this.isBounded()) return this.both;
    throw new InputError("An unbounded polyhedron is not spanned by vertices", {
      hint: "Ask generators() for its vertices and rays, or intersect it with a box first",
    });
  }

  /** The shadow on some coordinates, in that order. */
  shadow(kept: readonly number[]): MinimalRows {
    const few = kept.length < this.#ambientDimension ? this.#fewGenerators : undefined;
    return few ? projectGenerators(few, kept) : projectRows(this.#ambientDimension, this.#halfspaces, kept);
  }

  /** The image under a map. */
  image(map: readonly Affine[]): MinimalRows {
    const few = this.#fewGenerators;
    return few ? imageOfGenerators(few, map) : imageOf(this.#ambientDimension, this.#halfspaces, map);
  }

  /** The Minkowski sum with a set of the same space. */
  sum(other: Facts): MinimalRows {
    const dimension = this.#ambientDimension;
    const canList = [this, other].every((set) => set.isClosed && set.#canList("elimination"));
    return canList && !areProducts(dimension, this.#halfspaces, other.#halfspaces)
      ? sumOfGenerators(dimension, this.both, other.both)
      : sumOf(dimension, this.#halfspaces, other.#halfspaces);
  }

  /** A new stack that holds the set, unless it is empty. */
  stack(): CellStack | undefined {
    return this.#dimension === -1 ? undefined : stackOf(this.#ambientDimension, this.#rows);
  }

  /** Whether the set fits in a box. */
  isBounded(): boolean {
    if (this.#both) return isPolytope(this.#both);
    return this.dimension < 0 || stackOf(this.#ambientDimension, this.#recessionRows())!.dimension === 0;
  }

  /** A set with the same rays and lines, found without the vertices. */
  recessionCone(): DoubleDescription {
    return this.#both ?? (this.isBounded() ? EMPTY : describeByRows(this.#ambientDimension, this.#recessionRows()));
  }

  /** The supremum of `objective·(1, z)` on a non-empty set, or `undefined` if there is none. */
  maximum(objective: readonly bigint[]): Rational | undefined {
    if (this.#canList("tests")) return maximumOver(this.both, objective);
    this.#optimizer ??= new Optimizer(this.#ambientDimension, this.#rows);
    return this.#optimizer.maximum(objective);
  }

  /** As `maximum`, the infimum. */
  minimum(objective: readonly bigint[]): Rational | undefined {
    return this.maximum(objective.map((entry) => -entry))?.neg();
  }

  /** The bounding box of a non-empty set, rounded outwards. */
  get box(): Box {
    return this.#box ??= Array.from({ length: this.#ambientDimension }, (_, j) => {
      const axis = new Array<bigint>(this.#ambientDimension + 1).fill(0n).with(j + 1, 1n);
      const low = this.minimum(axis);
      const high = this.maximum(axis);
      return [low ? roundDown(low) : -Infinity, high ? roundUp(high) : Infinity];
    });
  }

  /** The volume, or `undefined` if it is infinite. */
  volume(simplify: Simplify): Fraction | undefined {
    if (this.dimension < this.#ambientDimension) return Rational.ZERO;
    if (this.#canList("tests")) return volumeOf(this.both, simplify);
    return this.isBounded() ? volumeByRows(this.#ambientDimension, this.#rows, simplify) : undefined;
  }

  /** The points that stay in the half-space when any point of this set, which is not empty, is added. */
  tighten({ row, strict }: Halfspace): Halfspace {
    const objective = Array.from({ length: this.#ambientDimension + 1 }, (_, k) => k === 0 ? 0n : row[k] ?? 0n);
    const least = this.minimum(objective);
    if (!least) return NOWHERE;
    const { numerator, denominator } = least;
    const scaled = objective.map((entry) => entry * denominator);
    const isStrict = strict && !implies(this.stack()!, new Halfspace(scaled.with(0, -numerator), true));
    return new Halfspace(scaled.with(0, (row[0] ?? 0n) * denominator + numerator), isStrict);
  }

  /** The rows as given, each as `[b, ...a]` in doubles. */
  get doubles(): readonly number[][] {
    return this.#doubles ??= outwardRows(this.#halfspaces, this.#ambientDimension, () => this.#extent());
  }

  /** The fewest rows that are known to cut out the set. */
  get #rows(): readonly Halfspace[] {
    return this.#minimal?.halfspaces ?? this.#halfspaces;
  }

  /** The generators, if they are known, span the set and not only its closure, and are no more than its rows. */
  get #fewGenerators(): DoubleDescription | undefined {
    const both = this.#both;
    const isFew = both && both.generators.length <= both.halfspaces.length;
    return isFew && !both.halfspaces.some(({ strict }) => strict) ? both : undefined;
  }

  /** Whether the generators are known, or cost less than doing the work by linear programs. */
  #canList(work: Work): boolean {
    return this.#both !== undefined || isListingCheaper(this.#ambientDimension, this.#rows.length, work);
  }

  #recessionRows(): Halfspace[] {
    return this.#rows.map(({ row }) => new Halfspace([0n, ...row.slice(1)], false));
  }

  #extent(): Extent | undefined {
    if (this.dimension < 0) return undefined;
    const reach = this.box.map(([low, high]) => Math.max(-low, high));
    if (reach.every(Number.isFinite) || !this.#canList("elimination")) return { reach, rays: [] };
    const vertices = this.both.generators.filter(isPoint).map(({ exact }) => exact);
    return {
      reach: reach.map((_, j) =>
        vertices.reduce((most, z) => Math.max(most, roundUp(Rational.of(z[j + 1], z[0]).abs())), 0)
      ),
      rays: spanningVectors(this.both).filter((vector) => !isPoint(vector)),
    };
  }
}
