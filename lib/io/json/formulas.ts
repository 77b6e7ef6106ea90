// Formulas as text, and what all model classes build from them.

import type { Assignment, Located, SourceParameter } from "../../model/source.ts";
import { type Place, PolymodeError } from "../../support/errors.ts";
import type { Expr } from "../../maths/expr/ast.ts";
import { formatFormula } from "../../maths/expr/format.ts";
import { parseFormula } from "../../maths/expr/parse.ts";
import type { Entry } from "./entry.ts";
import type { Json, JsonObject } from "./parse.ts";
import { objectOf, unlessEmpty } from "./print.ts";

/** Whether `read` makes exactly this formula of a text. */
export function standsFor(expr: Expr, read: () => Expr | undefined): boolean {
  try {
    const found = read();
    return found !== undefined && formatFormula(found) === formatFormula(expr);
  } catch (error) {
    if (error instanceof PolymodeError) return false;
    throw error;
  }
}

/** A formula in its author's spelling, unless its names have since been changed. */
export function writeFormula({ expr, place: { formula } }: Located): string {
  return formula !== undefined && standsFor(expr, () => parseFormula(formula)) ? formula : formatFormula(expr);
}

/** Formulas by name. */
export function writeAssignments(assignments: readonly Assignment[]): JsonObject | undefined {
  return objectOf(assignments.map((assignment) => [assignment.target, writeFormula(assignment)]));
}

/** Parameters, each with its formula. */
export function writeParameters(parameters: readonly SourceParameter[]): Json | undefined {
  return unlessEmpty(parameters.map(({ name, value }) => ({ name, value: value && formatFormula(value) })));
}

/** Reads the formulas of one block. Equal texts share a tree, which is how a model tells that its modes agree. */
export class FormulaReader {
  readonly block: string;
  readonly #trees = new Map<string, Expr>();

  constructor(block: string) {
    this.block = block;
  }

  /** A formula in quotes, or a bare number or truth value. */
  formula(entry: Entry, item: string): Located {
    const { value } = entry;
    const formula = typeof value === "boolean"
      ? String(value)
      : typeof value === "string" || value === undefined
      ? entry.formula()
      : entry.exact().toString();
    const place: Place = entry.place({ block: this.block, item, formula });
    if (!this.#trees.has(formula)) this.#trees.set(formula, entry.checked(() => parseFormula(formula, place)));
    return { expr: this.#trees.get(formula)!, place };
  }

  optional(entry: Entry, item: string): Located | undefined {
    return entry.optional(() => this.formula(entry, item));
  }

  assignments(entry: Entry, itemOf: (target: string) => string): Assignment[] {
    return entry.entries().map(([target, formula]) => ({ ...this.formula(formula, itemOf(target)), target }));
  }

  parameters(entry: Entry): SourceParameter[] {
    return entry.distinct((parameter) => {
      const fields = parameter.fields("name", "value");
      const name = fields.name.name();
      const item = `parameter ${name}`;
      return {
        name,
        value: this.formula(fields.value, item).expr,
        place: parameter.place({ block: this.block, item }),
      };
    }, ({ name }) => name);
  }
}
