// The operations of HYSDEL's formulas, with their checks of type, size and affinity.

import { type Expr, joinExprs, numberExpr, type Relation } from "../../../maths/expr/ast.ts";
import { FUNCTIONS } from "../../../maths/expr/functions.ts";
import { MAX_NESTING } from "../../../maths/expr/parse.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import {
  describeShape,
  entrywise,
  type FormulaArray,
  isScalar,
  isVector,
  multiplyArrays,
  raiseArray,
  reduceArray,
  scalarArray,
  transposeArray,
} from "../../../model/arrays.ts";
import type { SignalType } from "../../../model/source.ts";
import { LimitError, ModelError, type Place } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { HYSDEL_FUNCTIONS, type Scanner, type Token } from "./scanner.ts";
import { describeDeclaration, type Scope } from "./scope.ts";

/** A formula and what is known of it. */
export interface Term {
  readonly value: FormulaArray;
  readonly type: SignalType;
  /** Its first token. */
  readonly start: Token;
  /** The first variable in it. A constant has none. */
  readonly variable?: Token;
  /** The depth of its tree. */
  readonly height: number;
}

/** A node of a formula, without its operands. */
type Head = { readonly kind: Expr["kind"]; readonly relation?: Relation; readonly name?: string };

const ADDED_FUNCTIONS = "tan abs log2 log10 round ceil floor sum norm_1 norm_inf transpose all any".split(" ");
const SWITCH_HINT = "Only affine formulas are allowed: use a parameter, or switch between affine pieces with AD and DA";
const SYMBOLS: Partial<Record<Expr["kind"], string>> = {
  sum: '"+" or "-"',
  product: '".*"',
  divide: '"./"',
  power: '".^"',
  and: '"&"',
  or: '"|"',
  implies: '"->"',
  iff: '"<->"',
};

function callOf(name: string, ...args: Expr[]): Expr {
  return { kind: "call", name, args };
}

function isBit(expr: Expr): expr is Expr & { readonly kind: "number" } {
  return expr.kind === "number" && (expr.value.sign === 0 || expr.value.equals(Rational.ONE));
}

/** Whether a term is made of truth values, or of the numbers 0 and 1. */
export function mayBeTruth({ type, value }: Term): boolean {
  return type === "boolean" || value.entries.every(isBit);
}

/** MATLAB's `round`, which takes halves away from zero. */
function roundOf(arg: Expr): Expr {
  return joinExprs("product", [
    callOf("sign", arg),
    callOf("floor", joinExprs("sum", [callOf("abs", arg), numberExpr(0.5)])),
  ]);
}

/** Makes terms from terms, and reports each fault at its own token. */
export class Terms {
  /** The tokens just after a `~`. MATLAB reads `~a + b <= 1` otherwise than we do, so no cast is implied there. */
  readonly negated: WeakSet<Token> = new WeakSet();
  readonly #scanner: Scanner;
  readonly #scope: Scope;

  constructor(scanner: Scanner, scope: Scope) {
    this.#scanner = scanner;
    this.#scope = scope;
  }

