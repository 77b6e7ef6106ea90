// The optimality conditions of a multiparametric program, solved for one set of active constraints.

import { dot } from "../../../maths/numeric/float_matrix.ts";
import type { SparseLu } from "../../../maths/numeric/sparse_lu.ts";
import { solveQp } from "../../../maths/solver/qp.ts";
import type { Conditions, ParametricConstraint } from "./conditions.ts";
import { type AffineRow, identityRows, lengthOf, RESOLUTION, ROUNDING, scaled, unitVector } from "./rows.ts";

function largestEntry(vector: ArrayLike<number>, end: number): number {
  let most = 0;
  for (let j = 0; j < end; j++) most = Math.max(most, Math.abs(vector[j]));
  return most;
}

/** How the basic values change as the other value of one constraint rises from zero. */
export interface PivotColumn {
  /** Whether the constraint's own basic value rises, so that it can enter or leave the active set alone. */
  readonly isDiagonal: boolean;
  /** If not: how fast each basic value falls, or 0. */
  readonly falls: readonly number[];
}

function withoutNoise(value: number[], noise: number): AffineRow {
  return lengthOf(value, 1) > noise ? value : value.fill(0, Math.abs(value[0]) > noise ? 1 : 0);
}

/** The shortest step that gains each margin. Closed constraints can make up an equation, and then go without. */
export function shortestShift(constraints: readonly ParametricConstraint[], n: number): readonly number[] {
  const problem = {
    H: identityRows(n),
    f: unitVector(n, -1),
    A: constraints.map(({ normal }) => scaled(normal, -1)),
  };
  for (const closedCount of [true, false]) {
    const b = constraints.map(({ strict, margin }) => strict || closedCount ? -margin / ROUNDING : 0);
    const { status, point } = solveQp({ ...problem, b });
    if (status === "optimal") return scaled(point, ROUNDING);
  }
  return problem.f;
}

/** A set of active constraints. The basic value of a constraint is its multiplier if it is active, else its slack. */
export class Basis {
  readonly conditions: Conditions;
  /** Ascending. */
  readonly active: readonly number[];
  /** Each basic value as a function of θ. One that rounding alone keeps from being constant, or zero, is made so. */
  readonly values: readonly AffineRow[];
  /** What δ adds to each. */
  readonly perturbations: readonly number[];
  /** Each decision as a function of θ. */
  readonly decisions: readonly AffineRow[];

  private constructor(conditions: Conditions, active: readonly number[], lu: SparseLu) {
    const { gradient, constraints, width, relaxation, tilt } = conditions;
    const n = gradient.length;
    const side = conditions.emptySide(active);
    // The decisions and then the multipliers. Each starts as its right-hand side, and is solved column by column.
    const solved = [...gradient.map((row) => row.slice()), ...active.map((i) => constraints[i].row.slice())];
    for (let c = 0; c < width; c++) {
      for (let j = 0; j < side.length; j++) side[j] = -solved[j][c];
      lu.solve(side);
      for (let j = 0; j < side.length; j++) solved[j][c] = side[j];
    }
    for (let j = 0; j < side.length; j++) side[j] = j < n ? -tilt[j] : -relaxation[active[j - n]];
    lu.solve(side);

    const noiseIn = (rows: readonly AffineRow[]): number =>
      ROUNDING * rows.reduce((most, row) => Math.max(most, lengthOf(row)), 1);
    const decisions = solved.slice(0, n);
    const slackNoise = noiseIn(decisions);
    const multiplierNoise = noiseIn(solved.slice(n));
    const perturbations = relaxation.slice();
    let k = 0;
    this.values = constraints.map(({ row, normal }, i) => {
      if (active[k] === i) {
        perturbations[i] = side[n + k];
        return withoutNoise(solved[n + k++], multiplierNoise);
      }
      const slack = row.slice();
      for (let j = 0; j < n; j++) {
        if (normal[j] === 0) continue;
        for (let c = 0; c < width; c++) slack[c] += normal[j] * decisions[j][c];
        perturbations[i] += normal[j] * side[j];
      }
      return withoutNoise(slack, slackNoise);
    });
    this.conditions = conditions;
    this.active = active;
    this.perturbations = perturbations;
    this.decisions = decisions;
  }

  /** The basis with these active constraints, unless they leave the decisions open or depend on each other. */
  static of(conditions: Conditions, active: readonly number[]): Basis | undefined {
    const lu = conditions.factor(active);
    return lu && new Basis(conditions, active, lu);
  }

  /** What to add to the decisions to leave each of the constraints that they meet with equality its margin. */
  inwardShift(tight: readonly number[]): readonly number[] {
    const { active, conditions } = this;
    const { constraints, hessian: { length: n } } = conditions;
    if (tight.every((i) => constraints[i].margin === 0)) return unitVector(n, -1);
    if (tight.length > active.length) return shortestShift(tight.map((i) => constraints[i]), n);
    const side = conditions.emptySide(active);
    active.forEach((i, k) => side[n + k] = constraints[i].margin);
    return Array.from(conditions.factor(active)!.solve(side)).slice(0, n);
  }

  /** The effect of raising the multiplier of an inactive constraint, or the slack of an active one. */
  pivotColumn(index: number): PivotColumn {
    const { active, conditions } = this;
    const { constraints, hessian } = conditions;
    const n = hessian.length;
    const position = active.indexOf(index);
    const side = conditions.emptySide(active);
    if (position < 0) side.set(constraints[index].normal);
    else side[n + position] = 1;
    const change = conditions.factor(active)!.solve(side);
    const moved = largestEntry(change, n);
    const noise = RESOLUTION / 10 * largestEntry(change, change.length);
    const curvature = hessian.reduce((sum, row, j) => sum + change[j] * dot(row, change), 0);
    if ((position >= 0 || moved > noise) && curvature > ROUNDING * moved * moved) {
      return { isDiagonal: true, falls: [] };
    }
    const falls = unitVector(constraints.length, -1);
    if (position < 0) active.forEach((i, k) => falls[i] = -change[n + k]);
    else constraints.forEach(({ normal }, i) => falls[i] = active.includes(i) ? 0 : -dot(normal, change));
    for (let i = 0; i < falls.length; i++) if (Math.abs(falls[i]) <= noise) falls[i] = 0;
    return { isDiagonal: false, falls };
  }
}

/** An ascending list of indices, with one added if it is absent and removed if it is present. */
export function toggled(active: readonly number[], index: number): number[] {
  const at = active.findIndex((i) => i >= index);
  if (at < 0) return [...active, index];
  return active[at] === index ? active.toSpliced(at, 1) : active.toSpliced(at, 0, index);
}
