import { InputError } from "../../../support/errors.ts";
import type { Rational } from "../../numeric/rational.ts";
import { Boundary } from "./boundary.ts";
import { exactOf, type Face, floatsOf } from "./face.ts";
import { type Parked, SolidStack } from "./solid_stack.ts";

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
  #missed: Face | undefined;
  #boundary: Boundary | undefined;
  #inner: CellStack | undefined;
  /** For each `split` that awaits its `flip`: the work of pushing the half-space, if it could be kept. */
  readonly #parked: (Parked | undefined)[] = [];
  /** What `startFrom` has pushed. */
  readonly #base: Face[] = [];

  /** Starts as the whole space. */
  constructor(ambientDimension: number) {
    this.ambientDimension = ambientDimension;
    this.#solid = new SolidStack(ambientDimension);
  }

  /** Intersects with a half-space. Returns false if that leaves no point. Then, or if it throws, nothing is pushed. */
  push(face: Face): boolean {
    const row = floatsOf(face);
    const { length } = row;
    if (length > this.ambientDimension + 1) {
      throw new InputError(`A half-space in R^${length - 1} does not fit in R^${this.ambientDimension}`);
    }
    if (length <= 1 && (length === 0 ? row.strict : row.values[0] < 0)) return false;
    if (this.#boundary) return this.#inner!.push(length <= 1 ? face : this.#boundary.restrict(exactOf(face)));
    if (length <= 1 || this.#missed?.complement === face || this.#solid.holds(row.seat)) {
      this.#added.push(false);
      return true;
    }
    this.#missed = undefined;
    const remainder = this.#solid.push(face, row);
    if (remainder === "solid") {
      this.#added.push(true);
      return true;
    }
    if (remainder === "boundary" && !row.strict && this.#flatten(Boundary.of(exactOf(face)))) return true;
    this.#missed = face;
    return false;
  }

  /** Whether the set has a point in the half-space. */
  meets(face: Face): boolean {
    if (!this.push(face)) return false;
    this.pop();
    return true;
  }

  /**
   * Says on which sides of a half-space the set has points. If on both, the complement is left pushed, and `flip` must
   * follow when the stack is back there.
   */
  split(face: Face): "inside" | "outside" | "both" {
    const solid = this.#solid;
    const { size } = solid;
    if (!this.push(face)) return "outside";
    const parked = solid.size > size ? solid.park() : undefined;
    if (parked) this.#added.pop();
    else this.pop();
    if (this.push(face.complement)) {
      this.#parked.push(parked);
      return "both";
    }
    if (parked) solid.discard(parked);
    return "inside";
  }

  /** Replaces the complement that `split` has pushed by the half-space itself. */
  flip(face: Face): void {
    const parked = this.#parked.pop();
    this.pop();
    if (!parked) return void this.push(face);
    this.#solid.resume(parked);
    this.#added.push(true);
    this.#missed = undefined;
  }

  /**
   * Makes the set the intersection of these half-spaces, and returns whether that has a point. Those that it starts
   * with in common with the last such list stay pushed. Whatever was pushed since must have been popped.
   */
  startFrom(faces: readonly Face[]): boolean {
    const base = this.#base;
    let shared = 0;
    while (shared < base.length && base[shared] === faces[shared]) shared++;
    for (; base.length > shared; base.pop()) this.pop();
    while (base.length < faces.length && this.push(faces[base.length])) base.push(faces[base.length]);
    return base.length === faces.length;
  }

  /** Undoes the last successful push. */
  pop(): void {
    if (!this.#boundary) {
      if (!this.#added.pop()) return;
      this.#solid.pop();
      this.#missed = undefined;
    } else if (this.#inner!.depth > this.#inner!.#base.length) this.#inner!.pop();
    else this.#boundary = undefined;
  }

  /** Successful pushes not yet popped. */
  get depth(): number {
    return this.#added.length + (this.#boundary ? 1 + this.#inner!.depth - this.#inner!.#base.length : 0);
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

  /** Hands the set over to the inner stack, unless none of it lies on the boundary. */
  #flatten(boundary: Boundary): boolean {
    this.#inner ??= new CellStack(this.ambientDimension);
    const rows = this.#solid.faces.slice(1, this.#solid.size).map((face) => boundary.restrict(exactOf(face)));
    if (!this.#inner.startFrom(rows)) return false;
    this.#boundary = boundary;
    return true;
  }
}
