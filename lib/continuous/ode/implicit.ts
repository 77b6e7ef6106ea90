// The implicit method, for stiff flows and for equations with algebraic variables.

import { type ImplicitSystem, IterationMatrices } from "./iteration_matrices.ts";
import { SAFETY, Stepper, type StepperOptions, STIFF_PRODUCT } from "./stepper.ts";
import { firstNonFinite, vectors } from "./vectors.ts";
import { DEFAULT_TOLERANCE, HALF_DIGITS, MARGIN, NEGLIGIBLE, WIDE_MARGIN } from "./tolerances.ts";

// The constants of Radau IIA with three stages, from Hairer and Wanner, "Solving Ordinary Differential Equations II",
// and their code RADAU5.
const NODES = [(4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10, 1];
/** The eigenvectors of the inverse Radau matrix, and their inverse. */
const FROM_EIGEN = [
  [0.09443876248897524, -0.1412552950209542, 0.03002919410514742],
  [0.2502131229653333, 0.20412935229379994, -0.3829421127572619],
  [1, 1, 0],
];
const TO_EIGEN = [
  [4.178718591551904, 0.32768282076106237, 0.5233764454994495],
  [-4.178718591551904, -0.32768282076106237, 0.47662355450055044],
  [0.5028726349457868, -2.571926949855605, 0.5960392048282249],
];
/** Row k turns the changes at the three nodes into the coefficient of s^(k+1). */
const TO_POWERS = [
  [10.048809399827414, -1.382142733160748, 1 / 3],
  [-25.62959144707664, 10.296258113743303, -8 / 3],
  [15.580782047249224, -8.914115380582556, 10 / 3],
];
/** Row k turns a Newton correction in eigen-coordinates into one of the coefficient of s^(k+1). */
const EIGEN_TO_POWERS = TO_POWERS.map((row) => [0, 1, 2].map((j) => dot(row, ...FROM_EIGEN.map((from) => from[j]))));
/** Where the equations are checked between the nodes, which bounds the error of the dense output itself. */
const CHECKS = [0.02, 0.4];
/** Newton's method is given up after this many corrections, as in RADAU5. */
const MAX_CORRECTIONS = 8;

function dot(row: readonly number[], a = 0, b = 0, c = 0): number {
  return row[0] * a + row[1] * b + row[2] * c;
}

/**
 * The implicit method Radau IIA of order 5, for stiff equations and index-1 DAEs, with a cubic as dense output. It is a
 * one-step method, so it restarts at full order. Algebraic variables must be consistent at each restart.
 */
export class ImplicitStepper extends Stepper {
  /** The derivative of `y`. After a restart it is only a first guess. */
  readonly rate: Float64Array;
  readonly #system: ImplicitSystem;
  readonly #matrices: IterationMatrices;
  /** The coefficients of s, s² and s³ of the step on trial, and the residuals at its nodes. */
  readonly #powers: Float64Array[];
  readonly #residuals: Float64Array[];
  readonly #point: Float64Array;
  readonly #pointRate: Float64Array;
  readonly #real: Float64Array;
  readonly #pair: Float64Array;
  readonly #rounding: Float64Array;
  readonly #typical = (j: number): number => this.allowed[j] / this.tolerance;
  #jacobian: "missing" | "fresh" | "old" = "missing";
  #continues = false;
  #contraction = 0;

  constructor(size: number, system: ImplicitSystem, options: StepperOptions = {}) {
    super(size, 3, options, DEFAULT_TOLERANCE.implicit);
    this.#system = system;
    this.#matrices = new IterationMatrices(size, system);
    [this.rate, this.#point, this.#pointRate, this.#real, this.#rounding] = vectors(5, size);
    this.#powers = vectors(3, size);
    this.#residuals = vectors(3, size);
    this.#pair = new Float64Array(2 * size);
  }

  /** As `Stepper.restart`. Give `rate` if it is known, and always if `F` is not linear in it. */
  override restart(t: number, y: ArrayLike<number>, rate?: ArrayLike<number>): void {
    super.restart(t, y);
    if (rate) this.rate.set(rate);
    else this.rate.fill(0);
    this.#jacobian = "missing";
    this.#continues = false;
  }

  protected firstStep(span: number): number {
    return NEGLIGIBLE ** 2 * span;
  }

  protected attempt(h: number, end: number): number {
    for (;;) {
      this.#predict(h);
      if (this.#jacobian === "missing") {
        this.#matrices.linearize(this.t, this.y, this.rate, this.#typical, h);
        this.#jacobian = "fresh";
      }
      const isFactored = Math.abs(h / this.#matrices.step - 1) < HALF_DIGITS || this.#matrices.factor(h);
      if (isFactored) this.#matrices.roundingAt(this.y, this.rateNoise, this.#rounding);
      const outcome = isFactored ? this.#iterate(h, end) : Infinity;
      if (outcome === 0) return this.#error(h, end);
      if (this.#jacobian === "fresh") return outcome;
      this.#jacobian = "missing";
    }
  }

  protected accept(h: number): boolean {
    const c = this.lastStep.coefficients;
    const powers = this.#powers;
    for (let i = 0; i < this.size; i++) {
      c[4 * i] = this.y[i];
      for (let k = 0; k < 3; k++) c[4 * i + k + 1] = powers[k][i];
      this.rate[i] = (powers[0][i] + 2 * powers[1][i] + 3 * powers[2][i]) / h;
    }
    this.#jacobian = WIDE_MARGIN * this.#contraction > 1 ? "missing" : "old";
    this.#continues = true;
    // Explicit steps are an order of magnitude longer, where stability lets them be.
    if (!this.#system.jacobian) this.noteFitness(!(MARGIN * h * this.#matrices.fastestRate < STIFF_PRODUCT));
    return true;
  }

  protected override stepFactor(error: number): number {
    const factor = super.stepFactor(error);
    // A step that would change by less than its margin of safety is kept, since it then needs no new factors.
    return factor >= 1 && SAFETY * factor < 1 ? 1 : factor;
  }

  /** Starts from the last step's cubic, continued. */
  #predict(h: number): void {
    const { coefficients: c, start, end } = this.lastStep;
    const powers = this.#powers;
    const stretch = h / (end - start);
    const continues = this.#continues && stretch < MARGIN;
    for (let i = 0; i < this.size; i++) {
      powers[0][i] = h * this.rate[i];
      powers[1][i] = continues ? (c[4 * i + 2] + 3 * c[4 * i + 3]) * stretch ** 2 : 0;
      powers[2][i] = continues ? c[4 * i + 3] * stretch ** 3 : 0;
      this.trial[i] = this.y[i] + powers[0][i];
    }
    this.weigh();
  }

  #residualAt(s: number, h: number, end: number, out: Float64Array): boolean {
    const first = this.#powers[0];
    const second = this.#powers[1];
    const third = this.#powers[2];
    for (let i = 0; i < this.size; i++) {
      this.#point[i] = this.y[i] + s * (first[i] + s * (second[i] + s * third[i]));
      this.#pointRate[i] = (first[i] + s * (2 * second[i] + 3 * s * third[i])) / h;
    }
    this.#system.residual(s === 1 ? end : this.t + s * h, this.#point, this.#pointRate, out);
    this.evaluations++;
    if (firstNonFinite(out) < 0) return true;
    this.worst = firstNonFinite(out);
    return false;
  }

  /** Solves the collocation equations. Gives 0, or Infinity if that fails, or NaN if a residual is not finite. */
  #iterate(h: number, end: number): number {
    this.#contraction = 0;
    for (let iteration = 0, previous = Infinity; iteration < MAX_CORRECTIONS; iteration++) {
      for (let k = 0; k < 3; k++) if (!this.#residualAt(NODES[k], h, end, this.#residuals[k])) return NaN;
      const change = this.#correct(h);
      const contraction = change / previous;
      if (WIDE_MARGIN * change <= 1) return 0;
      this.#contraction = contraction;
      // Corrections that no longer shrink, but are well within the tolerance, are rounding noise.
      if (!(contraction < 1 - 1 / MARGIN)) return change < 0.5 ? 0 : Infinity;
      if (iteration > 0 && WIDE_MARGIN * change * contraction <= 1 - contraction) return 0;
      previous = change;
    }
    return Infinity;
  }

  /** Applies one Newton correction, and returns its size over the allowed error. */
  #correct(h: number): number {
    const { size } = this;
    const real = this.#real;
    const pair = this.#pair;
    const residuals = this.#residuals;
    const powers = this.#powers;
    for (let i = 0; i < size; i++) {
      const a = residuals[0][i];
      const b = residuals[1][i];
      const c = residuals[2][i];
      real[i] = dot(TO_EIGEN[0], a, b, c);
      pair[i] = dot(TO_EIGEN[1], a, b, c);
      pair[i + size] = dot(TO_EIGEN[2], a, b, c);
    }
    this.#matrices.real.solve(real);
    this.#matrices.pair.solve(pair);
    for (let i = 0; i < size; i++) {
      const a = real[i];
      const b = pair[i];
      const c = pair[i + size];
      for (let k = 0; k < 3; k++) powers[k][i] -= dot(EIGEN_TO_POWERS[k], a, b, c);
      this.trial[i] = this.y[i] + powers[0][i] + powers[1][i] + powers[2][i];
      this.rateChanges[i] = (Math.abs(powers[0][i]) + 2 * Math.abs(powers[1][i])) / h;
      real[i] = Math.max(Math.abs(a + b), Math.abs(dot(FROM_EIGEN[1], a, b, c)), Math.abs(dot(FROM_EIGEN[0], a, b, c)));
    }
    this.weigh();
    return this.#largestRatio(real, 0);
  }

  #error(h: number, end: number): number {
    let error = 0;
    for (const s of CHECKS) {
      if (!this.#residualAt(s, h, end, this.#real)) return NaN;
      error = this.#largestRatio(this.#matrices.real.solve(this.#real), error);
    }
    for (let i = 0; i < this.size; i++) this.lastStep.errors[i] = Math.abs(this.#real[i]);
    return error;
  }

  #largestRatio(errors: Float64Array, largestSoFar: number): number {
    let largest = largestSoFar;
    for (let i = 0; i < this.size; i++) {
      const ratio = Math.abs(errors[i]) / (this.allowed[i] + Math.abs(this.#rounding[i]));
      if (ratio <= largest) continue;
      this.worst = i;
      if (Number.isNaN(ratio)) return Infinity;
      largest = ratio;
    }
    return largest;
  }
}
