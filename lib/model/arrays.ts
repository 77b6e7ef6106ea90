// Vectors and matrices of formulas, with MATLAB's rules. Builders and HYSDEL 3 expand them to scalars at once.

import { type Expr, joinExprs, nameExpr, numberExpr } from "../maths/expr/ast.ts";
import { isZero } from "../maths/expr/derivative.ts";
import { LimitError, ModelError, type Place } from "../support/errors.ts";

/** The size of a matrix. A vector is a column, and a scalar is 1 by 1. */
export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/** A matrix of formulas, with its entries column by column. */
export interface FormulaArray extends Shape {
  readonly entries: readonly Expr[];
}

/** The most entries of one vector or matrix. */
export const MOST_ENTRIES = 100_000;
/** Products of matrices share their parts, but whatever reads a formula walks each part as often as it stands. */
const MOST_SYMBOLS = 2_000_000;

const symbolCounts = new WeakMap<Expr, number>();

/** The nodes of a formula, as if it were written out. */
export function symbolsIn(expr: Expr): number {
  if (!("args" in expr)) return 1;
  if (!symbolCounts.has(expr)) symbolCounts.set(expr, expr.args.reduce((total, arg) => total + symbolsIn(arg), 1));
  return symbolCounts.get(expr)!;
}

/** A shape as messages give it: `3 by 1`. */
export function describeShape({ rows, columns }: Shape): string {
  return `${rows} by ${columns}`;
}

/** Whether it is 1 by 1. */
export function isScalar({ rows, columns }: Shape): boolean {
  return rows === 1 && columns === 1;
}

/** Whether it has a single row or a single column. */
export function isVector({ rows, columns }: Shape): boolean {
  return rows === 1 || columns === 1;
}

/** A formula as a 1 by 1 matrix. */
export function scalarArray(expr: Expr): FormulaArray {
  return { rows: 1, columns: 1, entries: [expr] };
}

/** Refuses a shape with too many entries. */
export function checkShape(shape: Shape, place: Place): void {
  if (shape.rows * shape.columns <= MOST_ENTRIES) return;
  const reason = `A matrix of ${describeShape(shape)} has more than ${MOST_ENTRIES.toLocaleString("en-US")} entries`;
  throw new LimitError(reason, { place });
}

/** The matrix whose entry in each row and column, from 0, is given. */
export function arrayOf({ rows, columns }: Shape, place: Place, at: (i: number, j: number) => Expr): FormulaArray {
  checkShape({ rows, columns }, place);
  let symbols = 0;
  const entries = Array.from({ length: rows * columns }, (_, k) => {
    const entry = at(k % rows, Math.floor(k / rows));
    symbols += rows * columns > 1 ? symbolsIn(entry) : 0;
    if (symbols <= MOST_SYMBOLS) return entry;
    const most = MOST_SYMBOLS.toLocaleString("en-US");
    throw new LimitError(`Written out in scalars, this formula has more than ${most} symbols`, {
      place,
      hint: "Name some of its products as parameters or auxiliaries",
    });
  });
  return { rows, columns, entries };
}

/** The matrix that consists of these names, column by column. */
export function arrayOfNames(
  names: readonly string[],
  shape: Shape = { rows: names.length, columns: 1 },
): FormulaArray {
  return { rows: shape.rows, columns: shape.columns, entries: names.map(nameExpr) };
}

function entryAt({ rows, entries }: FormulaArray, i: number, j: number): Expr {
  return entries[j * rows + i];
}

/** The error for two shapes that do not go together. `what` is the operation, such as `"+"`. */
export function mismatch(what: string, a: Shape, b: Shape, place: Place, hint?: string): ModelError {
  const isTransposed = a.rows === b.columns && a.columns === b.rows;
  return new ModelError(`The sizes in ${what} do not match: ${describeShape(a)} and ${describeShape(b)}`, {
    place,
    hint: hint ?? (isTransposed ? "Transpose one of them" : undefined),
  });
}

/** Applies an operation entry by entry. The parts have one shape, but a scalar goes with any. */
export function entrywise(
  what: string,
  parts: readonly FormulaArray[],
  place: Place,
  combine: (args: Expr[]) => Expr,
): FormulaArray {
  const shape = parts.find((part) => !isScalar(part)) ?? parts[0];
  const other = parts.find((part) => !isScalar(part) && (part.rows !== shape.rows || part.columns !== shape.columns));
  if (other) throw mismatch(what, shape, other, place);
  return arrayOf(
    shape,
    place,
    (i, j) => combine(parts.map((part) => isScalar(part) ? part.entries[0] : entryAt(part, i, j))),
  );
}

