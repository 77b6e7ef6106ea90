import { isPolynomial } from "../../../maths/expr/affine.ts";
import { type Expr, nameExpr, numberExpr, someNode, substitute } from "../../../maths/expr/ast.ts";
import {
  type CompiledScalar,
  type CompiledVector,
  compileScalar,
  compileVector,
  type Scope,
  scopeOf,
} from "../../../maths/expr/compile.ts";
import { negated, plus, termSize, totalDerivative } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { ModelError } from "../../../support/errors.ts";
import type { Inputs } from "../../run/inputs.ts";
import type { Signal } from "../../run/signals/signal.ts";
import { holdSwitches, kinksAsSwitches } from "../../../maths/expr/switches.ts";
import type { Transition } from "../../run/run_types.ts";
import { type Condition, toCondition } from "../network/condition.ts";
import { isDerivative } from "../complementarity/forcing.ts";
import { quotientsAsSigns } from "../network/kinks.ts";
import { type Modes, type Network, TIME } from "../network/network.ts";
import { type JumpSource, textOf } from "../source.ts";
import { Threshold } from "../network/threshold.ts";

/** A jump, compiled for the modes around it. */
export interface CompiledJump {
  readonly component: number;
  readonly source: JumpSource;
  readonly to: number;
  readonly guard: Condition;
  /** The states that it sets, their formulas, and code that writes them into the whole state. */
  readonly targets: readonly number[];
  readonly resets: readonly Expr[];
  readonly reset: CompiledVector;
  /** The thresholds whose held signs that code reads, so that it sees the same side as the guard. */
  readonly resetSwitches: readonly Threshold[];
  readonly transition: Transition;
  readonly cause: string;
}

/** One mode of one component, compiled for the modes of the components that feed it. */
export interface CompiledMode {
  readonly component: number;
  readonly mode: number;
  /** The rates of its states, and code that writes them into the whole rate. */
  readonly rates: readonly Expr[];
  readonly flow: CompiledVector;
  /** Writes the size of the terms of each rate, which sets its rounding. */
  readonly termSizes: CompiledVector;
  /** Whether the flow could hide a pulse from a long step. */
  readonly isDriven: boolean;
  readonly invariant: Condition;
  /** For a complementarity system: that the invariant fails, and what it says of each pair. */
  readonly leaving: Condition;
  readonly pairs: readonly Condition[];
  readonly exits: readonly CompiledJump[];
  /** The thresholds on which its formulas switch, inner ones first. Their signs are held during a flow. */
  readonly switches: readonly Threshold[];
}

const SIGN = "$sign", LEVEL = "$step", MOST_KEPT = 20_000;

const TRUE: Expr = { kind: "boolean", value: true };

/** Code that is compiled when it is first called. */
function lazily(compile: () => CompiledVector): CompiledVector {
  let code: CompiledVector | undefined;
  return (t, y, u, out) => (code ??= compile())(t, y, u, out);
}

/** The compiled code of a model, made when a run first needs it and kept for later runs. */
export class Program {
  readonly scope: Scope;
  /** The inputs, then the sign of each threshold, make up the vector `u` of the compiled code. */
  slotCount: number;
  /** The derivatives of inputs that compiled code reads from `u`, by their names in formulas. */
  readonly inputDerivatives = new Map<string, { input: number; order: number; slot: number }>();
  readonly #formulas = new Map<string, Expr>();
  readonly #signals = new Set<string>();
  readonly #thresholds = new Map<string, Threshold>();
  /** The threshold at the level of each `floor`, by its argument. */
  readonly #staircases = new Map<string, Threshold>();
  readonly #locals: Map<string | number, CompiledMode>[];
  readonly #plain = new Map<string, CompiledScalar>();
  /** The states whose flows are being differentiated. */
  readonly #differentiating = new Set<string>();

  /** Inputs that are formulas become part of the model's own, so that their switches are events too. */
  constructor(readonly network: Network, readonly signals: readonly Pick<Signal, "kind" | "formula">[]) {
    const inputs = network.source.inputs.map(({ name }) => name), params = network.params;
    const constants = new Map([
      ...Array.from(params, ([name, value]) => [name, value.toNumber()] as const),
      ...network.symbols,
    ]);
    const named = scopeOf({ x: network.states, u: inputs, constants });
    this.scope = (name) =>
      name === TIME
        ? "time"
        : name.startsWith(SIGN) || name.startsWith(LEVEL)
        ? { vector: "u", index: Number(name.slice(SIGN.length)) }
        : this.inputDerivatives.has(name)
        ? { vector: "u", index: this.inputDerivatives.get(name)!.slot }
        : named(name);
    const inFormula = (name: string): Expr => name === "t" ? nameExpr(TIME) : numberExpr(params.get(name) ?? Math.PI);
    signals.forEach(({ kind, formula }, k) => {
      if (formula) this.#formulas.set(inputs[k], substitute(formula, inFormula));
      else if (kind !== "held") this.#signals.add(inputs[k]);
    });
    this.slotCount = inputs.length;
    this.#locals = network.parts.map(() => new Map());
  }

