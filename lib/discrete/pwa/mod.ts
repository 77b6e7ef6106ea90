// Piecewise affine models: enumerating the modes of an automaton, or giving regions directly, and well-posedness.

export { type PwaBuilder, pwaModel } from "./builder.ts";
export type { PwaOptions } from "./enumeration/enumerator.ts";
export type { EnumerationProgress, MonitorOptions } from "./enumeration/region_budget.ts";
export { Pwa, type PwaStats, type RegionCounts } from "./pwa.ts";
export type { Region, RegionSet } from "./region.ts";
export { countRegions, streamRegions } from "./stream.ts";
export { toPwa } from "./to_pwa.ts";
export { checkWellPosed, type Finding, type WellPosedness } from "./well_posedness/well_posed.ts";
