// The faces and results of regions as formulas.

import { affineExpr, type Expr, nameExpr, numberExpr } from "../../maths/expr/ast.ts";
import type { Halfspace } from "../../maths/geometry/halfspace.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import type { Result } from "./tree.ts";

/** A half-space as a comparison whose first variable has the coefficient 1. */
export function halfspaceExpr({ row, strict }: Halfspace, names: readonly string[]): Expr {
  const [constant = 0n, ...normal] = row;
  const lead = normal.find((entry) => entry !== 0n);
  if (lead === undefined) return { kind: "boolean", value: strict ? constant > 0n : constant >= 0n };
  const left = affineExpr(normal.map((entry) => Rational.of(entry, lead)), names, Rational.ZERO);
  const relation = lead > 0n ? (strict ? ">" : ">=") : (strict ? "<" : "<=");
  return { kind: "compare", relation, args: [left, numberExpr(Rational.of(-constant, lead))] };
}

/** A next state or an output of a region, over coordinates with these names. */
export function resultExpr(result: Result, names: readonly string[]): Expr {
  if (typeof result === "boolean") return { kind: "boolean", value: result };
  const used = result.row.flatMap((entry, column) => column > 0 && entry !== 0n ? [column] : []);
  const slopes = used.map((column) => result.coefficient(column));
  return affineExpr(slopes, used.map((column) => names[column - 1]), result.coefficient(0));
}

/** A Boolean signal, or its negation if `value` is 0. */
export function literalExpr(name: string, value: number): Expr {
  return value === 1 ? nameExpr(name) : { kind: "not", args: [nameExpr(name)] };
}
