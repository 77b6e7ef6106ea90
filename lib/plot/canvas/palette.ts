/** Text, axes and outlines. */
export const INK = "#1f2328";
/** Subtitles, leader lines and other secondary marks. */
export const MUTED = "#59636e";
/** Grid lines, and ground that is no part of the result. */
export const FAINT = "#e4e7eb";

/** Keeps a stroke that is no line of data, such as hatching, free of the dashes that greyscale gives to colours. */
export const SOLID = { "stroke-dasharray": "none" } as const;

/** The colours of Okabe and Ito, which readers with any common colour blindness can tell apart. */
export const COLORS = {
  blue: "#0072b2",
  orange: "#e69f00",
  green: "#009e73",
  purple: "#cc79a7",
  sky: "#56b4e9",
  vermilion: "#d55e00",
  yellow: "#f0e442",
  grey: "#7f7f7f",
} as const;

const { blue, orange, green, purple, sky, vermilion, yellow, grey } = COLORS;

/** Strong colours, for lines and dots. Yellow is too faint for those. */
export const LINE_COLORS: readonly string[] = [blue, vermilion, green, purple, orange, sky, INK, grey];

/** The red, green and blue of a `#rrggbb` colour, from 0 to 255. */
export function channelsOf(color: string): number[] {
  return [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
}

/** The `#rrggbb` colour with these channels. */
export function colorOf(channels: readonly number[]): string {
  const bytes = channels.map((channel) => Math.min(255, Math.max(0, Math.round(channel))));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

/** A `#rrggbb` colour mixed with white: `strength` 1 leaves it as it is, 0 gives white. */
export function tint(color: string, strength: number): string {
  return colorOf(channelsOf(color).map((channel) => 255 - strength * (255 - channel)));
}

/** Light colours, for areas that carry dark text. The strengths keep each pair apart under simulated colour blindness. */
export const FILL_COLORS: readonly string[] = [
  tint(sky, 0.4),
  tint(orange, 0.64),
  tint(green, 0.46),
  tint(yellow, 0.6),
  tint(purple, 0.86),
  tint(blue, 0.7),
  tint(vermilion, 0.64),
  tint(grey, 0.2),
];

/** The colour of the line with this index. Colours repeat after eight; `lineDash` then tells lines apart. */
export function lineColor(index: number): string {
  return LINE_COLORS[index % LINE_COLORS.length];
}

/** The colour of the line with this index, where lines cannot be told apart by dashes. */
export function distinctLineColor(index: number): string {
  return LINE_COLORS[index] ?? colorOf(channelsOf(fillColor(index)).map((channel) => 1.6 * channel - 190));
}

/** The dash pattern of the line with this index: none until the colours have run out. */
export function lineDash(index: number): string | undefined {
  return [undefined, "6 3", "2 2", "8 3 2 3"][Math.floor(index / LINE_COLORS.length) % 4];
}

/** A colour that is not yet in use, with its distance to the nearest that is. */
interface Candidate {
  readonly color: string;
  readonly place: readonly number[];
  distance: number;
}

/** The levels that each channel of a further area can have: light enough for dark text, and never garish. */
const LEVELS = [130, 149, 168, 187, 206, 225, 244];
const fills = [...FILL_COLORS];
let candidates: Candidate[] | undefined;

/** Lightness, red against green, and yellow against blue. Distances here are roughly those that the eye sees. */
function placeOf(color: string): number[] {
  const [red, green, blue] = channelsOf(color);
  return [0.3 * red + 0.6 * green + 0.1 * blue, 0.5 * (red - green), 0.2 * (red + green - 2 * blue)];
}

/** The candidates that are left once a colour is in use. */
function without(all: Candidate[], used: string): Candidate[] {
  const from = placeOf(used);
  for (const it of all) it.distance = Math.min(it.distance, Math.hypot(...it.place.map((at, k) => at - from[k])));
  return all.filter(({ color }) => color !== used);
}

function firstCandidates(): Candidate[] {
  const colors = LEVELS.flatMap((red) => LEVELS.flatMap((green) => LEVELS.map((blue) => colorOf([red, green, blue]))));
  const all = colors.map((color) => ({ color, place: placeOf(color), distance: Infinity }));
  return ["#ffffff", ...FILL_COLORS].reduce(without, all);
}

/**
 * The colour of the area with this index. After the first eight, each is the one furthest from all before it; these are
 * harder to tell apart, so label the areas too. Colours repeat after about 350.
 */
export function fillColor(index: number): string {
  while (fills.length <= index) {
    candidates ??= firstCandidates();
    if (candidates.length === 0) break;
    const { color } = candidates.reduce((best, it) => it.distance > best.distance ? it : best);
    fills.push(color);
    candidates = without(candidates, color);
  }
  return fills[index % fills.length];
}
