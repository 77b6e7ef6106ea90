import { LimitError, ModelError, type Place } from "../../support/errors.ts";
import { suggestName } from "../../support/suggest.ts";
import { abs, bitLength } from "../numeric/integer.ts";
import { Rational } from "../numeric/rational.ts";
import type { Expr, Relation } from "./ast.ts";
import { formatFormula } from "./format.ts";
import { CONSTANTS, FUNCTIONS } from "./functions.ts";

/** Keeps a tower of powers or products from exhausting memory. */
const MOST_BITS = 40_000;

function bits(value: Rational): number {
  return Math.max(bitLength(value.numerator), bitLength(value.denominator));
}

function tooLarge(place: Place): LimitError {
  return new LimitError(`An exact constant would need more than ${MOST_BITS} bits`, { place });
}

function rounded(value: number, formula: string, place: Place): Rational {
  if (Number.isFinite(value)) return Rational.from(value);
  throw new ModelError(`${formula} is ${value}, not a finite number`, { place, hint: "Check the parameters in it" });
}

/** The exact product, within the limit on size. */
export function multiplyConstants(a: Rational, b: Rational, place: Place): Rational {
  const product = a.mul(b);
  if (bits(product) > MOST_BITS) throw tooLarge(place);
  return product;
}

/** The exact inverse of a divisor, which `expr` names in the error if it is zero. */
export function invertConstant(divisor: Rational, expr: Expr, place: Place): Rational {
  if (divisor.sign !== 0) return Rational.ONE.div(divisor);
  throw new ModelError(`Division by zero in ${formatFormula(expr)}`, { place, hint: "Check the parameters in it" });
}

/** A power: exact for a whole exponent, else rounded once. */
export function raiseConstant(base: Rational, exponent: Rational, place: Place): Rational {
  if (exponent.denominator !== 1n || base.sign === 0) {
    return rounded(base.toNumber() ** exponent.toNumber(), `(${base})^(${exponent})`, place);
  }
  const count = abs(exponent.numerator);
  if (bits(base) === 1) return count % 2n === 0n ? Rational.ONE : base;
  if (bits(base) * Number(count) > MOST_BITS) throw tooLarge(place);
  const power = Rational.of(base.numerator ** count, base.denominator ** count);
  return exponent.sign < 0 ? Rational.ONE.div(power) : power;
}

/** A function of constants: exact where the result is rational by construction, else rounded once. */
export function callOnConstants(name: string, args: readonly Rational[], place: Place): Rational {
  const [first] = args;
  if (name === "abs") return first.abs();
  if (name === "sign") return Rational.from(first.sign);
  if (name === "floor") return Rational.of(first.floor());
  if (name === "ceil") return Rational.of(-first.neg().floor());
  if (name === "mod" && args[1].sign !== 0) return first.sub(args[1].mul(Rational.of(first.div(args[1]).floor())));
  if (name === "min") return args.reduce((a, b) => a.compare(b) <= 0 ? a : b);
  if (name === "max") return args.reduce((a, b) => a.compare(b) >= 0 ? a : b);
  const known = FUNCTIONS.get(name);
  if (!known) throw new ModelError(`${name}(…) is not a constant`, { place });
  if (name === "sqrt" && first.sign > 0) {
    // The root of the rounded argument can miss an exact root, such as that of 1.21, by one digit.
    const [top, bottom] = [first.numerator, first.denominator].map((part) => Math.sqrt(Number(part)));
    const root = Number.isInteger(top) && Number.isInteger(bottom) && Rational.of(BigInt(top), BigInt(bottom));
    if (root && root.mul(root).equals(first)) return root;
  }
  return rounded(known.apply(...args.map((arg) => arg.toNumber())), `${name}(${args.join(", ")})`, place);
}

/** Whether a relation holds between two numbers whose difference has this sign. */
function relationHolds(relation: Relation, sign: number): boolean {
  if (relation === "!=") return sign !== 0;
  return sign === 0 ? relation.includes("=") : relation.startsWith(sign < 0 ? "<" : ">");
}

/** The exact value of a formula that mentions only `params`. True counts as 1 and false as 0. */
export function evaluateConstant(expr: Expr, params: ReadonlyMap<string, Rational>, place: Place): Rational {
  const holds = (node: Expr): boolean => value(node).sign !== 0;
  const truth = (flag: boolean): Rational => flag ? Rational.ONE : Rational.ZERO;
  function value(node: Expr): Rational {
    switch (node.kind) {
      case "number":
        return node.value;
      case "boolean":
        return truth(node.value);
      case "name": {
        const known = params.get(node.name) ?? CONSTANTS.get(node.name);
        if (known !== undefined) return Rational.from(known);
        throw new ModelError(`"${node.name}" is not a parameter, and only constants may stand here`, {
          place,
          hint: suggestName(node.name, params.keys()),
        });
      }
      case "negate":
        return value(node.args[0]).neg();
      case "sum":
        return node.args.reduce((total, arg) => total.add(value(arg)), Rational.ZERO);
      case "product":
        return node.args.reduce((total, arg) => multiplyConstants(total, value(arg), place), Rational.ONE);
      case "divide":
        return multiplyConstants(value(node.args[0]), invertConstant(value(node.args[1]), node, place), place);
      case "power":
        return raiseConstant(value(node.args[0]), value(node.args[1]), place);
      case "call":
        return callOnConstants(node.name, node.args.map(value), place);
      case "compare":
        return truth(relationHolds(node.relation, value(node.args[0]).compare(value(node.args[1]))));
      case "not":
        return truth(!holds(node.args[0]));
      case "and":
        return truth(node.args.every(holds));
      case "or":
        return truth(node.args.some(holds));
      case "implies":
        return truth(!holds(node.args[0]) || holds(node.args[1]));
      case "iff":
        return truth(holds(node.args[0]) === holds(node.args[1]));
      case "conditional":
        return value(node.args[holds(node.args[0]) ? 1 : 2]);
    }
  }
  return value(expr);
}
