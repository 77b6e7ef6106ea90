import { checkDha, type Dha } from "../dha/dha.ts";
import { checkOptions } from "../../support/check.ts";
import { Enumerator, PWA_OPTIONS, type PwaOptions } from "./enumeration/enumerator.ts";
import { Pwa } from "./pwa.ts";

/**
 * Enumerates the feasible modes of an automaton, exactly, and gives its piecewise affine model. Parts that share no
 * signal are enumerated apart, and their regions are combined only when they are read.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, toPwa } from "@polymode/polymode";
 *
 * const limiter = dha("limiter").input("u").output("y").always({ y: "max(-1, min(u, 1))" }).build();
 * const pwa = toPwa(limiter);
 * assert.equal(pwa.regions.length, 3);
 * assert.equal(pwa.step({ input: { u: 5 } }).output.y, 1);
 * ```
 */
export function toPwa<State, Input, Output>(
  model: Dha<State, Input, Output>,
  options: PwaOptions = {},
): Pwa<State, Input, Output> {
  checkDha("toPwa", model);
  checkOptions("toPwa", options, PWA_OPTIONS);
  const enumerator = new Enumerator(model.flat, options);
  const { budget } = enumerator;
  const parts = enumerator.plans.map((plan) => enumerator.collect(plan));
  const pwa = new Pwa<State, Input, Output>(model, parts, budget.seconds);
  budget.setTotal(pwa.regionCount);
  budget.report();
  return pwa;
}
