// The optimality conditions of a multiparametric program, solved for one set of active constraints.

import { seededRandom } from "../../../maths/numeric/random.ts";
import { SparseLu } from "../../../maths/numeric/sparse_lu.ts";
import { checkpoint } from "../../../support/budget.ts";
import { addMultiple, type AffineRow, lengthOf, RESOLUTION, ROUNDING, scaled, unitVector } from "./rows.ts";

/** The constraint `row · (1, θ) + normal · z >= 0` on the decisions z at the parameter θ. */
export interface ParametricConstraint {
  readonly row: AffineRow;
  /** Of length 1. */
  readonly normal: readonly number[];
  readonly strict: boolean;
  /** How far inside it the solution is placed where it is active. */
  readonly margin: number;
}

function dot(first: ArrayLike<number>, second: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < first.length; j++) sum += first[j] * second[j];
  return sum;
}

function largestEntry(vector: ArrayLike<number>, first: number, end: number): number {
  let most = 0;
  for (let j = first; j < end; j++) most = Math.max(most, Math.abs(vector[j]));
  return most;
}

/** Takes vectors, the longest first, until they span all. Removes their span from `vectors` and from `others`. */
function takeSpanning(vectors: number[][], others: number[][], least: number): number[] {
  const taken: number[] = [];
  for (;;) {
    checkpoint();
    const lengths = vectors.map((vector) => lengthOf(vector));
    const best = lengths.reduce((most, length, i) => length > lengths[most] ? i : most, 0);
    if (!(lengths[best] > least)) return taken;
    taken.push(best);
    const unit = scaled(vectors[best], 1 / lengths[best]);
    for (const list of [vectors, others]) {
      list.forEach((vector, i) => list[i] = addMultiple(vector, -dot(vector, unit), unit));
    }
  }
}

/**
 * The conditions of Karush, Kuhn and Tucker for the least `z'Hz / 2 + gradient(θ) · z`, with H positive semidefinite.
 * Constraints and gradient are perturbed by an infinitesimal multiple δ of a random vector. That breaks every tie, so
 * that degenerate problems too have one basis at almost every θ.
 */
export class Conditions {
  readonly hessian: readonly (readonly number[])[];
  readonly gradient: readonly AffineRow[];
  readonly constraints: readonly ParametricConstraint[];
  /** The number of parameters, plus one for the constant. */
  readonly width: number;
  /** A basis that is optimal for large δ. */
  readonly firstActive: readonly number[];
  /** From this index on, constraints hold at 0 those decisions that nothing else limits. */
  readonly firstPin: number;
  /** What δ adds to each constraint, and to the gradient. */
  readonly relaxation: readonly number[];
  readonly tilt: readonly number[];
  readonly #factors = new Map<number, { lu: SparseLu; active?: readonly number[] }>();

  constructor(
    hessian: readonly (readonly number[])[],
    gradient: readonly AffineRow[],
    given: readonly ParametricConstraint[],
    width: number,
  ) {
    const n = hessian.length;
    const axes = hessian.map((_, j) => unitVector(n, j));
    const normals = [...given.map(({ normal }) => [...normal]), ...axes];
    takeSpanning(hessian.map((row) => [...row]), normals, RESOLUTION);
    const rest = normals.splice(given.length);
    const active = takeSpanning(normals, rest, RESOLUTION);
    const pins = takeSpanning(rest, [], RESOLUTION).flatMap((j) =>
      [1, -1].map((sign) => ({ row: unitVector(width, -1), normal: scaled(axes[j], sign), strict: false, margin: 0 }))
    );
    for (let i = 0; i < pins.length; i += 2) active.push(given.length + i);

    const random = seededRandom(1);
    this.hessian = hessian;
    this.gradient = gradient;
    this.constraints = [...given, ...pins];
    this.width = width;
    this.firstActive = active.sort((a, b) => a - b);
    this.firstPin = given.length;
    this.relaxation = this.constraints.map((_, i) => active.includes(i) ? 0 : 1 + random());
    this.tilt = active.reduce(
      (sum, i) => addMultiple(sum, 1 + random(), this.constraints[i].normal),
      unitVector(n, -1),
    );
  }

  /** The factors of `[H, -G'; G, 0]` for the active rows G, or nothing if it is singular. Later calls reuse them. */
  factor(active: readonly number[]): SparseLu | undefined {
    const n = this.hessian.length;
    const kept = this.#factors.get(active.length) ?? { lu: new SparseLu(n + active.length) };
    const { lu } = kept;
    if (kept.active === active) return lu;
    checkpoint();
    lu.clear();
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) lu.add(i, j, this.hessian[i][j]);
    active.forEach((index, k) => {
      const { normal } = this.constraints[index];
      for (let j = 0; j < n; j++) {
        lu.add(j, n + k, -normal[j]);
        lu.add(n + k, j, normal[j]);
      }
    });
    const isRegular = lu.factor();
    this.#factors.set(active.length, { lu, active: isRegular ? active : undefined });
    return isRegular ? lu : undefined;
  }
}

