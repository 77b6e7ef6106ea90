import { abs, content } from "../../numeric/integer.ts";
import { powerOfTen } from "../../numeric/decimal.ts";
import { Rational } from "../../numeric/rational.ts";
import type { Halfspace } from "../halfspace.ts";
import { survives } from "../cells/witness.ts";

const LARGEST_PLAIN_COEFFICIENT = 1000n;
const LONGEST_EXACT_TEXT = 18;

/** The largest magnitude of an entry. */
export function largest(row: readonly bigint[]): bigint {
  return row.reduce((most, entry) => abs(entry) > most ? abs(entry) : most, 0n);
}

/** The power of ten with as many digits. */
export function leadingPowerOfTen(value: bigint): bigint {
  const guess = Math.floor(Math.log10(Number(value)));
  const power = Number.isFinite(guess) ? powerOfTen(guess) : 0n;
  return power <= value && value < 10n * power ? power : powerOfTen(String(value).length - 1);
}

/** What to divide a row by for people: it leaves a lone coefficient 1, small ones whole and large ones as decimals. */
export function readableDivisor(row: readonly bigint[]): bigint {
  const coefficients = row.slice(1);
  const most = largest(coefficients);
  if (most === 0n) return 1n;
  const common = content(coefficients);
  if (most === common) return common;
  if (most <= LARGEST_PLAIN_COEFFICIENT) return 1n;
  return most / common <= LARGEST_PLAIN_COEFFICIENT ? common : leadingPowerOfTen(most);
}

/** Exact if that is short, else to the precision of a double, or to ten digits if it is a long fraction. */
function show(value: Rational): string {
  const exact = value.toString();
  const rounded = value.toNumber();
  if (exact.length <= (exact.includes("/") ? 7 : LONGEST_EXACT_TEXT)) return exact;
  if (rounded === 0 || !Number.isFinite(rounded)) return exact;
  return String(survives(value) ? rounded : Number(rounded.toPrecision(10)));
}

function showSum(coefficients: readonly Rational[], names: readonly string[]): string {
  return coefficients.reduce((text, value, i) => {
    if (value.sign === 0) return text;
    const term = value.abs().equals(Rational.ONE) ? names[i] : `${show(value.abs())}*${names[i]}`;
    return text ? `${text} ${value.sign > 0 ? "+" : "-"} ${term}` : term;
  }, "");
}

interface End {
  readonly value: Rational;
  readonly strict: boolean;
}

interface Interval {
  readonly coefficients: readonly Rational[];
  readonly divisor: Rational;
  low?: End;
  high?: End;
}

function showInterval({ coefficients, low, high }: Interval, names: readonly string[]): string {
  const sum = showSum(coefficients, names);
  const orEqual = (end: End): string => end.strict ? "" : "=";
  if (!high) return `${sum} >${orEqual(low!)} ${show(low!.value)}`;
  if (low?.value.equals(high.value)) return `${sum} = ${show(high.value)}`;
  return `${low ? `${show(low.value)} <${orEqual(low)} ` : ""}${sum} <${orEqual(high)} ${show(high.value)}`;
}

/**
 * The rows of a non-empty set, free of redundancy, as text. Opposite rows join into one interval or equality.
 * With `isMonic`, each sum starts with a coefficient of 1, and so has the unit of its first variable.
 */
export function describeRows(halfspaces: readonly Halfspace[], names: readonly string[], isMonic = false): string {
  const intervals = new Map<string, Interval>();
  for (const { row, strict } of halfspaces) {
    const lead = row.find((entry, k) => k > 0 && entry !== 0n)!;
    const common = content(row.slice(1)) * (lead / abs(lead));
    const direction = row.slice(1).map((entry) => entry / common);
    const key = direction.join();
    const scale = isMonic ? lead / common : readableDivisor([0n, ...direction]);
    const interval = intervals.get(key) ??
      { coefficients: direction.map((entry) => Rational.of(entry, scale)), divisor: Rational.of(scale) };
    interval[lead > 0n ? "low" : "high"] = { value: Rational.of(-row[0], common).div(interval.divisor), strict };
    intervals.set(key, interval);
  }
  const terms = ({ coefficients }: Interval): number => coefficients.filter(({ sign }) => sign !== 0).length;
  return [...intervals.values()].sort((a, b) => terms(a) - terms(b) || a.coefficients.length - b.coefficients.length)
    .map((interval) => showInterval(interval, names)).join(", ");
}
