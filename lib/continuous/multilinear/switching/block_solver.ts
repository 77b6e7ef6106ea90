// Solves the blocks of equations of one mode, with a bound on the error.

import type { Part } from "../../../maths/graph/block_triangular.ts";
import { SparseLu } from "../../../maths/numeric/sparse_lu.ts";
import { firstNonFinite, vectors } from "../../ode/vectors.ts";
import { generic, Series, zeroExpansion } from "./series.ts";
import { MAX_ROUNDS, NOISE, ROUNDING, WIDE_MARGIN } from "../../ode/tolerances.ts";

/** Where Newton's method fails from the guess, it is tried from this many other starts. */
const OTHER_STARTS = 8;

/** The series that is being solved, and scratch space that all its blocks share. */
export class Workspace {
  /** Has the same values, but takes the signals as exact and has a direction of its own. */
  readonly probe: Series;
  readonly slopes: Float64Array;

  constructor(readonly series: Series) {
    const { values, radii } = zeroExpansion(series.tape.slots, 1);
    this.probe = new Series(series.tape, { values: [series.values[0], values[1]], radii });
    this.slopes = values[0];
  }
}

/** Solves one irreducible block of equations for its unknowns, the `columns`, when all other signals are known. */
export class BlockSolver {
  /** A linear block has one solution at most. Others are solved by Newton's method, from a guess. */
  readonly isLinear: boolean;
  readonly #positions: Map<number, number>;
  readonly #matrix: SparseLu;
  readonly #step: Float64Array;
  readonly #spreads: Float64Array[];

  constructor(readonly block: Part, readonly space: Workspace) {
    const { rows, columns } = block;
    this.#positions = new Map(columns.map((signal, j) => [signal, j]));
    this.isLinear = rows.every((row) => space.series.tape.degree(row, (s) => Number(this.#positions.has(s))) <= 1);
    this.#matrix = new SparseLu(rows.length);
    [this.#step, ...this.#spreads] = vectors(3, rows.length);
  }

  /** Finds the values. False if there are none, or the equations do not fix them. */
  solve(guess: Float64Array): boolean {
    const { columns } = this.block;
    const [values] = this.space.series.values;
    for (let start = 0; start <= (this.isLinear ? 0 : OTHER_STARTS); start++) {
      for (const signal of columns) {
        const scattered = start < 3 ? 3 - 2 * start : 4 * start * (generic(signal + 97 * start) - 1);
        values[signal] = this.isLinear ? 0 : start === 0 ? guess[signal] : scattered;
      }
      if (!(this.isLinear ? this.#newtonStep() : this.#iterate() && this.#factor())) continue;
      if (!this.#isRegular()) continue;
      this.refine(0);
      return true;
    }
    return false;
  }

  /** Whether the Jacobian in the unknowns is regular at the present values. */
  isRegularHere(): boolean {
    return this.#factor() && this.#isRegular();
  }

  /**
   * Corrects one Taylor coefficient of the unknowns, and bounds it. Above order 0 the equations are linear in it, with
   * the matrix that `solve` factored: order 1 is (24).
   */
  refine(order: number): void {
    const { rows, columns } = this.block;
    const { series } = this.space;
    const step = this.#step;
    const [even, odd] = this.#spreads;
    const values = series.values[order];
    const radii = series.radii[order];
    for (const signal of columns) {
      radii[signal] = 0;
      if (order > 0) values[signal] = 0;
    }
    for (let i = 0; i < rows.length; i++) {
      series.expand(rows[i], order);
      step[i] = series.value;
      // Two patterns of signs stand in for the worst one.
      even[i] = 2 * generic(i) * (series.radius + ROUNDING * Math.abs(series.value));
      odd[i] = generic(i + rows.length) < 1 ? even[i] : -even[i];
    }
    for (const vector of [step, even, odd]) this.#matrix.solve(vector);
    const shrink = rows.length === 1 ? 2 * generic(0) : 1;
    for (let j = 0; j < columns.length; j++) {
      values[columns[j]] -= step[j];
      radii[columns[j]] = Math.max(Math.abs(even[j]), Math.abs(odd[j])) / shrink;
    }
  }

  /** Factors the Jacobian, and leaves the residuals in `#step`. */
  #factor(): boolean {
    const { series: { tape, values }, slopes } = this.space;
    const { rows } = this.block;
    this.#matrix.clear();
    for (let i = 0; i < rows.length; i++) {
      this.#step[i] = tape.differentiate(rows[i], values[0], slopes);
      for (const signal of tape.mentions[rows[i]]) {
        const j = this.#positions.get(signal);
        if (j !== undefined) this.#matrix.add(i, j, slopes[signal]);
      }
    }
    return this.#matrix.factor();
  }

  #newtonStep(): boolean {
    if (!this.#factor()) return false;
    const step = this.#matrix.solve(this.#step);
    const [values] = this.space.series.values;
    this.block.columns.forEach((signal, j) => values[signal] -= step[j]);
    return firstNonFinite(step) < 0;
  }

  /** Ends when the residuals are rounding, or the steps have been for a while. */
  #iterate(): boolean {
    const { rows, columns } = this.block;
    const { probe } = this.space;
    const [values] = probe.values;
    for (let iteration = 0, tinySteps = 0; iteration < MAX_ROUNDS; iteration++) {
      if (tinySteps === 3 || rows.every((row) => probe.expand(row, 0) === 0)) return true;
      if (!this.#newtonStep()) return false;
      const size = columns.reduce((most, signal) => Math.max(most, Math.abs(values[signal])), 0);
      tinySteps = this.#step.every((change) => Math.abs(change) <= NOISE * size) ? tinySteps + 1 : 0;
    }
    return false;
  }

  /** Sends the rounding of `J d` back through `J`. Repeating with the result makes the test blind to units. */
  #isRegular(): boolean {
    const { rows, columns } = this.block;
    const { probe } = this.space;
    const direction = probe.values[1];
    const echo = this.#step;
    let isRegular = false;
    for (const signal of columns) direction[signal] = generic(signal);
    for (let round = 0; round < 3 && !isRegular; round++) {
      for (let i = 0; i < rows.length; i++) {
        probe.expand(rows[i], 1);
        echo[i] = generic(i) * probe.radius;
      }
      this.#matrix.solve(echo);
      isRegular = columns.every((signal, j) => WIDE_MARGIN * Math.abs(echo[j]) < direction[signal]);
      columns.forEach((signal, j) => direction[signal] += Math.abs(echo[j]) / Number.EPSILON);
    }
    for (const signal of columns) direction[signal] = 0;
    return isRegular;
  }
}
