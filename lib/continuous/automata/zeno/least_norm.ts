import { dot } from "../../../maths/numeric/float_matrix.ts";
import { HALF_DIGITS } from "../../ode/tolerances.ts";

/**
 * The shortest `x` with `rows x = wanted`, by Gram-Schmidt. An equation that depends on earlier ones is left out, so it
 * holds only if it agrees with them.
 */
export function leastNorm(rows: readonly Float64Array[], wanted: ArrayLike<number>, width: number): Float64Array {
  const x = new Float64Array(width);
  const basis: Float64Array[] = [];
  rows.forEach((row, r) => {
    const rest = row.slice();
    for (const unit of basis) {
      const along = dot(unit, rest);
      for (let k = 0; k < width && along !== 0; k++) rest[k] -= along * unit[k];
    }
    const length = Math.hypot(...rest);
    if (length <= HALF_DIGITS * Math.hypot(...row)) return;
    const unit = rest.map((entry) => entry / length);
    const step = (wanted[r] - dot(row, x)) / length;
    for (let k = 0; k < width; k++) x[k] += step * unit[k];
    basis.push(unit);
  });
  return x;
}
