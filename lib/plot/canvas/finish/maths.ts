// Typesets the TeX in the texts of a drawing, whichever library wrote them.

import { drawingOf } from "../drawing.ts";
import { element, escapeSvg, type Font, FONT_SIZE, plainWidth, px, splitMaths } from "../text.ts";
import { inherited, type Leaf, replaceLeaves } from "./markup.ts";
import { typeOf } from "./text_length.ts";
import { InputError } from "../../../support/errors.ts";

let texToSvg: ((tex: string) => string) | undefined;

/** TeX's letters are smaller than those of the sans fonts at one size. */
const MAGNIFICATION: Readonly<Record<Font, number>> = { sans: 1.12, serif: 1 };
/** The room that a line has above and below its baseline, in thousandths of an em. */
const [ASCENT, DESCENT] = [900, 300];

/** Loads the typesetter, if any of the texts may need it. */
export async function loadMaths(texts: readonly (string | undefined)[]): Promise<void> {
  if (texts.some((text) => text?.includes("$"))) texToSvg ??= (await import("./mathjax.ts")).texToSvg;
}

/** Refuses a label whose maths cannot be typeset. Call `loadMaths` first. */
export function checkMaths(label: string): void {
  splitMaths(label).forEach((piece, i) => i % 2 && texToSvg!(piece.slice(1, -1)));
}

/** The pieces of a text, as `splitMaths` gives them. A title or a name whose dollars enclose no TeX is plain text. */
function piecesToTypeset(text: string): string[] {
  if (!texToSvg) return [text];
  try {
    checkMaths(text);
    return splitMaths(text);
  } catch (error) {
    if (error instanceof InputError) return [text];
    throw error;
  }
}

/** How far the maths in a line of text reaches above or below the line, as a fraction does. In pixels. */
export function overhang(text: string): number {
  const reaches = piecesToTypeset(text).filter((_, i) => i % 2).flatMap((piece) => {
    const [, top, , height] = /viewBox="([^"]*)"/.exec(texToSvg!(piece.slice(1, -1)))![1].split(" ").map(Number);
    return [-top - ASCENT, top + height - DESCENT];
  });
  return Math.ceil(Math.max(0, ...reaches) * MAGNIFICATION.sans * FONT_SIZE / 1000);
}

/** A part of a line of text, which starts where `draw` is told. */
interface Run {
  readonly width: number;
  draw(x: number, y: number): string;
}

/** Centred text that leads up to maths is anchored at its end, so that the two stay apart in any font. */
function plainRun(piece: string, widthOf: (text: string) => number, isLeading: boolean): Run {
  const text = piece.replaceAll("\\$", "$");
  const offset = widthOf(isLeading ? text.trimEnd() : /^ */.exec(text)![0]);
  const anchor = isLeading ? "end" : "start";
  return {
    width: widthOf(text),
    draw: (x, y) => text.trim() && element("text", { x: x + offset, y, "text-anchor": anchor }, escapeSvg(text.trim())),
  };
}

function mathsRun(piece: string, size: number, haloWidth: number): Run {
  const { body, width } = drawingOf(texToSvg!(piece.slice(1, -1)));
  const unit = Number((size / 1000).toPrecision(4));
  // The outlines take the paint of the text that they replace.
  const bare = body.replace(/ (stroke|fill)="currentColor"| stroke-width="0"/g, "");
  const look = { "aria-label": piece.slice(1, -1), "text-anchor": "start", "stroke-width": haloWidth / unit };
  return {
    width: width * unit,
    draw: (x, y) => element("g", { ...look, transform: `translate(${px(x)},${px(y)}) scale(${unit})` }, bare),
  };
}

/** A text from its pieces, which are as `splitMaths` gives them. */
function typesetText(leaf: Leaf, pieces: readonly string[], font: Font): string | undefined {
  if (leaf.name !== "text" || (pieces.length === 1 && !leaf.text.includes("\\$"))) return undefined;
  const { size, isBold } = typeOf(leaf);
  const haloWidth = parseFloat(inherited(leaf, "stroke-width") ?? "0");
  const widthOf = (text: string): number => plainWidth(text, size, isBold, font);
  const anchor = ["middle", "end"].indexOf(inherited(leaf, "text-anchor") ?? "") + 1;
  const runs = pieces.map((piece, i) =>
    i % 2 ? mathsRun(piece, size * MAGNIFICATION[font], haloWidth) : plainRun(piece, widthOf, i === 0 && anchor > 0)
  );
  const { x, y, dx, dy, ...look } = leaf.attributes;
  const length = (value = "0"): number => parseFloat(value) * (value.endsWith("em") ? size : 1);
  let left = length(x) + length(dx) - anchor / 2 * runs.reduce((sum, { width }) => sum + width, 0);
  let body = "";
  for (const { width, draw } of runs) {
    body += draw(left, length(y) + length(dy));
    left += width;
  }
  return element("g", look, body);
}

/** Some markup with its maths as outlines. Call `loadMaths` first. */
export function typesetMaths(markup: string, font: Font): string {
  if (!texToSvg || !markup.includes("$")) return markup;
  return replaceLeaves(markup, (leaf) => typesetText(leaf, piecesToTypeset(leaf.text), font));
}

/** Some markup with these characters, such as `∈` and `ℝ`, as the typesetter's outlines. It keeps those that it lacks. */
export async function typesetSymbols(markup: string, symbols: readonly string[], font: Font): Promise<string> {
  if (symbols.length === 0) return markup;
  await loadMaths(["$"]);
  const symbol = new RegExp(`([${symbols.join("")}])`, "u");
  const piecesOf = (text: string): string[] => text.split(symbol).map((piece, i) => i % 2 ? `$${piece}$` : piece);
  return replaceLeaves(markup, (leaf) => typesetText(leaf, piecesOf(leaf.text), font));
}
