// `"lqr"` as terminal weight and terminal set: the regulator that would take over after step N.

import { activeFormula, type Constraint, type Linear, type Logic } from "../../../discrete/dha/flat.ts";
import { boundConstraints, openModel } from "../../../discrete/mld/encoding/open_model.ts";
import { Polyhedron } from "../../../maths/geometry/sets/polyhedron.ts";
import { applyMatrix, multiplyMatrices } from "../../../maths/numeric/float_matrix.ts";
import { solveQp } from "../../../maths/solver/qp.ts";
import { InputError, LimitError } from "../../../support/errors.ts";
import { dynamicsAtOrigin, Lqr } from "../../lqr/lqr.ts";
import type { MpcOptions } from "../options.ts";
import { ExactSignals } from "./exact_signals.ts";
import type { Formulas } from "./formulas.ts";
import { Linearisation } from "./linearisation.ts";
import type { Requirement } from "./requirements.ts";
import type { Weight } from "./weights.ts";

/** A row of the invariant set is implied by the others if they keep it to within this fraction of its distance. */
const IMPLIED = 1e-9;
/** A set that is still shrinking after this many steps of the regulator is given up. */
const MOST_STEPS = 2000;

function refuse(reason: string, hint = "Give terminalWeight as a matrix and terminalSet as a set"): never {
  throw new InputError(`"lqr" ${reason}`, { hint });
}

export class Regulator {
  /** The cost from a state on is `x'Px`. */
  readonly P: number[][];
  readonly #formulas: Formulas;
  readonly #options: MpcOptions;
  readonly #lqr: Lqr;
  readonly #origin: ExactSignals;
  readonly #linearisation: Linearisation;

