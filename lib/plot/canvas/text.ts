import { escapeMarkup } from "../../support/display/view.ts";
import { INK } from "./palette.ts";

/** A typeface. Text is laid out for the wider of the two, which is `sans`. */
export type Font = "sans" | "serif";

/** For each typeface three fonts with the same metrics, so that a measured label fits on any system. */
export const FONT_FAMILIES: Readonly<Record<Font, string>> = {
  sans: "Helvetica, Arial, 'Liberation Sans', sans-serif",
  serif: "Times, 'Times New Roman', 'Liberation Serif', serif",
};
export const FONT_SIZE = 12;
export const LINE_SPACING = 1.25;
/** How much wider a text may come out in a converter that has none of these fonts and ignores `textLength`. */
export const FALLBACK_WIDENING = 1.18;

/** Advance widths of the characters from space to tilde in the sans fonts, in thousandths of an em. */
// deno-fmt-ignore
const ADVANCES = [
  278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556, 556,
  556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
  667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556,
  556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];
// deno-fmt-ignore
const SERIF_ADVANCES = [
  250, 333, 408, 500, 500, 833, 778, 180, 333, 333, 500, 564, 250, 333, 250, 278, 500, 500, 500, 500, 500, 500, 500, 500,
  500, 500, 278, 278, 564, 564, 564, 444, 921, 722, 667, 667, 722, 611, 556, 722, 722, 333, 389, 722, 611, 889, 722, 722,
  556, 722, 667, 556, 611, 722, 722, 944, 722, 722, 611, 333, 278, 333, 469, 500, 333, 444, 500, 444, 500, 444, 333, 500,
  500, 278, 278, 500, 278, 778, 500, 500, 500, 500, 333, 389, 278, 500, 500, 722, 500, 500, 444, 480, 200, 480, 541,
];
const OTHER_ADVANCES = new Map(
  Object.entries({ "\u00a0": 278, "\u2009": 200, "−": 584, "·": 333, "°": 400, "…": 1000, "→": 1000, "∞": 750 }),
);
const FIRST_WIDE_CHARACTER = 0x2e80;
const BOLD_WIDENING = 1.08;
/** TeX between dollars, much as Pandoc finds it. Prices such as `$5 to $8` and units such as `($/h)` stay text. */
const MATHS = /((?<!\\)\$(?![\s),/$])[^$\n]*[^\s\\$(]\$(?!\d))/;
/** What to tell a user whose maths cannot be typeset. */
export const BACKSLASH_HINT =
  'In a string, write each backslash twice: "$\\\\theta$". For a plain dollar sign, write "\\\\$"';
/** The look of a white copy under a text. It is a second element, since many SVG converters ignore paint-order. */
export const HALO = {
  fill: "#fff",
  stroke: "#fff",
  "stroke-width": 3,
  "stroke-linejoin": "round",
  "aria-hidden": "true",
} as const;

/** How a line of text looks. */
export interface TextStyle {
  readonly size?: number;
  readonly anchor?: "start" | "middle" | "end";
  readonly color?: string;
  readonly bold?: boolean;
  /** A white outline, for text that lies over lines. */
  readonly halo?: boolean;
  /** Degrees clockwise about the anchor. */
  readonly rotate?: number;
}

/** A text in pieces: plain at the even places, and maths with its dollars at the odd ones. */
export function splitMaths(text: string): string[] {
  return text.includes("$") ? text.split(MATHS) : [text];
}

/** The width of one line with no maths, in pixels. */
export function plainWidth(line: string, size: number, bold = false, font: Font = "sans"): number {
  const advances = font === "sans" ? ADVANCES : SERIF_ADVANCES;
  let width = 0;
  for (const character of line) {
    const code = character.codePointAt(0)!;
    width += advances[code - 32] ?? OTHER_ADVANCES.get(character) ?? (code >= FIRST_WIDE_CHARACTER ? 1000 : 620);
  }
  return width * size / 1000 * (bold ? BOLD_WIDENING : 1);
}

/** Plain text that is about as wide as some TeX, since layout comes before the typesetter is loaded. */
function standIn(tex: string): string {
  return tex.replace(/\\(math\w+|text\w*|d?dot|hat|bar|tilde|vec|left|right|frac)\b|[$_^{}\s]/g, "")
    .replace(/[=<>+-]|\\([lg]eq?|in|to|neq?|approx|times)\b/g, " = ")
    .replace(/\\(max|min|sin|cos|tan|exp|log|lim|sup|inf)\b/g, "$1 ")
    .replace(/\\[a-zA-Z]+|\\?[a-z]/g, "E");
}

