// HYSDEL's formulas. They are typed as they are read, so that each fault is reported at its own token.

import { type Expr, numberExpr, type Relation } from "../../../maths/expr/ast.ts";
import { describeShape, isScalar, scalarArray } from "../../../model/arrays.ts";
import type { SignalType } from "../../../model/source.ts";
import { InputError } from "../../../support/errors.ts";
import { type Enclosure, MatrixSyntax } from "./matrix_syntax.ts";
import { HYSDEL_FUNCTIONS, type Scanner, type Token } from "./scanner.ts";
import type { Scope } from "./scope.ts";
import { type Term, Terms } from "./terms.ts";

/** They become numbers at once, because a later declaration may take the name. */
const IMPLICIT_PARAMETERS: ReadonlyMap<string, number> = new Map(
  Object.entries({ pi: Math.PI, MLD_epsilon: 1e-6, MLD_bigMbound: 1e4 }),
);
const MOST_DIGITS = 5000;
const RELATIONS = ["<=", ">=", "<", ">", "==", "!="];
const ARROWS = ["->", "<-", "<->"];

/** Recursive descent with the compiler's precedence, one method per level, loosest first. */
export class FormulaReader {
  readonly terms: Terms;
  readonly matrices: MatrixSyntax;
  /** The operators of the comparisons read since the owner last emptied this list. */
  readonly comparisons: Token[] = [];
  readonly #scanner: Scanner;
  readonly #scope: Scope;
  #depth = 0;
  #enclosure: Enclosure = {};

  constructor(scanner: Scanner, scope: Scope) {
    this.#scanner = scanner;
    this.#scope = scope;
    this.terms = new Terms(scanner, scope);
    this.matrices = new MatrixSyntax(scanner, this.terms, (enclosure) => this.#inside(enclosure));
  }

  /** Reads a formula of this type. */
  read(type: SignalType): Term {
    return this.terms.as(type, this.#disjunction());
  }

  /** Reads a real formula with no variable in it. `what` names it in the error. */
  readConstant(what: string): Term {
    const term = this.read("real");
    const { variable } = term;
    if (!variable) return term;
    return this.terms.fail(
      `${what} must be constant, but mentions "${variable.text}"`,
      "Use parameters only",
      variable,
    );
  }

  /** Reads `count` constant scalars in square brackets, as HYSDEL 2 writes bounds. */
  readConstants(count: number, hint: string): Expr[] {
    const values = Array.from({ length: count }, (_, i) => {
      this.#scanner.expect(i === 0 ? "[" : ",", hint);
      const { value, start } = this.readConstant("A bound");
      if (isScalar(value)) return value.entries[0];
      return this.terms.fail(`The bound must be 1 by 1, but is ${describeShape(value)}`, hint, start);
    });
    this.#scanner.expect("]", hint);
    return values;
  }

  #nested(read: () => Term): Term {
    this.terms.checkNesting(++this.#depth, this.#scanner.next);
    const term = read();
    this.#depth--;
    return term;
  }

  #inside({ matrixSymbols, end = this.#enclosure.end }: Enclosure): Term {
    const outer = this.#enclosure;
    this.#enclosure = { matrixSymbols, end };
    const term = this.#nested(() => this.#disjunction());
    this.#enclosure = outer;
    return term;
  }

  #warnPrecedence(written: string, read: string, token: Token): void {
    this.#scanner.warn(`HYSDEL reads ${written} as ${read}, unlike the usual rule. Add brackets to be clear`, token);
  }