  /** A component in a combination of modes. */
  local(component: number, modes: Modes): CompiledMode {
    const context = this.network.contextOf(component), known = this.#locals[component];
    const key = context.length === 1 ? modes[component] : context.map((c) => modes[c]).join();
    let local = known.get(key);
    if (!local && known.size >= MOST_KEPT) known.clear();
    if (!local) known.set(key, local = this.#compile(component, modes));
    return local;
  }

  /** A component's formula as it stands, with no signs held, for reading outputs and initial sets. */
  plain(component: number, expr: Expr, modes: Modes): CompiledScalar {
    return this.#code(quotientsAsSigns(this.#differentiated(this.network.resolve(component, expr, modes), modes)));
  }

  /** A forcing of a complementarity system, on the side of each of its switches that the run holds. */
  withHeldSigns(component: number, expr: Expr, modes: Modes): CompiledScalar {
    const held = (node: Expr): Expr =>
      isDerivative(node)
        ? this.rateOf(held(node.args[0]), (state) => this.#flowOf(state, modes))
        : this.#holdSigns(kinksAsSwitches(this.#resolve(component, node, modes)), new Set());
    const key = `${component} ${formatFormula(expr)} ${
      this.network.contextOf(component).map((c) => c === component ? "" : modes[c])
    }`;
    if (!this.#plain.has(key)) this.#plain.set(key, this.#code(held(expr)));
    return this.#plain.get(key)!;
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

  /** The threshold of a resolved formula. Equal formulas share one, in all modes and components. */
  threshold(gap: Expr): Threshold {
    const key = formatFormula(gap);
    if (!this.#thresholds.has(key)) {
      this.#thresholds.set(key, new Threshold(gap, this.slotCount++, this.scope, this.#signals));
    }
    return this.#thresholds.get(key)!;
  }

  #code(expr: Expr): CompiledScalar {
    const key = formatFormula(expr);
    if (!this.#plain.has(key)) this.#plain.set(key, compileScalar(expr, this.scope));
    return this.#plain.get(key)!;
  }

  /** A component's formula over the names of the model, with inputs that are formulas written out. */
  #resolve(component: number, expr: Expr, modes: Modes): Expr {
    return this.#writtenOut(this.network.resolve(component, expr, modes), modes);
  }

  #writtenOut(expr: Expr, modes: Modes): Expr {
    return quotientsAsSigns(this.#differentiated(substitute(expr, (name) => this.#formulas.get(name)), modes));
  }

  /** Works out each `der(…)` that a complementarity system asks for. */
  #differentiated(expr: Expr, modes: Modes): Expr {
    if (!("args" in expr)) return expr;
    if (!isDerivative(expr)) return { ...expr, args: expr.args.map((arg) => this.#differentiated(arg, modes)) } as Expr;
    return this.rateOf(kinksAsSwitches(this.#writtenOut(expr.args[0], modes)), (state) => this.#flowOf(state, modes));
  }

  #flowOf(state: number, modes: Modes): Expr {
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
      return this.#resolve(c, parts[c].modes[modes[c]].flow[state - parts[c].offset].expr, modes);
    } finally {
      this.#differentiating.delete(states[state]);
    }
  }

  /** The name of the next derivative of an input that is a table or a function, unless that is zero. */
  #inputRate(name: string): Expr | undefined {
    if (!this.#signals.has(name) && !this.inputDerivatives.has(name)) return undefined;
    const { input, order } = this.inputDerivatives.get(name) ??
      { input: this.network.source.inputs.findIndex((it) => it.name === name), order: 0 };
    const isLinear = this.signals[input].kind === "linear";
    if (isLinear && order > 0) return undefined;
    const rate = `${name}'`;
    if (!this.inputDerivatives.has(rate)) {
      this.inputDerivatives.set(rate, { input, order: order + 1, slot: this.slotCount++ });
    }
    if (!isLinear) this.#signals.add(rate);
    return nameExpr(rate);
  }

  #compile(component: number, modes: Modes): CompiledMode {
    const { network, scope } = this, part = network.parts[component], mode = modes[component];
    const switches = new Set<Threshold>();
    const resolve = (expr: Expr): Expr => this.#resolve(component, expr, modes);
    const condition = (resolved: Expr = TRUE): Condition =>
      toCondition(this.#writtenOut(resolved, modes), (left, right) => {
        const found = this.#between(this.#holdSigns(left, switches), this.#holdSigns(right, switches));
        found.threshold.isDerived ||= part.pairs !== undefined;
        return found;
      });
    const own = (expr: Expr = TRUE): Condition => condition(network.resolve(component, expr, modes));
    const invariant = part.modes[mode].invariant?.expr ?? TRUE;
    // Mode selection reads all forcings, so their switches are events in every mode.
    for (const { expr, order } of part.system?.forcings ?? []) {
      if (order === 0) this.#holdSigns(kinksAsSwitches(resolve(expr)), switches);
    }
    const rates = part.modes[mode].flow.map(({ expr }) => this.#holdSigns(resolve(expr), switches));
    const exits = part.exits[mode].map((source): CompiledJump => {
      const { from, to, label, on } = source, guard = textOf(source.guard);
      const targets = source.reset.map(({ target }) => part.offset + part.states.indexOf(target));
      const resets = source.reset.map(({ expr }) => resolve(expr)), cause = label ?? on ?? guard;
      const resetSwitches = new Set<Threshold>();
      const heldResets = resets.map((reset) => this.#holdSigns(reset, resetSwitches));
      return {
        component,
        source,
        to: part.modeIndex.get(to)!,
        guard: condition(network.guardOf(component, source, modes)),
        targets,
        resets,
        reset: lazily(() => compileVector(heldResets, scope, targets)),
        resetSwitches: [...resetSwitches],
        transition: { component: part.name, from, to, guard, ...(label ?? on) !== undefined && { label: label ?? on } },
        cause: network.source.isComposition ? `${part.name}: ${cause}` : cause,
      };
    });
    const indices = rates.map((_, k) => part.offset + k);
    const isState = (name: string): boolean => network.states.includes(name);
    return {
      component,
      mode,
      rates,
      flow: compileVector(rates, scope, indices),
      termSizes: lazily(() => compileVector(rates.map(termSize), scope, indices)),
      isDriven: rates.some((rate) =>
        !isPolynomial(rate, isState) || someNode(rate, (it) => it.kind === "name" && it.name === TIME)
      ),
      invariant: own(invariant),
      leaving: own({ kind: "not", args: [part.system ? invariant : TRUE] }),
      pairs: part.system?.modes[mode].signs.map(own) ?? [],
      exits,
      switches: [...switches],
    };
  }

  /** The threshold of `a - b`, where both are smooth. */
  #between(a: Expr, b: Expr): { threshold: Threshold; isFlipped: boolean } {
    const isFlipped = this.#thresholds.has(formatFormula(plus(b, negated(a))));
    return { threshold: this.threshold(isFlipped ? plus(b, negated(a)) : plus(a, negated(b))), isFlipped };
  }

  /** Makes a formula smooth between events, and adds the thresholds on which it switches. */
  #holdSigns(expr: Expr, switches: Set<Threshold>): Expr {
    const signOf = (threshold: Threshold): Expr => {
      switches.add(threshold);
      return nameExpr(`${SIGN}${threshold.slot}`);
    };
    return holdSwitches(expr, {
      prepare: kinksAsSwitches,
      sign: (left, right) => {
        const { threshold, isFlipped } = this.#between(left, right);
        return isFlipped ? negated(signOf(threshold)) : signOf(threshold);
      },
      floor: (argument) => {
        const threshold = this.#staircaseOf(argument);
        const isBelow: Expr = { kind: "compare", relation: "<", args: [signOf(threshold), numberExpr(0)] };
        return plus(nameExpr(`${LEVEL}${threshold.staircase!.slot}`), negated(isBelow));
      },
    });
  }

  #staircaseOf(argument: Expr): Threshold {
    const key = formatFormula(argument);
    if (!this.#staircases.has(key)) {
      const slot = this.slotCount++;
      const beyond = (steps: number): Threshold =>
        this.threshold(plus(argument, negated(plus(nameExpr(`${LEVEL}${slot}`), numberExpr(steps)))));
      const threshold = beyond(0);
      threshold.staircase = {
        argument: compileScalar(argument, this.scope),
        slot,
        neighbours: [beyond(-1), beyond(1)],
      };
      this.#staircases.set(key, threshold);
    }
    return this.#staircases.get(key)!;
  }
}
