import { type Exact, Rational } from "../numeric/rational.ts";

/** A comparison between two numbers. */
export type Relation = "<" | "<=" | ">" | ">=" | "==" | "!=";

/**
 * A parsed formula. Sums, products, conjunctions and disjunctions hold all their operands in one node, so a long
 * formula is a wide tree and not a deep one. `a - b` is the sum of `a` and the negation of `b`.
 */
export type Expr =
  | { readonly kind: "number"; readonly value: Rational }
  | { readonly kind: "boolean"; readonly value: boolean }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "negate" | "not"; readonly args: readonly [Expr] }
  | { readonly kind: "sum" | "product" | "and" | "or"; readonly args: readonly Expr[] }
  | { readonly kind: "divide" | "power" | "implies" | "iff"; readonly args: readonly [Expr, Expr] }
  | { readonly kind: "compare"; readonly relation: Relation; readonly args: readonly [Expr, Expr] }
  | { readonly kind: "conditional"; readonly args: readonly [Expr, Expr, Expr] }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expr[] };

/** An exact number. */
export function numberExpr(value: Exact): Expr {
  return { kind: "number", value: Rational.from(value) };
}

/** A reference to a name. */
export function nameExpr(name: string): Expr {
  return { kind: "name", name };
}

/** Joins operands in one node. One operand stands alone, and none gives the operation's neutral element. */
export function joinExprs(kind: "sum" | "product" | "and" | "or", args: readonly Expr[]): Expr {
  if (args.length > 0) return args.length === 1 ? args[0] : { kind, args };
  if (kind === "and" || kind === "or") return { kind: "boolean", value: kind === "and" };
  return numberExpr(kind === "sum" ? 0 : 1);
}

/** The sum of `coefficients[i] * names[i]` and a constant, with zero terms left out. */
export function affineExpr(coefficients: readonly Rational[], names: readonly string[], constant: Rational): Expr {
  const term = (value: Rational, name?: string): Expr[] => {
    if (value.sign === 0) return [];
    const size = value.abs();
    const factors = name === undefined || !size.equals(Rational.ONE) ? [numberExpr(size)] : [];
    const product = joinExprs("product", name === undefined ? factors : [...factors, nameExpr(name)]);
    return [value.sign < 0 ? { kind: "negate", args: [product] } : product];
  };
  return joinExprs("sum", [...coefficients.flatMap((value, i) => term(value, names[i])), ...term(constant)]);
}

/** The names that a formula mentions, in order of appearance. */
export function namesIn(expr: Expr, found: Set<string> = new Set()): Set<string> {
  if (expr.kind === "name") found.add(expr.name);
  else if ("args" in expr) { for (const arg of expr.args) namesIn(arg, found); }
  return found;
}

/** The same node with each of its operands changed. */
export function mapArgs(expr: Expr, change: (arg: Expr) => Expr): Expr {
  return "args" in expr ? { ...expr, args: expr.args.map(change) } as Expr : expr;
}

/** Replaces each name for which `replacement` returns a formula. */
export function substitute(expr: Expr, replacement: (name: string) => Expr | undefined): Expr {
  if (expr.kind === "name") return replacement(expr.name) ?? expr;
  return mapArgs(expr, (arg) => substitute(arg, replacement));
}

/** Whether a formula holds a comparison. */
export function hasComparison(expr: Expr): boolean {
  return expr.kind === "compare" || ("args" in expr && expr.args.some(hasComparison));
}

/** Whether some node of a formula passes a test. */
export function someNode(expr: Expr, test: (node: Expr) => boolean): boolean {
  return test(expr) || "args" in expr && expr.args.some((arg) => someNode(arg, test));
}

/** How many nodes a formula has. */
export function nodeCount(expr: Expr): number {
  return "args" in expr ? expr.args.reduce((count, arg) => count + nodeCount(arg), 1) : 1;
}
