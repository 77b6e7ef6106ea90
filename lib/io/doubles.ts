import { ModelError } from "../support/errors.ts";
import type { Rational } from "../maths/numeric/rational.ts";

/** The nearest double, if that is right to its last digit: neither infinite nor lost to underflow. */
export function toDouble(value: Rational, block: string): number {
  const double = value.toNumber();
  if (value.sign === 0 || Number.isFinite(double) && Math.abs(double) >= 2 ** -1022) return double;
  throw new ModelError(`A coefficient is too ${Number.isFinite(double) ? "small" : "large"} for a double`, {
    place: { block },
    hint: "Rescale the model",
  });
}