/** The width of the longest line of a text, in pixels. That of maths is an estimate. */
export function textWidth(text: string, size = FONT_SIZE, bold = false): number {
  const plain = splitMaths(text).map((piece, i) => i % 2 ? standIn(piece) : piece).join("");
  return Math.max(...plain.split("\n").map((line) => plainWidth(line, size, bold)));
}

/** The characters of a text, with each piece of maths as one. */
function atomsOf(text: string): string[] {
  return splitMaths(text).flatMap((piece, i) => i % 2 ? [piece] : [...piece]);
}

/** The text, cut short with an ellipsis if it is wider than `width`. */
export function truncate(text: string, width: number, size = FONT_SIZE): string {
  if (textWidth(text, size) <= width) return text;
  let kept = "";
  for (const atom of atomsOf(text)) {
    if (textWidth(`${kept}${atom}…`, size) > width) break;
    kept += atom;
  }
  return `${kept.trimEnd()}…`;
}

/** Words, joined by spaces for as long as they fit a width and `mayJoin` allows it. */
function joinWords(
  words: readonly string[],
  fits: (text: string) => boolean,
  mayJoin: (left: string, right: string) => boolean = () => true,
): string[] {
  const joined: string[] = [];
  for (const word of words) {
    const last = joined.at(-1);
    if (last !== undefined && mayJoin(last, word) && fits(`${last} ${word}`)) joined[joined.length - 1] += ` ${word}`;
    else joined.push(word);
  }
  return joined;
}

/** Whether two words belong on one line: a relation with both its sides, and a sign with what follows it. */
function areTied(left: string, right: string): boolean {
  return /(^| )[=<>≤≥+−]$/.test(left) || /^[=<>≤≥]$/.test(right);
}

/** The text as lines no wider than `width`, broken at its own line ends and at spaces outside maths. */
export function wrap(text: string, width: number, size = FONT_SIZE): string[] {
  const fits = (line: string): boolean => textWidth(line, size) <= width;
  return text.split("\n").flatMap((paragraph) => {
    const words = atomsOf(paragraph).map((atom) => atom === " " ? "\n" : atom).join("").split("\n");
    return joinWords(joinWords(words, fits, areTied), fits).map((line) => truncate(line, width, size));
  });
}

/** The text without the characters that XML cannot hold, even escaped. */
export function printable(text: string): string {
  return text.replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd");
}

/** Any text, safe as the content or an attribute of an SVG element. */
export function escapeSvg(text: string): string {
  return escapeMarkup(printable(text));
}

/** A coordinate to a hundredth of a pixel, which keeps files small and alike on every machine. */
export function px(value: number): number {
  return Math.round(value * 100) / 100 + 0;
}

/** An SVG element. Attributes are escaped, rounded, and left out if undefined; `content` is markup. */
export function element(
  name: string,
  attributes: Readonly<Record<string, string | number | undefined>>,
  content = "",
): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${typeof value === "number" ? px(value) : escapeSvg(value)}"`
  );
  return `<${name}${written.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

/** Text whose lines are centred vertically on `y`. */
export function svgText(x: number, y: number, text: string, style: TextStyle = {}): string {
  const { size = FONT_SIZE, anchor = "start", color = INK, bold, halo, rotate } = style;
  const lines = text.split("\n");
  return lines.map((line, i) => {
    const shared = {
      x,
      y: y + size * (0.35 + LINE_SPACING * (i - (lines.length - 1) / 2)),
      "font-size": size,
      "font-weight": bold ? "bold" : undefined,
      "text-anchor": anchor,
      transform: rotate ? `rotate(${px(rotate)} ${px(x)} ${px(y)})` : undefined,
    };
    return (halo ? element("text", { ...shared, ...HALO }, escapeSvg(line)) : "") +
      element("text", { ...shared, fill: color }, escapeSvg(line));
  }).join("");
}

/** A formula or a number with proper signs: `≤`, `≥`, `−` and `·`. */
export function typeset(formula: string): string {
  return formula.replaceAll("<=", "≤").replaceAll(">=", "≥").replaceAll("*", "·").replace(/(?<=^|[\s([=])-(?!>)/g, "−");
}

/** A marking with signs of equal width, set a little apart. */
export function typesetMarking(marking: string): string {
  return [...marking.replaceAll("-", "−")].join("\u2009");
}
