import { InputError } from "../../support/errors.ts";
import { primitive } from "../numeric/integer.ts";
import { FloatRow } from "./kernel/float_row.ts";

/** The sum of products over the entries that both vectors have. */
export function dot(row: readonly bigint[], vector: readonly bigint[]): bigint {
  let sum = 0n;
  for (let i = Math.min(row.length, vector.length) - 1; i >= 0; i--) {
    if (row[i] !== 0n && vector[i] !== 0n) sum += row[i] * vector[i];
  }
  return sum;
}

/** A half-space's row in doubles. It is cached in a private field, to stay out of the public class. */
export let floatRowOf: (halfspace: Halfspace) => FloatRow;

/**
 * The points `z` with `row·(1, z) >= 0`, or `> 0` if strict. The constant comes first. A row shorter than the ambient
 * space counts as padded with zeros, so one half-space serves in any larger space.
 */
export class Halfspace {
  /** Coprime integers with no trailing zero; empty for `0 >= 0`. */
  readonly row: readonly bigint[];
  /** Whether the boundary is left out. */
  readonly strict: boolean;
  #key: string | undefined;
  #complement: Halfspace | undefined;
  #twin: Halfspace | undefined;
  #floats: FloatRow | undefined;

  static {
    floatRowOf = (halfspace) => halfspace.#floats ??= new FloatRow(halfspace);
  }

  /** Stores the row in lowest terms. `isReduced` vouches that it is stored so already, which saves a long gcd. */
  constructor(row: readonly bigint[], strict: boolean, isReduced = false) {
    if (!Array.isArray(row) || !row.every((entry) => typeof entry === "bigint") || typeof strict !== "boolean") {
      throw new InputError("A Halfspace takes a row of BigInts and whether it is strict", {
        hint: "For numbers, use Polyhedron.from({ A, b })",
      });
    }
    let length = row.length;
    while (length > 0 && row[length - 1] === 0n) length--;
    this.row = isReduced ? row : primitive(row.slice(0, length));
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

/** `w > 0`: what sets points apart from directions in homogeneous coordinates. */
export const FINITE: Halfspace = new Halfspace([1n], true);

/** Holds nowhere. */
export const NOWHERE: Halfspace = new Halfspace([-1n], false);
