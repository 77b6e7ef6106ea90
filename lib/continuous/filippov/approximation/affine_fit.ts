// Affine functions through samples: by least squares, to compare cuts, and by least largest error, for the result.

import { checkpoint } from "../../../support/budget.ts";
import { solveMatrices } from "../../../maths/numeric/float_matrix.ts";
import { type AffineRow, apply } from "../rows.ts";
import { MARGIN, NEGLIGIBLE, NOISE } from "../../ode/tolerances.ts";

/** A point `(1, z)`, and the values there, each in units of its tolerance. */
export interface Observation {
  readonly point: AffineRow;
  readonly values: readonly number[];
  /** The homogeneous set of the point. The map is smooth on each. */
  readonly set?: string;
}

const REWEIGHTINGS = 40;

/** The sums that a least-squares fit needs. */
export class Moments {
  count = 0;
  readonly #gram: number[][];
  readonly #cross: number[][];
  #squares = 0;

  constructor(width: number, targets: number) {
    this.#gram = Array.from({ length: width }, () => new Array<number>(width).fill(0));
    this.#cross = Array.from({ length: width }, () => new Array<number>(targets).fill(0));
  }

  add({ point, values }: { point: ArrayLike<number>; values: readonly number[] }, weight = 1): void {
    this.count++;
    for (let i = 0; i < point.length; i++) {
      const scaled = weight * point[i];
      const gram = this.#gram[i];
      const cross = this.#cross[i];
      for (let j = 0; j < point.length; j++) gram[j] += scaled * point[j];
      for (let k = 0; k < values.length; k++) cross[k] += scaled * values[k];
    }
    this.#squares += weight * apply(values, values);
  }

  /** The coefficients, with a column for each value. */
  solve(): number[][] {
    checkpoint();
    // A ridge of the size of their noise keeps the normal equations regular for flat clouds of points.
    const ridge = NOISE / MARGIN * this.#gram[0][0];
    const gram = this.#gram.map((row, i) => row.with(i, row[i] + ridge));
    return solveMatrices(gram, this.#cross) ?? this.#cross.map((row) => row.map(() => 0));
  }

  /** The sum of squares that the fit leaves. */
  misfit(): number {
    return Math.max(0, this.solve().reduce((rest, row, i) => rest - apply(row, this.#cross[i]), this.#squares));
  }
}

/** The samples in coordinates that fill [-1, 1], and the way back for a function of those. */
export function centred(samples: readonly Observation[]): { local: Observation[]; restore(row: AffineRow): AffineRow } {
  const { length } = samples[0].point;
  const centre = new Float64Array(length);
  const radius = new Float64Array(length).fill(1);
  for (let j = 1; j < length; j++) {
    const low = samples.reduce((least, { point }) => Math.min(least, point[j]), Infinity);
    const high = samples.reduce((most, { point }) => Math.max(most, point[j]), -Infinity);
    [centre[j], radius[j]] = [(low + high) / 2, (high - low) / 2 || 1];
  }
  return {
    local: samples.map(({ point, values }) => ({ point: point.map((z, j) => (z - centre[j]) / radius[j]), values })),
    restore(row) {
      const restored = row.map((slope, j) => slope / radius[j]);
      restored[0] -= apply(restored, centre);
      return restored;
    },
  };
}

/** Lawson's iteration: least squares, with each weight multiplied by its error, tends to the least largest error. */
function minimaxRow(samples: readonly Observation[], target: number): AffineRow {
  const width = samples[0].point.length;
  const weights = samples.map(() => 1);
  const row = new Float64Array(width);
  let errors = samples.map(({ values }) => values[target]);
  let best = row.slice();
  let least = Infinity;
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const moments = new Moments(width, 1);
    samples.forEach(({ point }, s) => moments.add({ point, values: [errors[s]] }, weights[s]));
    moments.solve().forEach(([change], j) => row[j] += change);
    errors = samples.map(({ point, values }) => values[target] - apply(row, point));
    const largest = errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
    if (largest < least) [best, least] = [row.slice(), largest];
    if (round > 0 && least < NEGLIGIBLE) break;
    if (round > 0) errors.forEach((error, s) => weights[s] *= Math.abs(error) / largest);
  }
  return best;
}

/** For each value, an affine function whose largest error on the samples is nearly the least. */
export function minimaxFit(samples: readonly Observation[]): AffineRow[] {
  const { local, restore } = centred(samples);
  return samples[0].values.map((_, target) => restore(minimaxRow(local, target)));
}

/** The largest error of the functions at one sample. */
export function errorAt(rows: readonly AffineRow[], { point, values }: Observation): number {
  return rows.reduce((most, row, k) => Math.max(most, Math.abs(apply(row, point) - values[k])), 0);
}
