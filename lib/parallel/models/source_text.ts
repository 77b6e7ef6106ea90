// A model's source as text, to reach threads and shard files. It is JSON in which each exact number is tagged.

import type { DhaSource } from "../../discrete/dha/source.ts";
import { isRecord } from "../../support/check.ts";
import { Rational } from "../../maths/numeric/rational.ts";

/** The text of a source, without the keys named in `leftOut`. */
export function sourceToText(source: DhaSource, leftOut: readonly string[] = []): string {
  return JSON.stringify(source, function (this: Record<string, unknown>, key: string, value: unknown): unknown {
    return leftOut.includes(key) ? undefined : this[key] instanceof Rational ? { $exact: value } : value;
  });
}

/** The source again. */
export function sourceFromText(text: string): DhaSource {
  return JSON.parse(
    text,
    (_, value) => isRecord(value) && "$exact" in value ? Rational.from(`${value.$exact}`) : value,
  );
}
