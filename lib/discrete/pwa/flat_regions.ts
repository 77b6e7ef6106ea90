import type { Pwa } from "./pwa.ts";
import { toPwa } from "./to_pwa.ts";

/** The model, enumerated again if its flat regions were switched off: what happens on them would be lost unnoticed. */
export function withFlatRegions(pwa: Pwa, timeLimit?: number): Pwa {
  if (!pwa.parts.some(({ dropsFlat }) => dropsFlat)) return pwa;
  const again = toPwa(pwa.model, { timeLimit });
  const { flatRegions, singularRegions } = again.exactCounts;
  return flatRegions > 0n || singularRegions > pwa.exactCounts.singularRegions ? again : pwa;
}
