// Compiles the modes and jumps of a model.

import { isPolynomial } from "../../../maths/expr/affine.ts";
import { type Expr, mapArgs, nameExpr, namesIn, numberExpr, someNode } from "../../../maths/expr/ast.ts";
import { type CompiledScalar, type CompiledVector, compileScalar, compileVector } from "../../../maths/expr/compile.ts";
import { isZero, negated, plus, termSize, times } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { holdSwitches, kinksAsSwitches } from "../../../maths/expr/switches.ts";
import { type SharpTerm, sharpTermsOf } from "../../run/events/sharp_terms.ts";
import type { Transition } from "../../run/run_types.ts";
import { type Condition, toCondition } from "../network/condition.ts";
import { withLeastLengths } from "../network/directions.ts";
import { isDerivative } from "../complementarity/forcing.ts";
import { type Modes, type Network, TIME } from "../network/network.ts";
import { restricted } from "../network/restriction.ts";
import { type JumpSource, textOf } from "../source.ts";
import { Threshold } from "../network/threshold.ts";
import { Formulas, heldName } from "./formulas.ts";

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

/** A length that a flow divides by. It counts as at least `u[slot]`, which is zero unless a run has set it. */
export interface Divisor {
  readonly length: Expr;
  readonly value: CompiledScalar;
  readonly numerators: CompiledScalar[];
  readonly slot: number;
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
  /** Whether the flow reads the time or is no polynomial, so that a long step could miss its features. */
  readonly isDriven: boolean;
  readonly sharpTerms: readonly SharpTerm[];
  readonly divisors: readonly Divisor[];
  readonly invariant: Condition;
  /**
   * For a complementarity system: that its mode cannot go on, and what the invariant says of each pair. `ties` are the
   * equations on the state, which the flow keeps by itself, so they are no part of `invariant` and need no watch.
   */
  readonly ties: Condition;
  readonly leaving: Condition;
  readonly pairs: readonly Condition[];
  readonly exits: readonly CompiledJump[];
  /** The thresholds on which its formulas switch, inner ones first. Their signs are held during a flow. */
  readonly switches: readonly Threshold[];
}

const MOST_KEPT = 20_000;

const TRUE: Expr = { kind: "boolean", value: true };

/** Code that is compiled when it is first called. */
function lazily(compile: () => CompiledVector): CompiledVector {
  let code: CompiledVector | undefined;
  return (t, y, u, out) => (code ??= compile())(t, y, u, out);
}

/**
 * A product such as `sqrt(abs(s)) * sign(s)` is zero on its surface, and steep beside it. This makes it zero beyond the
 * surface too. With the sign held it would push a state that errs across further away, and with the sign free the state
 * would chatter about the surface.
 */
function zeroBeyondSurfaces(expr: Expr, switches: ReadonlySet<Threshold>): Expr {
  const inner = mapArgs(expr, (arg) => zeroBeyondSurfaces(arg, switches));
  if (inner.kind !== "product") return inner;
  const names = namesIn(inner);
  const surface = [...switches].find(({ slot, gap }) =>
    names.has(heldName("sign", slot)) && isZero(restricted(inner, [gap]))
  );
  if (!surface) return inner;
  const held = nameExpr(heldName("sign", surface.slot));
  const isOnHeldSide: Expr = { kind: "compare", relation: ">", args: [times(held, surface.gap), numberExpr(0)] };
  return times(isOnHeldSide, inner);
}

/** The compiled code of a model, made when a run first needs it and kept for later runs. */
export class Program extends Formulas {
  readonly #thresholds = new Map<string, Threshold>();
  /** The threshold at the level of each `floor`, by its argument. */
  readonly #staircases = new Map<string, Threshold>();
  readonly #locals: Map<string | number, CompiledMode>[];

  /** The forcings of complementarity systems, compiled for the modes around them. */
  readonly #forcings = new Map<string, CompiledScalar>();

