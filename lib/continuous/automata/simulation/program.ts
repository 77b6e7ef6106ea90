import { type Expr, isPolynomial, nameExpr, numberExpr, someNode, substitute } from "../../../maths/expr/ast.ts";
import {
  type CompiledScalar,
  type CompiledVector,
  compileScalar,
  compileVector,
  type Scope,
  scopeOf,
} from "../../../maths/expr/compile.ts";
import { negated, plus, termSize } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import type { Signal } from "../../run/input_signal.ts";
import type { Transition } from "../../run/run_types.ts";
import { type Condition, toCondition } from "../network/condition.ts";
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
  readonly exits: readonly CompiledJump[];
  /** The thresholds on which its formulas switch, inner ones first. Their signs are held during a flow. */
  readonly switches: readonly Threshold[];
}

const SIGN = "$sign", MOST_KEPT = 20_000;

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
  readonly #formulas = new Map<string, Expr>();
  readonly #signals = new Set<string>();
  readonly #thresholds = new Map<string, Threshold>();
  readonly #locals: Map<string | number, CompiledMode>[];
  readonly #plain = new Map<string, CompiledScalar>();

  /** Inputs that are formulas become part of the model's own, so that their switches are events too. */
  constructor(readonly network: Network, signals: readonly Pick<Signal, "kind" | "formula">[]) {
    const inputs = network.source.inputs.map(({ name }) => name), params = network.params;
    const constants = new Map([
      ...Array.from(params, ([name, value]) => [name, value.toNumber()] as const),
      ...network.symbols,
    ]);
    const named = scopeOf({ x: network.states, u: inputs, constants });
    this.scope = (name) =>
      name === TIME
        ? "time"
        : name.startsWith(SIGN)
        ? { vector: "u", index: Number(name.slice(SIGN.length)) }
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
    const resolved = this.network.resolve(component, expr, modes), key = formatFormula(resolved);
    if (!this.#plain.has(key)) this.#plain.set(key, compileScalar(resolved, this.scope));
    return this.#plain.get(key)!;
  }

  /** The threshold of a resolved formula. Equal formulas share one, in all modes and components. */
  threshold(gap: Expr): Threshold {
    const key = formatFormula(gap);
    if (!this.#thresholds.has(key)) {
      this.#thresholds.set(key, new Threshold(gap, this.slotCount++, this.scope, this.#signals));
    }
    return this.#thresholds.get(key)!;
  }

  #compile(component: number, modes: Modes): CompiledMode {
    const { network, scope } = this, part = network.parts[component], mode = modes[component];
    const switches = new Set<Threshold>();
    const resolve = (expr: Expr): Expr =>
      substitute(network.resolve(component, expr, modes), (name) => this.#formulas.get(name));
    const condition = (expr: Expr = TRUE): Condition =>
      toCondition(resolve(expr), (left, right) => {
        const found = this.#between(left, right, switches);
        found.threshold.isDerived ||= part.pairs !== undefined;
        return found;
      });
    const rates = part.modes[mode].flow.map(({ expr }) => this.#holdSigns(resolve(expr), switches));
    const exits = part.exits[mode].map((source): CompiledJump => {
      const { from, to, label, on } = source, guard = textOf(source.guard);
      const targets = source.reset.map(({ target }) => part.offset + part.states.indexOf(target));
      const resets = source.reset.map(({ expr }) => resolve(expr)), cause = label ?? on ?? guard;
      return {
        component,
        source,
        to: part.modeIndex.get(to)!,
        guard: condition(source.guard?.expr),
        targets,
        resets,
        reset: lazily(() => compileVector(resets, scope, targets)),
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
      invariant: condition(part.modes[mode].invariant?.expr),
      exits,
      switches: [...switches],
    };
  }

  #between(left: Expr, right: Expr, switches: Set<Threshold>): { threshold: Threshold; isFlipped: boolean } {
    const [a, b] = [left, right].map((side) => this.#holdSigns(side, switches));
    const isFlipped = this.#thresholds.has(formatFormula(plus(b, negated(a))));
    return { threshold: this.threshold(isFlipped ? plus(b, negated(a)) : plus(a, negated(b))), isFlipped };
  }

  /** Makes a formula smooth between events: each comparison and `sign` in it reads a held sign instead. */
  #holdSigns(expr: Expr, switches: Set<Threshold>): Expr {
    if (!("args" in expr)) return expr;
    const isSign = expr.kind === "call" && expr.name === "sign", zero = numberExpr(0);
    if (!isSign && expr.kind !== "compare") {
      return { ...expr, args: expr.args.map((arg) => this.#holdSigns(arg, switches)) } as Expr;
    }
    const { threshold, isFlipped } = this.#between(expr.args[0], expr.args[1] ?? zero, switches);
    switches.add(threshold);
    const held = nameExpr(`${SIGN}${threshold.slot}`), sign = isFlipped ? negated(held) : held;
    return expr.kind === "compare" ? { ...expr, args: [sign, zero] } : sign;
  }
}
