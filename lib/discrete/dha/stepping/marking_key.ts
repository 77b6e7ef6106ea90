// What the signs of a marking stand for, in words.

import { countOf, formatNumber } from "../../../support/display/view.ts";
import { NameTable } from "../../../model/names.ts";
import type { FlatModel, Linear } from "../flat.ts";
import { discreteSignals } from "./mode_names.ts";

const MOST_LISTED = 40;

/** `value >= 0` with the constant on the right, and a positive first term. */
function describeInequality(
  { terms, constant }: Linear,
  isStrict: boolean,
  nameOf: (signal: number) => string,
): string {
  const side = terms[0].coefficient.sign;
  const sum = terms.map(({ signal, coefficient }, i) => {
    const size = formatNumber(Math.abs(coefficient.toNumber()));
    const sign = i === 0 ? "" : coefficient.sign === side ? " + " : " - ";
    return `${sign}${size === "1" ? "" : `${size}*`}${nameOf(signal)}`;
  });
  return `${sum.join("")} ${side > 0 ? ">" : "<"}${isStrict ? "" : "="} ${formatNumber(-side * constant.toNumber())}`;
}

/** A sentence that lists the thresholds in the order of their signs, or nothing if the model has none. */
export function markingKey(model: FlatModel): string {
  const { signals } = model;
  const { thresholds } = discreteSignals(model);
  if (thresholds.length === 0) return "";
  const names = new NameTable(signals.filter(({ role }) => role !== "derived").map(({ name }) => name));
  const nameOf = (signal: number): string =>
    signals[signal].role === "derived" ? signals[signal].name : names.shortest(signals[signal].name);
  const listed = thresholds.slice(0, MOST_LISTED).map(({ signal, name }, i) => {
    const { definition, role } = signals[signal];
    const isNamed = role !== "derived" && definition.kind === "threshold";
    return `(${i + 1}) ${name}${isNamed ? `: ${describeInequality(definition.value, definition.strict, nameOf)}` : ""}`;
  });
  const rest = thresholds.length - listed.length;
  const more = rest > 0 ? `; and ${countOf(rest, "other")}` : "";
  return `Each sign of a marking is + where its threshold holds. In order: ${listed.join("; ")}${more}.`;
}