  constructor(network: Network, signals: Formulas["signals"]) {
    super(network, signals);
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

  /** A forcing of a complementarity system, on the side of each of its switches that the run holds. */
  withHeldSigns(component: number, expr: Expr, modes: Modes): CompiledScalar {
    const held = (node: Expr): Expr =>
      isDerivative(node)
        ? this.rateOf(held(node.args[0]), (state) => this.flowOf(state, modes))
        : this.#holdSigns(kinksAsSwitches(this.resolve(component, node, modes)), new Set());
    const key = `${component} ${formatFormula(expr)} ${
      this.network.contextOf(component).map((c) => c === component ? "" : modes[c])
    }`;
    if (!this.#forcings.has(key)) this.#forcings.set(key, this.code(held(expr)));
    return this.#forcings.get(key)!;
  }

  /** The outputs in some modes, and the thresholds whose held signs they read. */
  heldOutputs(modes: Modes): { code: CompiledScalar[]; switches: Threshold[] } {
    const switches = new Set<Threshold>();
    const code = this.network.source.outputs.map(({ from }) =>
      this.code(this.#holdSigns(this.resolve(from.component, nameExpr(from.port), modes), switches))
    );
    return { code, switches: [...switches] };
  }

  /** The threshold of a resolved formula. Equal formulas share one, in all modes and components. */
  threshold(gap: Expr): Threshold {
    const key = formatFormula(gap);
    if (!this.#thresholds.has(key)) {
      this.#thresholds.set(key, new Threshold(gap, this.slotCount++, this.scope, this.varying));
    }
    return this.#thresholds.get(key)!;
  }

  #compile(component: number, modes: Modes): CompiledMode {
    const { network, scope } = this, part = network.parts[component], mode = modes[component];
    const switches = new Set<Threshold>();
    const resolve = (expr: Expr): Expr => this.resolve(component, expr, modes);
    const condition = (resolved: Expr = TRUE): Condition =>
      toCondition(this.writtenOut(resolved, modes), (left, right) => {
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
    const rates = part.modes[mode].flow.map(({ expr }) =>
      zeroBeyondSurfaces(this.#holdSigns(resolve(expr), switches), switches)
    );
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
    const pairMode = part.system?.modes[mode];
    const pairs = pairMode?.signs.map(own) ?? [];
    if (pairMode) {
      for (const { expr } of [...pairMode.source.flow, ...pairMode.source.output]) this.checkKnown(resolve(expr));
    }
    const indices = rates.map((_, k) => part.offset + k);
    const isState = (name: string): boolean => network.states.includes(name);
    return {
      component,
      mode,
      rates,
      ...this.#compileFlow(rates, indices),
      termSizes: lazily(() => compileVector(rates.map(termSize), scope, indices)),
      isDriven: rates.some((rate) =>
        !isPolynomial(rate, isState) || someNode(rate, (it) => it.kind === "name" && it.name === TIME)
      ),
      sharpTerms: sharpTermsOf(rates, scope, this.varying),
      invariant: pairMode ? { kind: "and", args: pairs } : own(invariant),
      ties: own(pairMode?.ties),
      leaving: own({ kind: "not", args: [pairMode ? invariant : TRUE] }),
      pairs,
      exits,
      switches: [...switches],
    };
  }

  #compileFlow(rates: readonly Expr[], indices: readonly number[]): Pick<CompiledMode, "flow" | "divisors"> {
    const divisors = new Map<string, Divisor>();
    const floorOf = (numerator: Expr, length: Expr): Expr => {
      const key = formatFormula(length);
      const divisor = divisors.get(key) ?? { length, value: this.code(length), numerators: [], slot: this.slotCount++ };
      divisors.set(key, divisor);
      divisor.numerators.push(this.code(numerator));
      return nameExpr(heldName("least", divisor.slot));
    };
    const flow = compileVector(rates.map((rate) => withLeastLengths(rate, floorOf)), this.scope, indices);
    return { flow, divisors: [...divisors.values()] };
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
      return nameExpr(heldName("sign", threshold.slot));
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
        return plus(nameExpr(heldName("step", threshold.staircase!.slot)), negated(isBelow));
      },
    });
  }

  #staircaseOf(argument: Expr): Threshold {
    const key = formatFormula(argument);
    if (!this.#staircases.has(key)) {
      const slot = this.slotCount++;
      const beyond = (steps: number): Threshold =>
        this.threshold(plus(argument, negated(plus(nameExpr(heldName("step", slot)), numberExpr(steps)))));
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
