// Trades the colours of a finished drawing for the user's palette, or for greys.

import { InputError } from "../../../support/errors.ts";
import type { Look } from "../look.ts";
import { channelsOf, colorOf, FILL_COLORS, fillColor, INK, LINE_COLORS, tint } from "../palette.ts";
import { element, escapeSvg, HALO } from "../text.ts";
import { inherited, replaceLeaves } from "./markup.ts";

/** The colours of lines and of areas, each as `#rrggbb`. */
interface Palette {
  readonly lines: readonly string[];
  readonly areas: readonly string[];
}

/** In greyscale, lines differ by their dashes as well. */
const GREY_LINES = ["#000000", "#000000", "#555555", "#555555", "#888888", "#888888", "#000000", "#888888"];
const GREY_DASHES = ["", "6 3", "1.5 2.5", "8 3 1.5 3", "", "6 3", "", "1.5 2.5"];
/** The first few are furthest apart. Sky, green, blue and grey also come as ramps of tints, so none is near white. */
const GREY_AREAS = ["#dcdcdc", "#909090", "#b8b8b8", "#fafafa", "#787878", "#a4a4a4", "#cacaca", "#ebebeb"];
const PAINT = / (fill|stroke|stop-color)="([^"]*)"/g;
const LINE_TAG = /^<(path|line|polyline|g\b.* (aria-label="(rule|link)"|stroke-linejoin))/;
/** A fainter tint is too near white to tell its hue. */
const CLEAR_TINT = 0.4;
/** On an area of less luma, dark text needs a halo. */
const DARK = 110;

let parseColor: ((css: string) => { formatHex(): string; opacity: number } | null) | undefined;

/** Loads the reader of CSS colours, if the look changes any. */
export async function loadColors(look: Look | undefined): Promise<void> {
  if (look?.options.palette || look?.isGrey) parseColor ??= (await import("npm:d3-color@3.1.1")).color;
}

/** Colours in any notation of CSS, as `#rrggbb`. Call `loadColors` first. */
export function readColors(colors: readonly string[]): string[] {
  return colors.map((css) => {
    const color = parseColor!(css);
    if (color?.opacity === 1) return color.formatHex();
    throw new InputError(`A palette holds opaque colours such as "#0072b2" or "teal", but has "${css}"`);
  });
}

/** The strength at which `color` is a tint of `base`, if it is one. */
function strengthOf(color: string, base: string): number | undefined {
  const [own, full] = [color, base].map((it) => channelsOf(it).map((channel) => 255 - channel));
  const strength = Math.max(...own) / Math.max(...full);
  // Each of two roundings may be off by half a level.
  return own.every((depth, k) => Math.abs(depth - strength * full[k]) <= 1.5) ? strength : undefined;
}

/** Which of our areas a colour is a tint of, and how strong. */
function areaOf(color: string): { index: number; strength: number } | undefined {
  if (LINE_COLORS.includes(color)) return undefined;
  const index = FILL_COLORS.findIndex((base) => strengthOf(color, base) !== undefined);
  return index < 0 ? undefined : { index, strength: strengthOf(color, FILL_COLORS[index])! };
}

/** The user's colours, dealt in order to those of ours that a drawing uses. A plot need not start at our first. */
function dealt(given: Palette, used: readonly string[]): Palette {
  const deal = (ours: readonly string[], theirs: readonly string[], isUsed: (index: number) => boolean): string[] => {
    const left = [...theirs];
    return [...ours.map((color, i) => (isUsed(i) && left.shift()) || color), ...left];
  };
  const hues = used.map(areaOf).filter((area) => area && area.strength >= CLEAR_TINT);
  return {
    lines: deal(LINE_COLORS, given.lines, (i) => LINE_COLORS[i] !== INK && used.includes(LINE_COLORS[i])),
    areas: deal(FILL_COLORS, given.areas, (i) => hues.some((area) => area!.index === i)),
  };
}

/** Our lines and areas get the new colours of their places, and a tint of an area stays a tint of it. */
function exchange(color: string, { lines, areas }: Palette): string {
  if (color === INK) return color;
  if (LINE_COLORS.includes(color)) return lines[LINE_COLORS.indexOf(color)];
  const exact = areas.find((_, i) => fillColor(i) === color);
  const area = areaOf(color);
  if (exact || !area || areas[area.index] === FILL_COLORS[area.index]) return exact ?? color;
  return tint(areas[area.index], area.strength);
}

function lumaOf(color: string): number {
  const [red, green, blue] = channelsOf(color);
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

/** The grey of the same luma and opacity. A paint that is no colour, such as `none`, stays. */
function greyOf(paint: string): string {
  const color = parseColor!(paint);
  if (!color || color.opacity === 0 || paint === "#fff") return paint;
  const level = paint === INK ? 0 : Math.round(lumaOf(color.formatHex()));
  return color.opacity < 1 ? `rgba(${level},${level},${level},${color.opacity})` : colorOf([level, level, level]);
}

function withDash(tag: string): string {
  const dash = GREY_DASHES[LINE_COLORS.indexOf(/ stroke="([^"]*)"/.exec(tag)?.[1] ?? "")];
  if (!dash || !LINE_TAG.test(tag) || / stroke-dasharray=| fill="#/.test(tag)) return tag;
  return tag.replace(" stroke=", ` stroke-dasharray="${dash}" stroke=`).replace(' stroke-linecap="round"', "");
}

function withHalos(markup: string): string {
  return replaceLeaves(markup, (leaf) => {
    const { name, attributes, text } = leaf;
    if (name !== "text" || inherited(leaf, "aria-label") !== "labels" || attributes["aria-hidden"]) return undefined;
    return [{ ...attributes, ...HALO }, attributes].map((look) => element("text", look, escapeSvg(text))).join("");
  });
}

/** Some markup in the colours that the user asked for. Call `loadColors` first. */
export function recolor(markup: string, look: Look): string {
  const { options: { palette }, isGrey } = look;
  if (!palette && !isGrey) return markup;
  const paints = [...new Set(Array.from(markup.matchAll(PAINT), ([, , paint]) => paint))];
  // Colour scales write theirs as rgb(), and so keep them.
  const ours = paints.filter((paint) => /^#[\da-f]{6}$/.test(paint));
  const own = dealt({ lines: readColors(look.colors("lines")), areas: readColors(look.colors("areas")) }, ours);
  const isLeft = (kind: keyof Palette): boolean => isGrey && look.colors(kind).length === 0;
  const chosen = { lines: isLeft("lines") ? GREY_LINES : own.lines, areas: isLeft("areas") ? GREY_AREAS : own.areas };
  const exchanged = new Map(ours.map((color) => [color, exchange(color, chosen)]));
  if (isGrey) { for (const paint of paints) exchanged.set(paint, greyOf(exchanged.get(paint) ?? paint)); }
  const repaint = (_: string, key: string, paint: string): string => ` ${key}="${exchanged.get(paint) ?? paint}"`;
  const painted = markup.replace(/<[^<>]*>/g, (tag) => (isGrey ? withDash(tag) : tag).replace(PAINT, repaint));
  return chosen.areas.some((color) => lumaOf(color) < DARK) ? withHalos(painted) : painted;
}
