// Enumeration on several threads, or in shards on several machines.

export { type AsyncCellOptions, AsyncCells, enumerateCellsAsync } from "./arrangements/cells.ts";
export type { ThreadOptions } from "./threads/options.ts";
export { type AsyncPwaOptions, countRegionsAsync, toPwaAsync } from "./models/models.ts";
