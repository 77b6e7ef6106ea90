// A model as it was written, with the parameters still symbolic. It is plain data.

import type { Located, SourceParameter } from "../../model/source.ts";
import { showValue } from "../../support/check.ts";
import { ModelError, type Place } from "../../support/errors.ts";
import type { Expr } from "../../maths/expr/ast.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { parseFormula } from "../../maths/expr/parse.ts";

/** The names of a multilinear model's variables, by kind, in order of declaration. */
export interface MultilinearVariables {
  /** The continuous states `x`. */
  readonly state: readonly string[];
  /** The inputs `u`. */
  readonly input: readonly string[];
  /** The continuous algebraic variables `y`. */
  readonly algebraic: readonly string[];
  /** The binary variables `z`. */
  readonly binary: readonly string[];
}

/** A function that is zero, or at most zero. `label` stands for it in results and messages. */
export interface Statement extends Located {
  readonly label: string;
}

/** A whole model. */
export interface MultilinearSource {
  readonly name: string;
  readonly parameters: readonly SourceParameter[];
  readonly variables: MultilinearVariables;
  readonly equations: readonly Statement[];
  readonly inequalities: readonly Statement[];
  /** What the builder had to say about its calls. */
  readonly warnings?: readonly string[];
}

export type StatementKind = "equation" | "inequality";

/** The names of the signal vector `v = (x', x, u, y, z)`. */
export function signalNames({ state, input, algebraic, binary }: MultilinearVariables): string[] {
  return [...state.map((name) => `der(${name})`), ...state, ...input, ...algebraic, ...binary];
}

function difference(left: Expr, right: Expr): Expr {
  const isZero = right.kind === "number" && right.value.sign === 0;
  return isZero ? left : { kind: "sum", args: [left, { kind: "negate", args: [right] }] };
}

/** Parses `left = right` or `left <= right`. A chain such as `0 <= x <= 1` gives one statement for each link. */
export function readStatements(kind: StatementKind, text: string, block: string, label?: string): Statement[] {
  if (label !== undefined && (typeof label !== "string" || label === "")) {
    throw new ModelError(`The label of an ${kind} is text, but got ${showValue(label)}`, { place: { block } });
  }
  const place: Place = { block, item: label === undefined ? kind : `${kind} ${label}`, formula: String(text) };
  const expr = parseFormula(text, place, { operators: ["der"] });
  const links = expr.kind === "and" ? expr.args : [expr];
  return links.map((link, k) => {
    if (link.kind !== "compare" || link.relation === "!=" || (link.relation === "==") !== (kind === "equation")) {
      const hint = kind === "equation"
        ? 'Write it as "… = 0", or pass it to inequality'
        : 'Write it as "… <= 0", or pass it to equation';
      throw new ModelError(`This is not an ${kind}`, { place, hint });
    }
    const [left, right] = link.relation.startsWith(">") ? [link.args[1], link.args[0]] : link.args;
    const own = links.length === 1 ? label ?? text.trim() : label ? `${label} (${k + 1})` : formatFormula(link);
    return { expr: difference(left, right), place, label: own };
  });
}
