// Refusals of terms that are not multilinear, each with the auxiliary variable that would mend it.

import { ModelError, type Place } from "../../../support/errors.ts";
import type { Expr } from "../../../maths/expr/ast.ts";
import { formatFormula } from "../../../maths/expr/format.ts";

/** Where a term stands, and which names are in use. */
export interface Surroundings {
  readonly place: Place;
  isTaken(name: string): boolean;
}

function freshName(wanted: string, { isTaken }: Surroundings): string {
  let name = wanted;
  for (let k = 2; isTaken(name); k++) name = `${wanted}${k}`;
  return name;
}

function bracketed(expr: Expr): string {
  return ["name", "call", "number"].includes(expr.kind) ? formatFormula(expr) : `(${formatFormula(expr)})`;
}

function refusal(term: Expr, why: string, hint: string, { place }: Surroundings): ModelError {
  return new ModelError(`The term ${formatFormula(term)} is not multilinear: ${why}`, { place, hint });
}

/** For a product or power in which `signal` meets itself. */
export function repeatedSignal(term: Expr, signal: string, around: Surroundings): ModelError {
  const copy = freshName(`${signal.replace(/^der\((.*)\)$/, "der_$1").replace(/\W+$/, "")}_copy`, around);
  const hint = `Add the auxiliary variable .algebraic("${copy}").equation("${copy} = ${signal}"), ` +
    `and write ${copy} for ${signal} in one factor. Each further factor needs a copy of its own`;
  return refusal(term, `it multiplies ${signal} by itself`, hint, around);
}

/** For a quotient whose divisor varies. */
export function varyingDivisor(term: Expr, divisor: Expr, around: Surroundings): ModelError {
  const inverse = freshName("inverse", around);
  const hint = `Multiply the equation by ${bracketed(divisor)}, or add the auxiliary variable ` +
    `.algebraic("${inverse}").equation("${inverse}*${bracketed(divisor)} = 1") and multiply by ${inverse}`;
  return refusal(term, "it divides by a variable", hint, around);
}

function rootHint(radicand: Expr, around: Surroundings): string {
  const root = freshName("root", around);
  const copy = freshName(`${root}_copy`, around);
  return `Add the auxiliary variables .algebraic("${root}").algebraic("${copy}").equation("${copy} = ${root}")` +
    `.equation("${root}*${copy} = ${
      formatFormula(radicand)
    }").inequality("${root} >= 0"), and write ${root} for the term`;
}

function switchHint(gap: string, meaning: string, around: Surroundings): string {
  const flag = freshName("above", around);
  return `Add the auxiliary variable .binary("${flag}").inequality("${gap}*(1 - 2*${flag}) <= 0"), ` +
    `and write ${meaning.replaceAll("#", flag)} for the term`;
}

function hintFor(term: Expr, around: Surroundings): string {
  const [first, second] = "args" in term ? term.args.map(bracketed) : [];
  const name = term.kind === "call" ? term.name : "";
  if (term.kind === "call" && name === "sqrt") return rootHint(term.args[0], around);
  if (term.kind === "power" && formatFormula(term.args[1]) === "0.5") return rootHint(term.args[0], around);
  if (name === "abs") return switchHint(first, `(2*# - 1)*${first}`, around);
  if (name === "sign") return switchHint(first, "(2*# - 1)", around);
  if (name === "max") return switchHint(`(${first} - ${second})`, `(#*${first} + (1 - #)*${second})`, around);
  if (name === "min") return switchHint(`(${first} - ${second})`, `(#*${second} + (1 - #)*${first})`, around);
  if (term.kind === "compare") {
    return switchHint(`(${first} - ${second})`, term.relation.startsWith("<") ? "(1 - #)" : "#", around);
  }
  const stand = freshName("w", around);
  return `Write an auxiliary variable ${stand} for it: an input if it depends only on time, or else a state with the ` +
    `differential equation that the term obeys, as der(${stand}) = ${stand}*der(x) for exp(x)`;
}

/** For a function, comparison or fractional power of something that varies. */
export function nonlinearTerm(term: Expr, around: Surroundings): ModelError {
  return refusal(term, "it is not a sum of products of different variables", hintFor(term, around), around);
}
