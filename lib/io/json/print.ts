import { createHash } from "node:crypto";
import { checkpoint } from "../../support/budget.ts";
import { LimitError } from "../../support/errors.ts";
import { Rational } from "../../maths/numeric/rational.ts";
import { MAX_TEXT_SIZE } from "../../support/text/decode.ts";
import type { Json, JsonObject } from "./parse.ts";

const LINE_WIDTH = 120;

function entriesOf(object: JsonObject): [string, Json][] {
  return Object.entries(object).filter((entry): entry is [string, Json] => entry[1] !== undefined);
}

/** Escapes the two separators that readers of text take for the end of a line. */
function scalar(value: Json): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

/** The error for a file that could not be opened again. */
export function tooLarge(): LimitError {
  return new LimitError(`The file would be larger than ${MAX_TEXT_SIZE / 2 ** 20} MiB`, {
    hint: "Save the model, and work the result out again",
  });
}

function layOut(value: Json, indent: string): string {
  if (typeof value !== "object" || value === null) return scalar(value);
  checkpoint();
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const items = isList
    ? value.map((item) => layOut(item, inner))
    : entriesOf(value as JsonObject).map(([key, item]) => `${scalar(key)}: ${layOut(item, inner)}`);
  const length = items.reduce((total, item) => total + item.length + 2, inner.length);
  if (length > MAX_TEXT_SIZE) throw tooLarge();
  const [open, close] = isList ? "[]" : "{}";
  if (items.length === 0) return open + close;
  if (length > LINE_WIDTH) return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
  return isList ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
}

/** JSON for people to read: whatever fits on one line stays on one. */
export function printJson(value: Json): string {
  return `${layOut(value, "")}\n`;
}

/** SHA-256 of a value written with sorted keys and no spaces, so that neither layout nor encoding plays a part. */
export function checksumOf(value: Json): string {
  const sorted = (item: Json): string => {
    if (Array.isArray(item)) return `[${item.map(sorted).join(",")}]`;
    if (item instanceof Rational) return JSON.stringify(item.toNumber());
    if (typeof item !== "object" || item === null) return JSON.stringify(item);
    checkpoint();
    const entries = entriesOf(item as JsonObject).sort(([a], [b]) => a < b ? -1 : 1);
    return `{${entries.map(([key, inner]) => `${JSON.stringify(key)}:${sorted(inner)}`).join(",")}}`;
  };
  return `sha256:${createHash("sha256").update(sorted(value)).digest("hex")}`;
}

/** A list, or nothing if it is empty. */
export function unlessEmpty<Item extends Json>(items: readonly Item[]): readonly Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** An object from its entries, or nothing if there are none. */
export function objectOf(entries: readonly (readonly [string, Json])[]): JsonObject | undefined {
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
