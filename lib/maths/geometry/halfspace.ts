import { InputError } from "../../support/errors.ts";
import { dot, primitive } from "../numeric/integer.ts";
import { LazyVector } from "../numeric/lazy_vector.ts";
import { FloatRow } from "./kernel/float_row.ts";

export { dot };

/** Stands for a row that is worked out when it is first read. */
const DEFERRED: readonly bigint[] = [];

/** The half-space `vector·(1, z) >= 0`, or `> 0`, whose exact row is made only if it is read. */
export let lazyHalfspace: (vector: LazyVector, strict: boolean) => Halfspace;

/** A half-space's row as a lazy vector of `width` entries. */
export let vectorOf: (halfspace: Halfspace, width: number) => LazyVector;

function lowestTerms(row: readonly bigint[]): readonly bigint[] {
  let length = row.length;
  while (length > 0 && row[length - 1] === 0n) length--;
  return primitive(row.slice(0, length));
}

/** A half-space's row in doubles. It is cached in a private field, to stay out of the public class. */
export let floatRowOf: (halfspace: Halfspace) => FloatRow;

/**
 * The points `z` with `row·(1, z) >= 0`, or `> 0` if strict. The constant comes first. A row shorter than the ambient
 * space counts as padded with zeros, so one half-space serves in any larger space.
 */
export class Halfspace {
  /** Coprime integers with no trailing zero; empty for `0 >= 0`. */
  declare readonly row: readonly bigint[];
  /** Whether the boundary is left out. */
  declare readonly strict: boolean;
  #key: string | undefined;
  #complement: Halfspace | undefined;
  #twin: Halfspace | undefined;
  #floats: FloatRow | undefined;
  #vector: LazyVector | undefined;
  #lazyRow: readonly bigint[] | undefined;

  static {
    const lazyRow = {
      enumerable: true,
      get(this: Halfspace): readonly bigint[] {
        return this.#lazyRow ??= lowestTerms(this.#vector!.exact);
      },
    };
    lazyHalfspace = (vector, strict) => {
      const halfspace = Object.defineProperty(new Halfspace(DEFERRED, strict), "row", lazyRow);
      halfspace.#vector = vector;
      return halfspace;
    };
    // The console would show a lazy row as `[Getter]`.
    Object.defineProperty(this.prototype, Symbol.for("nodejs.util.inspect.custom"), {
      value(this: Halfspace): Halfspace {
        const isLazy = Object.getOwnPropertyDescriptor(this, "row")?.get !== undefined;
        return isLazy ? new Halfspace(this.row, this.strict, true) : this;
      },
    });
    vectorOf = (halfspace, width) => {
      if (halfspace.#vector?.values.length === width) return halfspace.#vector;
      if (halfspace.row.length > width) {
        throw new InputError(`A half-space in R^${halfspace.row.length - 1} does not fit in R^${width - 1}`);
      }
      return halfspace.#vector = LazyVector.of(halfspace.row, width);
    };
    floatRowOf = (halfspace) => halfspace.#floats ??= new FloatRow(halfspace);
  }

  /** Stores the row in lowest terms. `isReduced` vouches that it is stored so already, which saves a long gcd. */
  constructor(row: readonly bigint[], strict: boolean, isReduced = false) {
    if (!Array.isArray(row) || !row.every((entry) => typeof entry === "bigint") || typeof strict !== "boolean") {
      throw new InputError("A Halfspace takes a row of BigInts and whether it is strict", {
        hint: "For numbers, use Polyhedron.from({ A, b })",
      });
    }
    if (row !== DEFERRED) this.row = isReduced ? row : lowestTerms(row);
    this.strict = strict;
  }

  /** Text that is equal for equal rows of equal strictness. */
  get key(): string {
    return this.#key ??= `${this.row.join(",")}${this.strict ? ">" : ">="}`;
  }

  /** All other points. */
  get complement(): Halfspace {
    if (!this.#complement) {
      this.#complement = new Halfspace(this.row.map((entry) => -entry), !this.strict, true);
      this.#complement.#complement = this;
    }
    return this.#complement;
  }

  /** The same row with its boundary. */
  get closure(): Halfspace {
    return this.strict ? this.#otherStrictness() : this;
  }

  /** The same row without its boundary. */
  get interior(): Halfspace {
    return this.strict ? this : this.#otherStrictness();
  }

  /** Whether it holds at the homogeneous integer point `(w, w z)`, where `w > 0`. */
  holdsAt(point: readonly bigint[]): boolean {
    const value = dot(this.row, point);
    return this.strict ? value > 0n : value >= 0n;
  }

  #otherStrictness(): Halfspace {
    if (!this.#twin) {
      this.#twin = new Halfspace(this.row, !this.strict, true);
      this.#twin.#twin = this;
    }
    return this.#twin;
  }
}

/** The boundary of a closed half-space, as two opposite ones. */
export function equalityOf(halfspace: Halfspace): Halfspace[] {
  return [halfspace, halfspace.complement.closure];
}

/** `w > 0`: what sets points apart from directions in homogeneous coordinates. */
export const FINITE: Halfspace = new Halfspace([1n], true);

/** Holds nowhere. */
export const NOWHERE: Halfspace = new Halfspace([-1n], false);
