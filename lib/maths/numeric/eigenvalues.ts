// The dominant eigenvalue, by repeated squaring. Callers are synchronous, so a package for full decompositions would
// have to load with mod.ts, at a cost to everyone.

import { applyMatrix, type FloatMatrix, infinityNorm, multiplyMatrices } from "./float_matrix.ts";

const SQUARINGS = 40;

/** Gelfand's formula: the radius is the limit of `|A^N|^(1/N)`. `power` is `A^N` over its norm, for `N = 2^SQUARINGS`. */
function highPower(matrix: FloatMatrix): { radius: number; power: FloatMatrix } {
  let power = matrix;
  let radius = 1;
  for (let k = 0; k <= SQUARINGS; k++) {
    if (k > 0) power = multiplyMatrices(power, power);
    const norm = infinityNorm(power);
    if (norm === 0) return { radius: 0, power };
    radius *= norm ** 2 ** -k;
    power = power.map((row) => row.map((entry) => entry / norm));
  }
  return { radius, power };
}

function longest(vectors: FloatMatrix): readonly number[] {
  return vectors.reduce((best, vector) => Math.hypot(...vector) > Math.hypot(...best) ? vector : best);
}

/**
 * The largest magnitude among the eigenvalues of a square matrix of finite numbers. It has about ten digits, and fewer
 * where that eigenvalue is defective.
 */
export function spectralRadius(matrix: FloatMatrix): number {
  return highPower(matrix).radius;
}

/** For a symmetric matrix other than zero, a unit eigenvector of an eigenvalue with the largest magnitude. */
export function dominantAxis(matrix: FloatMatrix): number[] {
  const { radius, power } = highPower(matrix);
  const mixed = longest(power);
  const image = applyMatrix(matrix, mixed);
  // An even power cannot tell λ from -λ, but `A v ± λ v` keeps only one of the two.
  const axis = longest([1, -1].map((sign) => mixed.map((entry, i) => entry + sign * image[i] / radius)));
  return axis.map((entry) => entry / Math.hypot(...axis));
}
