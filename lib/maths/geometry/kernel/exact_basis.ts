import { checkpoint } from "../../../support/budget.ts";
import { FINITE, type Halfspace } from "../halfspace.ts";

/** One column of a basis's inverse: the direction along which its own row grows and all others stay zero. */
export interface Column {
  readonly vector: readonly bigint[];
  /** The value of the column's own row at `vector`: the determinant at the time of its last change. */
  readonly scale: bigint;
  /** The row that it belongs to. Without one the column is a line, free in both directions. */
  readonly owner: Halfspace | undefined;
}

/**
 * A simplicial cone in homogeneous coordinates, kept as its integer generators. Pivots are fraction-free (Bareiss),
 * and leave alone the columns on which the entering row is zero, so sparse problems stay cheap. Immutable.
 */
export class ExactBasis {
  static readonly #wholeSpaces = new Map<number, ExactBasis>();

  private constructor(readonly columns: readonly Column[], readonly determinant: bigint) {}

  /** The cone `w > 0` over a whole space. */
  static wholeSpace(dimension: number): ExactBasis {
    let basis = ExactBasis.#wholeSpaces.get(dimension);
    if (!basis) {
      const columns = Array.from({ length: dimension + 1 }, (_, j) => ({
        vector: new Array<bigint>(dimension + 1).fill(0n).fill(1n, j, j + 1),
        scale: 1n,
        owner: j === 0 ? FINITE : undefined,
      }));
      basis = new ExactBasis(columns, 1n);
      ExactBasis.#wholeSpaces.set(dimension, basis);
    }
    return basis;
  }

  /** The row's value on each column. */
  values(row: readonly bigint[]): bigint[] {
    checkpoint();
    const { columns } = this;
    const values = new Array<bigint>(columns.length).fill(0n);
    const length = Math.min(row.length, columns[0]?.vector.length ?? 0);
    for (let i = 0; i < length; i++) {
      const entry = row[i];
      for (let j = 0; entry !== 0n && j < columns.length; j++) {
        const other = columns[j].vector[i];
        if (other !== 0n) values[j] += entry * other;
      }
    }
    return values;
  }

  /** A line on which the row with these values is not zero, or -1. */
  crossedLine(values: readonly bigint[]): number {
    return values.findIndex((value, j) => value !== 0n && !this.columns[j].owner);
  }

  /** The basis with `entering` as the owner of column `c`, on which it must not be zero. */
  pivot(entering: Halfspace, c: number, values: readonly bigint[] = this.values(entering.row)): ExactBasis {
    const { vector, scale } = this.columns[c];
    const factor = values[c] < 0n ? -this.determinant : this.determinant;
    const ray = factor === scale ? vector : vector.map((entry) => entry * factor / scale);
    const determinant = values[c] * factor / scale;
    const columns = this.columns.map((column, j): Column => {
      if (j === c) return { vector: ray, scale: determinant, owner: entering };
      const value = values[j];
      if (value === 0n) return column;
      checkpoint();
      const moved = column.vector.map((entry, i) =>
        entry === 0n && ray[i] === 0n ? 0n : (entry * determinant - value * ray[i]) / column.scale
      );
      return { vector: moved, scale: determinant, owner: column.owner };
    });
    return new ExactBasis(columns, determinant);
  }

  /** The face on which only the chosen columns are left. */
  face(keep: (column: Column, index: number) => boolean): ExactBasis {
    return new ExactBasis(this.columns.filter(keep), this.determinant);
  }

  /** The point at which every basis row equals `determinant`. */
  centre(): bigint[] {
    const point = this.columns[0].vector.map(() => 0n);
    for (const { vector, scale, owner } of this.columns) {
      if (!owner) continue;
      for (let i = 0; i < point.length; i++) {
        if (vector[i] === 0n) continue;
        point[i] += scale === this.determinant ? vector[i] : vector[i] * this.determinant / scale;
      }
    }
    return point;
  }
}