/** How the basic values change as the other value of one constraint rises from zero. */
export interface PivotColumn {
  /** Whether the constraint's own basic value rises, so that it can enter or leave the active set alone. */
  readonly isDiagonal: boolean;
  /** If not: how fast each basic value falls, or 0. */
  readonly falls: readonly number[];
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
  /** The decisions and then the multipliers, for the constant, each parameter, and δ. */
  readonly #columns: readonly Float64Array[];

  private constructor(conditions: Conditions, active: readonly number[], lu: SparseLu) {
    const { gradient, constraints, width, relaxation, tilt } = conditions;
    const n = gradient.length;
    const columns: Float64Array[] = [];
    let decisionSize = 1;
    let multiplierSize = 1;
    for (let c = 0; c <= width; c++) {
      const side = new Float64Array(n + active.length);
      for (let j = 0; j < n; j++) side[j] = c < width ? -gradient[j][c] : -tilt[j];
      active.forEach((i, k) => side[n + k] = c < width ? -constraints[i].row[c] : -relaxation[i]);
      columns.push(lu.solve(side));
      if (c === width) break;
      decisionSize = Math.max(decisionSize, largestEntry(columns[c], 0, n));
      multiplierSize = Math.max(multiplierSize, largestEntry(columns[c], n, n + active.length));
    }
    const perturbations: number[] = [];
    let k = 0;
    this.values = constraints.map(({ row, normal }, i) => {
      const at = active[k] === i ? n + k++ : -1;
      const value: number[] = [];
      for (let c = 0; c < width; c++) value.push(at >= 0 ? columns[c][at] : row[c] + dot(normal, columns[c]));
      perturbations.push(at >= 0 ? columns[width][at] : relaxation[i] + dot(normal, columns[width]));
      const noise = ROUNDING * (at >= 0 ? multiplierSize : decisionSize);
      return largestEntry(value, 1, width) > noise ? value : value.fill(0, Math.abs(value[0]) > noise ? 1 : 0);
    });
    this.conditions = conditions;
    this.active = active;
    this.perturbations = perturbations;
    this.#columns = columns;
  }

  /** The basis with these active constraints, unless they leave the decisions open or depend on each other. */
  static of(conditions: Conditions, active: readonly number[]): Basis | undefined {
    const lu = conditions.factor(active);
    return lu && new Basis(conditions, active, lu);
  }

  /** Each decision as a function of θ. */
  decisions(): number[][] {
    const columns = this.#columns.slice(0, -1);
    return this.conditions.gradient.map((_, j) => columns.map((column) => column[j]));
  }

  /** What to add to the decisions to leave each active constraint its margin. */
  inwardShift(): number[] {
    const { constraints, gradient } = this.conditions;
    const side = Float64Array.from([...gradient.map(() => 0), ...this.active.map((i) => constraints[i].margin)]);
    return [...this.conditions.factor(this.active)!.solve(side).subarray(0, gradient.length)];
  }

  /** The effect of raising the multiplier of an inactive constraint, or the slack of an active one. */
  pivotColumn(index: number): PivotColumn {
    const { active, conditions } = this;
    const { constraints, hessian } = conditions;
    const n = hessian.length;
    const position = active.indexOf(index);
    const side = new Float64Array(n + active.length);
    if (position < 0) side.set(constraints[index].normal);
    else side[n + position] = 1;
    const change = conditions.factor(active)!.solve(side);
    const moved = largestEntry(change, 0, n);
    const noise = RESOLUTION / 10 * largestEntry(change, 0, change.length);
    const curvature = hessian.reduce((sum, row, j) => sum + change[j] * dot(row, change), 0);
    if ((position >= 0 || moved > noise) && curvature > ROUNDING * moved * moved) {
      return { isDiagonal: true, falls: [] };
    }
    const falls = unitVector(constraints.length, -1);
    if (position < 0) active.forEach((i, k) => falls[i] = -change[n + k]);
    else constraints.forEach(({ normal }, i) => falls[i] = active.includes(i) ? 0 : -dot(normal, change));
    return { isDiagonal: false, falls: falls.map((speed) => Math.abs(speed) > noise ? speed : 0) };
  }
}

/** An ascending list of indices, with one added if it is absent and removed if it is present. */
export function toggled(active: readonly number[], index: number): number[] {
  const at = active.findIndex((i) => i >= index);
  if (at < 0) return [...active, index];
  return active[at] === index ? active.toSpliced(at, 1) : active.toSpliced(at, 0, index);
}
