import { FileFormatError } from "../../support/errors.ts";
import { type CellShard, joinMarkings } from "../../parallel/arrangements/cell_shards.ts";
import { joinModelShards, type ModelShard } from "../../parallel/models/model_shards.ts";
import { readShardSet } from "../../parallel/shards/shard_set.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import { type Arguments, UsageError } from "../arguments.ts";
import { type Command, LONG_WORK_FLAGS, withProgress } from "../command.ts";
import { shardSource } from "../shards.ts";
import type { Terminal } from "../terminal.ts";
import { markingsOfRegions, presentCells } from "./cells.ts";
import { presentPwa, presentSummary, PWA_RESULT_FLAGS } from "./pwa.ts";

async function joinCells(shards: readonly CellShard[], args: Arguments, terminal: Terminal): Promise<void> {
  const { hyperplanes, dimension, lists } = shards[0].header.task;
  args.refuse(["report"], "shards of cells");
  if (!lists) args.refuse(["list"], "shards that were made without --list");
  const count = (): number => shards.reduce((total, { totals }) => total + totals.cells, 0);
  await presentCells(args, terminal, () => ({ hyperplanes, dimension, count, batches: () => joinMarkings(shards) }));
}

async function joinModel(shards: readonly ModelShard[], args: Arguments, terminal: Terminal): Promise<void> {
  const { goal } = shards[0].header.task, timeLimit = args.number("time-limit");
  if (goal === "markings") args.refuse(["report"], "shards of cells");
  const joined = await withProgress(args, terminal, (onProgress) => joinModelShards(shards, { timeLimit, onProgress }));
  if (goal === "markings") {
    if (!(joined instanceof Pwa)) {
      throw new FileFormatError("The regions are too many to store, so their markings cannot be compared", {
        hint: "`pwa --count` counts the regions",
      });
    }
    return await presentCells(args, terminal, () => markingsOfRegions(joined.model, () => joined.regions));
  }
  if (joined instanceof Pwa) return await presentPwa(joined, args, terminal);
  args.refuse(["list", "report"], goal === "counts" ? "shards made with --count" : "a model too large to store");
  presentSummary(joined, args, terminal);
}

/** `cli join`. */
export const joinCommand: Command = {
  summary: "Join the shard files of `cells` or `pwa`",
  operands: "SHARD...",
  description:
    "Takes all files that `cells --shard` or `pwa --shard` wrote for one run, in any order, and prints what\n" +
    "that command prints unsplit. It needs no other file. Missing, repeated, truncated, damaged and foreign\n" +
    "shards are refused by name.",
  flags: {
    ...PWA_RESULT_FLAGS,
    list: { help: "List the regions, or the markings if the shards were made with --list" },
    ...LONG_WORK_FLAGS,
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    if (args.files.length === 0) throw new UsageError("No shard file is given", { hint: "See --help" });
    const shards = await readShardSet(args.files.map((file) => shardSource(terminal, file)));
    if (shards[0].header.task.kind === "arrangement") await joinCells(shards as CellShard[], args, terminal);
    else await joinModel(shards as ModelShard[], args, terminal);
    return 0;
  },
};
