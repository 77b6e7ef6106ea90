import { Buffer } from "node:buffer";

function utf32(text) {
  const points = [...text].map((character) => character.codePointAt(0));
  const bytes = Buffer.alloc(4 * points.length);
  points.forEach((point, i) => bytes.writeUInt32LE(point, 4 * i));
  return bytes;
}

/** A text in each Unicode encoding, with and without a byte-order mark, by name. */
export function unicodeEncodings(text) {
  return [["", text], [" with a mark", `\ufeff${text}`]].flatMap(([marked, contents]) => [
    [`UTF-8${marked}`, Buffer.from(contents)],
    [`UTF-16LE${marked}`, Buffer.from(contents, "utf16le")],
    [`UTF-16BE${marked}`, Buffer.from(contents, "utf16le").swap16()],
    [`UTF-32LE${marked}`, utf32(contents)],
    [`UTF-32BE${marked}`, utf32(contents).swap32()],
  ]);
}
