import { showValue } from "../../support/check.ts";
import { InputError } from "../../support/errors.ts";
import { typeset } from "./text.ts";

/** The two ends of an axis, low and then high. */
export type Range = readonly [low: number, high: number];

const MOST_TICKS_ASKED = 6;

/** Refuses anything but two finite numbers in rising order, or nothing. */
export function checkRange(name: string, range: unknown): void {
  if (range === undefined) return;
  if (Array.isArray(range) && range.length === 2 && range.every(Number.isFinite) && range[0] < range[1]) return;
  const shown = Array.isArray(range) && range.length === 2 ? `[${range.map(showValue).join(", ")}]` : showValue(range);
  throw new InputError(`${name} must be a range [low, high] of finite numbers with low < high, but is ${shown}`);
}

/** The range of the finite values, widened at each end by the fraction `pad`. It is never a single point. */
export function rangeOf(values: Iterable<number>, pad = 0): Range {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-12 * size ? pad * (high - low) : size / 10 || 1;
  return [low - margin, high + margin];
}

/** Round values within a range, about `count` of them and at least two if it can be, and whole numbers only if asked. */
export function ticksIn([low, high]: Range, count: number, whole = false): number[] {
  const rough = (high - low) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(whole ? 1 : 0, power * ([1, 2, 5].find((factor) => factor * 1.42 >= rough / power) ?? 10));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  if (!(length >= 0 && length < 1000)) return [];
  if (length < 2 && count < MOST_TICKS_ASKED) return ticksIn([low, high], Math.max(count, 2) + 1, whole);
  return [...new Set(Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(15)) + 0))];
}

/** The label of a tick: all its digits, with an exponent only if it is very large or very small. */
export function formatTick(value: number): string {
  const rounded = Number(value.toPrecision(14));
  const size = Math.abs(rounded);
  const isExtreme = size !== 0 && (size >= 1e6 || size < 1e-4);
  return typeset(isExtreme ? rounded.toExponential().replace("e+", "e").replace("e-", "e−") : String(rounded));
}
