// From an exact program to doubles in which a solver's absolute tolerances make sense.

import type { Linear } from "../../../discrete/dha/flat.ts";
import type { Column, Row } from "../../../discrete/mld/encoding/program.ts";
import { Rational } from "../../../maths/numeric/rational.ts";
import type { FloatProblem } from "../../../maths/solver/highs.ts";
import type { SparseRow } from "../../../maths/solver/row_stack.ts";
import { checkpoint } from "../../../support/budget.ts";
import { largestOf } from "../problem/sizes.ts";

/** Columns whose ranges are this wide keep their units. */
const NARROWEST = 1e-1;
const WIDEST = 1e6;
/** A row's binaries get coefficients of at most this, when its largest real coefficient is 1. */
const LARGEST_BIG_M = 1e9;
/** The costs lie between these where their spread allows. */
const SMALLEST_COST = 1e-3;
const LARGEST_COST = 1e5;

/** Scaling by a power of two loses no digit. */
function powerOfTwo(near: number): number {
  return 2 ** Math.round(Math.log2(near));
}

function divide({ indices, values, constant }: SparseRow, divisor: number): SparseRow {
  return { indices, values: values.map((value) => value / divisor), constant: constant / divisor };
}

/** A column is `origin + unit * scaled`. `influence` is its largest coefficient. */
function axisOf({ binary, range: { lower, upper } }: Column, influence: number): { origin: Rational; unit: number } {
  const width = lower && upper ? upper.sub(lower).toNumber() : Infinity;
  if (binary || width === Infinity) {
    return {
      origin: Rational.ZERO,
      unit: !binary && influence > 0 && influence < 1e-3 ? powerOfTwo(1 / influence) : 1,
    };
  }
  const unit = width > WIDEST ? width / WIDEST : width > 0 && width < NARROWEST ? Math.max(width, 1e-200) : 1;
  return { origin: lower!.abs().toNumber() > 100 * width ? lower! : Rational.ZERO, unit: powerOfTwo(unit) };
}

export class Scaling {
  readonly bounds: FloatProblem["bounds"];
  readonly binary: readonly boolean[];
  readonly objective: SparseRow;
  /** The cost that 1 in the scaled objective stands for. */
  readonly costUnit: number;
  readonly #axes: readonly { origin: Rational; unit: number }[];

  constructor(columns: readonly Column[], rows: readonly Row[], cost: Linear) {
    const influence = columns.map(() => 0);
    for (const { signal, coefficient } of rows.flatMap(({ kind, value }) => kind === "cost" ? [] : value.terms)) {
      const { lower, upper } = columns[signal].range;
      if (!lower || !upper) influence[signal] = Math.max(influence[signal], Math.abs(coefficient.toNumber()));
    }
    this.#axes = columns.map((column, j) => axisOf(column, influence[j]));
    this.binary = columns.map(({ binary }) => binary);
    this.bounds = columns.map(({ range: { lower, upper } }, j) => {
      const { origin, unit } = this.#axes[j];
      return [
        lower ? lower.sub(origin).toNumber() / unit : -Infinity,
        upper ? upper.sub(origin).toNumber() / unit : Infinity,
      ];
    });
    const objective = this.#inScaledColumns(cost);
    const largest = largestOf(objective.values);
    const smallest = objective.values.reduce((least, value) => Math.min(least, Math.abs(value)), largest);
    const unit = Math.max(largest / LARGEST_COST, Math.min(largest, smallest / SMALLEST_COST));
    this.costUnit = unit > 0 ? powerOfTwo(unit) : 1;
    this.objective = divide(objective, this.costUnit);
  }

  /** A formula that is compared with 0, with its largest real coefficient near 1. */
  row(value: Linear): SparseRow {
    checkpoint();
    const row = this.#inScaledColumns(value);
    const all = largestOf(row.values);
    const real = largestOf(row.values.filter((_, i) => !this.binary[row.indices[i]]));
    return all > 0 ? divide(row, powerOfTwo(real > 0 ? Math.max(real, all / LARGEST_BIG_M) : all)) : row;
  }

  /** The value of a column in the model's units. */
  unscale(column: number, scaled: number): number {
    const { origin, unit } = this.#axes[column];
    return origin.toNumber() + unit * scaled;
  }

  /** Whether some column was scaled down, so that the solver's tolerance is coarse in the model's units. */
  get isCoarse(): boolean {
    return this.#axes.some(({ unit }) => unit > 1);
  }

  #inScaledColumns({ constant, terms }: Linear): SparseRow {
    const shifted = terms.reduce((total, { signal, coefficient }) => {
      const { origin } = this.#axes[signal];
      return origin.sign === 0 ? total : total.add(coefficient.mul(origin));
    }, constant);
    return {
      indices: terms.map(({ signal }) => signal),
      values: terms.map(({ signal, coefficient }) => coefficient.toNumber() * this.#axes[signal].unit),
      constant: shifted.toNumber(),
    };
  }
}