  #disjunction(): Term {
    const arrows: Token[] = [];
    const parts = [this.#implication(arrows)];
    const leading = arrows.length;
    while (this.#scanner.accept("|")) parts.push(this.#implication(arrows));
    if (parts.length === 1) return parts[0];
    arrows.forEach((arrow, i) => {
      if (i < leading) this.#warnPrecedence(`a ${arrow.text} b | c`, `(a ${arrow.text} b) | c`, arrow);
      else this.#warnPrecedence(`a | b ${arrow.text} c`, `a | (b ${arrow.text} c)`, arrow);
    });
    return this.terms.logic("or", parts);
  }

  /** Adds the arrows that it meets outside brackets to `arrows`. */
  #implication(arrows: Token[]): Term {
    let left = this.#conjunction();
    let before: string | undefined;
    while (ARROWS.includes(this.#scanner.next.text)) {
      const arrow = this.#scanner.take();
      const { text } = arrow;
      if (text === "<-" && left.type === "real" && left.variable) {
        this.#scanner.fail('"<-" is an implication, but a number stands before it', 'To compare, write "<= -"', arrow);
      }
      if (before && (text === "->" || (text === "<-" && before !== "<-"))) {
        this.#warnPrecedence(`a ${before} b ${text} c`, `(a ${before} b) ${text} c`, arrow);
      }
      const right = this.#conjunction();
      left = this.terms.logic(
        text === "<->" ? "iff" : "implies",
        text === "<-" ? [right, left] : [left, right],
        left.start,
      );
      before = text;
      arrows.push(arrow);
    }
    return left;
  }

  #conjunction(): Term {
    const parts = [this.#negation()];
    while (this.#scanner.accept("&")) parts.push(this.#negation());
    return parts.length === 1 ? parts[0] : this.terms.logic("and", parts);
  }

  #negation(): Term {
    const sign = this.#scanner.accept("~");
    if (!sign) return this.#comparison();
    this.terms.negated.add(this.#scanner.next);
    return this.terms.logic("not", [this.#nested(() => this.#negation())], sign);
  }

  /** A chain such as `0 <= x <= 1` is the conjunction of its links. */
  #comparison(): Term {
    let left = this.#range();
    const links: Term[] = [];
    while (RELATIONS.includes(this.#scanner.next.text)) {
      const token = this.#scanner.take();
      const relation = token.text as Relation;
      const right = this.#range();
      if (left.type === "boolean" && right.type === "boolean") {
        this.terms.fail(`"${relation}" compares numbers, not truth values`, "Write a <-> b, or ~(a <-> b)", token);
      }
      if (relation !== "<=" && relation !== ">=") this.#scanner.warnBeyond(`The comparison "${relation}"`, token);
      this.comparisons.push(token);
      const sides = [left, right].map((side) => this.terms.as("real", side));
      links.push(this.terms.node("boolean", { kind: "compare", relation }, sides));
      left = right;
    }
    return links.length > 1 ? this.terms.logic("and", links) : links[0] ?? left;
  }

  #range(): Term {
    const parts = [this.#sum()];
    while (this.#scanner.accept(":")) parts.push(this.#sum());
    if (parts.length === 1) return parts[0];
    this.#scanner.useVersion3();
    return this.matrices.range(parts);
  }

  #sum(): Term {
    const parts = [this.#product()];
    while (["+", "-"].includes(this.#scanner.next.text) && !this.matrices.startsEntry(this.#enclosure)) {
      const isMinus = this.#scanner.take().text === "-";
      const term = this.#product();
      parts.push(isMinus ? this.terms.arithmetic("negate", [term]) : term);
    }
    return parts.length === 1 ? parts[0] : this.terms.arithmetic("sum", parts);
  }

  #product(): Term {
    const { terms } = this;
    let factors = [this.#power()];
    while (["*", ".*", "/", "./"].includes(this.#scanner.next.text)) {
      const operator = this.#operator();
      const right = this.#power();
      if (operator.text === "*") factors.push(right);
      else if (operator.text === ".*") factors = [terms.multiply(".*", [terms.multiply("*", factors), right])];
      else factors = [terms.divide(operator, terms.multiply("*", factors), right)];
    }
    return terms.multiply("*", factors);
  }

  /** Takes an operator. In `2./3` the point may as well end the number, so HYSDEL 2 has no quarrel with it. */
  #operator(): Token {
    const followsNumber = this.#scanner.previous.kind === "number";
    const operator = this.#scanner.take();
    if (operator.text.startsWith(".") && !followsNumber) {
      this.#scanner.warnBeyond(`The operator "${operator.text}"`, operator);
    }
    return operator;
  }

  #power(): Term {
    let base = this.#signed();
    for (let count = 0; ["^", ".^"].includes(this.#scanner.next.text); count++) {
      const caret = this.#operator();
      if (count > 0) this.#warnPrecedence("a^b^c", "(a^b)^c", caret);
      else if (base.start.text === "-") this.#warnPrecedence("-a^b", "(-a)^b", caret);
      base = this.terms.power(caret, base, this.#signed());
    }
    return base;
  }

  #signed(): Term {
    const sign = this.#scanner.accept("-") ?? this.#scanner.accept("+");
    if (!sign) return this.#transposed();
    const operand = this.#nested(() => this.#signed());
    if (sign.text === "-") return this.terms.arithmetic("negate", [operand], sign);
    this.#scanner.warnBeyond('A "+" with nothing before it', sign);
    return this.terms.as("real", operand);
  }

  #transposed(): Term {
    let term = this.#operand();
    while (this.#scanner.accept("'")) {
      this.#scanner.useVersion3();
      term = this.terms.transpose(term);
    }
    return term;
  }

  #operand(): Term {
    const scanner = this.#scanner;
    const { kind, text } = scanner.next;
    if (text === "(") return this.#bracketed(scanner.take());
    if (kind === "number") return this.#literal(scanner.take());
    if (kind === "name" || HYSDEL_FUNCTIONS.includes(text)) return this.#named(scanner.take());
    if (text === "TRUE" || text === "FALSE") {
      return {
        value: scalarArray({ kind: "boolean", value: text === "TRUE" }),
        type: "boolean",
        start: scanner.take(),
        height: 0,
      };
    }
    if (text === "[") {
      scanner.useVersion3();
      return this.matrices.matrix();
    }
    const switches = text === "{" || text === "IF";
    return scanner.failExpecting(
      'a number, a name or "("',
      switches ? "Each {IF … THEN … ELSE …} needs a REAL auxiliary of its own, defined in DA" : undefined,
    );
  }

  #bracketed(start: Token): Term {
    const cast = this.#scanner.accept("REAL");
    const inner = this.#inside({});
    this.#scanner.expect(")", `The bracket at line ${start.line}, column ${start.column} is still open`);
    if (inner.value.entries[0]?.kind === "compare") this.#scanner.warnBeyond("A comparison in brackets", start);
    return cast ? this.terms.cast(inner, start) : { ...inner, start };
  }

  #literal(start: Token): Term {
    if (start.text.includes("E")) {
      this.#scanner.warn(
        'A capital "E" is read as an exponent, but the HYSDEL 2 compiler misreads it. Write "e"',
        start,
      );
    }
    if (start.text.length > MOST_DIGITS || !Number.isFinite(Number(start.text))) {
      this.#scanner.fail("This number is too large or too long", "Rescale the model", start);
    }
    try {
      return this.terms.number(start.text, start);
    } catch (error) {
      if (error instanceof InputError) this.#scanner.fail(error.reason, "Rescale the model", start);
      throw error;
    }
  }

  #named(start: Token): Term {
    const name = start.text;
    const hasBrackets = this.#scanner.next.text === "(" && !this.matrices.startsEntry(this.#enclosure);
    const builtIn = this.#scope.declarations.has(name) ? undefined : this.#builtIn(name);
    if (builtIn) return { value: scalarArray(builtIn), type: "real", start, height: 0 };
    if (start.kind === "keyword" || hasBrackets && !this.#scope.declarations.has(name)) return this.#call(start);
    const { role, type, array, isMember } = this.#scope.find(start);
    if (hasBrackets) this.#scanner.warnBeyond("An index", start);
    const value = hasBrackets ? this.matrices.subscripted(start, array) : array;
    if (role === "parameter") return { value, type: "real", start, height: 0 };
    this.#scanner.spend(value.entries.length - 1);
    for (const scalar of this.#scope.scalarsOf(value)) scalar.firstUse ??= start;
    if (role === "output" && !isMember) this.#scanner.warnBeyond("An output inside a formula", start);
    return { value, type, start, height: 0, variable: start };
  }

  /** The value of a name that needs no declaration: the index of a loop, `end` in a subscript, or `pi`. */
  #builtIn(name: string): Expr | undefined {
    const value = name === "end" ? this.#enclosure.end : IMPLICIT_PARAMETERS.get(name);
    return this.#scope.indices.get(name) ?? (value === undefined ? undefined : numberExpr(value));
  }

  #call(start: Token): Term {
    this.terms.checkFunction(start);
    this.#scanner.expect("(");
    const cast = this.#scanner.accept("REAL");
    const argument = this.#inside({});
    this.#scanner.expect(")");
    return this.terms.call(start, cast ? this.terms.cast(argument, cast) : argument);
  }
}
