// The engine, with the flow of an automaton's present modes.

import type { Flow } from "../../ode/explicit.ts";
import { Engine } from "../../run/engine.ts";
import type { SharpTerm, TermSource } from "../../run/events/sharp_terms.ts";
import type { Inputs } from "../../run/inputs.ts";
import { longestStep, RunBudget, type RunOptions } from "../../run/options.ts";
import type { Modes } from "../network/network.ts";
import type { CompiledMode, Program } from "./program.ts";

const NO_SOURCES: readonly TermSource[] = [];

/** The point that a simulation has reached, and the flow from there. */
export class Motion extends Engine {
  /** The inputs, then the held signs. */
  u: Float64Array;
  modes: Modes = [];
  readonly locals: CompiledMode[] = [];
  /** Changes the rate while the run goes on past a limit. */
  constrain: Flow | undefined;
  readonly #terms: SharpTerm[] = [];

  constructor(readonly program: Program, override readonly inputs: Inputs, y: Float64Array, options: RunOptions) {
    const flow: Flow = (t, y, rate) => {
      this.freeFlow(this.locals, t, y, rate);
      this.constrain?.(t, y, rate);
    };
    const termSizes: Flow = (t, y, sizes) => this.locals.forEach((it) => it.termSizes(t, y, this.u, sizes));
    super({ names: program.network.states, flow, termSizes }, inputs, y, options, new RunBudget(options, y.length));
    this.u = new Float64Array(program.slotCount);
  }

  /** The flow of the present modes, under their constraints. */
  get flow(): Flow {
    return this.dynamics.flow;
  }

  /** The flow of some modes, with no constraint. */
  freeFlow(locals: readonly CompiledMode[], t: number, y: Float64Array, rate: Float64Array): void {
    if (this.inputs.varies) this.writeInputs(t);
    for (let c = 0; c < locals.length; c++) locals[c].flow(t, y, this.u, rate);
  }

  /** Writes the inputs at a time into `u`, with those of their derivatives that compiled code reads. */
  writeInputs(t: number): void {
    const { inputs, u, program: { inputDerivatives } } = this;
    inputs.write(t, u);
    if (inputDerivatives.size === 0) return;
    for (const { input, order, slot } of inputDerivatives.values()) u[slot] = inputs.derivative(input, order, t);
  }

  /** Changes the modes. */
  enter(modes: Modes): void {
    this.modes = modes;
    const terms = this.#terms;
    let isDriven = this.inputs.isCurved;
    terms.length = 0;
    for (let c = 0; c < modes.length; c++) {
      const local = this.program.local(c, modes);
      this.locals[c] = local;
      isDriven ||= local.isDriven;
      for (const term of local.sharpTerms) terms.push(term);
    }
    // Inputs that are formulas are written out in the flows, so their own terms need no watch.
    this.termSources = terms.length > 0 ? [{ terms, valuesAt: (t) => this.valuesAt(t) }] : NO_SOURCES;
    this.stepper.maxStep = longestStep(this.options, isDriven);
    this.makeRoom();
  }

  /** Lengthens `u` for the thresholds and derivatives of inputs that have been compiled since. */
  makeRoom(): void {
    if (this.u.length < this.program.slotCount) {
      const longer = new Float64Array(2 * this.program.slotCount);
      longer.set(this.u);
      this.u = longer;
    }
    if (this.program.inputDerivatives.size > 0) this.writeInputs(this.t);
  }

  /** The vector `u`, with the inputs at a time. */
  valuesAt(t: number): Float64Array {
    if (this.inputs.varies) this.writeInputs(t);
    return this.u;
  }
}
