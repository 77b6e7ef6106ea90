import { Dha } from "../../discrete/dha/dha.ts";
import { realVariables } from "../../discrete/dha/flat.ts";
import { discreteSignals } from "../../discrete/dha/stepping/mode_names.ts";
import { countOf } from "../../support/display/view.ts";
import { isRecord } from "../../support/check.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { buckBound } from "../../maths/geometry/cells/buck.ts";
import { type ArrangementData, Cells, enumerateCells } from "../../maths/geometry/cells/cells.ts";
import { planCellShard } from "../../parallel/arrangements/cell_shards.ts";
import { type AsyncCellOptions, enumerateCellsAsync } from "../../parallel/arrangements/cells.ts";
import { planModelShard } from "../../parallel/models/model_shards.ts";
import { toPwaAsync } from "../../parallel/models/models.ts";
import type { PlannedShard, ShardId } from "../../parallel/shards/shard_file.ts";
import { checkThreadOptions } from "../../parallel/threads/options.ts";
import { checkLimit } from "../../support/budget.ts";
import { Pwa } from "../../discrete/pwa/pwa.ts";
import type { Region } from "../../discrete/pwa/region.ts";
import { streamRegions } from "../../discrete/pwa/stream.ts";
import type { Arguments } from "../arguments.ts";
import { type Command, JSON_FLAG, LONG_WORK_FLAGS, printJson, printWarnings, withProgress } from "../command.ts";
import { loadAnything, MODEL_FLAGS } from "../load.ts";
import { SCALE_FLAGS, shardOf, workersOf, writeShard } from "../shards.ts";
import type { Terminal } from "../terminal.ts";

const MARKINGS_PER_BATCH = 4096;

type OnProgress = (progress: object) => void;
type Limits = Omit<AsyncCellOptions, "onProgress"> & { readonly onProgress?: OnProgress };

/** Markings to count or list, and what they are markings of. */
export interface Markings {
  readonly hyperplanes: number;
  readonly dimension: number;
  /** The names of a model's thresholds. They may bend from mode to mode, so Buck's bound does not apply. */
  readonly thresholds?: readonly string[];
  readonly count?: () => number | Promise<number>;
  readonly batches: () => AsyncIterable<readonly string[]>;
}

/** The cells of a model, which are the distinct markings of its regions. */
export function markingsOfRegions(
  { flat }: Dha,
  regions: () => Iterable<Region> | Promise<Iterable<Region>>,
  maxCells = Infinity,
): Markings {
  const thresholds = discreteSignals(flat).thresholds.map(({ name }) => name);
  async function* batches(): AsyncGenerator<string[]> {
    const seen = new Set<string>(), batch: string[] = [];
    for (const { marking } of await regions()) {
      if (seen.has(marking)) continue;
      if (seen.size >= maxCells) {
        yield batch;
        throw new LimitError(`Stopped after ${countOf(seen.size, "cell")}`, { hint: "Raise --max-cells" });
      }
      seen.add(marking);
      if (batch.push(marking) === MARKINGS_PER_BATCH) yield batch.splice(0);
    }
    yield batch;
  }
  return { hyperplanes: thresholds.length, dimension: realVariables(flat).length, thresholds, batches };
}

function markingsOf(input: Dha | Cells, limits: Limits): Markings {
  if (input instanceof Cells) {
    const cells = enumerateCellsAsync(input, limits), { planes, ambientDimension: dimension } = input;
    return { hyperplanes: planes.length, dimension, count: () => cells.count(), batches: () => cells.markings() };
  }
  const { workers = 1, maxCells, timeLimit, onProgress } = limits,
    options = { timeLimit, onProgress, flatRegions: false };
  const regions = async (): Promise<Iterable<Region>> =>
    workers > 1 ? (await toPwaAsync(input, { ...options, workers })).regions : streamRegions(input, options);
  return markingsOfRegions(input, regions, maxCells);
}

