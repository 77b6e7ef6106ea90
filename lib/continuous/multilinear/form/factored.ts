// Formulas as sums of products, with exact coefficients. A factor may be a sum again, so nothing is multiplied out.

import { ModelError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type Expr, namesIn } from "../../../maths/expr/ast.ts";
import { evaluateConstant, invertConstant, multiplyConstants } from "../../../maths/expr/constant.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { CONSTANTS } from "../../../maths/expr/functions.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import { nonlinearTerm, repeatedSignal, type Surroundings, varyingDivisor } from "./auxiliary_hints.ts";

/** A coefficient times factors that share no signal. A number is the signal at that place of the signal vector. */
export interface Term {
  readonly coefficient: Rational;
  readonly factors: readonly (number | Sum)[];
}

/** A multilinear function. Its terms are unlike, and none has the coefficient zero. */
export interface Sum {
  readonly terms: readonly Term[];
  readonly signals: ReadonlySet<number>;
}

/** What the names in formulas stand for. The signals from `firstBinary` on are binary. */
export interface Vocabulary {
  readonly signals: readonly string[];
  readonly positions: ReadonlyMap<string, number>;
  readonly firstBinary: number;
  readonly params: ReadonlyMap<string, Rational>;
}

function keyOf({ factors }: Term): string {
  const keyOfSum = ({ terms }: Sum): string => `(${terms.map((term) => `${term.coefficient}:${keyOf(term)}`).sort()})`;
  return factors.map((factor) => typeof factor === "number" ? String(factor) : keyOfSum(factor)).sort().join("*");
}

function sumOf(given: readonly Term[]): Sum {
  const alike = new Map<string, Term>();
  const signals = new Set<number>();
  for (const term of given) {
    const key = given.length > 1 ? keyOf(term) : "";
    const earlier = alike.get(key);
    alike.set(key, earlier ? { ...term, coefficient: earlier.coefficient.add(term.coefficient) } : term);
  }
  const terms = [...alike.values()].filter(({ coefficient }) => coefficient.sign !== 0);
  for (const factor of terms.flatMap(({ factors }) => factors)) {
    for (const signal of typeof factor === "number" ? [factor] : factor.signals) signals.add(signal);
  }
  return { terms, signals };
}

function constant(coefficient: Rational): Sum {
  return sumOf([{ coefficient, factors: [] }]);
}

function scaled({ terms }: Sum, by: Rational): Sum {
  return sumOf(terms.map((term) => ({ ...term, coefficient: term.coefficient.mul(by) })));
}

function added(sums: readonly Sum[]): Sum {
  return sumOf(sums.flatMap(({ terms }) => terms));
}

const ONE = constant(Rational.ONE);
const MINUS_ONE = Rational.ONE.neg();
const HALF = Rational.of(1n, 2n);

function complement(truth: Sum): Sum {
  return added([ONE, scaled(truth, MINUS_ONE)]);
}

/** Turns the formulas of one statement into sums. */
class Factoring implements Surroundings {
  constructor(readonly vocabulary: Vocabulary, readonly place: Place) {}

  readonly isTaken = (name: string): boolean => this.vocabulary.positions.has(name) || this.vocabulary.params.has(name);

