// Exact results as formulas, for the formats that write them as text.

import type { Linear } from "../discrete/dha/flat.ts";
import { affineExpr, type Expr } from "../maths/expr/ast.ts";

/** An affine formula whose signals have these names. */
export function linearExpr({ constant, terms }: Linear, names: readonly string[]): Expr {
  return affineExpr(terms.map(({ coefficient }) => coefficient), terms.map(({ signal }) => names[signal]), constant);
}
