// Exact linear programs that start from the answer of a simplex method in doubles. Nothing from doubles is trusted: a
// wrong guess only costs exact pivots.

import { checkpoint } from "../../../../support/budget.ts";
import { dot } from "../../../numeric/integer.ts";
import { LazyVector } from "../../../numeric/lazy_vector.ts";
import { Rational } from "../../../numeric/rational.ts";
import { type Halfspace, vectorOf } from "../../halfspace.ts";
import { LinearProgram } from "../../kernel/linear_program.ts";
import { stackOf } from "../redundancy.ts";

/** With no more coefficients than this, a few exact pivots from the last answer cost less than a guess. */
const MOST_COEFFICIENTS_UNGUIDED = 128;
/** Rates below this, on rows of length 1, are taken for zero. */
const NOISE = 1e-11;
const PIVOTS_PER_COLUMN = 50;
/** The owner of a column that no row holds at zero yet. */
const FREE = -1;

/** Swaps a row of a dictionary with the variable of a column. */
function pivot(table: readonly Float64Array[], leaving: number, column: number): void {
  const pivotRow = table[leaving];
  const inverse = 1 / pivotRow[column];
  for (let j = 0; j < pivotRow.length; j++) pivotRow[j] *= -inverse;
  pivotRow[column] = inverse;
  for (const row of table) {
    const factor = row[column];
    if (row === pivotRow || factor === 0) continue;
    row[column] = 0;
    for (let j = 0; j < row.length; j++) row[j] += factor * pivotRow[j];
  }
  pivotRow.fill(0)[column] = 1;
}

/** The row that first falls to zero as a column's variable moves in a direction, or -1. */
function blockingRow(table: readonly Float64Array[], column: number, direction: number): number {
  let first = -1;
  let shortest = Infinity;
  for (let i = 0; i < table.length - 1; i++) {
    const rate = -direction * table[i][column];
    // The added noise settles a tie for the steeper row.
    const step = (Math.max(0, table[i][0]) + NOISE ** 2) / rate;
    if (rate > NOISE && step < shortest) [first, shortest] = [i, step];
  }
  return first;
}

/** The rows that seem to be zero where the objective, which is the last vector, is greatest. `start` is in the set. */
function guessBasis(vectors: readonly LazyVector[], start: readonly number[]): number[] {
  const table = vectors.map(({ values }) => {
    const length = Math.hypot(...values.slice(1)) || 1;
    const row = Float64Array.from(values, (value) => value / length);
    for (let j = 1; j < row.length; j++) row[0] += row[j] * start[j - 1];
    return row;
  });
  const gains = table[table.length - 1];
  const owners = new Array<number>(gains.length).fill(FREE);
  for (let column = 1; column < gains.length; column++) {
    checkpoint();
    const direction = gains[column] < 0 ? -1 : 1;
    owners[column] = blockingRow(table, column, direction);
    if (owners[column] === FREE) owners[column] = blockingRow(table, column, -direction);
    if (owners[column] !== FREE) pivot(table, owners[column], column);
  }
  for (let pivots = PIVOTS_PER_COLUMN * gains.length; pivots > 0; pivots--) {
    checkpoint();
    let column = 1;
    for (let j = 2; j < gains.length; j++) if (gains[j] > gains[column]) column = j;
    const leaving = gains[column] > NOISE ? blockingRow(table, column, 1) : -1;
    if (leaving < 0) break;
    pivot(table, leaving, column);
    owners[column] = leaving;
  }
  return owners.filter((owner) => owner !== FREE);
}

/** Linear programs over the closure of one non-empty polyhedron. */
export class Optimizer {
  readonly #dimension: number;
  readonly #rows: readonly Halfspace[];
  readonly #program: LinearProgram;
  readonly #isGuided: boolean;
  #start: readonly number[] | undefined;

  constructor(dimension: number, halfspaces: readonly Halfspace[]) {
    this.#dimension = dimension;
    this.#rows = halfspaces;
    // Bounds do not count, since they keep exact pivots cheap in any dimension.
    const coefficients = halfspaces.reduce(
      (count, { row }) => count + row.filter((entry) => entry !== 0n).length - 2,
      0,
    );
    this.#program = new LinearProgram(dimension, halfspaces);
    this.#isGuided = coefficients > MOST_COEFFICIENTS_UNGUIDED;
  }

  /** A point `(w, w z)` at which `objective·(1, z)` is greatest, or else a ray `(0, z)` along which it grows. */
  maximizer(objective: readonly bigint[]): readonly bigint[] {
    const dimension = this.#dimension;
    const rows = this.#rows;
    if (!this.#isGuided) return this.#program.maximizer(objective);
    this.#start ??= stackOf(dimension, rows)!.witness().map((value) => value.toNumber());
    const vectors = [...rows.map((row) => vectorOf(row, dimension + 1)), LazyVector.of(objective, dimension + 1)];
    return this.#program.maximizer(objective, guessBasis(vectors, this.#start).map((i) => rows[i]));
  }

  /** The supremum of `objective·(1, z)`, or `undefined` if there is none. */
  maximum(objective: readonly bigint[]): Rational | undefined {
    const best = this.maximizer(objective);
    return best[0] === 0n ? undefined : Rational.of(dot(objective, best), best[0]);
  }

  /** As `maximum`, the infimum. */
  minimum(objective: readonly bigint[]): Rational | undefined {
    return this.maximum(objective.map((entry) => -entry))?.neg();
  }
}
