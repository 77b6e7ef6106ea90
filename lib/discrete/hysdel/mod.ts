// Reading and writing HYSDEL, the language in which most discrete hybrid automata are published.

export { type HysdelOptions, parseHysdel } from "./parse.ts";
export type { ModuleResolver } from "./reading/modules.ts";
export { toHysdel } from "./write.ts";
export type { ToHysdelOptions } from "./writing/writer.ts";
