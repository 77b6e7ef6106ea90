// HYSDEL's formulas. They are typed as they are read, so that each fault is reported at its own token.

import type { SignalType } from "../../../model/source.ts";
import { InputError, LimitError, ModelError } from "../../../support/errors.ts";
import { suggestName } from "../../../support/suggest.ts";
import { type Expr, nameExpr, numberExpr, type Relation } from "../../../maths/expr/ast.ts";
import { FUNCTIONS } from "../../../maths/expr/functions.ts";
import { MAX_NESTING } from "../../../maths/expr/parse.ts";
import { HYSDEL_FUNCTIONS, type Scanner, type Token } from "./scanner.ts";
import { describeDeclaration, type Scope } from "./scope.ts";

/** A formula and what is known of it. */
export interface Term {
  readonly expr: Expr;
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

/** They become numbers at once, because a later declaration may take the name. */
const IMPLICIT_PARAMETERS: ReadonlyMap<string, number> = new Map([["pi", Math.PI], ["MLD_epsilon", 1e-6]]);
const HYSDEL_3_FUNCTIONS = ["round", "sum", "norm_1", "norm_inf", "transpose", "all", "any"];
const MOST_DIGITS = 5000;
const RELATIONS = ["<=", ">=", "<", ">", "==", "!="];
const ARROWS = ["->", "<-", "<->"];
const SWITCH_HINT = "Only affine formulas are allowed: use a parameter, or switch between affine pieces with AD and DA";

/** Recursive descent with the compiler's precedence, one method per level, loosest first. */
export class FormulaReader {
  readonly #scanner: Scanner;
  readonly #scope: Scope;
  #depth = 0;
  /** The operators of the comparisons read since the owner last emptied this list. */
  readonly comparisons: Token[] = [];

  constructor(scanner: Scanner, scope: Scope) {
    this.#scanner = scanner;
    this.#scope = scope;
  }

  /** Reads a formula of this type. */
  read(type: SignalType): Term {
    return this.#as(type, this.#disjunction());
  }

  /** Reads a real formula with no variable in it. `what` names it in the error. */
  readConstant(what: string): Expr {
    const { expr, variable } = this.read("real");
    if (!variable) return expr;
    return this.#fail(`${what} must be constant, but mentions "${variable.text}"`, "Use parameters only", variable);
  }

  #fail(reason: string, hint: string, token: Token): never {
    throw new ModelError(reason, { place: this.#scanner.place(token), hint });
  }

  #checkNesting(levels: number, token: Token): void {
    if (levels <= MAX_NESTING) return;
    throw new LimitError(`The formula nests more than ${MAX_NESTING} levels deep`, {
      place: this.#scanner.place(token),
      hint: "Name some of its parts in AUX",
    });
  }

  #nested(read: () => Term): Term {
    this.#checkNesting(++this.#depth, this.#scanner.next);
    const term = read();
    this.#depth--;
    return term;
  }

