// The part of a report that can be explored: its markup, and the data that its script draws from.

import { checkpoint } from "../../support/budget.ts";
import { escapeMarkup } from "../../support/display/view.ts";
import { groupBy } from "../../support/collections.ts";
import { realVariables } from "../../discrete/dha/flat.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import type { Region } from "../../discrete/pwa/region.ts";
import { type FigureOptions, withUnit } from "../canvas/figure.ts";
import { fillColor } from "../canvas/palette.ts";
import { type Range, rangeOf } from "../canvas/ticks.ts";
import { describeTruths, sectionOf } from "../regions/section.ts";
import { windowOn } from "../sets/outline.ts";
import { EXPLORER_SCRIPT } from "./explorer_script.ts";

/** A region, with what pointing at it shows. */
export interface DescribedRegion {
  readonly region: Region;
  /** The index of its dynamics. */
  readonly group: number;
  readonly fields: Readonly<Record<string, string>>;
}

/** How far past the last region's witness an unbounded variable is shown. */
const UNBOUNDED_MARGIN = 0.5;

/** The range of each variable: its bounds, or else one that takes in a point of every region. */
function rangesOf(pwa: Pwa, regions: readonly DescribedRegion[]): Range[] {
  let witnesses: number[][] | undefined;
  return realVariables(pwa.model.flat).map(({ lower, upper }, j) => {
    if (lower && upper) return rangeOf([lower.toNumber(), upper.toNumber()]);
    witnesses ??= regions.map(({ region }) => {
      checkpoint();
      return region.polyhedron.exactWitness().map((value) => value.toNumber());
    });
    const [low, high] = rangeOf(witnesses.map((point) => point[j]), UNBOUNDED_MARGIN);
    return [lower?.toNumber() ?? low, upper?.toNumber() ?? high];
  });
}

/** Each real variable with its range, its place on the first slice, and the window in which it is first drawn. */
function variablesOf(pwa: Pwa, regions: readonly DescribedRegion[], units: FigureOptions["units"]): object[] {
  const { names, reals, facets, bounds } = sectionOf(pwa, {});
  const sets = facets.flatMap(({ pieces }) => pieces.map(({ polyhedron }) => polyhedron));
  const windows = windowOn(sets, names.length, {}, [], bounds).ranges;
  return rangesOf(pwa, regions).map((range, j) => {
    const name = pwa.variables[j];
    const axis = names.indexOf(name);
    const value = reals.get(j)?.toNumber() ?? (range[0] + range[1]) / 2;
    return {
      label: withUnit(name, units),
      axis,
      value,
      range: rangeOf([...range, value]),
      window: windows[axis] ?? range,
    };
  });
}

/** A plot of all regions, which follows sliders, and the script that draws it. */
export function explorer(pwa: Pwa, regions: readonly DescribedRegion[], units: FigureOptions["units"]): string {
  const truths = groupBy(regions.map(({ region }) => region.binaries), (binaries) => JSON.stringify(binaries));
  const data = {
    variables: variablesOf(pwa, regions, units),
    truths: [...truths.values()].map(([values]) => ({ label: describeTruths(Object.entries(values)), values })),
    regions: regions.map(({ region, group, fields }) => {
      checkpoint();
      const { A, b, strict } = region.polyhedron.minimal();
      return { A, b, strict, truths: region.binaries, color: fillColor(group), group, fields };
    }),
  };
  const help =
    "Point at a region, or at a row. Regions with equal dynamics have one colour. Flat regions are not drawn.";
  return [
    `<div id="explorer" hidden><div id="slice"></div><form id="controls"></form></div>`,
    `<p class="note">${escapeMarkup(help)}</p>`,
    `<script type="application/json" id="model">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`,
    `<script type="module">${EXPLORER_SCRIPT}</script>`,
  ].join("\n");
}
