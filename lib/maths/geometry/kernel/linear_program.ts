import { checkpoint } from "../../../support/budget.ts";
import { Rational } from "../../numeric/rational.ts";
import { ExactBasis } from "./exact_basis.ts";
import { dot, type Halfspace } from "../halfspace.ts";

/**
 * Exact linear programs over the closure of one non-empty polyhedron, by the simplex method with Bland's rule.
 * Column 0 of the basis is the present vertex and the others are its edges. Each program starts where the last ended.
 */
export class LinearProgram {
  readonly #rows: readonly Halfspace[];
  readonly #order: ReadonlyMap<Halfspace | undefined, number>;
  #basis: ExactBasis;

  constructor(dimension: number, halfspaces: readonly Halfspace[]) {
    this.#rows = [...new Set(halfspaces.filter(({ row }) => row.length > 1))];
    this.#order = new Map(this.#rows.map((row, i) => [row, i]));
    this.#basis = ExactBasis.wholeSpace(dimension);
    for (const halfspace of this.#rows) {
      const values = this.#basis.values(halfspace.row);
      const line = this.#basis.crossedLine(values);
      if (line >= 0) this.#basis = this.#basis.pivot(halfspace, line, values);
    }
    for (;;) {
      const violated = this.#rows.find(({ row }) => dot(row, this.#vertex) < 0n);
      if (!violated) break;
      const values = this.#basis.values(violated.row);
      this.#basis = this.#basis.pivot(violated, this.#risingEdge(values), values);
    }
  }

  /** A point `(w, w z)` at which `objective·(1, z)` is greatest, or else a ray `(0, z)` along which it grows. */
  maximizer(objective: readonly bigint[]): readonly bigint[] {
    for (;;) {
      const values = this.#basis.values(objective);
      const line = this.#basis.crossedLine(values);
      if (line >= 0) return this.#basis.columns[line].vector.map((entry) => values[line] > 0n ? entry : -entry);
      const edge = this.#risingEdge(values);
      if (edge < 0) return this.#vertex;
      const blocking = this.#firstRowAlong(this.#basis.columns[edge].vector);
      if (!blocking) return this.#basis.columns[edge].vector;
      this.#basis = this.#basis.pivot(blocking, edge);
    }
  }

  /** The supremum of `objective·(1, z)`, or `undefined` if there is none. */
  maximum(objective: readonly bigint[]): Rational | undefined {
    const best = this.maximizer(objective);
    return best[0] === 0n ? undefined : Rational.of(dot(objective, best), best[0]);
  }

  /** The infimum of `objective·(1, z)`, or `undefined` if there is none. */
  minimum(objective: readonly bigint[]): Rational | undefined {
    return this.maximum(objective.map((entry) => -entry))?.neg();
  }

  get #vertex(): readonly bigint[] {
    return this.#basis.columns[0].vector;
  }

  #risingEdge(values: readonly bigint[]): number {
    let edge = -1;
    let earliest = Infinity;
    for (let j = 1; j < values.length; j++) {
      const order = values[j] > 0n ? this.#order.get(this.#basis.columns[j].owner)! : Infinity;
      if (order < earliest) [edge, earliest] = [j, order];
    }
    return edge;
  }

  #firstRowAlong(direction: readonly bigint[]): Halfspace | undefined {
    let first: Halfspace | undefined;
    let firstSlack = 1n;
    let firstRate = 0n;
    for (const halfspace of this.#rows) {
      checkpoint();
      const rate = -dot(halfspace.row, direction);
      if (rate <= 0n) continue;
      const slack = dot(halfspace.row, this.#vertex);
      if (slack * firstRate < firstSlack * rate) [first, firstSlack, firstRate] = [halfspace, slack, rate];
    }
    return first;
  }
}