function multiplyPair(a: FormulaArray, b: FormulaArray, place: Place): FormulaArray {
  if (isScalar(a) || isScalar(b)) return entrywise('"*"', [a, b], place, (args) => joinExprs("product", args));
  if (a.columns !== b.rows) {
    throw mismatch('"*"', a, b, place, "The first needs as many columns as the second has rows");
  }
  return arrayOf({ rows: a.rows, columns: b.columns }, place, (i, j) => {
    const pairs = Array.from({ length: a.columns }, (_, k) => [entryAt(a, i, k), entryAt(b, k, j)]);
    return joinExprs("sum", pairs.filter((pair) => !pair.some(isZero)).map((pair) => joinExprs("product", pair)));
  });
}

/** The matrix product. A scalar factor scales. */
export function multiplyArrays(factors: readonly FormulaArray[], place: Place): FormulaArray {
  if (factors.every(isScalar)) return scalarArray(joinExprs("product", factors.map(({ entries }) => entries[0])));
  return factors.reduce((product, factor) => multiplyPair(product, factor, place));
}

/** The power of a square matrix, for a whole exponent of at least 0. */
export function raiseArray(base: FormulaArray, exponent: number, place: Place): FormulaArray {
  if (base.rows !== base.columns) {
    throw new ModelError(`Only a square matrix has powers, but this one is ${describeShape(base)}`, { place });
  }
  if (exponent === 0) return arrayOf(base, place, (i, j) => numberExpr(Number(i === j)));
  if (exponent === 1) return base;
  const half = raiseArray(base, Math.floor(exponent / 2), place);
  return multiplyArrays(exponent % 2 === 0 ? [half, half] : [half, half, base], place);
}

/** Rows for columns. */
export function transposeArray(array: FormulaArray, place: Place): FormulaArray {
  return arrayOf({ rows: array.columns, columns: array.rows }, place, (i, j) => entryAt(array, j, i));
}

/** As in MATLAB: the matrix with a vector on its diagonal, or the diagonal of a matrix. */
export function diagonalArray(array: FormulaArray, place: Place): FormulaArray {
  const { rows, columns, entries } = array;
  if (!isVector(array)) {
    return arrayOf({ rows: Math.min(rows, columns), columns: 1 }, place, (i) => entryAt(array, i, i));
  }
  const zero = numberExpr(0);
  return arrayOf({ rows: entries.length, columns: entries.length }, place, (i, j) => i === j ? entries[i] : zero);
}

/** Matrices side by side. An empty one is left out. */
export function joinColumns(given: readonly FormulaArray[], place: Place): FormulaArray {
  const parts = given.filter(({ entries }) => entries.length > 0);
  const other = parts.find(({ rows }) => rows !== parts[0].rows);
  if (other) throw mismatch("a row of a matrix", parts[0], other, place, "Parts side by side need as many rows");
  const shape = { rows: parts[0]?.rows ?? 0, columns: parts.reduce((total, { columns }) => total + columns, 0) };
  checkShape(shape, place);
  return { ...shape, entries: parts.flatMap(({ entries }) => entries) };
}

/** Matrices one below another. An empty one is left out. */
export function joinRows(given: readonly FormulaArray[], place: Place): FormulaArray {
  const parts = given.filter(({ entries }) => entries.length > 0);
  const other = parts.find(({ columns }) => columns !== parts[0].columns);
  if (other) throw mismatch("the rows of a matrix", parts[0], other, place, "Each row needs as many entries");
  return transposeArray(joinColumns(parts.map((part) => transposeArray(part, place)), place), place);
}

/** The sum, conjunction or disjunction of a vector, or of each column of a matrix. */
export function reduceArray(kind: "sum" | "and" | "or", array: FormulaArray, place: Place): FormulaArray {
  const { rows, columns, entries } = array;
  if (isVector(array) || entries.length === 0) return scalarArray(joinExprs(kind, entries));
  return arrayOf({ rows: 1, columns }, place, (_, j) => joinExprs(kind, entries.slice(j * rows, (j + 1) * rows)));
}

/** A formula for each entry of a target of this shape. A scalar serves for all, and a row for a column. */
export function fitArray(name: string, target: Shape, value: FormulaArray, place: Place): readonly Expr[] {
  const count = target.rows * target.columns;
  if (isScalar(value)) return Array<Expr>(count).fill(value.entries[0]);
  const fits = value.entries.length === count && (value.rows === target.rows || isVector(value) && isVector(target));
  if (fits) return value.entries;
  throw new ModelError(`${name} is ${describeShape(target)}, but its value is ${describeShape(value)}`, { place });
}
