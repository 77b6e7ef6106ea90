import { resolve } from "node:path";
import { type FileContents, readWhole, writeWhole as writeFile } from "../support/text/files.ts";
import type { Terminal } from "./terminal.ts";

/** The absolute form of a path that the user typed. */
export function resolvePath(terminal: Terminal, path: string): string {
  return resolve(terminal.directory, path);
}

/** The bytes of a file, or a typed error that names it. */
export function readBytes(terminal: Terminal, file: string, maxSize?: number): Promise<Uint8Array> {
  return readWhole(resolvePath(terminal, file), file, maxSize);
}

/** Writes a file whole or not at all, and makes its folder if need be. */
export function writeWhole(terminal: Terminal, file: string, contents: FileContents): Promise<void> {
  return writeFile(resolvePath(terminal, file), contents, file);
}
