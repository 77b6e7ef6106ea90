import { Rational } from "../../../maths/numeric/rational.ts";
import { constantLinear, FALSE, linearKey, negateLinear, not, scaleLinear, TRUE } from "./algebra.ts";
import type { Definition, Linear, Logic, Signal } from "../flat.ts";

/** `value >= 0`, or `value > 0` if strict. */
export interface Inequality {
  readonly value: Linear;
  readonly strict: boolean;
}

const FREE: Definition = { kind: "free" };

function inequalityKey({ value, strict }: Inequality): string {
  return `${strict} ${linearKey(scaleLinear(value, Rational.ONE.div(value.terms[0].coefficient.abs())))}`;
}

/** The signals of a flat model while it is being built. What is derived twice gets one signal. */
export class SignalTable {
  readonly signals: (Omit<Signal, "definition"> & { definition: Definition })[] = [];
  readonly #declared = new Map<string, number>();
  readonly #derived = new Map<string, number>();
  readonly #thresholds = new Map<string, number>();
  /** Each number that occurs, as a formula, by its nearest double. */
  readonly #numbers = new Map<number, Linear>();

  /** Adds a signal that formulas can name. It is free until `define` says otherwise. */
  declare({ name, type, block, role }: Omit<Signal, "definition">): number {
    this.#declared.set(name, this.signals.length);
    return this.signals.push({ name, type, block, role, definition: FREE }) - 1;
  }

  declared(name: string): { signal: number; type: Signal["type"] } | undefined {
    const signal = this.#declared.get(name);
    return signal === undefined ? undefined : { signal, type: this.signals[signal].type };
  }

  declaredNames(): Iterable<string> {
    return this.#declared.keys();
  }

  define(signal: number, definition: Definition): void {
    this.signals[signal].definition = this.#compactDefinition(definition);
    if (definition.kind === "threshold") this.#thresholds.set(inequalityKey(definition), signal);
  }

  /** The same formula in less memory. A large model repeats a few numbers very often, so each is kept once. */
  compact({ constant, terms }: Linear): Linear {
    if (terms.length === 0) return this.#shared(constant);
    return {
      constant: this.#shared(constant).constant,
      terms: terms.map(({ signal, coefficient }) => ({ signal, coefficient: this.#shared(coefficient).constant })),
    };
  }

  #compactDefinition(definition: Definition): Definition {
    if (definition.kind === "linear") return { kind: "linear", value: this.compact(definition.value) };
    if (definition.kind === "threshold") return { ...definition, value: this.compact(definition.value) };
    if (definition.kind !== "cases") return definition;
    const cases = definition.cases.map(({ when, value }) => ({ when, value: this.compact(value) }));
    return { kind: "cases", cases, otherwise: this.compact(definition.otherwise) };
  }

  #shared(value: Rational): Linear {
    const key = value.toNumber();
    if (!this.#numbers.get(key)?.constant.equals(value)) this.#numbers.set(key, constantLinear(value));
    return this.#numbers.get(key)!;
  }

  /** A made-up signal. Its name is its formula, so the same name means the same signal. */
  derive(name: string, type: Signal["type"], block: string, definition: Definition): number {
    if (!this.#derived.has(name)) {
      const signal = this.signals.push({ name, type, block, role: "derived", definition }) - 1;
      this.#derived.set(name, signal);
      this.define(signal, definition);
    }
    return this.#derived.get(name)!;
  }

  /** The same truth value as one signal. */
  deriveLogic(formula: string, block: string, value: Logic): Logic {
    if (!("args" in value)) return value;
    return { kind: "signal", signal: this.derive(`(${formula})`, "boolean", block, { kind: "logic", value }) };
  }

  /** The truth of an inequality: a constant, an event that exists or its negation, or else a new event. */
  threshold(name: string, block: string, { value, strict }: Inequality): Logic {
    if (value.terms.length === 0) return value.constant.sign >= Number(strict) ? TRUE : FALSE;
    const opposite = this.#thresholds.get(inequalityKey({ value: negateLinear(value), strict: !strict }));
    if (opposite !== undefined) return not({ kind: "signal", signal: opposite });
    const signal = this.#thresholds.get(inequalityKey({ value, strict })) ??
      this.derive(name, "boolean", block, { kind: "threshold", value, strict });
    return { kind: "signal", signal };
  }
}
