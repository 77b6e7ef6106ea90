// The regions of a PWA model on a slice. Only the parts that hold an axis are combined, so that a model with
// astronomically many regions costs no more than those parts do.

import { checkpoint } from "../../support/budget.ts";
import { booleanVariables, realVariables } from "../../discrete/dha/flat.ts";
import { countOf, formatNumber } from "../../support/display/view.ts";
import { InputError, LimitError } from "../../support/errors.ts";
import { listNames } from "../../support/suggest.ts";
import { Polyhedron } from "../../maths/geometry/sets/polyhedron.ts";
import type { Affine } from "../../maths/geometry/affine.ts";
import { allCombinations } from "../../discrete/pwa/product.ts";
import type { Pwa } from "../../discrete/pwa/pwa.ts";
import { Region } from "../../discrete/pwa/region.ts";
import { kindOf, type Leaf, type Part } from "../../discrete/pwa/tree.ts";
import { groupBy } from "../../support/collections.ts";
import { MOST_SHAPES } from "../sets/shapes.ts";
import {
  agrees,
  chooseAxes,
  coordinatesOf,
  faceCounts,
  type Fixed,
  fixTheRest,
  leavesOn,
  readFixed,
  type SlicedLeaf,
  type SliceOptions,
} from "./slice.ts";
import { typeset } from "../canvas/text.ts";
import type { Range } from "../canvas/ticks.ts";

/** A region on a slice. */
export interface Piece {
  readonly region: Region;
  /** Over the axes. */
  readonly polyhedron: Polyhedron;
  /** Its place in `pwa.regions`, from 1, as tables show it; or `flat`. */
  readonly name: string;
}

/** The regions at one value of the Booleans. */
export interface Facet {
  readonly title: string;
  readonly pieces: readonly Piece[];
}

/** A slice of a model. */
export interface Section extends Fixed {
  /** The names of the axes. */
  readonly names: readonly string[];
  /** The declared bounds of each axis that has two. */
  readonly bounds: readonly (Range | undefined)[];
  /** Each real variable of the model as a function of the axes. */
  readonly coordinates: readonly Affine[];
  /** At least one, though it may be empty. */
  readonly facets: readonly Facet[];
  /** Which slice it is, in a sentence; empty if it is the whole model. */
  readonly caption: string;
}

/** What a plot asks of its slice, beyond what the user does. */
export interface Wishes {
  /** By variable, how much the picture depends on it, beyond the faces of the regions. */
  readonly weights?: readonly number[];
  /** Whether one axis is enough when no second variable matters. */
  readonly mayBeLine?: boolean;
  /** A point to pass through. */
  readonly through?: Fixed;
}

/** Longer lists of values are summed up. */
export const MOST_SPELT_OUT = 3;
const MOST_FACETS = 9;
/** Outweighs any count of faces. */
const DECISIVE = 2 ** 32;

/** The full-dimensional leaves of each part, whose combinations are `pwa.regions` in order. */
export function fullLeaves({ parts }: Pwa): Leaf[][] {
  return parts.map(({ leaves, dimension }) => leaves.filter((leaf) => kindOf(leaf, dimension) === "full"));
}

function regionNamer(pwa: Pwa): (leaves: readonly Leaf[]) => string {
  const places = fullLeaves(pwa).map((leaves) => new Map(leaves.map((leaf, i) => [leaf, BigInt(i)])));
  return (leaves) =>
    leaves.every((leaf, i) => places[i].has(leaf))
      ? String(leaves.reduce((index, leaf, i) => index * BigInt(places[i].size) + places[i].get(leaf)!, 0n) + 1n)
      : "flat";
}

/** Values of Booleans in few words: `a, !b`, or only those that are true if there are many. */
export function describeTruths(truths: readonly (readonly [string, boolean])[]): string {
  if (truths.length <= MOST_SPELT_OUT) return truths.map(([name, on]) => on ? name : `!${name}`).join(", ");
  return listNames(truths.filter(([, on]) => on).map(([name]) => name)) || "all false";
}

/** `x = 1, y = 2`. Of many, those with the commonest value are summed up. */
function describeValues(values: readonly (readonly [string, string])[], kind: string): string[] {
  const [commonest = []] = [...groupBy(values, ([, value]) => value).values()].sort((a, b) => b.length - a.length);
  const summed = commonest.length > MOST_SPELT_OUT ? commonest : [];
  const spelt = values.filter((entry) => !summed.includes(entry)).map((sides) => sides.join("\u00a0=\u00a0"));
  return summed.length > 0 ? [...spelt, `all other ${kind} are ${summed[0][1]}`] : spelt;
}

function nameTruths(pwa: Pwa, binaries: Fixed["binaries"]): [string, boolean][] {
  return booleanVariables(pwa.model.flat).filter(({ signal }) => binaries.has(signal))
    .map(({ name, signal }) => [name, binaries.get(signal)!]);
}

/** The values that the part's open Booleans take on the slice, with the most regions first if `byMerit`. */
function openTruths(part: Part, live: readonly SlicedLeaf[], fixed: Fixed, byMerit: boolean): Fixed["binaries"][] {
  const open = [...part.factor.binaries.entries()].filter(([, signal]) => !fixed.binaries.has(signal));
  // A merged region may hold for either value.
  const keys = live.flatMap(({ leaf: { discrete } }) =>
    [0, 1].map((either) => open.map(([i]) => discrete[i] < 0 ? either : discrete[i]).reverse().join(""))
  );
  const groups = [...groupBy(keys.sort(), (key) => key).values()];
  if (byMerit) groups.sort((a, b) => b.length - a.length);
  return groups.map(([key]) => new Map(open.map(([, signal], i) => [signal, key.at(-1 - i) === "1"])));
}

