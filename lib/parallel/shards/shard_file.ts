// A shard file is one JSON document, laid out so that it can be written and read a line at a time:
//
//   {"format":"polymode-shard","version":1,"header":{…},"pieces":[
//   [job,batch]
//   ,[job,batch]
//   ],"totals":{…},
//   "sha256":"the checksum of all lines above"}

import { createHash } from "node:crypto";
import { FileFormatError } from "../../support/errors.ts";

const VERSION = 1;
const OPENING = '{"format":"polymode-shard","version":';
const BEFORE_BATCHES = ',"pieces":[';
const BEFORE_TOTALS = '],"totals":';
const BEFORE_CHECKSUM = '"sha256":';
const BYTES_PER_READ = 1 << 18;

/** One of `count` shards. Indices start at 0. */
export interface ShardId {
  readonly index: number;
  readonly count: number;
}

/** What a shard says of itself. */
export interface ShardHeader<Task = { readonly kind: string }> extends ShardId {
  /** Equal for two shards only if the problem, the options and the list of all jobs are. */
  readonly fingerprint: string;
  /** What `join` needs to know of the problem. */
  readonly task: Task;
}

/** A batch of the job at this position among the jobs of all shards. */
export type ShardBatch<Batch = unknown> = readonly [job: number, batch: Batch];

/** A shard that is ready to be searched. */
export interface PlannedShard {
  readonly header: ShardHeader;
  /** Does the search. It yields the batches in order, and returns the totals. */
  readonly search: () => AsyncGenerator<ShardBatch, unknown>;
}

/** A file that can be read anywhere, so that none need stay open while a thousand are merged. */
export interface ShardSource {
  readonly name: string;
  /** Up to `length` bytes; none at the end. */
  readonly read: (offset: number, length: number) => Promise<Uint8Array>;
}

/** A shard file that was read to its end and found whole. */
export interface Shard<Task = { readonly kind: string }, Totals = unknown> {
  readonly source: ShardSource;
  readonly header: ShardHeader<Task>;
  readonly totals: Totals;
  readonly checksum: string;
}

/** A digest of plain data. */
export function fingerprintOf(data: unknown): string {
  return createHash("sha256").update(JSON.stringify(data)).digest("hex");
}

/** Searches a shard, and yields the text of its file a line at a time. */
export async function* shardText({ header, search }: PlannedShard): AsyncGenerator<string, void> {
  const hash = createHash("sha256");
  const batches = search();
  const line = (text: string): string => (hash.update(`${text}\n`), `${text}\n`);
  try {
    yield line(`${OPENING}${VERSION},"header":${JSON.stringify(header)}${BEFORE_BATCHES}`);
    let step = await batches.next();
    for (let comma = ""; !step.done; comma = ",", step = await batches.next()) {
      yield line(comma + JSON.stringify(step.value));
    }
    yield line(`${BEFORE_TOTALS}${JSON.stringify(step.value)},`);
    yield `${BEFORE_CHECKSUM}"${hash.digest("hex")}"}\n`;
  } finally {
    await batches.return(undefined);
  }
}

function refusal({ name }: ShardSource, reason: string): FileFormatError {
  return new FileFormatError(reason, { place: { file: name } });
}

async function checkOpening(source: ShardSource): Promise<void> {
  const start = new TextDecoder().decode(await source.read(0, OPENING.length + 16));
  if (start === "") throw refusal(source, "The file is empty, so its shard did not finish");
  if (!start.startsWith(OPENING) && !OPENING.startsWith(start)) {
    throw refusal(source, "This is not a shard file as Polymode writes them");
  }
  const version = /^\d+(?=,)/.exec(start.slice(OPENING.length))?.[0];
  if (version !== undefined && Number(version) !== VERSION) {
    throw refusal(source, `The shard has format version ${version}, but this Polymode reads version ${VERSION}`);
  }
}

/** Each line with its line break, which the last may lack. */
async function* linesOf(source: ShardSource): AsyncGenerator<string, void> {
  const decoder = new TextDecoder();
  let rest = "";
  for (let offset = 0;;) {
    const bytes = await source.read(offset, BYTES_PER_READ);
    if (bytes.length === 0) break;
    offset += bytes.length;
    const parts = decoder.decode(bytes, { stream: true }).split("\n");
    parts[0] = rest + parts[0];
    rest = parts.pop()!;
    for (const line of parts) yield `${line}\n`;
  }
  if (rest !== "") yield rest;
}

/** Yields the text of each batch, and returns the rest once the checksum has held. */
async function* scan(source: ShardSource): AsyncGenerator<string, Shard> {
  await checkOpening(source);
  const hash = createHash("sha256");
  let first: string | undefined;
  let totals: string | undefined;
  let last: string | undefined;
  for await (const line of linesOf(source)) {
    if (last !== undefined) throw refusal(source, "The shard is damaged: there is more text after its end");
    if (line.startsWith(BEFORE_CHECKSUM)) last = line;
    else {
      hash.update(line);
      if (first === undefined) first = line;
      else if (line.startsWith(BEFORE_TOTALS)) totals = line;
      else yield line.startsWith(",") ? line.slice(1) : line;
    }
  }
  if (!last?.endsWith("\n")) throw refusal(source, "The shard is truncated: the file ends before its checksum does");
  const checksum = hash.digest("hex");
  if (last !== `${BEFORE_CHECKSUM}"${checksum}"}\n` || totals === undefined) {
    throw refusal(source, "The shard is damaged: its checksum does not match");
  }
  const { header, totals: parsed } = JSON.parse(`${first}${totals}${last}`);
  return { source, header, totals: parsed, checksum };
}

/** Reads a file to its end, and refuses it by name unless it is a whole shard. */
export async function readShard(source: ShardSource): Promise<Shard> {
  for (const lines = scan(source);;) {
    const step = await lines.next();
    if (step.done) return step.value;
  }
}

/** The batches of a shard that `readShard` has passed. */
export async function* batchesOf({ source, checksum }: Shard): AsyncGenerator<ShardBatch, void> {
  const lines = scan(source);
  const changed = refusal(source, "The file changed while it was being joined");
  let step = await lines.next();
  for (; !step.done; step = await lines.next()) {
    let batch: ShardBatch;
    try {
      batch = JSON.parse(step.value);
    } catch {
      throw changed;
    }
    yield batch;
  }
  if (step.value.checksum !== checksum) throw changed;
}
