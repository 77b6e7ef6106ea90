// The colours, labels and legend of the regions on a slice.

import { dynamicsKey } from "../../discrete/pwa/tree.ts";
import { groupBy } from "../../support/collections.ts";
import { countOf } from "../../support/display/view.ts";
import type { LegendEntry } from "../canvas/legend.ts";
import { FILL_COLORS, fillColor } from "../canvas/palette.ts";
import type { Piece } from "./section.ts";
import { typeset, typesetMarking } from "../canvas/text.ts";

/** The colour of each piece, and what the colours mean. */
export interface Colouring {
  colorOf(piece: Piece): string;
  /** A key into the legend, where there are more groups than colours; else empty. */
  tagOf(piece: Piece): string;
  readonly legend: readonly LegendEntry[];
  /** What the legend leaves unsaid; often empty. */
  readonly key: string;
}

/** How groups are listed. */
export interface Listing {
  readonly palette?: (index: number) => string;
  /** Whether the legend lists every group, however many there are. */
  readonly isComplete?: boolean;
  /** Whether the regions carry their numbers, so that the legend may cite them. Default: true. */
  readonly isNumbered?: boolean;
  /** Whether regions may carry a key into the legend, which needs both labels and a legend. Default: true. */
  readonly mayTag?: boolean;
}

const LONGEST_LIST = 24;
const LONGEST_MARKING = 8;
/** About two lines of a legend. */
const LONGEST_FORMULAS = 200;
/** A longer legend would dwarf its plot. */
const MOST_GROUPS = 100;

/** Names of regions in few characters: `1, 4–7`. */
export function listNumbers(names: readonly string[]): string {
  const runs: bigint[][] = [];
  const numbers = [...new Set(names)].filter((name) => /^\d+$/.test(name)).map(BigInt);
  for (const number of numbers.sort((a, b) => Number(a - b))) {
    if (runs.at(-1)?.at(-1) === number - 1n) runs.at(-1)!.push(number);
    else runs.push([number]);
  }
  const words = new Set(names.filter((name) => /\D/.test(name)));
  return [...runs.map((run) => run.length > 2 ? `${run[0]}–${run.at(-1)}` : run.join(", ")), ...words].join(", ");
}

/**
 * A colour for each group of pieces with one key. Few regions are listed in the legend, so that it needs no colour. With
 * too many groups to list, all get one colour: the reader could not tell what the others mean.
 */
export function colourGroups<P extends Piece>(
  pieces: readonly P[],
  keyOf: (piece: P) => string,
  describe?: (piece: P) => string,
  { palette = fillColor, isComplete, isNumbered = true, mayTag = true }: Listing = {},
): Colouring {
  const groups = [...groupBy(pieces, keyOf).values()];
  if (describe && groups.length > MOST_GROUPS && !isComplete) {
    const key = `The regions fall into ${countOf(groups.length, "group")}, too many for colours. ` +
      "Narrow the slice, or list them all with legend: true.";
    return { colorOf: () => palette(0), tagOf: () => "", legend: [], key };
  }
  const indices = new Map<Piece, number>(groups.flatMap((group, i) => group.map((piece) => [piece, i])));
  const numbers = groups.map((group) => listNumbers(group.map(({ name }) => name)));
  const areFew = isNumbered && numbers.every((list) => list.length <= LONGEST_LIST);
  const isTagged = describe && mayTag && !areFew && groups.length > FILL_COLORS.length;
  const tag = (i: number): string => isTagged ? `#${i + 1}` : "";
  const legend = groups.flatMap(([first], i) => {
    const key = areFew ? numbers[i] : tag(i);
    return describe ? [{ label: `${key && `${key}: `}${describe(first)}`, color: palette(i) }] : [];
  });
  return {
    colorOf: (piece) => palette(indices.get(piece) ?? 0),
    tagOf: (piece) => tag(indices.get(piece) ?? 0),
    legend,
    key: describe ? "" : "Colours only tell the regions apart.",
  };
}

/** Of the names of results that agree, those worth showing. What `openLoops` feeds back only repeats a signal. */
function withoutReturns(names: readonly string[]): readonly string[] {
  const own = names.filter((name) => !name.endsWith("_return"));
  return own.length > 0 ? own : names;
}

/** What pointing at a region shows. */
export function tooltipOf({ name, region }: Piece): Record<string, string> {
  const { formulas } = region;
  const alike = groupBy(Object.keys(formulas), (result) => formulas[result]);
  const shown = new Set([...alike.values()].flatMap(withoutReturns));
  const dynamics = Object.entries(formulas).filter(([result]) => shown.has(result))
    .map((sides) => sides.join(" = ")).join("; ");
  const fields = { region: name, marking: region.marking, mode: region.label, where: region.describe(), dynamics };
  return Object.fromEntries(Object.entries(fields).filter(([, text]) => text));
}

/** Describes a piece by those of its formulas on which the pieces differ. Results that always agree share one. */
export function dynamicsDescriber(pieces: readonly Piece[]): (piece: Piece) => string {
  const all = [...groupBy(pieces, ({ region }) => region.dynamicsKey).values()].map(([{ region }]) => region);
  const keysOf = (i: number): string[] => all.map(({ results }) => dynamicsKey([results[i]]));
  const telling = [...all[0].results.keys()].filter((i) => all.length === 1 || new Set(keysOf(i)).size > 1);
  const groups = [...groupBy(telling, (i) => keysOf(i).join(";")).values()];
  return ({ region }) => {
    const entries = Object.entries(region.formulas);
    const equations = groups.map((group) => {
      const names = group.map((i) => entries[i][0]);
      return [...withoutReturns(names), entries[group[0]][1]].join(" = ");
    });
    return typeset(equations.join("; ")) || "no state or output";
  };
}

/** A colour for each dynamics. If their formulas would fill the page, the legend names their modes instead. */
export function colourDynamics(pieces: readonly Piece[], listing: Listing): Colouring {
  const keyOf = ({ region }: Piece): string => region.dynamicsKey;
  const byFormulas = colourGroups(pieces, keyOf, dynamicsDescriber(pieces), listing);
  if (byFormulas.legend.every(({ label }) => label.length <= LONGEST_FORMULAS)) return byFormulas;
  const modes = new Map(
    [...groupBy(pieces, keyOf)].map((
      [key, group],
    ) => [key, [...new Set(group.map(({ region }) => region.label))].join(" or ")]),
  );
  const names = new Set(modes.values());
  if (names.size < modes.size || [...names].some((name) => name.length > LONGEST_FORMULAS)) return byFormulas;
  const byModes = colourGroups(pieces, keyOf, (piece) => typeset(modes.get(keyOf(piece))!), listing);
  return { ...byModes, key: "Each colour is one dynamics. The legend gives its modes, or else the events that hold." };
}

/** A region's number, over its marking if that is short. */
export function numberAndMarking({ name, region: { marking } }: Piece): string {
  return marking && marking.length <= LONGEST_MARKING ? `${name}\n${typesetMarking(marking)}` : name;
}

/** Whether some pieces may lie over one another. */
export function mayOverlap(pieces: readonly Piece[]): boolean {
  const forked = pieces.filter(({ region }) => region.leaves.some(({ fork }) => fork));
  if (forked.length > 100) return true;
  return forked.some(({ polyhedron: a }, i) =>
    forked.slice(0, i).some(({ polyhedron: b }) => a.intersect(b).dimension === a.ambientDimension)
  );
}