/** Counts the markings, and hands them to `write` in batches if that is given. */
async function consume({ batches, count }: Markings, write?: (batch: readonly string[]) => void): Promise<number> {
  if (!write && count) return await count();
  let total = 0;
  for await (const batch of batches()) {
    total += batch.length;
    if (batch.length > 0) write?.(batch);
  }
  return total;
}

/** Counts or lists markings, and prints what the flags ask for. */
export async function presentCells(
  args: Arguments,
  terminal: Terminal,
  find: (onProgress: OnProgress) => Markings,
): Promise<void> {
  const listed: string[] = [], asJson = args.has("json"), lists = args.has("list");
  const write = (batch: readonly string[]): unknown =>
    asJson ? listed.push(...batch) : terminal.out(`${batch.join("\n")}\n`);
  const { cells, hyperplanes, dimension, thresholds } = await withProgress(args, terminal, async (onProgress) => {
    const markings = find(onProgress);
    return { ...markings, cells: await consume(markings, lists ? write : undefined) };
  });
  const bound = thresholds ? undefined : buckBound(hyperplanes, dimension), markings = lists ? listed : undefined;
  if (asJson) return printJson(terminal, { cells, hyperplanes, dimension, buckBound: bound, thresholds, markings });
  const planes = countOf(hyperplanes, thresholds ? "threshold" : "hyperplane");
  const remark = bound === undefined ? "" : `; Buck's bound is ${bound.toLocaleString("en-US")}`;
  terminal[lists ? "err" : "out"](
    `${countOf(cells, "cell")} of ${planes} in ${countOf(dimension, "dimension")}${remark}\n`,
  );
}

async function loadInput(args: Arguments, terminal: Terminal): Promise<Dha | Cells> {
  const loaded = await loadAnything(args, terminal);
  if (loaded instanceof Dha) printWarnings(terminal, loaded.warnings);
  if (loaded instanceof Dha || loaded instanceof Cells) return loaded;
  if (loaded instanceof Pwa) return loaded.model;
  if (isRecord(loaded) && "A" in loaded) return enumerateCells(loaded as unknown as ArrangementData);
  throw new InputError("This is neither an arrangement { A, b } nor a discrete-time model", {
    place: { file: args.file },
  });
}

async function planShard(input: Dha | Cells, id: ShardId, args: Arguments, limits: Limits): Promise<PlannedShard> {
  if (input instanceof Cells) return await planCellShard(input, args.has("list"), id, limits);
  args.refuse(["max-cells"], "a shard of a model");
  return await planModelShard(input, "markings", id, limits);
}

/** `cli cells`. */
export const cellsCommand: Command = {
  summary: "Count or list the cells of a hyperplane arrangement, or of a model's thresholds",
  operands: "FILE",
  description: 'FILE is a .json file or a .ts module with the planes A z = b, as { "A": …, "b": …, "box": … }, or a\n' +
    "model. The cells of a model are the truth patterns of its thresholds that hold on a full-dimensional set.",
  flags: {
    ...MODEL_FLAGS,
    ...JSON_FLAG,
    list: { help: "Print each marking, one a line, as it is found; with --shard, keep them in the shard" },
    ...SCALE_FLAGS,
    "max-cells": { value: "N", help: "Stop if there are more cells" },
    ...LONG_WORK_FLAGS,
  },
  async run(args: Arguments, terminal: Terminal): Promise<number> {
    const shard = shardOf(args);
    const limits = {
      workers: workersOf(args),
      maxCells: args.number("max-cells"),
      timeLimit: args.number("time-limit"),
    };
    checkThreadOptions(limits);
    checkLimit("maxCells", limits.maxCells);
    const input = await loadInput(args, terminal);
    if (!shard) await presentCells(args, terminal, (onProgress) => markingsOf(input, { ...limits, onProgress }));
    else {
      await withProgress(args, terminal, async (onProgress) => {
        await writeShard(await planShard(input, shard, args, { ...limits, onProgress }), args, terminal);
      });
    }
    return 0;
  },
};
