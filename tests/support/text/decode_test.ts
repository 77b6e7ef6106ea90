import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeText, plainCharacters } from "../../../lib/support/text/decode.ts";
import { unicodeEncodings } from "./encodings.ts";

Deno.test("decodeText reads every Unicode encoding, with or without a mark", () => {
  const text = "speed = 3 /* Ω, é, 𝒳 */\n";
  for (const [name, bytes] of unicodeEncodings(text)) assert.equal(decodeText(bytes), text, name);
  assert.equal(decodeText(new TextEncoder().encode(text).buffer), text);
});

Deno.test("decodeText falls back to Windows-1252", () => {
  assert.equal(decodeText(Uint8Array.of(0x63, 0x61, 0x66, 0xe9, 0x20, 0x96, 0x80)), "café –€");
  assert.equal(decodeText(Uint8Array.of(0xef, 0xbb, 0xbf, 0x61, 0xe9)), "aé");
});

Deno.test("decodeText drops marks and evens out line ends", () => {
  assert.equal(decodeText("\ufeffa\r\nb\rc\r\r\nd\n\x1a"), "a\nb\nc\nd\n");
});

Deno.test("decodeText refuses what is not text, and says what it is", () => {
  const refused = (source, message) =>
    assert.throws(() => decodeText(source, { file: "f" }), { name: "FileFormatError", message });
  refused(Buffer.from("PK\x03\x04...."), /^f: This is a spreadsheet/);
  refused(Buffer.from("\ufeffabc", "utf16le").subarray(0, 7), /UTF-16LE text, but is damaged or cut short/);
  refused("a\0b\0", /pass its bytes/);
  assert.throws(() => decodeText(Promise.resolve("")), { name: "InputError", message: /await/ });
  assert.throws(() => decodeText("abcde", { maxSize: 4 }), { name: "LimitError", reached: { bytes: 5 } });
});

Deno.test("plainCharacters undoes a word processor", () => {
  assert.equal(plainCharacters("x\u00a0=\u202f\u22121\u200b\u2013y\n"), "x = -1-y\n");
});

Deno.test("decodeText keeps each line end whole in a long text", () => {
  for (const start of ["", "a", "ab", "abc"]) {
    assert.ok(decodeText(start + "x\r\r\n".repeat(40_000)) === start + "x\n".repeat(40_000));
  }
});
