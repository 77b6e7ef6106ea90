// The signals of every step along one path of the tree. Each is worked out when it is asked for, from the decisions
// so far; if those do not settle it, the answer names the decision that is missing.

import type { Logic } from "../../../discrete/dha/flat.ts";
import type { ActiveSetQp } from "../../../maths/solver/active_set.ts";
import type { Scale } from "../../../maths/solver/tableau.ts";
import { type SparseRow, withRoom } from "../../../maths/solver/row_stack.ts";
import type { ExactSignals } from "../problem/exact_signals.ts";
import { CONSTANT, type Ranges, VARIES, WHOLE } from "./ranges.ts";
import { relax } from "./relaxation.ts";
import type { Case, Form, StepModel } from "./step_model.ts";
import type { Workspace } from "./workspace.ts";

/** A truth value, or a selector's mode, that the decisions do not settle. */
export const UNKNOWN = -1;
/** The mode of a selector none of whose conditions holds. */
export const NO_MODE = -2;

/** A slot has a variable that may take the value of any case, that follows one formula, or whose operands all do so too. */
const RELAXED = 0;
const TIED = 1;
const EXACT = 2;
/** Intervals are worked out in doubles, so they settle a sign only if it is clear by this fraction of the terms. */
const CLEAR_SIGN = 1e-9;

export class Valuation {
  readonly model: StepModel;
  readonly qp: ActiveSetQp;
  readonly ranges: Ranges;
  /** Signal s at step k is the cell `k * width + s`. */
  readonly width: number;
  /** After an answer of `UNKNOWN` or false: the cell of the event or Boolean input to decide. */
  pending = UNKNOWN;
  /** Set when the formula of a case cannot be met. */
  isContradicted = false;
  /** While set, a switched signal that is not settled gets a variable that covers all its cases. */
  relaxes = false;
  /** Gives the exact signals of a step along this path, for a constant that lies too close to 0. */
  exactAt: (step: number) => ExactSignals | undefined = () => undefined;
  /** The step at which an input got the value that it has at this one. */
  heldFrom: (signal: number, step: number) => number = (_, step) => step;
  /** For each cell: its truth, its variable, and how far that is tied down. */
  #cells: Int32Array;
  #length = 0;
  /** The variables 0 and 1, which all decided Booleans share. */
  readonly #bits: readonly number[];
  /** An index and its former value, for each change. */
  readonly #trail: number[] = [];
  readonly #first: number;

  /** The steps are `first` to `last`. */
  constructor(model: StepModel, workspace: Workspace, first: number, last: number) {
    this.model = model;
    this.qp = workspace.qp;
    this.ranges = workspace.ranges;
    this.width = model.nodes.length;
    this.#first = first;
    this.#cells = workspace.cells;
    this.reach(last);
    workspace.cells = this.#cells;
    this.#bits = [0, 1].map((value) => this.addConstant(value, { size: 0, unit: 1 }));
  }

  /** Makes room for the steps up to this one. */
  reach(last: number): void {
    const length = 3 * (last + 1) * this.width;
    this.#cells = withRoom(this.#cells, length).fill(UNKNOWN, this.#length, length);
    this.#length = length;
  }

  /** A point to which `undo` can return. */
  get mark(): number {
    return this.#trail.length;
  }

  undo(mark: number): void {
    const trail = this.#trail;
    while (trail.length > mark) {
      const former = trail.pop()!;
      this.#cells[trail.pop()!] = former;
    }
    this.isContradicted = false;
  }

  /** The truth of a cell as far as it has been worked out. */
  known(cell: number): number {
    return this.#cells[3 * cell];
  }

  setTruth(cell: number, value: number): number {
    return this.#write(3 * cell, value);
  }

  /** The variable of a slot, or `UNKNOWN`. */
  variable(slot: number, step: number): number {
    return this.#cells[3 * (step * this.width + slot) + 1];
  }

  /** Gives a state or an input its variable. */
  setVariable(slot: number, step: number, variable: number, level = EXACT): void {
    this.#write(3 * (step * this.width + slot) + 1, variable);
    this.#write(3 * (step * this.width + slot) + 2, level);
  }

  addConstant(value: number, scale: Scale): number {
    const variable = this.qp.addConstant(value, scale);
    this.ranges.set(variable, value, value, Number.isSafeInteger(value) ? WHOLE : CONSTANT);
    return variable;
  }

  addUnknown(lower: number, upper: number, scale: Scale): number {
    const variable = this.qp.addVariable(Math.min(Math.max(0, lower), upper), scale);
    if (lower > -Infinity) this.qp.addBound(variable, 1, lower);
    if (upper < Infinity) this.qp.addBound(variable, -1, upper);
    this.ranges.set(variable, lower, upper);
    return variable;
  }

  /** A variable that equals a form that is bound. */
  addDefined(form: Form, scale: Scale): number {
    if (form.indices.length === 1 && form.values[0] === 1 && form.constant === 0) return form.indices[0];
    if (form.indices.length === 0 && (form.constant === 0 || form.constant === 1)) return this.#bits[form.constant];
    const { ranges } = this;
    const variable = this.qp.addDefined(form, scale);
    ranges.measure(form);
    ranges.set(variable, ranges.least, ranges.most, ranges.certainty);
    return variable;
  }

