// One matrix inequality of a semidefinite program, and its share of a Newton step.
//
// The block asks for S = C + F y - G u ⪰ 0 and u >= 0. Its duals are X ⪰ 0 and z = G'X >= 0. Linearising S X = μ I and
// u z = μ gives M ΔX = h - F Δy, where M = S ⊗ X⁻¹ + G diag(u / z) G'. So the multipliers u, however many, never enter
// the system for Δy.

import { identityMatrix } from "../../numeric/float_matrix.ts";
import {
  addTo,
  factor,
  type Flat,
  inner,
  inverse,
  pack,
  product,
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

/** Multipliers that cancel each other, as on a flat set, would grow without end. A cost holds them below about this. */
const LARGEST_MULTIPLIER = 1e4;
const BACKTRACK = 0.85;

/** A matrix, packed, and a vector: `(S, u)`, `(X, z)`, or a change of either. */
interface Pair {
  readonly matrix: number[];
  readonly vector: number[];
}

/** The two sides of a block. */
export type Side = "primal" | "dual";

/** The iterate of one matrix inequality. */
export class Block {
  readonly variables: readonly number[];
  readonly #size: number;
  readonly #constant: number[];
  readonly #terms: readonly number[][];
  readonly #slacks: readonly number[][];
  readonly #point: Record<Side, Pair>;
  #change: Record<Side, Pair> | undefined;
  #inverseDual: number[] = [];
  /** The Cholesky factor L of M, and L⁻¹ F. */
  #lower: number[] = [];
  #scaledTerms: number[][] = [];
  /** L⁻¹ h, and the parts of ΔS, Δu and Δz that do not depend on the other changes. */
  #scaledTarget: number[] = [];
  #residual: number[] = [];
  #baseOfU: number[] = [];
  #baseOfZ: number[] = [];

  constructor({ size, constant, terms, slacks = [] }: MatrixInequality) {
    const start = (): Pair => ({ matrix: pack(identityMatrix(size).flat(), size), vector: slacks.map(() => 1) });
    this.variables = terms.map(({ variable }) => variable);
    this.#size = size;
    this.#constant = pack(constant ?? new Array<number>(size * size).fill(0), size);
    this.#terms = terms.map(({ matrix }) => pack(matrix, size));
    this.#slacks = slacks.map((matrix) => pack(matrix, size));
    this.#point = { primal: start(), dual: start() };
  }

  /** The multipliers u. */
  get multipliers(): readonly number[] {
    return this.#point.primal.vector;
  }

  /** How many products of a primal and a dual number tend to μ. */
  get degree(): number {
    return this.#size + this.#slacks.length;
  }

  /** The sum of those products, after steps of these lengths. */
  gap(primalStep = 0, dualStep = 0): number {
    const primal = this.#moved("primal", primalStep);
    const dual = this.#moved("dual", dualStep);
    return inner(primal.matrix, dual.matrix) + inner(primal.vector, dual.vector);
  }

  /** Starts an iteration at `y`: adds `F' M⁻¹ F` to the lower triangle of the system for Δy. */
  addToSystem(system: Flat, y: Flat): void {
    const n = this.#size;
    const { primal, dual } = this.#point;
    const order = primal.matrix.length;
    this.#change = undefined;
    this.#inverseDual = inverse(unpack(dual.matrix, n), n);
    const lower = symmetricKronecker(unpack(primal.matrix, n), this.#inverseDual, n);
    this.#slacks.forEach((slack, k) => {
      const ratio = primal.vector[k] / dual.vector[k];
      for (let i = 0; i < order; i++) for (let j = 0; j <= i; j++) lower[i * order + j] += ratio * slack[i] * slack[j];
    });
    factor(lower, order);
    this.#lower = lower;
    const scaled = this.#terms.map((term) => solveLower(lower, [...term]));
    this.#scaledTerms = scaled;
    this.variables.forEach((row, a) => {
      this.variables.forEach((column, b) => {
        if (column <= row) system[row * y.length + column] += inner(scaled[a], scaled[b]);
      });
    });
    this.#residual = addTo(this.#apply([...this.#constant], y, primal.vector), -1, primal.matrix);
  }

  /** Adds to the right-hand side for Δy, aiming at `mu`. A change found before in this iteration corrects the aim. */
  addToTarget(target: Flat, mu: number): void {
    const n = this.#size;
    const { primal, dual } = this.#point;
    const change = this.#change;
    const aim = this.#inverseDual.map((entry) => mu * entry);
    if (change) {
      const second = product(unpack(change.primal.matrix, n), unpack(change.dual.matrix, n), n);
      addTo(aim, -1, product(second, this.#inverseDual, n));
    }
    this.#baseOfZ = this.#slacks.map((slack, k) =>
      inner(slack, dual.matrix) + mu / LARGEST_MULTIPLIER - dual.vector[k]
    );
    this.#baseOfU = primal.vector.map((u, k) => {
      const second = change ? change.primal.vector[k] * change.dual.vector[k] : 0;
      return (mu - second - u * this.#baseOfZ[k]) / dual.vector[k] - u;
    });
    const h = addTo(addTo(pack(aim, n), -1, primal.matrix), -1, this.#residual);
    this.#slacks.forEach((slack, k) => addTo(h, this.#baseOfU[k], slack));
    this.#scaledTarget = solveLower(this.#lower, h);
    this.variables.forEach((variable, a) => {
      target[variable] += inner(this.#scaledTerms[a], this.#scaledTarget) + inner(this.#terms[a], dual.matrix);
    });
  }

  /** Finds the block's own changes from Δy. */
  follow(changeOfY: Flat): void {
    const { primal, dual } = this.#point;
    const changeOfX = [...this.#scaledTarget];
    this.variables.forEach((variable, a) => addTo(changeOfX, -changeOfY[variable], this.#scaledTerms[a]));
    solveUpper(this.#lower, changeOfX);
    const rises = this.#slacks.map((slack) => inner(slack, changeOfX));
    const changeOfU = rises.map((rise, k) => this.#baseOfU[k] - rise * primal.vector[k] / dual.vector[k]);
    this.#change = {
      primal: { matrix: this.#apply([...this.#residual], changeOfY, changeOfU), vector: changeOfU },
      dual: { matrix: changeOfX, vector: addTo(rises, 1, this.#baseOfZ) },
    };
  }

  /** Nearly the longest step, up to `most`, that keeps one side strictly inside its cone. */
  longestStep(side: Side, most: number): number {
    const { vector } = this.#point[side];
    let step = this.#change![side].vector.reduce(
      (least, fall, k) => fall < 0 ? Math.min(least, -vector[k] / fall) : least,
      most,
    );
    while (step > Number.EPSILON && !factor(unpack(this.#moved(side, step).matrix, this.#size), this.#size)) {
      step *= BACKTRACK;
    }
    return step;
  }

  /** Takes a step on one side. */
  advance(side: Side, step: number): void {
    this.#point[side] = this.#moved(side, step);
  }

  /** Adds `F y - G u` to a packed matrix. */
  #apply(sum: number[], y: Flat, u: readonly number[]): number[] {
    this.variables.forEach((variable, a) => addTo(sum, y[variable], this.#terms[a]));
    this.#slacks.forEach((slack, k) => addTo(sum, -u[k], slack));
    return sum;
  }

  #moved(side: Side, step: number): Pair {
    if (step === 0) return this.#point[side];
    const { matrix, vector } = this.#point[side];
    const change = this.#change![side];
    return { matrix: addTo([...matrix], step, change.matrix), vector: addTo([...vector], step, change.vector) };
  }
}
