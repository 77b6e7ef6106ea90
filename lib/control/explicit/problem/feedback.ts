// With its inputs as the decisions, an unstable plant loses digits at every step of the horizon. The decisions are then
// the inputs less a stabilising feedback, which leaves the problem the same and keeps its rows of one size.

import {
  combineMatrices,
  type FloatMatrix,
  identityMatrix,
  infinityNorm,
  multiplyMatrices,
  solveMatrices,
  transposeMatrix,
} from "../../../maths/numeric/float_matrix.ts";
import { ROUNDING } from "../parametric/rows.ts";

/** `x+ = A x + B u` at one step, over the scaled real states and real inputs. An input that is not free has no effect. */
export interface StepMatrices {
  readonly A: FloatMatrix;
  readonly B: FloatMatrix;
}

/** Whether states can grow so much that the squares in the cost would lose more than `ROUNDING`. */
function losesDigits(steps: readonly StepMatrices[]): boolean {
  let product: FloatMatrix = identityMatrix(steps[0].A.length);
  return steps.some(({ A }) => {
    product = multiplyMatrices(A, product);
    return infinityNorm(product) ** 2 * Number.EPSILON > ROUNDING;
  });
}

/** For each step the gain K of `u = -K x` that is best for unit weights, or nothing if the plant needs none. */
export function stabilisingGains(steps: readonly StepMatrices[]): FloatMatrix[] | undefined {
  if (!steps[0]?.B[0]?.length || !losesDigits(steps)) return undefined;
  const product = (...factors: FloatMatrix[]): FloatMatrix => factors.reduce(multiplyMatrices);
  const plusIdentity = (matrix: FloatMatrix): FloatMatrix =>
    combineMatrices([1, 1], [matrix, identityMatrix(matrix.length)]);
  let value: FloatMatrix = identityMatrix(steps[0].A.length);
  return steps.toReversed().map(({ A, B }) => {
    const reach = product(transposeMatrix(B), value);
    const gain = solveMatrices(plusIdentity(product(reach, B)), product(reach, A))!;
    value = plusIdentity(product(transposeMatrix(A), value, combineMatrices([1, -1], [A, product(B, gain)])));
    return gain;
  }).reverse();
}
