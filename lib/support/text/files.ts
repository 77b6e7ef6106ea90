// Reading and writing whole files. The file system is imported on first use, so that the rest runs without one.

import { showValue } from "../check.ts";
import { FileFormatError, InputError, LimitError } from "../errors.ts";
import { MAX_TEXT_SIZE } from "./decode.ts";

/** What a file is written from. */
export type FileContents = string | Uint8Array | AsyncIterable<string>;

const REASONS: ReadonlyMap<unknown, string> = new Map([
  ["ENOENT", "there is no such file"],
  ["EACCES", "permission is denied"],
  ["ENOSPC", "the disk is full"],
  ["ENOTDIR", "a part of its path is not a folder"],
  ["EEXIST", "a part of its path is not a folder"],
]);

function failure(action: "read" | "written", file: string): (cause: unknown) => never {
  return (cause) => {
    const { code, message } = cause as { code?: string; message: string };
    const reason = REASONS.get(code) ?? message.replace(/ \(os error \d+\).*/s, "");
    throw new InputError(`Cannot be ${action}: ${reason}`, { place: { file }, cause });
  };
}

/** The path that a user gave as text or as a `file:` URL. */
export async function readPath(owner: string, path: unknown): Promise<string> {
  if (typeof path === "string" && path !== "") return path;
  if (path instanceof URL && path.protocol === "file:") return (await import("node:url")).fileURLToPath(path);
  throw new InputError(`${owner} takes the path of a file first, but got ${showValue(path)}`);
}

/** The bytes of a file, or a typed error that calls it `file`. One past `maxSize` is refused unread. */
export async function readWhole(
  path: string,
  file: string = path,
  maxSize: number = MAX_TEXT_SIZE,
): Promise<Uint8Array> {
  const { readFile, stat } = await import("node:fs/promises");
  const fail = failure("read", file);
  const place = { file };
  const found = await stat(path).catch(fail);
  if (found.isDirectory()) throw new FileFormatError("This is a folder, not a file", { place });
  if (found.size > maxSize) {
    throw new LimitError(`The file is larger than ${maxSize / 2 ** 20} MiB`, { place });
  }
  return await readFile(path).catch(fail);
}

/**
 * Writes a file whole or not at all, and makes its folder if need be. A link is followed, and a file that is replaced
 * keeps its permissions. Errors call it `file`.
 */
export async function writeWhole(path: string, contents: FileContents, file: string = path): Promise<void> {
  const { mkdir, open, realpath, rename, rm, stat } = await import("node:fs/promises");
  const { dirname, join } = await import("node:path");
  const fail = failure("written", file);
  const target = await realpath(path).catch(() => path);
  const present = await stat(target).catch(() => undefined);
  if (present && !present.isFile()) fail(new Error("it is not a regular file"));
  // A hidden name, so that no `*` matches a file that is half written.
  const draft = join(dirname(target), `.${crypto.randomUUID()}.partial`);
  await mkdir(dirname(target), { recursive: true }).catch(fail);
  const handle = await open(draft, "wx", present && present.mode & 0o777).catch(fail);
  try {
    try {
      const chunks = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
      for await (const chunk of chunks) {
        let bytes = typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk;
        while (bytes.length > 0) bytes = bytes.subarray((await handle.write(bytes).catch(fail)).bytesWritten);
      }
      await handle.sync().catch(fail);
    } finally {
      await handle.close();
    }
    await rename(draft, target).catch(fail);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}
