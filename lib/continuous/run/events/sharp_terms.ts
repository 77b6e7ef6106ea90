// The terms of a formula that can be flat at every sample of a step, and yet hold a pulse in between.

import { isPolynomial } from "../../../maths/expr/affine.ts";
import { type Expr, joinExprs, namesIn, numberExpr } from "../../../maths/expr/ast.ts";
import { type CompiledScalar, compileScalar, type Scope } from "../../../maths/expr/compile.ts";
import { negated, plus, times } from "../../../maths/expr/derivative.ts";
import { formatFormula } from "../../../maths/expr/format.ts";
import { type Box, compileScopedRange, type Interval } from "../../../maths/expr/interval.ts";

/** One such term, compiled. */
export interface SharpTerm {
  readonly value: CompiledScalar;
  readonly range: (box: Box) => Interval;
  /** The states that it reads. */
  readonly indices: readonly number[];
  /** Whether it reads entries of `u` that change during a step. */
  readonly readsSignal: boolean;
}

/** Some terms, and the vector `u` that they read at a time of the last step. */
export interface TermSource {
  readonly terms: readonly SharpTerm[];
  valuesAt(t: number): ArrayLike<number>;
}

type Varies = (name: string) => boolean;

const ZERO = numberExpr(0);
const LEVELLING_OFF = new Set(["exp", "tanh", "atan", "min", "max"]);

/** What is sharp in the outermost operation of a formula. Offsets and factors are left out, as they could mask a pulse. */
function ownTerms(expr: Expr, varies: Varies): Expr[] {
  const isConstant = (it: Expr): boolean => ![...namesIn(it)].some(varies);
  if (expr.kind === "divide") return isConstant(expr.args[1]) ? [] : [{ ...expr, args: [numberExpr(1), expr.args[1]] }];
  if (expr.kind === "power") return [expr];
  if (expr.kind !== "call" || !LEVELLING_OFF.has(expr.name)) return [];
  const kink = kinkOf(expr);
  return kink ? partsOf(kink) : [expr];
}

/** For `abs`, and `min` or `max` of two: the formula at whose zero it bends. */
function kinkOf(expr: Expr): Expr | undefined {
  if (expr.kind !== "call") return undefined;
  const { name, args } = expr;
  if (name === "abs") return args[0];
  return (name === "min" || name === "max") && args.length === 2 ? plus(args[0], negated(args[1])) : undefined;
}

function kinksIn(expr: Expr): Expr[] {
  const kink = kinkOf(expr);
  if (kink) return [kink];
  return expr.kind === "product" || expr.kind === "negate" || expr.kind === "divide" ? expr.args.flatMap(kinksIn) : [];
}

/** The positive and the negative part of a formula. */
function partsOf(expr: Expr): Expr[] {
  return [expr, negated(expr)].map((it) => ({ kind: "call", name: "max", args: [ZERO, it] }));
}

/** Edges that follow one another make a pulse, as in `tanh(x - a) - tanh(x - b)`, or in a sum of ramps. */
function jointTerms(kind: "sum" | "product", args: readonly Expr[], edges: readonly Expr[]): Expr[] {
  const kinks = args.flatMap(kinksIn);
  const between = kinks.slice(1).flatMap((kink, k) => partsOf(times(kinks[k], kink)));
  const smooth = edges.filter((edge) => kinksIn(edge).length === 0);
  return smooth.length > 1 ? [joinExprs(kind, smooth), ...between] : between;
}

function termsIn(expr: Expr, varies: Varies): Expr[] {
  if (!("args" in expr) || isPolynomial(expr, varies)) return [];
  const inner = expr.args.map((arg) => termsIn(arg, varies));
  if (expr.kind === "conditional") {
    const [condition] = expr.args;
    const inBranch = (yes: Expr, no: Expr): Expr => ({ kind: "conditional", args: [condition, yes, no] });
    return [...inner[1].map((it) => inBranch(it, ZERO)), ...inner[2].map((it) => inBranch(ZERO, it))];
  }
  if (expr.kind !== "sum" && expr.kind !== "product") return [...inner.flat(), ...ownTerms(expr, varies)];
  const edges = expr.args.filter((_, k) => inner[k].length > 0);
  return [...inner.flat(), ...jointTerms(expr.kind, expr.args, edges)];
}

/** The sharp terms of smooth formulas. `signals` are the names in `u` that change during a step. */
export function sharpTermsOf(
  formulas: readonly Expr[],
  scope: Scope,
  signals: ReadonlySet<string> = new Set(),
): SharpTerm[] {
  const stateOf = (name: string): number[] => {
    const slot = scope(name);
    return typeof slot === "object" && slot.vector === "x" ? [slot.index] : [];
  };
  const varies = (name: string): boolean => scope(name) === "time" || stateOf(name).length > 0 || signals.has(name);
  const distinct = new Map(formulas.flatMap((it) => termsIn(it, varies)).map((it) => [formatFormula(it), it]));
  return Array.from(distinct.values(), (term) => {
    const names = [...namesIn(term)];
    return {
      value: compileScalar(term, scope),
      range: compileScopedRange(term, scope),
      indices: names.flatMap(stateOf),
      readsSignal: names.some((name) => signals.has(name)),
    };
  });
}
