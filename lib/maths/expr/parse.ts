import { showValue } from "../../support/check.ts";
import { InputError, LimitError, ModelError, ParseError, type Place } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { Rational } from "../numeric/rational.ts";
import { type Expr, hasComparison, joinExprs, nameExpr, numberExpr, type Relation } from "./ast.ts";
import { FUNCTIONS, type MathFunction } from "./functions.ts";
import { type Token, tokenize } from "./tokenize.ts";

/** How deeply a formula may nest. Everything that walks a tree may recurse this far. */
export const MAX_NESTING = 200;

const RELATIONS = ["<", "<=", ">", ">=", "==", "!="];

const LOGIC_WORDS: ReadonlyMap<string, string> = new Map(Object.entries({ and: "&", or: "|", not: "!", xor: "!=" }));

/** A formula as users give it: text, or a constant. */
export type Formula = string | number | boolean | Rational;

/** Options of `parseFormula`. */
export interface ParseOptions {
  /** Names that this kind of model may call on one argument beside the usual functions, such as `der`. */
  readonly operators?: readonly string[];
}

/** Recursive descent, one method per level of precedence, loosest first. */
class Parser {
  readonly #tokens: Token[];
  readonly #place: Place;
  readonly #operators: readonly string[];
  #position = 0;
  #depth = 0;

  constructor(text: string, place: Place, operators: readonly string[]) {
    this.#place = { ...place, formula: text };
    this.#tokens = tokenize(text, this.#place);
    this.#operators = operators;
  }

  parse(): Expr {
    const expr = this.#conditional();
    const { kind, text } = this.#next;
    if (kind === "end") return expr;
    const startsOperand = kind !== "symbol" || text === "(";
    const hint = startsOperand ? "An operator is missing: write 2*x, not 2x" : undefined;
    return this.#fail(`Unexpected "${text}"`, this.#wordHint() ?? hint);
  }

