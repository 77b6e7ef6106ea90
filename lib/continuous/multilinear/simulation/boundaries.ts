// The inequalities of a multilinear model as event functions.

import type { Engine } from "../../run/engine.ts";
import { EventFunction } from "../../run/events/event_function.ts";
import type { Dae } from "./dae.ts";
import type { ConsistencyTest } from "../switching/consistency.ts";
import { MARGIN, ROUNDING } from "../../ode/tolerances.ts";

/** One inequality or condition as an event surface. */
export class InequalityEvent extends EventFunction {
  /** The signals of the row that are integrated, and their components. */
  readonly integrated: readonly number[];
  readonly components: readonly number[];
  /** The inputs of the row. */
  readonly driven: readonly number[];
  /** Whether the row is affine in the components and in time, once the binaries are chosen. */
  readonly isAffine: boolean;

  constructor(readonly row: number, dae: Dae) {
    super((t, y) => dae.constraintAt(row, t, y));
    const { tape, first } = dae.system;
    const degrees = { held: 0, linear: 1, formula: 2, function: 2 };
    const degreeOf = (signal: number): number =>
      signal >= first.binary
        ? 0
        : dae.componentOf[signal] >= 0
        ? 1
        : degrees[dae.inputs.signals[signal - first.input].kind];
    this.integrated = tape.mentions[row].filter((signal) => dae.componentOf[signal] >= 0);
    this.components = this.integrated.map((signal) => dae.componentOf[signal]);
    this.driven = tape.mentions[row].filter((signal) => signal >= first.input && signal < first.algebraic);
    this.isAffine = tape.degree(row, degreeOf) <= 1;
  }
}

/** The surfaces on which the present mode can end. */
export class Boundaries {
  /** Those to look for. An inequality that the mode holds at zero is not among them. */
  watched: InequalityEvent[] = [];
  /** The rows along whose boundary the motion slides. */
  sliding: number[] = [];
  #onBoundary: InequalityEvent[] = [];
  readonly #all: readonly InequalityEvent[];
  readonly #inputRates: Float64Array;

  constructor(readonly dae: Dae, readonly consistency: ConsistencyTest, readonly engine: Engine) {
    this.#all = consistency.instant.sparsity.constraints.map((row) => new InequalityEvent(row, dae));
    this.#inputRates = new Float64Array(dae.system.tape.signals);
  }

  /** Sets them up for the consistency test's mode, which the equations are in. */
  watch(t: number): void {
    const { dae, consistency } = this;
    const { rows, first } = dae.system;
    const isInequality = (row: number): boolean => rows[row].role === "inequality";
    if (dae.inputs.varies) dae.inputs.writeRates(t, this.#inputRates, first.input);
    this.watched = this.#all.filter(({ row }) => consistency.verdict(row).status !== "held");
    this.#onBoundary = this.watched.filter(({ row }) => consistency.verdict(row).status === "sliding");
    this.sliding = this.#onBoundary.map(({ row }) => row).filter(isInequality);
    for (const boundary of this.watched) {
      if (boundary.isAffine) this.#linearize(boundary);
      boundary.watch(isInequality(boundary.row) ? -1 : 0).tolerance = 0;
    }
  }

  /**
   * Tells the surfaces what is noise in the step just made, where they cannot see it themselves: the rounding of curved
   * inputs, and the error of integration along a boundary.
   */
  allowForNoise(): void {
    const { dae: { values, slopes, system: { tape }, inputs }, consistency: { instant }, engine: { stepper } } = this;
    for (const boundary of this.#onBoundary) boundary.tolerance = 0;
    for (const boundary of inputs.isCurved ? this.watched : []) {
      if (boundary.isAffine) continue;
      boundary.value(stepper.t, stepper.y);
      tape.differentiate(boundary.row, values, slopes);
      boundary.tolerance = ROUNDING * boundary.driven.reduce((sum, u) => sum + Math.abs(slopes[u] * values[u]), 0);
    }
    if (this.#onBoundary.length === 0) return;
    this.dae.signals.forEach((signal, i) => instant.guess[signal] = stepper.y[i]);
    instant.moveTo(
      stepper.t,
      stepper.y,
      stepper.y.map((_, i) => stepper.weights.peakOf(i)),
      MARGIN * stepper.tolerance,
    );
    for (const boundary of this.#onBoundary) {
      if (!instant.solve(boundary.row, 0)) continue;
      instant.series.expand(boundary.row, 0);
      boundary.tolerance = Math.max(boundary.tolerance, instant.series.radius || 0);
    }
  }

  #linearize(boundary: InequalityEvent): void {
    const { values, slopes, system: { tape } } = this.dae;
    const { row, integrated, components } = boundary;
    tape.differentiate(row, values, slopes);
    const weights = integrated.map((signal) => slopes[signal]);
    const time = tape.mentions[row].reduce((sum, signal) => sum + slopes[signal] * this.#inputRates[signal], 0);
    boundary.slopes = { indices: components, weights, time };
  }
}
