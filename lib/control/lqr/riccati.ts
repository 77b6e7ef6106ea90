// The discrete algebraic Riccati equation P = A'PA - A'PB (R + B'PB)^-1 B'PA + Q, in doubles.

import { spectralRadius } from "../../maths/numeric/eigenvalues.ts";
import {
  combineMatrices,
  type FloatMatrix,
  identityMatrix,
  infinityNorm,
  multiplyMatrices,
  solveMatrices,
  transposeMatrix,
} from "../../maths/numeric/float_matrix.ts";
import { checkpoint } from "../../support/budget.ts";
import { InputError } from "../../support/errors.ts";

/** Each doubling doubles the horizon, and each Newton step at least halves the error, so doubles end within this. */
const MOST_ITERATIONS = 64;
/** A pole on the unit circle is a double root of the equation, so it is found only to the square root of rounding. */
const STABILITY_MARGIN = Math.sqrt(Number.EPSILON);

function product(...factors: readonly FloatMatrix[]): FloatMatrix {
  return factors.reduce((left, right) => multiplyMatrices(left, right));
}

function sum(a: FloatMatrix, b: FloatMatrix, weight: number = 1): number[][] {
  return combineMatrices([1, weight], [a, b]);
}

/**
 * The limit of P = A'P (I + G P)^-1 A + H, by the doubling algorithm of Chu, Fan, Lin and Wang. With G = B R^-1 B' it is
 * the Riccati equation, and with G = 0 Lyapunov's. Undefined if the cost grows without end.
 */
function doubled(A: FloatMatrix, G: FloatMatrix, H: FloatMatrix): FloatMatrix | undefined {
  const identity = identityMatrix(A.length);
  for (let k = 0; k < MOST_ITERATIONS && Number.isFinite(infinityNorm(H)); k++) {
    checkpoint();
    if (infinityNorm(A) <= Number.EPSILON) return combineMatrices([0.5, 0.5], [H, transposeMatrix(H)]);
    const inverse = solveMatrices(sum(identity, product(G, H)), identity);
    if (!inverse) return undefined;
    const At = transposeMatrix(A);
    [A, G, H] = [product(A, inverse, A), sum(G, product(A, inverse, G, At)), sum(H, product(At, H, inverse, A))];
  }
  return undefined;
}

/** The solution of Lyapunov's equation P = A'PA + Q, if A is stable. */
export function solveLyapunov(A: FloatMatrix, Q: FloatMatrix): FloatMatrix | undefined {
  return doubled(A, combineMatrices([0], [A]), Q);
}

/** The gain that is best against the cost to come P. */
function gainFor(A: FloatMatrix, B: FloatMatrix, R: FloatMatrix, P: FloatMatrix): number[][] {
  const BtP = product(transposeMatrix(B), P);
  const gain = solveMatrices(sum(R, product(BtP, B)), product(BtP, A));
  if (gain) return gain;
  throw new InputError("The best input is not unique, since some input costs nothing and changes no cost", {
    hint: "Give every input a weight",
  });
}

/** Some gain under which A - B K is stable: the best for unit weights, on inputs that are scaled to unit effect. */
function stabilisingGain(A: FloatMatrix, B: FloatMatrix): number[][] {
  const effects = transposeMatrix(B).map((column) => Math.hypot(...column) || 1);
  const scaled = B.map((row) => row.map((entry, j) => entry / effects[j]));
  const P = doubled(A, product(scaled, transposeMatrix(scaled)), identityMatrix(A.length));
  if (P) {
    return gainFor(A, scaled, identityMatrix(effects.length), P).map((row, j) =>
      row.map((entry) => entry / effects[j])
    );
  }
  throw new InputError("No feedback makes this model stable", {
    hint: "An unstable or marginal mode cannot be reached by the inputs",
  });
}

/**
 * The stabilising solution, by Hewer's form of Newton's method. Unlike doubling alone, it takes a singular R, and
 * unstable modes that Q does not weigh.
 */
export function solveRiccati(
  A: FloatMatrix,
  B: FloatMatrix,
  Q: FloatMatrix,
  R: FloatMatrix,
): { K: number[][]; P: number[][]; closedLoop: number[][]; radius: number } {
  let K = stabilisingGain(A, B);
  let P: FloatMatrix | undefined;
  for (let k = 0; k < MOST_ITERATIONS; k++) {
    const next = solveLyapunov(sum(A, product(B, K), -1), sum(Q, product(transposeMatrix(K), R, K)));
    // The cost falls in every step, until only rounding is left.
    const hasSettled = !next || P?.every((row, i) => next[i][i] >= row[i] * (1 - A.length * Number.EPSILON));
    P = next;
    if (P) K = gainFor(A, B, R, P);
    if (hasSettled) break;
  }
  const closedLoop = sum(A, product(B, K), -1);
  const radius = spectralRadius(closedLoop);
  if (P && radius < 1 - STABILITY_MARGIN) return { K, P: P as number[][], closedLoop, radius };
  throw new InputError("The best feedback leaves a mode on the unit circle, since it costs nothing", {
    hint: "Give a weight to the states of every integrator or undamped oscillation",
  });
}
