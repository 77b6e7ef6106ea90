// Inputs that are fixed beforehand cannot hold an unstable plant on course: each rounding error grows. A replay then
// follows the planned states by a time-varying regulator, which changes each input by about a rounding error.

import { toInterval } from "../../../discrete/mld/encoding/range.ts";
import {
  combineMatrices,
  type FloatMatrix,
  identityMatrix,
  multiplyMatrices,
  solveMatrices,
  transposeMatrix,
} from "../../../maths/numeric/float_matrix.ts";
import { checkpoint } from "../../../support/budget.ts";
import { ExactSignals, type Value } from "../problem/exact_signals.ts";
import { Linearisation } from "../problem/linearisation.ts";
import type { Task } from "./task.ts";

/** The gains K of `u - planned u = -K (x - planned x)` at each step, for unit weights relative to the sizes. */
export function trackingGains(
  { design: { open, free, sizes, model }, stages }: Task,
  states: FloatMatrix,
  inputs: FloatMatrix,
): FloatMatrix[] {
  const ports = [...model.states, ...model.inputs];
  const units = ports.map(({ signal }) => sizes[signal]);
  const n = model.states.length;
  const gains: FloatMatrix[] = [];
  let P: FloatMatrix = identityMatrix(n);
  for (let step = inputs.length - 1; step >= 0; step--) {
    checkpoint();
    const point = [...states[step], ...inputs[step]].map((value, i): Value =>
      ports[i].type === "real" ? value : value > 0.5
    );
    const linearisation = new Linearisation(open, new ExactSignals(open, free, point).discrete);
    const slopes = open.states.map(({ next }, i) =>
      linearisation.signal(next).map((slope, j) => slope * units[j] / units[i])
    );
    const isAtLiberty = model.inputs.map((port, j) => {
      const [lower, upper] = toInterval(port);
      return stages[step].inputs[j] === "free" && inputs[step][j] > lower && inputs[step][j] < upper;
    });
    const A = slopes.map((row) => row.slice(0, n));
    const B = slopes.map((row) => isAtLiberty.map((isFree, j) => isFree ? row[n + j] : 0));
    const BtP = multiplyMatrices(transposeMatrix(B), P);
    const curvature = combineMatrices([1, 1], [identityMatrix(isAtLiberty.length), multiplyMatrices(BtP, B)]);
    const K = solveMatrices(curvature, multiplyMatrices(BtP, A)) ?? isAtLiberty.map(() => A.map(() => 0));
    const closed = combineMatrices([1, -1], [A, multiplyMatrices(B, K)]);
    const carried = multiplyMatrices(transposeMatrix(closed), multiplyMatrices(P, closed));
    P = combineMatrices([1, 1, 1], [identityMatrix(n), multiplyMatrices(transposeMatrix(K), K), carried]);
    gains[step] = K.map((row, j) => row.map((entry, i) => entry * units[n + j] / units[i]));
  }
  return gains;
}
