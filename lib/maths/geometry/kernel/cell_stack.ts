import { InputError } from "../../../support/errors.ts";
import type { Rational } from "../../numeric/rational.ts";
import { Boundary } from "./boundary.ts";
import { floatRowOf, type Halfspace } from "../halfspace.ts";
import { SolidStack } from "./solid_stack.ts";

/**
 * A non-empty polyhedron that a depth-first search narrows and widens, one half-space at a time. Exact.
 *
 * While the set has an interior, strictness cannot matter and a `SolidStack` does the work. A half-space that only
 * touches the set confines it to its boundary: one variable is substituted away, and an inner stack takes over.
 */
export class CellStack {
  readonly ambientDimension: number;
  readonly #solid: SolidStack;
  /** For each push while the set was solid: whether it added a row, not being known to be implied. */
  readonly #added: boolean[] = [];
  /** The half-space that has just missed the set, so that its complement is implied. */
  #missed: Halfspace | undefined;
  #boundary: Boundary | undefined;
  #inner: CellStack | undefined;
  /** What the inner stack was given to start with. It stays there, since the next flat set may start alike. */
  readonly #innerBase: Halfspace[] = [];

  /** Starts as the whole space. */
  constructor(ambientDimension: number) {
    this.ambientDimension = ambientDimension;
    this.#solid = new SolidStack(ambientDimension);
  }

  /** Intersects with a half-space. Returns false if that leaves no point. Then, or if it throws, nothing is pushed. */
  push(halfspace: Halfspace): boolean {
    const { length } = halfspace.row;
    if (length > this.ambientDimension + 1) {
      throw new InputError(`A half-space in R^${length - 1} does not fit in R^${this.ambientDimension}`);
    }
    if (this.#boundary) return this.#inner!.push(this.#boundary.restrict(halfspace));
    if (length <= 1 && !halfspace.holdsAt([1n])) return false;
    if (length <= 1 || this.#isKnownToHold(halfspace)) {
      this.#added.push(false);
      return true;
    }
    this.#missed = undefined;
    const remainder = this.#solid.push(halfspace);
    if (remainder === "solid") {
      this.#added.push(true);
      return true;
    }
    if (remainder === "boundary" && !halfspace.strict && this.#flatten(Boundary.of(halfspace))) return true;
    this.#missed = halfspace;
    return false;
  }

  /** Undoes the last successful push. */
  pop(): void {
    if (!this.#boundary) {
      if (!this.#added.pop()) return;
      this.#solid.pop();
      this.#missed = undefined;
    } else if (this.#inner!.depth > this.#innerBase.length) this.#inner!.pop();
    else this.#boundary = undefined;
  }

  /** Successful pushes not yet popped. */
  get depth(): number {
    return this.#added.length + (this.#boundary ? 1 + this.#inner!.depth - this.#innerBase.length : 0);
  }

  /** The dimension of the present set. */
  get dimension(): number {
    return this.#boundary ? this.#inner!.dimension - 1 : this.ambientDimension;
  }

  /** Whether `row·(1, z)` is zero on the whole set. */
  vanishes(row: readonly bigint[]): boolean {
    return this.#boundary ? this.#inner!.vanishes(this.#boundary.substitute(row)) : row.every((entry) => entry === 0n);
  }

  /** A point in the relative interior. */
  witness(): Rational[] {
    return this.#boundary ? this.#boundary.lift(this.#inner!.witness()) : this.#solid.witness();
  }

  /** An interior point `(w, w z)`, if the set is solid and doubles hold one. */
  floatWitness(): Float64Array | undefined {
    return this.#boundary ? undefined : this.#solid.floatWitness();
  }

  #isKnownToHold(halfspace: Halfspace): boolean {
    return this.#missed?.complement === halfspace || this.#solid.holds(floatRowOf(halfspace).seat);
  }

  /** Hands the set over to the inner stack, unless none of it lies on the boundary. */
  #flatten(boundary: Boundary): boolean {
    const inner = this.#inner ??= new CellStack(this.ambientDimension), base = this.#innerBase;
    const rows = this.#solid.halfspaces.slice(1, this.#solid.size).map((row) => boundary.restrict(row));
    let shared = 0;
    while (shared < base.length && base[shared] === rows[shared]) shared++;
    for (; base.length > shared; base.pop()) inner.pop();
    for (const row of rows.slice(shared)) {
      if (!inner.push(row)) return false;
      base.push(row);
    }
    this.#boundary = boundary;
    return true;
  }
}
