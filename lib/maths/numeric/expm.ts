import { InputError } from "../../support/errors.ts";
import {
  combineMatrices,
  type FloatMatrix,
  identityMatrix,
  infinityNorm,
  multiplyMatrices,
  solveMatrices,
} from "./float_matrix.ts";

/** Up to this norm the Padé approximant of degree 7 is exact in doubles (Higham, 2005). */
const LARGEST_NORM = 0.95;
const EVEN_TERMS = [17297280, 1995840, 25200, 56];
const ODD_TERMS = [8648640, 277200, 1512, 1];

/** The exponential of `a t`, by scaling and squaring. `a` may be singular or defective. */
export function expm(a: FloatMatrix, t = 1): number[][] {
  const norm = infinityNorm(a) * Math.abs(t);
  if (!Number.isFinite(norm)) throw new InputError("The exponential needs a matrix of finite numbers");
  const squarings = Math.max(0, Math.ceil(Math.log2(norm / LARGEST_NORM)));
  const identity = identityMatrix(a.length);
  const scaled = combineMatrices([t / 2 ** squarings], [a]);
  const second = multiplyMatrices(scaled, scaled);
  const fourth = multiplyMatrices(second, second);
  const powers = [identity, second, fourth, multiplyMatrices(fourth, second)];
  const even = combineMatrices(EVEN_TERMS, powers);
  const odd = multiplyMatrices(scaled, combineMatrices(ODD_TERMS, powers));
  // Squaring exp - I in place of exp keeps the digits of slow modes beside fast ones.
  let excess = solveMatrices(combineMatrices([1, -1], [even, odd]), combineMatrices([2], [odd]))!;
  for (let k = 0; k < squarings; k++) excess = combineMatrices([2, 1], [excess, multiplyMatrices(excess, excess)]);
  return combineMatrices([1, 1], [identity, excess]);
}

/**
 * The exact step of `x' = A x + B u` over a time `t` in which `u` is held: `x(t) = transition x(0) + forcing u`.
 * A constant term of the flow is one more column of `B`.
 */
export function affineTransition(
  a: FloatMatrix,
  b: FloatMatrix,
  t: number,
): { transition: number[][]; forcing: number[][] } {
  const n = a.length;
  const m = b[0]?.length ?? 0;
  const held = Array.from({ length: m }, () => new Array<number>(n + m).fill(0));
  const rows = expm([...a.map((row, i) => [...row, ...b[i]]), ...held], t).slice(0, n);
  return { transition: rows.map((row) => row.slice(0, n)), forcing: rows.map((row) => row.slice(n)) };
}