  fail(reason: string, hint: string, token: Token): never {
    throw new ModelError(reason, { place: this.#scanner.place(token), hint });
  }

  checkNesting(levels: number, token: Token): void {
    if (levels <= MAX_NESTING) return;
    throw new LimitError(`The formula nests more than ${MAX_NESTING} levels deep`, {
      place: this.#scanner.place(token),
      hint: "Name some of its parts in AUX",
    });
  }

  /** The term that `make` works out from the values of some parts. */
  derive(
    type: SignalType,
    parts: readonly Term[],
    make: (values: FormulaArray[], place: Place) => FormulaArray,
    start: Token = parts[0].start,
  ): Term {
    const height = 1 + parts.reduce((most, part) => Math.max(most, part.height), 0);
    this.checkNesting(height, start);
    const value = make(parts.map((part) => part.value), this.#scanner.place(start));
    this.#scanner.spend(value.entries.length - 1);
    return { value, type, start, height, variable: parts.find((part) => part.variable)?.variable };
  }

  /** An operation on each entry. */
  node(type: SignalType, head: Head, parts: readonly Term[], start?: Token): Term {
    const what = head.relation ? `"${head.relation}"` : SYMBOLS[head.kind] ?? "this formula";
    return this.derive(
      type,
      parts,
      (values, place) => entrywise(what, values, place, (args) => ({ ...head, args }) as Expr),
      start,
    );
  }

  number(value: number | string, start: Token): Term {
    return { value: scalarArray(numberExpr(value)), type: "real", start, height: 0 };
  }

  /** The term as one of this type. As in MATLAB, HYSDEL 3 takes truth values as 1 and 0, and those as truth values. */
  as(type: SignalType, term: Term): Term {
    if (term.type === type) return term;
    const { entries } = term.value;
    if (this.#scanner.isVersion3 && type === "real" && !this.negated.has(term.start)) {
      return this.cast(term, term.start);
    }
    if (this.#scanner.isVersion3 && entries.every(isBit)) {
      const truths = entries.map(({ value }): Expr => ({ kind: "boolean", value: value.sign !== 0 }));
      return { ...term, type, value: { ...term.value, entries: truths } };
    }
    const [first] = entries;
    const declared = first?.kind === "name" ? this.#scope.scalars.get(first.name)?.declaration : undefined;
    if (declared?.role === "parameter" && declared.type === "boolean" && !term.variable) {
      this.#scanner.warnBeyond("A BOOL parameter in a logic formula", term.start);
      return this.node("boolean", { kind: "compare", relation: "!=" }, [term, this.number(0, term.start)]);
    }
    const name = declared?.token.text;
    const [wanted, found] = type === "real" ? ["a number", "a truth value"] : ["a truth value", "a number"];
    return this.fail(
      `Expected ${wanted}, but ${declared ? `"${name}" is ${describeDeclaration(declared)}` : `this is ${found}`}`,
      type === "real"
        ? `Write (REAL ${name ?? "…"}) to count it as 0 or 1`
        : "Use a BOOL variable, TRUE or FALSE; a comparison in AD makes a BOOL from a number",
      term.start,
    );
  }

  /** Truth values as 1 and 0. */
  cast(term: Term, start: Token): Term {
    return this.node("real", { kind: "conditional" }, [
      this.as("boolean", term),
      this.number(1, start),
      this.number(0, start),
    ], start);
  }

  logic(kind: Expr["kind"], parts: readonly Term[], start?: Token): Term {
    return this.node("boolean", { kind }, parts.map((part) => this.as("boolean", part)), start);
  }

  arithmetic(kind: Expr["kind"], parts: readonly Term[], start?: Token): Term {
    return this.node("real", { kind }, parts.map((part) => this.as("real", part)), start);
  }

  requireConstant({ variable }: Term, where: string): void {
    if (variable) this.fail(`The variable "${variable.text}" stands in ${where}`, SWITCH_HINT, variable);
  }

  /** The values of a constant's entries, now. `what` names it in the error. */
  valuesOf(term: Term, what: string): Rational[] {
    const { value, variable, start } = this.as("real", term);
    if (variable) {
      this.fail(`${what} must be constant, but mentions "${variable.text}"`, "Use parameters only", variable);
    }
    return value.entries.map((entry) => this.#scope.valueOf(entry, start));
  }

  /** The value of a constant scalar, now. */
  valueOf(term: Term, what: string): Rational {
    if (isScalar(term.value)) return this.valuesOf(term, what)[0];
    return this.fail(`${what} must be 1 by 1, but is ${describeShape(term.value)}`, "Give a single number", term.start);
  }

  /** The value of a constant that must be a whole number of at least `least`. */
  countOf(term: Term, what: string, least: number): number {
    const value = this.valueOf(term, what);
    if (value.denominator === 1n && value.numerator >= least && Number.isSafeInteger(value.toNumber())) {
      return value.toNumber();
    }
    return this.fail(
      `${what} must be a whole number of at least ${least}, but is ${value}`,
      "Check the parameters in it",
      term.start,
    );
  }

  /** The product of matrices, or with `.*` that of their entries. */
  multiply(operator: "*" | ".*", factors: readonly Term[]): Term {
    if (factors.length === 1) return factors[0];
    const [first, second] = factors.flatMap((factor) => factor.variable ?? []);
    if (second) {
      const switched = [first, second].some((token) => this.#scope.find(token).type === "boolean");
      this.fail(
        `A product of the variables "${first.text}" and "${second.text}" is not affine`,
        switched ? "To switch a value on and off, write z = {IF d THEN x} in DA" : SWITCH_HINT,
        second,
      );
    }
    if (operator === ".*" || factors.every(({ value }) => isScalar(value))) return this.arithmetic("product", factors);
    return factors.map((factor) => this.as("real", factor)).reduce((left, right) => {
      const terms = left.value.entries.length * right.value.columns;
      this.#scanner.spend(isScalar(left.value) || isScalar(right.value) ? 0 : terms);
      const product = this.derive("real", [left, right], multiplyArrays);
      return { ...product, height: product.height + 1 };
    });
  }

  divide(operator: Token, dividend: Term, divisor: Term): Term {
    this.requireConstant(divisor, "a divisor");
    if (operator.text === "/" && !isScalar(divisor.value)) {
      this.fail(
        `The divisor is ${describeShape(divisor.value)}, but must be 1 by 1`,
        'Write "./" to divide entries',
        operator,
      );
    }
    return this.arithmetic("divide", [dividend, divisor]);
  }

  power(operator: Token, base: Term, exponent: Term): Term {
    for (const part of [base, exponent]) this.requireConstant(this.as("real", part), "a power");
    if (operator.text === ".^" || isScalar(base.value) && isScalar(exponent.value)) {
      return this.arithmetic("power", [base, exponent]);
    }
    const count = this.countOf(exponent, "The exponent of a matrix", 0);
    const doublings = Math.ceil(Math.log2(count + 1));
    this.#scanner.spend(2 * doublings * base.value.entries.length * base.value.columns);
    const power = this.derive("real", [this.as("real", base)], ([value], place) => raiseArray(value, count, place));
    return { ...power, height: power.height + 4 * doublings };
  }

  transpose(term: Term): Term {
    return this.derive(term.type, [term], ([value], place) => transposeArray(value, place));
  }

  /** Refuses a name that is no function. */
  checkFunction(token: Token): void {
    if (FUNCTIONS.get(token.text)?.arity[1] === 1 || ADDED_FUNCTIONS.includes(token.text)) return;
    this.fail(
      `Unknown function "${token.text}"`,
      suggestName(token.text, [...HYSDEL_FUNCTIONS, ...ADDED_FUNCTIONS]),
      token,
    );
  }

  call(token: Token, argument: Term): Term {
    const name = token.text;
    if (token.kind !== "keyword") this.#scanner.warnBeyond(`The function "${name}"`, token);
    if (name === "transpose") return this.transpose(argument);
    if (name === "all" || name === "any") {
      return this.#reduce(name === "all" ? "and" : "or", this.as("boolean", argument));
    }
    if (name === "sum") return this.#reduce("sum", argument.type === "real" ? argument : this.cast(argument, token));
    const real = this.as("real", argument);
    if (name === "norm_1" || name === "norm_inf") return this.#norm(token, real);
    // The magnitude of a variable is piecewise affine.
    if (name !== "abs") this.requireConstant(real, `${name}(…)`);
    const apply = ([arg]: Expr[]): Expr => name === "round" ? roundOf(arg) : callOf(name, arg);
    return this.derive("real", [real], (values, place) => entrywise(name, values, place, apply), token);
  }

  #reduce(kind: "sum" | "and" | "or", term: Term): Term {
    this.#scanner.spend(term.value.entries.length);
    return this.derive(term.type, [term], ([value], place) => reduceArray(kind, value, place));
  }

  /** As in MATLAB, the norm of a matrix is its largest sum of magnitudes in a column, or for `norm_inf` in a row. */
  #norm(token: Token, argument: Term): Term {
    const sizes = this.node("real", { kind: "call", name: "abs" }, [argument], token);
    const isOne = token.text === "norm_1";
    const sums = isOne
      ? this.#reduce("sum", sizes)
      : isVector(sizes.value)
      ? sizes
      : this.#reduce("sum", this.transpose(sizes));
    const largest = ({ entries }: FormulaArray): Expr =>
      entries.length > 1 ? { kind: "call", name: "max", args: entries } : entries[0] ?? numberExpr(0);
    return this.derive("real", [sums], ([value]) => scalarArray(largest(value)));
  }
}