  get #next(): Token {
    return this.#tokens[this.#position];
  }

  #fail(reason: string, hint?: string, token: Token = this.#next): never {
    throw new ParseError(reason, { place: { ...this.#place, column: token.column }, hint });
  }

  #failExpecting(what: string): never {
    const { kind, text } = this.#next;
    const found = kind === "end" ? "the formula ends" : `found "${text}"`;
    return this.#fail(`Expected ${what}, but ${found}`, this.#wordHint());
  }

  /** The symbol to write, if the parser has stumbled on or just after a logic operator from another language. */
  #wordHint(): string | undefined {
    const before = this.#tokens[this.#position - 1]?.text ?? "";
    const { text } = this.#next;
    if (before === "==" && text === ">") return 'Write "->" for an implication, or ">=" to compare';
    const word = [text, before].find((word) => LOGIC_WORDS.has(word.toLowerCase()));
    return word && `Write "${LOGIC_WORDS.get(word.toLowerCase())}" for "${word}"`;
  }

  #accept(symbol: string): boolean {
    const found = this.#next.kind === "symbol" && this.#next.text === symbol;
    if (found) this.#position++;
    return found;
  }

  #expect(symbol: string): void {
    if (!this.#accept(symbol)) this.#failExpecting(`"${symbol}"`);
  }

  #deepen(): void {
    if (++this.#depth <= MAX_NESTING) return;
    throw new LimitError(`The formula nests more than ${MAX_NESTING} levels deep`, {
      place: { ...this.#place, column: this.#next.column },
      hint: "Name some of its parts",
    });
  }

  #nested(parse: () => Expr): Expr {
    const depth = this.#depth;
    this.#deepen();
    const expr = parse();
    this.#depth = depth;
    return expr;
  }

  #conditional(): Expr {
    return this.#nested(() => {
      const condition = this.#equivalence();
      if (!this.#accept("?")) return condition;
      const whenTrue = this.#conditional();
      this.#expect(":");
      return { kind: "conditional", args: [condition, whenTrue, this.#conditional()] };
    });
  }

  #equivalence(): Expr {
    const left = this.#implication();
    return this.#accept("<->") ? { kind: "iff", args: [left, this.#nested(() => this.#equivalence())] } : left;
  }

  #implication(): Expr {
    const left = this.#disjunction();
    return this.#accept("->") ? { kind: "implies", args: [left, this.#nested(() => this.#implication())] } : left;
  }

  #disjunction(): Expr {
    const args = [this.#conjunction()];
    while (this.#accept("|")) args.push(this.#conjunction());
    return joinExprs("or", args);
  }

  #conjunction(): Expr {
    const args = [this.#negation()];
    while (this.#accept("&")) args.push(this.#negation());
    return joinExprs("and", args);
  }

  #negation(): Expr {
    return this.#accept("!") ? { kind: "not", args: [this.#nested(() => this.#negation())] } : this.#comparison();
  }

  /** A chain such as `0 <= x <= 1` is the conjunction of its links. */
  #comparison(): Expr {
    let left = this.#sum();
    const links: Expr[] = [];
    while (RELATIONS.includes(this.#next.text)) {
      // Two links share an operand, so chains within chains would double in size at each level.
      if (links.length > 0 && hasComparison(left)) this.#fail("The middle of a chain may not hold a comparison");
      const relation = this.#tokens[this.#position++].text as Relation;
      const right = this.#sum();
      links.push({ kind: "compare", relation, args: [left, right] });
      left = right;
    }
    return links.length > 0 ? joinExprs("and", links) : left;
  }

  #sum(): Expr {
    const args = [this.#product()];
    for (;;) {
      if (this.#accept("+")) args.push(this.#product());
      else if (this.#accept("-")) args.push({ kind: "negate", args: [this.#product()] });
      else return joinExprs("sum", args);
    }
  }

  #product(): Expr {
    const depth = this.#depth;
    let args = [this.#signed()];
    for (;;) {
      if (this.#accept("*")) args.push(this.#signed());
      else if (this.#accept("/")) {
        this.#deepen();
        args = [{ kind: "divide", args: [joinExprs("product", args), this.#signed()] }];
      } else break;
    }
    this.#depth = depth;
    return joinExprs("product", args);
  }

  #signed(): Expr {
    if (this.#accept("-")) return { kind: "negate", args: [this.#nested(() => this.#signed())] };
    if (this.#accept("+")) return this.#nested(() => this.#signed());
    if (this.#accept("!")) return { kind: "not", args: [this.#nested(() => this.#signed())] };
    const base = this.#operand();
    return this.#accept("^") ? { kind: "power", args: [base, this.#nested(() => this.#signed())] } : base;
  }

  #operand(): Expr {
    if (this.#accept("(")) {
      const inner = this.#conditional();
      this.#expect(")");
      return inner;
    }
    const token = this.#next;
    if (token.kind !== "number" && token.kind !== "name") this.#failExpecting('a number, a name or "("');
    this.#position++;
    if (token.kind === "number") return this.#number(token);
    if (token.text === "true" || token.text === "false") return { kind: "boolean", value: token.text === "true" };
    return this.#accept("(") ? this.#call(token) : nameExpr(token.text);
  }

  #number(token: Token): Expr {
    try {
      return numberExpr(token.text);
    } catch (error) {
      if (error instanceof InputError) this.#fail(error.reason, undefined, token);
      throw error;
    }
  }

  #call(token: Token): Expr {
    const name = token.text;
    const arity: MathFunction["arity"] | undefined = this.#operators.includes(name)
      ? [1, 1]
      : FUNCTIONS.get(name)?.arity;
    if (!arity) {
      this.#fail(`Unknown function "${name}"`, suggestName(name, [...this.#operators, ...FUNCTIONS.keys()]), token);
    }
    const args = [this.#conditional()];
    while (this.#accept(",")) args.push(this.#conditional());
    this.#expect(")");
    const [least, most] = arity;
    if (args.length < least || args.length > most) {
      const wanted = least === most ? least : `${least} to ${most}`;
      this.#fail(`${name} takes ${wanted} argument${most > 1 ? "s" : ""}, but has ${args.length}`, undefined, token);
    }
    return { kind: "call", name, args };
  }
}

/** Parses a formula into a tree. Errors name `place`, the formula and the column. */
export function parseFormula(formula: Formula, place: Place = {}, { operators = [] }: ParseOptions = {}): Expr {
  if (typeof formula === "string") return new Parser(formula, place, operators).parse();
  if (typeof formula === "boolean") return { kind: "boolean", value: formula };
  if (formula instanceof Rational || Number.isFinite(formula)) return numberExpr(formula);
  throw new ModelError(`Expected a formula or a finite number, but got ${showValue(formula)}`, {
    place,
    hint: typeof formula === "number" ? "Check the calculation that gave this value" : undefined,
  });
}
