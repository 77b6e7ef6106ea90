// One matrix inequality of a semidefinite program, and its share of a Newton step.
//
// The block asks for S = C + F y - G u ⪰ 0 and u >= 0. Its duals are X ⪰ 0 and z = G'X >= 0. Linearising S X = μ I and
// u z = μ gives M ΔX = h - F Δy, where M = S ⊗ X⁻¹ + G diag(u / z) G'. So the multipliers u, however many, never enter
// the system for Δy.

import { identityMatrix } from "../../numeric/float_matrix.ts";
import {
  addPacked,
  addTo,
  factor,
  type Flat,
  inner,
  invert,
  multiply,
  solveLower,
  solveUpper,
  symmetricKronecker,
  unpack,
} from "./symmetric.ts";

/** `constant + Σ y[variable] matrix - Σ u[k] slacks[k] ⪰ 0`, for some `u >= 0`. Matrices are flat, row by row. */
export interface MatrixInequality {
  readonly size: number;
  readonly constant?: readonly number[];
  readonly terms: readonly { readonly variable: number; readonly matrix: readonly number[] }[];
  readonly slacks?: readonly (readonly number[])[];
}

/** Multipliers that cancel each other, as on a flat set, would grow without end. A cost of μ over this stops them. */
const USUAL_MULTIPLIER = 100;
const BACKTRACK = 0.85;

/** A packed matrix and a vector: `(S, u)`, `(X, z)`, or a change of either. */
interface Pair {
  readonly matrix: Flat;
  readonly vector: Flat;
}

/** The two sides of a block. */
export type Side = "primal" | "dual";

/** Room to work in, which all blocks of one size share. */
export class Scratch {
  readonly size: number;
  /** The length of a packed matrix. */
  readonly order: number;
  readonly full: readonly Flat[];
  readonly packed: Flat;
  readonly column: Flat;

  constructor(size: number) {
    this.size = size;
    this.order = size * (size + 1) / 2;
    this.full = [0, 1, 2].map(() => new Float64Array(size * size));
    this.packed = new Float64Array(this.order);
    this.column = new Float64Array(size);
  }
}

/** The iterate of one matrix inequality. */
export class Block {
  readonly #variables: readonly number[];
  readonly #scratch: Scratch;
  readonly #constant: Flat;
  readonly #terms: readonly Flat[];
  readonly #slacks: readonly Flat[];
  readonly #point: Readonly<Record<Side, Pair>>;
  readonly #change: Readonly<Record<Side, Pair>>;
  readonly #inverseOfX: Flat;
  /** The Cholesky factor L of M, and then L⁻¹ F and L⁻¹ h. */
  readonly #lower: Flat;
  readonly #scaledTerms: readonly Flat[];
  readonly #scaledTarget: Flat;
  /** `C + F y - G u - S`. */
  readonly #residual: Flat;

  constructor({ size, constant = [], terms, slacks = [] }: MatrixInequality, scratch: Scratch) {
    const { order } = scratch;
    const store = new Float64Array(
      order * (7 + order + 2 * terms.length + slacks.length) + 4 * slacks.length + size * size,
    );
    let used = 0;
    const take = (length: number): Flat => {
      used += length;
      return store.subarray(used - length, used);
    };
    const pack = (matrix: readonly number[]): Flat => {
      scratch.full[0].fill(0).set(matrix);
      return addPacked(take(order), 1, scratch.full[0], size);
    };
    const start = (): Pair => ({ matrix: pack(identityMatrix(size).flat()), vector: take(slacks.length).fill(1) });
    const zero = (): Pair => ({ matrix: take(order), vector: take(slacks.length) });
    this.#variables = terms.map(({ variable }) => variable);
    this.#scratch = scratch;
    this.#constant = pack(constant);
    this.#terms = terms.map(({ matrix }) => pack(matrix));
    this.#slacks = slacks.map(pack);
    this.#point = { primal: start(), dual: start() };
    this.#change = { primal: zero(), dual: zero() };
    this.#inverseOfX = take(size * size);
    this.#lower = take(order * order);
    this.#scaledTerms = terms.map(() => take(order));
    this.#scaledTarget = take(order);
    this.#residual = take(order);
  }

