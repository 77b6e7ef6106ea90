// The signals of a loop-free model at one point, exactly. It gives what `step` gives, many times faster: every value is
// an integer over a denominator that is known beforehand, so no fraction is ever reduced.

import {
  activeFormula,
  type Constraint,
  type FlatModel,
  type Linear,
  type Logic,
  logicHolds,
} from "../../../discrete/dha/flat.ts";
import { schedule } from "../../../discrete/dha/lowering/schedule.ts";
import { lcm, quotientToNumber } from "../../../maths/numeric/integer.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { ExactValue } from "../../../model/values.ts";

/** An exact value. A double means its shortest decimal, as everywhere. */
export type Value = number | boolean | Rational;

/** A formula times `denominator`, over the integers of the signals. */
interface IntegerForm {
  readonly constant: bigint;
  readonly signals: readonly number[];
  readonly coefficients: readonly bigint[];
  readonly denominator: bigint;
  /** The constant and the coefficients as doubles, or NaN where one is too small or large for that. */
  readonly rough: readonly number[];
}

/** Doubles settle a sign that is clear by this fraction of the terms, which is far above their rounding error. */
const CLEAR_SIGN = 1e-10;
/** The product of two numbers between this and its inverse neither overflows nor underflows. */
const LARGEST_ROUGH = 1e150;

function roughly(numerator: bigint, denominator: bigint): number {
  const quotient = Number(numerator) / Number(denominator);
  const size = Math.abs(quotient);
  return numerator === 0n ? 0 : size < LARGEST_ROUGH && size > 1 / LARGEST_ROUGH ? quotient : NaN;
}

/** What does not depend on the point. Signal s is `integers[s] / (denominators[s] * scale)`. */
class IntegerModel {
  readonly order: readonly number[];
  readonly denominators: bigint[];
  readonly #forms = new WeakMap<Linear, IntegerForm>();

  constructor(model: FlatModel) {
    this.order = schedule(model).flatMap(({ signals }) => signals);
    this.denominators = model.signals.map(() => 1n);
    for (const signal of this.order) {
      const { definition } = model.signals[signal];
      const formulas = definition.kind === "cases"
        ? [definition.otherwise, ...definition.cases.map(({ value }) => value)]
        : definition.kind === "linear"
        ? [definition.value]
        : [];
      this.denominators[signal] = formulas.reduce((common, value) => lcm(common, this.form(value).denominator), 1n);
    }
  }

  form(value: Linear): IntegerForm {
    const known = this.#forms.get(value);
    if (known) return known;
    const { constant, terms } = value;
    const below = terms.map(({ signal, coefficient }) => coefficient.denominator * this.denominators[signal]);
    const denominator = below.reduce(lcm, constant.denominator);
    const form = {
      constant: constant.numerator * (denominator / constant.denominator),
      signals: terms.map(({ signal }) => signal),
      coefficients: terms.map(({ coefficient }, i) => coefficient.numerator * (denominator / below[i])),
      denominator,
      rough: [constant, ...terms.map(({ coefficient }) => coefficient)].map((it) =>
        roughly(it.numerator, it.denominator)
      ),
    };
    this.#forms.set(value, form);
    return form;
  }
}

const integerModels = new WeakMap<FlatModel, IntegerModel>();
const powersOfTen: bigint[] = [];

function powerOfTen(exponent: number): bigint {
  return powersOfTen[exponent] ??= 10n ** BigInt(exponent);
}

/** A double as `digits / 10^places`. */
function decimalOf(value: number): { digits: bigint; places: number } {
  if (Number.isSafeInteger(value)) return { digits: BigInt(value), places: 0 };
  const text = String(value);
  const mark = text.indexOf("e");
  const end = mark < 0 ? text.length : mark;
  const point = text.indexOf(".");
  const digits = BigInt(point < 0 ? text.slice(0, end) : text.slice(0, point) + text.slice(point + 1, end));
  return { digits, places: (point < 0 ? 0 : end - point - 1) - (mark < 0 ? 0 : Number(text.slice(mark + 1))) };
}

/** A value as a fraction, with a truth value as 0 or 1. */
export function asRational(value: Value): Rational {
  return Rational.from(typeof value === "boolean" ? Number(value) : value);
}

/** A value as `step` takes it. */
export function asExact(value: Value): ExactValue {
  return typeof value === "boolean" ? value : Rational.from(value);
}

/** The nearest double, with a truth value as 0 or 1. */
export function asDouble(value: Value): number {
  return typeof value === "object" ? value.toNumber() : Number(value);
}

export class ExactSignals {
  /** Each Boolean signal as 0 or 1, and each selector as its first mode that holds, or else -1. */
  readonly discrete: number[];
  readonly #model: IntegerModel;
  readonly #integers: bigint[];
  readonly #scale: bigint;
  /** The signals in doubles, as far as they were needed. */
  readonly #rough: number[];

