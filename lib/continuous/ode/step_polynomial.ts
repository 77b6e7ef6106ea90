/** The value at `s` of the polynomial whose coefficients, lowest first, are `c[offset .. offset + degree]`. */
export function horner(c: Float64Array, offset: number, degree: number, s: number): number {
  let value = c[offset + degree];
  for (let k = degree - 1; k >= 0; k--) value = value * s + c[offset + k];
  return value;
}

/** Rewrites the coefficients `c` of a polynomial in `s` as those of the same in `s - origin`. */
export function shiftOrigin(c: Float64Array, degree: number, origin: number): void {
  for (let k = 0; k < degree; k++) for (let m = degree - 1; m >= k; m--) c[m] += origin * c[m + 1];
}

/** The dense output of one step: each component is a polynomial in the fraction `s` of the step, from 0 to 1. */
export class StepPolynomial {
  start = 0;
  end = 0;
  /** The fraction of its tolerance that the integration has used up so far, at most 1. Polynomial motions use none. */
  toleranceUsed = 1;
  /** Component `i` has its coefficients, lowest first, from `i * (degree + 1)`. */
  readonly coefficients: Float64Array;
  /** A cautious estimate of the error that the step adds to each component. */
  readonly errors: Float64Array;
  readonly #shifted: Float64Array;

  constructor(readonly size: number, readonly degree: number) {
    this.coefficients = new Float64Array(size * (degree + 1));
    this.errors = new Float64Array(size);
    this.#shifted = new Float64Array(degree + 1);
  }

  /** The time at a fraction of the step. */
  timeAt(s: number): number {
    return s === 1 ? this.end : Math.min(this.end, this.start + s * (this.end - this.start));
  }

  /** Component `i` at a fraction of the step. */
  componentAt(i: number, s: number): number {
    return horner(this.coefficients, i * (this.degree + 1), this.degree, s);
  }

  /** Writes bounds on component `i` between two fractions of the step: the extremes of its partial sums there. */
  bound(i: number, from: number, to: number, lower: Float64Array, upper: Float64Array): void {
    const { degree, coefficients } = this;
    const c = this.#shifted;
    for (let k = 0; k <= degree; k++) c[k] = coefficients[i * (degree + 1) + k];
    if (from > 0) shiftOrigin(c, degree, from);
    let sum = c[0];
    lower[i] = upper[i] = sum;
    for (let k = 1, power = to - from; k <= degree; k++, power *= to - from) {
      sum += c[k] * power;
      lower[i] = Math.min(lower[i], sum);
      upper[i] = Math.max(upper[i], sum);
    }
  }

  /** Writes the state at a fraction of the step. */
  stateAt(s: number, out: Float64Array): Float64Array {
    const { size, degree, coefficients } = this;
    for (let i = 0; i < size; i++) out[i] = horner(coefficients, i * (degree + 1), degree, s);
    return out;
  }

  /** Writes the time derivative of the state at a fraction of the step. */
  rateAt(s: number, out: Float64Array): Float64Array {
    const { size, degree, coefficients } = this;
    for (let i = 0; i < size; i++) {
      let slope = 0;
      for (let k = degree; k > 0; k--) slope = slope * s + k * coefficients[i * (degree + 1) + k];
      out[i] = slope / (this.end - this.start);
    }
    return out;
  }

  /** A bound on how far component `i` moves in the step. */
  motion(i: number): number {
    let sum = 0;
    for (let k = 1; k <= this.degree; k++) sum += Math.abs(this.coefficients[i * (this.degree + 1) + k]);
    return sum;
  }
}
