import { ModelError } from "../../support/errors.ts";
import { Rational } from "../numeric/rational.ts";
import { type Expr, joinExprs, numberExpr } from "./ast.ts";
import { FUNCTIONS } from "./functions.ts";

const ZERO = numberExpr(0);
const ONE = numberExpr(1);
const TWO = numberExpr(2);

/** Whether a formula is the literal 0, which is how a derivative that vanishes by structure comes out. */
export function isZero(expr: Expr): boolean {
  return expr.kind === "number" && expr.value.sign === 0;
}

/** The sum, without zero terms. */
export function plus(...terms: Expr[]): Expr {
  return joinExprs("sum", terms.filter((term) => !isZero(term)));
}

/** The negation. */
export function negated(expr: Expr): Expr {
  return expr.kind === "number" ? numberExpr(expr.value.neg()) : { kind: "negate", args: [expr] };
}

/** The product, without factors of one. */
export function times(...factors: Expr[]): Expr {
  const isOne = (factor: Expr): boolean => factor.kind === "number" && factor.value.toString() === "1";
  return factors.some(isZero) ? ZERO : joinExprs("product", factors.filter((factor) => !isOne(factor)));
}

const over = (top: Expr, bottom: Expr): Expr => isZero(top) ? ZERO : { kind: "divide", args: [top, bottom] };
const call = (name: string, ...args: Expr[]): Expr => ({ kind: "call", name, args });
const square = (base: Expr): Expr => ({ kind: "power", args: [base, TWO] });
const oneMinusSquare = (x: Expr): Expr => plus(ONE, negated(square(x)));

function choose(condition: Expr, whenTrue: Expr, whenFalse: Expr): Expr {
  return isZero(whenTrue) && isZero(whenFalse) ? ZERO : { kind: "conditional", args: [condition, whenTrue, whenFalse] };
}

/** The slopes of the functions of one argument. Those that are missing are piecewise constant. */
const SLOPES: ReadonlyMap<string, (x: Expr) => Expr> = new Map(Object.entries<(x: Expr) => Expr>({
  abs: (x) => call("sign", x),
  sqrt: (x) => over(ONE, times(TWO, call("sqrt", x))),
  exp: (x) => call("exp", x),
  log: (x) => over(ONE, x),
  log2: (x) => over(numberExpr(Math.LOG2E), x),
  log10: (x) => over(numberExpr(Math.LOG10E), x),
  sin: (x) => call("cos", x),
  cos: (x) => negated(call("sin", x)),
  tan: (x) => plus(ONE, square(call("tan", x))),
  asin: (x) => over(ONE, call("sqrt", oneMinusSquare(x))),
  acos: (x) => over(negated(ONE), call("sqrt", oneMinusSquare(x))),
  atan: (x) => over(ONE, plus(ONE, square(x))),
  sinh: (x) => call("cosh", x),
  cosh: (x) => call("sinh", x),
  tanh: (x) => oneMinusSquare(call("tanh", x)),
}));

function callRate(name: string, args: readonly Expr[], rates: readonly Expr[]): Expr {
  if (name === "atan2") {
    const [y, x] = args;
    return over(plus(times(x, rates[0]), negated(times(y, rates[1]))), plus(square(x), square(y)));
  }
  if (name === "mod") return plus(rates[0], negated(times(rates[1], call("floor", over(args[0], args[1])))));
  if (name !== "min" && name !== "max") return times(SLOPES.get(name)?.(args[0]) ?? ZERO, rates[0]);
  const isChosen = (arg: Expr): Expr => ({ kind: "compare", relation: "==", args: [arg, call(name, ...args)] });
  return rates.reduceRight((otherwise, rate, i) => choose(isChosen(args[i]), rate, otherwise));
}

/**
 * The rate of change of a formula, given that of each name (none: constant). An operator on a name, such as `der(x)`,
 * counts as a name of its own. Truth values and steps have rate zero.
 */
export function totalDerivative(expr: Expr, rateOf: (name: string) => Expr | undefined): Expr {
  const rate = (node: Expr): Expr => totalDerivative(node, rateOf);
  switch (expr.kind) {
    case "name":
      return rateOf(expr.name) ?? ZERO;
    case "negate":
      return negated(rate(expr.args[0]));
    case "sum":
      return plus(...expr.args.map(rate));
    case "product":
      return plus(...expr.args.map((factor, i) => times(...expr.args.with(i, rate(factor)))));
    case "divide": {
      const [top, bottom] = expr.args;
      return plus(over(rate(top), bottom), negated(over(times(top, rate(bottom)), square(bottom))));
    }
    case "power": {
      const [base, exponent] = expr.args;
      const lowered = exponent.kind === "number" ? numberExpr(exponent.value.sub(Rational.ONE)) : undefined;
      const power: Expr = { kind: "power", args: [base, lowered ?? plus(exponent, negated(ONE))] };
      return plus(times(exponent, power, rate(base)), times(expr, call("log", base), rate(exponent)));
    }
    case "conditional":
      return choose(expr.args[0], rate(expr.args[1]), rate(expr.args[2]));
    case "call": {
      if (FUNCTIONS.has(expr.name)) return callRate(expr.name, expr.args, expr.args.map(rate));
      const [operand] = expr.args;
      if (operand.kind !== "name") throw new ModelError(`${expr.name}(…) takes a single name`);
      return rateOf(`${expr.name}(${operand.name})`) ?? ZERO;
    }
    default:
      return ZERO;
  }
}

/** The partial derivative of a formula by one name. */
export function derivative(expr: Expr, name: string): Expr {
  return totalDerivative(expr, (other) => other === name ? ONE : undefined);
}

/** The size that a formula would have if none of its terms cancelled. Its rounding is in proportion to that. */
export function termSize(expr: Expr): Expr {
  switch (expr.kind) {
    case "negate":
      return termSize(expr.args[0]);
    case "sum":
      return plus(...expr.args.map(termSize));
    case "product":
      // Each factor's rounding is scaled by the values of the others, which may be far below their terms.
      return plus(...expr.args.map((factor, i) => call("abs", times(...expr.args.with(i, termSize(factor))))));
    case "divide":
      return over(termSize(expr.args[0]), call("abs", expr.args[1]));
    case "conditional":
      return choose(expr.args[0], termSize(expr.args[1]), termSize(expr.args[2]));
    default:
      return call("abs", expr);
  }
}
