// Mixed logical dynamical models, and the cuts that tighten them.

export type { CutMethod } from "./cuts/cuts.ts";
export type { MldData, MldNames } from "./matrices.ts";
export { Mld } from "./mld.ts";
export { type ModeCut, type ModeCutOptions, type ModeCuts, modeCuts, type ModeGroup } from "./cuts/mode_cuts.ts";
export type { MldRowKind } from "./encoding/program.ts";
export { type MldOptions, toMld } from "./to_mld.ts";
