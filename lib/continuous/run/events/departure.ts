// The side to which a flow leaves a switching surface that it starts on.

import type { StepPolynomial } from "../../ode/step_polynomial.ts";
import type { EventFunction } from "./event_function.ts";
import type { Trace } from "./trace.ts";
import { HALF_DIGITS, MARGIN, NOISE, WIDE_MARGIN } from "../../ode/tolerances.ts";

/**
 * The sign of the first derivative of `g` that is more than error, or 0 if `g` stays at zero to within `tolerance`. A
 * rate up to `rateNoise` does not count. The trace must follow the surface along the step.
 */
export function departureOf(
  trace: Trace,
  step: StepPolynomial,
  surface: EventFunction,
  tolerance: number,
  rateNoise: number,
): number {
  const { polynomial } = trace;
  let width = 1;
  if (!surface.slopes) {
    for (trace.fit(0, 1); !trace.isFitted && width > NOISE; trace.fit(0, width)) width /= 2;
    if (width <= NOISE) return Math.sign(trace.at(width) - trace.at(0)) || 0;
  }
  const { swing } = trace;
  const noise = surface.slopes ? surface.tolerance : MARGIN * trace.noise;
  if (!(swing > WIDE_MARGIN * (tolerance * trace.motion * width + trace.error) + noise)) return 0;
  // The explicit method starts with the exact slope; a collocation polynomial does not.
  const hasExactSlope = step.degree > 3;
  const slopeError = width * (rateNoise * (step.end - step.start) + (hasExactSlope ? 0 : WIDE_MARGIN * trace.error));
  let floor = noise + NOISE * trace.motion;
  for (let k = 1; k <= polynomial.degree; k++) {
    // Each derivative loses a digit.
    floor *= MARGIN;
    const relative = k === 1 && hasExactSlope ? HALF_DIGITS : WIDE_MARGIN * HALF_DIGITS;
    const term = polynomial.coefficients[k];
    if (Math.abs(term) > relative * swing + floor + (k === 1 ? slopeError : 0)) return Math.sign(term);
  }
  return Math.sign(polynomial.at(1) - polynomial.at(0));
}
