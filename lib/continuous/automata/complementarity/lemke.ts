import { checkpoint } from "../../../support/budget.ts";
import { MAX_ROUNDS, NOISE } from "../../ode/tolerances.ts";

/**
 * Solves `0 <= z ⊥ M z + q >= 0` by Lemke's method, which finds a solution whenever `M` is positive semidefinite and
 * there is one. The diagonal of `M` must be positive.
 */
export function solveLcp(M: readonly (readonly number[])[], q: readonly number[]): number[] | undefined {
  const n = q.length;
  if (q.every((value) => value >= 0)) return q.map(() => 0);
  const scales = M.map((row, i) => 1 / Math.sqrt(row[i]));
  // The columns are w, z, the artificial variable and the right side of w - M z - artificial = q, with M's diagonal 1.
  const artificial = 2 * n;
  const right = artificial + 1;
  const table = M.map((row, i) => [
    ...row.map((_, j) => Number(i === j)),
    ...row.map((entry, j) => -entry * scales[i] * scales[j]),
    -1,
    q[i] * scales[i],
  ]);
  const basis = q.map((_, i) => i);
  const least = Math.min(...table.map((row) => row[right]));
  let row = table.findIndex((it) => it[right] === least);
  let entering = artificial;
  for (let round = 0; round < n * MAX_ROUNDS && row >= 0; round++) {
    checkpoint();
    pivot(table, row, entering);
    const leaving = basis[row];
    basis[row] = entering;
    // Redundant contacts can leave the artificial variable in the basis, at a value that is only rounding.
    if (leaving === artificial || table[basis.indexOf(artificial)][right] <= -NOISE * least) {
      return scales.map((scale, i) =>
        basis.includes(n + i) ? Math.max(0, table[basis.indexOf(n + i)][right]) * scale : 0
      );
    }
    entering = (leaving + n) % artificial;
    row = blockingRow(table, entering);
  }
  return undefined;
}

function pivot(table: number[][], row: number, column: number): void {
  const scaled = table[row].map((entry) => entry / table[row][column]);
  table.forEach((other, i) => {
    table[i] = i === row ? scaled : other.map((entry, j) => entry - other[column] * scaled[j]);
  });
}

/** The row that first blocks a rising variable, or -1. Ties are broken lexicographically, so that no basis repeats. */
function blockingRow(table: readonly (readonly number[])[], column: number): number {
  let rows = [...table.keys()].filter((i) => table[i][column] > NOISE);
  for (const key of [table[0].length - 1, ...table.keys()]) {
    const least = Math.min(...rows.map((i) => table[i][key] / table[i][column]));
    rows = rows.filter((i) => table[i][key] / table[i][column] <= least + NOISE * Math.abs(least));
  }
  return rows[0] ?? -1;
}
