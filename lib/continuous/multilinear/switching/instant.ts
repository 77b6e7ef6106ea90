// Solves the equations at one time and state, for any mode.

import type { Inputs } from "../../run/inputs.ts";
import { BlockSolver, Workspace } from "./block_solver.ts";
import { InputDerivatives } from "../../run/input_derivatives.ts";
import { type Expansion, HIGHEST_ORDER, Series, zeroExpansion } from "./series.ts";
import type { Sparsity } from "../form/sparsity.ts";
import type { System } from "../system.ts";
import { MARGIN, NOISE, TINY, WIDE_MARGIN } from "../../ode/tolerances.ts";

/** States and inputs are taken to be known to this fraction of their size, unless the integration shows otherwise. */
export const LEAST_UNCERTAINTY = NOISE / MARGIN;
/** The radius of a coefficient that is not known. It is finite, so that a zero factor still cancels it. */
const UNKNOWN = 1 / TINY;
const SINGULAR = -1;
const FACTORIALS = [1];
for (let k = 1; k <= HIGHEST_ORDER; k++) FACTORIALS.push(k * FACTORIALS[k - 1]);

/**
 * A system at one time and state, for any choice of the binaries. It solves only the blocks of equations that a
 * question needs, and only to the order of derivative that it needs.
 */
export class Instant {
  readonly system: System;
  readonly series: Series;
  /** The signal vector. The unknowns in it are valid once `solve` has passed over them. */
  readonly values: Float64Array;
  /** Where Newton's method starts for each unknown. */
  readonly guess: Float64Array;
  /** Is added to the derivative of each state, where the integration knows it better than the equations do. */
  readonly rateOffsets: Float64Array;
  readonly solvers: readonly BlockSolver[];
  /** Counts the changes that make earlier answers void. */
  version = 0;
  /** The block that last turned out to have no single solution. */
  singularBlock = -1;
  readonly #inputs: InputDerivatives;
  /** How many Taylor coefficients of each block are solved. */
  readonly #orders: Int8Array;
  #path: Expansion | undefined;
  #time = 0;
  #uncertainty = LEAST_UNCERTAINTY;

  constructor(readonly sparsity: Sparsity, inputs: Inputs) {
    const { tape, blocks, first } = this.system = sparsity.system;
    this.series = new Series(tape);
    const space = new Workspace(this.series);
    this.values = this.series.values[0];
    this.guess = new Float64Array(tape.signals).fill(1);
    this.rateOffsets = new Float64Array(first.state);
    this.solvers = blocks.map((block) => new BlockSolver(block, space));
    this.#inputs = new InputDerivatives(inputs);
    this.#orders = new Int8Array(blocks.length);
  }

  /** Moves to a time in the inputs' current stretch. `reach` is how large each state has been, or how far it moves. */
  moveTo(t: number, state: Float64Array, reach?: Float64Array, uncertainty = LEAST_UNCERTAINTY): void {
    const { first } = this.system;
    const [radii] = this.series.radii;
    this.#time = t;
    this.#uncertainty = uncertainty;
    for (let i = 0; i < first.state; i++) {
      this.values[first.state + i] = state[i];
      radii[first.state + i] = uncertainty * (Math.abs(state[i]) + (reach?.[i] ?? 0) / WIDE_MARGIN);
    }
    for (let signal = first.input; signal < first.algebraic; signal++) this.#expandInput(signal, 0);
    this.forget();
  }

  /** Call after changing a binary, a guess or an offset. */
  forget(): void {
    this.#orders.fill(0);
    this.version++;
  }

  /** Makes the states and inputs follow a given path instead of the mode's own flow. Returns the one before. */
  follow(path: Expansion | undefined): Expansion | undefined {
    const before = this.#path;
    const orders = this.#orders;
    this.#path = path;
    for (let block = 0; block < orders.length; block++) if (orders[block] > 1) orders[block] = 1;
    return before;
  }

  /** The path of the states and inputs in the present mode, if it has one. */
  flow(): Expansion | undefined {
    const { first, tape } = this.system;
    const path = zeroExpansion(tape.signals);
    for (let k = 1; k <= HIGHEST_ORDER; k++) {
      for (let signal = first.state; signal < first.algebraic; signal++) {
        if (!this.#expandKnown(signal, k)) return undefined;
        path.values[k][signal] = this.series.values[k][signal];
        path.radii[k][signal] = this.series.radii[k][signal];
      }
    }
    return path;
  }

  /** Finds the signals of a row up to an order of derivative. False if a block on the way has no single solution. */
  solve(row: number, order: number): boolean {
    const cone = this.sparsity.cone(row);
    for (let k = 0; k <= order; k++) {
      for (const block of cone) if (!this.#solveBlock(block, k)) return false;
      if (k > 0 && !this.#expandKnownIn(row, k)) return false;
    }
    return true;
  }

  /** Finds all the unknowns up to an order of derivative. */
  solveAll(order: number): boolean {
    for (let k = 0; k <= order; k++) {
      for (let block = 0; block < this.solvers.length; block++) if (!this.#solveBlock(block, k)) return false;
    }
    return true;
  }

  #solveBlock(block: number, order: number): boolean {
    const orders = this.#orders;
    const solver = this.solvers[block];
    if (orders[block] > order) return true;
    if (orders[block] === 0 && !solver.solve(this.guess)) orders[block] = SINGULAR;
    if (orders[block] === SINGULAR) {
      this.singularBlock = block;
      return false;
    }
    if (order > 0) {
      if (!solver.block.rows.every((row) => this.#expandKnownIn(row, order))) return false;
      solver.refine(order);
    }
    orders[block] = order + 1;
    return true;
  }

  #expandKnownIn(row: number, order: number): boolean {
    const { first, tape } = this.system;
    for (const signal of tape.mentions[row]) {
      if (signal >= first.state && signal < first.algebraic && !this.#expandKnown(signal, order)) return false;
    }
    return true;
  }

  /** One coefficient of a state or an input. That of a state comes from the coefficient before it of its derivative. */
  #expandKnown(signal: number, order: number): boolean {
    const { first, blocks } = this.system;
    const { values, radii } = this.series;
    const rate = signal - first.state;
    if (this.#path) {
      values[order][signal] = this.#path.values[order][signal];
      radii[order][signal] = this.#path.radii[order][signal];
    } else if (signal >= first.input) this.#expandInput(signal, order);
    else {
      const block = this.sparsity.blockOfSignal[rate];
      if (this.#orders[block] < order && !this.solve(blocks[block].rows[0], order - 1)) return false;
      values[order][signal] = values[order - 1][rate] / order + (order === 1 ? this.rateOffsets[rate] : 0);
      radii[order][signal] = radii[order - 1][rate] / order;
    }
    return true;
  }

  #expandInput(signal: number, order: number): void {
    const i = signal - this.system.first.input;
    const t = this.#time;
    const inputs = this.#inputs;
    const { values, radii } = this.series;
    const [value, error] = inputs.at(i, order, t);
    const [rate, rateError] = inputs.at(i, order + 1, t);
    // A difference quotient across a jump is huge, and so is its error.
    const motion = Math.abs(t) * Math.max(0, Math.abs(rate) - 2 * rateError);
    const size = Math.abs(value) + (Number.isFinite(motion) ? motion / WIDE_MARGIN : 0);
    const isKnown = order === 0 || Number.isFinite(value);
    values[order][signal] = isKnown ? value / FACTORIALS[order] : 0;
    radii[order][signal] = isKnown ? (this.#uncertainty * size + error) / FACTORIALS[order] : UNKNOWN;
  }
}
