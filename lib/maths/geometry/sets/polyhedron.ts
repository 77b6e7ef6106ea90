import { Displayable, type View } from "../../../support/display/view.ts";
import { checkCount, showValue } from "../../../support/check.ts";
import { InputError } from "../../../support/errors.ts";
import { type Exact, overCommonDenominator, Rational } from "../../numeric/rational.ts";
import type { CellStack } from "../kernel/cell_stack.ts";
import { describeRows, toDoubles } from "./describe.ts";
import { Halfspace, NOWHERE } from "../halfspace.ts";
import { type PolyhedronData, readArray, readNumber, readPolyhedron, readVector } from "../input.ts";
import { LinearProgram } from "../kernel/linear_program.ts";
import { projectRows, sliceRows } from "./projection.ts";
import { implies, popTo, pushAll, stackOf, withoutRedundancy } from "./redundancy.ts";
import { roundInwards, verticesOf } from "./vertices.ts";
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
  #dimension: number | undefined;
  #minimal: Polyhedron | undefined;
  #witness: readonly Rational[] | undefined;
  #program: LinearProgram | undefined;
  #doubles: readonly number[][] | undefined;

  /** The intersection of the half-spaces. The array is kept, so it must not change afterwards. */
  constructor(ambientDimension: number, halfspaces: readonly Halfspace[]) {
    super();
    checkCount("The ambient dimension", ambientDimension);
    this.ambientDimension = ambientDimension;
    this.halfspaces = readArray("halfspaces", halfspaces);
    if (halfspaces.length > 0 && !(halfspaces[0] instanceof Halfspace)) {
      throw new InputError(`Expected a Halfspace, but got ${showValue(halfspaces[0])}`, {
        hint: "For matrices, use Polyhedron.from({ A, b })",
      });
    }
  }

  /** The set `A z <= b`, `Aeq z = beq` inside a box. Any of the three may be left out. */
  static from(data: PolyhedronData): Polyhedron {
    const { dimension, halfspaces } = readPolyhedron(data);
    return new Polyhedron(dimension, halfspaces);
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
  contains(point: readonly Exact[]): boolean {
    const { integers, denominator } = overCommonDenominator(readVector("point", point, this.ambientDimension));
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
    return new Polyhedron(this.ambientDimension, [...this.halfspaces, ...added]);
  }

  /** What is left outside all the others, as disjoint non-empty pieces. Exact on boundaries. */
  subtract(others: Polyhedron | readonly Polyhedron[]): Polyhedron[] {
    const holes = (Array.isArray(others) ? others : [others]).map((other) => checkSameSpace(this, other));
    const stack = this.#stack(), pieces: Polyhedron[] = [];
    if (stack) collectOutside(stack, this.halfspaces, holes, pieces);
    return pieces;
  }

  /** Whether all its points belong to the other. */
  isSubsetOf(other: Polyhedron): boolean {
    const { halfspaces } = checkSameSpace(this, other), stack = this.#stack();
    return !stack || halfspaces.every((halfspace) => implies(stack, halfspace));
  }

  /** Whether both have the same points. */
  equals(other: Polyhedron): boolean {
    return this.isSubsetOf(other) && other.isSubsetOf(this);
  }

  /** The set with its boundary. */
  closure(): Polyhedron {
    if (!this.halfspaces.some(({ strict }) => strict)) return this;
    return new Polyhedron(this.ambientDimension, this.isEmpty() ? [NOWHERE] : this.halfspaces.map((h) => h.closure));
  }

  /** The same points with no redundant row. An equality is a pair of opposite rows. */
  minimal(): Polyhedron {
    if (!this.#minimal) {
      this.#minimal = new Polyhedron(this.ambientDimension, withoutRedundancy(this.ambientDimension, this.halfspaces));
      this.#minimal.#minimal = this.#minimal;
    }
    return this.#minimal;
  }

  /** The shadow on the coordinates `keep`, counted from 0, in that order. */
  project(keep: readonly number[]): Polyhedron {
    this.#checkCoordinates(readArray("keep", keep));
    return new Polyhedron(keep.length, projectRows(this.ambientDimension, this.halfspaces, keep));
  }

  /** The section at given values of some coordinates, counted from 0, as a set in the remaining ones. */
  slice(fixed: ReadonlyMap<number, Exact>): Polyhedron {
    if (!(fixed instanceof Map)) {
      throw new InputError(`slice takes a Map from coordinates to values, but got ${showValue(fixed)}`, {
        hint: "Write new Map([[0, 1.5]])",
      });
    }
    this.#checkCoordinates([...fixed.keys()]);
    const values = new Map([...fixed].map(([i, value]) => [i, readNumber(`Coordinate ${i}`, value)]));
    return new Polyhedron(this.ambientDimension - fixed.size, sliceRows(this.halfspaces, values));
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

  /** The set for people, such as `0 <= x < 4, x + u >= 7`, `everywhere` or `nowhere`. Long numbers are rounded. */
  describe(names?: readonly string[]): string {
    const shown = names ?? Array.from({ length: this.ambientDimension }, (_, i) => `z${i + 1}`);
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

  #checkCoordinates(coordinates: readonly number[]): void {
    coordinates.forEach((i, at) => {
      if (!Number.isInteger(i) || i < 0 || i >= this.ambientDimension) {
        throw new InputError(`There is no coordinate ${showValue(i)} among ${this.ambientDimension}, counted from 0`);
      }
      if (coordinates.indexOf(i) !== at) throw new InputError(`Coordinate ${i} is listed twice`);
    });
  }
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

/** Adds the parts of the stack's set, whose rows are `rows`, that lie in none of the holes. */
function collectOutside(
  stack: CellStack,
  rows: readonly Halfspace[],
  holes: readonly Polyhedron[],
  pieces: Polyhedron[],
): void {
  const depth = stack.depth;
  const others = holes.filter(({ halfspaces }) => {
    const meets = pushAll(stack, halfspaces);
    popTo(stack, depth);
    return meets;
  });
  // Holes often come in order, and then the middle one halves the rest.
  const [hole] = others.splice(others.length >> 1, 1);
  if (!hole) return void pieces.push(new Polyhedron(stack.ambientDimension, rows));
  const inside = [...rows];
  for (const halfspace of hole.minimal().halfspaces) {
    if (!stack.push(halfspace.complement)) continue;
    collectOutside(stack, [...inside, halfspace.complement], others, pieces);
    stack.pop();
    stack.push(halfspace);
    inside.push(halfspace);
  }
  popTo(stack, depth);
}
