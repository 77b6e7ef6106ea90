// Rules out a choice of binaries before all that a constraint reads are chosen, so that "exactly one of n" costs about
// n^2 steps and not 2^n. Values are intervals of doubles, widened past any rounding; the exact check still follows.

import type { Constraint, Definition, FlatModel, Linear, Logic } from "../../dha/flat.ts";

/** A truth value is [0, 0], [1, 1], or [0, 1] if it is still open. */
type Interval = readonly [low: number, high: number];

const NO: Interval = [0, 0];
const YES: Interval = [1, 1];
const OPEN: Interval = [0, 1];
const RELATIVE_SLACK = 1e-9;
const ABSOLUTE_SLACK = 1e-290;

/** Bounds the memory of the verdicts that are remembered. */
const MOST_VERDICTS = 4096;

/** The verdict on some first choices, and by the value of the next choice, those that go on from it. */
interface Verdict {
  mayHold: boolean | undefined;
  readonly next: Verdict[];
}

/** Interval evaluation of one constraint that depends on discrete signals alone. */
export class Lookahead {
  readonly #model: FlatModel;
  readonly #constraint: Constraint;
  readonly #between: readonly number[];
  readonly #support: readonly number[];
  readonly #values = new Map<number, Interval>();
  /** A search meets the same choices again in each of its cells. */
  readonly #verdicts: Verdict = { mayHold: undefined, next: [] };
  #remembered = 0;

  /** `support` are the chosen signals in the order of choice, and `between` the rest, in an order of evaluation. */
  constructor(model: FlatModel, constraint: Constraint, support: readonly number[], between: readonly number[]) {
    this.#model = model;
    this.#constraint = constraint;
    this.#support = support;
    this.#between = between;
  }

  /** False only if the constraint fails whatever follows the first `known` signals of the support. */
  mayHold(known: number, discrete: ArrayLike<number>): boolean {
    let verdict = this.#verdicts;
    for (let i = 0; i < known; i++) {
      const value = discrete[this.#support[i]] + 1;
      if (!verdict.next[value]) {
        if (this.#remembered === MOST_VERDICTS) return this.#evaluate(known, discrete);
        this.#remembered++;
        verdict.next[value] = { mayHold: undefined, next: [] };
      }
      verdict = verdict.next[value];
    }
    return verdict.mayHold ??= this.#evaluate(known, discrete);
  }

  #evaluate(known: number, discrete: ArrayLike<number>): boolean {
    this.#support.forEach((signal, i) =>
      this.#values.set(signal, i < known ? [discrete[signal], discrete[signal]] : [0, Infinity])
    );
    for (const signal of this.#between) this.#values.set(signal, this.#define(this.#model.signals[signal].definition));
    const constraint = this.#constraint;
    if (constraint.kind === "logic") return this.#logic(constraint.value) !== NO;
    return this.#logic(constraint.when) !== YES || !(this.#linear(constraint.value)[1] < 0);
  }

  #define(definition: Definition): Interval {
    if (definition.kind === "logic") return this.#logic(definition.value);
    if (definition.kind === "linear") return this.#linear(definition.value);
    if (definition.kind === "threshold") {
      const [low, high] = this.#linear(definition.value);
      return low > 0 ? YES : high < 0 ? NO : OPEN;
    }
    if (definition.kind !== "cases") return [0, Infinity];
    let low = Infinity;
    let high = -Infinity;
    for (const { when, value } of [...definition.cases, { when: undefined, value: definition.otherwise }]) {
      const truth = when ? this.#logic(when) : YES;
      if (truth === NO) continue;
      const range = this.#linear(value);
      [low, high] = [Math.min(low, range[0]), Math.max(high, range[1])];
      if (truth === YES) break;
    }
    return [low, high];
  }

  #linear({ constant, terms }: Linear): Interval {
    let low = constant.toNumber();
    let high = low;
    let size = Math.abs(low);
    for (const { signal, coefficient } of terms) {
      const factor = coefficient.toNumber();
      const [a, b] = this.#values.get(signal)!;
      if (Math.abs(factor) < ABSOLUTE_SLACK) return [-Infinity, Infinity];
      low += factor * (factor > 0 ? a : b);
      high += factor * (factor > 0 ? b : a);
      size += Math.abs(factor) * Math.max(-a, b);
    }
    const slack = RELATIVE_SLACK * size + ABSOLUTE_SLACK;
    return Number.isFinite(slack) ? [low - slack, high + slack] : [-Infinity, Infinity];
  }

  #logic(logic: Logic): Interval {
    if (logic.kind === "constant") return logic.value ? YES : NO;
    if ("signal" in logic) {
      const [low, high] = this.#values.get(logic.signal)!;
      return low !== high ? OPEN : low === (logic.kind === "mode" ? logic.mode : 1) ? YES : NO;
    }
    const args = logic.args.map((arg) => this.#logic(arg));
    if (logic.kind === "and" && args.includes(NO)) return NO;
    if (logic.kind === "or" && args.includes(YES)) return YES;
    if (args.includes(OPEN)) return OPEN;
    if (logic.kind === "iff") return args[0] === args[1] ? YES : NO;
    return logic.kind === "not" ? (args[0] === YES ? NO : YES) : args[0];
  }
}
