// The tables of a report that list regions and their dynamics.

import { discreteSignals } from "../../discrete/dha/stepping/mode_names.ts";
import { formatNumber } from "../../support/display/view.ts";
import { describeRows } from "../../maths/geometry/sets/describe.ts";
import { allCombinations } from "../../discrete/pwa/product.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { Region } from "../../discrete/pwa/region.ts";
import { groupBy } from "../../support/collections.ts";
import { paragraph, section, table } from "./page.ts";
import { listNumbers } from "../regions/region_style.ts";
import { describeTruths, fullLeaves, MOST_SPELT_OUT } from "../regions/section.ts";
import { boundKeys } from "../regions/slice.ts";
import { typeset, typesetMarking } from "../canvas/text.ts";

const MOST_REGIONS = 500, MOST_FLAT_REGIONS = 50;
/** With many variables each row is long, and fewer are listed. */
const MOST_REGIONS_TIMES_VARIABLES = 4000;
const DECIMAL = /(?<![\w.])\d+(\.\d+)?(e[-+]?\d+)?/g;

/** The texts with their numbers cut to six digits, except those that would then be taken for one another. */
function shortenNumbers(texts: readonly string[]): string[] {
  const short = (digits: string): string => digits.includes(".") ? formatNumber(Number(digits)) : digits;
  const spellings = groupBy(new Set(texts.flatMap((text) => text.match(DECIMAL) ?? [])), short);
  return texts.map((text) =>
    text.replace(DECIMAL, (digits) => spellings.get(short(digits))!.length > 1 ? digits : short(digits))
  );
}

/** For each region its marking, mode, Booleans, and its faces other than the declared bounds. */
function describeRegions(pwa: Pwa, regions: readonly Region[]): string[][] {
  const bounds = boundKeys(pwa), { variables } = pwa;
  const faces = shortenNumbers(
    regions.map(({ polyhedron }) =>
      describeRows(polyhedron.minimal().halfspaces.filter(({ key }) => !bounds.has(key)), variables, true)
    ),
  );
  return regions.map((region, i) => [
    typesetMarking(region.marking).replaceAll("\u2009", "\u202f"),
    Object.keys(region.modes).length > 0 ? region.label : "",
    describeTruths(Object.entries(region.binaries)),
    typeset(faces[i]).replaceAll(", ", "\n"),
  ]);
}

function formulasOf({ formulas }: Region): string {
  return Object.entries(formulas).map((sides) => typeset(sides.join(" = "))).join("\n");
}

function markingKey({ model, regionCount }: Pwa): string {
  const names = discreteSignals(model.flat).thresholds.map(({ name }) => typeset(name));
  if (names.length === 0 || regionCount === 0) return "";
  return paragraph(`A marking has a sign for each threshold, + where it holds: ${names.join("; ")}.`);
}

/** Sections on the first regions, their dynamics, and the first flat regions. */
export function regionTables(pwa: Pwa): string[] {
  const { count, at } = allCombinations(fullLeaves(pwa)), { flatRegions } = pwa.exactCounts;
  const length = Math.min(Number(count), MOST_REGIONS, Math.ceil(MOST_REGIONS_TIMES_VARIABLES / pwa.variables.length));
  const regions = Array.from({ length }, (_, i) => new Region(pwa.layout, at(BigInt(i))));
  const groups = [...groupBy(regions.keys(), (i) => regions[i].dynamicsKey).values()];
  const dynamicsOf = new Map(groups.flatMap((group, k) => group.map((i) => [i, `D${k + 1}`])));
  const flat = flatRegions < 2 ** 32 ? pwa.flatRegions.slice(0, MOST_FLAT_REGIONS) : [];
  const cells = describeRegions(pwa, [...regions, ...flat]);
  const booleans = pwa.stats.binaries > MOST_SPELT_OUT ? "true Booleans" : "Booleans";
  const columns = ["marking", "mode", booleans, "where, within the declared bounds", "dynamics"];
  const regionRows = regions.map((_, i) => [`${i + 1}`, ...cells[i], dynamicsOf.get(i)!]);
  const dynamicsRows = groups.map((
    group,
    k,
  ) => [`D${k + 1}`, listNumbers(group.map((i) => `${i + 1}`)), formulasOf(regions[group[0]])]);
  return [
    section("Regions", markingKey(pwa), table(["region", ...columns], regionRows, count)),
    section("Dynamics of these regions", table(["dynamics", "regions", "next state and output"], dynamicsRows)),
    section(
      "Flat regions",
      table(columns, flat.map((region, i) => [...cells[length + i], formulasOf(region)]), flatRegions),
    ),
  ];
}
