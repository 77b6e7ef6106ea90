import { Dha } from "../../discrete/dha/dha.ts";
import { Mld } from "../../discrete/mld/mld.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { cannotWrite } from "../model.ts";
import { matFile } from "./level5.ts";
import { mldVariables } from "./mld_struct.ts";
import { pwaVariables } from "./sys_struct.ts";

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
export function toMat<State, Input, Output>(model: Pwa<State, Input, Output> | Mld<State, Input, Output>): Uint8Array {
  if (model instanceof Pwa) return matFile(pwaVariables(model as Pwa));
  if (model instanceof Mld) return matFile(mldVariables(model));
  const hint = (model as unknown) instanceof Dha ? "Pass toPwa(model) or toMld(model)" : undefined;
  throw cannotWrite("toMat", "a PWA or an MLD model", model, hint);
}
