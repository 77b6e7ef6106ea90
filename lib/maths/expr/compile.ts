import { ModelError } from "../../support/errors.ts";
import type { Expr } from "./ast.ts";
import { CONSTANTS, FUNCTIONS, mod } from "./functions.ts";

/** Where compiled code finds a name: a constant, the time, or an entry of one of its two vectors. */
export type Slot = number | "time" | { readonly vector: "x" | "u"; readonly index: number };

/** Gives the slot of each name. An operator on a name, such as `der(x)`, is asked for by that text. */
export type Scope = (name: string) => Slot | undefined;

/** One compiled formula. Truth values are 1 and 0. */
export type CompiledScalar = (t: number, x: Float64Array, u: ArrayLike<number>) => number;

/** Several compiled formulas, which write their values to `out`. */
export type CompiledVector = (t: number, x: Float64Array, u: ArrayLike<number>, out: Float64Array) => void;

/** The names that `scopeOf` lays out. Earlier groups hide later ones. */
export interface ScopeLayout {
  readonly x?: readonly string[];
  readonly u?: readonly string[];
  readonly constants?: ReadonlyMap<string, number>;
}

/** The scope in which `x` and `u` hold the given names in order, and `t` is the time unless it is declared. */
export function scopeOf({ x = [], u = [], constants = new Map() }: ScopeLayout): Scope {
  const slots = new Map<string, Slot>([["t", "time"], ...constants]);
  u.forEach((name, index) => slots.set(name, { vector: "u", index }));
  x.forEach((name, index) => slots.set(name, { vector: "x", index }));
  return (name) => slots.get(name);
}

/** Engines leave very long functions unoptimised. */
const LONGEST_BODY = 6000;
const OPERATORS = { sum: " + ", product: " * ", divide: " / ", power: " ** ", and: " && ", or: " || " };
const RELATIONS = { "<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "===", "!=": "!==" };

// The code is made of fixed operators, numbers and indices alone: no text of a model reaches it.
function slotCode(name: string, scope: Scope): string {
  const slot = scope(name) ?? CONSTANTS.get(name);
  if (slot === undefined) throw new ModelError(`Unknown name "${name}"`);
  if (typeof slot === "number") return `(${slot})`;
  return slot === "time" ? "t" : `${slot.vector === "x" ? "x" : "u"}[${Number(slot.index)}]`;
}

function truthCode(expr: Expr, scope: Scope): string {
  const truths = (args: readonly Expr[]): string[] => args.map((arg) => truthCode(arg, scope));
  switch (expr.kind) {
    case "boolean":
      return expr.value ? "true" : "false";
    case "not":
      return `(!${truthCode(expr.args[0], scope)})`;
    case "and":
    case "or":
      return `(${truths(expr.args).join(OPERATORS[expr.kind])})`;
    case "implies":
      return `(!${truths(expr.args).join(" || ")})`;
    case "iff":
      return `(${truths(expr.args).join(" === ")})`;
    case "compare":
      return `(${expr.args.map((arg) => numberCode(arg, scope)).join(` ${RELATIONS[expr.relation]} `)})`;
    default:
      return `(${numberCode(expr, scope)} !== 0)`;
  }
}

function numberCode(expr: Expr, scope: Scope): string {
  const numbers = (args: readonly Expr[]): string[] => args.map((arg) => numberCode(arg, scope));
  switch (expr.kind) {
    case "number":
      return `(${expr.value.toNumber()})`;
    case "name":
      return slotCode(expr.name, scope);
    case "negate":
      return `(-${numberCode(expr.args[0], scope)})`;
    case "power": {
      const [base, exponent] = numbers(expr.args);
      if (exponent === "(2)") return `square(${base})`;
      return exponent === "(3)" ? `cube(${base})` : `(${base} ** ${exponent})`;
    }
    case "sum":
    case "product":
    case "divide":
      return `(${numbers(expr.args).join(OPERATORS[expr.kind])})`;
    case "conditional":
      return `(${truthCode(expr.args[0], scope)} ? ${numbers(expr.args.slice(1)).join(" : ")})`;
    case "call": {
      if (expr.name === "mod") return `mod(${numbers(expr.args).join(", ")})`;
      if (FUNCTIONS.has(expr.name)) return `Math.${expr.name}(${numbers(expr.args).join(", ")})`;
      const [operand] = expr.args;
      if (operand.kind !== "name") throw new ModelError(`${expr.name}(…) takes a single name`);
      return slotCode(`${expr.name}(${operand.name})`, scope);
    }
    default:
      return `(${truthCode(expr, scope)} ? 1 : 0)`;
  }
}

function instantiate<Compiled>(body: string): Compiled {
  const helpers = "const square = (v) => v * v, cube = (v) => v * v * v;";
  return new Function("mod", `"use strict"; ${helpers} return (t, x, u, out) => { ${body} };`)(mod);
}

/** Compiles one formula to a function of doubles. */
export function compileScalar(expr: Expr, scope: Scope): CompiledScalar {
  return instantiate(`return ${numberCode(expr, scope)};`);
}

/** Compiles formulas to one function that writes formula `i` to `out[targets[i]]`, or else to `out[i]`, in order. */
export function compileVector(exprs: readonly Expr[], scope: Scope, targets?: readonly number[]): CompiledVector {
  const bodies = [""];
  exprs.forEach((expr, i) => {
    if (bodies[bodies.length - 1].length > LONGEST_BODY) bodies.push("");
    bodies[bodies.length - 1] += `out[${Number(targets?.[i] ?? i)}] = ${numberCode(expr, scope)};`;
  });
  const parts = bodies.map(instantiate<CompiledVector>);
  return parts.length === 1 ? parts[0] : (t, x, u, out) => {
    for (const part of parts) part(t, x, u, out);
  };
}