  constructor(formulas: Formulas, weights: readonly Weight[], options: MpcOptions) {
    const { model } = formulas;
    const running = weights.filter(({ name }) => name !== "terminalWeight");
    if (options.norm !== 2) refuse("needs a quadratic cost", "Set norm: 2");
    if (running.some(({ isConstant }) => !isConstant)) refuse("needs weights that are the same at every step");
    if (options.forecast !== undefined) refuse("needs every input to be free, but some have a forecast");
    const dynamics = dynamicsAtOrigin('"lqr"', model);
    const open = openModel({ ...model.flat, signals: formulas.signals });
    if (open.cuts.length > 0) refuse("needs a model with no algebraic loop", "Pass toPwa(model).toDha()");
    this.#formulas = formulas;
    this.#options = options;
    this.#origin = new ExactSignals(open, [...open.states, ...open.inputs].map(({ signal }) => signal), []);
    this.#linearisation = new Linearisation(open, this.#origin.discrete);

    const rows = running.filter(({ name }) => name !== "inputRateWeight").flatMap((weight) => weight.rowsAt(0))
      .map(({ value, weight }) => ({ slopes: this.#linearisation.slopes(value), weight }));
    const n = model.states.length;
    const all = [...model.coordinates.keys()];
    const hessian = all.map((i) =>
      all.map((j) => rows.reduce((sum, { slopes, weight }) => sum + weight * slopes[i] * slopes[j], 0))
    );
    if (hessian.slice(0, n).some((row) => row.slice(n).some(Boolean))) {
      refuse("needs a cost that does not multiply states by inputs, as a weight on an output with feedthrough does");
    }
    const Q = hessian.slice(0, n).map((row) => row.slice(0, n));
    this.#lqr = new Lqr(dynamics, Q, hessian.slice(n).map((row) => row.slice(n)));
    this.P = this.#lqr.P;
  }

  /** The largest set that the regulator never leaves, by the iteration of Gilbert and Tan, in doubles. */
  invariantSet(own: readonly Requirement[]): Polyhedron {
    const { closedLoop } = this.#lqr;
    const A: number[][] = [];
    let fresh = this.#admissible(own);
    for (let step = 0; fresh.length > 0; step++) {
      if (step === MOST_STEPS) throw new LimitError(`The terminal set "lqr" still shrinks after ${step} steps`);
      // A row that is implied stays so at every later step.
      fresh = multiplyMatrices(fresh.filter((row) => !implies(A, row) && A.push(row)), closedLoop);
    }
    for (let i = A.length - 1; i >= 0; i--) if (implies(A.toSpliced(i, 1), A[i])) A.splice(i, 1);
    const names = this.#formulas.model.states.map(({ name }) => name);
    return A.length > 0 ? Polyhedron.from({ A, b: A.map(() => 1), names }) : new Polyhedron(names.length, [], names);
  }

  /** The rows `row · x <= 1` within which the regulator meets every constraint, and the dynamics stay the same. */
  #admissible(own: readonly Requirement[]): number[][] {
    const { model, signals } = this.#formulas;
    const { K } = this.#lqr;
    if (this.#options.bounds || this.#options.inputRateBounds) {
      refuse("as a terminal set cannot keep bounds or inputRateBounds", "Write constant bounds as constraints");
    }
    const rows: number[][] = [];
    const keep = (value: Linear, side: number, label: string): void => {
      const distance = side * this.#origin.approximate(value);
      const slopes = this.#linearisation.slopes(value);
      const feedback = multiplyMatrices([slopes.slice(K[0].length)], K)[0];
      const row = feedback.map((entry, j) => side * (entry - slopes[j]) / distance);
      if (distance > 0) rows.push(row);
      else if (distance < 0 || slopes.some(Boolean)) refuse(`needs room around the origin, but ${label} leaves none`);
    };
    const seen = new Set<number>();
    const visitSignal = (signal: number): void => {
      if (seen.size === seen.add(signal).size) return;
      const { definition, name } = signals[signal];
      if (definition.kind === "threshold") {
        keep(definition.value, this.#origin.discrete[signal] ? 1 : -1, `the event ${name}`);
      }
      if (definition.kind === "selector") visitLogic(definition.modes[this.#origin.discrete[signal]].when);
      else if (definition.kind === "logic") visitLogic(definition.value);
      else if (definition.kind === "cases") {
        definition.cases.forEach(({ when }) => visitLogic(when));
        visitLinear(activeFormula(definition, this.#origin.discrete));
      } else if (definition.kind !== "free") visitLinear(definition.value);
    };
    const visitLinear = ({ terms }: Linear): void => terms.forEach(({ signal }) => visitSignal(signal));
    const visitLogic = (logic: Logic): void => {
      if ("signal" in logic) return visitSignal(logic.signal);
      if (!("args" in logic)) return;
      const isJunction = logic.kind === "and" || logic.kind === "or";
      const decisive = isJunction && logic.args.find((arg) => this.#origin.holds(arg) === (logic.kind === "or"));
      (decisive ? [decisive] : logic.args).forEach(visitLogic);
    };
    const visit = (constraint: Constraint): void => {
      if (this.#origin.excess(constraint) !== undefined) refuse(`needs the origin to meet ${constraint.label}`);
      if (constraint.kind === "logic") return visitLogic(constraint.value);
      if (!this.#origin.holds(constraint.when)) return visitLogic(constraint.when);
      visitLinear(constraint.value);
      keep(constraint.value, 1, constraint.label);
    };
    model.flat.states.forEach(({ next }) => visitSignal(next));
    signals.forEach(({ type }, signal) => type === "mode" && visitSignal(signal));
    const bounds = [...model.states, ...model.inputs].flatMap(boundConstraints);
    [...bounds, ...model.flat.constraints, ...own.map(({ constraint }) => constraint)].forEach(visit);
    return rows;
  }
}

/** Whether `row · x <= 1` wherever `A x <= 1`. */
function implies(A: readonly (readonly number[])[], row: readonly number[]): boolean {
  const sizes = row.map((entry, j) =>
    1 / (A.reduce((most, other) => Math.max(most, Math.abs(other[j])), Math.abs(entry)) || 1)
  );
  const { status, point } = solveQp({ f: row.map((entry) => -entry), A, b: A.map(() => 1) }, { sizes });
  return status === "optimal" && applyMatrix([row], point)[0] <= 1 + IMPLIED;
}
