import { now } from "../../../support/budget.ts";
import type { Dha } from "../../dha/dha.ts";
import { partFromModes } from "./given_part.ts";
import { Pwa } from "../pwa.ts";

/** The PWA model with one region for each mode of `model`, or several where that is not one polyhedron. */
export function pwaFromModes(model: Dha): Pwa {
  const start = now();
  const part = partFromModes(model);
  return new Pwa(model, [part], now() - start, "given");
}
