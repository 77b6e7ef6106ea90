// One mode of a linear complementarity system, solved exactly in the Laplace domain, after Heemels, Schumacher and
// Weiland, "Linear Complementarity Systems". The point p holds the states, the inputs and 1; z holds the pairs' variables.

import { Rational } from "../../../maths/numeric/rational.ts";

/** The coefficients of a linear function. */
export type Row = readonly Rational[];

/** What a choice of one zero in each pair leads to. Every row is a function of the point. */
export interface SolvedMode {
  /** They are zero where the mode can flow. */
  readonly constraints: readonly Row[];
  /** The point, then z, during the flow, and the rate of the point. */
  readonly values: readonly Row[];
  readonly rates: readonly Row[];
  /** The point after the jump into the mode. */
  readonly projection: readonly Row[];
  /** The impulses in the point and z during that jump, the highest derivative of the delta function first. */
  readonly impulses: readonly (readonly Row[])[];
}

const { ZERO, ONE } = Rational;

/** Whether every coefficient is zero. */
export function isZeroRow(row: Row): boolean {
  return row.every((entry) => entry.sign === 0);
}

/** The row that picks one of `length` entries. */
export function unitRow(length: number, index: number): Row {
  return Array.from({ length }, (_, k) => k === index ? ONE : ZERO);
}

function addScaled(row: Row, factor: Rational, other: Row): Row {
  return factor.sign === 0 ? row : row.map((entry, k) => other[k].sign === 0 ? entry : entry.add(factor.mul(other[k])));
}

function scaled(row: Row, factor: Rational): Row {
  return row.map((entry) => entry.mul(factor));
}

/** The row times a matrix. */
export function applyRow(row: Row, matrix: readonly Row[]): Row {
  return matrix.reduce((sum, other, k) => addScaled(sum, row[k], other), unitRow(matrix[0].length, -1));
}

/** The row without the variables that lead the rows of `basis`, which has the same value where those are zero. */
export function reduceRow(row: Row, basis: readonly Row[]): Row {
  return basis.reduce((rest, other) => {
    const lead = other.findIndex((entry) => entry.sign !== 0);
    return addScaled(rest, rest[lead].div(other[lead]).neg(), other);
  }, row);
}

/** The rows that say something once `known` and all earlier rows are zero, simplified and scaled by positive numbers. */
export function independentRows(rows: readonly Row[], known: readonly Row[] = []): Row[] {
  const basis = [...known];
  for (const row of rows) {
    const rest = reduceRow(row, basis), lead = rest.find((entry) => entry.sign !== 0);
    if (lead) basis.push(scaled(rest, ONE.div(lead.abs())));
  }
  return basis.slice(known.length);
}

/**
 * Brings equations over the point and z to the form `z_i + … = 0`, differentiating each combination that lacks z. The
 * terms in the starting point that this brings, by rising powers of s, are appended to each row.
 */
function isolate(equations: readonly Row[], rates: readonly Row[], stateCount: number): Row[] | undefined {
  const size = rates.length, width = rates[0].length, solved = new Map<number, Row>();
  let differentiations = 0;
  for (const equation of equations) {
    let row: Row = [...equation, ...unitRow(size * stateCount, -1)];
    for (;;) {
      for (const [column, other] of solved) row = addScaled(row, row[column].neg(), other);
      if (!isZeroRow(row.slice(size, width))) break;
      if (isZeroRow(row.slice(0, stateCount)) || ++differentiations > stateCount) return undefined;
      row = [...applyRow(row, rates), ...row.slice(0, size), ...row.slice(width, -size)];
    }
    const column = size + row.slice(size).findIndex((entry) => entry.sign !== 0),
      pivot = scaled(row, ONE.div(row[column]));
    for (const [key, other] of solved) solved.set(key, addScaled(other, other[column].neg(), pivot));
    solved.set(column, pivot);
  }
  return equations.map((_, i) => scaled(solved.get(size + i)!, ONE.neg()));
}

/** Solves `point' = rates (point, z)` under the equations. Gives nothing if they do not fix z. */
export function solveMode(
  equations: readonly Row[],
  rates: readonly Row[],
  stateCount: number,
): SolvedMode | undefined {
  const size = rates.length, width = rates[0].length, solved = isolate(equations, rates, stateCount);
  if (!solved) return undefined;
  const feedback = solved.map((row) => row.slice(0, size)), identity = rates.map((_, i) => unitRow(size, i));
  const impulses: Row[][] = [], constraints: Row[] = [], values = [...identity, ...feedback];
  // Horner's scheme divides by sI - A: the quotient is the impulses, and the remainder is the jump.
  let point = identity.map(() => unitRow(size, -1));
  for (let power = stateCount - 1; power >= 0; power--) {
    const driving = solved.map((row) => row.slice(width + power * size, width + (power + 1) * size));
    const impulse = [...point, ...feedback.map((row, i) => addScaled(applyRow(row, point), ONE, driving[i]))];
    impulses.push(impulse);
    constraints.unshift(...driving);
    point = rates.map((row) => applyRow(row, impulse));
  }
  return {
    constraints: independentRows(constraints),
    values,
    rates: rates.map((row) => applyRow(row, values)),
    projection: point.map((row, i) => addScaled(row, ONE, identity[i])),
    impulses,
  };
}
