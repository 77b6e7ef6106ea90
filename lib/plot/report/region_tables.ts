// The tables of a report that list regions and their dynamics.

import { checkpoint } from "../../support/budget.ts";
import { markingKey } from "../../discrete/dha/stepping/marking_key.ts";
import { formatNumber } from "../../support/display/view.ts";
import { describeRows } from "../../maths/geometry/sets/describe.ts";
import { allCombinations } from "../../discrete/pwa/product.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { Region } from "../../discrete/pwa/region.ts";
import { groupBy } from "../../support/collections.ts";
import type { FigureOptions } from "../canvas/figure.ts";
import { explorer } from "./explorer.ts";
import { paragraph, section, table } from "./page.ts";
import { listNumbers } from "../regions/region_style.ts";
import { describeTruths, fullLeaves, MOST_SPELT_OUT } from "../regions/section.ts";
import { boundKeys } from "../regions/slice.ts";
import { typeset, typesetMarking } from "../canvas/text.ts";

const MOST_REGIONS = 500;
const MOST_FLAT_REGIONS = 50;
/** With many variables each row is long, and fewer are listed. */
const MOST_REGIONS_TIMES_VARIABLES = 4000;
/** The page holds every region for its sliders, and this keeps it to a few megabytes. */
const MOST_EXPLORED_TIMES_VARIABLES = 20_000;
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
  const bounds = boundKeys(pwa);
  const { variables } = pwa;
  const faces = shortenNumbers(
    regions.map(({ polyhedron }) => {
      checkpoint();
      return describeRows(polyhedron.minimal().halfspaces.filter(({ key }) => !bounds.has(key)), variables, true);
    }),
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

/** Sections on the first regions, their dynamics, and the first flat regions. */
export function regionTables(pwa: Pwa, units: FigureOptions["units"]): string[] {
  const { count, at } = allCombinations(fullLeaves(pwa));
  const { flatRegions } = pwa.exactCounts;
  const width = pwa.variables.length;
  const listed = Math.min(Number(count), MOST_REGIONS, Math.ceil(MOST_REGIONS_TIMES_VARIABLES / width));
  const canExplore = width > 0 && count > 0 && Number(count) * width <= MOST_EXPLORED_TIMES_VARIABLES;
  const length = canExplore ? Number(count) : listed;
  const regions = Array.from({ length }, (_, i) => new Region(pwa.layout, at(BigInt(i))));
  const groups = [...groupBy(regions.keys(), (i) => regions[i].dynamicsKey).values()];
  const groupOf = new Map(groups.flatMap((group, k) => group.map((i) => [i, k])));
  const formulas = groups.map(([first]) => formulasOf(regions[first]));
  const flat = flatRegions < 2 ** 32 ? pwa.flatRegions.slice(0, MOST_FLAT_REGIONS) : [];
  const cells = describeRegions(pwa, [...regions, ...flat]);
  const booleans = pwa.stats.binaries > MOST_SPELT_OUT ? "true Booleans" : "Booleans";
  const columns = ["marking", "mode", booleans, "where, within the declared bounds", "dynamics"];
  const regionRows = regions.slice(0, listed).map((_, i) => [`${i + 1}`, ...cells[i], `D${groupOf.get(i)! + 1}`]);
  const dynamicsRows = groups.filter(([first]) => first < listed)
    .map((group, k) => [`D${k + 1}`, listNumbers(group.map((i) => `${i + 1}`)), formulas[k]]);
  const described = regions.map((region, i) => {
    const [marking, mode, truths, where] = cells[i];
    const group = groupOf.get(i)!;
    const fields = { region: `${i + 1}`, marking, mode, [booleans]: truths, where, [`D${group + 1}`]: formulas[group] };
    return { region, group, fields };
  });
  const key = count > 0 ? typeset(markingKey(pwa.model.flat)) : "";
  const regionTable = table(["region", ...columns], regionRows, count);
  const excuse = width > 0 && count > 0 ? paragraph("There are too many regions to explore with sliders.") : "";
  return [
    section(
      "Regions",
      canExplore ? explorer(pwa, described, units) : excuse,
      key && paragraph(key).replace(/\(\d+\) .*?(?= \(\d+\) |<\/p>)/g, '<span class="item">$&</span>'),
      regionTable && `<div id="regions">${regionTable}</div>`,
    ),
    section("Dynamics of these regions", table(["dynamics", "regions", "next state and output"], dynamicsRows)),
    section(
      "Flat regions",
      table(columns, flat.map((region, i) => [...cells[length + i], formulasOf(region)]), flatRegions),
    ),
  ];
}
