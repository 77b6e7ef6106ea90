import { Dha } from "../../discrete/dha/dha.ts";
import { Mld } from "../../discrete/mld/mld.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { cannotWrite } from "../model.ts";
import { matFile } from "./level5.ts";
import { mldVariables } from "./mld_struct.ts";
import { pwaVariables, warningsForMpt } from "./sys_struct.ts";
import { checkOptions, checkPositive, showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";

/** Options of `toMat`. */
export interface MatOptions {
  /** The sampling period, which is written as `Ts`. Default: 1. */
  readonly period?: number;
  /** Hears why MPT will refuse the model, or miss a part of it. Default: `console.warn`. */
  readonly onWarning?: (message: string) => void;
}

/**
 * The bytes of a MAT-file for MATLAB, Octave or SciPy. A PWA model becomes MPT's `sysStruct`, whose guards are closed
 * and whose Booleans are entries of 0 or 1 after the real ones. An MLD model becomes HYSDEL's `S`. A second variable,
 * `info`, holds what those cannot: strict faces, flat regions and labels.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { dha, toMat, toPwa } from "@polymode/polymode";
 *
 * const bytes = toMat(toPwa(dha("fold").state("x", [-1, 1]).always({ x: "abs(x)" }).build()));
 * assert.match(new TextDecoder().decode(bytes), /^MATLAB 5.0 MAT-file.*sysStruct/s);
 * ```
 */
export function toMat<State, Input, Output>(
  model: Pwa<State, Input, Output> | Mld<State, Input, Output>,
  options: MatOptions = {},
): Uint8Array {
  checkOptions("toMat", options, ["period", "onWarning"]);
  const { period = 1, onWarning = console.warn } = options;
  checkPositive("period", period === Infinity ? NaN : period);
  if (typeof onWarning !== "function") {
    throw new InputError(`onWarning must be a function, but is ${showValue(onWarning)}`);
  }
  if (model instanceof Mld) return matFile(mldVariables(model, period));
  if (model instanceof Pwa) {
    for (const warning of warningsForMpt(model as Pwa)) onWarning(warning);
    return matFile(pwaVariables(model as Pwa, period));
  }
  const hint = (model as unknown) instanceof Dha ? "Pass toPwa(model) or toMld(model)" : undefined;
  throw cannotWrite("toMat", "a PWA or an MLD model", model, hint);
}
