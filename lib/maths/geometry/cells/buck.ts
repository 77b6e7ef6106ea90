import { checkCount } from "../../../support/check.ts";

/**
 * Buck's bound: the most cells into which `planes` hyperplanes can cut a space, `C(n, 0) + ... + C(n, d)`. Planes in
 * general position reach it. Above 2^53 it is rounded.
 *
 * @example
 * ```ts
 * import { buckBound } from "@polymode/polymode";
 * import assert from "node:assert/strict";
 *
 * assert.equal(buckBound(4, 2), 11);
 * ```
 */
export function buckBound(planes: number, dimension: number): number {
  checkCount("The number of planes", planes);
  checkCount("The dimension", dimension);
  let total = 1n;
  let binomial = 1n;
  for (let i = 1; i <= Math.min(planes, dimension) && Number(total) < Infinity; i++) {
    binomial = binomial * BigInt(planes - i + 1) / BigInt(i);
    total += binomial;
  }
  return Number(total);
}
