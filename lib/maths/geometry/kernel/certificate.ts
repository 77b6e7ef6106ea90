// Proofs that rows leave no interior: by Gordan's theorem, that some positive combination of them is zero.
import { checkpoint } from "../../../support/budget.ts";
import type { FloatBasis } from "./float_basis.ts";
import type { StackBox } from "./stack_box.ts";
import { EPSILON, type FloatRow, UNDERFLOW } from "./float_row.ts";

/** Room for a combination of rows, and the errors of its entries. */
const sums: number[] = [];
const errors: number[] = [];

/** The places at which any of the rows is not zero. */
function placesOf(rows: readonly FloatRow[]): number[] {
  const places: number[] = [];
  for (const { indices } of rows) {
    for (let k = 0; k < indices.length; k++) if (!places.includes(indices[k])) places.push(indices[k]);
  }
  return places;
}

/**
 * Proves in doubles that the last row is a negative combination of the others, which own `columns` and are as many
 * as the places they use. With B those rows, G the columns, BG = I - D and a the row's computed coordinates, the
 * true multipliers x satisfy x = a + e + xD. If |e| + |a||D| < |a|/4, then B is regular and |x - a| < |a|/3.
 */
function provedByFloats(rows: readonly FloatRow[], columns: readonly number[], basis: FloatBasis): boolean {
  const { data, starts, coordinates } = basis;
  const count = columns.length;
  for (let j = 0; j < count; j++) {
    const start = starts[columns[j]];
    const coordinate = coordinates[columns[j]];
    let doubt = 0;
    for (let i = 0; i <= count; i++) {
      const { indices, values, tolerance } = rows[i];
      let sum = i === count ? -coordinate : i === j ? -1 : 0;
      let size = Math.abs(sum);
      for (let k = 0; k < indices.length; k++) {
        const term = values[k] * data[start + indices[k]];
        sum += term;
        size += Math.abs(term);
      }
      const deviation = Math.abs(sum) + size * tolerance + UNDERFLOW;
      doubt += i === count ? deviation : deviation * Math.abs(coordinates[columns[i]]);
    }
    if (!(4 * doubt < -coordinate)) return false;
  }
  return true;
}

/**
 * Proves in doubles that the rows have no common point in the box, also where they are too few for `provedByFloats`.
 * The multipliers are changed so that the combination is a negative constant, by as much as leaves them positive.
 * What rounding leaves of its slopes is then too small to matter on the box.
 */
export function missOnBox(
  rows: readonly FloatRow[],
  columns: readonly number[],
  { data, starts, coordinates, width }: FloatBasis,
  box: StackBox,
): boolean {
  // The first entries of the columns are the multipliers that make up the constant 1.
  let slack = Infinity;
  for (const j of columns) if (data[starts[j]] > 0) slack = Math.min(slack, -coordinates[j] / data[starts[j]]);
  if (slack === Infinity) return false;
  for (let k = 0; k < width; k++) {
    sums[k] = 0;
    errors[k] = 0;
  }
  for (let i = 0; i < rows.length; i++) {
    const { indices, values, tolerance } = rows[i];
    const weight = i === columns.length ? 1 : -coordinates[columns[i]] - slack * data[starts[columns[i]]];
    if (!(weight > 0)) continue;
    for (let k = 0; k < indices.length; k++) {
      const term = weight * values[k];
      sums[indices[k]] += term;
      errors[indices[k]] += Math.abs(term) * (tolerance + rows.length * EPSILON) + UNDERFLOW;
    }
  }
  return box.excludesAll(sums, errors);
}

/**
 * Narrows all combinations of the rows down to those that vanish, a place at a time, and asks whether the first has
 * one sign. The elimination is fraction-free and, as in `ExactBasis`, leaves alone what a place does not touch.
 */
function provedByIntegers(rows: readonly FloatRow[], places: readonly number[]): boolean {
  const combinations = rows.map((_, j) => ({ weights: rows.map((_, i): bigint => i === j ? 1n : 0n), scale: 1n }));
  let determinant = 1n;
  // The constant comes last, because nearly every row has one.
  for (const place of places.toSorted((a, b) => b - a)) {
    const users: number[] = [];
    for (let i = 0; i < rows.length; i++) if (rows[i].exact[place]) users.push(i);
    const values = combinations.map(({ weights }) => {
      let sum = 0n;
      for (const i of users) if (weights[i] !== 0n) sum += weights[i] * rows[i].exact[place];
      return sum;
    });
    const c = values.findIndex((value) => value !== 0n);
    if (c < 0) continue;
    if (combinations.length === 1) return false;
    const { weights, scale } = combinations[c];
    const spent = scale === determinant ? weights : weights.map((weight) => weight * determinant / scale);
    determinant = values[c] * determinant / scale;
    combinations.forEach((other, j) => {
      if (j === c || values[j] === 0n) return;
      checkpoint();
      other.weights = other.weights.map((x, i) =>
        x || spent[i] ? (x * determinant - spent[i] * values[j]) / other.scale : 0n
      );
      other.scale = determinant;
    });
    combinations.splice(c, 1);
  }
  const [{ weights }] = combinations;
  return weights.every((weight) => weight > 0n) || weights.every((weight) => weight < 0n);
}

/**
 * Whether a combination of all the rows with positive weights is proved to be zero. The last row has just been
 * expressed in the basis, and the others own its `columns`.
 */
export function cancelOut(rows: readonly FloatRow[], columns: readonly number[], basis: FloatBasis): boolean {
  const places = placesOf(rows);
  return (places.length === columns.length && provedByFloats(rows, columns, basis)) || provedByIntegers(rows, places);
}
