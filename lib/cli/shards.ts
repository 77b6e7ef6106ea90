// Shard files on disk, and the flags that spread work over threads and machines.

import { FileFormatError, InputError, PolymodeError } from "../support/errors.ts";
import {
  type PlannedShard,
  readShard,
  type ShardId,
  type ShardSource,
  shardText,
} from "../parallel/shards/shard_file.ts";
import { type Arguments, type Flags, UsageError } from "./arguments.ts";
import { resolvePath, writeWhole } from "./files.ts";
import type { Terminal } from "./terminal.ts";

const MOST_SHARDS = 10_000;

/** The flags of every command whose search can be split. */
export const SCALE_FLAGS: Flags = {
  workers: { value: "N", help: "Search on N threads; the default is 1" },
  shard: { value: "I/N", help: "Search only part I of N, counted from 0, and write a shard file for `join`" },
  out: { value: "FILE", help: "With --shard: write here, whole or not at all, and not to the standard output" },
};

/** The value of `--workers`. */
export function workersOf(args: Arguments): number {
  const workers = args.number("workers") ?? 1;
  if (Number.isInteger(workers) && workers >= 0) return workers;
  throw new UsageError(`--workers takes a whole number, but got ${args.text("workers")}`);
}

/** The value of `--shard`, if it is given. */
export function shardOf(args: Arguments): ShardId | undefined {
  const text = args.text("shard");
  if (text === undefined) {
    args.refuse(["out"], "a run without --shard");
    return undefined;
  }
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(count >= 1 && count <= MOST_SHARDS)) {
    throw new UsageError(`--shard takes I/N, such as 0/8, with N from 1 to ${MOST_SHARDS}, but got "${text}"`);
  }
  if (index < count) return { index, count };
  throw new UsageError(`There is no shard ${text}`, {
    hint: `They are numbered from 0/${count} to ${count - 1}/${count}`,
  });
}

/** A shard file to read. */
export function shardSource(terminal: Terminal, name: string): ShardSource {
  const path = resolvePath(terminal, name);
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    const { isFile, size } = await Deno.stat(path);
    if (!isFile) throw new FileFormatError("This is a folder or a pipe, not a file", { place: { file: name } });
    const bytes = new Uint8Array(Math.max(Math.min(length, size - offset), 0));
    const file = await Deno.open(path);
    try {
      await file.seek(offset, Deno.SeekMode.Start);
      return bytes.subarray(0, await file.read(bytes) ?? 0);
    } finally {
      file.close();
    }
  };
  const fail = (cause: Error): never => {
    if (cause instanceof PolymodeError) throw cause;
    const reason = cause instanceof Deno.errors.NotFound ? "there is no such file" : cause.message;
    throw new InputError(`Cannot be read: ${reason}`, { place: { file: name }, cause });
  };
  return { name, read: (offset, length) => read(offset, length).catch(fail) };
}

/** Searches a shard and writes it. One that `--out` holds already is left alone, so a whole run can be started again. */
export async function writeShard(shard: PlannedShard, args: Arguments, terminal: Terminal): Promise<void> {
  const name = args.text("out"), { index, count } = shard.header;
  if (name === undefined) {
    for await (const line of shardText(shard)) terminal.out(line);
    return;
  }
  const present = (await readShard(shardSource(terminal, name)).catch(() => undefined))?.header;
  if (present?.index === index && present.count === count && present.fingerprint === shard.header.fingerprint) {
    return terminal.err(`${name} holds shard ${index}/${count} already\n`);
  }
  await writeWhole(terminal, name, shardText(shard));
}
