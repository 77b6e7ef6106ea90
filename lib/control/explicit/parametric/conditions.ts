// The optimality conditions of a multiparametric program.

import { dot } from "../../../maths/numeric/float_matrix.ts";
import { seededRandom } from "../../../maths/numeric/random.ts";
import { SparseLu } from "../../../maths/numeric/sparse_lu.ts";
import { checkpoint } from "../../../support/budget.ts";
import { addMultiple, type AffineRow, identityRows, lengthOf, RESOLUTION, scaled, unitVector } from "./rows.ts";

/** The constraint `row · (1, θ) + normal · z >= 0` on the decisions z at the parameter θ. */
export interface ParametricConstraint {
  readonly row: AffineRow;
  /** Of length 1. */
  readonly normal: readonly number[];
  readonly strict: boolean;
  /** How far inside it the solution is placed where it is active. */
  readonly margin: number;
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
  readonly #sides: Float64Array[] = [];
  readonly #factors = new Map<number, { lu: SparseLu; active?: readonly number[] }>();

  constructor(
    hessian: readonly (readonly number[])[],
    gradient: readonly AffineRow[],
    given: readonly ParametricConstraint[],
    width: number,
  ) {
    const n = hessian.length;
    const axes = identityRows(n);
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

  /** A right-hand side of zeros for the factors of these rows. Later calls reuse it. */
  emptySide({ length }: readonly number[]): Float64Array {
    return (this.#sides[length] ??= new Float64Array(this.hessian.length + length)).fill(0);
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
