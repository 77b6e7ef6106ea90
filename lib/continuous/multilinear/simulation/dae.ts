// The differential-algebraic equations of one mode, as the implicit method needs them.

import type { Inputs } from "../../run/inputs.ts";
import type { ImplicitSystem } from "../../ode/iteration_matrices.ts";
import { transposed } from "../../../maths/graph/block_triangular.ts";
import type { RowsCode } from "../form/tape.ts";
import { range, type System } from "../system.ts";

/**
 * The equations of the present mode as an implicit system. The integrated vector holds the states, the algebraic
 * variables, and those derivatives that more than one row mentions: as variables they get error control and an
 * accurate dense output, which inequalities and other equations depend on.
 */
export class Dae implements ImplicitSystem {
  /** The signal that each component of the integrated vector is. */
  readonly signals: readonly number[];
  /** The component that each signal is, or -1. */
  readonly componentOf: Int32Array;
  /** The signal vector. Its binaries and constant inputs are set from outside. */
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  /** The derivative of the integrated vector where a mode starts, as far as it is known. */
  readonly startRate: Float64Array;
  readonly #equations: readonly number[];
  readonly #evaluate: RowsCode;
  /** The derivatives that are components. */
  readonly #lifted: readonly number[];

  constructor(readonly system: System, readonly inputs: Inputs) {
    const { first, tape, blocks } = system;
    const uses = transposed(tape.mentions, tape.signals);
    this.#equations = blocks.flatMap(({ rows }) => rows);
    this.#evaluate = tape.compiled(this.#equations);
    this.#lifted = range(0, first.state).filter((rate) => uses[rate].length > 1);
    this.signals = [...range(first.state, first.input), ...range(first.algebraic, first.binary), ...this.#lifted];
    this.componentOf = new Int32Array(tape.signals).fill(-1);
    this.signals.forEach((signal, i) => this.componentOf[signal] = i);
    this.startRate = new Float64Array(this.signals.length);
    this.values = new Float64Array(tape.slots);
    this.slopes = new Float64Array(tape.slots);
  }

  /** Enters a mode, given as the solved signal vector. */
  enter(values: Float64Array): void {
    this.values.set(values);
    this.startRate.set(values.subarray(0, this.system.first.state));
  }

  residual(t: number, y: Float64Array, rate: Float64Array, out: Float64Array): void {
    const equations = this.#equations;
    const lifted = this.#lifted;
    this.#load(t, y, rate);
    this.#evaluate(this.values, out);
    for (let k = 0; k < lifted.length; k++) out[equations.length + k] = rate[lifted[k]] - this.values[lifted[k]];
  }

  jacobian(t: number, y: Float64Array, rate: Float64Array, byState: Float64Array, byRate: Float64Array): void {
    const { tape, first } = this.system;
    const { componentOf, slopes } = this;
    const size = y.length;
    const equations = this.#equations;
    this.#load(t, y, rate);
    equations.forEach((row, i) => {
      tape.differentiate(row, this.values, slopes);
      for (const signal of tape.mentions[row]) {
        if (componentOf[signal] >= 0) byState[i * size + componentOf[signal]] = slopes[signal];
        else if (signal < first.state) byRate[i * size + signal] = slopes[signal];
      }
    });
    this.#lifted.forEach((signal, k) => {
      byRate[(equations.length + k) * size + signal] = 1;
      byState[(equations.length + k) * size + componentOf[signal]] = -1;
    });
  }

  /** Writes the size of the terms of each residual, at the derivatives that were last tried. */
  termSizes(t: number, y: Float64Array, sizes: Float64Array): void {
    const { tape } = this.system;
    this.#load(t, y, this.values);
    this.#equations.forEach((row, i) => sizes[i] = tape.termSize(tape.firstSum[row + 1] - 1, this.values));
  }

  /** The value of an inequality or a condition. */
  constraintAt(row: number, t: number, y: Float64Array): number {
    const { tape, first } = this.system;
    const { values, componentOf, inputs } = this;
    const mentions = tape.mentions[row];
    for (let k = 0; k < mentions.length; k++) {
      const signal = mentions[k];
      if (componentOf[signal] >= 0) values[signal] = y[componentOf[signal]];
      else if (inputs.varies && signal < first.algebraic) values[signal] = inputs.value(signal - first.input, t);
    }
    return tape.evaluate(row, values);
  }

  #load(t: number, y: Float64Array, rate: Float64Array): void {
    const { values, signals } = this;
    const { first } = this.system;
    for (let i = 0; i < first.state; i++) values[i] = rate[i];
    for (let i = 0; i < signals.length; i++) values[signals[i]] = y[i];
    if (this.inputs.varies) this.inputs.write(t, values, first.input);
  }
}
