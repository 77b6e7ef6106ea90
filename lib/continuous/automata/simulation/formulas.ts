// The formulas of a model as one run reads them: over the model's own names, with its inputs written in.

import { type Expr, mapArgs, nameExpr, namesIn, numberExpr, substitute } from "../../../maths/expr/ast.ts";
import { type CompiledScalar, compileScalar, type Scope, scopeOf } from "../../../maths/expr/compile.ts";
import { totalDerivative } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { kinksAsSwitches } from "../../../maths/expr/switches.ts";
import { InputError, ModelError } from "../../../support/errors.ts";
import type { Inputs } from "../../run/inputs.ts";
import type { Signal } from "../../run/signals/signal.ts";
import { isDerivative } from "../complementarity/forcing.ts";
import { quotientsAsSigns } from "../network/quotients.ts";
import { type Modes, type Network, TIME } from "../network/network.ts";

/** The name under which formulas read a value that is held in `u`: a sign, the level of a `floor`, or a least length. */
export function heldName(kind: "sign" | "step" | "least", slot: number): string {
  return `$${kind}${slot}`;
}

/** Resolves, differentiates and compiles formulas, for inputs of given kinds. */
export class Formulas {
  readonly scope: Scope;
  /** The length of the vector `u` of the compiled code. It holds the inputs, then held values and derivatives of inputs. */
  slotCount: number;
  /** The derivatives of inputs that compiled code reads from `u`, by their names in formulas. */
  readonly inputDerivatives = new Map<string, { input: number; order: number; slot: number }>();
  /** The inputs and derivatives that change between breakpoints and are no formulas. */
  protected readonly varying = new Set<string>();
  readonly #formulas = new Map<string, Expr>();
  readonly #plain = new Map<string, CompiledScalar>();
  /** The states whose flows are being differentiated. */
  readonly #differentiating = new Set<string>();

  /** Inputs that are formulas become part of the model's own, so that their switches are events too. */
  constructor(readonly network: Network, readonly signals: readonly Pick<Signal, "kind" | "formula">[]) {
    const { params, symbols, states, source } = network;
    const inputs = source.inputs.map(({ name }) => name);
    const constants = new Map([
      ...Array.from(params, ([name, value]) => [name, value.toNumber()] as const),
      ...symbols,
    ]);
    const named = scopeOf({ x: states, u: inputs, constants });
    this.scope = (name) => {
      if (name === TIME) return "time";
      const index = name.startsWith("$") ? Number(name.replace(/\D+/, "")) : this.inputDerivatives.get(name)?.slot;
      return index === undefined ? named(name) : { vector: "u", index };
    };
    const inFormula = (name: string): Expr => name === "t" ? nameExpr(TIME) : numberExpr(params.get(name) ?? Math.PI);
    signals.forEach(({ kind, formula }, k) => {
      if (formula) this.#formulas.set(inputs[k], substitute(formula, inFormula));
      else if (kind !== "held") this.varying.add(inputs[k]);
    });
    this.slotCount = inputs.length;
  }

  /** A component's formula as it stands, with no signs held, for reading outputs and initial sets. */
  plain(component: number, expr: Expr, modes: Modes): CompiledScalar {
    return this.code(quotientsAsSigns(this.#differentiated(this.network.resolve(component, expr, modes), modes)));
  }

  /** The rate of a resolved formula, given that of each state by its position. */
  rateOf(expr: Expr, flowOf: (state: number) => Expr): Expr {
    return totalDerivative(expr, (name) => {
      const state = this.network.states.indexOf(name);
      return name === TIME ? numberExpr(1) : state >= 0 ? flowOf(state) : this.#inputRate(name);
    });
  }

  /** The vector `u` for `plain` code at any time. */
  inputsAt(inputs: Inputs, t: number, fromLeft = false): Float64Array {
    const values = inputs.at(t, fromLeft);
    if (this.inputDerivatives.size === 0) return values;
    const u = new Float64Array(this.slotCount);
    u.set(values);
    for (const { input, order, slot } of this.inputDerivatives.values()) {
      u[slot] = inputs.derivativeAt(input, order, t, fromLeft);
    }
    return u;
  }

  /** The code of the rate of a formula while the states stand still. */
  driftOf(expr: Expr): CompiledScalar {
    return this.code(this.checkKnown(this.rateOf(expr, () => numberExpr(0))));
  }

  /** Refuses a formula that reads more than the first derivative of an input that is a function. */
  checkKnown(expr: Expr): Expr {
    for (const name of namesIn(expr)) {
      const { input = 0, order = 0 } = this.inputDerivatives.get(name) ?? {};
      if (order < 2) continue;
      throw new InputError(
        `The motion needs the second derivative of the input ${this.network.source.inputs[input].name}`,
        {
          hint: "That is not known for a function. Give the input as a formula",
        },
      );
    }
    return expr;
  }

  /** The code of a resolved formula. */
  code(expr: Expr): CompiledScalar {
    const key = formatFormula(expr);
    if (!this.#plain.has(key)) this.#plain.set(key, compileScalar(expr, this.scope));
    return this.#plain.get(key)!;
  }

  /** A component's formula over the names of the model, with inputs that are formulas written out. */
  protected resolve(component: number, expr: Expr, modes: Modes): Expr {
    return this.writtenOut(this.network.resolve(component, expr, modes), modes);
  }

  /** The same for a formula that is over those names already. */
  protected writtenOut(expr: Expr, modes: Modes): Expr {
    return quotientsAsSigns(this.#differentiated(substitute(expr, (name) => this.#formulas.get(name)), modes));
  }

  /** The rate of a state in some modes. */
  protected flowOf(state: number, modes: Modes): Expr {
    const { parts, states, source } = this.network;
    const c = parts.findLastIndex(({ offset }) => offset <= state);
    if (this.#differentiating.has(states[state])) {
      throw new ModelError(
        `The flow of ${states[state]} needs the derivative of an input that depends on ${states[state]}`,
        {
          place: { block: source.name },
          hint: "Write that feedback into the complementarity system itself",
        },
      );
    }
    this.#differentiating.add(states[state]);
    try {
      return this.resolve(c, parts[c].modes[modes[c]].flow[state - parts[c].offset].expr, modes);
    } finally {
      this.#differentiating.delete(states[state]);
    }
  }

  /** Works out each `der(…)` that a complementarity system asks for. */
  #differentiated(expr: Expr, modes: Modes): Expr {
    if (!isDerivative(expr)) return mapArgs(expr, (arg) => this.#differentiated(arg, modes));
    return this.rateOf(kinksAsSwitches(this.writtenOut(expr.args[0], modes)), (state) => this.flowOf(state, modes));
  }

  /** The name of the next derivative of an input that is a table or a function, unless that is zero. */
  #inputRate(name: string): Expr | undefined {
    if (!this.varying.has(name) && !this.inputDerivatives.has(name)) return undefined;
    const { input, order } = this.inputDerivatives.get(name) ??
      { input: this.network.source.inputs.findIndex((it) => it.name === name), order: 0 };
    const isLinear = this.signals[input].kind === "linear";
    if (isLinear && order > 0) return undefined;
    const rate = `${name}'`;
    if (!this.inputDerivatives.has(rate)) {
      this.inputDerivatives.set(rate, { input, order: order + 1, slot: this.slotCount++ });
    }
    if (!isLinear) this.varying.add(rate);
    return nameExpr(rate);
  }
}
