import { checkDha, type Dha } from "../dha/dha.ts";
import { Budget, WORK_OPTIONS } from "../../support/budget.ts";
import { checkOptions, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { type ToHysdelOptions, writeFlatModel } from "./writing/writer.ts";

/**
 * Writes a model as HYSDEL 2, with its parameters folded into exact numbers. What had to be put differently, such as a
 * renamed port, is noted in comments at the top. Overlapping modes and a missing bound that the compiler would need are
 * refused, unless an option says what to do.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, parseHysdel, toHysdel } from "@polymode/polymode";
 *
 * const relay = dha("relay").state("x", [-5, 5]).mode("x > 0", { x: "x - 1" }).mode("x <= 0", { x: "x + 1" }).build();
 * const text = toHysdel(relay);
 * assert.equal(parseHysdel(text).step({ state: { x: 0 }, input: {} }).next.x, 1);
 * ```
 */
export function toHysdel<State, Input, Output>(
  model: Dha<State, Input, Output>,
  options: ToHysdelOptions = {},
): string {
  checkDha("toHysdel", model);
  checkOptions("toHysdel", options, ["bigM", "overlap", ...WORK_OPTIONS]);
  const { bigM, overlap = "refuse" } = options;
  if (bigM !== undefined && !(Number.isFinite(bigM) && bigM > 0)) {
    throw new InputError(`bigM must be a finite number above 0, but is ${showValue(bigM)}`);
  }
  if (overlap !== "refuse" && overlap !== "first") {
    throw new InputError(`overlap must be "refuse" or "first", but is ${showValue(overlap)}`);
  }
  return new Budget(options, {}, model.name).run(() => writeFlatModel(model.flat, options));
}
