// Dynamics that are given as matrices, and the formulas that they stand for.

import { isList, showValue } from "../support/check.ts";
import { ModelError, type Place } from "../support/errors.ts";
import { listNames } from "../support/suggest.ts";
import { affineExpr, type Expr, joinExprs, nameExpr, numberExpr } from "../maths/expr/ast.ts";
import { parseFormula } from "../maths/expr/parse.ts";
import { Rational } from "../maths/numeric/rational.ts";
import type { Assignment, SourceSignal } from "./source.ts";

/** An entry of a matrix: a number, or a formula of the parameters. */
export type MatrixEntry = number | string | Rational;

/** A matrix by rows. One with a single row or column may be a plain list, and one with a single entry a number. */
export type MatrixEntries = readonly (readonly MatrixEntry[])[] | readonly MatrixEntry[] | number | Rational;

/**
 * Dynamics `x+ = A x + B u + f`, `y = C x + D u + g` over the real states, inputs and outputs in order of declaration.
 * A matrix that a mode leaves out is that of `always`, or else zero. An equation with none must be given by formulas.
 */
export interface AffineMatrices {
  /** States to next states. */
  readonly A?: MatrixEntries;
  /** Inputs to next states. */
  readonly B?: MatrixEntries;
  /** Offset of the next states. */
  readonly f?: MatrixEntries;
  /** States to outputs. */
  readonly C?: MatrixEntries;
  /** Inputs to outputs. */
  readonly D?: MatrixEntries;
  /** Offset of the outputs. */
  readonly g?: MatrixEntries;
}

/** The keys of `AffineMatrices`. */
export const MATRIX_NAMES: readonly string[] = ["A", "B", "f", "C", "D", "g"];

/** A matrix whose shape is not checked yet, since signals may still be declared. */
export interface GivenMatrix {
  /** A plain list is held as a column. */
  readonly rows: readonly (readonly Expr[])[];
  readonly isPlainList: boolean;
  readonly place: Place;
}

/** Checks the name and the entries of a matrix. `vectors` are the signals that would take a list too. */
export function readMatrix(
  key: string,
  given: ArrayLike<unknown>,
  place: Place,
  vectors: Iterable<string> = [],
): GivenMatrix {
  if (!MATRIX_NAMES.includes(key)) {
    throw new ModelError(`Unknown matrix "${key}"`, {
      place,
      hint: `Choose from ${listNames([...MATRIX_NAMES, ...vectors])}`,
    });
  }
  const entry = (value: unknown): Expr => {
    if (typeof value === "string") return parseFormula(value, { ...place, item: `${place.item}, ${key}` });
    if (value instanceof Rational || Number.isFinite(value)) return numberExpr(value as number);
    throw new ModelError(`${key} holds ${showValue(value)}, not a finite number`, { place });
  };
  const items = Array.from(given);
  const isPlainList = !items.some(isList);
  return { rows: items.map((row) => isList(row) ? Array.from(row, entry) : [entry(row)]), isPlainList, place };
}

function shaped(key: string, matrix: GivenMatrix, height: number, width: number, hint: string): GivenMatrix["rows"] {
  const rows = matrix.isPlainList && height === 1 ? [matrix.rows.flat()] : matrix.rows;
  if (rows.length === height && rows.every(({ length }) => length === width)) return rows;
  if (height * width === 0 && rows.flat().length === 0) return Array.from({ length: height }, () => []);
  const shape = key === "f" || key === "g" ? `have ${height} entries` : `be ${height} by ${width}`;
  throw new ModelError(`${key} must ${shape}`, { place: matrix.place, hint });
}

/** The sum of the entries times the names, and the last entry. */
function rowExpr(entries: readonly Expr[], names: readonly string[]): Expr {
  const numbers = entries.map((entry) => entry.kind === "number" ? entry.value : Rational.ZERO);
  const symbolic = entries.flatMap((entry, j) =>
    entry.kind === "number" ? [] : [j < names.length ? joinExprs("product", [entry, nameExpr(names[j])]) : entry]
  );
  if (symbolic.length > 0 && numbers.every(({ sign }) => sign === 0)) return joinExprs("sum", symbolic);
  return joinExprs("sum", [...symbolic, affineExpr(numbers.slice(0, -1), names, numbers[names.length])]);
}

/** The formulas of each equation of which `own` has a matrix. Its other matrices come from `shared`, or are zero. */
export function matrixAssignments(
  own: ReadonlyMap<string, GivenMatrix>,
  shared: ReadonlyMap<string, GivenMatrix>,
  signals: readonly Pick<SourceSignal, "name" | "type" | "role">[],
): Assignment[] {
  if (own.size === 0) return [];
  const [states, inputs, outputs] = ["state", "input", "output"].map((wanted) =>
    signals.filter(({ type, role }) => type === "real" && role === wanted).map(({ name }) => name)
  );
  const hint = `Give it by rows. The model has ${states.length} real states, ${inputs.length} real inputs and ` +
    `${outputs.length} real outputs`;
  const equation = (targets: readonly string[], keys: readonly string[]): Assignment[] => {
    const [first] = keys.flatMap((key) => own.get(key) ?? []);
    if (!first) return [];
    const blocks = [states.length, inputs.length, 1].map((width, i) => {
      const matrix = own.get(keys[i]) ?? shared.get(keys[i]);
      const zeros = Array<Expr>(width).fill(numberExpr(0));
      return matrix ? shaped(keys[i], matrix, targets.length, width, hint) : targets.map(() => zeros);
    });
    return targets.map((target, i) => (
      { target, place: first.place, expr: rowExpr(blocks.flatMap((rows) => rows[i]), [...states, ...inputs]) }
    ));
  };
  return [...equation(states, MATRIX_NAMES.slice(0, 3)), ...equation(outputs, MATRIX_NAMES.slice(3))];
}