  read(expr: Expr): Sum {
    if (expr.kind === "call" && expr.name === "der") return this.#derivative(expr.args[0]);
    if (this.#isConstant(expr)) return constant(this.#value(expr));
    switch (expr.kind) {
      case "name":
        return this.#signal(expr.name);
      case "negate":
        return scaled(this.read(expr.args[0]), MINUS_ONE);
      case "sum":
        return added(expr.args.map((arg) => this.read(arg)));
      case "product":
        return this.#product(expr, expr.args.map((arg) => this.read(arg)));
      case "divide":
        if (!this.#isConstant(expr.args[1])) throw varyingDivisor(expr, expr.args[1], this);
        return scaled(this.read(expr.args[0]), invertConstant(this.#value(expr.args[1]), expr, this.place));
      case "power":
        return this.#power(expr, ...expr.args);
      case "conditional": {
        const condition = this.#truth(expr.args[0]);
        const [, ifTrue, ifFalse] = expr.args;
        if (condition.signals.size === 0) return this.read(condition.terms.length > 0 ? ifTrue : ifFalse);
        return added([
          this.#product(expr, [condition, this.read(ifTrue)]),
          this.#product(expr, [complement(condition), this.read(ifFalse)]),
        ]);
      }
      case "not":
      case "and":
      case "or":
      case "implies":
      case "iff":
        return this.#logic(expr, expr.args.map((arg) => this.#truth(arg)));
      default:
        throw nonlinearTerm(expr, this);
    }
  }

  /** Also refuses unknown names, so that a misspelling is not reported as something else. */
  #isConstant(expr: Expr): boolean {
    const { positions, params } = this.vocabulary;
    const names = [...namesIn(expr)];
    const unknown = names.find((name) => !this.isTaken(name) && !CONSTANTS.has(name));
    if (unknown === undefined) return !names.some((name) => positions.has(name));
    const hint = unknown === "t"
      ? 'The model is time-invariant. Declare an input and give it as "t", or a state t with der(t) = 1'
      : suggestName(unknown, [...positions.keys(), ...params.keys()]);
    throw new ModelError(`Unknown name "${unknown}"`, { place: this.place, hint });
  }

  #value(expr: Expr): Rational {
    return evaluateConstant(expr, this.vocabulary.params, this.place);
  }

  #signal(name: string): Sum {
    return sumOf([{ coefficient: Rational.ONE, factors: [this.vocabulary.positions.get(name)!] }]);
  }

  #derivative(argument: Expr): Sum {
    const name = `der(${formatFormula(argument)})`;
    if (this.vocabulary.positions.has(name)) return this.#signal(name);
    this.#isConstant(argument);
    throw new ModelError(`der takes the name of a state, but got ${formatFormula(argument)}`, {
      place: this.place,
      hint: "Declare a state for it. A second derivative needs a state for the first",
    });
  }

  #product(expr: Expr, operands: readonly Sum[]): Sum {
    const seen = new Set<number>();
    const factors: (number | Sum)[] = [];
    let coefficient = Rational.ONE;
    for (const operand of operands) {
      for (const signal of operand.signals) {
        if (seen.has(signal)) throw repeatedSignal(expr, this.vocabulary.signals[signal], this);
        seen.add(signal);
      }
      const [first = { coefficient: Rational.ZERO, factors: [] }, second] = operand.terms;
      if (!second) coefficient = multiplyConstants(coefficient, first.coefficient, this.place);
      for (const factor of second ? [operand] : first.factors) factors.push(factor);
    }
    const [only] = factors;
    return factors.length === 1 && typeof only !== "number"
      ? scaled(only, coefficient)
      : sumOf([{ coefficient, factors }]);
  }

  #power(expr: Expr, base: Expr, exponent: Expr): Sum {
    const count = this.#isConstant(exponent) ? this.#value(exponent).toNumber() : NaN;
    if (!Number.isInteger(count)) throw nonlinearTerm(expr, this);
    if (count < 0) throw varyingDivisor(expr, base, this);
    const sum = this.read(base);
    if (count > 1 && sum.signals.size === 0) throw nonlinearTerm(expr, this);
    return this.#product(expr, Array(Math.min(count, 2)).fill(sum));
  }

  /** An operand of logic, as a function that is 0 or 1. */
  #truth(expr: Expr): Sum {
    if (this.#isConstant(expr)) return constant(Rational.from(Math.abs(this.#value(expr).sign)));
    const { positions, firstBinary } = this.vocabulary;
    const isBinary = expr.kind === "name" && positions.get(expr.name)! >= firstBinary;
    if (isBinary || ["not", "and", "or", "implies", "iff", "compare"].includes(expr.kind)) return this.read(expr);
    throw new ModelError(`Logic takes binary variables, but got ${formatFormula(expr)}`, { place: this.place });
  }

  #logic(expr: Expr, truths: readonly Sum[]): Sum {
    if (expr.kind === "not") return complement(truths[0]);
    if (expr.kind === "and") return this.#product(expr, truths);
    if (expr.kind === "or") return complement(this.#product(expr, truths.map(complement)));
    if (expr.kind === "implies") return complement(this.#product(expr, [truths[0], complement(truths[1])]));
    const centred = truths.map((truth) => added([truth, constant(HALF.neg())]));
    return added([constant(HALF), scaled(this.#product(expr, centred), Rational.from(2))]);
  }
}

/** The formula as a multilinear function. Anything else is refused. */
export function factorFormula(expr: Expr, vocabulary: Vocabulary, place: Place): Sum {
  return new Factoring(vocabulary, place).read(expr);
}
