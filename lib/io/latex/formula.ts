import type { Expr, Relation } from "../../maths/expr/ast.ts";
import { BINDING } from "../../maths/expr/format.ts";
import { latexName, latexNumber } from "./text.ts";

const RELATIONS: Readonly<Record<Relation, string>> = {
  "<": "<",
  "<=": "\\le",
  ">": ">",
  ">=": "\\ge",
  "==": "=",
  "!=": "\\ne",
};
const CONNECTIVES = { and: "\\land", or: "\\lor", implies: "\\rightarrow", iff: "\\leftrightarrow" };
const FENCES = new Map([["abs", ["|", "|"]], ["floor", ["\\lfloor", "\\rfloor"]], ["ceil", ["\\lceil", "\\rceil"]]]);
const OPERATORS = new Map(Object.entries({
  asin: "\\arcsin",
  acos: "\\arccos",
  atan: "\\arctan",
  log: "\\ln",
  log2: "\\log_{2}",
  log10: "\\log_{10}",
}));

const bracketed = (text: string): string => `\\left(${text}\\right)`;

/** Rows of `value & condition` behind a brace. */
export function cases(rows: readonly string[]): string {
  return `\\begin{cases} ${rows.join(" \\\\ ")} \\end{cases}`;
}

/** Writes formulas in maths mode. */
export class FormulaWriter {
  readonly #digits: number;
  readonly #declaresPi: boolean;

  /** `declared` are the model's names. Unless `pi` or `π` is among them, `pi` is the constant and prints as one. */
  constructor(digits: number, declared: readonly string[]) {
    this.#digits = digits;
    this.#declaresPi = declared.includes("pi") || declared.includes("π");
  }

  write(expr: Expr): string {
    switch (expr.kind) {
      case "number":
        return `${expr.value.sign < 0 ? "-" : ""}${latexNumber(expr.value.abs(), this.#digits)}`;
      case "boolean":
        return `\\mathrm{${expr.value}}`;
      case "name":
        return expr.name === "pi" && !this.#declaresPi ? "\\pi" : latexName(expr.name);
      case "negate":
        return `-${this.#unsigned(expr.args[0], BINDING.product)}`;
      case "not":
        return `\\lnot ${this.#operand(expr.args[0], BINDING.call)}`;
      case "sum":
        return expr.args.map((term) => this.#operand(term, BINDING.product))
          .map((text, i) => i === 0 ? text : text.startsWith("-") ? ` - ${text.slice(1)}` : ` + ${text}`).join("");
      case "product":
        return this.#product(expr.args);
      case "divide":
        return `\\frac{${this.write(expr.args[0])}}{${this.write(expr.args[1])}}`;
      case "power":
        return this.#power(expr.args);
      case "compare":
        return expr.args.map((arg) => this.#operand(arg, BINDING.sum)).join(` ${RELATIONS[expr.relation]} `);
      case "conditional":
        return this.#conditional(expr);
      case "call":
        return this.#call(expr.name, expr.args);
      default:
        // Readers do not agree on whether "and" binds more tightly than "or".
        return expr.args.map((arg) => this.#operand(arg, BINDING.not)).join(` ${CONNECTIVES[expr.kind]} `);
    }
  }

  #operand(expr: Expr, least: number): string {
    return BINDING[expr.kind] < least ? bracketed(this.write(expr)) : this.write(expr);
  }

  #unsigned(expr: Expr, least: number): string {
    const text = this.#operand(expr, least);
    return text.startsWith("-") ? bracketed(text) : text;
  }

  /** Only a number and what follows it go without a dot: `a b` could be a name, and `2 3` a number. */
  #product(factors: readonly Expr[]): string {
    const texts = factors.map((it, i) =>
      i === 0 ? this.#operand(it, BINDING.product) : this.#unsigned(it, BINDING.product)
    );
    const isCoefficient = /^-?([\d.]+|\\frac\{\d+\}\{\d+\})$/.test(texts[0]) && !/^(\d|\\frac)/.test(texts[1]);
    return texts.map((text, i) => i === 0 ? text : i === 1 && isCoefficient ? `\\,${text}` : ` \\cdot ${text}`).join(
      "",
    );
  }

  #power([base, exponent]: readonly Expr[]): string {
    const text = this.write(base), isAtom = base.kind === "name" || /^[\d.]+$/.test(text);
    return `${isAtom ? text : bracketed(text)}^{${this.write(exponent)}}`;
  }

  #conditional(expr: Expr): string {
    const rows: string[] = [];
    for (; expr.kind === "conditional"; expr = expr.args[2]) {
      rows.push(
        `${this.write(expr.args[1])} & \\text{${rows.length > 0 ? "else if" : "if"} } ${this.write(expr.args[0])}`,
      );
    }
    return cases([...rows, `${this.write(expr)} & \\text{otherwise}`]);
  }

  #call(name: string, args: readonly Expr[]): string {
    const inner = args.map((arg) => this.write(arg)).join(", "), fence = FENCES.get(name);
    if (fence) return `\\left${fence[0]} ${inner}\\right${fence[1]}`;
    if (name === "der") return args[0].kind === "name" ? derivative(args[0].name) : `\\frac{d}{dt}${bracketed(inner)}`;
    if (name === "sqrt") return `\\sqrt{${inner}}`;
    return `${OPERATORS.get(name) ?? `\\operatorname{${name}}`}${bracketed(inner)}`;
  }
}

/** The time derivative of a state: a dot on a single letter, where it can be seen. */
export function derivative(name: string): string {
  const text = latexName(name), [, letter, index] = /^(\w|\\[a-zA-Z]+)(_\{\d+\})?$/.exec(text) ?? [];
  return letter ? `\\dot{${letter}}${index ?? ""}` : `\\frac{d\\,${text}}{dt}`;
}
