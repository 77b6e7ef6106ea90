import { formatNumber } from "./view.ts";

/** A record of progress in words: `regions: 1,024, 0.4 s`. */
export function describeProgress(progress: object): string {
  const { seconds, ...rest } = progress as Record<string, unknown>;
  const counts = Object.entries(rest).flatMap(([name, value]) => {
    if (typeof value !== "number" && typeof value !== "bigint") return typeof value === "string" ? value : [];
    const isCount = name.endsWith("s") && (typeof value === "bigint" || Number.isInteger(value));
    return isCount ? `${name}: ${value.toLocaleString("en-US")}` : `${name}: ${formatNumber(Number(value), 4)}`;
  });
  return [...counts, ...typeof seconds === "number" ? [`${seconds.toFixed(1)} s`] : []].join(", ");
}
