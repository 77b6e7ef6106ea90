export { type HysdelOptions, parseHysdel } from "./parse.ts";
export { toHysdel } from "./write.ts";
export type { ToHysdelOptions } from "./writer.ts";