  /** Points a form at the variables of a step. Says whether they are all settled. */
  bind(form: Form, step: number): boolean {
    const { slots, indices } = form;
    const levels = 3 * step * this.width + 2;
    const wanted = this.relaxes ? RELAXED : EXACT;
    for (let i = 0; i < slots.length; i++) {
      if (this.#cells[levels + 3 * slots[i]] < wanted && !this.#settle(slots[i], step)) return false;
    }
    for (let i = 0; i < slots.length; i++) indices[i] = this.variable(slots[i], step);
    return true;
  }

  /** The size of the terms of a form that is bound, by the sizes or the units of its variables. */
  size({ indices, values }: SparseRow, sizes: Float64Array = this.qp.tableau.sizes): number {
    let size = 0;
    for (let i = 0; i < indices.length; i++) size += Math.abs(values[i]) * sizes[indices[i]];
    return size;
  }

  /** Whether a form that is bound is at least 0, or above 0 if strict, as far as the ranges show. */
  sign(form: Form, strict: boolean, step: number, mayReplay = true): number {
    const { ranges } = this;
    ranges.measure(form);
    const { least, most, certainty } = ranges;
    if (least > CLEAR_SIGN * (ranges.leastSize + form.size)) return 1;
    if (most < -CLEAR_SIGN * (ranges.mostSize + form.size)) return 0;
    if (certainty === VARIES || !mayReplay) return UNKNOWN;
    if (certainty === WHOLE) return Number(strict ? least > 0 : least >= 0);
    const exact = this.exactAt(step);
    return exact ? Number(exact.meets(form.source, strict)) : UNKNOWN;
  }

  /** A Boolean signal as 0 or 1, a selector's mode, or `UNKNOWN`. */
  truth(signal: number, step: number): number {
    const cell = step * this.width + signal;
    if (this.#cells[3 * cell] !== UNKNOWN) return this.#cells[3 * cell];
    const value = this.#workOut(signal, step, cell);
    return value === UNKNOWN ? value : this.#write(3 * cell, value);
  }

  /** A formula as 0, 1 or `UNKNOWN`. */
  holds(logic: Logic, step: number): number {
    switch (logic.kind) {
      case "constant":
        return Number(logic.value);
      case "signal":
        return this.truth(logic.signal, step);
      case "mode": {
        const mode = this.truth(logic.signal, step);
        if (mode !== UNKNOWN) return Number(mode === logic.mode);
        const selector = this.model.nodes[logic.signal];
        return this.relaxes && selector.kind === "selector" && this.holds(selector.modes[logic.mode], step) === 0
          ? 0
          : UNKNOWN;
      }
      case "not": {
        const value = this.holds(logic.args[0], step);
        return value === UNKNOWN ? value : 1 - value;
      }
      case "iff": {
        const left = this.holds(logic.args[0], step);
        const right = left === UNKNOWN ? left : this.holds(logic.args[1], step);
        return right === UNKNOWN ? right : Number(left === right);
      }
      default:
        return this.#junction(logic.args, Number(logic.kind === "or"), step);
    }
  }

  /** A conjunction or a disjunction: it has the value `decisive` if any operand has. */
  #junction(args: readonly Logic[], decisive: number, step: number): number {
    let missing = UNKNOWN;
    for (const arg of args) {
      const value = this.holds(arg, step);
      if (value === decisive) return value;
      if (value === UNKNOWN && missing === UNKNOWN) missing = this.pending;
    }
    this.pending = missing;
    return missing === UNKNOWN ? 1 - decisive : UNKNOWN;
  }

  #workOut(signal: number, step: number, cell: number): number {
    const node = this.model.nodes[signal];
    if (node.kind === "logic") return this.holds(node.value, step);
    if (node.kind === "carried" && step > this.#first) return this.truth(node.from, step - 1);
    if (node.kind === "selector") {
      for (let mode = 0; mode < node.modes.length; mode++) {
        const value = this.holds(node.modes[mode], step);
        if (value !== 0) return value === 1 ? mode : UNKNOWN;
      }
      return NO_MODE;
    }
    if (node.kind === "threshold") {
      if (!this.bind(node.form, step)) return UNKNOWN;
      const value = this.sign(node.form, node.strict, step);
      if (value !== UNKNOWN) return value;
    }
    const held = node.kind === "free" ? this.heldFrom(signal, step) : step;
    if (held < step) return this.truth(signal, held);
    this.pending = cell;
    return UNKNOWN;
  }

  /** Gives a switched signal or a Boolean its variable, or ties down the one that it has. */
  #settle(slot: number, step: number): boolean {
    const { model, ranges } = this;
    const node = model.nodes[slot];
    const scale = model.scales[slot];
    const cases = node.kind === "cases" ? node.cases : model.asCases(slot);
    const active = this.#activeCase(cases, step);
    if (!active) {
      if (this.relaxes) this.setVariable(slot, step, relax(this, cases, step, scale), RELAXED);
      return this.relaxes;
    }
    const { form } = active;
    if (!this.bind(form, step)) return false;
    let variable = this.variable(slot, step);
    if (variable === UNKNOWN) variable = this.addDefined(form, scale);
    else {
      const isRelaxed = this.#cells[3 * (step * this.width + slot) + 2] === RELAXED;
      if (isRelaxed && !this.qp.addEquation(form, variable)) this.isContradicted = true;
      ranges.equate(variable, form);
    }
    this.setVariable(slot, step, variable, this.relaxes ? TIED : EXACT);
    return true;
  }

  #activeCase(cases: readonly Case[], step: number): Case | undefined {
    for (const item of cases) {
      const value = this.holds(item.when, step);
      if (value !== 0) return value === 1 ? item : undefined;
    }
    // No mode holds, and the selector's own job will say so.
    return cases[0];
  }

  #write(index: number, value: number): number {
    this.#trail.push(index, this.#cells[index]);
    this.#cells[index] = value;
    return value;
  }
}