  /** A copy of the multipliers u. */
  get multipliers(): number[] {
    return [...this.#point.primal.vector];
  }

  /** How many products of a primal and a dual number tend to μ. */
  get degree(): number {
    return this.#scratch.size + this.#slacks.length;
  }

  /** The sum of those products, after steps of these lengths. */
  gap(primalStep = 0, dualStep = 0): number {
    const dot = (a: Pair, b: Pair): number => inner(a.matrix, b.matrix) + inner(a.vector, b.vector);
    const withDual = (pair: Pair): number => dot(pair, this.#point.dual) + dualStep * dot(pair, this.#change.dual);
    return withDual(this.#point.primal) + primalStep * withDual(this.#change.primal);
  }

  /** Starts an iteration at `y`: adds `F' M⁻¹ F` to the lower triangle of the system for Δy. */
  addToSystem(system: Flat, y: Flat): void {
    const { size, order, full, column } = this.#scratch;
    const { primal, dual } = this.#point;
    const lower = this.#lower;
    const variables = this.#variables;
    const scaled = this.#scaledTerms;
    invert(this.#inverseOfX, unpack(full[0], dual.matrix, size), column);
    symmetricKronecker(lower, unpack(full[0], primal.matrix, size), this.#inverseOfX, size);
    this.#slacks.forEach((slack, k) => {
      for (let i = 0; i < order; i++) {
        const weight = slack[i] * primal.vector[k] / dual.vector[k];
        for (let j = 0; j <= i; j++) lower[i * order + j] += weight * slack[j];
      }
    });
    factor(lower, order);
    this.#terms.forEach((term, a) => {
      scaled[a].set(term);
      solveLower(lower, scaled[a]);
    });
    for (let a = 0; a < variables.length; a++) {
      for (let b = 0; b < variables.length; b++) {
        if (variables[b] <= variables[a]) system[variables[a] * y.length + variables[b]] += inner(scaled[a], scaled[b]);
      }
    }
    this.#residual.set(this.#constant);
    this.#addImage(this.#residual, y, primal.vector);
    addTo(this.#residual, -1, primal.matrix);
  }

  /**
   * Adds to the right-hand side for Δy, aiming at `mu`. A corrector allows for the products of the changes found
   * last. Until `follow`, the changes of u and z hold only their parts that do not depend on ΔX.
   */
  addToTarget(target: Flat, mu: number, isCorrector: boolean): void {
    const { size, full } = this.#scratch;
    const { primal, dual } = this.#point;
    const change = this.#change;
    const h = addPacked(this.#scaledTarget.fill(0), mu, this.#inverseOfX, size);
    if (isCorrector) {
      multiply(full[2], unpack(full[0], change.primal.matrix, size), unpack(full[1], change.dual.matrix, size), size);
      addPacked(h, -1, multiply(full[0], full[2], this.#inverseOfX, size), size);
    }
    addTo(h, -1, primal.matrix);
    addTo(h, -1, this.#residual);
    this.#slacks.forEach((slack, k) => {
      const aim = isCorrector ? mu - change.primal.vector[k] * change.dual.vector[k] : mu;
      change.dual.vector[k] = inner(slack, dual.matrix) + mu / USUAL_MULTIPLIER - dual.vector[k];
      change.primal.vector[k] = (aim - primal.vector[k] * change.dual.vector[k]) / dual.vector[k] - primal.vector[k];
      addTo(h, change.primal.vector[k], slack);
    });
    solveLower(this.#lower, h);
    this.#variables.forEach((variable, a) => {
      target[variable] += inner(this.#scaledTerms[a], h) + inner(this.#terms[a], dual.matrix);
    });
  }

  /** Finds the block's own changes from Δy. */
  follow(changeOfY: Flat): void {
    const { primal, dual } = this.#change;
    dual.matrix.set(this.#scaledTarget);
    this.#variables.forEach((variable, a) => addTo(dual.matrix, -changeOfY[variable], this.#scaledTerms[a]));
    solveUpper(this.#lower, dual.matrix);
    this.#slacks.forEach((slack, k) => {
      const rise = inner(slack, dual.matrix);
      dual.vector[k] += rise;
      primal.vector[k] -= rise * this.#point.primal.vector[k] / this.#point.dual.vector[k];
    });
    primal.matrix.set(this.#residual);
    this.#addImage(primal.matrix, changeOfY, primal.vector);
  }

  /** Nearly the longest step, up to `most`, that keeps one side strictly inside its cone. */
  longestStep(side: Side, most: number): number {
    const { size, full, packed } = this.#scratch;
    const point = this.#point[side];
    const change = this.#change[side];
    let step = most;
    for (let k = 0; k < point.vector.length; k++) {
      if (change.vector[k] < 0) step = Math.min(step, -point.vector[k] / change.vector[k]);
    }
    for (; step > Number.EPSILON; step *= BACKTRACK) {
      packed.set(point.matrix);
      addTo(packed, step, change.matrix);
      if (factor(unpack(full[0], packed, size), size)) break;
    }
    return step;
  }

  /** Takes a step on one side. */
  advance(side: Side, step: number): void {
    addTo(this.#point[side].matrix, step, this.#change[side].matrix);
    addTo(this.#point[side].vector, step, this.#change[side].vector);
  }

  /** Adds `F y - G u` to a packed matrix. */
  #addImage(sum: Flat, y: Flat, u: Flat): void {
    this.#variables.forEach((variable, a) => addTo(sum, y[variable], this.#terms[a]));
    this.#slacks.forEach((slack, k) => addTo(sum, -u[k], slack));
  }
}
