// Reading and checking what one call on a builder declares.

import { checkCount, checkOptions, isRecord, showValue } from "../support/check.ts";
import { ModelError, type Place } from "../support/errors.ts";
import type { Expr } from "../maths/expr/ast.ts";
import { type Formula, parseFormula } from "../maths/expr/parse.ts";
import { checkName } from "../maths/expr/tokenize.ts";
import { Rational } from "../maths/numeric/rational.ts";
import type { Located, SourceSignal } from "./source.ts";
import { firstRepeat } from "../support/collections.ts";
import { checkShape } from "./arrays.ts";
import { entryNames } from "./vectors.ts";
import { countOf } from "../support/display/view.ts";
import { normalName } from "../support/text/decode.ts";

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
  if (bounds === undefined) return { name: normalName(name), type, role, place };
  if (!Array.isArray(bounds) || bounds.length !== 2) {
    throw new ModelError(`Bounds are [lower, upper], but got ${showValue(bounds)}`, { place });
  }
  const [low, high] = bounds;
  if (low === Infinity || high === -Infinity) {
    throw new ModelError(`The bounds of "${name}" are reversed`, { place, hint: "Write the lower bound first" });
  }
  const bound = (value: Formula): Expr | undefined =>
    Math.abs(value as number) === Infinity && typeof value === "number" ? undefined : parseFormula(value, place);
  return { name: normalName(name), type, role, place, lower: bound(low), upper: bound(high) };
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

/** The size of a vector signal. Its entries are the signals `x1`, `x2`, … for the name `x`. */
export interface VectorSize {
  /** How many entries it has. */
  readonly size: number;
}

/** The size of a real vector signal, and its bounds. */
export interface VectorOptions extends VectorSize {
  /** One `[lower, upper]` for all entries, or a list with one for each. Default: none. */
  readonly bounds?: Bounds | readonly Bounds[];
}

/** The bounds of each entry of a vector. */
export function boundsOfEach(given: VectorOptions["bounds"], size: number, place: Place): (Bounds | undefined)[] {
  if (!Array.isArray(given) || !given.some(Array.isArray)) return Array(size).fill(given);
  if (given.length === size) return given;
  throw new ModelError(`There are ${given.length} pairs of bounds for ${countOf(size, "entry", "entries")}`, {
    place,
    hint: "Give one [lower, upper] for each entry, or one for all",
  });
}

/** The entries of a vector signal. */
export function declareVector(
  block: string,
  signal: Pick<SourceSignal, "name" | "type" | "role">,
  options: VectorOptions,
): SourceSignal[] {
  const { name, type, role } = signal;
  const { place } = declareSignal(block, signal);
  checkOptions(`The vector ${name}`, options, type === "real" && role !== "auxiliary" ? ["size", "bounds"] : ["size"]);
  checkCount(`The size of ${name}`, options.size, 1);
  const shape = { rows: options.size, columns: 1 };
  checkShape(shape, place);
  const bounds = boundsOfEach(options.bounds, options.size, place);
  return entryNames(name, shape).map((entry, k) => declareSignal(block, { name: entry, type, role }, bounds[k]));
}

/** Whether the argument after a signal's name makes it a vector. */
export function isVectorOptions(given: unknown): given is VectorOptions {
  return isRecord(given) && !(given instanceof Rational);
}
