// Reading and checking what one call on a builder declares.

import { showValue } from "../support/check.ts";
import { ModelError, type Place } from "../support/errors.ts";
import type { Expr } from "../maths/expr/ast.ts";
import { type Formula, parseFormula } from "../maths/expr/parse.ts";
import { checkName } from "../maths/expr/tokenize.ts";
import type { Rational } from "../maths/numeric/rational.ts";
import type { Located, SourceSignal } from "./source.ts";
import { firstRepeat } from "../support/collections.ts";

/** Lower and upper bound: numbers, `±Infinity` for none, or formulas of the parameters. */
export type Bounds = readonly [lower: number | string | Rational, upper: number | string | Rational];

/** Parses a formula, and keeps its text for later messages. */
export function locate(formula: Formula, place: Place): Located {
  return { expr: parseFormula(formula, place), place: { ...place, formula: String(formula) } };
}

/** Checks the name and bounds of a signal. */
export function declareSignal(
  block: string,
  { name, type, role }: Pick<SourceSignal, "name" | "type" | "role">,
  bounds?: Bounds,
): SourceSignal {
  checkName(name, { block });
  const place = { block, item: `${role === "auxiliary" && type === "boolean" ? "event" : role} ${name}` };
  if (bounds === undefined) return { name, type, role, place };
  if (!Array.isArray(bounds) || bounds.length !== 2) {
    throw new ModelError(`Bounds are [lower, upper], but got ${showValue(bounds)}`, { place });
  }
  const [low, high] = bounds;
  if (low === Infinity || high === -Infinity) {
    throw new ModelError(`The bounds of "${name}" are reversed`, { place, hint: "Write the lower bound first" });
  }
  const bound = (value: Formula): Expr | undefined =>
    Math.abs(value as number) === Infinity && typeof value === "number" ? undefined : parseFormula(value, place);
  return { name, type, role, place, lower: bound(low), upper: bound(high) };
}

/** Refuses a label that is not text. */
export function checkLabel(kind: string, label: unknown, place: Place): asserts label is string {
  if (typeof label !== "string" || label === "") {
    throw new ModelError(`The name of ${kind} must be text, but is ${showValue(label)}`, { place });
  }
}

/** Refuses a name that is declared twice. */
export function checkUniqueNames(declared: Iterable<{ readonly name: string; readonly place: Place }>): void {
  const repeated = firstRepeat(declared, ({ name }) => name);
  if (!repeated) return;
  throw new ModelError(`"${repeated.name}" is declared twice`, { place: repeated.place, hint: "Rename or remove one" });
}

/** Refuses two blocks of one name in a composition. */
export function checkUniqueBlocks(blocks: readonly { readonly name: string }[]): void {
  const repeated = firstRepeat(blocks, ({ name }) => name);
  if (!repeated) return;
  throw new ModelError(`Two blocks are named "${repeated.name}"`, {
    hint: 'Give each copy its own name with .named("…")',
  });
}
