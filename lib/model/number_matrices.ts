// Matrices of plain numbers, as users give them for linear models and weights.

import { isList, showValue } from "../support/check.ts";
import { InputError } from "../support/errors.ts";
import { describeShape, type Shape } from "./arrays.ts";

/** A matrix by rows. One with a single row or column may be a plain list, and one with a single entry a number. */
export type NumberMatrix = readonly (readonly number[])[] | readonly number[] | number;

/** Checks the entries of a matrix, and as much of its size as is known. A plain list lies whichever way fits. */
export function readNumberMatrix(name: string, given: unknown, wanted: Partial<Shape> | "square"): number[][] {
  if (typeof given !== "number" && !(isList(given) && given.length > 0)) {
    throw new InputError(`${name} must be a matrix, as a list of rows, but is ${showValue(given)}`);
  }
  const items: unknown[] = typeof given === "number" ? [given] : Array.from(given);
  const { rows, columns } = wanted === "square" ? { rows: items.length, columns: items.length } : wanted;
  const isRow = !items.some(isList) && (rows === 1 || rows === undefined && columns !== 1);
  const matrix = isRow ? [items] : items.map((row) => isList(row) ? Array.from(row) : [row]);
  matrix.forEach((row, i) => {
    if (row.length !== matrix[0].length) {
      throw new InputError(`Row ${i + 1} of ${name} has ${row.length} entries, but row 1 has ${matrix[0].length}`);
    }
    const j = row.findIndex((entry) => !Number.isFinite(entry));
    if (j >= 0) {
      throw new InputError(`Entry (${i + 1}, ${j + 1}) of ${name} is ${showValue(row[j])}, not a finite number`);
    }
  });
  const found = { rows: matrix.length, columns: matrix[0].length };
  const needed = { rows: rows ?? found.rows, columns: columns ?? found.columns };
  if (needed.rows === found.rows && needed.columns === found.columns) return matrix as number[][];
  throw new InputError(`${name} must be ${describeShape(needed)}, but is ${describeShape(found)}`);
}
