// One convex quadratic or linear program in dense matrices.

import type { FloatMatrix } from "../numeric/float_matrix.ts";
import { ActiveSetQp } from "./active_set.ts";
import type { QpStatus } from "./dual_method.ts";
import type { SparseRow } from "./row_stack.ts";
import { squaresOf } from "./semidefinite.ts";

/** Minimise `z' H z / 2 + f · z` where `A z <= b`. An equation is two opposite rows. */
export interface Qp {
  /** Symmetric and positive semidefinite. Left out for a linear program. */
  readonly H?: FloatMatrix;
  readonly f: readonly number[];
  readonly A: FloatMatrix;
  readonly b: readonly number[];
}

/** Hints for one solve. */
export interface QpOptions {
  /** Ends the solve once nothing can cost less. Default: none. */
  readonly cutoff?: number;
  /** The size of each unknown in its own units, to which tolerances are relative. Default: 1. */
  readonly sizes?: readonly number[];
}

/** What a solve found. */
export interface QpSolution {
  readonly status: QpStatus;
  readonly point: readonly number[];
  readonly cost: number;
  /** Linearly independent rows that hold with equality, in ascending order. No other has a multiplier. */
  readonly active: readonly number[];
  /** At least 0. If optimal, `H z + f + A' m = 0`. If infeasible, `A' m = 0` and `b · m < 0`. */
  readonly multipliers: readonly number[];
}

function sparse(row: readonly number[], constant: number): SparseRow {
  const indices = [...row.keys()].filter((j) => row[j] !== 0);
  return { indices, values: indices.map((j) => row[j]), constant };
}

/** Solves a program by the dual active-set method. */
export function solveQp({ H = [], f, A, b }: Qp, { cutoff, sizes }: QpOptions = {}): QpSolution {
  const qp = new ActiveSetQp();
  for (const j of f.keys()) qp.addVariable(0, { size: sizes?.[j] ?? 1, unit: sizes?.[j] ?? 1 });
  for (const { weight, row } of squaresOf(H)) {
    qp.addSquare(sparse(row.map((entry) => entry * Math.sqrt(weight / 2)), 0));
  }
  A.forEach((row, i) => qp.addInequality(sparse(row, -b[i]), -1));
  qp.addPrice(sparse(f, 0));
  const status = qp.solve(cutoff);
  const { owners, slopes, columns, point } = qp.tableau;
  const multipliers = b.map((_, i) => Number(status === "infeasible" && i === qp.blocked));
  const active: number[] = [];
  for (let c = 0; c < columns; c++) {
    if (owners[c] < 0) continue;
    active.push(owners[c]);
    multipliers[owners[c]] = status === "infeasible" ? -slopes[c] : qp.tableau.multipliers[c];
  }
  return {
    status,
    point: [...point.subarray(0, f.length)],
    cost: qp.cost,
    active: active.sort((i, j) => i - j),
    multipliers,
  };
}
