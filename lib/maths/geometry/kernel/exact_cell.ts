import { Rational } from "../../numeric/rational.ts";
import { ExactBasis } from "./exact_basis.ts";
import { dot, FINITE, type Halfspace } from "../halfspace.ts";

/** A non-empty half-open polyhedron, worked on in BigInt alone. Immutable. */
export class ExactCell {
  private constructor(
    /** Spans the affine hull. Its centre lies in the relative interior. */
    readonly basis: ExactBasis,
    /** Every row so far that is not zero on the whole cell, oldest first. */
    readonly rows: readonly Halfspace[],
  ) {}

  static wholeSpace(dimension: number): ExactCell {
    return new ExactCell(ExactBasis.wholeSpace(dimension), [FINITE]);
  }

  get dimension(): number {
    return this.basis.columns.length - 1;
  }

  /** Whether the row is zero on the whole cell. */
  vanishes(row: readonly bigint[]): boolean {
    return this.basis.columns.every((column) => dot(row, column.vector) === 0n);
  }

  /** A point in the relative interior. */
  witness(): Rational[] {
    const [w, ...point] = this.basis.centre();
    return point.map((entry) => Rational.of(entry, w));
  }

  /** The intersection, or `undefined` if it is empty. */
  intersect(added: readonly Halfspace[]): ExactCell | undefined {
    let basis = this.basis;
    let rows = [...this.rows, ...added];
    for (const halfspace of added) {
      const values = basis.values(halfspace.row);
      const line = basis.crossedLine(values);
      if (line >= 0) basis = basis.pivot(halfspace, line, values);
    }
    // The dual simplex method on "every row >= 1", with Bland's rule against cycling.
    for (;;) {
      const centre = basis.centre();
      const { columns, determinant } = basis;
      const violated = rows.find(({ row }) => dot(row, centre) < determinant);
      if (!violated) return new ExactCell(basis, rows);
      const values = basis.values(violated.row);
      let c = -1;
      let oldest = Infinity;
      values.forEach((value, j) => {
        const age = value > 0n ? rows.indexOf(columns[j].owner!) : Infinity;
        if (age < oldest) [c, oldest] = [j, age];
      });
      if (c >= 0) {
        basis = basis.pivot(violated, c, values);
        continue;
      }
      // A positive combination of these rows is zero, so each of them is zero on the whole set (Motzkin).
      if (violated.strict || columns.some(({ owner }, j) => values[j] < 0n && owner!.strict)) return undefined;
      basis = basis.face((_, j) => values[j] === 0n);
      if (basis.columns.length === 0) return undefined;
      rows = rows.filter((row) => row !== violated && !columns.some(({ owner }, j) => values[j] < 0n && owner === row));
    }
  }
}