  #node(type: SignalType, head: Head, parts: readonly Term[], start: Token = parts[0].start): Term {
    const height = 1 + parts.reduce((most, part) => Math.max(most, part.height), 0);
    this.#checkNesting(height, start);
    const expr = { ...head, args: parts.map((part) => part.expr) } as Expr;
    return { expr, type, start, height, variable: parts.find((part) => part.variable)?.variable };
  }

  #number(value: number, start: Token): Term {
    return { expr: numberExpr(value), type: "real", start, height: 0 };
  }

  #as(type: SignalType, term: Term): Term {
    if (term.type === type) return term;
    const name = term.expr.kind === "name" ? term.expr.name : undefined;
    const declared = name === undefined ? undefined : this.#scope.declarations.get(name);
    if (declared?.role === "parameter" && declared.type === "boolean") {
      this.#scanner.warnBeyond("A BOOL parameter in a logic formula", term.start);
      return this.#node("boolean", { kind: "compare", relation: "!=" }, [term, this.#number(0, term.start)]);
    }
    const [wanted, found] = type === "real" ? ["a number", "a truth value"] : ["a truth value", "a number"];
    return this.#fail(
      `Expected ${wanted}, but ${declared ? `"${name}" is ${describeDeclaration(declared)}` : `this is ${found}`}`,
      type === "real"
        ? `Write (REAL ${name ?? "…"}) to count it as 0 or 1`
        : "Use a BOOL variable, TRUE or FALSE; a comparison in AD makes a BOOL from a number",
      term.start,
    );
  }

  #logic(kind: Expr["kind"], parts: readonly Term[], start?: Token): Term {
    return this.#node("boolean", { kind }, parts.map((part) => this.#as("boolean", part)), start);
  }

  #arithmetic(kind: Expr["kind"], parts: readonly Term[], start?: Token): Term {
    return this.#node("real", { kind }, parts.map((part) => this.#as("real", part)), start);
  }

  #requireConstant({ variable }: Term, where: string): void {
    if (variable) this.#fail(`The variable "${variable.text}" stands in ${where}`, SWITCH_HINT, variable);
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
    return this.#logic("or", parts);
  }

  /** Adds the arrows that it meets outside brackets to `arrows`. */
  #implication(arrows: Token[]): Term {
    let left = this.#conjunction(), before: string | undefined;
    while (ARROWS.includes(this.#scanner.next.text)) {
      const arrow = this.#scanner.take(), { text } = arrow;
      if (text === "<-" && left.type === "real" && left.variable) {
        this.#scanner.fail('"<-" is an implication, but a number stands before it', 'To compare, write "<= -"', arrow);
      }
      if (before && (text === "->" || (text === "<-" && before !== "<-"))) {
        this.#warnPrecedence(`a ${before} b ${text} c`, `(a ${before} b) ${text} c`, arrow);
      }
      const right = this.#conjunction();
      left = this.#logic(text === "<->" ? "iff" : "implies", text === "<-" ? [right, left] : [left, right], left.start);
      before = text;
      arrows.push(arrow);
    }
    return left;
  }

  #conjunction(): Term {
    const parts = [this.#negation()];
    while (this.#scanner.accept("&")) parts.push(this.#negation());
    return parts.length === 1 ? parts[0] : this.#logic("and", parts);
  }

  #negation(): Term {
    const sign = this.#scanner.accept("~");
    return sign ? this.#logic("not", [this.#nested(() => this.#negation())], sign) : this.#comparison();
  }

  /** A chain such as `0 <= x <= 1` is the conjunction of its links. */
  #comparison(): Term {
    let left = this.#sum();
    const links: Term[] = [];
    while (RELATIONS.includes(this.#scanner.next.text)) {
      const token = this.#scanner.take(), relation = token.text as Relation, right = this.#sum();
      if (left.type === "boolean" && right.type === "boolean") {
        this.#fail(`"${relation}" compares numbers, not truth values`, "Write a <-> b, or ~(a <-> b)", token);
      }
      if (relation !== "<=" && relation !== ">=") this.#scanner.warnBeyond(`The comparison "${relation}"`, token);
      this.comparisons.push(token);
      links.push(
        this.#node("boolean", { kind: "compare", relation }, [this.#as("real", left), this.#as("real", right)]),
      );
      left = right;
    }
    return links.length > 1 ? this.#logic("and", links) : links[0] ?? left;
  }

  #sum(): Term {
    const parts = [this.#product()];
    for (;;) {
      if (this.#scanner.accept("+")) parts.push(this.#product());
      else if (this.#scanner.accept("-")) parts.push(this.#arithmetic("negate", [this.#product()]));
      else return parts.length === 1 ? parts[0] : this.#arithmetic("sum", parts);
    }
  }

  #product(): Term {
    let factors = [this.#power()];
    for (;;) {
      if (this.#scanner.accept("*")) factors.push(this.#power());
      else if (this.#scanner.accept("/")) {
        const dividend = this.#multiply(factors), divisor = this.#power();
        this.#requireConstant(divisor, "a divisor");
        factors = [this.#arithmetic("divide", [dividend, divisor])];
      } else return this.#multiply(factors);
    }
  }

  #multiply(factors: readonly Term[]): Term {
    if (factors.length === 1) return factors[0];
    const [first, second] = factors.flatMap((factor) => factor.variable ?? []);
    if (!second) return this.#arithmetic("product", factors);
    const switched = [first, second].some((token) => this.#scope.find(token).type === "boolean");
    return this.#fail(
      `A product of the variables "${first.text}" and "${second.text}" is not affine`,
      switched ? "To switch a value on and off, write z = {IF d THEN x} in DA" : SWITCH_HINT,
      second,
    );
  }

  #power(): Term {
    let base = this.#signed();
    for (let count = 0; this.#scanner.next.text === "^"; count++) {
      const caret = this.#scanner.take();
      if (count > 0) this.#warnPrecedence("a^b^c", "(a^b)^c", caret);
      else if (base.start.text === "-") this.#warnPrecedence("-a^b", "(-a)^b", caret);
      base = this.#arithmetic("power", [base, this.#signed()]);
      this.#requireConstant(base, "a power");
    }
    return base;
  }

  #signed(): Term {
    const sign = this.#scanner.accept("-") ?? this.#scanner.accept("+");
    if (!sign) return this.#operand();
    const operand = this.#nested(() => this.#signed());
    if (sign.text === "-") return this.#arithmetic("negate", [operand], sign);
    this.#scanner.warnBeyond('A "+" with nothing before it', sign);
    return this.#as("real", operand);
  }

  #operand(): Term {
    const scanner = this.#scanner, { kind, text } = scanner.next;
    if (text === "(") return this.#bracketed(scanner.take());
    if (kind === "number") return this.#literal(scanner.take());
    if (kind === "name" || HYSDEL_FUNCTIONS.includes(text)) return this.#named(scanner.take());
    if (text === "TRUE" || text === "FALSE") {
      return { expr: { kind: "boolean", value: text === "TRUE" }, type: "boolean", start: scanner.take(), height: 0 };
    }
    if (text === "[") scanner.failHysdel3("A vector or matrix in square brackets");
    const switches = text === "{" || text === "IF";
    return scanner.failExpecting(
      'a number, a name or "("',
      switches ? "Each {IF … THEN … ELSE …} needs a REAL auxiliary of its own, defined in DA" : undefined,
    );
  }

  #bracketed(start: Token): Term {
    const cast = this.#scanner.accept("REAL");
    const inner = this.#nested(() => this.#disjunction());
    this.#scanner.expect(")", `The bracket at line ${start.line}, column ${start.column} is still open`);
    if (inner.expr.kind === "compare") this.#scanner.warnBeyond("A comparison in brackets", start);
    if (!cast) return { ...inner, start };
    const parts = [this.#as("boolean", inner), this.#number(1, start), this.#number(0, start)];
    return this.#node("real", { kind: "conditional" }, parts, start);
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
      return { expr: numberExpr(start.text), type: "real", start, height: 0 };
    } catch (error) {
      if (error instanceof InputError) this.#scanner.fail(error.reason, "Rescale the model", start);
      throw error;
    }
  }

  #named(start: Token): Term {
    const name = start.text, known = this.#scope.declarations.has(name);
    if (start.kind === "keyword" || (!known && this.#scanner.next.text === "(")) return this.#call(start);
    if (!known && IMPLICIT_PARAMETERS.has(name)) return this.#number(IMPLICIT_PARAMETERS.get(name)!, start);
    if (this.#scanner.next.text === "(") {
      this.#scanner.fail(
        `"${name}(…)" is indexing, which belongs to HYSDEL 3, and only HYSDEL 2 is read`,
        `For a product, write ${name}*(…)`,
        start,
      );
    }
    const declared = this.#scope.find(start), leaf = { expr: nameExpr(name), start, height: 0 };
    declared.firstUse ??= start;
    if (declared.role === "output") this.#scanner.warnBeyond("An output inside a formula", start);
    return declared.role === "parameter"
      ? { ...leaf, type: "real" }
      : { ...leaf, type: declared.type, variable: start };
  }

  #call(start: Token): Term {
    const name = start.text;
    this.#scanner.refuseHysdel3(start);
    if (HYSDEL_3_FUNCTIONS.includes(name)) this.#scanner.failHysdel3(`The function "${name}"`, start);
    if (FUNCTIONS.get(name)?.arity[1] !== 1) {
      this.#fail(`Unknown function "${name}"`, suggestName(name, HYSDEL_FUNCTIONS), start);
    }
    this.#scanner.expect("(");
    const argument = this.#nested(() => this.read("real"));
    this.#scanner.expect(")");
    this.#requireConstant(argument, `${name}(…)`);
    if (start.kind !== "keyword") this.#scanner.warnBeyond(`The function "${name}"`, start);
    return this.#node("real", { kind: "call", name }, [argument], start);
  }
}