/** One value of the open Booleans for each facet. Those that do not vary between facets are added to `fixed`. */
function facetTruths(
  parts: readonly Part[],
  live: readonly SlicedLeaf[][],
  isDrawn: readonly boolean[],
  fixed: Fixed,
): Fixed["binaries"][] {
  let facets = [new Map<number, boolean>()];
  parts.forEach((part, i) => {
    const choices = openTruths(part, live[i], fixed, false);
    if (isDrawn[i] && choices.length > 1 && facets.length * choices.length <= MOST_FACETS) {
      facets = facets.flatMap((facet) => choices.map((choice) => new Map([...facet, ...choice])));
    } else openTruths(part, live[i], fixed, true)[0]?.forEach((value, signal) => fixed.binaries.set(signal, value));
  });
  return facets;
}

function captionOf(pwa: Pwa, { reals, binaries }: Fixed, weights: readonly number[]): string {
  const others = [...reals.keys()].sort((a, b) => a - b);
  const { variables } = pwa;
  const numbers = others.filter((j) => weights[j] > 0).map((j) =>
    [variables[j], typeset(formatNumber(reals.get(j)!.toNumber()))] as const
  );
  const idle = others.filter((j) => weights[j] === 0).map((j) => variables[j]);
  const truths = nameTruths(pwa, binaries).map(([name, value]) => [name, String(value)] as const);
  const values = [...describeValues(numbers, "reals"), ...describeValues(truths, "Booleans")];
  return [
    values.length > 0 && `Slice where ${values.join(", ")}.`,
    idle.length > 0 && `The picture is the same for any ${listNames(idle).replace(/, (\S+)$/, " and $1")}.`,
  ].filter(Boolean).join(" ");
}

function piecesOf(
  pwa: Pwa,
  lists: readonly SlicedLeaf[][],
  dimension: number,
  nameOf: (leaves: Leaf[]) => string,
): Piece[] {
  const { count, at } = allCombinations(lists);
  if (count > MOST_SHAPES) {
    throw new LimitError(`The ${countOf(count, "region")} on this slice are too many to draw`, {
      place: { block: pwa.name },
      hint: "Draw along one axis, or along other ones",
    });
  }
  return Array.from({ length: Number(count) }, (_, index) => {
    checkpoint();
    const chosen = at(BigInt(index));
    const leaves = chosen.map(({ leaf }) => leaf);
    const faces = chosen.flatMap(({ polyhedron }) => polyhedron.halfspaces).filter(({ row }) => row.length > 1);
    return {
      region: new Region(pwa.layout, leaves),
      polyhedron: new Polyhedron(dimension, faces),
      name: nameOf(leaves),
    };
  });
}

/** The slice that the options ask for, with defaults for all that they leave open. */
export function sectionOf(pwa: Pwa, options: SliceOptions, { weights = [], mayBeLine, through }: Wishes = {}): Section {
  const { parts, variables } = pwa;
  const fixed = readFixed(pwa, options.at);
  const faces = faceCounts(pwa);
  const matter = faces.map((count, j) => count + DECISIVE * (weights[j] ?? 0));
  const axes = chooseAxes(pwa, options.axes, fixed, matter, !mayBeLine);
  through?.reals.forEach((value, j) => axes.includes(j) || fixed.reals.has(j) || fixed.reals.set(j, value));
  through?.binaries.forEach((value, signal) => fixed.binaries.has(signal) || fixed.binaries.set(signal, value));
  for (const part of parts) fixTheRest(pwa, part, axes, fixed, faces);
  const isDrawn = parts.map(({ factor }) => factor.variables.some((j) => axes.includes(j)));
  const live = parts.map((part) => leavesOn(part, axes, fixed));
  const nameOf = regionNamer(pwa);
  const facets = facetTruths(parts, live, isDrawn, fixed).map((truths) => {
    const binaries = new Map([...fixed.binaries, ...truths]);
    const lists = live.map((list, i) => list.filter(({ leaf }) => agrees(parts[i], leaf, binaries)));
    return { title: describeTruths(nameTruths(pwa, truths)), pieces: piecesOf(pwa, lists, axes.length, nameOf) };
  });
  const isEmpty = facets.every(({ pieces }) => pieces.length === 0);
  return {
    ...fixed,
    names: axes.map((j) => variables[j]),
    bounds: axes.map((j) => realVariables(pwa.model.flat)[j]).map(({ lower, upper }) =>
      lower && upper && [lower.toNumber(), upper.toNumber()]
    ),
    coordinates: coordinatesOf(variables.keys(), axes, fixed.reals),
    facets,
    caption: captionOf(pwa, fixed, isEmpty ? matter.map(() => 1) : matter),
  };
}

/** All pieces of a section. Refuses one that has none. */
export function allPieces(pwa: Pwa, { facets, caption }: Section): Piece[] {
  const pieces = facets.flatMap((facet) => facet.pieces);
  const place = { block: pwa.name };
  if (pieces.length > 0) return pieces;
  if (pwa.regionCount === 0) throw new InputError("The model has no region to draw", { place });
  throw new InputError(
    `No region meets the ${caption.replace("Slice", "slice").replaceAll("\u00a0", " ").replace(/\.$/, "") || "slice"}`,
    {
      place,
      hint: "Give other values in at, within the bounds and constraints",
    },
  );
}
