// Whether a formula is affine, or a polynomial, judged by how it is written.

import type { Place } from "../../support/errors.ts";
import type { Rational } from "../numeric/rational.ts";
import { type Expr, namesIn, numberExpr, substitute } from "./ast.ts";
import { evaluateConstant } from "./constant.ts";
import { derivative } from "./derivative.ts";
import { CONSTANTS } from "./functions.ts";

const LOW_DEGREE = 9;

/** The degree of a formula in the names that `varies`, as written: Infinity if it is no polynomial in them. */
function degreeOf(expr: Expr, varies: (name: string) => boolean): number {
  if (expr.kind === "name") return Number(varies(expr.name));
  if (!("args" in expr)) return 0;
  const degrees = expr.args.map((arg) => degreeOf(arg, varies));
  const highest = degrees.reduce((most, degree) => Math.max(most, degree), 0);
  if (highest === 0 || expr.kind === "negate" || expr.kind === "sum") return highest;
  if (expr.kind === "product") return degrees.reduce((sum, degree) => sum + degree);
  if (expr.kind === "divide") return degrees[1] === 0 ? highest : Infinity;
  if (expr.kind === "conditional") return degrees[0] === 0 ? highest : Infinity;
  const exponent = expr.kind === "power" && expr.args[1].kind === "number" ? expr.args[1].value.toNumber() : NaN;
  return exponent === 0 ? 0 : Number.isInteger(exponent) && exponent > 0 ? exponent * highest : Infinity;
}

/** Whether a formula is affine in the names that `varies`, whatever the values of the others. */
export function isAffine(expr: Expr, varies: (name: string) => boolean): boolean {
  return degreeOf(expr, varies) <= 1;
}

/** Whether a formula is a polynomial of low degree. Others can hide a narrow pulse between samples. */
export function isPolynomial(expr: Expr, varies: (name: string) => boolean): boolean {
  return degreeOf(expr, varies) <= LOW_DEGREE;
}

/** The exact coefficient of each of `names` and then the constant, if a formula is affine in them and reads no others. */
export function affineCoefficients(
  expr: Expr,
  names: readonly string[],
  params: ReadonlyMap<string, Rational>,
  place: Place,
): Rational[] | undefined {
  const varies = (name: string): boolean => names.includes(name);
  const read = namesIn(expr);
  const isKnown = [...read].every((name) => varies(name) || params.has(name) || CONSTANTS.has(name));
  if (!isKnown || !isAffine(expr, varies)) return undefined;
  const slopes = names.map((name) => read.has(name) ? derivative(expr, name) : numberExpr(0));
  const atOrigin = (part: Expr): Expr => substitute(part, (name) => varies(name) ? numberExpr(0) : undefined);
  return [...slopes, expr].map((part) => evaluateConstant(atOrigin(part), params, place));
}
