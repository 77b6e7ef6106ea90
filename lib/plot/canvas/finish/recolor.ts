// Trades the colours of a finished drawing for the user's palette, or for greys.

import type { Look } from "../look.ts";
import { channelsOf, colorOf, FILL_COLORS, fillColor, INK, LINE_COLORS, tint } from "../palette.ts";

/** In greyscale, lines differ by their dashes as well, and the first few areas are furthest apart. */
const GREY_LINES = ["#000000", "#000000", "#555555", "#555555", "#888888", "#888888", "#000000", "#888888"];
const GREY_DASHES = ["", "6 3", "1.5 2.5", "8 3 1.5 3", "", "6 3", "", "1.5 2.5"];
const GREY_AREAS = ["#d8d8d8", "#a8a8a8", "#f8f8f8", "#888888", "#c0c0c0", "#989898", "#e8e8e8", "#787878"];
const PAINT = / (fill|stroke|stop-color)="(#[\da-f]{6}|rgb\([\d, ]+\))"/gi;
const LINE_TAG = /^<(path|line|polyline|g\b.* (aria-label="(rule|link)"|stroke-linejoin))/;

/** The strength at which `color` is a tint of `base`, if it is one. */
function strengthOf(color: string, base: string): number | undefined {
  const [own, full] = [color, base].map((it) => channelsOf(it).map((channel) => 255 - channel));
  const strength = Math.max(...own) / Math.max(...full);
  // Each of two roundings may be off by half a level.
  return own.every((depth, k) => Math.abs(depth - strength * full[k]) <= 1.5) ? strength : undefined;
}

/** Our lines and areas get the new colours of their places, and a tint of an area stays a tint of it. */
function exchange(lines: readonly string[], areas: readonly string[]): (color: string) => string | undefined {
  const exact = new Map([
    ...LINE_COLORS.map((color, i) => [color, lines[i] ?? color] as const),
    ...areas.map((color, i) => [fillColor(i), color] as const),
  ]);
  return (color) => {
    if (color === INK || !color.startsWith("#")) return undefined;
    if (exact.has(color)) return exact.get(color);
    const i = FILL_COLORS.findIndex((base) => strengthOf(color, base) !== undefined);
    return areas[i] && tint(areas[i], strengthOf(color, FILL_COLORS[i])!);
  };
}

/** The grey of the same luma. */
function greyOf(color: string): string {
  const [red, green, blue] = color.startsWith("#") ? channelsOf(color) : color.match(/\d+/g)!.map(Number);
  return color === INK ? "#000000" : colorOf(Array(3).fill(0.299 * red + 0.587 * green + 0.114 * blue));
}

function withDash(tag: string): string {
  const dash = GREY_DASHES[LINE_COLORS.indexOf(/ stroke="([^"]*)"/.exec(tag)?.[1] ?? "")];
  if (!dash || !LINE_TAG.test(tag) || / stroke-dasharray=| fill="#/.test(tag)) return tag;
  return tag.replace(" stroke=", ` stroke-dasharray="${dash}" stroke=`).replace(' stroke-linecap="round"', "");
}

/** Some markup in the colours that the user asked for. */
export function recolor(markup: string, { options: { palette }, isGrey }: Look): string {
  if (!palette && !isGrey) return markup;
  const lists = Array.isArray(palette) ? { lines: palette, areas: palette } : palette ?? {};
  const { lines = isGrey ? GREY_LINES : [], areas = isGrey ? GREY_AREAS : [] } = lists as Record<string, string[]>;
  const exchanged = exchange(lines, areas);
  const paint = (_: string, key: string, color: string): string => {
    const chosen = exchanged(color.toLowerCase()) ?? color;
    return ` ${key}="${isGrey ? greyOf(chosen) : chosen}"`;
  };
  return markup.replace(/<[^<>]*>/g, (tag) => (isGrey ? withDash(tag) : tag).replace(PAINT, paint));
}
