import { escapeMarkup } from "../../support/display/view.ts";
import { INK } from "./palette.ts";

/** Three fonts with the same metrics, so that a measured label fits on any system. */
export const FONT_FAMILY = "Helvetica, Arial, 'Liberation Sans', sans-serif";
export const FONT_SIZE = 12;
export const LINE_SPACING = 1.25;

/** Advance widths of the characters from space to tilde in those fonts, in thousandths of an em. */
// deno-fmt-ignore
const ADVANCES = [
  278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556, 556,
  556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
  667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556,
  556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];
const OTHER_ADVANCES = new Map([["\u00a0", 278], ["\u2009", 200], ["−", 584], ["·", 333], ["…", 1000], ["→", 1000], [
  "∞",
  750,
]]);
const FIRST_WIDE_CHARACTER = 0x2e80;
const BOLD_WIDENING = 1.08;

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

/** The width of the longest line of a text, in pixels. */
export function textWidth(text: string, size = FONT_SIZE, bold = false): number {
  let widest = 0;
  for (const line of text.split("\n")) {
    let width = 0;
    for (const character of line) {
      const code = character.codePointAt(0)!;
      width += ADVANCES[code - 32] ?? OTHER_ADVANCES.get(character) ?? (code >= FIRST_WIDE_CHARACTER ? 1000 : 620);
    }
    widest = Math.max(widest, width);
  }
  return widest * size / 1000 * (bold ? BOLD_WIDENING : 1);
}

/** The text, cut short with an ellipsis if it is wider than `width`. */
export function truncate(text: string, width: number, size = FONT_SIZE): string {
  if (textWidth(text, size) <= width) return text;
  let kept = "";
  for (const character of text) {
    if (textWidth(`${kept}${character}…`, size) > width) break;
    kept += character;
  }
  return `${kept.trimEnd()}…`;
}

/** The text as lines no wider than `width`, broken at spaces and at its own line ends. */
export function wrap(text: string, width: number, size = FONT_SIZE): string[] {
  return text.split("\n").flatMap((paragraph) => {
    const lines: string[] = [];
    for (const word of paragraph.split(" ")) {
      const joined = `${lines.at(-1)} ${word}`;
      if (lines.length > 0 && textWidth(joined, size) <= width) lines[lines.length - 1] = joined;
      else lines.push(truncate(word, width, size));
    }
    return lines;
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
  const { size = FONT_SIZE, anchor = "start", color = INK, bold, halo, rotate } = style, lines = text.split("\n");
  return lines.map((line, i) => {
    const shared = {
      x,
      y: y + size * (0.35 + LINE_SPACING * (i - (lines.length - 1) / 2)),
      "font-size": size,
      "font-weight": bold ? "bold" : undefined,
      "text-anchor": anchor,
      transform: rotate ? `rotate(${px(rotate)} ${px(x)} ${px(y)})` : undefined,
    };
    // A second element, since many SVG converters ignore paint-order.
    const outline = { fill: "#fff", stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round" };
    return (halo ? element("text", { ...shared, ...outline, "aria-hidden": "true" }, escapeSvg(line)) : "") +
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