  /** `values` are those of the signals `free`. Any other free signal is 0. `decided` overrules a Boolean by 0 or 1. */
  constructor(
    model: FlatModel,
    free: readonly number[],
    values: readonly Value[],
    decided?: (signal: number) => number,
  ) {
    if (!integerModels.has(model)) integerModels.set(model, new IntegerModel(model));
    this.#model = integerModels.get(model)!;
    this.#integers = new Array<bigint>(model.signals.length).fill(0n);
    this.#rough = new Array<number>(model.signals.length);
    this.discrete = new Array<number>(model.signals.length).fill(0);
    this.#scale = this.#assume(free, values);
    for (const signal of this.#model.order) {
      const truth = decided && model.signals[signal].type === "boolean" ? decided(signal) : -1;
      if (truth < 0) this.#define(model, signal);
      else this.#setTruth(signal, truth === 1);
    }
  }

  /** A real signal, or a truth value as 0 or 1. */
  value(signal: number): Rational {
    return Rational.of(this.#integers[signal], this.#model.denominators[signal] * this.#scale);
  }

  /** The double that is nearest to a signal. */
  rounded(signal: number): number {
    return quotientToNumber(this.#integers[signal], this.#model.denominators[signal] * this.#scale);
  }

  linear(value: Linear): Rational {
    const form = this.#model.form(value);
    return Rational.of(this.#numerator(form), form.denominator * this.#scale);
  }

  /** A formula to within two roundings. */
  approximate(value: Linear): number {
    const form = this.#model.form(value);
    const numerator = this.#numerator(form);
    const denominator = form.denominator * this.#scale;
    const quotient = Number(numerator) / Number(denominator);
    return quotient !== 0 && Number.isFinite(quotient) ? quotient : quotientToNumber(numerator, denominator);
  }

  /** Whether a formula is at least 0, or above 0 if strict. */
  meets(value: Linear, strict: boolean): boolean {
    const form = this.#model.form(value);
    const { signals, rough } = form;
    let total = rough[0];
    let size = Math.abs(total);
    for (let i = 0; i < signals.length; i++) {
      const signal = signals[i];
      this.#rough[signal] ??= roughly(this.#integers[signal], this.#model.denominators[signal] * this.#scale);
      const term = rough[i + 1] * this.#rough[signal];
      total += term;
      size += Math.abs(term);
    }
    if (Math.abs(total) > CLEAR_SIGN * size) return total > 0;
    const numerator = this.#numerator(form);
    return strict ? numerator > 0n : numerator >= 0n;
  }

  holds(logic: Logic): boolean {
    return logicHolds(logic, this.discrete);
  }

  /** By how much a constraint is broken, which is 1 for logic and may be 0 if it is strict; undefined if it holds. */
  excess(constraint: Constraint): number | undefined {
    if (constraint.kind === "logic") return this.holds(constraint.value) ? undefined : 1;
    const { when, value, strict } = constraint;
    return !this.holds(when) || this.meets(value, strict) ? undefined : 0 - this.approximate(value);
  }

  /** Puts the free signals over one denominator, and gives it. */
  #assume(free: readonly number[], values: readonly Value[]): bigint {
    const decimals: { digits: bigint; places: number }[] = [];
    let places = 0;
    let rest = 1n;
    for (const value of values) {
      const decimal = decimalOf(typeof value === "object" ? 0 : Number(value));
      if (typeof value === "object") rest = lcm(rest, value.denominator);
      places = Math.max(places, decimal.places);
      decimals.push(decimal);
    }
    const scale = powerOfTen(places) * rest;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const integer = typeof value === "object"
        ? value.numerator * (scale / value.denominator)
        : decimals[i].digits * powerOfTen(places - decimals[i].places);
      this.#integers[free[i]] = rest === 1n || typeof value === "object" ? integer : integer * rest;
      if (typeof value === "number" && Math.abs(value) < LARGEST_ROUGH && Math.abs(value) > 1 / LARGEST_ROUGH) {
        this.#rough[free[i]] = value;
      }
      if (value === true) this.discrete[free[i]] = 1;
    }
    return scale;
  }

  #define({ signals }: FlatModel, signal: number): void {
    const { definition } = signals[signal];
    if (definition.kind === "linear" || definition.kind === "cases") {
      const form = this.#model.form(activeFormula(definition, this.discrete));
      const common = this.#model.denominators[signal];
      const numerator = this.#numerator(form);
      this.#integers[signal] = common === form.denominator ? numerator : numerator * (common / form.denominator);
    } else if (definition.kind === "selector") {
      this.discrete[signal] = definition.modes.findIndex(({ when }) => this.holds(when));
    } else if (definition.kind !== "free") {
      const truth = definition.kind === "logic"
        ? this.holds(definition.value)
        : this.meets(definition.value, definition.strict);
      this.#setTruth(signal, truth);
    }
  }

  #setTruth(signal: number, truth: boolean): void {
    this.discrete[signal] = Number(truth);
    this.#integers[signal] = truth ? this.#scale : 0n;
  }

  #numerator({ constant, signals, coefficients }: IntegerForm): bigint {
    let total = constant === 0n ? 0n : constant * this.#scale;
    for (let i = 0; i < signals.length; i++) total += coefficients[i] * this.#integers[signals[i]];
    return total;
  }
}
