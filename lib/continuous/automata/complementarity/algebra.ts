// One mode of a linear complementarity system, solved exactly in the Laplace domain, after Heemels, Schumacher and
// Weiland, "Linear Complementarity Systems". The point p holds the states, the forcings and 1, and z the pairs' variables.

import { Rational } from "../../../maths/numeric/rational.ts";
import { checkpoint } from "../../../support/budget.ts";

/** The coefficients of a linear function. */
export type ExactRow = readonly Rational[];

/** What a choice of one zero in each pair leads to. Every row is a function of the point. */
export interface SolvedMode {
  /** They are zero where the mode can flow. */
  readonly constraints: readonly ExactRow[];
  /** The point, then z, during the flow, and the rate of the point. */
  readonly values: readonly ExactRow[];
  readonly rates: readonly ExactRow[];
  /** The point after the jump into the mode. */
  readonly projection: readonly ExactRow[];
  /** The states that this jump can change. */
  readonly moved: readonly number[];
  /** The impulses in the point and z during that jump, the highest derivative of the delta function first. */
  readonly impulses: readonly (readonly ExactRow[])[];
}

const { ZERO, ONE } = Rational;

/** Whether every coefficient is zero. */
export function isZeroRow(row: ExactRow): boolean {
  return row.every((entry) => entry.sign === 0);
}

/** The row that picks one of `length` entries. */
export function unitRow(length: number, index: number): ExactRow {
  return Array.from({ length }, (_, k) => k === index ? ONE : ZERO);
}

function addScaled(row: ExactRow, factor: Rational, other: ExactRow): ExactRow {
  return factor.sign === 0 ? row : row.map((entry, k) => other[k].sign === 0 ? entry : entry.add(factor.mul(other[k])));
}

function scaled(row: ExactRow, factor: Rational): ExactRow {
  return row.map((entry) => entry.sign === 0 ? entry : entry.mul(factor));
}

/** The row times a matrix. */
export function applyRow(row: ExactRow, matrix: readonly ExactRow[]): ExactRow {
  return matrix.reduce((sum, other, k) => addScaled(sum, row[k], other), unitRow(matrix[0].length, -1));
}

/** The row without the variables that lead the rows of `basis`, which has the same value where those are zero. */
export function reduceRow(row: ExactRow, basis: readonly ExactRow[]): ExactRow {
  return basis.reduce((rest, other) => {
    const lead = other.findIndex((entry) => entry.sign !== 0);
    return addScaled(rest, rest[lead].div(other[lead]).neg(), other);
  }, row);
}

/** The rows that say something once `known` and all earlier rows are zero, simplified and scaled by positive numbers. */
export function independentRows(rows: readonly ExactRow[], known: readonly ExactRow[] = []): ExactRow[] {
  const basis = [...known];
  for (const row of rows) {
    const rest = reduceRow(row, basis);
    const lead = rest.find((entry) => entry.sign !== 0);
    if (lead) basis.push(scaled(rest, ONE.div(lead.abs())));
  }
  return basis.slice(known.length);
}

/** An equation over the point and z, then its terms in the starting point by rising powers of s. */
interface Equation {
  readonly row: ExactRow;
  /** The given equations that it was combined from. */
  readonly origins: ReadonlySet<number>;
}

function padded(row: ExactRow, length: number): ExactRow {
  return row.length >= length ? row : [...row, ...unitRow(length - row.length, -1)];
}

/** The equation without the variable of `column`, which has the coefficient 1 in `pivot`. */
function eliminated(equation: Equation, column: number, pivot: Equation): Equation {
  const factor = equation.row[column];
  if (factor.sign === 0) return equation;
  const length = Math.max(equation.row.length, pivot.row.length);
  return {
    row: addScaled(padded(equation.row, length), factor.neg(), padded(pivot.row, length)),
    origins: new Set([...equation.origins, ...pivot.origins]),
  };
}

/**
 * Brings equations over the point and z to the form `z_i = …`, differentiating each combination that lacks z. If they do
 * not fix z, it gives the equations that are dependent.
 */
function isolate(
  equations: readonly ExactRow[],
  rates: readonly ExactRow[],
  stateCount: number,
): { rows: ExactRow[] } | number[] {
  const size = rates.length;
  const width = rates[0].length;
  const solved = new Map<number, Equation>();
  // Each differentiation uses up one degree of freedom of the state.
  let differentiations = 0;
  for (const [k, given] of equations.entries()) {
    checkpoint();
    let equation: Equation = { row: given, origins: new Set([k]) };
    for (;;) {
      for (const [column, other] of solved) equation = eliminated(equation, column, other);
      const { row, origins } = equation;
      if (!isZeroRow(row.slice(size, width))) break;
      differentiations++;
      if (isZeroRow(row.slice(0, stateCount)) || differentiations > stateCount) {
        return [...origins].sort((a, b) => a - b);
      }
      equation = { row: [...applyRow(row, rates), ...row.slice(0, size), ...row.slice(width)], origins };
    }
    const column = size + equation.row.slice(size).findIndex((entry) => entry.sign !== 0);
    const pivot = { ...equation, row: scaled(equation.row, ONE.div(equation.row[column])) };
    for (const [key, other] of solved) solved.set(key, eliminated(other, column, pivot));
    solved.set(column, pivot);
  }
  const length = Math.max(...Array.from(solved.values(), ({ row }) => row.length));
  return { rows: equations.map((_, i) => scaled(padded(solved.get(size + i)!.row, length), ONE.neg())) };
}

/** Solves `point' = rates (point, z)` under the equations. If they do not fix z, it gives those that are dependent. */
export function solveMode(
  equations: readonly ExactRow[],
  rates: readonly ExactRow[],
  stateCount: number,
): SolvedMode | number[] {
  const size = rates.length;
  const width = rates[0].length;
  const solved = isolate(equations, rates, stateCount);
  if (Array.isArray(solved)) return solved;
  const feedback = solved.rows.map((row) => row.slice(0, size));
  const identity = rates.map((_, i) => unitRow(size, i));
  const values = [...identity, ...feedback];
  const impulses: ExactRow[][] = [];
  const constraints: ExactRow[] = [];
  // Horner's scheme divides by sI - A: the quotient is the impulses, and the remainder is the jump.
  let jump = identity.map(() => unitRow(size, -1));
  for (let start = solved.rows[0].length - size; start >= width; start -= size) {
    checkpoint();
    const driving = solved.rows.map((row) => row.slice(start, start + size));
    const impulse = [...jump, ...feedback.map((row, i) => addScaled(applyRow(row, jump), ONE, driving[i]))];
    impulses.push(impulse);
    constraints.unshift(...driving);
    jump = rates.map((row) => applyRow(row, impulse));
  }
  return {
    constraints: independentRows(constraints),
    values,
    rates: rates.map((row) => applyRow(row, values)),
    projection: jump.map((row, i) => addScaled(row, ONE, identity[i])),
    moved: [...jump.keys()].filter((i) => !isZeroRow(jump[i])),
    impulses,
  };
}
