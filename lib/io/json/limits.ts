// The limits on a JSON file. A large one is checked against them in pieces, before any of it is decoded or kept.

import { checkpoint } from "../../support/budget.ts";
import { LimitError } from "../../support/errors.ts";
import { MAX_TEXT_SIZE, SAMPLED_BYTES, wideEncodingOf } from "../../support/text/decode.ts";

/** Reducing a fraction takes time that grows as the square of this. */
export const MOST_DIGITS = 20_000;
export const MOST_LEVELS = 100;
const MOST_VALUES = 10_000_000;

export const TOO_LONG = `A number is longer than ${MOST_DIGITS} digits`;
export const TOO_DEEP = `The file nests more than ${MOST_LEVELS} levels deep`;

/** A smaller file cannot hold too many values, and the parser names the place of its other faults. */
const LEAST_SIZE_SCANNED = 2 * MOST_VALUES;
const PIECE_SIZE = 1 << 16;

const [QUOTE, BACKSLASH, COMMA, SPACE, ZERO, NINE] = Array.from('"\\, 09', (text) => text.charCodeAt(0));
const [OPEN_LIST, OPEN_OBJECT, CLOSE_LIST, CLOSE_OBJECT] = Array.from("[{]}", (text) => text.charCodeAt(0));

/** Counts values, levels and digits, without checking any grammar. */
class Scanner {
  readonly #file: string | undefined;
  /** The bytes in each unit of the encoding, known from the first piece, and whether the lowest comes first. */
  #unit = 0;
  #isLittleEndian = true;
  #values = 1;
  #levels = 0;
  #digits = 0;
  #isInString = false;
  #isEscaped = false;
  #hasJustOpened = false;

  constructor(file: string | undefined) {
    this.#file = file;
  }

  /** Reads on. Each piece but the last holds whole units. */
  scan(piece: string | Uint8Array): void {
    if (typeof piece === "string") {
      for (let at = 0; at < piece.length; at++) this.#see(piece.charCodeAt(at));
      return;
    }
    if (this.#unit === 0) {
      const encoding = wideEncodingOf(String.fromCharCode(...piece.subarray(0, SAMPLED_BYTES)));
      this.#unit = !encoding ? 1 : encoding.startsWith("utf-16") ? 2 : 4;
      this.#isLittleEndian = !encoding?.endsWith("be");
    }
    const unit = this.#unit;
    const isLittle = this.#isLittleEndian;
    const view = new DataView(piece.buffer, piece.byteOffset, piece.length);
    for (let at = 0; at + unit <= piece.length; at += unit) {
      this.#see(unit === 1 ? piece[at] : unit === 2 ? view.getUint16(at, isLittle) : view.getUint32(at, isLittle));
    }
  }

  #see(code: number): void {
    if (this.#isInString) {
      this.#isInString = this.#isEscaped || code !== QUOTE;
      this.#isEscaped = !this.#isEscaped && code === BACKSLASH;
      return;
    }
    this.#digits = code >= ZERO && code <= NINE ? this.#digits + 1 : 0;
    if (code <= SPACE) return;
    const closes = code === CLOSE_LIST || code === CLOSE_OBJECT;
    if (code === COMMA || this.#hasJustOpened && !closes) this.#values++;
    this.#hasJustOpened = code === OPEN_LIST || code === OPEN_OBJECT;
    this.#levels += this.#hasJustOpened ? 1 : closes ? -1 : 0;
    this.#isInString = code === QUOTE;
    if (this.#values > MOST_VALUES) {
      this.#refuse(`The file holds more than ${MOST_VALUES.toLocaleString("en-US")} values`);
    }
    if (this.#levels > MOST_LEVELS + 1) this.#refuse(TOO_DEEP);
    if (this.#digits > MOST_DIGITS) this.#refuse(TOO_LONG);
  }

  #refuse(reason: string): never {
    throw new LimitError(reason, { place: { file: this.#file } });
  }
}

function isScanned(size: number): boolean {
  return size >= LEAST_SIZE_SCANNED && size <= MAX_TEXT_SIZE;
}

/** Refuses large contents that are past a limit. */
export function checkJsonContents(contents: string | Uint8Array, file: string | undefined): void {
  const scanner = new Scanner(file);
  for (let from = 0; isScanned(contents.length) && from < contents.length; from += PIECE_SIZE) {
    checkpoint();
    const to = from + PIECE_SIZE;
    scanner.scan(typeof contents === "string" ? contents.slice(from, to) : contents.subarray(from, to));
  }
}

/** As `checkJsonContents`, for a file on disk. If it cannot be read, that is left to its reader to report. */
export async function checkJsonFile(path: string, file: string, pause?: () => Promise<void>): Promise<void> {
  const { open, stat } = await import("node:fs/promises");
  const found = await stat(path).catch(() => undefined);
  const handle = found?.isFile() && isScanned(found.size) && await open(path).catch(() => undefined);
  if (!handle) return;
  try {
    const scanner = new Scanner(file);
    const piece = new Uint8Array(PIECE_SIZE);
    for (let length = PIECE_SIZE; length === PIECE_SIZE; await pause?.()) {
      length = (await handle.read(piece, 0, PIECE_SIZE, null)).bytesRead;
      scanner.scan(piece.subarray(0, length));
    }
  } finally {
    await handle.close();
  }
}
