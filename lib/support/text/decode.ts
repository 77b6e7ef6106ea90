// The one place where the bytes of a file become text, for every reader.

import { showValue } from "../check.ts";
import { FileFormatError, InputError, LimitError } from "../errors.ts";

/** The contents of a file: its text, or its bytes in any common encoding. */
export type TextSource = string | Uint8Array | ArrayBuffer;

/** Options of `decodeText`. */
export interface DecodeOptions {
  /** The file's name, for messages. */
  readonly file?: string;
  /** The most bytes, or characters of a string, to accept. The default is `MAX_TEXT_SIZE`. */
  readonly maxSize?: number;
}

/** The size of the largest file that any reader accepts: 256 MiB. */
export const MAX_TEXT_SIZE: number = 256 * 2 ** 20;

export type WideEncoding = "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";

/** UTF-32 comes first, because its little-endian mark starts with that of UTF-16. */
const BYTE_ORDER_MARKS: readonly (readonly [string, WideEncoding])[] = [
  ["\xff\xfe\0\0", "utf-32le"],
  ["\0\0\xfe\xff", "utf-32be"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
];

/** How the files start that people mistake for text. */
const SIGNATURES: readonly (readonly [string, string])[] = [
  ["PK\x03\x04", "a spreadsheet, a document or a zip archive"],
  ["\xd0\xcf\x11\xe0", "an Excel or Word file"],
  ["\x1f\x8b", "a gzip archive"],
  ["%PDF-", "a PDF document"],
  ["{\\rtf", "a rich-text document"],
  ["MATLAB 5.0 MAT", "a MAT-file"],
  ["MATLAB 7.3 MAT", "a MAT-file"],
];

const SLICE_LENGTH = 2 ** 16;

/** How many bytes `wideEncodingOf` should be given. */
export const SAMPLED_BYTES = 4096;

/** Without a mark, a wide encoding shows in where the zero bytes of its ASCII characters fall. */
export function wideEncodingOf(head: string): WideEncoding | undefined {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.startsWith(mark));
  if (marked) return marked[1];
  const zeros = [0, 0, 0, 0];
  for (let i = 0; i < head.length; i++) if (head[i] === "\0") zeros[i % 4]++;
  const pattern = zeros.map((count) => count > head.length / 8 ? "0" : "x").join("");
  return ({ x000: "utf-32le", "000x": "utf-32be", x0x0: "utf-16le", "0x0x": "utf-16be" } as const)[pattern];
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** `TextDecoder` has no UTF-32, so it is rewritten as UTF-16, which never takes more room. */
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  if (bytes.length % 4 !== 0) return undefined;
  const points = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new DataView(new ArrayBuffer(bytes.length));
  let length = 0;
  for (let i = 0; i < bytes.length; i += 4) {
    const point = points.getUint32(i, littleEndian);
    if (point > 0x10ffff) return undefined;
    const character = String.fromCodePoint(point);
    for (let k = 0; k < character.length; k++, length += 2) units.setUint16(length, character.charCodeAt(k));
  }
  return decodeStrictly(new Uint8Array(units.buffer, 0, length), "utf-16be");
}

function decodeBytes(bytes: Uint8Array, file: string | undefined): string {
  const head = String.fromCharCode(...bytes.subarray(0, SAMPLED_BYTES));
  const foreign = SIGNATURES.find(([signature]) => head.startsWith(signature));
  if (foreign) {
    throw new FileFormatError(`This is ${foreign[1]}, not plain text`, {
      place: { file },
      hint: "Save or export it as plain text",
    });
  }
  const wide = wideEncodingOf(head);
  // Without `stream`, some versions of Node read Windows-1252 as Latin-1, and lose its dashes.
  if (!wide) return decodeStrictly(bytes, "utf-8") ?? new TextDecoder("windows-1252").decode(bytes, { stream: true });
  const text = wide.startsWith("utf-32") ? decodeUtf32(bytes, wide === "utf-32le") : decodeStrictly(bytes, wide);
  if (text !== undefined) return text;
  throw new FileFormatError(`The file starts as ${wide.toUpperCase()} text, but is damaged or cut short`, {
    place: { file },
    hint: "Save it again as UTF-8",
  });
}

/** `replace` holds dozens of bytes for each match, so this works slice by slice. No slice splits a line end. */
function replaceAll(text: string, pattern: RegExp, replacement: string): string {
  if (!pattern.test(text)) return text;
  const slices: string[] = [];
  for (let start = 0; start < text.length;) {
    const cut = start + SLICE_LENGTH;
    const end = cut + text.slice(cut, cut + 2).indexOf("\n") + 1;
    slices.push(text.slice(start, end).split(pattern).join(replacement));
    start = end;
  }
  return slices.join("");
}

/**
 * The text of a file, with no byte-order mark and with `\n` ending each line. Bytes may be UTF-8, UTF-16 or UTF-32,
 * with or without a mark; anything else is read as Windows-1252, which covers Latin-1.
 */
export function decodeText(source: TextSource, { file, maxSize = MAX_TEXT_SIZE }: DecodeOptions = {}): string {
  const contents = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  if (typeof contents !== "string" && !(contents instanceof Uint8Array)) {
    throw new InputError(`Expected the text or the bytes of a file, but got ${showValue(contents)}`, {
      hint: (contents as unknown) instanceof Promise ? 'An "await" is missing' : "Read the file and pass its contents",
    });
  }
  if (contents.length > maxSize) {
    throw new LimitError(`The file holds ${contents.length} bytes, and the limit is ${maxSize}`, {
      place: { file },
      reached: { bytes: contents.length },
    });
  }
  const text = typeof contents === "string" ? contents : decodeBytes(contents, file);
  if (text.includes("\0")) {
    throw new FileFormatError("This is not text: it holds zero bytes", {
      place: { file },
      hint: typeof contents === "string"
        ? "If the file is UTF-16, pass its bytes, not a string"
        : "Save or export it as plain text",
    });
  }
  // "ï»¿" is the UTF-8 mark seen as Latin-1, and Ctrl-Z ends a file from DOS.
  const end = text.endsWith("\x1a") ? -1 : undefined;
  const body = text.slice(0, end).replace(/^(?:\ufeff|ï»¿)+/, "");
  return replaceAll(body, /\r\r?\n|[\r\u2028\u2029]/, "\n");
}

/**
 * Undoes what word processors and web pages do to formulas and numbers: unusual spaces become spaces, the minus sign
 * and dashes become `-`, and characters with no width go. Lines stay where they are. Not for labels that must survive.
 */
export function plainCharacters(text: string): string {
  const visible = replaceAll(text, /[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/, "");
  const spaced = replaceAll(visible, /[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]/, " ");
  return replaceAll(spaced, /[\u2010-\u2015\u2212\ufe63\uff0d]/, "-");
}

/** One spelling for a name, whether its accents were typed as marks or as part of their letters. */
export function normalName<Name>(name: Name): Name {
  // A name without marks stays as it is: NFC would also turn the ohm sign into omega.
  return typeof name === "string" && /\p{M}/u.test(name) ? name.normalize("NFC") as Name : name;
}
