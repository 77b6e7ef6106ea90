// The weights of a quadratic cost, as matrices.

import { definiteBlock } from "../../maths/solver/semidefinite.ts";
import { type NumberMatrix, readNumberMatrix } from "../../model/number_matrices.ts";
import { nameList } from "../../model/values.ts";
import { findEntries } from "../../model/vectors.ts";
import { firstRepeat } from "../../support/collections.ts";
import { checkOptions, isList, isRecord } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";

/** A symmetric matrix, its diagonal as a list or by name, or one number for the whole diagonal. */
export type QuadraticWeight = NumberMatrix | Readonly<Record<string, number | readonly number[]>>;

/** Refuses a square matrix that is not symmetric and positive semidefinite, to within rounding, and names the entry. */
export function checkSemidefinite(name: string, matrix: readonly (readonly number[])[]): void {
  // Weights are often pasted with ten digits or so, which leaves a singular one indefinite by about that much.
  const slack = Math.sqrt(Number.EPSILON);
  const fail = (reason: string): never => {
    throw new InputError(`${name} is not positive semidefinite: ${reason}`);
  };
  matrix.forEach((row, i) => row[i] < 0 && fail(`entry (${i + 1}, ${i + 1}) is ${row[i]}`));
  // With a unit diagonal, the verdict does not depend on the units of the signals.
  const scaled = matrix.map((row, i) =>
    row.map((entry, j) => {
      const size = Math.sqrt(row[i]) * Math.sqrt(matrix[j][j]);
      if (Math.abs(entry - matrix[j][i]) > slack * size) {
        throw new InputError(
          `${name} is not symmetric: entry (${i + 1}, ${j + 1}) is ${entry}, but (${j + 1}, ${i + 1}) is ${
            matrix[j][i]
          }`,
        );
      }
      if (Math.abs(entry) > (1 + slack) * size) {
        fail(`entry (${i + 1}, ${j + 1}), ${entry}, is too large for the diagonal`);
      }
      return i === j ? 1 + slack : entry && entry / size;
    })
  );
  const failing = definiteBlock(scaled) + 1;
  if (failing <= matrix.length) fail(`its block up to entry (${failing}, ${failing}) has a negative eigenvalue`);
}

/** The weight of each signal that a record names. That of a vector is a number for each entry, or one for all. */
function weightsOfEntries(name: string, given: object, names: readonly string[]): Map<string, unknown> {
  const has = (signal: string): boolean => names.includes(signal);
  const weights = Object.entries(given).flatMap(([key, weight]): [string, unknown][] => {
    const vector = has(key) ? undefined : findEntries(key, has);
    if (!vector) return [[key, weight]];
    if (isList(weight)) return Object.entries(nameList(vector.names, weight, `${name} of "${key}"`));
    return vector.names.map((entry) => [entry, weight]);
  });
  checkOptions(name, Object.fromEntries(weights), names);
  const repeated = firstRepeat(weights, ([signal]) => signal);
  if (repeated) throw new InputError(`${name} weighs "${repeated[0]}" twice`);
  return new Map(weights);
}

/** A weight over the signals `names` as a checked matrix. A signal that a record leaves out has no weight. */
export function readQuadraticWeight(name: string, given: unknown, names: readonly string[]): number[][] {
  const size = names.length;
  const diagonal = (entries: readonly unknown[]): unknown[][] =>
    entries.map((entry, i) => entries.map((_, j) => i === j ? entry : 0));
  let rows = given;
  if (typeof given === "number") rows = diagonal(names.map(() => given));
  else if (isList(given)) rows = Array.from(given).some(isList) ? given : diagonal(Array.from(given));
  else if (isRecord(given)) {
    const bySignal = weightsOfEntries(name, given, names);
    rows = diagonal(names.map((signal) => bySignal.has(signal) ? bySignal.get(signal) : 0));
  }
  const matrix = readNumberMatrix(name, rows, { rows: size, columns: size });
  checkSemidefinite(name, matrix);
  return matrix;
}
